//! `model` and `series`: exact counts.

use super::output::{Outcome, Terminal, show};
use super::problem::ModelFlag;
use crate::Approximation;
use crate::base::error::require;
use crate::base::record::named;
use crate::command::model::{Described, DiagonalRow, SiteRow};
use crate::command::options::values::parse_whole;
use crate::command::series::{self, Series, USUAL_ORDER};
use crate::command::{Host, model};
use crate::report::text::{listing, table};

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

fn describe_model(
    Described { counts, site_class_table: sites, diagonal_class_table: diagonals, .. }: Described,
) -> String {
    let species = sites[0].contents.keys().map(String::as_str);
    let header =
        Vec::from_iter(["class", "representative", "angle", "size"].into_iter().chain(species));
    let site = |row: &SiteRow| {
        let angle = row.angle.map_or("-".into(), |degrees| format!("{degrees}°"));
        let numbers = [&row.size].into_iter().chain(row.contents.values()).map(usize::to_string);
        [row.name.clone(), row.representative.clone(), angle].into_iter().chain(numbers).collect()
    };
    let diagonal = |(index, row): (usize, DiagonalRow)| {
        let ([near, far], shares) = (row.ends, if row.overlapping { "yes" } else { "no" });
        vec![index.to_string(), near, far, row.size.to_string(), shares.into()]
    };
    let mut tables = vec![table(&header, sites.iter().map(site)), listing(counts)];
    if !diagonals.is_empty() {
        let header = ["class", "at (0,0,0)", "at (1,1,0)", "size", "overlapping"];
        tables.push(table(&header, diagonals.into_iter().enumerate().map(diagonal)));
    }
    tables.join("\n")
}

fn definition(request: &model::Request, json: bool) -> Outcome {
    if (request.model.symmetry.unwrap_or_default(), request.approximation) != Default::default() {
        Terminal.tell("warning", "--symmetry and --approximation have no effect on a model's file");
    }
    let model = model::load(&request.model)?;
    show(json, named(["definition"], [model.definition()]).into(), |_| model.definition().into())
}

pub(super) fn model(args: ModelArgs, json: bool) -> Outcome {
    let ModelArgs { classes, matrices, approximation, .. } = args;
    require!(json || !matrices, "--matrices needs --json");
    let request = model::Request { model: args.model.into(), approximation, classes, matrices };
    if args.definition {
        return definition(&request, json);
    }
    show(json, model::run(&request, &Terminal)?, describe_model)
}

#[derive(clap::Args)]
pub(super) struct SeriesArgs {
    /// The last order, at most 12
    #[arg(long, default_value_t = USUAL_ORDER, value_parser = parse_whole::<usize>, value_name = "N")]
    order: usize,
}

fn describe(Series { coefficients: series, first_wrong_order }: Series) -> String {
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
    let verdicts = first_wrong_order.iter().map(|(name, order)| match order {
        Some(order) => {
            format!("The {name} approximation parts from the exact series at order {order}.\n")
        }
        None => format!("The {name} approximation is exact through order {last}.\n"),
    });
    let table = table(&["n", "exact", "face", "edge", "cube"], (0..last).map(row));
    format!(
        "The hard-core gas's pressure is K = Σ cₙ ρⁿ/n, with cₙ:\n\n{table}\n{}",
        String::from_iter(verdicts)
    )
}

pub(super) fn series(SeriesArgs { order }: SeriesArgs, json: bool) -> Outcome {
    show(json, series::run(&series::Request { order })?, describe)
}
