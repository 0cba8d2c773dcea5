//! `model` and `series`: exact counts.

use super::output::{Outcome, show, tell};
use super::problem::{ModelFlag, parse_whole};
use crate::approximation::Level;
use crate::error::require;
use crate::lattice::FACE_DIAGONALS;
use crate::level::polyhedron::{SharedLigand, shared_ligands};
use crate::model::{PairCounts, SiteClass};
use crate::record::{Record, fields};
use crate::report::text::{listing, table};
use crate::reproduce::bond_angle;
use crate::{Approximation, Exact, Model, Symmetry, exact};
use serde_json::{Value, json};

#[derive(clap::Args)]
pub(super) struct ModelArgs {
    /// List every diagonal class, with a representative
    #[arg(long)]
    classes: bool,
    /// Print the model's file, as a start for your own
    #[arg(long, conflicts_with = "classes")]
    definition: bool,
    /// With --json: also give the admissibility matrices, M, L and Υ, with the names of their rows and columns
    #[arg(long, conflicts_with = "definition")]
    matrices: bool,
    /// With cube, also count the states and classes of a cube; with polyhedron, the shared ligands
    #[arg(long, value_enum, default_value_t)]
    approximation: Approximation,
    #[command(flatten)]
    model: ModelFlag,
}

fn site_table(model: &Model) -> String {
    let species = model.species().iter().map(|species| species.name.as_str());
    let header: Vec<&str> =
        ["class", "representative", "angle", "size"].into_iter().chain(species).collect();
    let rows = model.site_classes().iter().enumerate().map(|(index, class)| {
        let angle = bond_angle(model, index).map_or("-".into(), |degrees| format!("{degrees}°"));
        let names = [class.name.clone(), model.configurations()[class.members[0]].clone(), angle];
        names
            .into_iter()
            .chain([class.members.len()].iter().chain(&class.contents).map(usize::to_string))
            .collect()
    });
    table(&header, rows)
}

fn matrices(model: &Model) -> Value {
    let states = model.configurations();
    let rows = Vec::from_iter(model.rows().iter().map(|row| &states[row.representative]));
    let pairs =
        Vec::from_iter((0..model.diagonal_classes().len()).map(|i| model.ends(i).join(" ")));
    let classes = Vec::from_iter(model.site_classes().iter().map(|class| &class.name));
    let species = Vec::from_iter(model.species().iter().map(|species| &species.name));
    let diagonals = FACE_DIAGONALS.map(|(name, _)| name);
    json!({
        "admissibility": {"labels": [diagonals, states, states], "values": model.admissibility_matrices()},
        "M": {"labels": [rows, pairs], "values": model.marginalization_matrix()},
        "L": {"labels": [rows, classes], "values": model.site_matrix()},
        "Upsilon": {"labels": [species, classes[1..]], "values": model.balance_matrix()},
    })
}

fn cube_counts(model: &Model) -> crate::Result<Record> {
    let counts = exact::cube_counts(model)?;
    let kind = |(name, [states, classes]): &(&str, [usize; 2])| {
        (name.to_string(), json!({"configurations": states, "classes": classes}))
    };
    let mut record = fields(&counts);
    record["cube_kinds"] = counts.cube_kinds.iter().map(kind).collect::<Record>().into();
    Ok(record)
}

/// What the polyhedron level derives for each shared ligand, beside an exact count of the clusters.
fn ligand_counts(model: &Model) -> crate::Result<Record> {
    let entry = |ligand: SharedLigand| {
        let own = &ligand.polyhedron;
        let sites: Vec<_> = own.vertices.iter().map(|vertex| vertex.offset).collect();
        let counts = json!({
            "atoms": sites.len(),
            "diagonals": own.diagonals(),
            "counted_by_clusters": Exact(exact::counting_number(&sites)).to_f64() as i64,
            "weight": own.weight(),
            "places_per_site": ligand.places,
            "has_qn": ligand.has_qn,
        });
        (model.species()[own.species].name.clone(), counts)
    };
    Ok(shared_ligands(model)?.into_iter().map(entry).collect())
}

