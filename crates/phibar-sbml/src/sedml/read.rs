//! The first time course that an archive's SED-ML runs on the model. It only supplies defaults,
//! so what cannot be used is named in a warning and does not keep the model from being read.

use phibar_model::{Initial, Kind, Model, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::target::Targets;
use crate::ids::listed;
use crate::input::{Bundle, Text, beside};
use crate::xml::{Node, NodeExt, parse_number};

/// A time course that an archive describes, in the model's ids.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Experiment {
    /// The horizon.
    pub time: Option<f64>,
    /// New initial values, each for what the id means in the model's formulas.
    pub changes: Vec<(String, f64)>,
    /// The variables that are plotted, or else those that are reported.
    pub observe: Vec<String>,
}

pub fn experiment(
    bundle: &Bundle,
    model: &Model,
    warnings: &mut Vec<String>,
) -> Option<Experiment> {
    let mut found = None;
    for text in &bundle.experiments {
        let mut remarks = Vec::new();
        match text.parse() {
            _ if found.is_some() => {
                remarks.push("not used, since another SED-ML file is".to_owned())
            }
            Ok(document) => {
                found = Sedml::new(bundle, text, document.root_element(), &mut remarks)
                    .experiment(model)
            }
            Err(error) => warnings.push(format!("the SED-ML is not used: {error}")),
        }
        warnings.extend(
            remarks
                .into_iter()
                .map(|remark| format!("{}: {remark}", text.name)),
        );
    }
    found
}

struct Sedml<'a> {
    bundle: &'a Bundle,
    text: &'a Text,
    root: Node<'a>,
    /// The items of all top-level lists.
    by_id: FxHashMap<&'a str, Node<'a>>,
    remarks: &'a mut Vec<String>,
}

/// More models than this, each derived from the next, can only be a cycle.
const LONGEST_DERIVATION: usize = 100;

/// BioModels gives a model that came without SED-ML a time course of this id, from 0 to 10, and a
/// report of everything in the model.
const PLACEHOLDER: &str = "auto_ten_seconds";

/// One that somebody has given another end, or changes to the model, is theirs.
fn is_placeholder(simulation: Node, derivation: &[Node]) -> bool {
    let has_changes = |model: &Node| model.items("listOfChanges").next().is_some();
    let end = simulation.optional("outputEndTime").and_then(parse_number);
    id_of(simulation) == PLACEHOLDER && end == Some(10.0) && !derivation.iter().any(has_changes)
}

fn id_of(node: Node<'_>) -> &str {
    node.optional("id").unwrap_or(node.name())
}

impl<'a> Sedml<'a> {
    fn new(
        bundle: &'a Bundle,
        text: &'a Text,
        root: Node<'a>,
        remarks: &'a mut Vec<String>,
    ) -> Self {
        let items = root.elements().flat_map(NodeExt::elements);
        Self {
            bundle,
            text,
            root,
            by_id: items
                .filter_map(|item| Some((item.optional("id")?, item)))
                .collect(),
            remarks,
        }
    }

