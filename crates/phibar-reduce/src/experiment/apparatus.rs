//! A model compiled once for all its experiments, individuals and probes.
//!
//! Whatever any of them changes is an input of the compiled system, so each run is just a list of
//! numbers: a job for the lanes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use phibar_expr::Binary;
use phibar_model::{Event, EventAssignment, Expr, Initial, Model, Symbol, Variable};
use phibar_sim::{CompileError, System};
use rustc_hash::FxHashMap;

use super::design::{Change, Experiment, Setting};
use super::individual::{Individual, Lineage, Shift};
use crate::network::Network;

/// Who is run, and in which experiment. Both are indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Subject {
    pub experiment: usize,
    /// `None` for the model's own values.
    pub individual: Option<usize>,
}

impl Subject {
    pub fn nominal(experiment: usize) -> Self {
        Self {
            experiment,
            individual: None,
        }
    }
}

pub(crate) struct Apparatus {
    pub system: System,
    /// The place of each input in a job.
    positions: FxHashMap<Symbol, usize>,
    experiments: Vec<Vec<(usize, f64)>>,
    individuals: Vec<Vec<(usize, Shift)>>,
}

impl Apparatus {
    /// `probed` are the further symbols that jobs may set.
    pub fn new(
        network: &Network,
        experiments: &[Experiment],
        individuals: &[Individual],
        probed: &[Symbol],
        outputs: &[Symbol],
    ) -> Result<Self, CompileError> {
        let mut model = Cow::Borrowed(&network.model);
        let mut settings = starts_as_inputs(&mut model, experiments);
        add_later_changes(&mut model, experiments, &mut settings);
        let shifts: Vec<Vec<(Symbol, Shift)>> = if individuals.is_empty() {
            Vec::new()
        } else {
            let lineage = Lineage::of(network);
            individuals
                .iter()
                .map(|each| lineage.shifts(each))
                .collect()
        };

        let set = settings.iter().flatten().map(|(symbol, _)| *symbol);
        let shifted = shifts.iter().flatten().map(|(symbol, _)| *symbol);
        let (mut inputs, mut positions) = (Vec::new(), FxHashMap::default());
        for symbol in probed.iter().copied().chain(set).chain(shifted) {
            positions.entry(symbol).or_insert_with(|| {
                inputs.push(symbol);
                inputs.len() - 1
            });
        }
        let outputs: Vec<Expr> = outputs.iter().copied().map(Expr::symbol).collect();
        Ok(Self {
            system: System::compile(&model, &inputs, &outputs)?,
            experiments: settings
                .iter()
                .map(|each| placed(each, &positions))
                .collect(),
            individuals: shifts.iter().map(|each| placed(each, &positions)).collect(),
            positions,
        })
    }

    /// The inputs for one run. The probe changes the model, the individual scales the result, and
    /// the experiment has the last word.
    pub fn job(&self, probe: &[(Symbol, f64)], subject: Subject) -> Vec<f64> {
        let mut inputs = self.system.defaults().to_vec();
        for (symbol, value) in probe {
            inputs[self.positions[symbol]] = *value;
        }
        let shifts = subject.individual.map(|index| &self.individuals[index]);
        for &(position, shift) in shifts.into_iter().flatten() {
            inputs[position] = shift.applied_to(inputs[position]);
        }
        for &(position, value) in &self.experiments[subject.experiment] {
            inputs[position] = value;
        }
        inputs
    }

    /// `settings`, as the points of a sweep.
    pub fn points(&self, settings: &[Setting]) -> Vec<Vec<(usize, f64)>> {
        settings
            .iter()
            .map(|each| placed(each, &self.positions))
            .collect()
    }
}

fn placed<T: Copy>(
    values: &[(Symbol, T)],
    positions: &FxHashMap<Symbol, usize>,
) -> Vec<(usize, T)> {
    values
        .iter()
        .map(|(symbol, value)| (positions[symbol], *value))
        .collect()
}

/// A parameter that is 0 unless an experiment sets it. No SBML id has a space.
fn add_switch(model: &mut Model) -> Symbol {
    let id = format!("switch {}", model.variables.bound());
    model.variables.add(Variable::parameter(&id, 0.0))
}

