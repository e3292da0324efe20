//! A model compiled once for all its experiments, individuals and probes.
//!
//! Whatever any of them changes is an input of the compiled system, so each run is just a list of
//! numbers: a job for the lanes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use phibar_expr::Binary;
use phibar_model::{Event, EventAssignment, Expr, Initial, Model, Symbol, Variable};
use phibar_sim::{Accuracy, CompileError, Engine, System};
use rustc_hash::FxHashMap;

use super::design::{Change, Experiment, Readout, Setting};
use super::individual::{Individual, Lineage, Shift};
use super::resting::{Rest, Resting, Unrest, carried};
use crate::network::Network;

/// Who is run, and in which experiment. Both are indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Subject {
    pub experiment: usize,
    /// `None` for the model's own values.
    pub individual: Option<usize>,
}

impl Subject {
    /// Each individual in every experiment.
    pub fn all(individuals: usize, experiments: usize) -> Vec<Self> {
        Self::of(0..individuals, experiments)
    }

    /// Each of these in every experiment.
    pub fn of(individuals: impl Iterator<Item = usize>, experiments: usize) -> Vec<Self> {
        let of = |individual| {
            (0..experiments).map(move |experiment| Self {
                experiment,
                individual: Some(individual),
            })
        };
        individuals.flat_map(of).collect()
    }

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
    starts: Starts,
    /// For each, whether it starts at rest, and what it sets then.
    experiments: Vec<(bool, Vec<(usize, f64)>)>,
    /// Takes the same jobs. It is there if anything has to come to rest.
    resting: Option<Resting>,
    individuals: Vec<Vec<(usize, Shift)>>,
}

impl Apparatus {
    /// `probed` are the further symbols that jobs may set. The outputs are the observed, then `watched`.
    pub fn new(
        network: &Network,
        (experiments, readout): (&[Experiment], &Readout),
        individuals: &[Individual],
        probed: &[Symbol],
        watched: &[Symbol],
    ) -> Result<Self, CompileError> {
        let shifts: Vec<Vec<(Symbol, Shift)>> = if individuals.is_empty() {
            Vec::new()
        } else {
            let lineage = Lineage::of(network);
            individuals
                .iter()
                .map(|each| lineage.shifts(each))
                .collect()
        };
        let shifted = shifts.iter().flatten().map(|(symbol, _)| *symbol);
        let given: Vec<Symbol> = readout
            .swept()
            .into_iter()
            .chain(probed.iter().copied())
            .chain(shifted)
            .collect();
        let mut model = Cow::Borrowed(&network.model);
        let rests = readout.staircase.is_some() || experiments.iter().any(|each| each.rests);
        let carried = if rests { carried(&model) } else { Vec::new() };
        let set = experiments
            .iter()
            .flat_map(|each| &each.start)
            .map(|(symbol, _)| *symbol);
        let mut set: BTreeSet<Symbol> = set.chain(carried.iter().copied()).collect();
        // What every run gives a number to has no use for its initial assignment.
        for symbol in &given {
            set.remove(symbol);
        }
        let starts = Starts::new(&mut model, set);
        let mut settings: Vec<Setting> = experiments
            .iter()
            .map(|each| starts.inputs(&each.start))
            .collect();
        add_regimens(&mut model, experiments, &mut settings);
        add_later_changes(&mut model, experiments, &mut settings);

        let handed_on = starts.inputs(&Vec::from_iter(carried.iter().map(|symbol| (*symbol, 0.0))));
        let set = settings
            .iter()
            .flatten()
            .chain(&handed_on)
            .map(|(symbol, _)| *symbol);
        let (mut inputs, mut positions) = (Vec::new(), FxHashMap::default());
        for symbol in given.into_iter().chain(set) {
            positions.entry(symbol).or_insert_with(|| {
                inputs.push(symbol);
                inputs.len() - 1
            });
        }
        let outputs: Vec<Expr> = readout
            .observed
            .iter()
            .chain(watched)
            .copied()
            .map(Expr::symbol)
            .collect();
        let resting =
            rests.then(|| Resting::new(&model, carried, &readout.observed, &inputs, &outputs));
        Ok(Self {
            resting: resting.transpose()?,
            starts,
            system: System::compile(&model, &inputs, &outputs)?,
            experiments: (experiments.iter().zip(&settings))
                .map(|(each, setting)| (each.rests, placed(setting, &positions)))
                .collect(),
            individuals: shifts.iter().map(|each| placed(each, &positions)).collect(),
            positions,
        })
    }

