//! The paper's absolute discrimination: the steady output tells the ligand's quality at any dose.

use phibar_reduce::Objective;
use phibar_reduce::fitness::LogRange;
use phibar_report::rounded;
use serde::{Deserialize, Serialize};

use super::kind::{Kind, Mention, Schema, Subject, range_fact};
use crate::error::{Error, SettingError};
use crate::resolver::Resolver;
use crate::task_file::{Entry, Keys, TaskError};

const OUTPUT: &str = "fitness.output";
const DOSE: &str = "fitness.dose.id";
const QUALITY: &str = "fitness.quality.id";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Discrimination {
    output: String,
    dose: Doses,
    quality: Qualities,
    bins: Bins,
}

#[derive(Debug, Serialize, Deserialize)]
struct Doses {
    id: String,
    from: f64,
    to: f64,
    points: usize,
}

#[derive(Debug, Serialize, Deserialize)]
struct Qualities {
    id: String,
    values: Vec<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Bins {
    from: f64,
    to: f64,
    count: usize,
}

impl Schema for Discrimination {
    const NAME: &str = "discrimination";
    const KEYS: &[&str] = &["output", "dose", "quality", "bins"];

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        Ok(Self {
            output: keys.need("output")?.text()?,
            dose: read_doses(keys.need("dose")?)?,
            quality: read_qualities(keys.need("quality")?)?,
            bins: read_bins(keys.need("bins")?)?,
        })
    }
}

fn read_doses(table: Entry) -> Result<Doses, TaskError> {
    let keys = table.keys(&["id", "from", "to", "points"])?;
    let (from, to) = read_range(&keys)?;
    Ok(Doses {
        id: keys.need("id")?.text()?,
        from,
        to,
        points: keys.need("points")?.count()?,
    })
}

fn read_qualities(table: Entry) -> Result<Qualities, TaskError> {
    let keys = table.keys(&["id", "values"])?;
    let id = keys.need("id")?.text()?;
    let list = keys.need("values")?;
    let values = list.list(Entry::number)?;
    if values.len() < 2 {
        return Err(list.expected("a list of two values or more"));
    }
    Ok(Qualities { id, values })
}

fn read_bins(table: Entry) -> Result<Bins, TaskError> {
    let keys = table.keys(&["from", "to", "count"])?;
    let (from, to) = read_range(&keys)?;
    let count = keys.need("count")?.count()?;
    Ok(Bins { from, to, count })
}

fn read_range(keys: &Keys) -> Result<(f64, f64), TaskError> {
    let from = keys.need("from")?.positive()?;
    let to = keys.need("to")?;
    match to.positive()? {
        to if from < to => Ok((from, to)),
        _ => Err(to.expected("greater than `from`")),
    }
}

impl Kind for Discrimination {
    fn objective(&self, resolver: &Resolver) -> Result<Objective, Error> {
        let dose = resolver.input(DOSE, &self.dose.id)?;
        let quality = resolver.input(QUALITY, &self.quality.id)?;
        if dose == quality {
            let name = &self.quality.id;
            return Err(resolver.blame(QUALITY, name, SettingError::VariedTwice(name.clone())));
        }
        let discrimination = phibar_reduce::fitness::Discrimination {
            output: resolver.variable(OUTPUT, &self.output)?,
            dose,
            doses: LogRange {
                from: self.dose.from,
                to: self.dose.to,
                count: self.dose.points,
            },
            quality,
            qualities: self.quality.values.clone(),
            edges: LogRange {
                from: self.bins.from,
                to: self.bins.to,
                count: self.bins.count + 1,
            },
        };
        Ok(Objective::Discrimination(discrimination))
    }

    fn subject(&self) -> Option<Subject<'_>> {
        let Self { dose, quality, .. } = self;
        Some(Subject {
            output: Mention::new(OUTPUT, &self.output),
            dose: (Mention::new(DOSE, &dose.id), [dose.from, dose.to]),
            quality: Some((Mention::new(QUALITY, &quality.id), &quality.values)),
        })
    }

    fn facts(&self) -> Vec<(String, String)> {
        let Self { dose, quality, .. } = self;
        let values: Vec<String> = quality
            .values
            .iter()
            .map(|value| rounded(*value, 6))
            .collect();
        vec![
            range_fact(&dose.id, dose.from, dose.to),
            (quality.id.clone(), values.join(", ")),
        ]
    }
}
