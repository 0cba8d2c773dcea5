//! `reproduce`: the paper's claims, its figures, and the report on them.

use super::options::destination::{make_folder, write_in};
use super::options::keywords::Keywords;
use super::{Host, Reply};
use crate::base::record::{Record, fields, name_of};
use crate::problem::approximation::Level;
use crate::report::chart::svg;
use crate::report::comparison::readable_rows;
use crate::report::page::{Section, html};
use crate::report::pictures::paper_figures;
use crate::report::text::significant;
use crate::thermo::Analysis;
use crate::thermo::columns::cell;
use crate::thermo::record::Summary;
use crate::validate::compare::Comparison;
use crate::validate::reproduce::accuracy::{COMPARED_K, COMPARED_X, comparison};
use crate::validate::reproduce::figures::Figures;
use crate::validate::reproduce::{
    Claim, EXAMPLE_ENERGIES, EXAMPLE_K, cross_checks, isotropy_checks, paper_claims,
};
use crate::{Caveat, Model, Result};
use serde::Serialize;
use std::path::PathBuf;

/// The tables show one point in this many.
const THINNING: usize = 10;

pub(crate) struct Request {
    /// A folder for the figures and the page.
    pub out: Option<PathBuf>,
}

pub(crate) fn request(given: &mut Keywords) -> Result<Request> {
    Ok(Request { out: given.path("out")? })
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

fn claim_section(title: &str, header: [&str; 2], claims: &[Claim]) -> Section {
    let row = |c: &Claim| {
        vec![
            c.claim.clone(),
            c.paper.clone(),
            c.computed.clone(),
            if c.holds { "yes" } else { "NO" }.into(),
        ]
    };
    let header = [header[0], header[1], "computed", "holds"].map(String::from).into();
    Section {
        title: title.into(),
        rows: std::iter::once(header).chain(claims.iter().map(row)).collect(),
    }
}

fn sweep_section(title: String, columns: &[&str], points: &[Point]) -> Section {
    let shown = |value: &serde_json::Value| {
        value.as_f64().map_or(name_of(value), |number| significant(number, 7))
    };
    let row = |point: Record| columns.iter().map(|column| shown(cell(&point, column))).collect();
    let header = columns.iter().map(|column| column.to_string()).collect();
    Section {
        title,
        rows: std::iter::once(header).chain(points.iter().map(fields).map(row)).collect(),
    }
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
    let error = |level: Level| {
        let error = comparison.levels[level.name()].errors().g;
        error.map_or("an unknown amount".into(), |error| format!("{error:+.2} kT per oxygen"))
    };
    vec![
        format!(
            "The face level, which is the default, reproduces the paper. At x = {COMPARED_X} and K = {COMPARED_K} its g differs from a simulation of the lattice model by {}, because its entropy counts each Si −2 times.",
            error(Level::Face)
        ),
        format!(
            "The polyhedron level, --approximation polyhedron, counts each Si once and describes the lattice model. There it differs by {}.",
            error(Level::Polyhedron(None))
        ),
    ]
}

pub(crate) fn run(Request { out }: &Request, host: &dyn Host) -> Result<Reply<Reproduced>> {
    out.as_deref().map(make_folder).transpose()?;
    let model = Model::built_in("silicate")?;
    let (claims, mut checks, figures) =
        (paper_claims(&model)?, cross_checks(&model)?, Figures::new(&model)?);
    let first_on_isotropy = checks.len();
    checks.extend(isotropy_checks(&model)?);
    let holding = |claims: &[Claim]| claims.iter().filter(|claim| claim.holds).count();
    let verdict = format!(
        "{} of {} claims and {} of {} cross-checks hold.",
        holding(&claims),
        claims.len(),
        holding(&checks),
        checks.len()
    );

    let ([bond, contact], sweep, sodium) =
        (EXAMPLE_ENERGIES, thinned(&figures.sweep), thinned(&figures.sodium[1]));
    let compared = [comparison(&model)?];
    let levels = on_the_levels(&compared[0]);
    let sections = vec![
        claim_section("The paper's claims", ["claim", "paper"], &claims),
        claim_section("Cross-checks", ["check", "expected"], &checks[..first_on_isotropy]),
        claim_section(
            "Is the minimum isotropic?",
            ["check", "expected"],
            &checks[first_on_isotropy..],
        ),
        Section {
            title: format!(
                "How good is the approximation? The example's energies at x = {COMPARED_X}, K = {COMPARED_K}"
            ),
            rows: readable_rows(&compared),
        },
        sweep_section(
            format!(
                "A worked example: {bond} kT on each Si-O-M, {contact} kT on each contact, K = {EXAMPLE_K}"
            ),
            &["x", "phase", "g", "theta", "occupancy", "gibbs_mixing_RT"],
            &sweep,
        ),
        sweep_section(
            "SiO2-Na2O with the fitted energies, at 1 atm".into(),
            &[
                "x",
                "T_K",
                "density_g_cm3",
                "gibbs_mixing_kJ_mol",
                "log10_a_SiO2",
                "log10_a_M2O",
                "stability",
            ],
            &sodium,
        ),
    ];
    if let Some(folder) = out {
        let pictures = paper_figures(&model, &figures);
        for figure in &pictures {
            write_in(
                folder,
                &format!("{}.svg", figure.name),
                &svg(std::slice::from_ref(&figure.chart), 1),
                host,
            )?;
            write_in(folder, &format!("{}.csv", figure.name), &figure.chart.csv(), host)?;
        }
        write_in(
            folder,
            "index.html",
            &html(&[std::slice::from_ref(&verdict), &levels].concat(), &sections, &pictures),
            host,
        )?;
    }
    let holds = claims.iter().chain(&checks).all(|claim| claim.holds);
    let result = Reproduced {
        claims,
        cross_checks: checks,
        sweep,
        na2o: sodium,
        comparison: compared,
        sections,
        levels,
        verdict,
    };
    Ok(Reply { holds, ..result.into() })
}
