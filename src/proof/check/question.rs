//! The problem as it was asked: section 9 of `docs/certificate-format.md`.

use super::format::{GivenEnergy, PairEnergy, Physical, Question};
use super::theorem::ensure;
use crate::base::error::{excerpt, require};
use crate::problem::energy::term::Term;
use crate::problem::energy::{Energy, Parameters, Unit};
use crate::problem::reduced_pressure_of;
use crate::{Composition, Energies, Exact, Model, Problem, Result};
use rug::Rational;
use std::collections::BTreeMap;

impl Physical {
    fn reduced_pressure(&self) -> Result<Exact> {
        let Self { kelvin, pascal, cell_volume_m3: volume } = self;
        let are_positive = [kelvin, pascal, volume].iter().all(|value| value.0 > 0);
        require!(are_positive, "T, P and the cell's volume must be positive");
        Ok(reduced_pressure_of(kelvin, pascal, volume))
    }
}

impl Question {
    /// It leaves out the energies of the pure oxides and the excess, which are no part of g.
    pub fn of(problem: &Problem) -> Self {
        let (energies, model) = (&problem.energies, problem.model());
        let physical = problem.physical().zip(energies.cell_volume());
        let mut question = Self {
            x: problem.silica_fraction(),
            physical: physical.map(|((kelvin, pascal), volume)| Physical {
                kelvin: kelvin.clone(),
                pascal: pascal.clone(),
                cell_volume_m3: volume.clone(),
            }),
            unit: energies.unit().name().into(),
            cell_energy: None,
            site: BTreeMap::new(),
            contact: BTreeMap::new(),
            shared: BTreeMap::new(),
            pair: Vec::new(),
        };
        for (term, Energy { enthalpy, entropy }) in energies.terms() {
            let s = Some(entropy.clone()).filter(|s| s.0 != 0);
            let energy = GivenEnergy { h: enthalpy.clone(), s };
            let named = |energy| [(term.name(model).1, energy)];
            match term {
                Term::Cell => question.cell_energy = Some(energy),
                Term::Site(_) => question.site.extend(named(energy)),
                Term::Contact(_) => question.contact.extend(named(energy)),
                Term::Shared(_) => question.shared.extend(named(energy)),
                Term::Pair(class) => {
                    let ends = model.ends(*class).map(String::from);
                    question.pair.push(PairEnergy { ends, energy });
                }
                _ => {}
            }
        }
        question
    }

