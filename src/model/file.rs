//! The model file: species, ligand positions, site classes and rules.

use super::geometry::{Geometry, Ligands, SUBDIVISION};
use super::lattice::{Isometry, octahedral_group};
use super::sites::Sites;
use super::tables::{Species, Tables};
use crate::base::document::{Node, check_format, items};
use crate::base::error::{escaped, excerpt, unknown};
use crate::{Result, limits};
use std::collections::BTreeSet;

const FORMAT: i32 = 1;
/// In lattice steps. It keeps every squared distance far inside an `i32`.
const FARTHEST_LIGAND: i32 = 4;
const LARGEST_COORDINATION: i32 = 48;

pub(super) fn parse(text: &str, source: &str) -> Result<Tables> {
    let root = Node::parse(text, source)?;
    let [format, name, central, ligands, classes, exclusions, pairs, whole_classes] =
        root.fields([
            "format",
            "name",
            "central",
            "ligand",
            "sites",
            "exclusion",
            "forbidden_pairs",
            "forbidden_classes",
        ])?;
    check_format(format, FORMAT)?;
    let name = excerpt(&escaped(root.required(name, "name")?.text()?));
    let central = identifier(root.required(central, "central")?)?;
    let group = octahedral_group();
    let mut species = vec![Species { name: central.clone(), coordination: 1 }];
    let mut geometry = Geometry { central, ..Geometry::default() };
    for ligand in items(ligands)? {
        limits::at_most(species.len(), limits::LIGAND_SPECIES, "ligand species")
            .map_err(|error| ligand.locate(error))?;
        read_ligand(ligand, &group, &mut species, &mut geometry)?;
    }
    for exclusion in items(exclusions)? {
        read_exclusion(exclusion, &species, &mut geometry)?;
    }
    let mut sites = Sites::new(geometry, group, species.len());
    let classes = root.required(classes, "sites")?;
    for class in classes.entries()? {
        read_site_class(class, &mut sites)?;
    }
    if classes.entries()?.is_empty() {
        return Err(classes.error("a model needs at least one site class"));
    }
    sites.tabulate_images();
    let forbidden = read_forbidden(items(pairs)?, items(whole_classes)?, &sites)?;
    Ok(Tables::new(name, text.into(), species, sites, forbidden))
}

fn identifier(node: &Node) -> Result<String> {
    let text = node.text()?;
    let fits = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.len() <= 16
        && text.chars().all(|c| c.is_ascii_alphanumeric());
    let cause = || format!("`{}` must be a letter and up to 15 letters or digits", excerpt(text));
    fits.then(|| text.into()).ok_or_else(|| node.error(cause()))
}

/// `scale` times the node's number, which must come out whole and within `range`.
fn scaled_integer(node: &Node, scale: i32, range: (i32, i32), wanted: &str) -> Result<i32> {
    let scaled = node.number()?.0 * scale;
    let whole = scaled.numer().to_i32().filter(|_| scaled.is_integer());
    let inside = whole.filter(|value| (range.0..=range.1).contains(value));
    inside.ok_or_else(|| node.error(format!("`{}` takes {wanted}", node.key)))
}

fn read_ligand(
    node: &Node,
    group: &[Isometry],
    species: &mut Vec<Species>,
    geometry: &mut Geometry,
) -> Result<()> {
    let [name, coordination, position, shared] =
        node.fields(["name", "coordination", "position", "shared"])?;
    let name = identifier(node.required(name, "name")?)?;
    if species.iter().any(|other| other.name.eq_ignore_ascii_case(&name)) {
        return Err(node.error(format!("the species `{name}` is defined twice")));
    }
    let wanted = format!("a whole number from 1 to {LARGEST_COORDINATION}");
    let coordination = node.required(coordination, "coordination")?;
    let coordination = scaled_integer(coordination, 1, (1, LARGEST_COORDINATION), &wanted)?;
    let reach = FARTHEST_LIGAND * SUBDIVISION;
    let wanted = format!("multiples of 1/{SUBDIVISION} within ±{FARTHEST_LIGAND}");
    let [x, y, z] = node
        .required(position, "position")?
        .tuple::<3>()?
        .each_ref()
        .map(|coordinate| scaled_integer(coordinate, SUBDIVISION, (-reach, reach), &wanted));
    let shared = shared.map_or(Ok(false), Node::flag)?;
    geometry.add_ligand(group, (species.len(), &name), [x?, y?, z?], shared);
    species.push(Species { name, coordination: coordination as usize });
    Ok(())
}

