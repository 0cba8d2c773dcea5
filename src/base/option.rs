//! The names of options in messages, each spelt as its front end does.

/// How a front end calls its options.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    /// `--cell-volume`.
    Flags,
    /// `cell_volume`, as in Python and in Rust.
    Keywords,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct OptionName(pub &'static str);

impl OptionName {
    pub fn spelt(self, spelling: Spelling) -> String {
        match spelling {
            Spelling::Flags => format!("--{}", self.0.replace('_', "-")),
            Spelling::Keywords => format!("`{}`", self.0),
        }
    }
}

pub(crate) const ABS_TOL_OPTION: OptionName = OptionName("abs_tol");
pub(crate) const ALLOW_EMPTY_OPTION: OptionName = OptionName("allow_empty");
pub(crate) const APPROXIMATION_OPTION: OptionName = OptionName("approximation");
pub(crate) const BRANCH_OPTION: OptionName = OptionName("branch");
pub(crate) const CELL_VOLUME_OPTION: OptionName = OptionName("cell_volume");
pub(crate) const COLUMN_OPTION: OptionName = OptionName("column");
pub(crate) const DIGITS_OPTION: OptionName = OptionName("digits");
pub(crate) const ENERGIES_OPTION: OptionName = OptionName("energies");
pub(crate) const EXP_MINUS_K_OPTION: OptionName = OptionName("exp_minus_k");
pub(crate) const GAP_OPTION: OptionName = OptionName("gap");
pub(crate) const IGNORE_OPTION: OptionName = OptionName("ignore");
pub(crate) const K_OPTION: OptionName = OptionName("k");
pub(crate) const METHOD_OPTION: OptionName = OptionName("method");
pub(crate) const MODEL_OPTION: OptionName = OptionName("model");
pub(crate) const MODIFIER_OPTION: OptionName = OptionName("modifier");
pub(crate) const MU_OPTION: OptionName = OptionName("mu");
pub(crate) const NO_INTEGRATION_OPTION: OptionName = OptionName("no_integration");
pub(crate) const OUT_OPTION: OptionName = OptionName("out");
pub(crate) const PARAMETERS_OPTION: OptionName = OptionName("parameters");
pub(crate) const PLOT_OPTION: OptionName = OptionName("plot");
pub(crate) const PRECISION_OPTION: OptionName = OptionName("precision");
pub(crate) const PRESSURE_OPTION: OptionName = OptionName("pressure");
pub(crate) const PROPERTY_OPTION: OptionName = OptionName("property");
pub(crate) const PURE_LIQUIDS_OPTION: OptionName = OptionName("pure_liquids");
pub(crate) const REL_TOL_OPTION: OptionName = OptionName("rel_tol");
pub(crate) const SHEET_OPTION: OptionName = OptionName("sheet");
pub(crate) const STAGES_OPTION: OptionName = OptionName("stages");
pub(crate) const STRICT_OPTION: OptionName = OptionName("strict");
pub(crate) const SWEEPS_OPTION: OptionName = OptionName("sweeps");
pub(crate) const SYMMETRY_OPTION: OptionName = OptionName("symmetry");
pub(crate) const TABLE_OPTION: OptionName = OptionName("table");
pub(crate) const TEMPERATURE_OPTION: OptionName = OptionName("temperature");
pub(crate) const TIME_BUDGET_OPTION: OptionName = OptionName("time_budget");
pub(crate) const X_OPTION: OptionName = OptionName("x");
pub(crate) const Y_OPTION: OptionName = OptionName("y");
