//! Energies resolved to diagonal classes: all that a solver knows of a model's pairs.

use super::term::{DIAGONALS_PER_SITE, Term};
use super::{Energies, Energy, Link, Unit};
use crate::base::error::require;
use crate::base::number::nearest_f64;
use crate::base::option::SYMMETRY_OPTION;
use crate::model::{DiagonalClass, Pair};
use crate::problem::approximation::Level;
use crate::{Exact, Result, Symmetry};
use rug::Rational;
use std::collections::BTreeMap;
use std::sync::Arc;

impl Energies {
    /// The links of the cubic classes. They leave out what is given for one diagonal only.
    pub(crate) fn class_links(&self) -> &Arc<[Link]> {
        self.1[0].get_or_init(|| self.face_links().into())
    }

    pub(crate) fn links(&self, level: Level) -> Result<Arc<[Link]>> {
        require!(
            level == Level::General || self.is_isotropic(),
            "these energies differ between the diagonals, so they need {SYMMETRY_OPTION} none"
        );
        let ([_, tetrahedral, pairs], cubic) = (&*self.1, self.class_links());
        Ok(match level {
            Level::Edge => self.edge_links()?.into(),
            _ if level.symmetry() == Symmetry::Tetrahedral => {
                tetrahedral.get_or_init(|| self.tetrahedral_links(cubic).into()).clone()
            }
            Level::General => pairs.get_or_init(|| self.pair_links(cubic).into()).clone(),
            _ => cubic.clone(),
        })
    }

    fn link<'a>(
        &self,
        (rows, size): ([usize; 2], usize),
        parts: impl Iterator<Item = (&'a Energy, i32)>,
        scale: &Rational,
    ) -> Link {
        let (mut h, mut s) = (Rational::new(), Rational::new());
        for (energy, twelfths) in parts.filter(|(_, twelfths)| *twelfths != 0) {
            h += Rational::from(&energy.enthalpy.0 * twelfths);
            s += Rational::from(&energy.entropy.0 * twelfths);
        }
        let (h, s) = (h * scale, s * scale);
        // An energy that is given in kT grows with T, as −T·s does.
        let (h, s) = if self.0.unit == Unit::Thermal { (Rational::new(), -h) } else { (h, s) };
        let (enthalpy, entropy) = (nearest_f64(&h), nearest_f64(&s));
        Link { class: 0, rows, size, exact_enthalpy: h, exact_entropy: s, enthalpy, entropy }
    }

    /// A term that is on no diagonal, in the units of a link.
    fn whole(&self, term: &Term) -> Option<Link> {
        let energy = self.0.terms.get(term)?;
        Some(self.link(([0; 2], 0), [(energy, 1)].into_iter(), &self.0.unit.in_kelvin()))
    }

    /// G/RT and H/RT of a term that is given for each mole of oxide.
    pub(super) fn molar(&self, term: &Term, coldness: f64) -> Option<[f64; 2]> {
        let link = self.whole(term)?;
        Some([link.enthalpy * coldness - link.entropy, link.enthalpy * coldness])
    }

    /// G/RT and H/RT of a mole of SiO2 (0) or M2O (1), if the energies fix its reference state.
    pub(crate) fn reference(&self, oxide: usize, coldness: f64) -> Option<[f64; 2]> {
        self.molar(&Term::Reference(oxide), coldness)
    }

    /// The energy of a lattice cell in kT, and the enthalpy in it.
    pub(crate) fn cell_energy(&self, kelvin: Option<&Exact>) -> [Rational; 2] {
        let Some(link) = self.whole(&Term::Cell) else { return Default::default() };
        let enthalpy = kelvin.map_or(Rational::new(), |kelvin| link.exact_enthalpy / &kelvin.0);
        [enthalpy.clone() - link.exact_entropy, enthalpy]
    }

