//! From the model's state to what is measured. Scales, offsets and noise need no simulation, so the
//! formulas are cut into the parts that a run gives and the rest.

use phibar_model::study::Measurement;
use phibar_model::{Expr, Model, Study, Symbol};

use super::needs::late_symbols;
use super::noise::Prediction;
use super::start::evaluate;

pub(super) struct Observer {
    /// What the runs are to give.
    pub parts: Vec<Expr>,
    /// The value and the noise of each observable. Part `i` is the symbol with the index `first_part + i`.
    formulas: Vec<[Expr; 2]>,
    first_part: usize,
    /// The placeholders, and the parameters that only observables and their noise use.
    is_late: Vec<bool>,
}

impl Observer {
    pub fn new(model: &Model, study: &Study) -> Self {
        let mut observer = Self {
            parts: Vec::new(),
            formulas: Vec::new(),
            first_part: model.variables.bound(),
            is_late: late_symbols(model, study),
        };
        for observable in &study.observables {
            let formulas = [observable.value, observable.noise];
            let formulas = formulas.map(|symbol| observer.cut(model, &symbol.into()));
            observer.formulas.push(formulas);
        }
        observer
    }

    /// Whether a change of this parameter leaves every run as it is.
    pub fn is_late(&self, symbol: Symbol) -> bool {
        self.is_late[symbol.index()]
    }

    fn cut(&mut self, model: &Model, formula: &Expr) -> Expr {
        formula.replace(&mut |part| match part.as_symbol() {
            Some(symbol) if self.is_late(symbol) => {
                model[symbol].assignment().map(|rule| self.cut(model, rule))
            }
            _ if part.as_number().is_some() || part.any_symbol(&mut |s| self.is_late(s)) => None,
            _ => {
                let known = self.parts.iter().position(|known| known == part);
                let index = known.unwrap_or(self.parts.len());
                self.parts.extend(known.is_none().then(|| part.clone()));
                Some(Symbol::from_index(self.first_part + index).into())
            }
        })
    }

    /// The parameters that a measurement reads other than through the run.
    pub fn reads(&self, measurement: &Measurement) -> Vec<Symbol> {
        let overrides = measurement.overrides.iter().map(|(_, value)| value);
        let formulas = self.formulas[measurement.observable]
            .iter()
            .chain(overrides);
        formulas
            .flat_map(Expr::symbols)
            .filter(|s| s.index() < self.first_part)
            .collect()
    }

    pub fn predict(&self, measurement: &Measurement, numbers: &[f64], parts: &[f64]) -> Prediction {
        let value_of = |symbol: Symbol| match symbol.index().checked_sub(self.first_part) {
            Some(part) => parts[part],
            None => match measurement.overrides.iter().find(|(set, _)| *set == symbol) {
                Some((_, value)) => evaluate(value, measurement.time, numbers),
                None => numbers[symbol.index()],
            },
        };
        let formulas = self.formulas[measurement.observable].each_ref();
        let [value, noise] = formulas.map(|formula| formula.evaluate(measurement.time, &value_of));
        Prediction { value, noise }
    }
}
