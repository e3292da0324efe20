//! Dosing schedules, and the events that carry them out.

use phibar_expr::Binary;
use phibar_model::{
    Event, EventAssignment, Expr, Model, Participant, Reaction, Rule, Symbol, Variable,
};

/// An amount that is added to a variable, once or at even intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Regimen {
    /// A species that reactions may change, or a variable with a rate rule.
    pub to: Symbol,
    /// Of each dose.
    pub amount: f64,
    pub start: f64,
    pub every: f64,
    pub times: usize,
    /// How long each dose takes. A bolus takes 0.
    pub over: f64,
}

impl Regimen {
    /// Whether a dose can be added to this variable.
    pub fn can_dose(variable: &Variable) -> bool {
        variable.reacts() || variable.rate_rule().is_some()
    }

    /// When the last dose has been given.
    pub fn end(&self) -> f64 {
        self.start + (self.times - 1) as f64 * self.every + self.over
    }

    /// Makes the model follow this regimen, with events that any simulator can run.
    pub fn add_to(&self, model: &mut Model) {
        self.add_where(model, None);
    }

    /// The same, but only where `condition` holds.
    pub(super) fn add_where(&self, model: &mut Model, condition: Option<Expr>) {
        let amount = add_parameter(model, "dose_amount", self.amount);
        let to_value = |amount: Expr| amount / model[self.to].amount_factor();
        if self.over == 0.0 {
            let value = Expr::symbol(self.to) + to_value(amount.into());
            let bolus = EventAssignment {
                variable: self.to,
                value,
            };
            self.count(model, "doses_given", self.start, Some(bolus), &condition);
            return;
        }
        // Two counts let infusions overlap, or follow each other without a pause.
        let begun = self.count(model, "doses_begun", self.start, None, &condition);
        let ended = self.count(
            model,
            "doses_ended",
            self.start + self.over,
            None,
            &condition,
        );
        let duration = add_parameter(model, "dose_duration", self.over);
        self.infuse(model, (Expr::symbol(begun) - ended) * amount / duration);
    }

    /// Adds a parameter that counts the doses from `first` on, with an event that also does `deed`.
    fn count(
        &self,
        model: &mut Model,
        stem: &str,
        first: f64,
        deed: Option<EventAssignment>,
        condition: &Option<Expr>,
    ) -> Symbol {
        let count = add_parameter(model, stem, 0.0);
        let next = Expr::from(first) + Expr::symbol(count) * self.every;
        let is_due = Expr::binary(Binary::Geq, Expr::time(), next);
        let is_left = Expr::binary(Binary::Lt, count.into(), (self.times as f64).into());
        let both = |a, b| Expr::binary(Binary::And, a, b);
        let trigger = condition.iter().cloned().fold(both(is_due, is_left), both);
        let step = EventAssignment {
            variable: count,
            value: Expr::symbol(count) + 1.0,
        };
        model.events.push(Event {
            id: Some(model.unused_id(&format!("{stem}_step")).into()),
            ..Event::new(trigger, deed.into_iter().chain([step]).collect())
        });
        count
    }

    /// `rate` is an amount per time.
    fn infuse(&self, model: &mut Model, rate: Expr) {
        let target = &model[self.to];
        if let Some(own) = target.rate_rule() {
            model[self.to].rule = Rule::Rate(own + rate / target.amount_factor());
            return;
        }
        let conversion = target
            .species()
            .and_then(|species| species.conversion_factor);
        model.reactions.push(Reaction {
            id: model.unused_id("infusion").into(),
            reactants: Vec::new(),
            products: vec![Participant::new(self.to, 1.0)],
            rate: rate / conversion.map_or_else(Expr::one, Expr::symbol),
            reversible: false,
            label: Default::default(),
        });
    }
}

fn add_parameter(model: &mut Model, stem: &str, value: f64) -> Symbol {
    let id = model.unused_id(stem);
    model.variables.add(Variable::parameter(&id, value))
}
