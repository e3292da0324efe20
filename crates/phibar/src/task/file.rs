//! Task files, in TOML.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use phibar_report::summary::{Bins, Doses, FitnessSettings, Qualities, Stimulus};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::entries::{Entry, Keys, Source, TaskError};
use super::{Fitness, Kind, Task};
use crate::Error;

const LARGEST_FILE: u64 = 1 << 20;

#[rustfmt::skip]
const KEYS: [&str; 18] = [
    "fitness", "observe", "time", "tolerance", "set", "vary", "conditions", "keep", "refit", "moves", "first",
    "factor", "runs", "seed", "time-limit", "save-steps", "threads", "output",
];

const KINDS: [(&str, &[&str]); 5] = [
    ("trajectory", &["kind", "time"]),
    ("features", &["kind", "time", "features"]),
    ("formula", &["kind", "time", "maximize"]),
    (
        "adaptation",
        &["kind", "time", "output", "input", "epsilon"],
    ),
    (
        "discrimination",
        &["kind", "output", "dose", "quality", "bins"],
    ),
];

impl Task {
    /// Reads a task file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (origin, mut bytes) = (path.as_ref().display().to_string(), Vec::new());
        match std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        {
            Ok(length) if length as u64 > LARGEST_FILE => {
                Err(Error::new(&origin, TaskError::TooLarge))
            }
            Ok(_) => Self::parse(origin, &phibar_sbml::decode_text(&bytes)),
            Err(error) => Err(Error::new(&origin, TaskError::Io(error))),
        }
    }

    /// Reads the text of a task file.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Self::parse("the task".to_owned(), text)
    }

    fn parse(path: String, text: &str) -> Result<Self, Error> {
        let text = text
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let source = Arc::new(Source { path, text });
        let task = read_task(&source).map_err(|error| Error::new(&source.path, error))?;
        Ok(Task {
            source: Some(source),
            ..task
        })
    }
}

fn read_task(source: &Source) -> Result<Task, TaskError> {
    let table = DeTable::parse(&source.text).map_err(|error| TaskError::Syntax {
        line: source.line_at(error.span().map_or(0, |span| span.start)),
        message: error.message().to_owned(),
    })?;
    let value = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
    let keys = Entry {
        source,
        key: "the task",
        value: &value,
    }
    .keys(&KEYS)?;
    let texts = |key| {
        keys.optional(key, |entry| entry.list(Entry::text))
            .map(Option::unwrap_or_default)
    };
    let (fitness, time) = keys
        .optional("fitness", read_fitness)?
        .unwrap_or((FitnessSettings::Trajectory, None));
    let mut conditions = Vec::new();
    for condition in keys
        .optional("conditions", Entry::entries)?
        .unwrap_or_default()
    {
        conditions.push((condition.key.to_owned(), condition.by_id(Entry::number)?));
    }
    Ok(Task {
        fitness: Fitness(Kind::Described(fitness)),
        observe: texts("observe")?,
        time: time.or(keys.optional("time", Entry::positive)?),
        tolerance: keys.optional("tolerance", Entry::positive)?,
        set: keys
            .optional("set", |entry| entry.by_id(Entry::number))?
            .unwrap_or_default(),
        vary: keys
            .optional("vary", |entry| {
                entry.by_id(|values| values.list(Entry::number))
            })?
            .unwrap_or_default(),
        conditions,
        keep: texts("keep")?,
        refit: keys.optional("refit", Entry::flag)?.unwrap_or_default(),
        moves: texts("moves")?,
        first: texts("first")?,
        factor: keys.optional("factor", Entry::positive)?,
        runs: keys.optional("runs", Entry::count)?,
        seed: keys.optional("seed", Entry::whole)?,
        time_limit: keys.optional("time-limit", Entry::positive)?,
        save_steps: keys
            .optional("save-steps", Entry::flag)?
            .unwrap_or_default(),
        threads: keys.optional("threads", Entry::count)?,
        output: keys.optional("output", Entry::text)?.map(Into::into),
        source: None,
    })
}

/// The fitness, and the horizon that its table gives.
fn read_fitness(table: Entry) -> Result<(FitnessSettings, Option<f64>), TaskError> {
    let Some(kind) = table
        .entries()?
        .into_iter()
        .find(|entry| entry.key == "kind")
    else {
        // A misspelt `kind` is best reported as that.
        table.keys(
            &KINDS
                .iter()
                .flat_map(|(_, keys)| keys.iter().copied())
                .collect::<std::collections::BTreeSet<_>>()
                .into_iter()
                .collect::<Vec<_>>(),
        )?;
        return Err(TaskError::Missing {
            line: table.line(),
            table: table.key.to_owned(),
            key: "kind",
        });
    };
    let name = kind.text()?;
    let Some((_, known)) = KINDS.iter().find(|(known, _)| *known == name) else {
        return Err(TaskError::Unknown {
            line: kind.line(),
            what: "kind of fitness",
            word: name,
            known: KINDS.map(|(name, _)| name).to_vec(),
        });
    };
    let keys = table.keys(known)?;
    let fitness = match name.as_str() {
        "features" => FitnessSettings::Features {
            features: keys.need("features")?.list(Entry::text)?,
        },
        "formula" => FitnessSettings::Formula {
            maximize: keys.need("maximize")?.text()?,
        },
        "adaptation" => read_adaptation(&keys)?,
        "discrimination" => read_discrimination(&keys)?,
        _ => FitnessSettings::Trajectory,
    };
    Ok((fitness, keys.optional("time", Entry::positive)?))
}

fn read_adaptation(keys: &Keys) -> Result<FitnessSettings, TaskError> {
    let input = keys.need("input")?.keys(&["id", "from", "to"])?;
    Ok(FitnessSettings::Adaptation {
        output: keys.need("output")?.text()?,
        input: Stimulus {
            id: input.need("id")?.text()?,
            from: input.need("from")?.number()?,
            to: input.need("to")?.number()?,
        },
        epsilon: keys.need("epsilon")?.positive()?,
    })
}

fn read_discrimination(keys: &Keys) -> Result<FitnessSettings, TaskError> {
    let dose = keys.need("dose")?.keys(&["id", "from", "to", "points"])?;
    let quality = keys.need("quality")?.keys(&["id", "values"])?;
    let bins = keys.need("bins")?.keys(&["from", "to", "count"])?;
    let range = |keys: &Keys| match (keys.need("from")?.positive()?, keys.need("to")?.positive()?) {
        (from, to) if from < to => Ok((from, to)),
        _ => Err(keys.need("to")?.expected("greater than `from`")),
    };
    let ((least_dose, most_dose), (from, to)) = (range(&dose)?, range(&bins)?);
    let values = quality.need("values")?.list(Entry::number)?;
    if values.len() < 2 {
        return Err(quality
            .need("values")?
            .expected("a list of two values or more"));
    }
    Ok(FitnessSettings::Discrimination {
        output: keys.need("output")?.text()?,
        dose: Doses {
            id: dose.need("id")?.text()?,
            from: least_dose,
            to: most_dose,
            points: dose.need("points")?.count()?,
        },
        quality: Qualities {
            id: quality.need("id")?.text()?,
            values,
        },
        bins: Bins {
            from,
            to,
            count: bins.need("count")?.count()?,
        },
    })
}
