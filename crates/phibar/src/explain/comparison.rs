//! Reductions side by side, grouped by mechanism.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::Mechanism;
use super::stored::Stored;
use super::text::listed;
use crate::Error;

/// Reductions grouped by mechanism, with what they share. It displays as a tree.
///
/// ```
/// use phibar::{Comparison, Model, Task};
///
/// # let path = "../../tests/models/decay.xml";
/// # let folder = tempfile::tempdir().unwrap();
/// let mut task = Task::default().time(10.0);
/// task.runs = Some(2);
/// Model::read(path)?.reduce(&task)?.write(&folder)?;
/// let comparison = Comparison::of_folders([&folder])?;
/// assert!(comparison.to_string().contains("runs/2"));
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    groups: Vec<Group>,
    shared: Traits,
}

#[derive(Clone, Debug, Serialize)]
struct Group {
    mechanism: Option<Mechanism>,
    reductions: Vec<Entry>,
    shared: Traits,
}

#[derive(Clone, Debug, Serialize)]
struct Entry {
    folder: String,
    #[serde(skip)]
    mechanism: Option<Mechanism>,
    fitness: f64,
    parameters: usize,
    odes: usize,
    closed_form: Option<String>,
    #[serde(flatten)]
    traits: Traits,
}

#[derive(Clone, Debug, Default, Serialize)]
struct Traits {
    species: Vec<String>,
    limits: Vec<String>,
}

impl Traits {
    fn shared(entries: &[Entry]) -> Self {
        let mut shared = entries
            .first()
            .map(|entry| entry.traits.clone())
            .unwrap_or_default();
        for Entry { traits, .. } in entries {
            shared.species.retain(|id| traits.species.contains(id));
            shared.limits.retain(|limit| traits.limits.contains(limit));
        }
        shared
    }

    fn write(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            formatter,
            "  shared species: {}\n  shared limits: {}",
            listed(&self.species),
            listed(&self.limits)
        )
    }
}

/// A pair is one limit: taking both parameters says nothing about taking either alone.
fn limit_text(mut limits: Vec<(&str, bool)>) -> Option<String> {
    limits.sort_unstable();
    let (ids, ends): (Vec<&str>, Vec<&str>) = limits
        .iter()
        .map(|&(id, grows)| (id, if grows { "infinity" } else { "0" }))
        .unzip();
    match ids[..] {
        [] => None,
        [id] => Some(format!("{id} -> {}", ends[0])),
        _ => Some(format!("({}) -> ({})", ids.join(", "), ends.join(", "))),
    }
}

impl Entry {
    fn new(stored: &Stored) -> Result<Self, Error> {
        let explanation = stored.explain()?;
        let summary = &stored.summary;
        let model = stored.model.inner();
        let varies = model.varying();
        let species = model.variables.iter().filter(|(s, v)| {
            varies[s.index()] && (v.species().is_some() || v.rate_rule().is_some())
        });
        let mut limits: Vec<String> = stored
            .steps
            .iter()
            .filter_map(|step| limit_text(step.limits()))
            .collect();
        limits.sort();
        limits.dedup();
        Ok(Self {
            folder: stored.path.display().to_string(),
            mechanism: explanation.mechanism(),
            fitness: summary.fitness.after,
            parameters: summary.parameters.after,
            odes: summary.odes.after,
            closed_form: explanation
                .closed_form()
                .map(|formula| format!("{} = {formula}", explanation.outputs[0].id)),
            traits: Traits {
                species: species
                    .map(|(_, variable)| variable.id.to_string())
                    .collect(),
                limits,
            },
        })
    }
}

impl Comparison {
    /// Compares the reductions in these folders. One folder that has several runs stands for its runs.
    pub fn of_folders(folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let mut stored = folders
            .into_iter()
            .map(|folder| Stored::read(folder.as_ref()))
            .collect::<Result<Vec<_>, _>>()?;
        if let [only] = &stored[..]
            && !only.summary.runs.is_empty()
        {
            stored = only
                .summary
                .runs
                .iter()
                .map(|run| Stored::read(&only.path.join(&run.folder)))
                .collect::<Result<_, _>>()?;
        }
        let mut entries = stored
            .iter()
            .map(Entry::new)
            .collect::<Result<Vec<_>, _>>()?;
        entries.sort_by_key(|entry| (entry.mechanism.is_none(), entry.mechanism));
        let group = |alike: &[Entry]| Group {
            mechanism: alike[0].mechanism,
            reductions: alike.to_vec(),
            shared: Traits::shared(alike),
        };
        Ok(Self {
            groups: entries
                .chunk_by(|a, b| a.mechanism == b.mechanism)
                .map(group)
                .collect(),
            shared: Traits::shared(&entries),
        })
    }

    /// Everything, as `phibar compare --json` prints it.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("all keys are strings")
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let entries = || self.groups.iter().flat_map(|group| &group.reductions);
        let width = entries()
            .map(|entry| entry.folder.chars().count())
            .fold("folder".len(), usize::max);
        for Group {
            mechanism,
            reductions,
            shared,
        } in &self.groups
        {
            match mechanism {
                None => writeln!(formatter, "mechanism unknown"),
                Some(Mechanism::None) => writeln!(formatter, "no adaptation > none"),
                Some(mechanism @ Mechanism::IntegralFeedback) => {
                    writeln!(formatter, "adaptation > feedback > {mechanism}")
                }
                Some(mechanism) => writeln!(formatter, "adaptation > feedforward > {mechanism}"),
            }?;
            writeln!(
                formatter,
                "  {:width$}    fitness  parameters  ODEs  species; steady output",
                "folder"
            )?;
            for Entry {
                folder,
                fitness,
                parameters,
                odes,
                closed_form,
                traits,
                ..
            } in reductions
            {
                let species = listed(&traits.species);
                let form = closed_form.as_deref().unwrap_or("no exact form found");
                writeln!(
                    formatter,
                    "  {folder:width$}  {fitness:9.4}  {parameters:10}  {odes:4}  {species}; {form}"
                )?;
            }
            if reductions.len() > 1 && self.groups.len() > 1 {
                shared.write(formatter)?;
            }
            writeln!(formatter)?;
        }
        writeln!(formatter, "all reductions")?;
        self.shared.write(formatter)
    }
}
