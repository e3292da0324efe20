//! Keeps the lanes of one kernel busy: each follows its own run, and takes the next job when it ends.

use std::ops::Range;

use super::control::StepControl;
use super::interpolant::Interpolant;
use super::rodas::Rodas;
use super::sampler::{Sampler, Span};
use crate::failure::Failure;
use crate::program::Program;
use crate::record::{Recorder, Task};
use crate::run::Run;
use crate::tolerances::Tolerances;
use crate::vector::{Instructions, Kernel, Lanes};

/// The least number of steps over the horizon, where a long step could miss something.
const SHORT_STEPS: f64 = 100.0;
/// The first step after a stop, as a share of the horizon.
const FIRST_STEP: f64 = 1e-4;

/// The result of a job, or `None` where the lanes gave up.
type Outcome<R> = Option<Result<<R as Recorder>::Record, Failure>>;

pub(crate) fn run<R: Recorder>(
    program: &Program,
    (kernel, in_step): (Kernel, bool),
    task: &Task,
    jobs: &[&[f64]],
    recorder: impl Fn(usize) -> R,
) -> Vec<Outcome<R>> {
    let instructions = kernel.instructions;
    let mut results: Vec<_> = jobs.iter().map(|_| None).collect();
    let (mut queue, mut lanes) = (0..jobs.len(), Vec::new());
    // The last few runs go on in narrower vectors, which are quicker and give the same bits.
    macro_rules! work {
        ($width:literal, $fewest:literal) => {
            if kernel.width as usize >= $width && queue.len() + lanes.len() > $fewest {
                let pool = Pool::<_, $width>::new(program, task, &recorder, instructions, in_step);
                lanes = pool.run(lanes, (jobs, &mut queue), $fewest, &mut results);
            }
        };
    }
    work!(16, 4);
    work!(4, 1);
    work!(1, 0);
    debug_assert!(lanes.is_empty());
    results
}

/// Gives the first lane's verdict on its step to each lane that has tried the same, unless it is far off there.
fn keep_in_step<R, const W: usize>(lanes: &[Lane<R>], sizes: &Lanes<W>, excess: &mut Lanes<W>) {
    let leader = lanes[0].index;
    let (size, verdict) = (sizes.0[leader], excess.0[leader]);
    for index in lanes[1..].iter().map(|lane| lane.index) {
        let is_alike = (sizes.0[index] / size - 1.0).abs() < 0.01;
        if is_alike && excess.0[index] <= (1.2 * verdict).max(1.2) {
            excess.0[index] = verdict;
        }
    }
}

/// Why a lane stops working on its job.
enum Ending {
    /// The recorder has all that it needs.
    Recorded,
    Failed(Failure),
    /// The job is too hard for the lanes, which does not mean that it cannot be done.
    GaveUp,
}

impl From<Failure> for Ending {
    fn from(failure: Failure) -> Self {
        Ending::Failed(failure)
    }
}

struct Lane<'a, R> {
    index: usize,
    job: usize,
    run: Run<'a>,
    tolerances: Tolerances,
    recorder: R,
    next_sample: usize,
    control: StepControl,
    time: f64,
    /// The end of the step that is being tried.
    end: f64,
    stop: f64,
    max_steps: usize,
    /// That of each root, while the lane is between two pools.
    lowest: Vec<f64>,
}

impl<R: Recorder> Lane<'_, R> {
    /// Files the result of the job, and says whether to repeat it with finer tolerances.
    fn conclude(&mut self, ending: Ending, result: &mut Outcome<R>) -> bool {
        let is_complete = matches!(ending, Ending::Recorded) && !self.recorder.is_done();
        *result = match ending {
            Ending::Recorded => Some(self.recorder.finish(&self.run)),
            Ending::Failed(failure) => Some(Err(failure)),
            Ending::GaveUp => None,
        };
        is_complete && self.tolerances.refine(&self.run.peaks)
    }

    /// Records the span, and ends the job if the recorder has seen enough.
    #[inline(always)]
    fn sample(
        &mut self,
        sampler: &mut Sampler,
        span: Span,
        interpolant: impl Fn(&Run, usize) -> Interpolant,
    ) -> Result<(), Ending> {
        let (run, next) = (&self.run, &mut self.next_sample);
        let of_state = |state| interpolant(run, state);
        let is_done = sampler.sample(run, span, next, of_state, &mut self.recorder);
        if is_done {
            Err(Ending::Recorded)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    fn check_progress(&self) -> Result<(), Ending> {
        if self.control.is_stalled(self.time) {
            Err(Ending::GaveUp)
        } else {
            Ok(())
        }
    }
}

struct Pool<'a, F, const W: usize> {
    program: &'a Program,
    task: &'a Task<'a>,
    /// Makes the recorder for the job with an index.
    recorder: F,
    rodas: Rodas<'a, W>,
    sampler: Sampler<'a>,
    longest_step: f64,
    /// Whether the lanes take the steps of the first.
    in_step: bool,
}