    fn referred(&self, from: Node, attribute: &str) -> Option<Node<'a>> {
        self.by_id
            .get(from.optional(attribute)?.trim_start_matches('#'))
            .copied()
    }

    fn skip(&mut self, what: &str, skipped: &[impl AsRef<str>]) {
        self.remarks
            .extend((!skipped.is_empty()).then(|| format!("{what}: {}", listed(skipped))));
    }

    fn experiment(&mut self, model: &Model) -> Option<Experiment> {
        let time_course = |task: Node<'a>| {
            let simulation = self
                .referred(task, "simulationReference")
                .filter(|s| s.name() == "uniformTimeCourse")?;
            Some((
                task,
                simulation,
                self.derivation(self.referred(task, "modelReference")?)?,
            ))
        };
        let (placeholders, authored): (Vec<_>, Vec<_>) = (self.root.items("listOfTasks"))
            .filter_map(time_course)
            .partition(|(_, simulation, derivation)| is_placeholder(*simulation, derivation));
        let Some((task, simulation, derivation)) = authored.into_iter().next() else {
            let remark = if placeholders.is_empty() {
                "not used, since it runs no time course of this model".to_owned()
            } else {
                format!(
                    "set aside, since `{PLACEHOLDER}` is the time course that BioModels generates \
                     where the authors gave none; --time 10 runs as long"
                )
            };
            self.remarks.push(remark);
            return None;
        };
        let others: Vec<&str> = self
            .root
            .items("listOfTasks")
            .filter(|other| *other != task)
            .map(id_of)
            .collect();
        self.skip(
            &format!("only the task `{}` is used, and not", id_of(task)),
            &others,
        );
        let changes: Vec<Node> = derivation
            .into_iter()
            .rev()
            .flat_map(|model| model.items("listOfChanges"))
            .collect();
        let targets = Targets::new(model);
        Some(Experiment {
            time: self.horizon(simulation),
            changes: self.changes(&changes, model, &targets),
            observe: self.observed(task, model, &targets),
        })
    }

    /// The `<model>` and those that it is derived from in turn, if the last is the archive's model.
    fn derivation(&self, model: Node<'a>) -> Option<Vec<Node<'a>>> {
        let source = |model: &Node<'a>| {
            self.referred(*model, "source")
                .filter(|source| source != model && source.name() == "model")
        };
        let chain: Vec<Node> = std::iter::successors(Some(model), source)
            .take(LONGEST_DERIVATION)
            .collect();
        let file = beside(&self.text.name, chain.last()?.optional("source")?);
        // Files get renamed after their SED-ML is written, and a lone model leaves no doubt.
        let is_only_model = self.bundle.externals.is_empty() && chain.len() < LONGEST_DERIVATION;
        let is_named = file.is_some_and(|file| file == self.bundle.model.name);
        let is_only_source = || {
            self.root
                .items("listOfModels")
                .filter(|model| source(model).is_none())
                .take(2)
                .count()
                == 1
        };
        (is_named || (is_only_model && is_only_source())).then_some(chain)
    }

    fn horizon(&mut self, simulation: Node) -> Option<f64> {
        let time = |attribute| simulation.optional(attribute).and_then(parse_number);
        let (start, first_output) = (
            time("initialTime").unwrap_or(0.0),
            time("outputStartTime").unwrap_or(0.0),
        );
        if start != 0.0 || first_output != 0.0 {
            self.remarks
                .push(format!("it starts at time {start} and shows curves from {first_output}; both are taken as 0"));
        }
        let horizon = time("outputEndTime")
            .map(|end| end - start)
            .filter(|span| span.is_finite() && *span > 0.0);
        self.remarks.extend(
            horizon
                .is_none()
                .then(|| "its end time is not usable".to_owned()),
        );
        horizon
    }

    fn changes(
        &mut self,
        changes: &[Node],
        model: &Model,
        targets: &Targets,
    ) -> Vec<(String, f64)> {
        let (mut changed, mut symbols, mut skipped) = (model.clone(), Vec::new(), Vec::new());
        for &change in changes {
            match new_initial(change, model, targets) {
                Some((symbol, initial)) => {
                    changed[symbol].initial = initial;
                    symbols.push(symbol);
                }
                None => skipped.push(change.optional("target").map_or(change.name(), last_step)),
            }
        }
        self.skip("these changes are not applied", &skipped);
        // An amount becomes a concentration by the size that the compartment has after all changes.
        let (values, mut seen) = (
            changed.initial_values().unwrap_or_default(),
            FxHashSet::default(),
        );
        symbols
            .into_iter()
            .filter(|symbol| seen.insert(*symbol))
            .map(|s| (model[s].id.to_string(), values[s]))
            .collect()
    }

    fn observed(&mut self, task: Node, model: &Model, targets: &Targets) -> Vec<String> {
        let mut seen_generators = FxHashSet::default();
        let mut generators = |attributes: &[&str]| -> Vec<Node<'a>> {
            let uses = self
                .root
                .items("listOfOutputs")
                .flat_map(|output| output.descendants());
            let used = uses.flat_map(|node| {
                attributes
                    .iter()
                    .filter_map(|name| self.referred(node, name))
                    .collect::<Vec<_>>()
            });
            used.filter(|generator| seen_generators.insert(*generator))
                .collect()
        };
        let plotted = generators(&["xDataReference", "yDataReference", "zDataReference"]);
        let shown = if plotted.is_empty() {
            generators(&["dataReference"])
        } else {
            plotted
        };

        let (mut observed, mut seen, mut skipped) = (Vec::new(), FxHashSet::default(), Vec::new());
        for variable in shown
            .into_iter()
            .flat_map(|generator| generator.items("listOfVariables"))
        {
            let is_of_task = self
                .referred(variable, "taskReference")
                .is_some_and(|other| self.runs(other, task));
            // Time has a symbol in place of a target.
            let Some(path) = variable
                .optional("target")
                .filter(|path| is_of_task && path.contains('['))
            else {
                continue;
            };
            match targets
                .find(path)
                .filter(|(symbol, _)| model[*symbol].kind != Kind::Rate)
            {
                Some((symbol, _)) => {
                    observed.extend(seen.insert(symbol).then(|| model[symbol].id.to_string()))
                }
                None => skipped.push(last_step(path)),
            }
        }
        self.skip(
            "these curves are not taken, since they show no variable of the model",
            &skipped,
        );
        observed
    }

    /// Whether `other` is `task`, or repeats it.
    fn runs(&self, other: Node, task: Node) -> bool {
        other == task
            || other
                .items("listOfSubTasks")
                .next()
                .and_then(|first| self.referred(first, "task"))
                == Some(task)
    }
}

/// The end of an XPath, from the last element that it picks.
fn last_step(path: &str) -> &str {
    let element = path
        .rfind('[')
        .and_then(|bracket| path[..bracket].rfind(['/', ':']));
    element.map_or(path, |separator| &path[separator + 1..])
}

/// What a `<changeAttribute>` makes of a variable's initial value, unless a formula overrides that.
fn new_initial(change: Node, model: &Model, targets: &Targets) -> Option<(Symbol, Initial)> {
    let (symbol, attribute) = targets.find(change.optional("target")?)?;
    let (variable, value) = (&model[symbol], parse_number(change.optional("newValue")?)?);
    if variable.assignment().is_some() || matches!(variable.initial, Initial::Formula(_)) {
        return None;
    }
    let initial = match (
        variable.species().map(|species| species.is_amount),
        attribute,
    ) {
        (Some(false), Some("initialAmount")) => Initial::Amount(value),
        (Some(true), Some("initialConcentration")) => Initial::Concentration(value),
        (Some(_), Some("initialAmount" | "initialConcentration"))
        | (None, Some("value" | "size" | "volume" | "stoichiometry"))
        | (_, None) => Initial::Value(value),
        _ => return None,
    };
    Some((symbol, initial))
}