pub(super) fn model(args: &ModelArgs, json: bool) -> Outcome {
    let symmetry = args.model.symmetry.unwrap_or_default();
    if args.definition && (symmetry, args.approximation) != Default::default() {
        tell("warning", "--symmetry and --approximation have no effect on a model's file");
    } else if args.approximation == Approximation::Edge {
        tell("warning", "--approximation edge has no effect: that level has no classes of its own");
    }
    require!(
        symmetry != Symmetry::None,
        "without a symmetry there are no classes to count; choose cubic or tetrahedral"
    );
    let model = args.model.load()?.orbits(symmetry).clone();
    require!(json || !args.matrices, "--matrices needs --json");
    if args.definition {
        return show(json, &json!({"definition": model.definition()}), || {
            model.definition().into()
        })
        .map(|()| true);
    }
    let PairCounts { all, one_vacancy, occupied, overlapping } = model.pair_counts();
    let mut counts = fields(json!({
        "model": model.name(),
        "site_configurations": model.configurations().len(),
        "site_classes": model.site_classes().len(),
        "diagonal_configurations": all[0],
        "diagonal_classes": all[1],
        "vacancy_configurations": one_vacancy[0],
        "vacancy_classes": one_vacancy[1],
        "occupied_configurations": occupied[0],
        "occupied_classes": occupied[1],
        "overlapping_configurations": overlapping[0],
        "overlapping_classes": overlapping[1],
        "marginalization_rows": model.rows().len(),
        "marginalization_rank": exact::marginalization_rank(&model),
        "balance_rank": exact::balance_rank(&model),
    }));
    if args.approximation == Approximation::Cube {
        require!(symmetry == Symmetry::Cubic, "the cube level has cubic symmetry only");
        counts.extend(cube_counts(&model)?);
    }
    if args.approximation == Approximation::Polyhedron {
        Level::new(args.approximation, symmetry)?;
        counts.insert("shared_ligands".into(), ligand_counts(&model)?.into());
    }
    let site = |class: &SiteClass| {
        let contents: Value = model
            .species()
            .iter()
            .map(|species| &species.name)
            .zip(class.contents.clone())
            .collect();
        let representative = &model.configurations()[class.members[0]];
        json!({"name": class.name, "representative": representative, "size": class.members.len(), "kind": class.kind, "contents": contents})
    };
    let classes = || model.diagonal_classes().iter().enumerate();
    let mut report = counts.clone();
    report.insert("symmetry".into(), json!(symmetry));
    report.insert("site_class_table".into(), model.site_classes().iter().map(site).collect());
    if args.classes {
        let entries = classes().map(|(index, class)| json!({"ends": model.ends(index), "size": class.members.len(), "overlapping": class.overlapping}));
        report.extend(fields(json!({"configurations": model.configurations(), "diagonal_class_table": entries.collect::<Value>()})));
    }
    report.extend(args.matrices.then(|| ("matrices".into(), matrices(&model))));
    show(json, &report, || {
        let rows = classes().map(|(index, class)| {
            let ([near, far], shares) =
                (model.ends(index), if class.overlapping { "yes" } else { "no" });
            vec![
                index.to_string(),
                near.into(),
                far.into(),
                class.members.len().to_string(),
                shares.into(),
            ]
        });
        let listed = args
            .classes
            .then(|| table(&["class", "at (0,0,0)", "at (1,1,0)", "size", "overlapping"], rows));
        [site_table(&model), listing(&counts)]
            .into_iter()
            .chain(listed)
            .collect::<Vec<_>>()
            .join("\n")
    })?;
    Ok(true)
}

#[derive(clap::Args)]
pub(super) struct SeriesArgs {
    /// The last order, at most 12
    #[arg(long, default_value_t = 7, value_parser = parse_whole::<usize>, value_name = "N")]
    order: usize,
}

pub(super) fn series(args: &SeriesArgs, json: bool) -> Outcome {
    let series = exact::virial_series(args.order)?;
    let parting = |approximate: &[Exact]| {
        approximate.iter().zip(&series.exact).position(|(a, b)| a != b).map(|index| index + 1)
    };
    let partings = [("face", &series.face), ("edge", &series.edge), ("cube", &series.cube)]
        .map(|(name, approximate)| (name, parting(approximate)));
    let mut report = fields(&series);
    report.insert("first_wrong_order".into(), partings.into_iter().collect());
    show(json, &report, || {
        let row = |n: usize| {
            vec![
                (n + 1).to_string(),
                series.exact[n].to_string(),
                series.face[n].to_string(),
                series.edge[n].to_string(),
                series.cube[n].to_string(),
            ]
        };
        let verdicts = partings.map(|(name, order)| match order {
            Some(order) => {
                format!("The {name} approximation parts from the exact series at order {order}.\n")
            }
            None => format!("The {name} approximation is exact through order {}.\n", args.order),
        });
        let table = table(&["n", "exact", "face", "edge", "cube"], (0..args.order).map(row));
        format!(
            "The hard-core gas's pressure is K = Σ cₙ ρⁿ/n, with cₙ:\n\n{table}\n{}",
            verdicts.concat()
        )
    })?;
    Ok(true)
}
