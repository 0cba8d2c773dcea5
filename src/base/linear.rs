//! Exact linear systems in non-negative unknowns.

use itertools::Itertools;
use rug::{Assign, Rational};

/// The equations A x = b. Each row holds its coefficients and then its right-hand side.
#[derive(Clone, Debug)]
pub(crate) struct System {
    pub rows: Vec<Vec<Rational>>,
    pub unknowns: usize,
}

/// A wide system with many zeros, by columns.
pub(crate) struct SparseSystem {
    /// For each unknown, its rows and its coefficients in them. Those in one row add up.
    pub columns: Vec<Vec<(usize, Rational)>>,
    pub right_side: Vec<Rational>,
}

/// A system solved for its basic unknowns, one in each row.
#[derive(Clone, Debug)]
pub(crate) struct Echelon {
    /// Coefficients, right-hand side, and then the combination of original rows that gave them.
    pub rows: Vec<Vec<Rational>>,
    pub basic: Vec<usize>,
    unknowns: usize,
}

fn pivot(rows: &mut [Vec<Rational>], row: usize, column: usize) {
    let mut leading = std::mem::take(&mut rows[row]);
    if leading[column] != 1 {
        let scale = leading[column].clone().recip();
        leading.iter_mut().filter(|entry| **entry != 0).for_each(|entry| *entry *= &scale);
    }
    let (mut factor, mut product) = (Rational::new(), Rational::new());
    for other in rows.iter_mut().filter(|other| other.get(column).is_some_and(|entry| *entry != 0))
    {
        factor.assign(&other[column]);
        for (entry, source) in other.iter_mut().zip(&leading).filter(|(_, source)| **source != 0) {
            product.assign(&factor * source);
            *entry -= &product;
        }
    }
    rows[row] = leading;
}

impl System {
    /// The same equations with all other unknowns set to zero.
    pub fn restricted(&self, kept: &[usize]) -> Self {
        let columns = || kept.iter().chain([&self.unknowns]);
        let rows = self.rows.iter().map(|row| columns().map(|&j| row[j].clone()).collect());
        Self { rows: rows.collect(), unknowns: kept.len() }
    }

    /// Whether [`Self::restricted`] would give `other`.
    pub fn restricts_to(&self, kept: &[usize], other: &Self) -> bool {
        let columns = || kept.iter().chain([&self.unknowns]);
        let agree = |(row, other): (&Vec<Rational>, _)| columns().map(|&j| &row[j]).eq(other);
        self.rows.len() == other.rows.len() && self.rows.iter().zip(&other.rows).all(agree)
    }

    /// Solves for the first independent unknowns in `preference`, which must list them all.
    /// `None` if the equations contradict each other.
    pub fn echelon(&self, preference: &[usize]) -> Option<Echelon> {
        let count = self.rows.len();
        let mut rows = self.rows.clone();
        for (index, row) in rows.iter_mut().enumerate() {
            row.extend((0..count).map(|other| Rational::from(u8::from(other == index))));
        }
        Self { rows, unknowns: self.unknowns }.eliminated(preference)
    }

    /// The same with whatever follows the right sides, in place of the combinations.
    fn eliminated(self, preference: &[usize]) -> Option<Echelon> {
        let (count, mut rows, mut basic) = (self.rows.len(), self.rows, Vec::new());
        for &column in preference {
            if let Some(row) = (basic.len()..count).find(|&row| rows[row][column] != 0) {
                rows.swap(row, basic.len());
                pivot(&mut rows, basic.len(), column);
                basic.push(column);
            }
        }
        let consistent = rows.split_off(basic.len()).iter().all(|row| row[self.unknowns] == 0);
        consistent.then_some(Echelon { rows, basic, unknowns: self.unknowns })
    }

    /// A vertex of the non-negative solutions, reached from the preferred unknowns.
    pub fn vertex(&self, preference: &[usize]) -> Option<Vec<Rational>> {
        let mut echelon = self.clone().eliminated(preference)?;
        echelon.make_nonnegative(preference).ok()?;
        Some(echelon.solution())
    }

    /// Those of `kept` that can be positive while all others are zero; `None` if nothing is feasible.
    pub fn positive_among(&self, kept: &[usize]) -> Option<Vec<usize>> {
        let positive = self.restricted(kept).positive_unknowns()?;
        Some(positive.unknowns.into_iter().map(|index| kept[index]).collect())
    }

    /// Which unknowns are positive in some non-negative solution; `None` if there is none.
    pub fn positive_unknowns(&self) -> Option<Positive> {
        let mut positive = Positive { unknowns: (0..self.unknowns).collect(), reasons: Vec::new() };
        loop {
            // All are positive together exactly if A x = s b has a solution with x, s ≥ 1.
            let mut shifted = self.restricted(&positive.unknowns);
            let scale = shifted.unknowns;
            shifted.unknowns += 1;
            for row in &mut shifted.rows {
                row[scale] *= -1;
                row.push(-row.iter().sum::<Rational>());
            }
            let order: Vec<usize> = (0..=scale).collect();
            let mut echelon = shifted.echelon(&order)?;
            let Err(row) = echelon.make_nonnegative(&order) else { return Some(positive) };
            if echelon.rows[row][scale] != 0 {
                return None;
            }
            let mut coefficients = echelon.rows[row].iter();
            positive.unknowns.retain(|_| coefficients.next().is_some_and(|entry| *entry == 0));
            positive.reasons.push(echelon.combination(row).to_vec());
        }
    }
}