fn is_on(switch: Symbol) -> Expr {
    Expr::binary(Binary::Gt, switch.into(), Expr::zero())
}

/// The inputs of each experiment at time 0.
///
/// An input replaces an initial assignment, which the experiments that leave it alone still need.
/// So there a switch chooses between the assignment and a given value.
fn starts_as_inputs(model: &mut Cow<Model>, experiments: &[Experiment]) -> Vec<Setting> {
    let starts = experiments.iter().flat_map(|experiment| &experiment.start);
    let set: BTreeSet<Symbol> = starts.map(|(symbol, _)| *symbol).collect();
    let mut switched = FxHashMap::default();
    for symbol in set {
        let formula = model[symbol].initial_formula();
        if let Some(formula) = formula.filter(Expr::has_symbols) {
            let model = model.to_mut();
            let (switch, given) = (add_switch(model), add_switch(model));
            let start = Expr::if_else(is_on(switch), given.into(), formula);
            model[symbol].initial = Initial::Formula(start);
            switched.insert(symbol, (switch, given));
        }
    }
    let inputs = |&(symbol, value): &(Symbol, f64)| match switched.get(&symbol) {
        Some(&(switch, given)) => vec![(switch, 1.0), (given, value)],
        None => vec![(symbol, value)],
    };
    let setting = |experiment: &Experiment| experiment.start.iter().flat_map(inputs).collect();
    experiments.iter().map(setting).collect()
}

/// Each distinct change becomes an event, which the experiments that have it switch on.
fn add_later_changes(model: &mut Cow<Model>, experiments: &[Experiment], settings: &mut [Setting]) {
    let mut known: Vec<(Change, Symbol)> = Vec::new();
    for (experiment, setting) in experiments.iter().zip(settings) {
        for change in &experiment.later {
            let found = known.iter().find(|(other, _)| other == change);
            let switch = found.map(|(_, switch)| *switch).unwrap_or_else(|| {
                let switch = add_event(model.to_mut(), change);
                known.push((*change, switch));
                switch
            });
            setting.push((switch, 1.0));
        }
    }
}

fn add_event(model: &mut Model, change: &Change) -> Symbol {
    let switch = add_switch(model);
    let is_due = Expr::binary(Binary::Gt, Expr::time(), change.time.into());
    let assignment = EventAssignment {
        variable: change.symbol,
        value: change.value.into(),
    };
    let trigger = Expr::binary(Binary::And, is_due, is_on(switch));
    model.events.push(Event::new(trigger, vec![assignment]));
    switch
}

#[cfg(test)]
mod tests {
    use phibar_sim::Accuracy;

    use super::*;
    use crate::network::Roles;

    #[test]
    fn one_system_serves_every_experiment_and_individual() {
        let model: Model = "A -> ; k * A\n A = 2 * dose, dose = 1, k = 0"
            .parse()
            .unwrap();
        let [a, dose] = ["A", "dose"].map(|id| model.variables.find(id).unwrap());
        let starting = |symbol, value| Experiment {
            start: vec![(symbol, value)],
            ..Experiment::default()
        };
        let refill = Change {
            time: 0.5,
            symbol: a,
            value: 9.0,
        };
        let experiments = [
            Experiment::default(),
            starting(dose, 3.0),
            starting(a, 5.0),
            Experiment {
                later: vec![refill],
                ..Experiment::default()
            },
        ];
        let individuals = [Individual::new(&model, &[(dose, 1.5)])];
        let network = Network::new(model, Roles::default());
        let apparatus = Apparatus::new(&network, &experiments, &individuals, &[], &[a]).unwrap();
        let end = |experiment, individual| {
            let job = apparatus.job(
                &[],
                Subject {
                    experiment,
                    individual,
                },
            );
            let course = apparatus.system.simulate(&job, &[1.0], &Accuracy::tight());
            course.unwrap().curves[0][0]
        };
        assert_eq!(
            [0, 1, 2, 3].map(|each| end(each, None)),
            [2.0, 6.0, 5.0, 9.0]
        );
        assert_eq!(
            [0, 1, 2, 3].map(|each| end(each, Some(0))),
            [3.0, 6.0, 5.0, 9.0]
        );
    }
}
