//! Finding the next jump of a switch on time, however briefly it lasts.
//!
//! Interval arithmetic proves that a switch keeps its value over a span of time. Spans grow while
//! that succeeds and shrink while it does not, which ends on the first number at which it differs.

use phibar_expr::Unary;

use super::interval::Interval;
use crate::op::{Number, Op, Slot};
use crate::program::Switch;

/// Some formulas, such as `sin(t)² + cos(t)² > 1`, defeat interval arithmetic. After this many
/// spans the search only samples them…
const PATIENCE: usize = 2000;
/// …at this many times.
const SAMPLES: f64 = 1e4;

struct Search<'a> {
    switch: &'a Switch,
    ranges: &'a mut [Interval],
    held: f64,
}

/// The first time after that in the `registers`, and not after `limit`, at which the switch differs.
pub(super) fn next_jump(
    switch: &Switch,
    registers: &[f64],
    ranges: &mut [Interval],
    limit: f64,
) -> Option<f64> {
    switch
        .constants
        .iter()
        .for_each(|&slot| ranges[slot] = Interval::splat(registers[slot]));
    let mut search = Search {
        switch,
        ranges,
        held: registers[switch.slot],
    };
    let start = registers[Slot::TIME];
    if !search.held.is_finite() || search.holds(start, limit) {
        return None;
    }
    let (mut time, mut span) = (start, limit - start);
    let guess = search.linear_guess(start, limit);
    let margin = 4.0 * f64::EPSILON * guess;
    if guess - margin <= limit && (guess - margin <= start || search.holds(start, guess - margin)) {
        (time, span) = (start.max(guess - margin), margin.max(0.0));
    }
    for attempt in 0.. {
        if time >= limit {
            break;
        }
        let end = (time + span).max(time.next_up()).min(limit);
        let is_sample =
            end == time.next_up() || (attempt > PATIENCE && span * SAMPLES <= limit - start);
        if search.holds(time, end) || (is_sample && search.holds(end, end)) {
            (time, span) = (end, 2.0 * (end - time));
        } else if end == time.next_up() {
            return Some(end);
        } else {
            span = (end - time) / 2.0;
        }
    }
    None
}

impl Search<'_> {
    fn operands(&mut self, from: f64, to: f64) -> [Interval; 2] {
        self.ranges[Slot::TIME] = Interval {
            low: from,
            high: to,
        };
        self.switch.tape.run(self.ranges);
        self.switch.operands.map(|operand| self.ranges[operand])
    }

    fn holds(&mut self, from: f64, to: f64) -> bool {
        let [a, b] = self.operands(from, to);
        self.switch.op.apply(a, b, b) == Interval::splat(self.held)
    }

    /// Where the switch would jump if its operands were linear in time, as most are. May be NaN.
    fn linear_guess(&mut self, from: f64, to: f64) -> f64 {
        let [first, last] = [from, to].map(|time| {
            let [a, b] = self.operands(time, time);
            a.low - b.low
        });
        let threshold = match self.switch.op {
            Op::Unary(Unary::Floor) => self.held + f64::from(last > first),
            Op::Unary(_) => self.held - f64::from(last < first),
            _ => 0.0,
        };
        let share = (threshold - first) / (last - first);
        if share >= 0.0 {
            from + share * (to - from)
        } else {
            f64::NAN
        }
    }
}
