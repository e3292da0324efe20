//! Every setting, declared once.
//!
//! | Part | Gives |
//! |---|---|
//! | Comment, name and type | The field of [`Task`], and the name of the key and of the flag |
//! | `form` | How a task file and a flag spell the value, its range and its default |
//! | `flag`, if any | The flag with its help, a switch's `--no-` form, and the entry in a batch's record |
//! | `used`, if any | The field of [`Settings`], and the entry in `summary.json`, in this order |
//!
//! Users keep summaries and batch folders, so a released setting never changes its name or stage.

use std::path::PathBuf;
use std::sync::LazyLock;

use indexmap::IndexMap;
use phibar_reduce::{MoveKind, move_kinds};

use super::fidelity::{Fidelity, FidelityName};
use super::form::{OutOfRange, UsedForm};
use super::forms::{
    Assignments, Conditions, FitnessTable, Location, Switch, Text, Variations, Words,
};
use super::regimen::{Regimen, Regimens};
use super::scalars::{ABOVE_ONE, Count, POSITIVE, SHARE, Scalar, Tally, Whole};
use super::setting::Stage::{Observing, Probing, Reading, Scoring, Searching};
use super::setting::{Flag, Key, Setting, settings};
use super::spread::{Spread, Spreads};
use crate::fitness::Fitness;

