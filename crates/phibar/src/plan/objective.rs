//! From the fitness that a task describes to an objective on one model.

use std::sync::Arc;

use phibar_expr::{Expr, ParseError, ParseProblem, Scope};
use phibar_model::Symbol;
use phibar_reduce::Objective;
use phibar_reduce::fitness::{Adaptation, Discrimination, Feature, LogRange, Measure};
use phibar_report::summary::{FitnessSettings, Settings};

use super::Resolver;
use crate::error::SettingError;
use crate::names::{NameError, Named, Names, nearest};
use crate::task::Kind;
use crate::{Curves, Error, Phenotype};

#[derive(Debug, thiserror::Error)]
pub(crate) enum FeatureError {
    #[error("`{text}` is no feature; write one such as `{example}(X)`. The features are {}", measures().join(", "))]
    Unknown { text: String, example: &'static str },
    #[error("cannot read the formula `{text}`: {cause}")]
    Syntax { text: String, cause: ParseError },
    #[error(
        "the formula `{0}` may use a variable only in a feature, such as `max(X)`, and must have one"
    )]
    BareVariable(String),
    #[error("the fitness has no features; list at least one, such as `period(X)`")]
    None,
}

fn measures() -> [&'static str; 10] {
    Measure::ALL.map(Measure::name)
}

fn unknown_feature(text: &str, name: &str) -> FeatureError {
    FeatureError::Unknown {
        text: text.to_owned(),
        example: nearest(name, measures()).unwrap_or("max"),
    }
}

/// Reads `max(A)` as a symbol that is past the model's own, by the feature's index.
struct FeatureScope<'a> {
    names: &'a Names<'a>,
    first_feature: usize,
    features: Vec<Feature>,
}

impl Scope for FeatureScope<'_> {
    fn name(&mut self, name: &str) -> Option<Expr> {
        self.names.variable(name).ok().map(Expr::symbol)
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Option<Expr> {
        let [argument] = arguments else { return None };
        let variable = argument
            .as_symbol()
            .filter(|symbol| symbol.index() < self.first_feature)?;
        self.features.push(Feature {
            measure: Measure::ALL
                .into_iter()
                .find(|measure| measure.name() == name)?,
            variable,
        });
        Some(Symbol::from_index(self.first_feature + self.features.len() - 1).into())
    }
}

/// Shows a user's phenotype the curves under their ids.
struct Labelled {
    phenotype: Arc<dyn Phenotype>,
    ids: Vec<String>,
}

impl phibar_reduce::fitness::Phenotype for Labelled {
    fn score(&self, times: &[f64], curves: &[Vec<f64>]) -> Option<f64> {
        self.phenotype.score(&Curves {
            times: times.to_vec(),
            curves: self.ids.iter().cloned().zip(curves.to_vec()).collect(),
        })
    }
}

