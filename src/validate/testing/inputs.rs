//! Which inputs a solver takes, and so which columns it is sent.

use crate::base::error::{require, unknown};
use crate::problem::energy::term::Term;
use crate::validate::trial::answer::SITE_CLASSES;
use crate::validate::trial::question::{Question, column_of, is_energy, silicate, term_of};
use crate::{Model, Result};
use itertools::Itertools;

const NAMES: [&str; 6] = ["site", "contact", "shared", "temperature", "overlaps", "classes"];

/// The paper's 37 and 383 energies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PairScheme {
    Overlaps,
    Classes,
}

impl PairScheme {
    /// Each column, with its diagonal class.
    pub fn columns(self, model: &Model) -> Vec<(String, usize)> {
        let classes = model.diagonal_classes();
        let wanted =
            (1..classes.len()).filter(|class| self == Self::Classes || classes[*class].overlapping);
        wanted.map(|class| (column_of(model, &Term::Pair(class)), class)).collect()
    }
}

pub(super) struct Inputs {
    pub model: Model,
    /// The energies that every row has.
    pub energies: Vec<String>,
    pub has_temperature: bool,
    /// The smaller first.
    pub schemes: Vec<PairScheme>,
    /// Whether every row has the columns of a scheme.
    needs_pairs: bool,
}

impl Inputs {
    pub fn parse(names: &[String]) -> Result<Self> {
        let model = silicate()?;
        let has = |wanted: &str| names.iter().any(|name| name.trim().eq_ignore_ascii_case(wanted));
        let mut energies = Vec::new();
        if has("site") || has("overlaps") {
            energies.extend(SITE_CLASSES.map(|class| format!("site.{class}")));
        }
        energies.extend(has("contact").then(|| "contact.all".into()));
        energies.extend(has("shared").then(|| "shared.BO-NBO".into()));
        for name in names.iter().map(|name| name.trim()) {
            if is_energy(name) {
                let term = term_of(&model, name)?;
                require!(
                    !matches!(term, Term::Pair(_)),
                    "pairs come as `overlaps` or `classes`, not one by one"
                );
                energies.push(column_of(&model, &term));
            } else if !NAMES.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                return Err(unknown("input", name, NAMES));
            }
        }
        let schemes = [(PairScheme::Overlaps, "overlaps"), (PairScheme::Classes, "classes")];
        let schemes = schemes
            .into_iter()
            .filter(|(_, name)| has(name))
            .map(|(scheme, _)| scheme)
            .collect_vec();
        Ok(Self {
            energies: energies.into_iter().unique().collect(),
            has_temperature: has("temperature"),
            needs_pairs: !has("site") && !schemes.is_empty(),
            schemes,
            model,
        })
    }

    /// Whether the solver can be told of this energy, in its own column or as part of the pairs'.
    pub fn takes(&self, column: &str) -> bool {
        let is_overlap =
            || PairScheme::Overlaps.columns(&self.model).iter().any(|(other, _)| other == column);
        self.energies.iter().any(|other| other == column)
            || self.schemes.contains(&PairScheme::Classes)
            || (!self.schemes.is_empty() && is_overlap())
    }

    /// The row that the solver gets: the problem in the smallest scheme that holds it.
    pub fn row(&self, question: &Question) -> Result<Question> {
        let others = question.energies().map(|(column, _)| column);
        let others =
            others.filter(|column| !self.energies.iter().any(|own| own == column)).collect_vec();
        let holds_them = |scheme: &&PairScheme| {
            let columns = scheme.columns(&self.model);
            others.iter().all(|other| columns.iter().any(|(column, _)| column == other))
        };
        let scheme = self.schemes.iter().find(holds_them).or(self.schemes.last());
        let scheme = scheme.copied().filter(|_| self.needs_pairs || !others.is_empty());

        let mut row = question.keeping(|column| !is_energy(column));
        for column in &self.energies {
            row.set(
                column,
                if scheme == Some(PairScheme::Classes) { 0.0 } else { question.get(column) },
            );
        }
        if let Some(scheme) = scheme {
            let totals = question.problem()?.diagonal_energies();
            for (column, class) in scheme.columns(&self.model) {
                let is_given = question.has(&column);
                row.set(
                    &column,
                    if is_given { question.get(&column) } else { totals[class] / question.unit() },
                );
            }
        }
        Ok(row)
    }
}
