//! `fit`.

use super::output::{Outcome, Terminal, show};
use super::problem::ModelFlag;
use super::tables::TableFlags;
use crate::base::record::Named;
use crate::command::fit::{self, Fitted};
use crate::command::options::destination::Plot;
use crate::command::options::input::Input;
use crate::report::text::{caveat_line, printable_lines, significant, table};
use crate::{Approximation, Branch};
use std::path::PathBuf;

/// The readable output names the correlations above this; the JSON has all.
const STRONG_CORRELATION: f64 = 0.95;

#[derive(clap::Args)]
pub(super) struct FitArgs {
    /// Tables with x_SiO2, T_K, and densities, activities, mixing energies or Qⁿ
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// The metal M: Li, Na, K, Rb or Cs
    #[arg(long, value_name = "METAL")]
    modifier: String,
    /// Where to write the energy file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The free parameters, as in cell_volume,site.NBO.h,contact.all.s [default: a set that suits the data]
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    parameters: Vec<String>,
    /// Energies in kJ/mol to start from, which also fix all that is not free
    #[arg(long, value_name = "NAME|FILE")]
    energies: Option<PathBuf>,
    /// The level to fit: face, or polyhedron, which also takes Qⁿ [default: that of the energies, or face]
    #[arg(long, value_enum)]
    approximation: Option<Approximation>,
    /// At the polyhedron level, the branch of the melt [default: that of the energies, or disordered]
    #[arg(long, value_enum)]
    branch: Option<Branch>,
    /// Leave out the rows whose source starts with this, and report how well they are predicted
    #[arg(long, value_name = "SOURCE")]
    leave_out: Vec<String>,
    /// Draw the data, the model and the residuals
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: TableFlags,
    #[command(flatten)]
    model: ModelFlag,
}

fn describe(fit: Fitted) -> String {
    let parameters = fit.parameters.iter().map(|p| {
        let remark = if p.fixed_by_data { "" } else { "not fixed by the data" };
        vec![
            p.name.clone(),
            significant(p.value, 6),
            significant(p.standard_error, 2),
            p.unit.into(),
            remark.into(),
        ]
    });
    let rows = |rms: &Named<f64>, note: &str| {
        Vec::from_iter(
            rms.iter().map(|(key, rms)| vec![format!("{key}{note}"), significant(*rms, 3)]),
        )
    };
    let pairs = (0..fit.parameters.len()).flat_map(|j| (0..j).map(move |k| (j, k)));
    let strong =
        pairs.filter(|&(j, k)| fit.correlations[j][k].abs() > STRONG_CORRELATION).map(|(j, k)| {
            vec![
                fit.parameters[k].name.clone(),
                fit.parameters[j].name.clone(),
                format!("{:.3}", fit.correlations[j][k]),
            ]
        });
    [
        printable_lines(&fit.read),
        table(&["parameter", "value", "standard error", "unit", ""], parameters),
        table(&[&format!("correlations beyond ±{STRONG_CORRELATION}"), "", ""], strong),
        table(
            &["quantity", "RMS residual"],
            [rows(&fit.rms, ""), rows(&fit.left_out.rms, ", left out")].concat(),
        ),
        caveat_line(&fit.caveats),
    ]
    .join("\n")
}

pub(super) fn fit(args: FitArgs, json: bool) -> Outcome {
    let request = fit::Request {
        data: args.data.into_iter().map(Input::Named).collect(),
        reading: args.reading.into(),
        model: args.model.into(),
        modifier: args.modifier,
        energies: args.energies.map(Input::Named),
        parameters: args.parameters,
        approximation: args.approximation,
        branch: args.branch,
        leave_out: args.leave_out,
        out: Some(args.out),
        plot: args.plot.map(Plot::to_file),
    };
    show(json, fit::run(&request, &Terminal)?, describe)
}
