//! A batch from start to end.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;

use crate::attempt::{Outcome, Runner};
use crate::batch::Batch;
use crate::error::{Cause, Context, Error};
use crate::input::Inputs;
use crate::plan::{Job, Plan, batch_digest};
use crate::population::PopulationTable;
use crate::store::{ShardTable, Store};
use crate::worker::Supervisor;
use crate::{Row, Tally, input, settings, tables};

/// A worker's threads cannot be added later, so each has up to this many from the start, and takes
/// over cores as the others finish. Many more would only crowd a large machine.
const SPARE_THREADS: usize = 8;

/// Looking for a model's submodels parses its XML, which is recursive.
const STACK_SIZE: usize = 32 << 20;

/// What a batch tells while it runs. A weight stands for the work that models take.
pub enum Event<'a> {
    Warning(String),
    Planned {
        done: usize,
        to_do: usize,
        weight: u64,
    },
    Finished {
        row: &'a Row,
        weight: u64,
    },
}

impl Batch {
    /// Gives every model of the shard a row, unless `stop` is set first. The tally is of those rows.
    pub fn run(&self, stop: &AtomicBool, tell: &dyn Fn(Event)) -> Result<Tally, Error> {
        let warn = |warning| tell(Event::Warning(warning));
        let program = std::env::current_exe().reading("phibar".as_ref())?;
        let mut models = input::find(&self.paths, &self.output, self.takes_problems, &warn)?;
        if !self.chooses_model {
            models = input::one_for_each_entry(models);
        }
        let own = match &self.settings {
            Some(path) => settings::read(path, &models, &warn)?,
            None => vec![Default::default(); models.len()],
        };
        let store = Store::create(&self.output)?;
        let claim = store.claim(self.shard, &warn)?;

        let population = self.population.as_ref().map(PopulationTable::path);
        for table in self.settings.as_deref().into_iter().chain(population) {
            store.lock_tables()?.spare(table)?;
        }
        let inputs = Inputs::new(models.iter().map(|model| &model.source)).and(population);

        let fidelity = store.fidelity(self.fidelity.as_deref())?;
        let plan = Plan::new(self, &store, &models, &own, stop);
        let total = plan.done.len() + plan.jobs.len();
        if !plan.jobs.is_empty() && !stop.load(Ordering::Relaxed) {
            store.lock_tables()?.withdraw(self.shard, &warn)?;
            plan.clear_abandoned(&store, &inputs, &warn)?;
        }
        let Plan {
            done: mut rows,
            jobs,
            ..
        } = plan;
        tell(Event::Planned {
            done: rows.len(),
            to_do: jobs.len(),
            weight: jobs.iter().map(|job| job.weight).sum(),
        });

        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let slots = self.jobs.unwrap_or(cores).min(jobs.len()).max(1);
        let threads = self
            .threads
            .unwrap_or(cores.div_ceil(slots).max(cores.min(SPARE_THREADS)));
        let supervisor = Supervisor {
            program: &program,
            lock: &claim.lock,
            time_limit: self.time_limit,
            stop,
        };
        let runner = Runner {
            batch: self,
            store: &store,
            claim: &claim,
            inputs: &inputs,
            supervisor,
            threads,
            fidelity,
        };
        work(&runner, &jobs, slots, |Outcome { row, moved }, weight| {
            moved.into_iter().for_each(warn);
            if let Some(row) = row {
                tell(Event::Finished { row: &row, weight });
                rows.push(row);
            }
        })?;
        if rows.len() < total {
            return Err(Cause::Interrupted {
                done: rows.len(),
                total,
            }
            .at(&self.output));
        }

        let tally = Tally::of(&rows);
        let table = ShardTable {
            shard: self.shard,
            batch: batch_digest(self, &models, &own),
            rows,
        };
        tables::add_shard(&store, table, &warn)?;
        Ok(tally)
    }
}

/// Takes the jobs in order, `slots` at a time.
fn work(
    runner: &Runner,
    jobs: &[Job],
    slots: usize,
    mut finished: impl FnMut(Outcome, u64),
) -> Result<(), Error> {
    let (next, stop) = (&AtomicUsize::new(0), runner.supervisor.stop);
    std::thread::scope(|scope| {
        let (sender, outcomes) = mpsc::channel();
        for slot in 0..slots {
            let sender = sender.clone();
            let take_jobs = move || {
                while !stop.load(Ordering::Relaxed)
                    && let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
                {
                    _ = sender.send((runner.attempt(job, slot), job.weight));
                }
            };
            // Where the system allows no more threads, the slots so far do all the work.
            if std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, take_jobs)
                .is_err()
            {
                break;
            }
        }
        drop(sender);
        for (outcome, weight) in outcomes {
            let outcome = outcome.inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
            finished(outcome, weight);
        }
        Ok(())
    })
}
