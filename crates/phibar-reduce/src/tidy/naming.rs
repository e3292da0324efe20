//! Names for new parameters, after their part in a rate law, and for pools, after their members.

use std::sync::Arc;

use phibar_expr::Node;
use phibar_model::{Expr, Symbol};

use crate::content::Content;
use crate::figures::about;
use crate::network::Network;

pub(crate) const POOL: &str = "_pool";

/// Names each of `created`. Its stem is the id of a parameter that it replaces.
pub(super) fn name_by_role(network: &mut Network, created: &[(Symbol, String)]) {
    for (symbol, stem) in created {
        if network.model.variables.get(*symbol).is_none() {
            continue;
        }
        let name = name_of_parameter(network, *symbol)
            .unwrap_or_else(|| format!("{}_eff", stem.trim_end_matches("_eff")));
        network.model[*symbol].id = network.fresh_id(&name).into();
    }
}

fn name_of_parameter(network: &Network, parameter: Symbol) -> Option<String> {
    let model = &network.model;
    let rates = model
        .reactions
        .iter()
        .map(|reaction| (&reaction.id, &reaction.rate));
    let rules = (model.variables.iter())
        .filter_map(|(_, variable)| {
            Some((
                &variable.id,
                variable.rate_rule().or(variable.assignment())?,
            ))
        })
        .filter(|(id, _)| !id.is_empty());
    let (owner, formula) = rates
        .chain(rules)
        .find(|(_, formula)| formula.contains(parameter))?;
    let is_rate = model
        .variables
        .find(owner)
        .is_none_or(|variable| model[variable].rate_rule().is_some());
    let role = match role(formula, parameter)? {
        "Km" | "K" if !is_rate => "K",
        _ if !is_rate => "c",
        role => role,
    };
    let is_alone = model.reactions.len() == 1
        && model.reactions[0].id == *owner
        && network.fresh_id(role) == role;
    Some(if is_alone {
        role.to_owned()
    } else {
        format!("{role}_{owner}")
    })
}

/// `Vmax` and `Km` as in `Vmax·S / (Km + S)`, `k` for any other factor of a term, `kr` for that
/// of a subtracted one, and `K` for anything else in a denominator.
fn role(formula: &Expr, parameter: Symbol) -> Option<&'static str> {
    let term = formula
        .terms()
        .iter()
        .find(|term| term.contains(parameter))?;
    let fraction = term.fraction();
    let own = Expr::symbol(parameter);
    let saturation = fraction
        .denominator
        .iter()
        .find(|factor| match factor.node() {
            Node::Sum(terms) => {
                terms.len() == 2 && terms.iter().any(|term| fraction.numerator.contains(term))
            }
            _ => false,
        });
    if fraction.numerator.contains(&own) {
        let is_maximum = saturation.is_some()
            && fraction.denominator.len() == 1
            && fraction.numerator.len() <= 3;
        return Some(match () {
            _ if is_maximum => "Vmax",
            _ if fraction.negative => "kr",
            _ => "k",
        });
    }
    if saturation.is_some_and(|sum| sum.terms().contains(&own)) {
        return Some("Km");
    }
    if fraction
        .denominator
        .iter()
        .any(|factor| factor.contains(parameter))
    {
        return Some("K");
    }
    let inner = fraction
        .numerator
        .iter()
        .find(|factor| factor.terms().len() > 1 && factor.contains(parameter))?;
    role(inner, parameter)
}

/// A pool that nothing changes any more is a conserved total.
pub(super) fn name_totals(network: &mut Network) {
    let is_pool =
        |symbol: &Symbol| network.is_new(*symbol) && network.model[*symbol].id.ends_with(POOL);
    let pools: Vec<Symbol> = network.model.variables.symbols().filter(is_pool).collect();
    if pools.is_empty() {
        return;
    }
    let varies = network.model.varying();
    for pool in pools.into_iter().filter(|pool| !varies[pool.index()]) {
        let stem = format!(
            "{}_total",
            network
                .id(pool)
                .trim_end_matches(POOL)
                .trim_end_matches("_free")
        );
        network.model[pool].id = network.fresh_id(&stem).into();
    }
}

impl Network {
    /// What `symbol` stands for, such as `A + 0.04·B`, with `member` naming each species.
    pub(crate) fn content_text(&self, symbol: Symbol, member: impl Fn(Symbol) -> String) -> String {
        self.text_of(&self.content(symbol), member)
    }

    pub(crate) fn text_of(&self, content: &Content, member: impl Fn(Symbol) -> String) -> String {
        content.text(member, |weight| {
            // A number would be out of date after the next fit.
            let is_fitted = weight.any_symbol(&mut |part| self.roles().fitted.contains(&part));
            if is_fitted || self.starts_from_settable(weight) {
                format!("({})", self.original().infix(weight))
            } else {
                about(self.original_values().evaluate(weight))
            }
        })
    }

    /// Names a variable after what it stands for.
    pub(crate) fn name_after_content(&mut self, symbol: Symbol) {
        let member = |member: Symbol| {
            let variable = self.original().variables.get(member);
            let name = variable.and_then(|variable| variable.label.name.clone());
            name.unwrap_or_else(|| self.id(member))
        };
        let name = self.content_text(symbol, member);
        Arc::make_mut(&mut self.model[symbol].label).name = Some(name);
    }
}