fn read_exclusion(node: &Node, species: &[Species], geometry: &mut Geometry) -> Result<()> {
    let [among, between, distances] = node.fields(["among", "between", "squared_distances"])?;
    let ligand = |item: &Node| {
        let (name, names) = (item.text()?, || species[1..].iter().map(|species| &species.name));
        let index = names().position(|known| known == name).map(|index| index + 1);
        index.ok_or_else(|| item.locate(unknown("ligand species", name, names())))
    };
    let pairs: Vec<(usize, usize)> = match (among, between) {
        (Some(among), None) => {
            let set = among.list()?.iter().map(ligand).collect::<Result<BTreeSet<_>>>()?;
            set.iter().flat_map(|&a| set.iter().map(move |&b| (a, b))).collect()
        }
        (None, Some(between)) => {
            let [a, b] = between.tuple()?;
            vec![(ligand(a)?, ligand(b)?), (ligand(b)?, ligand(a)?)]
        }
        _ => return Err(node.error("an exclusion needs either `among` or `between`")),
    };
    let unit = SUBDIVISION * SUBDIVISION;
    for distance in node.required(distances, "squared_distances")?.list()? {
        let wanted = format!("multiples of 1/{unit} from 0 to 300");
        let distance = scaled_integer(distance, unit, (0, 300 * unit), &wanted)?;
        geometry.exclusions.extend(pairs.iter().map(|&(a, b)| (a, b, distance)));
    }
    Ok(())
}

fn read_site_class(node: &Node, sites: &mut Sites) -> Result<()> {
    let [state, kind] = node.fields(["state", "kind"])?;
    let name = &node.key;
    if name.is_empty() || excerpt(name) != *name || name == Sites::VACANCY_CLASS {
        return Err(node.error(format!("`{}` cannot name a site class", excerpt(name))));
    }
    let state = node.required(state, "state")?;
    let ligands: Ligands = sites.geometry.parse(state.text()?).map_err(|e| state.locate(e))?;
    let kind = kind.map(identifier).transpose()?;
    sites.add_class(name, kind, &ligands).map_err(|error| node.locate(error))
}

fn read_forbidden(pairs: &[Node], classes: &[Node], sites: &Sites) -> Result<BTreeSet<[usize; 2]>> {
    let ends = |node: &Node| {
        let state = |end: &Node| sites.parse(end.text()?).map_err(|error| end.locate(error));
        let [near, far] = node.tuple()?;
        match [state(near)?, state(far)?] {
            [0, 0] => Err(node.error("two vacancies are always admissible")),
            pair => Ok(pair),
        }
    };
    let mut forbidden = pairs.iter().map(ends).collect::<Result<BTreeSet<_>>>()?;
    for class in classes {
        forbidden.extend(sites.pair_orbit(ends(class)?));
    }
    for node in pairs {
        let orbit = sites.pair_orbit(ends(node)?);
        if let Some([near, far]) = orbit.into_iter().find(|image| !forbidden.contains(image)) {
            return Err(node.error(format!(
                "this forbidden pair breaks the cubic symmetry: its image [\"{}\", \"{}\"] is \
                 allowed; list every image, or move the pair to `forbidden_classes`",
                sites.names[near], sites.names[far]
            )));
        }
    }
    Ok(forbidden)
}
