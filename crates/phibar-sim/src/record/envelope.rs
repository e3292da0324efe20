//! The lowest and highest values of the outputs between the recorded times.
//!
//! Each step is cut where it passes a recorded time, and each piece is evaluated at eight points.
//! Where an output turns among them, the search closes in on the turn. So every bound is a value
//! that the output really takes on the step's interpolant.

use super::task::Task;
use crate::vector::{CHUNK, Lanes};

/// Where a piece is evaluated. The gaps have no common measure, so no period fits them all. The
/// close pair at each end shows a turn that lies just inside.
const POINTS: [f64; CHUNK] = [
    0.0, 1e-4, 0.171_573, 0.381_966, 0.585_786, 0.809_017, 0.9999, 1.0,
];
/// Where an interval is also cut if an output depends on time itself, which no step resolves.
const CUTS: [f64; 7] = [
    0.118_034, 0.259_921, 0.367_879, 0.506_628, 0.618_034, 0.732_051, 0.872_983,
];
/// Each round narrows the search for a turn 3.5-fold. Only a corner or a jump takes them all.
const MOST_ROUNDS: usize = 16;

/// The lowest and highest value in each interval between two neighbouring times, both ends
/// included. Both are NaN where the output was undefined.
#[derive(Clone, Debug, PartialEq)]
pub struct Envelope {
    pub lows: Vec<f64>,
    pub highs: Vec<f64>,
}

impl Envelope {
    fn include(&mut self, interval: usize, values: &[f64]) {
        let (low, high) = (&mut self.lows[interval], &mut self.highs[interval]);
        for &value in values {
            if value < *low || value.is_nan() {
                *low = value;
            }
            if value > *high || value.is_nan() {
                *high = value;
            }
        }
    }
}

/// The envelopes of a run that is under way.
pub(crate) struct Extremes {
    envelopes: Vec<Envelope>,
    /// The interval that the run has reached.
    interval: usize,
    relative_tolerance: f64,
    /// By output, the values at the points of a piece, and at those around a turn.
    values: Vec<Lanes<CHUNK>>,
    closer_values: Vec<Lanes<CHUNK>>,
}

impl Extremes {
    pub fn new(task: &Task) -> Self {
        let outputs = task.enveloped.outputs.len();
        let intervals = task.times.len().saturating_sub(1);
        let empty = Envelope {
            lows: vec![f64::INFINITY; intervals],
            highs: vec![f64::NEG_INFINITY; intervals],
        };
        Self {
            envelopes: vec![empty; outputs],
            interval: 0,
            relative_tolerance: task.accuracy.relative,
            values: vec![Lanes::ZERO; outputs],
            closer_values: vec![Lanes::ZERO; outputs],
        }
    }

    /// Takes in the times from `start` to just before `until`, in which nothing jumps.
    /// `evaluate` gives the values of each output at such times.
    pub fn cover(
        &mut self,
        task: &Task,
        start: f64,
        until: f64,
        mut evaluate: impl FnMut(Lanes<CHUNK>, &mut [Lanes<CHUNK>]),
    ) {
        let cuts: &[f64] = if task.enveloped.reads_time {
            &CUTS
        } else {
            &[]
        };
        while let Some(&[left, right]) = task.times.get(self.interval..self.interval + 2) {
            let mut from = start.max(left);
            for cut in cuts
                .iter()
                .map(|share| left + share * (right - left))
                .chain([right])
            {
                let to = cut.min(until);
                if from < to {
                    self.cover_piece(from, to.next_down(), &mut evaluate);
                    from = to;
                }
            }
            if until < right {
                break;
            }
            self.interval += 1;
        }
    }

    fn cover_piece(
        &mut self,
        from: f64,
        to: f64,
        evaluate: &mut impl FnMut(Lanes<CHUNK>, &mut [Lanes<CHUNK>]),
    ) {
        let times = spread(POINTS, from, to);
        evaluate(times, &mut self.values);
        for output in 0..self.envelopes.len() {
            let values = self.values[output];
            self.envelopes[output].include(self.interval, &values.0);
            for direction in [Direction::Up, Direction::Down] {
                let turn = Turn::among(times, values, direction);
                if turn.is_inside {
                    self.close_in(output, turn, direction, evaluate);
                }
            }
        }
    }

    /// Narrows a turn down for as long as it could widen the envelope by more than the tolerance.
    fn close_in(
        &mut self,
        output: usize,
        mut turn: Turn,
        direction: Direction,
        evaluate: &mut impl FnMut(Lanes<CHUNK>, &mut [Lanes<CHUNK>]),
    ) {
        let envelope = &mut self.envelopes[output];
        let even = std::array::from_fn(|point| point as f64 / (CHUNK - 1) as f64);
        for _ in 0..MOST_ROUNDS {
            let known = match direction {
                Direction::Up => envelope.highs[self.interval],
                Direction::Down => -envelope.lows[self.interval],
            };
            let may_widen = turn.reach - known > self.relative_tolerance * known.abs();
            if !may_widen {
                break;
            }
            let times = spread(even, turn.from, turn.to);
            evaluate(times, &mut self.closer_values);
            let values = self.closer_values[output];
            envelope.include(self.interval, &values.0);
            turn = Turn::among(times, values, direction);
        }
    }

    /// Adds the ends of each interval, which are the points of the `curves`.
    pub fn finish(mut self, curves: &[Vec<f64>]) -> Vec<Envelope> {
        for (envelope, curve) in self.envelopes.iter_mut().zip(curves) {
            for (interval, ends) in curve.windows(2).enumerate() {
                envelope.include(interval, ends);
            }
        }
        self.envelopes
    }
}

fn spread(shares: [f64; CHUNK], from: f64, to: f64) -> Lanes<CHUNK> {
    let times = Lanes::splat(from) + Lanes(shares) * Lanes::splat(to - from);
    times.min(Lanes::splat(to))
}

#[derive(Clone, Copy)]
enum Direction {
    Up,
    Down,
}

/// The times on either side of the point that lies furthest in one direction.
struct Turn {
    from: f64,
    to: f64,
    /// Whether that point is neither the first nor the last.
    is_inside: bool,
    /// How far in that direction the output could get in between, if it kept its steeper slope.
    reach: f64,
}

impl Turn {
    fn among(times: Lanes<CHUNK>, values: Lanes<CHUNK>, direction: Direction) -> Self {
        let Lanes(times) = times;
        let Lanes(heights) = match direction {
            Direction::Up => values,
            Direction::Down => -values,
        };
        let higher = |a: usize, b: usize| if heights[b] > heights[a] { b } else { a };
        let top = (1..CHUNK).fold(0, higher);
        let (before, after) = (top.saturating_sub(1), (top + 1).min(CHUNK - 1));
        let slope = |side: usize| (heights[top] - heights[side]) / (times[top] - times[side]).abs();
        // At an end one slope is NaN, which `max` passes over.
        let steeper = slope(before).max(slope(after));
        Self {
            from: times[before],
            to: times[after],
            is_inside: before < top && top < after,
            reach: heights[top] + steeper * (times[after] - times[before]),
        }
    }
}
