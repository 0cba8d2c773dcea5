//! The support of a state: the site classes that are not empty, and the pairs that join them.

use super::block::{Block, BlockPairs};
use super::group::{Group, SAFE_EXPONENT};
use super::terms::{Terms, VolumeTerm};
use crate::Problem;
use crate::base::linear::{SparseSystem, largest};
use crate::level::minimize::basis::Bases;
use crate::model::Twins;
use crate::problem::energy::Link;
use crate::problem::functional::{PAIR_WEIGHT, log_add};
use itertools::Itertools;
use nalgebra::{DMatrix, DVector};
use rug::Rational;
use std::f64::consts::LN_2;
use std::sync::{Arc, OnceLock};

/// A row of M that belongs to the support.
#[derive(Clone, Debug)]
pub(crate) struct SupportRow {
    /// Its index in the model.
    pub index: usize,
    /// Its class's index in the support.
    pub class: usize,
    /// The part of its class's configurations that it holds.
    pub weight: f64,
    pub log_weight: f64,
    /// The independent clusters for each unit of its mass: six pairs, or one tetrahedron.
    pub clusters: f64,
}

impl SupportRow {
    /// What a unit of its potential adds to the gradient by its class's share.
    pub fn gradient_weight(&self) -> f64 {
        2.0 * PAIR_WEIGHT * self.weight
    }

