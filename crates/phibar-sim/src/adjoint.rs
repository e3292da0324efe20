//! How much each of many constants matters, from one run forwards and one backwards.
//!
//! With λ the adjoint of an output, a change δf of the rates shifts that output by ∫ λ·δf dt. The
//! backward run takes long steps of the implicit Euler method and ignores what events do to λ, so
//! its results are good for putting things in order, and no more.

use phibar_model::Symbol;

use crate::accuracy::Accuracy;
use crate::engine::Engine;
use crate::failure::Failure;
use crate::op::Slot;
use crate::program::Program;
use crate::readout::Readout;
use crate::record::{CurveRecorder, Task};
use crate::run::Run;
use crate::sparse::Factors;
use crate::vector::{Buffer, Kernel, Lanes};

/// Each lane follows the mean of the outputs over its own part of the horizon.
const WINDOWS: usize = 16;
const STEPS_PER_WINDOW: usize = 6;
/// The first step is halved this often, for what is over soon after the start.
const HALVINGS: i32 = 16;

/// What has died away would end as subnormal numbers, which are very slow.
const NOTHING: f64 = 1e-100;

/// What to take the slopes of, and by what. Both are states of the system.
pub struct Sensing<'a> {
    pub horizon: f64,
    /// The integral of each output, which acts on nothing, with the scale of that output.
    pub integrals: &'a [(Symbol, f64)],
    /// States that never change.
    pub constants: &'a [Symbol],
}

/// The slope of the scaled outputs by one constant, in the window where it is largest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sensitivity {
    pub net: f64,
    /// What it would be if no two effects cancelled, on different states or at different times.
    pub gross: f64,
}

/// From 0 to the horizon.
fn edges(horizon: f64) -> Vec<f64> {
    let step = horizon / (WINDOWS * STEPS_PER_WINDOW) as f64;
    let early = (1..=HALVINGS)
        .rev()
        .map(|halvings| step * 0.5f64.powi(halvings));
    let even = (1..=WINDOWS * STEPS_PER_WINDOW).map(|count| step * count as f64);
    [0.0].into_iter().chain(early).chain(even).collect()
}

pub(crate) fn sensitivities(
    program: &Program,
    job: &[f64],
    sensing: &Sensing,
    accuracy: &Accuracy,
) -> Result<Vec<Sensitivity>, Failure> {
    let state = |symbol: Symbol| {
        program
            .states
            .binary_search_by_key(&symbol, |state| state.symbol)
            .or(Err(Failure::BadShape))
    };
    let constants = sensing
        .constants
        .iter()
        .map(|symbol| state(*symbol))
        .collect::<Result<Vec<_>, _>>()?;
    let integrals = sensing
        .integrals
        .iter()
        .map(|(symbol, scale)| Ok((state(*symbol)?, *scale)))
        .collect::<Result<Vec<_>, Failure>>()?;
    let mut is_constant = vec![false; program.states.len()];
    constants
        .iter()
        .for_each(|state| is_constant[*state] = true);

    let edges = edges(sensing.horizon);
    let middles: Vec<f64> = edges
        .windows(2)
        .map(|pair| pair[0].midpoint(pair[1]))
        .collect();
    let changing = (0..program.states.len())
        .filter(|state| !is_constant[*state])
        .map(Slot::state);
    let followed: Vec<Slot> = changing
        .chain(program.held.iter().map(|(slot, _)| *slot))
        .collect();
    let task = Task {
        times: &middles,
        accuracy,
        sampled: Readout::of(program, &followed),
        enveloped: Readout::default(),
    };
    let forwards = Engine::Lanes
        .run(program, None, &task, &[job], |_| CurveRecorder::new(&task))
        .remove(0)?;

    let mut run = Run::new(program);
    run.start(job, sensing.horizon)?;
    let mut backwards = Backwards::new(program, is_constant);
    let width = sensing.horizon / WINDOWS as f64;
    for (step, &time) in middles.iter().enumerate().rev() {
        for (slot, curve) in followed.iter().zip(&forwards.curves) {
            run.registers[*slot] = curve[step];
        }
        run.registers[Slot::TIME] = time;
        for tape in [
            &program.tapes.stop,
            &program.tapes.rates,
            &program.tapes.jacobian,
        ] {
            tape.run(&mut run.registers);
        }
        let window = ((time / width) as usize).min(WINDOWS - 1);
        for (output, &(state, scale)) in integrals.iter().enumerate() {
            backwards.adjoint[state] = Lanes::ZERO;
            backwards.adjoint[state].0[window] = sign(output, window) / (scale * width);
        }
        backwards.step(&run.registers, edges[step + 1] - edges[step]);
    }
    Ok(constants
        .into_iter()
        .map(|state| backwards.sensitivity(state))
        .collect())
}

