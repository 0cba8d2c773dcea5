//! The terms that add up to the energy of a diagonal class.

use crate::base::error::{excerpt, require, unknown};
use crate::problem::silicate::oxides::OXIDES;
use crate::{Model, Result};

/// Each site lies on twelve diagonals, Eq. (72).
pub(crate) const DIAGONALS_PER_SITE: i32 = 12;

/// The kinds of the two ends, in ascending order, or `None` for all.
type Kinds = Option<[String; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    /// On every lattice cell, filled or not. It is on no diagonal, and adds to K.
    Cell,
    Site(usize),
    /// On occupied diagonals whose ends share no ligand.
    Contact(Kinds),
    /// On occupied diagonals whose ends share a ligand.
    Shared(Kinds),
    /// The Gibbs energy of a pure liquid oxide, by index in [`OXIDES`]. It is on no diagonal.
    Reference(usize),
    /// The factor of xᵐ(1 − x) in the excess Gibbs energy of a mole of oxide. It is on no diagonal.
    Excess(i32),
    /// The whole energy of one diagonal class.
    Pair(usize),
    /// A contact or shared energy that is added on one of the six diagonals only.
    Along(usize, Box<Term>),
    /// The whole energy of one pair on one diagonal: an entry of a matrix of Eq. (68).
    Entry(usize, [usize; 2]),
}

pub(crate) const CELL_ENERGY: &str = "cell_energy";
pub(crate) const TABLES: [&str; 5] = ["site", "contact", "shared", "reference", "excess"];
const EXCESS_POWERS: std::ops::RangeInclusive<i32> = 1..=99;

fn parse_kinds(model: &Model, key: &str) -> Result<Kinds> {
    if key.eq_ignore_ascii_case("all") {
        return Ok(None);
    }
    let kinds = || model.site_classes().iter().filter_map(|class| class.kind.clone());
    let pairs = || kinds().flat_map(|a| kinds().map(move |b| [a.clone(), b]));
    let mut pair = pairs().find(|pair| pair.join("-") == key).ok_or_else(|| {
        unknown("key", key, pairs().map(|pair| pair.join("-")).chain(["all".into()]))
    })?;
    pair.sort();
    Ok(Some(pair))
}

impl Term {
    /// The term that `key` names in the energy file's table of this name.
    pub fn parse(model: &Model, table: &str, key: &str) -> Result<Self> {
        match table {
            "site" => model.site_class(key).map(Self::Site),
            "contact" => parse_kinds(model, key).map(Self::Contact),
            "shared" => parse_kinds(model, key).map(Self::Shared),
            "reference" => {
                let oxide = OXIDES.iter().position(|oxide| oxide.eq_ignore_ascii_case(key));
                oxide.map(Self::Reference).ok_or_else(|| unknown("oxide", key, OXIDES))
            }
            "excess" => {
                require!(model.is_binary_silicate(), "[excess] needs a binary silicate model");
                let (power, key) = (key.parse().unwrap_or(0), excerpt(key));
                require!(
                    EXCESS_POWERS.contains(&power),
                    "a key of [excess] is the power m of xᵐ(1 − x), from 1 to 99, not `{key}`"
                );
                Ok(Self::Excess(power))
            }
            _ => Err(unknown("table", table, TABLES)),
        }
    }

    /// The table and the key that name the term.
    pub fn name(&self, model: &Model) -> (&'static str, String) {
        let key = |kinds: &Kinds| kinds.as_ref().map_or("all".into(), |pair| pair.join("-"));
        match self {
            Self::Cell => ("", CELL_ENERGY.into()),
            Self::Site(class) => ("site", model.site_classes()[*class].name.clone()),
            Self::Contact(kinds) => ("contact", key(kinds)),
            Self::Shared(kinds) => ("shared", key(kinds)),
            Self::Reference(oxide) => ("reference", OXIDES[*oxide].into()),
            Self::Excess(power) => ("excess", power.to_string()),
            Self::Pair(class) => ("pair", model.diagonal_name(*class)),
            Self::Along(_, term) => term.name(model),
            Self::Entry(_, ends) => ("pair", model.pair_name(*ends)),
        }
    }

    pub fn is_anisotropic(&self) -> bool {
        matches!(self, Self::Along(..) | Self::Entry(..))
    }

    /// How many twelfths of the term a diagonal class gets, Eq. (126).
    pub fn twelfths(&self, model: &Model, index: usize) -> i32 {
        let class = &model.diagonal_classes()[index];
        let ends = model.end_classes(index);
        let applies = |kinds: &Kinds, overlapping: bool| {
            let mut found = ends.map(|end| model.site_classes()[end].kind.as_ref());
            found.sort();
            !class.has_vacancy()
                && class.overlapping == overlapping
                && kinds.as_ref().is_none_or(|wanted| wanted.each_ref().map(Some) == found)
        };
        match self {
            Self::Site(site) => ends.iter().filter(|end| *end == site).count() as i32,
            Self::Contact(kinds) => DIAGONALS_PER_SITE * i32::from(applies(kinds, false)),
            Self::Shared(kinds) => DIAGONALS_PER_SITE * i32::from(applies(kinds, true)),
            Self::Cell | Self::Reference(_) | Self::Excess(_) => 0,
            Self::Along(..) | Self::Entry(..) => 0,
            Self::Pair(pair) => DIAGONALS_PER_SITE * i32::from(*pair == index),
        }
    }
}
