//! One standard deviation of each calibrated result: the parameters' covariance, carried through
//! its exact gradient, and the scatter between laboratories.

use super::local::Jet;
use super::parameter::{Parameter, in_kelvin};
use super::prediction::{Place, Plan, melt};
use super::{Measurement, Quantity};
use crate::base::error::index_of;
use crate::base::linear::add_multiple;
use crate::base::record::{Named, Record, fields};
use crate::problem::energy::Uncertainty;
use crate::thermo::withheld::{Property, is_at_fitted_level};
use crate::thermo::{Analysis, columns};
use crate::{Caveat, Energies, Problem, Result};
use nalgebra::DVector;
use std::collections::BTreeMap;
use std::f64::consts::LN_10;

/// The properties that can have a standard deviation.
const DEVIATED: [Property; 7] = [
    Property::Density,
    Property::SilicaActivity,
    Property::MetalOxideActivity,
    Property::GibbsEnergy,
    Property::Enthalpy,
    Property::Entropy,
    Property::Tetrahedra,
];

/// The columns that have a standard deviation in this problem's results, within the fitted range.
pub(crate) fn deviated_columns(problem: &Problem) -> Vec<String> {
    let calibration = problem.energies.calibration();
    let is_as_fitted = problem.physical().is_some() && is_at_fitted_level(problem);
    if calibration.uncertainty.is_none() || !is_as_fitted {
        return Vec::new();
    }
    // A stored refit can vouch for quantities of its start, without their scatter.
    let mut data = calibration.measured();
    data.retain(|key| calibration.quantities().contains(key));
    let deviated =
        DEVIATED.into_iter().filter(|property| property.follows_from(&data, calibration));
    let mut keys = Vec::from_iter(deviated.flat_map(Property::keys).copied());
    keys.retain(|key| *key != "qn_pair_estimate");
    let mut all = columns::of_level(problem.model(), problem.level, true);
    all.retain(|column| keys.contains(&columns::key_of(column).as_str()));
    all
}

/// The stored numbers, for the energies that they came with.
struct Propagation<'a> {
    energies: &'a Energies,
    stored: &'a Uncertainty,
    parameters: Vec<Parameter>,
}

fn place(analysis: &Analysis) -> Option<Place> {
    let problem = analysis.state.problem();
    let (x, (kelvin, pascal)) = (problem.silica_fraction()?, problem.physical()?);
    Some([x, kelvin.clone(), pascal.clone()])
}

/// What must be predicted there.
fn needed(analysis: &Analysis, columns: &[String]) -> Vec<Quantity> {
    let has = |key: &str| columns.iter().any(|column| column == key);
    let is_mixture = analysis.state.problem().silica_fraction().is_some_and(|x| x.0 > 0 && x.0 < 1);
    let is_needed = |quantity: &Quantity| match quantity {
        Quantity::Density => true,
        _ if quantity.bridges().is_some() => has(quantity.key()) && analysis.state.qn().is_some(),
        _ => has(quantity.key()) && is_mixture,
    };
    Quantity::ALL.into_iter().filter(is_needed).collect()
}

impl<'a> Propagation<'a> {
    fn new(energies: &'a Energies, stored: &'a Uncertainty) -> Result<Self> {
        let keys = Quantity::ALL.map(Quantity::key);
        for (key, _) in &stored.scatter {
            index_of("quantity", key, &keys)?;
        }
        let names = Vec::from_iter(stored.covariance_factor.iter().map(|(name, _)| name.clone()));
        Ok(Self { energies, stored, parameters: Parameter::parse_all(energies, &names)? })
    }

    /// The part that comes from the parameters.
    fn of_jet(&self, jet: &Jet) -> f64 {
        let rows = self.stored.covariance_factor.iter().map(|(_, row)| row);
        let mut sums = vec![0.0; rows.clone().map(Vec::len).max().unwrap_or(0)];
        rows.zip(jet.iter().skip(1)).for_each(|(row, rate)| add_multiple(&mut sums, *rate, row));
        DVector::from(sums).norm()
    }