/// Outputs share a lane. These signs, a Walsh code, keep two that move oppositely from cancelling in all.
fn sign(output: usize, window: usize) -> f64 {
    if (output & window).count_ones().is_multiple_of(2) {
        1.0
    } else {
        -1.0
    }
}

struct Backwards<'a> {
    factors: Factors<'a, WINDOWS>,
    /// By state. That of a constant is its net slope.
    adjoint: Buffer<WINDOWS>,
    gross: Buffer<WINDOWS>,
    /// The entries of the Jacobian by the constants, as row, column and register.
    slopes: Vec<(usize, usize, Slot)>,
}

impl<'a> Backwards<'a> {
    fn new(program: &'a Program, is_constant: Vec<bool>) -> Self {
        let entries = program.jacobian.entries();
        Self {
            factors: Factors::new(&program.jacobian),
            adjoint: Buffer::zeros(is_constant.len()),
            gross: Buffer::zeros(is_constant.len()),
            slopes: entries
                .filter(|(_, column, slot)| is_constant[*column] && *slot != Slot::ZERO)
                .collect(),
        }
    }

    /// (I / size − Jᵀ) λ = λ(later) / size
    fn step(&mut self, registers: &[f64], size: f64) {
        Kernel::fastest(WINDOWS).instructions.run(
            #[inline(always)]
            || {
                let shift = Lanes::splat(1.0 / size);
                self.factors
                    .factor(shift, |slot| Lanes::splat(registers[slot]));
                for each in self.adjoint.iter_mut() {
                    *each =
                        each.map(|value| if value.abs() < NOTHING { 0.0 } else { value }) * shift;
                }
                self.factors.solve_transposed(&mut self.adjoint);
                for &(row, column, slot) in &self.slopes {
                    let effect =
                        self.adjoint[row] * Lanes::splat(size * registers[slot]).finite_or_zero();
                    self.gross[column] = self.gross[column] + effect.abs();
                }
            },
        );
    }

    fn sensitivity(&self, state: usize) -> Sensitivity {
        let largest = |lanes: Lanes<WINDOWS>| {
            lanes
                .abs()
                .0
                .into_iter()
                .max_by(f64::total_cmp)
                .unwrap_or_default()
        };
        Sensitivity {
            net: largest(self.adjoint[state]),
            gross: largest(self.gross[state]),
        }
    }
}

#[cfg(test)]
mod tests {
    use phibar_model::Model;

    use super::*;
    use crate::System;

    #[test]
    fn a_fast_step_has_no_net_effect_but_a_gross_one() {
        let text = "A -> B; slow * A \n B -> C; 1e4 * fast * B \n slow' = 0 \n fast' = 0 \n z' = C \n A = 1, slow = 1, fast = 1, z = 0";
        let model: Model = text.parse().unwrap();
        let [slow, fast, z] = ["slow", "fast", "z"].map(|id| model.variables.find(id).unwrap());
        let sensing = Sensing {
            horizon: 4.0,
            integrals: &[(z, 1.0)],
            constants: &[slow, fast],
        };
        let system = System::compile(&model, &[], &[]).unwrap();
        let found = system
            .sensitivities(&[], &sensing, &Accuracy::tight())
            .unwrap();
        // ∂C/∂slow = t·exp(−t), which peaks at 1/e.
        assert!(
            (found[0].net / (-1f64).exp() - 1.0).abs() < 0.1,
            "{found:?}"
        );
        assert!(found[1].net < 1e-3 && found[1].gross > 1.0, "{found:?}");
    }
}
