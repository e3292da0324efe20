//! The curves that SED-ML plots or reports.
//!
//! One that is no variable of the model, such as the concentration of a species whose id means an
//! amount, becomes one: a parameter with an assignment rule.

use phibar_expr::{Node as Operation, Unary};
use phibar_model::{Expr, Initial, Kind, Model, Rule, Symbol, Variable};
use rustc_hash::FxHashSet;

use super::document::{Remarks, Sedml, id_of};
use super::quantity::{Measure, Quantity, is_time, terms};
use super::target::{Target, Targets, last_step};
use crate::ids::{Namespace, sanitized};
use crate::read::resolve_rates;
use crate::xml::{Node, NodeExt};

const PLOTTED: [&str; 5] = [
    "xDataReference",
    "yDataReference",
    "zDataReference",
    "yDataReferenceFrom",
    "yDataReferenceTo",
];

/// A curve that is to be observed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve {
    pub symbol: Symbol,
    /// The species whose amount or concentration it is, where the species' id means the other.
    pub species: Option<Symbol>,
}

/// What a curve shows. Its measure is `Own` wherever that comes to the same.
pub type Shown = (Target, Quantity);

/// What the plots show of `task`, or else what changes among all that its reports have.
pub fn shown<'a>(
    sedml: &Sedml<'a>,
    task: Node<'a>,
    model: &Model,
    targets: &Targets,
    remarks: &mut Remarks,
) -> Vec<Shown> {
    let plotted = variables(sedml, task, &PLOTTED);
    let is_report = plotted.is_empty();
    let variables = match is_report {
        true => variables(sedml, task, &["dataReference"]),
        false => plotted,
    };
    let varying = model.varying();
    let (mut shown, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut unknown, mut constant, mut counted) = (Vec::new(), Vec::new(), Vec::new());
    for &variable in &variables {
        let Some((target, quantity)) = resolve(variable, targets) else {
            unknown.push(describe(variable));
            continue;
        };
        let curve = (target, simplest(model, target, quantity));
        if !seen.insert(curve) {
            continue;
        }
        let formula = level(model, curve);
        let varies = formula.has_time() || formula.any_symbol(&mut |each| varying[each.index()]);
        if is_report && !varies {
            constant.push(id(model, target));
            continue;
        }
        counted.extend((quantity.measure == Measure::Particles).then(|| id(model, target)));
        shown.push(curve);
    }
    let what = "these curves are not taken, since they show no level or rate of the model";
    remarks.about(what, &unknown);
    remarks.about("these constants of its reports are not observed", &constant);
    remarks.about("these particle numbers are taken as amounts", &counted);
    let what = "the formulas of these curves are not followed, and their variables are observed";
    remarks.about(what, &computed(&variables));
    shown
}

/// The variables of `task`, other than time, in the generators that outputs name by these attributes.
fn variables<'a>(sedml: &Sedml<'a>, task: Node<'a>, attributes: &[&str]) -> Vec<Node<'a>> {
    let outputs = sedml.root.items("listOfOutputs");
    let uses = outputs.flat_map(|output| output.descendants());
    let named = |node| {
        attributes
            .iter()
            .filter_map(move |name| sedml.referred(node, name))
    };
    let mut seen = FxHashSet::default();
    let generators = uses.flat_map(named).filter(|each| seen.insert(*each));
    let is_of_task = |variable: &Node<'a>| {
        let other = sedml.referred(*variable, "taskReference");
        other.is_some_and(|other| sedml.runs(other, task))
    };
    let all = generators.flat_map(|generator| generator.items("listOfVariables"));
    all.filter(is_of_task)
        .filter(|each| !is_time(*each))
        .collect()
}

fn resolve(variable: Node, targets: &Targets) -> Option<Shown> {
    match targets.find(variable.optional("target")?)?.0[..] {
        [target] => Some((target, Quantity::of(variable)?)),
        _ => None,
    }
}

fn describe(variable: Node) -> String {
    let target = variable
        .optional("target")
        .map_or(id_of(variable), last_step);
    let parts: Vec<&str> = terms(variable).chain([target]).collect();
    parts.join(" of ")
}

