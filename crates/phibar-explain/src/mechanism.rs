//! Where the dose drops out on its way to the output, and how.

use std::collections::BTreeSet;

use phibar_model::{Expr, Symbol};

use crate::Steady;
use crate::influence::Influences;
use crate::steady::Rest;
use crate::terms::expand;

/// A level does not depend on the dose if it varies less than this many fold.
const FLAT: f64 = 1.1;
/// An output can be flatter than any one species before it. That species may then vary this many fold.
const NEARLY_FLAT: f64 = 1.25;
/// The solver's noise, as the logarithm of a fold change.
const NOISE: f64 = 1e-5;
/// A species is fixed from elsewhere if its own production has a smaller power than this in its level.
const FIXED: f64 = 0.2;
/// A species with this share of a conserved total is flat only because the total is.
const RESERVOIR: f64 = 0.8;
/// Smaller terms of a balance do not count.
const MINOR: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mechanism {
    IntegralFeedback,
    DegradationFeedforward,
    ProductionFeedforward,
}

#[derive(Clone, Debug)]
pub struct Adaptation {
    pub mechanism: Mechanism,
    /// The first species whose level does not depend on the dose.
    pub species: Symbol,
    /// Its highest level over its lowest, less 1.
    pub variation: f64,
    /// That species, and those that carry the dose to it from where their paths part.
    pub module: Vec<Symbol>,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Adapts(Adaptation),
    DoesNotAdapt,
    /// The output's equations have no dose, too few doses have a steady state, or the output is flat by no known mechanism.
    Unknown,
}

impl Steady {
    /// Looks at all doses but the lowest `skipped`.
    pub fn mechanism(&self, output: Symbol, skipped: usize) -> Verdict {
        let influences = Influences::of(&self.model);
        let rests = self.dose_response.get(skipped..).unwrap_or_default();
        let paths = self
            .dose()
            .map(|dose| influences.paths_from(dose))
            .unwrap_or_default();
        if rests.len() < 3 || !paths.contains_key(&output) {
            return Verdict::Unknown;
        }
        let doses = Doses {
            steady: self,
            output,
            rests,
        };
        let is_level = |symbol: Symbol| {
            self.balances.contains_key(&symbol)
                || self.is_computed_species(symbol)
                || symbol == output
        };
        let first = |fold: f64| {
            let mut flat = Vec::new();
            for (&species, path) in &paths {
                if is_level(species)
                    && doses.is_flat(species, fold)
                    && let Some(onwards) = influences.paths_from(species).get(&output)
                {
                    flat.push((path.len() as isize - onwards.len() as isize, species));
                }
            }
            flat.sort_unstable();
            flat.into_iter()
                .find_map(|(_, species)| Some((species, doses.classify(species)?)))
        };
        let is_output_flat = doses.is_flat(output, FLAT);
        let Some((species, (mechanism, movers))) =
            first(FLAT).or_else(|| first(is_output_flat.then_some(NEARLY_FLAT)?))
        else {
            return if is_output_flat {
                Verdict::Unknown
            } else {
                Verdict::DoesNotAdapt
            };
        };
        let routes: Vec<&Vec<Symbol>> =
            movers.iter().filter_map(|mover| paths.get(mover)).collect();
        let is_shared = |depth: &usize| {
            routes
                .iter()
                .all(|route| route.get(*depth).is_some_and(|s| *s == routes[0][*depth]))
        };
        let fork = (0..paths.len()).take_while(is_shared).last().unwrap_or(0);
        let carriers = routes
            .iter()
            .flat_map(|route| &route[fork..])
            .copied()
            .filter(|symbol| is_level(*symbol));
        let module = carriers
            .chain([species])
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        Verdict::Adapts(Adaptation {
            mechanism,
            species,
            variation: doses.spread(&species.into()).exp_m1(),
            module,
        })
    }

    fn is_computed_species(&self, symbol: Symbol) -> bool {
        self.model[symbol].species().is_some() && self.model[symbol].assignment().is_some()
    }

    /// The gains and losses of a variable in terms of species, or the terms of its formula.
    fn terms(&self, variable: Symbol) -> Vec<Expr> {
        let written = self
            .balances
            .get(&variable)
            .or(self.model[variable].assignment());
        let inlined = |symbol| {
            (!self.is_computed_species(symbol)).then(|| self.written_out(&Expr::symbol(symbol)))
        };
        let formula = written.map_or_else(Expr::zero, |formula| {
            formula.substitute(inlined).simplified()
        });
        // `total − A − B` is the level of a free form, not a gain and two losses.
        let is_state = |term: &Expr| {
            let (_, counted) = term.split_count();
            counted
                .as_symbol()
                .is_some_and(|symbol| self.states.contains(&symbol))
        };
        let is_free_form = |sum: &Expr| {
            let subtracted = || sum.terms().iter().filter(|term| term.is_negated());
            subtracted().next().is_some() && subtracted().all(is_state)
        };
        let terms = expand(&formula, &is_free_form);
        if terms.len() > 1 {
            terms
        } else {
            expand(&formula, &|_| false)
        }
    }

