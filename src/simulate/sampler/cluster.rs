//! Sites that one move changes together: those around a shared ligand, or a whole molecule.

use super::torus::{DIRECTIONS, Torus, opposite, step};
use crate::model::lattice::{Vector, difference};

pub(crate) const MOST_MEMBERS: usize = 48;

#[derive(Clone)]
pub(crate) struct Member {
    /// An earlier member, and the direction from it to this one. The first member has none.
    reached: Option<(usize, usize)>,
    /// The ligand, or one of the molecule's, as this site sees it.
    pub slot: usize,
    /// By core: the core after the move, if the move is possible.
    pub toggled: Vec<Option<usize>>,
    /// The directions in which other members lie, as bits.
    pub inside: u32,
    /// The direction to each earlier member that is a diagonal neighbour, and its number.
    pub earlier: Vec<(usize, usize)>,
}

impl Member {
    /// Where it is, from the sites of the members before it.
    pub fn site(&self, torus: &Torus, anchor: usize, earlier: &[usize]) -> usize {
        self.reached.map_or(anchor, |(from, direction)| torus.diagonal(earlier[from], direction))
    }
}

#[derive(Clone)]
pub(crate) struct Cluster {
    pub members: Vec<Member>,
    /// The largest distance between two of them along an axis.
    pub span: usize,
    /// Of a single ligand: the mean of the hands that the members see.
    pub hand: f64,
}

impl Cluster {
    /// From each member's place, `slot` and `toggled`. Each but the first is next to an earlier one.
    pub fn new(sites: Vec<(Vector, usize, Vec<Option<usize>>)>) -> Self {
        let places: Vec<Vector> = sites.iter().map(|site| site.0).collect();
        let member = |(index, (place, slot, toggled)): (usize, (Vector, _, _))| {
            let toward = |(other, to): (usize, &Vector)| {
                let direction = (0..DIRECTIONS).find(|&way| step(way) == difference(*to, place))?;
                Some((direction, other))
            };
            let neighbours = places.iter().enumerate().filter_map(toward);
            let earlier: Vec<_> = neighbours.clone().filter(|(_, other)| *other < index).collect();
            Member {
                reached: earlier.first().map(|&(direction, other)| (other, opposite(direction))),
                slot,
                toggled,
                inside: neighbours.map(|(direction, _)| 1 << direction).sum(),
                earlier,
            }
        };
        let distances = places.iter().flat_map(|a| places.iter().flat_map(|b| difference(*a, *b)));
        Self {
            span: distances.max().unwrap_or(0) as usize,
            members: sites.into_iter().enumerate().map(member).collect(),
            hand: 0.0,
        }
    }

    /// Fills in the site of each member.
    pub fn sites(&self, torus: &Torus, anchor: usize, sites: &mut [usize; MOST_MEMBERS]) {
        for (index, member) in self.members.iter().enumerate() {
            sites[index] = member.site(torus, anchor, sites);
        }
    }
}
