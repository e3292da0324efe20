//! A dose response as a time course that any simulator can run: the dose steps up, and then down again.
//!
//! A scan of steady states would not do, since it may find either branch of a switch, or the unstable one.

use std::sync::Arc;

use phibar_expr::Binary;
use phibar_model::{Event, EventAssignment, Expr, Initial, Label, Model, Symbol, Variable};
use phibar_reduce::curve::scale;
use phibar_reduce::experiment::Staircase;
use phibar_reduce::fitness::Chart;
use phibar_sbml::Sweep;
use phibar_sim::{Accuracy, System};

use crate::plan::Plan;

/// The rows of output for each dose.
const SAMPLES: u32 = 10;
/// From the middle of its step on, the output is within this share of its scale of the steady one.
const SETTLED: f64 = 1e-3;
/// Near a threshold a model is slow, so each dose may be held for up to this many decades longer.
const MOST_DECADES: i32 = 5;

/// `model` with steps that are long enough to give the response in its `chart`. `None` if none are.
///
/// It settles in about the time `horizon` at its own dose.
pub(super) fn swept(
    plan: &Plan,
    model: &Model,
    chart: &Chart,
    horizon: f64,
) -> Option<(Model, Sweep)> {
    let readout = plan.objective.readout();
    let (staircase, output) = (readout.staircase.as_ref()?, readout.observed[0]);
    let [(_, up), (_, down), ..] = &chart.curves[..] else {
        return None;
    };
    let steady: Vec<f64> = up.iter().chain(down.iter().rev()).copied().collect();
    let accuracy = Accuracy {
        stop: Some(plan.protocol.abandon.clone()),
        ..Accuracy::tight()
    };
    let limit = SETTLED * scale(&steady, 0.0);
    for hold in (0..=MOST_DECADES).map(|decades| horizon * 10f64.powi(decades)) {
        let model = stepping(model, staircase, hold);
        let middles = Vec::from_iter((0..steady.len()).map(|step| (step as f64 + 0.5) * hold));
        let system = System::compile(&model, &[], &[output.into()]).ok()?;
        let course = system.simulate(&[], &middles, &accuracy).ok()?;
        let mut pairs = course.curves[0].iter().zip(&steady);
        if pairs.all(|(own, steady)| (own - steady).abs() <= limit) {
            let sweep = Sweep {
                dose: staircase.dose,
                time: hold * steady.len() as f64,
                intervals: SAMPLES * steady.len() as u32,
            };
            return Some((model, sweep));
        }
    }
    None
}

/// The doses are log-spaced, so each step multiplies by the same ratio.
fn stepping(model: &Model, Staircase { dose, doses }: &Staircase, hold: f64) -> Model {
    let mut model = model.clone();
    model[*dose].initial = Initial::Value(doses[0]);
    let (time_units, none) = (model.header.units.time.clone(), || {
        Some("dimensionless".to_owned())
    });
    let mut add = |stem, name: &str, value, units| -> Symbol {
        let (id, name) = (model.unused_id(stem), Some(name.to_owned()));
        let label = Arc::new(Label {
            name,
            units,
            ..Label::default()
        });
        model.variables.add(Variable {
            label,
            ..Variable::parameter(&id, value)
        })
    };
    let hold = add("sweep_hold", "Time at each dose", hold, time_units);
    let ratio = add(
        "sweep_ratio",
        "Ratio of two doses",
        doses[1] / doses[0],
        none(),
    );
    let points = add(
        "sweep_points",
        "Doses on the way up",
        doses.len() as f64,
        none(),
    );
    let step = add("sweep_step", "Number of the present step", 1.0, none());

    // The highest dose comes twice, and the last step lasts for good.
    let (number, points) = (Expr::symbol(step), Expr::symbol(points));
    let is_before = |end: Expr| Expr::binary(Binary::Lt, number.clone(), end);
    let is_due = Expr::binary(Binary::Geq, Expr::time(), number.clone() * hold);
    let trigger = Expr::binary(Binary::And, is_due, is_before(points.clone() * 2.0));
    let now = Expr::symbol(*dose);
    let later = Expr::if_else(
        is_before(points.clone() + 1.0),
        now.clone(),
        now.clone() / ratio,
    );
    let next = Expr::if_else(is_before(points), now * ratio, later);
    let assignments = [(*dose, next), (step, number + 1.0)];
    let assignments = assignments.map(|(variable, value)| EventAssignment { variable, value });
    model.events.push(Event {
        id: Some(model.unused_id("next_dose").into()),
        ..Event::new(trigger, assignments.into())
    });
    model
}