    fn stored_scatter(&self, quantity: Quantity, x: f64) -> Option<f64> {
        let (_, values) = self.stored.scatter.iter().find(|(key, _)| key == quantity.key())?;
        let place = x * (values.len() - 1) as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|index| values[index as usize]);
        Some(below + (above - below) * place.fract())
    }

    /// G of mixing is RT·Σ xᵢ ln aᵢ, so whichever side was not measured has the other's scatter.
    fn scatter(&self, quantity: Quantity, x: f64, rt: f64) -> f64 {
        let stored = |quantity| self.stored_scatter(quantity, x).unwrap_or(0.0);
        let [silica, metal_oxide] = [x, 1.0 - x].map(|moles| moles * rt * LN_10);
        self.stored_scatter(quantity, x).unwrap_or_else(|| match quantity {
            Quantity::GibbsMixing => f64::hypot(
                silica * stored(Quantity::LogActivitySiO2),
                metal_oxide * stored(Quantity::LogActivityM2O),
            ),
            Quantity::LogActivitySiO2 => stored(Quantity::GibbsMixing) / silica,
            Quantity::LogActivityM2O => stored(Quantity::GibbsMixing) / metal_oxide,
            _ => 0.0,
        })
    }

    /// `jets` are at the result's place.
    fn record(
        &self,
        analysis: &Analysis,
        jets: BTreeMap<Quantity, &Jet>,
    ) -> Option<BTreeMap<&'static str, f64>> {
        let ([x, kelvin, _], melt) = (place(analysis)?, analysis.properties.as_ref()?);
        let (x, kelvin) = (x.to_f64(), kelvin.to_f64());
        let rt = kelvin / in_kelvin();
        let scatter = |quantity| self.scatter(quantity, x, rt);
        // A pure oxide has no mixing quantities to be uncertain about.
        let of = |quantity: Quantity| {
            jets.get(&quantity).map_or(0.0, |jet| self.of_jet(jet).hypot(scatter(quantity)))
        };
        let mut all =
            BTreeMap::from_iter(Quantity::ALL.map(|quantity| (quantity.key(), of(quantity))));
        let heat = jets.get(&Quantity::EnthalpyMixing).zip(jets.get(&Quantity::GibbsMixing));
        let [silica, metal_oxide] =
            [Quantity::LogActivitySiO2, Quantity::LogActivityM2O].map(|log| of(log) * LN_10);
        let entropy = heat.map_or(0.0, |(h, g)| {
            let of_data = scatter(Quantity::EnthalpyMixing).hypot(scatter(Quantity::GibbsMixing));
            self.of_jet(&(*h - *g)).hypot(of_data) * 1000.0 / kelvin
        });
        let volume = melt.molar_volume_cm3_mol * of(Quantity::Density) / melt.density_g_cm3;
        all.extend([
            ("molar_volume_cm3_mol", volume),
            ("a_SiO2", silica * melt.a_sio2.unwrap_or(f64::NAN)),
            ("a_M2O", metal_oxide * melt.a_m2o.unwrap_or(f64::NAN)),
            ("mu_SiO2_kJ_mol", silica * rt),
            ("mu_M2O_kJ_mol", metal_oxide * rt),
            ("gibbs_mixing_RT", of(Quantity::GibbsMixing) / rt),
            ("entropy_mixing_J_mol_K", entropy),
        ]);
        Some(all)
    }

    /// One plan serves all results, so that they share their pure oxides.
    fn of_all(&self, analyses: &[&Analysis], columns: &[String]) -> Result<Vec<Option<Record>>> {
        let (mut wanted, mut nearby, mut spans) = (Vec::new(), BTreeMap::new(), Vec::new());
        for analysis in analyses {
            let here = place(analysis).expect("a result with columns has a place");
            let (start, ask) = (wanted.len(), |quantity| Measurement::wanted(&here, quantity));
            wanted.extend(needed(analysis, columns).into_iter().map(ask));
            spans.push((start..wanted.len(), here.clone()));
            nearby.insert(here, &analysis.solution);
        }
        let plan = Plan::new(&wanted, self.energies);
        let near = Vec::from_iter(plan.places.iter().map(|place| nearby.get(place).copied()));
        let prediction = plan.predict(self.energies, &self.parameters, &near)?;
        let record = |(analysis, (span, place)): (&&Analysis, (std::ops::Range<usize>, Place))| {
            let fitted = melt(&prediction.solutions[plan.places.binary_search(&place).ok()?]);
            if (fitted.g - analysis.state.g).abs() > 1e-8 * (1.0 + analysis.state.g.abs()) {
                return None;
            }
            let jets = span.map(|index| (wanted[index].quantity, &prediction.values[index]));
            let all = self.record(analysis, jets.collect())?;
            let is_given =
                |column: &&String| !analysis.withheld.contains_key(&*columns::key_of(column));
            let deviations =
                columns.iter().filter(is_given).map(|key| (key.clone(), all[key.as_str()]));
            let (shares, others): (Vec<_>, Vec<_>) =
                deviations.partition(|(key, _)| key.starts_with('Q'));
            let mut record =
                fields(Named::from_iter(others.into_iter().filter(|(_, size)| *size > 0.0)));
            if analysis.state.qn().is_some() && !shares.is_empty() {
                record.insert("qn".into(), shares.into_iter().map(|(_, size)| size).collect());
            }
            Some(record)
        };
        Ok(analyses.iter().zip(spans).map(record).collect())
    }
}

