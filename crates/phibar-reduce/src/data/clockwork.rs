//! Lets a run go on where another ended. The solvers start at time 0 and remember no trigger.

use phibar_expr::{Binary, Node};
use phibar_model::{Event, Expr, Model, Symbol, Variable};

use super::start::evaluate;

pub(super) struct Clockwork {
    /// The time at which a run starts.
    start: Symbol,
    /// For each event: its trigger, and an input that makes it fire at the start of a run.
    events: Vec<(Expr, Symbol)>,
    before_first_run: Vec<bool>,
}

impl Clockwork {
    /// Rewrites the model and the outputs.
    pub fn install(model: &mut Model, outputs: &mut [Expr]) -> Self {
        let mut add_input = || {
            let id = format!("clockwork {}", model.variables.bound());
            model.variables.add(Variable::parameter(&id, 0.0))
        };
        let start = add_input();
        let triggers = model.events.iter().map(|event| event.trigger.clone());
        let events: Vec<_> = triggers.map(|trigger| (trigger, add_input())).collect();
        let before_first_run = model.events.iter().map(|e| e.initially_true).collect();

        let shifted = |formula: &Expr| {
            let is_time = |part: &Expr| matches!(part.node(), Node::Time);
            formula.replace(&mut |part| is_time(part).then(|| Expr::time() + start))
        };
        model.map_formulas(shifted);
        outputs
            .iter_mut()
            .for_each(|output| *output = shifted(output));

        let mut openers = Vec::new();
        for (event, (_, fires)) in model.events.iter_mut().zip(&events) {
            openers.push(Event {
                trigger: Expr::binary(Binary::Gt, (*fires).into(), Expr::zero()),
                initially_true: false,
                ..event.clone()
            });
            event.initially_true = true;
        }
        model.events.extend(openers);
        Self {
            start,
            events,
            before_first_run,
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = Symbol> {
        let fires = self.events.iter().map(|(_, fires)| *fires);
        [self.start].into_iter().chain(fires)
    }

    pub fn before_first_run(&self) -> Vec<bool> {
        self.before_first_run.clone()
    }

    /// Which triggers hold.
    pub fn triggers(&self, time: f64, numbers: &[f64]) -> Vec<bool> {
        let holds = |(trigger, _): &(Expr, _)| evaluate(trigger, time, numbers) != 0.0;
        self.events.iter().map(holds).collect()
    }

    /// The values of [`inputs`](Self::inputs), given which triggers held just before.
    pub fn values(&self, time: f64, numbers: &[f64], held: &[bool]) -> impl Iterator<Item = f64> {
        let turned = self.triggers(time, numbers).into_iter().zip(held);
        let fires = turned.map(|(holds, held)| f64::from(holds && !held));
        [time].into_iter().chain(fires)
    }
}
