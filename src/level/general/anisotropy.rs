//! Any state of the face level as a point of Eq. (74): its PMFs, its symmetry and its stability.

use super::hessian::{Hessian, Transport};
use super::newton::Linearization;
use super::point::{Pmfs, Point};
use super::search::ALIKE;
use crate::level::face::descent::FeasiblePoint;
use crate::level::minimize::newton::{FLAT, LEAST_DAMPING};
use crate::level::state::{LevelMinimum, State};
use crate::model::lattice::{FACE_DIAGONALS, Isometry, MAIN_DIAGONAL, point_group_name, reversed};
use crate::{Model, Problem};

/// The isometries that leave the PMFs as they are.
fn stabilizer(model: &Model, Pmfs { site, diagonals }: &Pmfs) -> Vec<Isometry> {
    let (count, tolerance) = (site.len(), ALIKE * (1.0 - site[0]));
    let keeps = |g: &Isometry, images: &[usize]| {
        FACE_DIAGONALS.iter().zip(diagonals).all(|((_, step), matrix)| {
            let image = g.apply(*step);
            let is_image = |(_, other): &(_, _)| [image, reversed(image)].contains(other);
            let target = FACE_DIAGONALS.iter().position(is_image).expect("diagonals are alike");
            let [down, across] =
                if FACE_DIAGONALS[target].1 == image { [count, 1] } else { [1, count] };
            let at = |entry: usize| {
                diagonals[target][images[entry / count] * down + images[entry % count] * across]
            };
            (1..count * count).all(|entry| (matrix[entry] - at(entry)).abs() <= tolerance)
        })
    };
    let all = model.sites().group.iter().zip(&model.sites().images);
    all.filter(|(g, images)| keeps(g, images)).map(|(g, _)| *g).collect()
}

impl Point {
    fn hessian(&self) -> Option<Hessian> {
        Some(Linearization::new(self, &self.excesses(), LEAST_DAMPING)?.hessian)
    }

    /// Whether g falls along some direction to second order; `None` if that cannot be computed.
    pub(super) fn is_saddle(&self) -> Option<bool> {
        Some(self.hessian()?.factored(FLAT).is_none())
    }
}

/// The state's own group carries each diagonal into the main one, so the pairs of that one suffice.
fn symmetric_hessian(problem: &Problem, state: &FeasiblePoint) -> Option<Hessian> {
    let point = Point::with_pairs_on(1, problem, problem.orbits(), state)?;
    let excess = [0, 1].map(|end| point.excess(0, end));
    let of_main = Transport::new(&point, 0, &excess, LEAST_DAMPING)?.hessian();
    let graph = &point.graph;
    let carried = FACE_DIAGONALS.map(|(_, step)| {
        let images = problem.orbits().sites().carrier(step, MAIN_DIAGONAL);
        Vec::from_iter((0..graph.nodes()).map(|node| graph.node(images[graph.state(node)])))
    });
    Hessian::new(&point, LEAST_DAMPING, |diagonal, a, b| {
        of_main[(carried[diagonal][a], carried[diagonal][b])]
    })
}

impl State {
    fn general(&self) -> Option<Point> {
        let problem = self.problem();
        match &*self.minimum {
            LevelMinimum::General(point) => Some(point.clone()),
            LevelMinimum::Face(point) if problem.level.is_of_the_paper() => {
                Point::from_symmetric(problem, problem.orbits(), point)
            }
            _ => None,
        }
    }

    /// The site PMF and all six diagonal PMFs, at the face level.
    pub fn pmfs(&self) -> Option<Pmfs> {
        self.general().map(|point| point.pmfs())
    }

    /// Whether the Hessian of Eq. (74) has a negative direction here, so that a state of lower
    /// symmetry nearby has a lower g. `None` unless this is the face level, with θ free.
    pub fn is_anisotropic_saddle(&self) -> Option<bool> {
        let problem = self.problem();
        match &*self.minimum {
            _ if problem.fixed_theta.is_some() => None,
            LevelMinimum::General(point) => point.is_saddle(),
            LevelMinimum::Face(point) if problem.level.is_of_the_paper() => {
                Some(symmetric_hessian(problem, point)?.factored(FLAT).is_none())
            }
            _ => None,
        }
    }

    /// The Schoenflies symbol and the order of the group that leaves the PMFs as they are.
    pub fn symmetry_group(&self) -> Option<(&'static str, usize)> {
        let group = stabilizer(self.problem.model(), &self.pmfs()?);
        Some((point_group_name(&group), group.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Symmetry;
    use crate::level::solve::solve;
    use crate::problem::examples::simple_problem;
    use itertools::Itertools;

    fn curvatures(hessian: Hessian) -> Vec<f64> {
        hessian.whole.symmetric_eigenvalues().iter().copied().sorted_by(f64::total_cmp).collect()
    }

    #[test]
    fn one_diagonal_gives_the_hessian_of_all_six() {
        let cases = [["0", "1e-3"], ["0.3", "1e-4"], ["0.6", "1e-3"], ["0.8", "3"], ["1", "1e-3"]];
        let symmetries = [Symmetry::Cubic, Symmetry::Tetrahedral];
        for ([x, k], symmetry) in itertools::iproduct!(cases, symmetries) {
            let problem = simple_problem(["-3", "0.6", x, k]).unwrap();
            for state in solve(&problem.with_symmetry(symmetry).unwrap()).unwrap().minima() {
                let LevelMinimum::Face(point) = &*state.minimum else { panic!("{state:?}") };
                let of_one = curvatures(symmetric_hessian(state.problem(), point).unwrap());
                let of_six = curvatures(state.general().unwrap().hessian().unwrap());
                for (one, six) in itertools::zip_eq(of_one, of_six) {
                    approx::assert_relative_eq!(one, six, epsilon = FLAT, max_relative = FLAT);
                }
            }
        }
    }
}