impl Resolver<'_> {
    pub(super) fn objective(
        &self,
        settings: &mut Settings,
        warnings: &mut Vec<String>,
    ) -> Result<Objective, Error> {
        let described = match &self.task.fitness.0 {
            Kind::Described(described) => described,
            Kind::Custom(_) => &FitnessSettings::Custom,
        };
        settings.fitness = described.clone();
        let mut horizon = |observed: &[Symbol]| {
            self.horizon(observed)
                .inspect(|time| settings.time = Some(*time))
        };
        let objective = match (described, &self.task.fitness.0) {
            (_, Kind::Custom(phenotype)) => {
                let observed = self.observed()?;
                let labelled = Labelled {
                    phenotype: phenotype.clone(),
                    ids: observed.iter().map(|symbol| self.id(*symbol)).collect(),
                };
                return Ok(Objective::Custom {
                    phenotype: Arc::new(labelled),
                    time: horizon(&observed)?,
                    observed,
                });
            }
            (FitnessSettings::Trajectory | FitnessSettings::Custom, _) => {
                let observed = self.observed()?;
                return Ok(Objective::Trajectory {
                    time: horizon(&observed)?,
                    observed,
                });
            }
            (FitnessSettings::Features { features }, _) => {
                let features: Vec<Feature> = features
                    .iter()
                    .map(|text| self.feature(text))
                    .collect::<Result<_, _>>()?;
                features
                    .first()
                    .ok_or_else(|| self.blame("features", FeatureError::None))?;
                Objective::Features {
                    time: horizon(&Feature::variables(&features))?,
                    features,
                }
            }
            (FitnessSettings::Formula { maximize }, _) => {
                let (formula, features) = self.formula(maximize)?;
                Objective::Formula {
                    formula,
                    time: horizon(&Feature::variables(&features))?,
                    features,
                }
            }
            (
                FitnessSettings::Adaptation {
                    output,
                    input,
                    epsilon,
                },
                _,
            ) => {
                let time = self
                    .model
                    .given_horizon(self.task.time)?
                    .ok_or_else(|| self.blame("adaptation", SettingError::NoWaitingTime))?;
                settings.time = Some(time);
                let (output, from, to) = (self.variable(output)?, input.from, input.to);
                Objective::Adaptation(Adaptation {
                    output,
                    input: self.input(&input.id)?,
                    from,
                    to,
                    time,
                    epsilon: *epsilon,
                })
            }
            (
                FitnessSettings::Discrimination {
                    output,
                    dose,
                    quality,
                    bins,
                },
                _,
            ) => {
                if self.input(&dose.id)? == self.input(&quality.id)? {
                    return Err(
                        self.blame("quality", SettingError::VariedTwice(quality.id.clone()))
                    );
                }
                Objective::Discrimination(Discrimination {
                    output: self.variable(output)?,
                    dose: self.input(&dose.id)?,
                    doses: LogRange {
                        from: dose.from,
                        to: dose.to,
                        count: dose.points,
                    },
                    quality: self.input(&quality.id)?,
                    qualities: quality.values.clone(),
                    edges: LogRange {
                        from: bins.from,
                        to: bins.to,
                        count: bins.count + 1,
                    },
                })
            }
        };
        if !self.task.observe.is_empty() {
            self.observed()?;
            warnings.push(format!(
                "the {} fitness names what it observes, so `observe` has no effect; `keep` protects a species",
                objective.name()
            ));
        }
        Ok(objective)
    }

    fn observed(&self) -> Result<Vec<Symbol>, Error> {
        let variable = |element: Named| match element {
            Named::Variable(symbol) => Ok(symbol),
            Named::Reaction(_) => {
                Err(self.unknown(NameError::NotVariable(self.names.id(element).to_owned())))
            }
        };
        let asked: Vec<Symbol> = self
            .elements(&self.task.observe)?
            .into_iter()
            .map(variable)
            .collect::<Result<_, _>>()?;
        let species = self
            .model
            .inner()
            .variables
            .iter()
            .filter(|(_, variable)| variable.species().is_some());
        let choices = [
            asked,
            self.model.observed_by_default(),
            species.map(|(symbol, _)| symbol).collect(),
        ];
        choices
            .into_iter()
            .find(|symbols| !symbols.is_empty())
            .ok_or_else(|| self.model.error(SettingError::NothingToObserve))
    }

    fn horizon(&self, observed: &[Symbol]) -> Result<f64, Error> {
        self.model.horizon(
            self.task.time,
            &observed
                .iter()
                .copied()
                .map(Expr::symbol)
                .collect::<Vec<_>>(),
        )
    }

    /// `period(X)`
    fn feature(&self, text: &str) -> Result<Feature, Error> {
        let (name, rest) = text.split_once('(').unwrap_or((text, ""));
        let measure = Measure::ALL
            .into_iter()
            .find(|measure| measure.name() == name.trim());
        match measure.zip(rest.trim_end().strip_suffix(')')) {
            Some((measure, variable)) => Ok(Feature {
                measure,
                variable: self.variable(variable)?,
            }),
            None => Err(self.blame(text, unknown_feature(text, name))),
        }
    }

    /// The formula, whose symbols index the features.
    fn formula(&self, text: &str) -> Result<(Expr, Vec<Feature>), Error> {
        let first_feature = self.model.inner().variables.bound();
        let mut scope = FeatureScope {
            names: &self.names,
            first_feature,
            features: Vec::new(),
        };
        let formula =
            phibar_expr::parse(text, &mut scope).map_err(|cause| match &cause.problem {
                ParseProblem::UnknownName(name) if let Err(error) = self.variable(name) => error,
                ParseProblem::Call(phibar_expr::CallError::Unknown(name)) => {
                    self.blame(name, unknown_feature(name, name))
                }
                _ => self.blame(
                    "maximize",
                    FeatureError::Syntax {
                        text: text.to_owned(),
                        cause,
                    },
                ),
            })?;
        if scope.features.is_empty()
            || formula.any_symbol(&mut |symbol| symbol.index() < first_feature)
        {
            return Err(self.blame("maximize", FeatureError::BareVariable(text.to_owned())));
        }
        Ok((
            formula.substitute(|symbol| {
                Some(Symbol::from_index(symbol.index() - first_feature).into())
            }),
            scope.features,
        ))
    }
}