    /// One link for each diagonal class but the pair of vacancies.
    fn face_links(&self) -> Vec<Link> {
        let (model, terms) = (&self.0.model, &self.0.terms);
        let scale = self.0.unit.in_kelvin() / DIAGONALS_PER_SITE;
        // Most classes get the same parts of the same terms as others do.
        let mut known = BTreeMap::new();
        let link = |(index, class): (usize, &DiagonalClass)| {
            let (pair, shape) = (Term::Pair(index), (class.rows, class.members.len()));
            if let Some(energy) = terms.get(&pair) {
                let whole = [(energy, DIAGONALS_PER_SITE)].into_iter();
                return Link { class: index, ..self.link(shape, whole, &scale) };
            }
            let common = || terms.range(..Term::Pair(0));
            let parts: Vec<i32> = common().map(|(term, _)| term.twelfths(model, index)).collect();
            let alike = known.entry(parts).or_insert_with_key(|parts| {
                let energies = common().map(|(_, energy)| energy);
                self.link(shape, energies.zip(parts.iter().copied()), &scale)
            });
            Link { class: index, rows: shape.0, size: shape.1, ..alike.clone() }
        };
        model.diagonal_classes().iter().enumerate().skip(1).map(link).collect()
    }

    /// One link for each diagonal class under T_d, with the energy of the cubic class.
    fn tetrahedral_links(&self, cubic: &[Link]) -> Vec<Link> {
        let orbits = self.model().orbits(Symmetry::Tetrahedral);
        let classes = orbits.diagonal_classes().iter().zip(self.model().diagonal_parents(orbits));
        let link = |(class, parent): (&DiagonalClass, usize)| Link {
            rows: class.rows,
            size: class.members.len(),
            ..cubic[parent - 1].clone()
        };
        classes.skip(1).map(link).collect()
    }

    /// Eq. (68): one link for each of [`Model::pairs`](crate::Model::pairs).
    fn pair_links(&self, cubic: &[Link]) -> Vec<Link> {
        let (model, terms, unit) = (self.model(), &self.0.terms, self.0.unit.in_kelvin());
        let scale = unit.clone() / DIAGONALS_PER_SITE;
        let additions: Vec<_> = terms
            .iter()
            .filter_map(|(term, energy)| match term {
                Term::Along(diagonal, term) => Some((*diagonal, term, energy)),
                _ => None,
            })
            .collect();
        let link = |Pair { diagonal, ends, class }: Pair| {
            if let Some(whole) = terms.get(&Term::Entry(diagonal, ends)) {
                return Link { class, ..self.link((ends, 1), [(whole, 1)].into_iter(), &unit) };
            }
            let on_diagonal = additions.iter().filter(|(along, ..)| *along == diagonal);
            let mut link = self.link(
                (ends, 1),
                on_diagonal.map(|(_, term, energy)| (*energy, term.twelfths(model, class))),
                &scale,
            );
            link.exact_enthalpy += &cubic[class - 1].exact_enthalpy;
            link.exact_entropy += &cubic[class - 1].exact_entropy;
            let (enthalpy, entropy) =
                (nearest_f64(&link.exact_enthalpy), nearest_f64(&link.exact_entropy));
            Link { class, enthalpy, entropy, ..link }
        };
        model.pairs().into_iter().map(link).collect()
    }

    /// At the edge level no diagonal is constrained. Linking every two occupied rows makes the
    /// ends independent, and 6·H(pair) − 11·H(site) is then that level's one site entropy.
    fn edge_links(&self) -> Result<Vec<Link>> {
        let (model, terms) = (&self.0.model, &self.0.terms);
        for (term, energy) in terms.iter().filter(|(term, _)| {
            !matches!(term, Term::Cell | Term::Site(_) | Term::Reference(_) | Term::Excess(_))
        }) {
            let (table, key) = term.name(model);
            require!(
                *energy == Energy::default() && table != "pair",
                "the edge approximation has no diagonals, so it takes [site] energies only, \
                 not `{key}` in [{table}]"
            );
        }
        let (rows, scale) = (model.rows(), self.0.unit.in_kelvin() / DIAGONALS_PER_SITE);
        let link = |[a, b]: [usize; 2]| {
            let size = rows[a].size * rows[b].size * if a == b { 1 } else { 2 };
            let site = |row: usize| Some((terms.get(&Term::Site(rows[row].class))?, 1));
            self.link(([a, b], size), [a, b].into_iter().filter_map(site), &scale)
        };
        Ok((1..rows.len()).flat_map(|a| (a..rows.len()).map(move |b| [a, b])).map(link).collect())
    }
}