/// The standard deviations of results that have the same energies and level, by their keys. A
/// result has none unless it is the melt that the energies were fitted for, within their range.
pub(crate) fn deviations(analyses: &[&Analysis]) -> Result<Vec<Option<Record>>> {
    let is_inside = |analysis: &&Analysis| {
        ![Caveat::Extrapolated, Caveat::OtherLevel].iter().any(|it| analysis.caveats.contains(it))
    };
    let inside = Vec::from_iter(analyses.iter().copied().filter(is_inside));
    let Some(problem) = inside.first().map(|analysis| analysis.state.problem()) else {
        return Ok(vec![None; analyses.len()]);
    };
    let columns = deviated_columns(problem);
    let stored = problem.energies.calibration().uncertainty.as_ref();
    let Some(stored) =
        stored.filter(|_| !columns.is_empty() && problem.silica_fraction().is_some())
    else {
        return Ok(vec![None; analyses.len()]);
    };
    let propagation =
        Propagation::new(&problem.energies, stored).map_err(|error| error.at("[uncertainty]"))?;
    // Where one result has no such melt, the others still have theirs.
    let alone = |analysis: &&Analysis| propagation.of_all(&[analysis], &columns).ok()?.pop()?;
    let found = propagation.of_all(&inside, &columns);
    let mut found = found.unwrap_or_else(|_| inside.iter().map(alone).collect()).into_iter();
    crate::base::interrupt::check()?;
    Ok(analyses.iter().map(|analysis| is_inside(analysis).then(|| found.next()?)?).collect())
}

/// One standard deviation of each calibrated property, by its CSV column, such as `density_g_cm3`
/// or `Q3`. It is empty unless the result is the melt of a fit that stored its uncertainty,
/// and lies within the fitted range.
pub fn standard_deviations(analysis: &Analysis) -> Result<BTreeMap<String, f64>> {
    let record = deviations(&[analysis])?.pop().flatten().unwrap_or_default();
    let value = |column: String| Some((column.clone(), columns::cell(&record, &column).as_f64()?));
    Ok(deviated_columns(analysis.state.problem()).into_iter().filter_map(value).collect())
}
