//! Answers to the fixed problems of two lattice gases, which a general solver can hold.

use super::judgement::{Criteria, JudgedRow, Judgement, StageCount, Tolerance, Verdict, tally};
use super::table::{interpreted, judged, reader};
use crate::base::error::{bad_input, require};
use crate::base::message::message;
use crate::base::option::OptionName;
use crate::problem::examples::two_species;
use crate::problem::setting::{Choices, Setting};
use crate::table::columns::{Overrides, Subject};
use crate::table::read::{Source, Table};
use crate::{Energies, Model, Result};
use itertools::Itertools;

/// Our own error is far smaller, and a solver's iteration is allowed this much.
const USUAL_TOLERANCE: f64 = 1e-8;

struct Gas {
    name: &'static str,
    problems: &'static str,
    energies: fn() -> Result<Energies>,
}

const GASES: [Gas; 2] = [
    Gas {
        name: "hard-core",
        problems: include_str!("../../../suite/lattice-gases/hard-core.csv"),
        energies: || Ok(Energies::zero(&Model::built_in("hard-core")?)),
    },
    Gas {
        name: "two-species",
        problems: include_str!("../../../suite/lattice-gases/two-species.csv"),
        energies: two_species,
    },
];

impl Gas {
    fn ids(&self) -> Vec<usize> {
        self.problems.lines().filter_map(|line| line.split(',').next()?.parse().ok()).collect()
    }

    /// In the order of the identifiers.
    fn settings(&self) -> Result<Vec<Setting>> {
        let (flags, overrides) =
            (Setting::new((self.energies)()?, Choices::default())?, Overrides::default());
        reader(&flags, &overrides)
            .read(&Source::from_text(self.problems, self.name))?
            .settings(&flags)
    }
}

/// Each row's identifier, if all have one.
fn ids_of(table: &Table, overrides: &Overrides) -> Option<Vec<usize>> {
    let is_id = |heading: &String| overrides.name_of(heading).eq_ignore_ascii_case("id");
    let column = table.header.cells.iter().position(is_id)?;
    let whole = |id: f64| (id.fract() == 0.0).then_some(id as usize);
    table.rows.iter().map(|row| whole(row.cells[column].parse().ok()?)).collect()
}

/// `None` unless every row is about a problem of one gas. A table of the user's own problems may
/// number them alike, but then has other conditions.
pub(crate) fn check(
    source: &Source,
    table: &Table,
    overrides: &Overrides,
    criteria: &Criteria,
) -> Result<Option<Judgement>> {
    let Some(ids) = ids_of(table, overrides) else { return Ok(None) };
    let places = |gas: &Gas| -> Option<Vec<usize>> {
        let known = gas.ids();
        ids.iter().map(|id| known.iter().position(|other| other == id)).collect()
    };
    let Some((gas, places)) = GASES.iter().find_map(|gas| Some((gas, places(gas)?))) else {
        return Ok(None);
    };
    let all = gas.settings()?;
    let (reader, settings) =
        (reader(&all[0], overrides), places.iter().map(|place| all[*place].clone()).collect_vec());
    let is_of_melt = |heading: &String| {
        let subject =
            reader.vocabulary.parse(overrides.name_of(heading)).map(|heading| heading.subject);
        matches!(subject, Some(Subject::Silica | Subject::MetalOxide | Subject::Temperature))
    };
    if table.header.cells.iter().any(is_of_melt) {
        return Ok(None);
    }
    let reading = interpreted(reader.table(source)?, &reader)?;
    for (row, setting) in reading.table.rows.iter().zip(&settings) {
        if setting.for_row(reading.conditions(row, false)?).1 {
            return Ok(None);
        }
    }
    if let Some(id) = ids.iter().duplicates().next() {
        return Err(bad_input!("{}: problem {id} is answered twice", table.source));
    }
    require!(
        criteria.stages.iter().all(|stage| stage.trim().eq_ignore_ascii_case(gas.name)),
        message!(
            "this file answers `",
            gas.name,
            "` alone, and so must ",
            OptionName::Stages,
            " name it alone"
        )
    );

    let tolerance = Tolerance { usual: Some(USUAL_TOLERANCE), ..criteria.tolerance };
    let of_file = judged(
        &reading,
        &settings,
        &reader,
        &Criteria { tolerance, allows_empty: false, ..criteria.clone() },
    )?;
    let missing = gas.ids().into_iter().filter(|id| !ids.contains(id)).map(|id| {
        let verdict = Verdict::missing("k", ().into(), "the answer is missing");
        JudgedRow::new(format!("problem {id}"), None, vec![verdict])
    });
    let rows = of_file
        .rows
        .into_iter()
        .chain(missing)
        .map(|row| JudgedRow { stage: Some(gas.name), ..row })
        .collect_vec();
    let (passed, failed) = tally(rows.iter());
    Ok(Some(Judgement {
        stages: vec![StageCount { stage: gas.name, passed, failed, required: true }],
        first_failing_stage: (failed > 0).then_some(gas.name),
        cause: of_file.cause,
        ..Judgement::new(rows, of_file.read, of_file.warnings)
    }))
}
