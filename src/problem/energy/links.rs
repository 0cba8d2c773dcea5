//! Energies resolved to diagonal classes: all that a solver knows of a model's pairs.

use super::term::{DIAGONALS_PER_SITE, Term};
use super::{Energies, Energy, Link, Unit};
use crate::base::error::require;
use crate::base::message::message;
use crate::base::number::nearest_f64;
use crate::base::option::OptionName;
use crate::model::{DiagonalClass, Pair};
use crate::problem::approximation::Level;
use crate::{Exact, Result, Symmetry};
use rug::Rational;
use std::collections::BTreeMap;
use std::sync::Arc;

impl Link {
    /// On no pairs yet.
    fn new([h, s]: [Rational; 2]) -> Self {
        let (enthalpy, entropy, exact) = (nearest_f64(&h), nearest_f64(&s), Arc::new([h, s]));
        Self { class: 0, rows: [0; 2], size: 1, log_size: 0.0, enthalpy, entropy, exact }
    }

    /// Without a temperature, all energies are given in kT, and so h is 0.
    pub fn in_kt(&self, kelvin: Option<&Exact>) -> Rational {
        let [h, s] = &*self.exact;
        kelvin.map_or(Rational::new(), |kelvin| Rational::from(h / &kelvin.0)) - s
    }

    /// The same energy on this many pairs between these rows.
    fn on(&self, rows: [usize; 2], size: usize) -> Self {
        Self { rows, size, log_size: (size as f64).ln(), ..self.clone() }
    }
}

impl Energies {
    /// The links of the cubic classes. They leave out what is given for one diagonal only.
    pub(crate) fn class_links(&self) -> &Arc<[Link]> {
        self.link_cache[0].get_or_init(|| self.face_links().into())
    }

    pub(crate) fn links(&self, level: Level) -> Result<Arc<[Link]>> {
        require!(
            level == Level::General || self.is_isotropic(),
            message!(
                "these energies differ between the diagonals, so they need ",
                OptionName::Symmetry,
                " none"
            )
        );
        let ([_, tetrahedral, pairs], cubic) = (&*self.link_cache, self.class_links());
        Ok(match level {
            Level::Edge => self.edge_links()?.into(),
            _ if level.symmetry() == Symmetry::Tetrahedral => {
                tetrahedral.get_or_init(|| self.tetrahedral_links(cubic).into()).clone()
            }
            Level::General => pairs.get_or_init(|| self.pair_links(cubic).into()).clone(),
            _ => cubic.clone(),
        })
    }

