//! Any state of the face level as a point of Eq. (74): its full PMFs, and its symmetry.

use super::point::{Pmfs, Point};
use super::search::ALIKE;
use crate::Model;
use crate::level::state::{LevelMinimum, State};
use crate::model::lattice::{FACE_DIAGONALS, Isometry, point_group_name, reversed};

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
        self.general().filter(|_| self.problem.fixed_theta.is_none())?.is_saddle()
    }

    /// The Schoenflies symbol and the order of the group that leaves the PMFs as they are.
    pub fn symmetry_group(&self) -> Option<(&'static str, usize)> {
        let group = stabilizer(self.problem.model(), &self.pmfs()?);
        Some((point_group_name(&group), group.len()))
    }
}
