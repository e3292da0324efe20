//! A formula of features, such as `max(A) - final(A)`, never falls.

use std::sync::Arc;

use phibar_expr::{CallError, Expr, ParseError, ParseProblem, Scope};
use phibar_model::Symbol;
use phibar_reduce::feature::{Feature, FeatureSet};
use phibar_reduce::fitness::{NeverFalls, Objective, Observation};
use serde::{Deserialize, Serialize};

use super::features::{FeatureError, measure};
use super::kind::{Kind, Schema};
use crate::error::{Cause, Error, Fault};
use crate::names::Names;
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Formula {
    pub maximize: String,
}

#[derive(Debug, thiserror::Error)]
enum FormulaError {
    #[error("cannot read the formula `{text}`: {cause}")]
    Syntax { text: String, cause: ParseError },
    #[error(
        "the formula `{0}` may use a variable only in a feature, such as `max(X)`, and must have one"
    )]
    BareVariable(String),
}

impl Fault for FormulaError {}

impl Schema for Formula {
    const NAME: &str = "formula";
    const KEYS: &[&str] = &["time", "maximize"];

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        let maximize = keys.need("maximize")?.text()?;
        Ok(Self { maximize })
    }
}

impl Kind for Formula {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        let blame = |cause| resolver.blame("fitness.maximize", &self.maximize, cause);
        let (formula, features) = parse(&self.maximize, resolver).map_err(blame)?;

        let features = FeatureSet::new(resolver.model.inner(), &features);
        let time = resolver.horizon(features.observed())?;
        let readout = features.readout(time);
        let scoring = move |seen: Observation| {
            let values = features.read(seen)?;
            Ok(formula.evaluate(time, &|feature| values[feature.index()]))
        };
        Ok(Arc::new(NeverFalls {
            time,
            readout,
            scoring: Arc::new(scoring),
        }))
    }

    fn mentions(&self) -> Vec<&str> {
        vec![&self.maximize]
    }

    fn facts(&self) -> Vec<(String, String)> {
        vec![("Maximized".to_owned(), self.maximize.clone())]
    }
}

/// The formula, whose symbols index the features.
fn parse(text: &str, resolver: &Resolver) -> Result<(Expr, Vec<Feature>), Cause> {
    let names = &resolver.names;
    let first_feature = resolver.model.inner().variables.bound();
    let mut scope = FeatureScope {
        names,
        first_feature,
        features: Vec::new(),
    };
    let formula = phibar_expr::parse(text, &mut scope).map_err(|cause| match &cause.problem {
        ParseProblem::UnknownName(name) if let Err(error) = names.curve(name) => error.into(),
        ParseProblem::Call(CallError::Unknown(name)) => FeatureError::unknown(name, name).into(),
        _ => {
            let text = text.to_owned();
            Cause::from(FormulaError::Syntax { text, cause })
        }
    })?;
    let has_bare_variable = formula.any_symbol(&mut |symbol| symbol.index() < first_feature);
    if scope.features.is_empty() || has_bare_variable {
        return Err(FormulaError::BareVariable(text.to_owned()).into());
    }
    let from_zero =
        |symbol: Symbol| Some(Symbol::from_index(symbol.index() - first_feature).into());
    Ok((formula.substitute(from_zero), scope.features))
}

/// Reads `max(A)` as a symbol that is past the model's own, by the feature's index.
struct FeatureScope<'a> {
    names: &'a Names<'a>,
    first_feature: usize,
    features: Vec<Feature>,
}

impl Scope for FeatureScope<'_> {
    fn name(&mut self, name: &str) -> Option<Expr> {
        self.names.curve(name).ok().map(Expr::symbol)
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Option<Expr> {
        let [argument] = arguments else { return None };
        let is_variable = |symbol: &Symbol| symbol.index() < self.first_feature;
        let variable = argument.as_symbol().filter(is_variable)?;
        let measure = measure(name)?;
        let symbol = Symbol::from_index(self.first_feature + self.features.len());
        self.features.push(Feature { measure, variable });
        Some(symbol.into())
    }
}
