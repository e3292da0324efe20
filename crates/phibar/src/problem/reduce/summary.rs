//! `summary.json` for a problem.

use indexmap::IndexMap;
use phibar_model::study::Scale;
use phibar_model::{Expr, Size};
use phibar_reduce::data::{self, Certainty, Fitted, Stage};
use phibar_report::Summary;
use phibar_report::summary::{
    Change, Data, Determination, Estimate, FORMAT, Input, Status, Stopped,
};

use super::request::Request;
use super::verify::Verified;
use super::warnings::about_shifts;
use crate::names::counted;
use crate::problem::read::Problem;

pub(super) struct Facts<'a> {
    pub problem: &'a Problem,
    pub request: &'a Request,
    pub fitted: &'a Fitted,
    pub stage: &'a Stage,
    pub verified: &'a Verified,
    pub certainty: Option<Vec<Certainty>>,
    pub steps: usize,
    pub stopped: Stopped,
}

impl Facts<'_> {
    pub fn summary(&self, mut warnings: Vec<String>) -> Summary {
        let (network, data) = (&self.stage.network, self.data());
        warnings.extend(about_shifts(&data.estimates));
        let size = |part: fn(Size) -> usize| Change {
            before: part(self.fitted.stage.size()),
            after: part(self.stage.size()),
        };
        let (model, varies) = (self.stage.model(), network.model.varying());
        let (mut definitions, mut initial_values) = (IndexMap::new(), IndexMap::new());
        for (symbol, origin) in network
            .definitions()
            .filter(|(symbol, _)| model.variables.get(*symbol).is_some())
        {
            let list = if varies[symbol.index()] {
                &mut initial_values
            } else {
                &mut definitions
            };
            list.insert(
                model[symbol].id.to_string(),
                network.original().infix(origin),
            );
        }
        let petab = &self.problem.petab;
        let mut summary = Summary {
            format: FORMAT,
            phibar: env!("CARGO_PKG_VERSION").to_owned(),
            input: Input {
                file: petab
                    .path
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into_owned(),
                sha256: petab.sbml.sha256.clone(),
            },
            status: if self.steps == 0 {
                Status::Unchanged
            } else {
                Status::Reduced
            },
            conclusion: String::new(),
            settings: self.request.settings.for_summary(),
            fitness: data.log_likelihood,
            error: None,
            parameters: size(|size| size.parameters),
            odes: size(|size| size.odes),
            reactions: size(|size| size.reactions),
            steps: self.steps,
            last_step_with_dose: None,
            stopped: self.stopped,
            definitions,
            initial_values,
            refitted: self.refitted(),
            audit: None,
            population: None,
            response: None,
            data: Some(data),
            validity_tolerance: None,
            front: Vec::new(),
            formulas: IndexMap::new(),
            validity: Vec::new(),
            runs: Vec::new(),
            warnings,
        };
        summary.conclusion = conclusion(&summary);
        summary
    }

    /// Each estimate: what its definition gives at the nominal values, and its fitted value.
    fn refitted(&self) -> IndexMap<String, Change<Option<f64>>> {
        let network = &self.stage.network;
        let [nominal, fitted] = [&self.problem.petab.model, &network.model]
            .map(|model| model.initial_values().unwrap_or_default());
        let change = |symbol| Change {
            before: finite(nominal.evaluate(&network.origin(&Expr::symbol(symbol)))),
            after: finite(fitted[symbol]),
        };
        let symbols = self
            .stage
            .study
            .estimates
            .iter()
            .map(|estimate| estimate.symbol);
        symbols
            .map(|symbol| (network.model[symbol].id.to_string(), change(symbol)))
            .collect()
    }

    fn data(&self) -> Data {
        let measurements = self.stage.study.measurements.len();
        let log_likelihood = Change {
            before: self.fitted.simulation.log_likelihood,
            after: self.verified.simulation.log_likelihood,
        };
        let estimated = Change {
            before: self.fitted.stage.study.estimates.len(),
            after: self.verified.problem.study.estimates.len(),
        };
        let criterion = |penalty: f64| Change {
            before: penalty * estimated.before as f64 - 2.0 * log_likelihood.before,
            after: penalty * estimated.after as f64 - 2.0 * log_likelihood.after,
        };
        Data {
            measurements,
            nominal_log_likelihood: self.fitted.nominal,
            log_likelihood,
            estimated,
            aic: criterion(2.0),
            bic: criterion((measurements as f64).ln()),
            estimates: self.estimates(),
        }
    }

    fn estimates(&self) -> Vec<Estimate> {
        let (network, model) = (&self.stage.network, &self.stage.network.model);
        let [values, originals] =
            [model, network.original()].map(|model| model.initial_values().unwrap_or_default());
        let estimates = self.stage.study.estimates.iter().enumerate();
        let rows = estimates.map(|(index, estimate)| {
            let certainty = self.certainty.as_ref().map(|all| all[index]);
            Estimate {
                id: model[estimate.symbol].id.to_string(),
                value: values[estimate.symbol],
                original: finite(originals.evaluate(&network.origin(&estimate.symbol.into()))),
                scale: String::from(match estimate.scale {
                    Scale::Linear => "lin",
                    Scale::Log => "log",
                    Scale::Log10 => "log10",
                }),
                bounds: [estimate.lower, estimate.upper].map(finite),
                interval: certainty.map(|each| [each.interval.0, each.interval.1].map(finite)),
                verdict: certainty.map(|each| match each.determination {
                    data::Determination::Determined => Determination::Determined,
                    data::Determination::Undetermined => Determination::Undetermined,
                    data::Determination::AtBound => Determination::AtBound,
                }),
            }
        });
        rows.collect()
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

fn conclusion(summary: &Summary) -> String {
    let change = |Change { before, after }: Change<usize>, noun: &str| {
        format!("from {before} to {}", counted(after, noun))
    };
    let Change { before, after } = summary.fitness;
    let mut text = match (summary.status, summary.stopped) {
        (Status::Unchanged, Stopped::NoMoveLeft) => format!(
            "No smaller model was found that fits as well, so only the values are new: the log-likelihood is {after:.2}."
        ),
        (Status::Unchanged, _) => {
            format!("Only the values are new: the log-likelihood is {after:.2}.")
        }
        (Status::Reduced, _) => format!(
            "The problem went {} and {}, and its log-likelihood from {before:.2} to {after:.2}.",
            change(summary.parameters, "parameter"),
            change(summary.odes, "ODE")
        ),
    };
    text.extend(summary.stopped.caveat().map(|caveat| format!(" {caveat}")));
    text
}