impl SparseSystem {
    /// The equations for what the `kept` unknowns must add to the values in `start`.
    pub fn remaining(&self, kept: &[usize], start: &[Rational]) -> System {
        let row = |side: &Rational| {
            kept.iter().map(|_| Rational::new()).chain([side.clone()]).collect::<Vec<_>>()
        };
        let mut rows: Vec<Vec<Rational>> = self.right_side.iter().map(row).collect();
        for (place, &unknown) in kept.iter().enumerate() {
            self.columns[unknown].iter().for_each(|(row, entry)| rows[*row][place] += entry);
        }
        for (column, value) in self.columns.iter().zip(start) {
            for (row, entry) in column {
                rows[*row][kept.len()] -= Rational::from(entry * value);
            }
        }
        System { rows, unknowns: kept.len() }
    }

    pub fn dense(&self) -> System {
        self.remaining(&Vec::from_iter(0..self.columns.len()), &[])
    }

    /// The basic unknowns of [`System::echelon`]. Only the combinations of the rows are kept.
    pub fn basis(&self, preference: &[usize]) -> Vec<usize> {
        let count = self.right_side.len();
        let unit =
            |index| (0..=count).map(|other| Rational::from(u8::from(other == index))).collect();
        let mut unused: Vec<Vec<Rational>> = (0..count).map(unit).collect();
        let (mut basic, mut product) = (Vec::new(), Rational::new());
        for &column in preference {
            for combination in &mut unused {
                combination[count].assign(0);
                for (row, entry) in &self.columns[column] {
                    if combination[*row] != 0 {
                        product.assign(&combination[*row] * entry);
                        combination[count] += &product;
                    }
                }
            }
            if let Some(row) = unused.iter().position(|combination| combination[count] != 0) {
                pivot(&mut unused, row, count);
                unused.swap_remove(row);
                basic.push(column);
            }
        }
        basic
    }
}

pub(crate) struct Positive {
    pub unknowns: Vec<usize>,
    /// Combinations of the equations, to be taken in order. In each, the remaining unknowns have
    /// non-negative coefficients and sum to zero, so those with a positive one are zero.
    pub reasons: Vec<Vec<Rational>>,
}

impl Echelon {
    pub fn right_side(&self, row: usize) -> &Rational {
        &self.rows[row][self.unknowns]
    }

    /// The one in which only the basic unknowns are not zero.
    pub fn solution(&self) -> Vec<Rational> {
        let mut solution = vec![Rational::new(); self.unknowns];
        for (row, &unknown) in self.basic.iter().enumerate() {
            solution[unknown] = self.right_side(row).clone();
        }
        solution
    }

    pub fn combination(&self, row: usize) -> &[Rational] {
        &self.rows[row][self.unknowns + 1..]
    }

    /// Whether [`System::echelon`] would choose these basic unknowns for this preference.
    pub fn follows(&self, preference: &[usize]) -> bool {
        let mut found = 0;
        for &column in preference {
            if self.rows[found..].iter().any(|row| row[column] != 0) {
                if self.basic[found] != column {
                    return false;
                }
                found += 1;
            }
        }
        true
    }

    /// Dual simplex steps under Bland's rule, which cannot cycle. The error is a row that shows
    /// that no non-negative solution exists.
    fn make_nonnegative(&mut self, preference: &[usize]) -> Result<(), usize> {
        loop {
            let negative = (0..self.basic.len()).filter(|&row| *self.right_side(row) < 0);
            let rank = |row: &usize| preference.iter().position(|&j| j == self.basic[*row]);
            let Some(row) = negative.min_by_key(rank) else { return Ok(()) };
            let column = *preference.iter().find(|&&j| self.rows[row][j] < 0).ok_or(row)?;
            pivot(&mut self.rows, row, column);
            self.basic[row] = column;
        }
    }
}

/// The indices of `values`, largest value first.
pub(crate) fn descending(values: &[f64]) -> Vec<usize> {
    (0..values.len()).sorted_by(|&a, &b| values[b].total_cmp(&values[a])).collect()
}

#[inline]
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(entry, x)| *entry += factor * x);
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The largest size, where NaN counts as infinite.
pub(crate) fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values
        .fold(0.0, |size, value| if value.is_nan() { f64::INFINITY } else { value.abs().max(size) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn the_shortcuts_agree_with_the_elimination() {
        let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut alike = 0;
        for _ in 0..500 {
            let mut entry = |column| if column < 5 { rng.random_range(-2..6) / 2 } else { 0 };
            let rows = (0..3).map(|_| (0..6).map(|column| entry(column).into()).collect());
            let system = System { rows: rows.collect(), unknowns: 5 };
            let (first, mut second) = ([0, 1, 2, 3, 4], [0, 1, 2, 3, 4]);
            second[rng.random_range(0..4u8) as usize..].shuffle(&mut rng);
            let [a, b] = [first, second].map(|order| system.echelon(&order).unwrap());
            let column = |j: usize| system.rows.iter().map(move |row| row[j].clone());
            let columns = (0..5).map(|j| column(j).enumerate().collect()).collect();
            let sparse = SparseSystem { columns, right_side: column(5).collect() };
            assert_eq!(sparse.dense().rows, system.rows);
            assert_eq!(sparse.basis(&second), b.basic);
            assert_eq!(a.follows(&second), a.basic == b.basic);
            alike += usize::from(a.basic == b.basic);
        }
        assert!((100..400).contains(&alike), "{alike}");
    }
}