/// The generators of these variables whose formula is more than one of them.
fn computed<'a>(variables: &[Node<'a>]) -> Vec<&'a str> {
    let is_computed = |generator: &Node| {
        let formula = generator
            .element("math")
            .and_then(|math| math.elements().next());
        formula.is_some_and(|formula| formula.name() != "ci")
    };
    let mut generators: Vec<Node> = (variables.iter())
        .filter_map(|variable| variable.parent()?.parent())
        .collect();
    generators.dedup();
    generators
        .into_iter()
        .filter(is_computed)
        .map(id_of)
        .collect()
}

fn simplest(model: &Model, target: Target, quantity: Quantity) -> Quantity {
    let Target::Variable(symbol) = target else {
        // A reaction shows its rate, whatever the term.
        return Quantity::default();
    };
    let pointlike = Kind::Compartment {
        dimensions: Some(0.0),
    };
    let species = model[symbol].species();
    let has_both = species.filter(|species| model[species.compartment].kind != pointlike);
    let measure = match (has_both.map(|species| species.is_amount), quantity.measure) {
        (Some(false), Measure::Amount | Measure::Particles) => Measure::Amount,
        (Some(true), Measure::Concentration) => Measure::Concentration,
        _ => Measure::Own,
    };
    Quantity {
        measure,
        ..quantity
    }
}

fn id(model: &Model, target: Target) -> &str {
    match target {
        Target::Variable(symbol) => &model[symbol].id,
        Target::Reaction(index) => &model.reactions[index].id,
    }
}

/// The formula of the curve, or of that whose rate it is.
fn level(model: &Model, (target, quantity): Shown) -> Expr {
    let symbol = match target {
        Target::Variable(symbol) => symbol,
        Target::Reaction(index) => return model.reactions[index].rate.clone(),
    };
    match (model[symbol].species(), quantity.measure) {
        (Some(species), Measure::Amount) => Expr::symbol(symbol) * species.compartment,
        (Some(species), Measure::Concentration) => Expr::symbol(symbol) / species.compartment,
        _ => symbol.into(),
    }
}

/// A variable for each curve, added to the model where it has none.
pub fn observe(shown: &[Shown], model: &mut Model, remarks: &mut Remarks) -> Vec<Curve> {
    let (mut extended, mut names) = (model.clone(), Namespace::of(model));
    let curves = shown
        .iter()
        .map(|each| curve(*each, &mut extended, &mut names));
    let curves = curves.collect();
    let is_rate = |(_, quantity): &Shown| quantity.is_rate;
    if shown.iter().any(is_rate)
        && let Err(problem) = resolve_rates(&mut extended)
    {
        let (rates, levels): (Vec<Shown>, Vec<Shown>) =
            shown.iter().partition(|each| is_rate(each));
        let ids: Vec<&str> = rates.iter().map(|(target, _)| id(model, *target)).collect();
        remarks.about(&format!("these rates are not taken ({problem})"), &ids);
        return observe(&levels, model, remarks);
    }
    *model = extended;
    curves
}

fn curve(shown: Shown, model: &mut Model, names: &mut Namespace) -> Curve {
    let (target, Quantity { measure, is_rate }) = shown;
    let (suffix, species) = match (target, measure) {
        (Target::Reaction(_), _) => ("_flux", None),
        (Target::Variable(species), Measure::Amount) => ("_amount", Some(species)),
        (Target::Variable(species), Measure::Concentration) => ("_concentration", Some(species)),
        (Target::Variable(_), _) if is_rate => ("", None),
        (Target::Variable(symbol), _) => {
            let species = None;
            return Curve { symbol, species };
        }
    };
    let (mut id, mut formula) = (sanitized(id(model, target)) + suffix, level(model, shown));
    if is_rate {
        id += "_rate";
        formula = Expr::new(Operation::Unary(Unary::RateOf, formula));
    }
    let mut variable = Variable::new(&names.fresh(&id), Kind::Parameter, Initial::Missing);
    variable.rule = Rule::Assignment(formula);
    Curve {
        symbol: model.variables.add(variable),
        species: species.filter(|_| !is_rate),
    }
}