    /// The tables whose keys the model names.
    pub fn tables(&self) -> [(&'static str, &BTreeMap<String, GivenEnergy>); 3] {
        [("site", &self.site), ("contact", &self.contact), ("shared", &self.shared)]
    }

    fn energies(&self, model: &Model) -> Result<Energies> {
        let unit = Unit::named(&self.unit)?;
        require!(unit == Unit::Thermal || self.physical.is_some(), "this unit needs `physical`");
        let mut given = Vec::from_iter(self.cell_energy.iter().map(|energy| (Term::Cell, energy)));
        for (table, entries) in self.tables() {
            for (key, energy) in entries {
                let term = Term::parse(model, table, key)?;
                let (_, name) = term.name(model);
                require!(name == *key, "`{}` must be written `{name}`", excerpt(key));
                given.push((term, energy));
            }
        }
        for PairEnergy { ends: [near, far], energy } in &self.pair {
            let class = model.diagonal_class(near, far)?;
            require!(class > 0, "the pair of vacancies takes no value");
            given.push((Term::Pair(class), energy));
        }

        let mut terms = BTreeMap::new();
        for (term, GivenEnergy { h, s }) in given {
            require!(unit != Unit::Thermal || s.is_none(), "an energy in kT has no `s`");
            let energy = Energy { enthalpy: h.clone(), entropy: s.clone().unwrap_or_default() };
            let is_new = terms.insert(term.clone(), energy).is_none();
            require!(is_new, "the class of `{}` is listed twice", term.name(model).1);
        }
        Ok(Parameters { unit, terms, ..Energies::zero(model).parameters() }.into())
    }

    /// The reduced problem, which has these energies by cubic diagonal class, must follow exactly.
    pub(super) fn confirm(&self, reduced: &Problem, by_class: &[Rational]) -> Result<()> {
        let energies = self.energies(reduced.model())?;
        let k = self.physical.as_ref().map(Physical::reduced_pressure).transpose()?;
        if let Some(x) = &self.x {
            let follows = Composition::silica_fraction(x)? == *reduced.composition();
            ensure(follows, "the composition does not follow from the question")?;
        }
        if let Some(k) = &k {
            ensure(k == reduced.reduced_pressure(), "K does not follow from the question")?;
        }
        let kelvin = self.physical.as_ref().map(|given| &given.kelvin);
        let [cell, _] = energies.cell_energy(kelvin);
        let in_kt = energies.class_links().iter().map(|link| link.in_kt(kelvin));
        let follow = cell == reduced.exact_cell_energy().unwrap_or_default().0
            && in_kt.zip(&by_class[1..]).all(|(derived, stated)| derived == *stated);
        ensure(follow, "the energies do not follow from the question")
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{assert_refused, stored, verify};
    use super::*;
    use serde_json::json;

    #[test]
    fn a_question_that_gives_another_problem_is_refused() {
        let original = stored("question");
        let pair = |near: &str| json!({"ends": [near, "0"], "h": "1"});
        for (path, value, reason) in [
            ("x", json!("0.56"), "the composition does not follow"),
            ("physical/P_Pa", json!("1e5"), "K does not follow"),
            ("physical/P_Pa", json!("0"), "must be positive"),
            ("unit", json!("J/mol"), "the energies do not follow"),
            ("unit", json!("kT"), "has no `s`"),
            ("site/Si-O-M_125/s", json!("0.002"), "the energies do not follow"),
            ("contact", json!({}), "the energies do not follow"),
            ("shared", json!({"NBO-BO": {"h": "-2.5"}}), "must be written `BO-NBO`"),
            ("pair", json!([pair("M+x.M+y")]), "the energies do not follow"),
            ("pair", json!([pair("M+x.M+y"), pair("M+y.M+x")]), "listed twice"),
            ("pair", json!([pair("0")]), "takes no value"),
        ] {
            assert_refused(&original, &format!("/problem/question/{path}"), value, reason);
        }
        let mut file = original.clone();
        file["problem"]["question"]["cell_energy"] = json!({"h": "1"});
        assert!(verify(&file).unwrap_err().to_string().contains("the energies do not follow"));
        file["problem"]["question"].as_object_mut().unwrap().remove("physical");
        assert!(verify(&file).unwrap_err().to_string().contains("needs `physical`"));
    }

    #[test]
    fn it_records_each_table_as_it_was_given() {
        let text = "unit = 'eV'\ncell_volume_m3 = 6e-30\ncell_energy = { h = 0.1, s = -1e-5 }\n\
                    site.M-O-M_90 = -2.5\ncontact.all = 0.3\nshared.NBO-BO = '1/3'\n\
                    reference.M2O = 7\npair = [{ ends = ['0', 'M+x.M-x'], energy = 0.2 }]";
        let problem = Problem::silicate().energies_text(text).x("0.55").temperature(1473);
        let asked = json!({
            "x": "0.55",
            "physical": {"T_K": "1473", "P_Pa": "101325", "cell_volume_m3": "6e-30"},
            "unit": "eV",
            "cell_energy": {"h": "0.1", "s": "-0.00001"},
            "site": {"M-O-M_90": {"h": "-2.5"}},
            "contact": {"all": {"h": "0.3"}},
            "shared": {"BO-NBO": {"h": "1/3"}},
            "pair": [{"ends": ["0", "M+x.M-x"], "h": "0.2"}],
        });
        assert_eq!(json!(Question::of(&problem.build().unwrap())), asked);
    }
}
