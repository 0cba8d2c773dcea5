//! `reproduce`: the paper's claims, its figures, and the report on them.

use super::options::destination::{make_folder, write_in};
use super::options::keyword;
use super::{Host, Reply};
use crate::base::name::name_of;
use crate::base::record::fields;
use crate::problem::approximation::Level;
use crate::report::chart::svg;
use crate::report::comparison::readable_rows;
use crate::report::page::{Section, html};
use crate::report::pictures::paper_figures;
use crate::report::text::{row, significant};
use crate::thermo::Analysis;
use crate::thermo::columns::cell;
use crate::thermo::record::Summary;
use crate::validate::compare::Comparison;
use crate::validate::reproduce::accuracy::{COMPARED_K, COMPARED_X, comparison};
use crate::validate::reproduce::figures::Figures;
use crate::validate::reproduce::{
    Claim, EXAMPLE_ENERGIES, EXAMPLE_K, cross_checks, isotropy_checks, outside_checks, paper_claims,
};
use crate::{Caveat, Model, Result};
use serde::Serialize;
use serde_json::Value;
use std::path::PathBuf;

/// The tables show one point in this many.
const THINNING: usize = 10;

/// Recompute every number in the paper, and solve the silicate model
#[derive(Default, clap::Args, serde::Deserialize)]
#[command(after_help = "Example:\n  nnecvm reproduce --out report")]
#[serde(default)]
pub(crate) struct Request {
    /// Also write the figures as SVG and CSV, and index.html, to this folder
    #[arg(long, value_name = "DIR")]
    #[serde(deserialize_with = "keyword::path")]
    pub out: Option<PathBuf>,
}

#[derive(Serialize)]
pub(crate) struct Reproduced {
    claims: Vec<Claim>,
    cross_checks: Vec<Claim>,
    sweep: Vec<Point>,
    na2o: Vec<Point>,
    comparison: [Comparison; 1],
    #[serde(skip)]
    pub sections: Vec<Section>,
    /// Which level is for what.
    #[serde(skip)]
    pub levels: Vec<String>,
    #[serde(skip)]
    pub verdict: String,
}

#[derive(Serialize)]
struct Point {
    #[serde(flatten)]
    summary: Summary,
    caveats: Vec<Caveat>,
}

fn claim_section(title: &str, [subject, source]: [&str; 2], claims: &[Claim]) -> Section {
    let mut rows = vec![row![subject, source, "computed", "holds"]];
    for Claim { claim, paper, computed, holds } in claims {
        rows.push(row![claim, paper, computed, if *holds { "yes" } else { "NO" }]);
    }
    Section { title: title.into(), rows }
}

fn sweep_section(title: &str, columns: &[&str], points: &[Point]) -> Section {
    let mut rows = vec![columns.iter().map(ToString::to_string).collect()];
    let shown = |value: &Value| value.as_f64().map_or(name_of(value), |x| significant(x, 7));
    for point in points.iter().map(fields) {
        rows.push(columns.iter().map(|column| shown(cell(&point, column))).collect());
    }
    Section { title: title.into(), rows }
}

fn thinned(sweep: &[Analysis]) -> Vec<Point> {
    let point = |analysis: &Analysis| Point {
        summary: Summary::of(analysis),
        caveats: analysis.caveats.clone(),
    };
    sweep.iter().step_by(THINNING).map(point).collect()
}

/// Which level is for what, with the errors that this run measured.
fn on_the_levels(comparison: &Comparison) -> Vec<String> {
    let [face, polyhedron] = [Level::Face, Level::Polyhedron(None)].map(|level| {
        let error = comparison.levels[level.name()].errors().g;
        error.map_or("an unknown amount".into(), |error| format!("{error:+.2} kT per oxygen"))
    });
    vec![
        format!(
            "The face level, which is the default, reproduces the paper. At x = {COMPARED_X} and \
             K = {COMPARED_K} its g differs from a simulation of the lattice model by {face}, \
             because its entropy counts each Si −2 times."
        ),
        format!(
            "The polyhedron level, --approximation polyhedron, counts each Si once and describes \
             the lattice model. There it differs by {polyhedron}."
        ),
    ]
}

pub(crate) fn run(Request { out }: &Request, host: &Host) -> Result<Reply<Reproduced>> {
    if let Some(folder) = out {
        make_folder(folder)?;
    }
    let model = Model::built_in("silicate")?;
    let (claims, checks) = (paper_claims(&model)?, cross_checks(&model)?);
    let (isotropy, figures) = (isotropy_checks()?, Figures::new(&model)?);
    let outside = outside_checks()?;
    let (sweep, na2o) = (thinned(&figures.sweep), thinned(&figures.sodium[1]));
    let (comparison, [bond, contact]) = ([comparison()?], EXAMPLE_ENERGIES);
    let accuracy = format!(
        "How good is the approximation? The example's energies at x = {COMPARED_X}, K = \
         {COMPARED_K}"
    );
    let example = format!(
        "A worked example: {bond} kT on each Si-O-M, {contact} kT on each contact, K = {EXAMPLE_K}"
    );
    let sections = vec![
        claim_section("The paper's claims", ["claim", "paper"], &claims),
        claim_section("Cross-checks", ["check", "expected"], &checks),
        claim_section("Lattice gases, against the work of others", ["check", "theirs"], &outside),
        claim_section("Is the minimum isotropic?", ["check", "expected"], &isotropy),
        Section { title: accuracy, rows: readable_rows(&comparison) },
        sweep_section(
            &example,
            &["x", "phase", "g", "theta", "occupancy", "gibbs_mixing_RT"],
            &sweep,
        ),
        sweep_section(
            "SiO2-Na2O with the fitted energies na2o-melt, at 1 atm",
            &[
                "x",
                "T_K",
                "density_g_cm3",
                "gibbs_mixing_kJ_mol",
                "log10_a_SiO2",
                "log10_a_M2O",
                "stability",
            ],
            &na2o,
        ),
    ];
    let cross_checks = Vec::from_iter(checks.into_iter().chain(outside).chain(isotropy));
    let holding = |claims: &[Claim]| {
        format!("{} of {}", claims.iter().filter(|claim| claim.holds).count(), claims.len())
    };
    let verdict =
        format!("{} claims and {} cross-checks hold.", holding(&claims), holding(&cross_checks));
    let levels = on_the_levels(&comparison[0]);
    if let Some(folder) = out {
        let pictures = paper_figures(&model, &figures);
        for (name, _, chart) in &pictures {
            write_in(folder, &format!("{name}.svg"), &svg(std::slice::from_ref(chart), 1), host)?;
            write_in(folder, &format!("{name}.csv"), &chart.csv(), host)?;
        }
        let findings = [std::slice::from_ref(&verdict), &levels].concat();
        write_in(folder, "index.html", &html(&findings, &sections, &pictures), host)?;
    }
    let holds = claims.iter().chain(&cross_checks).all(|claim| claim.holds);
    let result =
        Reproduced { claims, cross_checks, sweep, na2o, comparison, sections, levels, verdict };
    Ok(Reply { holds, ..result.into() })
}