settings! {
    /// The settings of a reduction. Whatever is left unset takes its default.
    ///
    /// Elements of the model are given by id, or by name where that is unambiguous.
    ///
    /// ```
    /// use phibar::Task;
    ///
    /// let mut task = Task::from_toml("observe = ['pERK']\ntolerance = 0.1")?.time(30.0);
    /// task.refit = true;
    /// assert_eq!((task.time, task.tolerance), (Some(30.0), Some(0.1)));
    /// # Ok::<(), phibar::Error>(())
    /// ```
    pub struct Task;

    /// What the reduced model must still do. By default, follow the original's curves.
    fitness: Fitness {
        form: FitnessTable,
        used: serde_json::Value,
    }

    /// The horizon. By default that of the archive's SED-ML, or else one that shows the dynamics.
    time: Option<f64> {
        form: POSITIVE,
        flag: Flag::new(Observing, "T", "The horizon, in the model's unit of time \
            [default: that of an archive's SED-ML, else one that shows the dynamics]"),
        used: Option<f64>,
    }

    /// What matters: variables, reactions for their rates, and formulas such as `total=A+B`.
    /// By default, those that the archive's SED-ML plots, or else
    /// every species that changes and every variable with a rate rule.
    observe: Vec<String> {
        form: Words,
        flag: Flag::new(Observing, "A,B", "What matters: variables by id or by name, \
            reactions for their rates, and formulas such as total=A+B \
            [default: those that an archive's SED-ML plots, else every species that changes and \
            every variable with a rate rule]"),
        used: Vec<String>,
    }

    /// The largest error allowed. 0.05 by default.
    tolerance: Option<f64> {
        form: SHARE.or(0.05),
        flag: Flag::new(Searching, "E", "The largest error allowed, as a share of each curve's range"),
        used: f64,
    }

    /// Parameters and initial values to change first.
    set: Vec<(String, f64)> {
        form: Assignments,
        flag: Flag::new(Reading, "ID=VALUE",
            "Change a parameter or an initial value first; a local parameter is REACTION.ID"),
        used: IndexMap<String, f64>,
    }

    /// Values at which the tolerance must hold too, in every combination.
    vary: Vec<(String, Vec<f64>)> {
        form: Variations,
        flag: Flag::new(Scoring, "ID=V1,V2",
            "Also score at each of these values, or of a log-spaced range such as 0.01..100:9; \
            several of these flags multiply"),
        used: IndexMap<String, Vec<f64>>,
    }

    /// Named sets of values under which the tolerance must hold too.
    conditions: Vec<(String, Vec<(String, f64)>)> {
        form: Conditions,
        used: IndexMap<String, IndexMap<String, f64>>,
    }

    /// Parameters, species and reactions that must survive under their ids.
    keep: Vec<String> {
        form: Words,
        flag: Flag::new(Searching, "A,B",
            "Parameters, species or reactions that must survive under their ids"),
        used: Vec<String>,
    }

    /// Whether the remaining parameters may change value to make up for what was removed.
    refit: bool {
        form: Switch,
        flag: Flag::switch(Searching,
            "Let the remaining parameters change value to make up for what was removed"),
        used: bool,
    }

    /// The kinds of move to use, such as `limit` or `quasi-steady`, or the sets `paper` and `all`.
    moves: Vec<String> {
        form: Words,
        flag: Flag::new(Searching, "KIND,KIND", format!(
            "The kinds of move to use: {}; or the sets paper and all \
            [default: those that suit the fitness]",
            Vec::from_iter(move_kinds().into_iter().map(MoveKind::name)).join(", ")
        )),
        used: Vec<String>,
    }

    /// Moves to take before any other, such as `quasi-steady:C`.
    first: Vec<String> {
        form: Words,
        flag: Flag::new(Searching, "KIND:ID",
            "Moves to take before any other, such as quasi-steady:C, equilibrium:r1 or limit:K=0"),
        used: Vec<String>,
    }

    /// What a probe multiplies and divides by. 10 by default.
    factor: Option<f64> {
        form: ABOVE_ONE.or(10.0),
        flag: Flag::new(Probing, "F", "What a probe multiplies and divides a parameter by"),
        used: f64,
    }

    /// How many searches to make, each breaking ties differently. 1 by default.
    runs: Option<usize> {
        form: Count.or(1),
        flag: Flag::new(Searching, "N",
            "Make N searches that break ties differently; the best is written, and all are listed"),
        used: usize,
    }

    /// The seed of the first search. With 0, the default, its ties go by a fixed order.
    seed: Option<u64> {
        form: Whole.or(0),
        flag: Flag::new(Searching, "S",
            "The seed of the first search; 0 breaks its ties in a fixed order"),
        used: u64,
    }

    /// After this many seconds, the best model so far is the result.
    time_limit: Option<f64> {
        form: POSITIVE,
        flag: Flag::new(Searching, "S", "After S seconds, stop and write the best model so far"),
        used: Option<f64>,
    }

    /// Whether the result must also pass the three trials. By default it must.
    fidelity: Option<Fidelity> {
        form: FidelityName,
        flag: Flag::new(Searching, "NAME",
            "mechanism: also hold for the other species, at later times and at other values; \
            curves: only stay within the tolerance [default: mechanism]")
            .outside_the_record(),
        used: Option<Fidelity>,
    }

    /// The path of the model in an archive that has several, for [`Model::read_entry`](crate::Model::read_entry).
    model: Option<String> {
        form: Text,
        flag: Flag::new(Reading, "PATH", "The model to take from an archive that has several"),
        used: Option<String>,
    }

    /// Whether the model first comes to its steady state. Conditions then apply from there.
    rest: bool {
        form: Switch,
        flag: Flag::switch(Observing, "Start from the steady state of the model as it is given"),
        used: bool,
    }

    /// Named dosing schedules, each of which is one more condition.
    regimens: Vec<(String, Regimen)> {
        form: Regimens,
        used: IndexMap<String, Regimen>,
    }

    /// A population of random individuals, for which the tolerance must hold too.
    spread: Option<Spread> {
        form: Spreads,
        flag: Flag::new(Searching, "S",
            "Hold the tolerance for a population in which the logarithm of every value has this \
            standard deviation; CL=0.3,V=0.2 varies only those"),
        used: serde_json::Value,
    }

    /// A CSV table with a row for each individual, and a column for each value that differs.
    population: Option<PathBuf> {
        form: Location,
        flag: Flag::new(Searching, "FILE",
            "Hold the tolerance for the individuals of a CSV table, which has a column for each \
            value that differs")
            .outside_the_record(),
        used: Option<String>,
    }

    /// The share of a population for which the tolerance must hold. 0.9 by default.
    share: Option<f64> {
        form: SHARE.or(0.9),
        flag: Flag::new(Searching, "P", "The share of a population for which the tolerance must hold"),
        used: f64,
    }

    /// Whether to also find the smallest model at each error from 0.1% to 50%.
    front: bool {
        form: Switch,
        flag: Flag::switch(Searching,
            "Also write the smallest model found at each error from 0.1% to 50%"),
        used: bool,
    }

    /// Makes the result the model of least error with at most so many ODEs, whatever the tolerance.
    max_odes: Option<usize> {
        form: Tally,
        flag: Flag::new(Searching, "N",
            "Give the model of least error with at most N ODEs, whatever the tolerance"),
        used: Option<usize>,
    }

    /// The same for parameters. If both are set, both hold.
    max_parameters: Option<usize> {
        form: Tally,
        flag: Flag::new(Searching, "N",
            "Give the model of least error with at most N parameters, whatever the tolerance"),
        used: Option<usize>,
    }

    /// For a problem with measured data, how far the log-likelihood may fall. 1.92 by default.
    max_loss: Option<f64> {
        form: POSITIVE,
        flag: Flag::new(Searching, "L",
            "For a PEtab problem, how far the log-likelihood may fall below that of the fitted \
            original [default: 1.92, the 95% level for one parameter]"),
        used: Option<f64>,
    }

    /// Whether to also write the model after each step.
    save_steps: bool {
        form: Switch,
        flag: Flag::switch(Searching, "Also write the model after each step, under steps/"),
    }

    /// The number of worker threads, on which the result does not depend. All cores by default.
    threads: Option<usize> {
        form: Count,
        flag: Flag::new(Scoring, "N",
            "Worker threads; the result does not depend on it [default: all cores]")
            .outside_the_record(),
    }

    /// Where the command line writes the results.
    output: Option<PathBuf> {
        form: Location,
    }
}
