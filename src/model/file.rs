//! The model file: species, ligand positions, site classes and rules.

use super::geometry::{Geometry, SUBDIVISION};
use super::lattice::{Isometry, octahedral_group};
use super::sites::Sites;
use super::tables::{Species, Tables};
use crate::base::document::Node;
use crate::base::error::{escaped, excerpt, index_of};
use crate::{Result, limits};
use itertools::iproduct;
use std::collections::BTreeSet;

const FORMAT: i32 = 1;
/// In lattice steps. It keeps every squared distance far inside an `i32`.
const FARTHEST_LIGAND: i32 = 4;
const LARGEST_COORDINATION: i32 = 48;
const KEYS: [&str; 8] = [
    "format",
    "name",
    "central",
    "ligand",
    "sites",
    "exclusion",
    "forbidden_pairs",
    "forbidden_classes",
];

pub(super) fn parse(text: &str, source: &str) -> Result<Tables> {
    let root = Node::parse(text, source)?;
    root.with_keys(&KEYS)?.check_format(FORMAT)?;
    let name = excerpt(&escaped(root.required("name")?.text()?));
    let central = identifier(root.required("central")?)?;
    let group = octahedral_group();
    let mut species = vec![Species { name: central.clone(), coordination: 1 }];
    let mut geometry = Geometry { central, ..Geometry::default() };
    for ligand in root.items_of("ligand")? {
        limits::at_most(species.len(), limits::LIGAND_SPECIES, "ligand species")
            .map_err(|error| ligand.locate(error))?;
        read_ligand(ligand, &group, &mut species, &mut geometry)?;
    }
    for exclusion in root.items_of("exclusion")? {
        read_exclusion(exclusion, &species, &mut geometry)?;
    }
    let mut sites = Sites::new(geometry, group, species.len());
    let classes = root.required("sites")?;
    for class in classes.entries()? {
        read_site_class(class, &mut sites)?;
    }
    if classes.entries()?.is_empty() {
        return Err(classes.error("a model needs at least one site class"));
    }
    sites.tabulate_images();
    let forbidden = read_forbidden(&root, &sites)?;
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
    node.with_keys(&["name", "coordination", "position", "shared"])?;
    let name = identifier(node.required("name")?)?;
    if species.iter().any(|other| other.name.eq_ignore_ascii_case(&name)) {
        return Err(node.error(format!("the species `{name}` is defined twice")));
    }
    let wanted = format!("a whole number from 1 to {LARGEST_COORDINATION}");
    let coordination = node.required("coordination")?;
    let coordination = scaled_integer(coordination, 1, (1, LARGEST_COORDINATION), &wanted)?;
    let reach = FARTHEST_LIGAND * SUBDIVISION;
    let wanted = format!("multiples of 1/{SUBDIVISION} within ±{FARTHEST_LIGAND}");
    let position = node.required("position")?.tuple()?.each_ref();
    let [x, y, z] =
        position.map(|part| scaled_integer(part, SUBDIVISION, (-reach, reach), &wanted));
    let shared = node.get("shared").map_or(Ok(false), Node::flag)?;
    geometry.add_ligand(group, (species.len(), &name), [x?, y?, z?], shared);
    species.push(Species { name, coordination: coordination as usize });
    Ok(())
}

fn read_exclusion(node: &Node, species: &[Species], geometry: &mut Geometry) -> Result<()> {
    node.with_keys(&["among", "between", "squared_distances"])?;
    let names = Vec::from_iter(species[1..].iter().map(|species| &species.name));
    let ligand =
        |item: &Node| Ok(1 + item.parsed(|name| index_of("ligand species", name, &names))?);
    let pairs: Vec<(usize, usize)> = match (node.get("among"), node.get("between")) {
        (Some(among), None) => {
            let set = among.list()?.iter().map(ligand).collect::<Result<Vec<_>>>()?;
            iproduct!(set.clone(), set).collect()
        }
        (None, Some(between)) => {
            let [a, b] = between.tuple()?;
            vec![(ligand(a)?, ligand(b)?), (ligand(b)?, ligand(a)?)]
        }
        _ => return Err(node.error("an exclusion needs either `among` or `between`")),
    };
    let unit = SUBDIVISION * SUBDIVISION;
    for distance in node.required("squared_distances")?.list()? {
        let wanted = format!("multiples of 1/{unit} from 0 to 300");
        let distance = scaled_integer(distance, unit, (0, 300 * unit), &wanted)?;
        geometry.exclusions.extend(pairs.iter().map(|&(a, b)| (a, b, distance)));
    }
    Ok(())
}

fn read_site_class(node: &Node, sites: &mut Sites) -> Result<()> {
    node.with_keys(&["state", "kind"])?;
    let name = &node.key;
    if name.is_empty() || excerpt(name) != *name || name == Sites::VACANCY_CLASS {
        return Err(node.error(format!("`{}` cannot name a site class", excerpt(name))));
    }
    let ligands = node.required("state")?.parsed(|state| sites.geometry.parse(state))?;
    let kind = node.get("kind").map(identifier).transpose()?;
    sites.add_class(name, kind, &ligands).map_err(|error| node.locate(error))
}

fn read_forbidden(root: &Node, sites: &Sites) -> Result<BTreeSet<[usize; 2]>> {
    let pairs = root.items_of("forbidden_pairs")?;
    let ends = |node: &Node| {
        let state = |end: &Node| end.parsed(|name| sites.parse(name));
        let [near, far] = node.tuple()?;
        match [state(near)?, state(far)?] {
            [0, 0] => Err(node.error("two vacancies are always admissible")),
            pair => Ok(pair),
        }
    };
    let mut forbidden = pairs.iter().map(ends).collect::<Result<BTreeSet<_>>>()?;
    for class in root.items_of("forbidden_classes")? {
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
