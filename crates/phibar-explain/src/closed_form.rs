//! The steady value of a variable as a formula of constants, confirmed by simulation.

use phibar_model::{Expr, Symbol};

use crate::Steady;
use crate::elimination::Elimination;
use crate::steady::Rest;

const MOST_UNKNOWNS: usize = 40;
const ORDERS: u64 = 4;
const LONGEST_FORMULA: usize = 300;
/// The largest relative deviation of an exact form, and of one that holds in a limit.
const EXACT: f64 = 1e-6;
const CLOSE: f64 = 0.05;
/// A free form with this share of its total is abundant.
const ABUNDANT: f64 = 0.95;
const RANDOM_TRIALS: usize = 8;

#[derive(Clone, Debug)]
pub struct ClosedForm {
    pub formula: Expr,
    /// `None` for an exact form.
    pub limit: Option<Limit>,
    /// The number of simulated steady states that confirm it.
    pub trials: usize,
    /// The largest relative deviation among those.
    pub deviation: f64,
    /// The lowest and the highest dose among those.
    pub doses: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
pub enum Limit {
    /// These free forms hold nearly all of their totals.
    Abundant(Vec<Symbol>),
    /// This variable is large.
    Large(Symbol),
}

impl Steady {
    pub fn closed_form(&self, output: Symbol) -> Option<ClosedForm> {
        (self.states.len() <= MOST_UNKNOWNS).then_some(())?;
        let (target, all) = (self.without_zeros(&output.into()), self.equations(&[]));
        // An output that adapts follows without the equations of the dose, which are the hard ones.
        let has_no_dose =
            |equation: &&Expr| self.dose().is_none_or(|dose| !equation.contains(dose));
        let undosed: Vec<Expr> = all.iter().filter(has_no_dose).cloned().collect();
        let start =
            |equations: &[Expr]| Elimination::new(&target, equations, &self.states, &self.base);
        let solve = |equations: &[Expr]| {
            (0..ORDERS).find_map(|order| {
                start(equations)?
                    .solve(order)
                    .filter(|f| f.size() <= LONGEST_FORMULA)
            })
        };
        let exact = |equations: &[Expr]| self.confirm_exact(output, solve(equations)?);
        let saturated = || {
            let limits = (0..ORDERS)
                .filter_map(|order| start(&undosed).map(|mut e| (e.solve(order), e.limits()).1));
            limits.flatten().find_map(|(large, formula)| {
                self.confirm_limit(output, formula, Limit::Large(large))
            })
        };
        let abundant = || {
            let shares = self.laws.iter().map(|(law, total)| {
                (
                    law.dependent,
                    self.value(law.dependent) / self.base.evaluate(total),
                )
            });
            let free: Vec<Symbol> = shares
                .filter(|(_, share)| (ABUNDANT..=1.0).contains(share))
                .map(|(s, _)| s)
                .collect();
            (!free.is_empty()).then_some(())?;
            self.confirm_limit(
                output,
                self.solve_approximately(&target, &free)?,
                Limit::Abundant(free),
            )
        };
        exact(&undosed)
            .or_else(|| exact(Some(&all).filter(|all| all.len() > undosed.len())?))
            .or_else(saturated)
            .or_else(abundant)
    }

    /// With each of `free` as its whole total, which is what the total is at the known steady state.
    fn solve_approximately(&self, target: &Expr, free: &[Symbol]) -> Option<Expr> {
        let unknowns: Vec<Symbol> = self
            .states
            .iter()
            .copied()
            .filter(|state| !free.contains(state))
            .collect();
        let equations = self.equations(free);
        let formula = (0..ORDERS).find_map(|order| {
            Elimination::new(target, &equations, &unknowns, &self.base)?.solve(order)
        })?;
        let total = |symbol| {
            self.laws
                .iter()
                .find(|(law, _)| law.dependent == symbol)
                .map(|(_, total)| total.clone())
        };
        Some(formula.substitute(total))
    }