    /// The power of a species' own production in its level.
    fn own_control(&self, species: Symbol, production: &Expr) -> Option<f64> {
        let responses = self.responses(species)?;
        // A free form gains what the forms that it turns into lose.
        let partners = self
            .laws
            .iter()
            .filter(|(law, _)| law.dependent == species)
            .flat_map(|(law, _)| &law.others);
        let through_partners = partners
            .filter_map(|(other, _)| Some(responses.get(other)?.abs()))
            .reduce(f64::max);
        let response = responses.get(&species).copied().or(through_partners)?;
        Some(response * self.base.evaluate(production) / self.value(species))
    }
}

struct Doses<'a> {
    steady: &'a Steady,
    output: Symbol,
    rests: &'a [Rest],
}

impl Doses<'_> {
    fn logarithms(&self, formula: &Expr) -> Vec<f64> {
        self.rests
            .iter()
            .map(|rest| rest.evaluate(formula).abs().max(f64::MIN_POSITIVE).ln())
            .collect()
    }

    /// The logarithm of the highest value over the lowest.
    fn spread(&self, formula: &Expr) -> f64 {
        let values = self.logarithms(formula);
        values.iter().copied().fold(f64::MIN, f64::max)
            - values.iter().copied().fold(f64::MAX, f64::min)
    }

    fn is_flat(&self, species: Symbol, fold: f64) -> bool {
        let Steady { laws, model, .. } = self.steady;
        let is_reservoir = laws
            .iter()
            .filter(|(law, _)| law.is_moiety())
            .any(|(law, total)| {
                let own =
                    Expr::symbol(species) * law.weight(species) * model[species].amount_factor()
                        / model[law.dependent].amount_factor();
                let holds_most =
                    |rest: &Rest| rest.evaluate(&own) > RESERVOIR * rest.evaluate(total);
                // A free form is still the reservoir when the highest doses begin to drain it.
                if law.dependent == species {
                    self.rests.iter().any(holds_most)
                } else {
                    self.rests.iter().all(holds_most)
                }
            });
        let is_absent = self
            .rests
            .iter()
            .any(|rest| self.steady.is_negligible(rest.of(species), rest));
        let spread = self.spread(&species.into());
        // An output may be regulated to a level near its total. Saturation is never that exact.
        let is_regulated = species == self.output && spread < NOISE;
        (is_regulated || !is_reservoir) && !is_absent && spread < fold.ln()
    }

    /// Also gives what moves in the species' equation. `None` if it only inherits its flatness.
    fn classify(&self, species: Symbol) -> Option<(Mechanism, Vec<Symbol>)> {
        let (steady, terms) = (self.steady, self.steady.terms(species));
        let is_gain = |term: &&Expr| {
            self.rests
                .iter()
                .map(|rest| rest.evaluate(term))
                .sum::<f64>()
                > 0.0
        };
        let production = Expr::sum(terms.iter().filter(is_gain).cloned());
        let counts = |term: &&Expr| {
            self.rests
                .iter()
                .any(|rest| rest.evaluate(term).abs() > MINOR * rest.evaluate(&production))
        };
        let least = (2.0 * self.spread(&species.into())).max(NOISE);
        let mut movers: Vec<Symbol> = terms
            .iter()
            .filter(counts)
            .flat_map(Expr::symbols)
            .collect();
        movers.retain(|symbol| self.spread(&(*symbol).into()) > least);
        movers.first()?;

        let gains = || terms.iter().filter(counts).filter(is_gain);
        let trend = |factor: &Expr| {
            let levels = self.logarithms(factor);
            levels[levels.len() - 1] - levels[0]
        };
        let moves = |term: &Expr, sign: f64| {
            term.factors()
                .iter()
                .any(|factor| sign * trend(factor) > least)
        };
        let are_opposed = gains().any(|term| moves(term, 1.0) && moves(term, -1.0));
        let is_fixed_from_elsewhere = || {
            let control = steady.own_control(species, &production);
            control.is_some_and(|power| power.abs() < FIXED)
        };
        let flat_production = if are_opposed {
            least.max(FLAT.ln())
        } else {
            least
        };
        let mechanism = if !steady.balances.contains_key(&species) {
            // A quasi-steady level is production over loss, so a species below the line degrades it.
            let degrades = |(base, power): (&Expr, f64)| {
                power < 0.0 && base.as_symbol().is_some_and(|s| movers.contains(&s))
            };
            let is_degraded = gains()
                .flat_map(Expr::factors)
                .map(Expr::split_power)
                .any(degrades);
            are_opposed.then_some(if is_degraded {
                Mechanism::DegradationFeedforward
            } else {
                Mechanism::ProductionFeedforward
            })?
        } else if is_fixed_from_elsewhere() {
            Mechanism::IntegralFeedback
        } else if self.spread(&production) > flat_production {
            // At rest the loss equals the production, so it varies too.
            Mechanism::DegradationFeedforward
        } else {
            are_opposed.then_some(Mechanism::ProductionFeedforward)?
        };
        Some((mechanism, movers))
    }
}
