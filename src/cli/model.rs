//! `model` and `series`: exact counts.

use super::output::{Outcome, show};
use crate::base::error::require;
use crate::base::record::named;
use crate::command::model::{Described, DiagonalRow, SiteRow};
use crate::command::series::Series;
use crate::command::{Host, model};
use crate::report::result::listing;
use crate::report::text::{row, table};

fn describe_model(model: Described) -> String {
    let Described { counts, site_class_table: sites, diagonal_class_table: diagonals, .. } = model;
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

fn definition(request: &model::Request, json: bool, host: &Host) -> Outcome {
    if (request.model.symmetry.unwrap_or_default(), request.approximation.unwrap_or_default())
        != Default::default()
    {
        host.warn("--symmetry and --approximation have no effect on a model's file");
    }
    let model = model::load(&request.model)?;
    show(json, named(["definition"], [model.definition()]).into(), |_| model.definition().into())
}

pub(super) fn run(request: &model::Request, json: bool, host: &Host) -> Outcome {
    require!(json || !request.matrices, "--matrices needs --json");
    if request.definition {
        return definition(request, json, host);
    }
    show(json, model::run(request, host)?, describe_model)
}

pub(super) fn describe_series(
    Series { coefficients: series, first_wrong_order }: Series,
) -> String {
    let last = series.exact.len();
    let order =
        |n: usize| row![n + 1, series.exact[n], series.face[n], series.edge[n], series.cube[n]];
    let mut text = "The hard-core gas's pressure is K = Σ cₙ ρⁿ/n, with cₙ:\n\n".to_owned();
    text += &(table(&["n", "exact", "face", "edge", "cube"], (0..last).map(order)) + "\n");
    for (name, order) in first_wrong_order {
        text += &match order {
            Some(n) => {
                format!("The {name} approximation parts from the exact series at order {n}.\n")
            }
            None => format!("The {name} approximation is exact through order {last}.\n"),
        };
    }
    text
}