    fn without_zeros(&self, formula: &Expr) -> Expr {
        let is_zero = |symbol: Symbol| {
            self.states.contains(&symbol) && self.is_negligible(self.value(symbol), &self.base)
        };
        self.written_out(formula)
            .substitute(|symbol| is_zero(symbol).then(Expr::zero))
    }

    /// What is zero at rest, less the balances and laws of `held`.
    fn equations(&self, held: &[Symbol]) -> Vec<Expr> {
        let balances = self
            .balances
            .iter()
            .map(|(state, balance)| (*state, balance.clone()));
        let laws = self
            .laws
            .iter()
            .map(|(law, total)| (law.dependent, law.total(&self.model) - total));
        balances
            .chain(laws)
            .filter(|(state, _)| !held.contains(state))
            .map(|(_, zero)| self.without_zeros(&zero))
            .collect()
    }

    fn deviation(&self, output: Symbol, formula: &Expr, rest: &Rest) -> f64 {
        if formula.is_zero() && self.is_negligible(rest.of(output), rest) {
            return 0.0;
        }
        Some((rest.evaluate(formula) / rest.of(output) - 1.0).abs())
            .filter(|d| !d.is_nan())
            .unwrap_or(f64::INFINITY)
    }

    fn confirmed(
        &self,
        output: Symbol,
        formula: Expr,
        limit: Option<Limit>,
        rests: &[&Rest],
    ) -> ClosedForm {
        let deviation = rests
            .iter()
            .map(|rest| self.deviation(output, &formula, rest))
            .fold(0.0, f64::max);
        let doses = self
            .dose()
            .zip(rests.first().zip(rests.last()))
            .map(|(dose, (a, b))| [a.of(dose), b.of(dose)]);
        ClosedForm {
            formula,
            doses: doses.filter(|_| limit.is_some()),
            limit,
            trials: rests.len(),
            deviation,
        }
    }

    /// At every dose, at every quality, and with all constants changed at random.
    fn confirm_exact(&self, output: Symbol, formula: Expr) -> Option<ClosedForm> {
        let mut random = fastrand::Rng::with_seed(0);
        let mut trial = |spread: f64| {
            let vary = |at: Rest, constant: &Symbol| {
                at.with(
                    *constant,
                    at.of(*constant) * spread.powf(2.0 * random.f64() - 1.0),
                )
            };
            self.rest(&self.constants.iter().fold(self.base.clone(), vary))
                .ok()
        };
        let mut others: Vec<Rest> = (0..RANDOM_TRIALS)
            .filter_map(|_| trial(2.0).or_else(|| trial(1.05)))
            .collect();
        (2 * others.len() >= RANDOM_TRIALS).then_some(())?;
        let qualities = self.experiment.quality.iter().flat_map(|q| {
            q.values
                .iter()
                .map(|value| self.base.with(q.symbol, *value))
        });
        others.extend(qualities.filter_map(|at| self.rest(&at).ok()));
        let rests: Vec<&Rest> = [&self.base]
            .into_iter()
            .chain(&self.dose_response)
            .chain(&others)
            .collect();
        Some(self.confirmed(output, formula, None, &rests)).filter(|form| form.deviation <= EXACT)
    }

    /// Over the longest stretch of doses at which it is close, if that is at least a third of them.
    fn confirm_limit(&self, output: Symbol, formula: Expr, limit: Limit) -> Option<ClosedForm> {
        let rests: Vec<&Rest> = if self.dose_response.is_empty() {
            vec![&self.base]
        } else {
            self.dose_response.iter().collect()
        };
        let close = rests
            .split(|rest| self.deviation(output, &formula, rest) > CLOSE)
            .max_by_key(|stretch| stretch.len())?;
        (3 * close.len() >= rests.len() && formula.size() <= LONGEST_FORMULA)
            .then(|| self.confirmed(output, formula, Some(limit), close))
    }
}