    /// The inputs for each run. The probe changes the model, the individual scales the result, that
    /// may come to rest, and the experiment has the last word. A run that finds no rest will fail.
    pub fn jobs(&self, runs: &[(&Setting, Subject)], solver: (Engine, &Accuracy)) -> Vec<Vec<f64>> {
        let mut jobs: Vec<Vec<f64>> = runs
            .iter()
            .map(|(probe, subject)| self.untreated(probe, subject.individual))
            .collect();
        let rests = jobs
            .iter_mut()
            .zip(runs)
            .filter(|(_, (_, subject))| self.experiments[subject.experiment].0);
        self.bring_to_rest(rests.map(|(job, _)| job).collect(), solver);
        for (job, (_, subject)) in jobs.iter_mut().zip(runs) {
            for &(position, value) in &self.experiments[subject.experiment].1 {
                job[position] = value;
            }
        }
        jobs
    }

    /// The same, without a probe.
    pub fn plain_jobs(
        &self,
        subjects: impl IntoIterator<Item = Subject>,
        solver: (Engine, &Accuracy),
    ) -> Vec<Vec<f64>> {
        let unchanged = Setting::new();
        let runs = subjects.into_iter().map(|subject| (&unchanged, subject));
        self.jobs(&runs.collect::<Vec<_>>(), solver)
    }

    fn untreated(&self, probe: &[(Symbol, f64)], individual: Option<usize>) -> Vec<f64> {
        let mut inputs = self.system.defaults().to_vec();
        for (symbol, value) in probe {
            inputs[self.positions[symbol]] = *value;
        }
        for &(position, shift) in individual
            .into_iter()
            .flat_map(|index| &self.individuals[index])
        {
            inputs[position] = shift.applied_to(inputs[position]);
        }
        inputs
    }

    fn bring_to_rest(&self, jobs: Vec<&mut Vec<f64>>, solver: (Engine, &Accuracy)) {
        // The experiments of one individual share its rest.
        let (mut distinct, mut places) = (Vec::new(), FxHashMap::default());
        let mut place = |job: &Vec<f64>| {
            let bits: Vec<u64> = job.iter().map(|value| value.to_bits()).collect();
            *places.entry(bits).or_insert_with(|| {
                distinct.push(job.clone());
                distinct.len() - 1
            })
        };
        let places: Vec<usize> = jobs.iter().map(|job| place(job)).collect();
        let rests = self.settle(&distinct, solver);
        for (job, place) in jobs.into_iter().zip(places) {
            match &rests[place] {
                Ok(rest) => self.start_from(job, rest),
                Err(_) => job.fill(f64::NAN),
            }
        }
    }

    /// Where each individual comes to rest. It is empty for one that does not.
    pub fn resting_states(&self, solver: (Engine, &Accuracy)) -> Vec<Setting> {
        let job = |individual| self.untreated(&[], Some(individual));
        let jobs: Vec<Vec<f64>> = (0..self.individuals.len()).map(job).collect();
        let state =
            |rest: Result<Rest, Unrest>| rest.map(|rest| self.state(&rest)).unwrap_or_default();
        self.settle(&jobs, solver).into_iter().map(state).collect()
    }

