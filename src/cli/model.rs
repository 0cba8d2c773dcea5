//! `model` and `series`: exact counts.

use super::output::{Outcome, Terminal, show};
use super::problem::ModelFlag;
use crate::base::error::require;
use crate::command::options::values::parse_whole;
use crate::command::series::{self, Series, USUAL_ORDER};
use crate::command::{Host, model};
use crate::report::text::{listing, table};
use crate::thermo::record::fields;
use crate::validate::reproduce::bond_angle;
use crate::{Approximation, Model};
use serde_json::json;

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

fn diagonal_table(model: &Model) -> String {
    let rows = model.diagonal_classes().iter().enumerate().map(|(index, class)| {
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
    table(&["class", "at (0,0,0)", "at (1,1,0)", "size", "overlapping"], rows)
}

fn definition(request: &model::Request, json: bool) -> Outcome {
    if (request.model.symmetry.unwrap_or_default(), request.approximation) != Default::default() {
        Terminal.tell("warning", "--symmetry and --approximation have no effect on a model's file");
    }
    let model = model::load(&request.model)?;
    show(json, fields(json!({"definition": model.definition()})), |_| model.definition().into())
}

pub(super) fn model(args: ModelArgs, json: bool) -> Outcome {
    let ModelArgs { classes, matrices, approximation, .. } = args;
    require!(json || !matrices, "--matrices needs --json");
    let request = model::Request { model: args.model.into(), approximation, classes, matrices };
    if args.definition {
        return definition(&request, json);
    }
    show(json, model::run(&request, &Terminal)?, |own| {
        let mut tables = vec![site_table(&own.model), listing(&own.counts)];
        tables.extend(classes.then(|| diagonal_table(&own.model)));
        tables.join("\n")
    })
}

#[derive(clap::Args)]
pub(super) struct SeriesArgs {
    /// The last order, at most 12
    #[arg(long, default_value_t = USUAL_ORDER, value_parser = parse_whole::<usize>, value_name = "N")]
    order: usize,
}

fn describe(Series { coefficients: series, partings }: Series) -> String {
    let last = series.exact.len();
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
        None => format!("The {name} approximation is exact through order {last}.\n"),
    });
    let table = table(&["n", "exact", "face", "edge", "cube"], (0..last).map(row));
    format!(
        "The hard-core gas's pressure is K = Σ cₙ ρⁿ/n, with cₙ:\n\n{table}\n{}",
        verdicts.concat()
    )
}

pub(super) fn series(SeriesArgs { order }: SeriesArgs, json: bool) -> Outcome {
    show(json, series::run(&series::Request { order })?, describe)
}