impl<'a, R: Recorder, F: Fn(usize) -> R, const W: usize> Pool<'a, F, W> {
    fn new(
        program: &'a Program,
        task: &'a Task,
        recorder: F,
        instructions: Instructions,
        in_step: bool,
    ) -> Self {
        Self {
            in_step,
            program,
            task,
            recorder,
            rodas: Rodas::new(program, &task.sampled.states, instructions),
            sampler: Sampler::new(task, program.registers.len(), instructions),
            longest_step: if program.needs_short_steps() {
                task.horizon() / SHORT_STEPS
            } else {
                f64::INFINITY
            },
        }
    }

    /// Takes over `lanes` and then the queue, and hands back the lanes that are left once they are only `fewest`.
    fn run(
        mut self,
        mut lanes: Vec<Lane<'a, R>>,
        (jobs, queue): (&[&[f64]], &mut Range<usize>),
        fewest: usize,
        results: &mut [Outcome<R>],
    ) -> Vec<Lane<'a, R>> {
        for (index, lane) in lanes.iter_mut().enumerate() {
            lane.index = index;
            self.rodas.load(index, &lane.run, &lane.tolerances);
            self.rodas.set_lowest(index, &lane.lowest);
        }
        for index in lanes.len()..W.min(lanes.len() + queue.len()) {
            let mut lane = self.lane(index);
            if self.refill(&mut lane, None, jobs, queue, results) {
                lanes.push(lane);
            }
        }
        let (mut times, mut sizes) = (Lanes::ZERO, Lanes::splat(1.0));
        while lanes.len() > fewest {
            if self.task.accuracy.is_stopped() {
                for job in lanes.drain(..).map(|lane| lane.job).chain(queue) {
                    results[job] = Some(Err(Failure::Stopped));
                }
                break;
            }
            for lane in &mut lanes {
                let size = lane.control.size.min(self.longest_step);
                // Stretching a step a little spares a sliver before the stop.
                lane.end = if lane.time + 1.05 * size < lane.stop {
                    lane.time + size
                } else {
                    lane.stop
                };
                (times.0[lane.index], sizes.0[lane.index]) = (lane.time, lane.end - lane.time);
            }
            let mut excess = self.rodas.step(times, sizes);
            if self.in_step {
                keep_in_step(&lanes, &sizes, &mut excess);
            }
            lanes.retain_mut(|lane| match self.follow(lane, excess.0[lane.index]) {
                Ok(()) => true,
                Err(ending) => self.refill(lane, Some(ending), jobs, queue, results),
            });
        }
        for lane in &mut lanes {
            self.rodas.store(lane.index, &mut lane.run);
            lane.lowest = (0..self.program.roots.len())
                .map(|root| self.rodas.lowest(lane.index, root))
                .collect();
        }
        lanes
    }

    fn lane(&self, index: usize) -> Lane<'a, R> {
        Lane {
            index,
            job: 0,
            run: Run::new(self.program),
            tolerances: Tolerances::default(),
            recorder: (self.recorder)(index),
            next_sample: 0,
            control: StepControl::default(),
            time: 0.0,
            end: 0.0,
            stop: 0.0,
            max_steps: 0,
            lowest: Vec::new(),
        }
    }

    /// Files the result of the lane's job, if it had one, and says whether it has found more to do.
    #[inline(never)]
    fn refill(
        &mut self,
        lane: &mut Lane<R>,
        mut ending: Option<Ending>,
        jobs: &[&[f64]],
        queue: &mut impl Iterator<Item = usize>,
        results: &mut [Outcome<R>],
    ) -> bool {
        loop {
            let is_repeat =
                ending.is_some_and(|ending| lane.conclude(ending, &mut results[lane.job]));
            if is_repeat {
                lane.max_steps = lane.max_steps.min(lane.run.budget_for_repeat());
            } else {
                let Some(job) = queue.next() else {
                    return false;
                };
                (lane.job, lane.max_steps) = (job, self.task.accuracy.max_steps);
            }
            ending = self.start(lane, jobs[lane.job], is_repeat).err();
            if ending.is_none() {
                return true;
            }
        }
    }

    fn start(&mut self, lane: &mut Lane<R>, inputs: &[f64], is_repeat: bool) -> Result<(), Ending> {
        lane.run.start(inputs, self.task.horizon())?;
        lane.recorder = (self.recorder)(lane.job);
        lane.next_sample = 0;
        if !is_repeat {
            lane.tolerances
                .reset(self.task.accuracy, self.program, &lane.run.registers);
        }
        self.resume(lane)
    }

    /// Goes on from a stop at which the run has settled.
    fn resume(&mut self, lane: &mut Lane<R>) -> Result<(), Ending> {
        loop {
            let time = lane.run.time();
            let stop = if time < lane.run.horizon {
                lane.run.next_stop()
            } else {
                f64::INFINITY
            };
            let is_still = lane.run.is_still_until(stop) || stop.is_infinite();
            let span = Span {
                start: time,
                size: 1.0,
                until: if is_still { stop } else { time.next_up() },
            };
            let unchanging = |run: &Run, state: usize| Interpolant::constant(run.states()[state]);
            lane.sample(&mut self.sampler, span, unchanging)?;
            if stop.is_infinite() {
                return Err(Ending::Recorded);
            }
            if !is_still {
                (lane.time, lane.stop) = (time, stop);
                lane.control = StepControl::starting_with(self.first_step(lane));
                self.rodas.load(lane.index, &lane.run, &lane.tolerances);
                return Ok(());
            }
            self.count_step(lane)?;
            lane.run.settle(stop)?;
        }
    }

    /// A step may leap over a fast transient, but its interpolant is then poor. So the first one
    /// ends by the next sample, and for envelopes, which look inside it, before any state has moved.
    fn first_step(&self, lane: &mut Lane<R>) -> f64 {
        let to_sample = self.task.times[lane.next_sample] - lane.time;
        let size = (FIRST_STEP * lane.run.horizon).min(to_sample.max(1e-9 * lane.time));
        if lane.recorder.extremes().is_none() {
            return size;
        }
        let shortest = (1e-13 * lane.time).max(1e-16 * size);
        size.min(lane.run.time_to_move(&lane.tolerances).max(shortest))
    }

    #[inline(always)]
    fn count_step(&self, lane: &mut Lane<R>) -> Result<(), Ending> {
        lane.run.steps += 1;
        match lane.run.steps {
            _ if self.task.accuracy.is_stopped() => Err(Failure::Stopped.into()),
            steps if steps <= lane.max_steps => Ok(()),
            _ if lane.tolerances.refinements > 0 => Err(Ending::GaveUp),
            _ => {
                let limiting = self.rodas.limiting_state(lane.index, &lane.tolerances);
                Err(lane.run.exhausted(lane.time, limiting).into())
            }
        }
    }

    /// Follows up the step that the lane has just tried.
    #[inline(always)]
    fn follow(&mut self, lane: &mut Lane<R>, excess: f64) -> Result<(), Ending> {
        let (start, size, index) = (lane.time, lane.end - lane.time, lane.index);
        self.count_step(lane)?;
        if !lane.control.accepts(size, excess) {
            return lane.check_progress();
        }
        let interpolant = |state| self.rodas.interpolant(index, state);
        let interpolate = |time: f64, states: &mut [f64]| {
            let share = (time - start) / size;
            for (state, value) in states.iter_mut().enumerate() {
                *value = interpolant(state).at(share);
            }
        };
        let crossing = lane
            .run
            .crossing(start, lane.end, &lane.tolerances, interpolate);
        lane.time = crossing.unwrap_or(lane.end);
        let span = Span {
            start,
            size,
            until: lane.time,
        };
        lane.sample(&mut self.sampler, span, |_, state| interpolant(state))?;
        if crossing.is_none() && lane.time < lane.stop {
            return lane.check_progress();
        }
        self.rodas.store(index, &mut lane.run);
        if let Some(time) = crossing {
            interpolate(time, lane.run.states_mut());
        }
        let lowest = |root| self.rodas.lowest(index, root);
        let roots = lane.run.check_roots(lane.time, &lane.tolerances, lowest);
        roots.or(Err(Ending::GaveUp))?;
        lane.run.settle(lane.time)?;
        self.resume(lane)
    }
}