    pub(super) fn settle(
        &self,
        jobs: &[Vec<f64>],
        solver: (Engine, &Accuracy),
    ) -> Vec<Result<Rest, Unrest>> {
        let resting = self.resting.as_ref().filter(|_| !jobs.is_empty());
        resting.map_or_else(Vec::new, |resting| resting.settle(jobs, solver))
    }

    fn state(&self, rest: &Rest) -> Setting {
        let carried = self.resting.iter().flat_map(|resting| &resting.carried);
        carried
            .zip(&rest.state)
            .filter_map(|(symbol, value)| Some((*symbol, (*value)?)))
            .collect()
    }

    pub(super) fn start_from(&self, job: &mut [f64], rest: &Rest) {
        for (symbol, value) in self.starts.inputs(&self.state(rest)) {
            self.set(job, symbol, value);
        }
    }

    pub(super) fn set(&self, job: &mut [f64], input: Symbol, value: f64) {
        job[self.positions[&input]] = value;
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

/// How initial values are given as inputs.
///
/// An input replaces an initial assignment, which the runs that leave it alone still need. So there
/// a switch chooses between the assignment and a given value.
struct Starts(FxHashMap<Symbol, (Symbol, Symbol)>);

impl Starts {
    fn new(model: &mut Cow<Model>, set: BTreeSet<Symbol>) -> Self {
        let mut switched = FxHashMap::default();
        for symbol in set {
            if let Some(formula) = model[symbol].initial_formula().filter(Expr::has_symbols) {
                let model = model.to_mut();
                let (switch, given) = (add_switch(model), add_switch(model));
                let start = Expr::if_else(is_on(switch), given.into(), formula);
                model[symbol].initial = Initial::Formula(start);
                switched.insert(symbol, (switch, given));
            }
        }
        Self(switched)
    }

    fn inputs(&self, start: &[(Symbol, f64)]) -> Setting {
        let mut inputs = Vec::with_capacity(start.len());
        for &(symbol, value) in start {
            match self.0.get(&symbol) {
                Some(&(switch, given)) => inputs.extend([(switch, 1.0), (given, value)]),
                None => inputs.push((symbol, value)),
            }
        }
        inputs
    }
}

fn add_regimens(model: &mut Cow<Model>, experiments: &[Experiment], settings: &mut [Setting]) {
    for (experiment, setting) in experiments.iter().zip(settings) {
        if let Some(regimen) = &experiment.regimen {
            let switch = add_switch(model.to_mut());
            regimen.add_where(model.to_mut(), Some(is_on(switch)));
            setting.push((switch, 1.0));
        }
    }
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
    use super::*;
    use crate::network::Roles;

    #[test]
    fn an_experiment_has_the_last_word_on_a_start_that_is_given_as_an_amount() {
        let mut model: Model = "A -> ; 0 * A".parse().unwrap();
        let a = model.variables.find("A").unwrap();
        model[a].initial = Initial::Amount(2.0);
        let experiments = [Experiment {
            start: vec![(a, 5.0)],
            ..Experiment::default()
        }];
        let individuals = [Individual::new(&model, &[(a, 3.0)])];
        let network = Network::new(model, Roles::default());
        let design = (&experiments[..], &Readout::default());
        let apparatus = Apparatus::new(&network, design, &individuals, &[], &[a]).unwrap();
        let accuracy = Accuracy::tight();
        let jobs = apparatus.plain_jobs(Subject::all(1, 1), (Engine::Cvode, &accuracy));
        let course = apparatus.system.simulate(&jobs[0], &[0.0], &accuracy);
        assert_eq!(course.unwrap().curves, [[5.0]]);
    }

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
        let design = (&experiments[..], &Readout::default());
        let apparatus = Apparatus::new(&network, design, &individuals, &[], &[a]).unwrap();
        let end = |experiment, individual| {
            let subject = Subject {
                experiment,
                individual,
            };
            let job = apparatus
                .plain_jobs([subject], (Engine::Cvode, &Accuracy::tight()))
                .remove(0);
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