    /// h/k and s/k of these twelfths of energies.
    fn sum<'a>(&self, parts: impl IntoIterator<Item = (&'a Energy, i32)>) -> [Rational; 2] {
        let (mut h, mut s) = (Rational::new(), Rational::new());
        for (energy, twelfths) in parts.into_iter().filter(|(_, twelfths)| *twelfths != 0) {
            h += Rational::from(&energy.enthalpy.0 * twelfths);
            s += Rational::from(&energy.entropy.0 * twelfths);
        }
        let scale = self.unit().twelfth_in_kelvin();
        // An energy that is given in kT grows with T, as −T·s does.
        if self.unit() == Unit::Thermal {
            [Rational::new(), -h * scale]
        } else {
            [h * scale, s * scale]
        }
    }

    fn in_full(&self, energy: &Energy) -> Link {
        Link::new(self.sum([(energy, DIAGONALS_PER_SITE)]))
    }

    /// A term in full, as the energy of a link.
    pub(crate) fn whole(&self, term: &Term) -> Option<Link> {
        Some(self.in_full(self.terms().get(term)?))
    }

    /// The energy of a lattice cell in kT, and the enthalpy in it.
    pub(crate) fn cell_energy(&self, kelvin: Option<&Exact>) -> [Rational; 2] {
        let Some(link) = self.whole(&Term::Cell) else { return Default::default() };
        let enthalpy = kelvin.map_or(Rational::new(), |kelvin| link.exact[0].clone() / &kelvin.0);
        [enthalpy.clone() - &link.exact[1], enthalpy]
    }

    /// One link for each diagonal class but the pair of vacancies.
    fn face_links(&self) -> Vec<Link> {
        let (model, terms) = (self.model(), self.terms());
        let common = || terms.range(..Term::Pair(0));
        // Most classes get the same energy, or the same parts of the same terms, as others do.
        let (mut by_energy, mut by_parts) = (BTreeMap::new(), BTreeMap::new());
        let link = |(index, class): (usize, &DiagonalClass)| {
            let given = match terms.get(&Term::Pair(index)) {
                Some(energy) => by_energy.entry(energy).or_insert_with(|| self.in_full(energy)),
                None => {
                    let parts = common().map(|(term, _)| term.twelfths(model, index)).collect();
                    let energies = common().map(|(_, energy)| energy);
                    let summed =
                        |parts: &Vec<i32>| Link::new(self.sum(energies.zip(parts.clone())));
                    by_parts.entry(parts).or_insert_with_key(summed)
                }
            };
            Link { class: index, ..given.on(class.rows, class.members.len()) }
        };
        model.diagonal_classes().iter().enumerate().skip(1).map(link).collect()
    }

    /// One link for each diagonal class under T_d, with the energy of the cubic class.
    fn tetrahedral_links(&self, cubic: &[Link]) -> Vec<Link> {
        let orbits = self.model().orbits(Symmetry::Tetrahedral);
        let classes = orbits.diagonal_classes().iter().zip(self.model().diagonal_parents(orbits));
        let link = |(class, parent): (&DiagonalClass, usize)| {
            debug_assert_eq!(cubic[parent - 1].class, parent);
            cubic[parent - 1].on(class.rows, class.members.len())
        };
        classes.skip(1).map(link).collect()
    }

    /// Eq. (68): one link for each of [`Model::pairs`](crate::Model::pairs).
    fn pair_links(&self, cubic: &[Link]) -> Vec<Link> {
        let model = self.model();
        let additions =
            self.terms().range(Term::Along(0, Term::Cell.into())..Term::Entry(0, [0; 2]));
        let link = |Pair { diagonal, ends, class }: Pair| {
            let addition = |(term, energy): (&Term, _)| match term {
                Term::Along(along, term) if *along == diagonal => {
                    Some((energy, term.twelfths(model, class)))
                }
                _ => None,
            };
            let link = self.whole(&Term::Entry(diagonal, ends)).unwrap_or_else(|| {
                let [h, s] = self.sum(additions.clone().filter_map(addition));
                let isotropic = &cubic[class - 1].exact;
                Link::new([h + &isotropic[0], s + &isotropic[1]])
            });
            Link { class, rows: ends, ..link }
        };
        model.pairs().map(link).collect()
    }

    /// At the edge level no diagonal is constrained. Linking every two occupied rows makes the
    /// ends independent, and 6·H(pair) − 11·H(site) is then that level's one site entropy.
    fn edge_links(&self) -> Result<Vec<Link>> {
        let (model, terms) = (self.model(), self.terms());
        for (term, energy) in terms {
            let (table, key) = term.name(model);
            let is_on_diagonals =
                ["contact", "shared"].contains(&table) && *energy != Energy::default();
            require!(
                !is_on_diagonals && table != "pair",
                "the edge approximation has no diagonals, so it takes [site] energies only, \
                 not `{key}` in [{table}]"
            );
        }
        let rows = model.rows();
        let link = |[a, b]: [usize; 2]| {
            let size = rows[a].size * rows[b].size * if a == b { 1 } else { 2 };
            let site = |row: usize| Some((terms.get(&Term::Site(rows[row].class))?, 1));
            Link::new(self.sum([a, b].into_iter().filter_map(site))).on([a, b], size)
        };
        Ok((1..rows.len()).flat_map(|a| (a..rows.len()).map(move |b| [a, b])).map(link).collect())
    }
}