    /// Whether its pairs are edges of a tetrahedron.
    pub fn is_edge(&self) -> bool {
        self.clusters < PAIR_WEIGHT
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Support {
    /// Indices in the model, ascending. Without the vacancy, 0, the support is close-packed.
    pub classes: Vec<usize>,
    /// σ of each class.
    pub sizes: Vec<usize>,
    pub rows: Vec<SupportRow>,
    /// ln W, where W sums exp(−U) over the ordered pairs that join two rows.
    pub log_kernel: DMatrix<f64>,
    pub balance: Arc<Bases>,
    pub k: f64,
    pub terms: Arc<dyn Terms>,
    pub blocks: Vec<Block>,
    /// Of the other rows.
    groups: OnceLock<Vec<Group>>,
}

impl Support {
    /// The support of all classes that can be present; `None` if no mixture is feasible.
    pub fn whole(problem: &Problem, terms: Arc<dyn Terms>) -> Option<Self> {
        Self::unrestricted(problem, terms).keeping(|_| true)
    }

    /// The support of all classes that the balance equations allow, whatever the pairs allow.
    pub fn balanced(problem: &Problem, terms: Arc<dyn Terms>) -> Option<Self> {
        let mut support = Self::unrestricted(problem, terms);
        // A row with no partner gets a very costly one, so that a relaxation can be solved.
        for a in 0..support.rows.len() {
            if support.log_kernel.column(a).max() == f64::NEG_INFINITY {
                support.log_kernel[(a, a)] = -SAFE_EXPONENT;
            }
        }
        Some(support.restricted(&support.balance.positive_unknowns()?.unknowns))
    }

    /// All classes of the model, whether or not they can be present.
    pub fn unrestricted(problem: &Problem, terms: Arc<dyn Terms>) -> Self {
        let model = problem.orbits();
        let sizes = model.class_sizes();
        let row = |(index, row): (usize, &crate::model::Row)| {
            let weight = row.size as f64 / sizes[row.class] as f64;
            let clusters = if terms.bond(index).is_some() { 1.0 } else { PAIR_WEIGHT };
            SupportRow { index, class: row.class, weight, log_weight: weight.ln(), clusters }
        };
        let rows: Vec<SupportRow> = model.rows().iter().enumerate().map(row).collect();
        let mut log_kernel = DMatrix::from_element(rows.len(), rows.len(), f64::NEG_INFINITY);
        for (link, energy) in problem.links.iter().zip(problem.link_energies()) {
            let [a, b] = link.rows;
            let log_pairs = if a == b { link.log_size } else { link.log_size - LN_2 };
            log_kernel[(a, b)] = log_add(log_kernel[(a, b)], log_pairs - energy);
            log_kernel[(b, a)] = log_kernel[(a, b)];
        }
        Self {
            classes: (0..sizes.len()).collect(),
            sizes,
            blocks: Block::all(rows.iter().map(|row| terms.bond(row.index))),
            rows,
            groups: OnceLock::new(),
            log_kernel,
            balance: Bases::new(problem.balance()),
            k: problem.k.to_f64(),
            terms,
        }
    }

    /// The same classes among the [`Self::unrestricted`] ones of another problem, if that has the
    /// same composition. This spares the exact tests of what can be present.
    pub fn within(&self, other: &Self) -> Option<Self> {
        let is_same = other.balance.restricts_to(&self.classes, &self.balance);
        is_same.then(|| other.restricted_to(&self.classes, self.balance.clone()))
    }

    /// The support of the classes, by index in this one, that pass the test and can still be present.
    pub fn keeping(&self, test: impl Fn(usize) -> bool) -> Option<Self> {
        let mut kept: Vec<usize> = (0..self.classes.len()).filter(|&class| test(class)).collect();
        loop {
            let before = kept.clone();
            kept.retain(|&class| self.unpartnered(class, &before) == 0.0);
            kept = self.balance.positive_among(&kept)?;
            if kept == before {
                return Some(self.restricted(&kept));
            }
        }
    }

    /// The part of a class that can pair with none of the `partners`.
    pub fn unpartnered(&self, class: usize, partners: &[usize]) -> f64 {
        let paired = |a: usize| {
            let mut cells = self.log_kernel.column(a).into_iter().zip(&self.rows);
            cells.any(|(cell, row)| cell.is_finite() && partners.contains(&row.class))
        };
        let lone =
            self.rows.iter().enumerate().filter(|(a, row)| row.class == class && !paired(*a));
        lone.map(|(_, row)| row.weight).sum()
    }

    fn restricted(&self, kept: &[usize]) -> Self {
        self.restricted_to(kept, Bases::new(self.balance.restricted(kept)))
    }

    fn restricted_to(&self, kept: &[usize], balance: Arc<Bases>) -> Self {
        let rows = self.rows.iter().positions(|row| kept.contains(&row.class));
        self.selected(&Vec::from_iter(rows), kept, balance, None)
    }

    /// These rows and classes, in this order. With `twins`, each takes the name of its twin.
    fn selected(
        &self,
        old_rows: &[usize],
        kept: &[usize],
        balance: Arc<Bases>,
        twins: Option<&Twins>,
    ) -> Self {
        let row = |old: &SupportRow| SupportRow {
            index: twins.map_or(old.index, |twins| twins.rows[old.index]),
            class: kept.iter().position(|j| *j == old.class).expect("a row's class is kept"),
            ..old.clone()
        };
        let rows = Vec::from_iter(old_rows.iter().map(|&a| row(&self.rows[a])));
        let class =
            |j: usize| twins.map_or(self.classes[j], |twins| twins.classes[self.classes[j]]);
        Self {
            classes: kept.iter().copied().map(class).collect(),
            sizes: kept.iter().map(|&j| self.sizes[j]).collect(),
            blocks: Block::all(rows.iter().map(|row| self.terms.bond(row.index))),
            rows,
            groups: OnceLock::new(),
            log_kernel: self.log_kernel.select_columns(old_rows).select_rows(old_rows),
            balance,
            k: self.k,
            terms: self.terms.clone(),
        }
    }

    /// Its mirror image, and for each of the image's rows and classes the one that it came from.
    pub fn mirrored(&self, twins: &Twins) -> (Self, Vec<usize>, Vec<usize>) {
        let mut classes: Vec<usize> = (0..self.classes.len()).collect();
        classes.sort_by_key(|&j| twins.classes[self.classes[j]]);
        let mut rows: Vec<usize> = (0..self.rows.len()).collect();
        rows.sort_by_key(|&a| twins.rows[self.rows[a].index]);
        let balance = Bases::new(self.balance.restricted(&classes));
        (self.selected(&rows, &classes, balance, Some(twins)), rows, classes)
    }

    fn with_kernel(self, log_kernel: DMatrix<f64>) -> Self {
        Self { groups: OnceLock::new(), log_kernel, ..self }
    }

    /// The same support with its energies multiplied by `factor`.
    pub fn softened(&self, factor: f64) -> Self {
        self.clone().with_kernel(&self.log_kernel * factor)
    }

    pub fn energy_scale(&self) -> f64 {
        largest(self.log_kernel.as_slice().iter().copied().filter(|log| log.is_finite()))
    }

    /// For each of the problem's links: its two rows in the support, unless it is empty.
    pub fn link_rows(&self, problem: &Problem) -> Vec<Option<[usize; 2]>> {
        let mut in_support = vec![None; problem.orbits().rows().len()];
        self.rows.iter().enumerate().for_each(|(a, row)| in_support[row.index] = Some(a));
        let rows = |link: &Link| {
            let (a, b) = in_support[link.rows[0]].zip(in_support[link.rows[1]])?;
            self.log_kernel[(a, b)].is_finite().then_some([a, b])
        };
        problem.links.iter().map(rows).collect()
    }

    /// The pairs of rows, first not above second, that some admissible pair joins.
    pub fn cells(&self) -> Vec<[usize; 2]> {
        let all = (0..self.rows.len()).flat_map(|b| (0..=b).map(move |a| [a, b]));
        all.filter(|&[a, b]| self.log_kernel[(a, b)].is_finite()).collect()
    }

    /// All constraints, exactly. The unknowns are the class shares, and then the mass of each
    /// given pair of rows, half of which counts in either row.
    pub fn constraints(&self, problem: &Problem, cells: &[[usize; 2]]) -> SparseSystem {
        let mut columns = vec![Vec::new(); self.classes.len()];
        let mut right_side = vec![Rational::new(); self.rows.len()];
        for (equation, row) in self.rows.iter().enumerate() {
            let size = problem.orbits().rows()[row.index].size;
            columns[row.class].push((equation, -Rational::from((2 * size, self.sizes[row.class]))));
        }
        for equation in &self.balance.rows {
            for (column, entry) in columns.iter_mut().zip(equation) {
                column.push((right_side.len(), entry.clone()));
            }
            right_side.push(equation[self.classes.len()].clone());
        }
        columns.extend(cells.iter().map(|ends| ends.map(|row| (row, Rational::from(1))).to_vec()));
        SparseSystem { columns, right_side }
    }

    /// The support without the classes and cells that the constraints together force to zero.
    /// This takes an exact linear program, so it is kept for when the quick tests do not suffice.
    pub fn tightened(&self, problem: &Problem) -> Option<Self> {
        let cells = self.cells();
        let positive = self.constraints(problem, &cells).dense().positive_unknowns()?.unknowns;
        let mut log_kernel = self.log_kernel.clone();
        for (cell, [a, b]) in cells.into_iter().enumerate() {
            if positive.binary_search(&(self.classes.len() + cell)).is_err() {
                (log_kernel[(a, b)], log_kernel[(b, a)]) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
            }
        }
        self.clone().with_kernel(log_kernel).keeping(|class| positive.contains(&class))
    }

    /// Adds the constant that the class potentials leave out of the gradient.
    pub fn add_clusters(&self, by_class: &mut [f64]) {
        self.rows.iter().for_each(|row| by_class[row.class] += row.weight * row.clusters);
    }

    pub fn groups(&self) -> &[Group] {
        let free = || (0..self.rows.len()).filter(|&a| !self.rows[a].is_edge()).collect();
        self.groups.get_or_init(|| Group::all(free(), &self.log_kernel))
    }

    /// The rows of each group, and then of each block.
    pub fn coupled_rows(&self) -> impl Iterator<Item = &[usize]> {
        let of_blocks = self.blocks.iter().map(|block| &block.rows[..]);
        self.groups().iter().map(|group| &group.rows[..]).chain(of_blocks)
    }

    pub fn block_pairs(&self, potentials: &[f64]) -> Vec<BlockPairs<f64>> {
        let log_kernel = |a, b| self.log_kernel[(a, b)];
        self.blocks.iter().map(|block| block.pairs(log_kernel, potentials)).collect()
    }

    /// For each kind of corner that a block has: by class, the part whose pairs are its edges.
    pub fn corners(&self) -> Vec<DVector<f64>> {
        let mut corners = Vec::new();
        for block in &self.blocks {
            let mut parts = [0, 1].map(|_| DVector::zeros(self.classes.len()));
            for (&a, &bridges) in block.rows.iter().zip(&block.bridges) {
                parts[bridges][self.rows[a].class] += self.rows[a].weight;
            }
            corners.extend(parts.into_iter().filter(|parts| parts.sum() > 0.0));
        }
        corners
    }

    pub fn has_vacancy(&self) -> bool {
        self.classes[0] == 0
    }

    pub fn volume_term(&self, log_shares: &[f64]) -> VolumeTerm<f64> {
        self.terms.volume_term(&self.classes, log_shares, &self.k)
    }
}
