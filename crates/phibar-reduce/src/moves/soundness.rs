//! What a rewritten model must satisfy before it is worth scoring.

use phibar_model::{Expr, Symbol};

use crate::Network;
use crate::forms::is_finite;

/// A reduction may lengthen the formulas by this share, or by this many nodes if that is more.
const GROWTH_SHARE: f64 = 0.2;
const GROWTH_NODES: f64 = 25.0;
/// Definitions nest as parameters merge again and again. Nobody could use a longer one.
const LONGEST_DEFINITION: usize = 3000;

pub(super) fn holds(after: &Network, before: &Network) -> bool {
    let nodes = |network: &Network| {
        network
            .model
            .formulas()
            .map(Expr::written_size)
            .sum::<usize>() as f64
    };
    let original = after.original_size().formula_nodes as f64;
    let infinite = |network: &Network| {
        network
            .model
            .formulas()
            .filter(|formula| !is_finite(formula))
            .count()
    };
    let new_nodes = nodes(after);
    (new_nodes <= original + GROWTH_NODES.max(GROWTH_SHARE * original)
        || new_nodes <= nodes(before))
        && (infinite(after) == 0 || infinite(after) <= infinite(before))
        && after
            .definitions()
            .all(|(_, origin)| origin.size() <= LONGEST_DEFINITION)
        && respects_kept(after, before)
        && after
            .roles()
            .inputs
            .iter()
            .chain(&after.roles().kept)
            .all(|symbol| stays_local(after, *symbol))
}

/// What is kept must keep its part: a parameter stays in use, and a species goes on changing.
fn respects_kept(after: &Network, before: &Network) -> bool {
    let roles = after.roles();
    let parts = |network: &Network| {
        let (counts, varies) = (network.occurrences(), network.model.varying());
        let part = |symbol: &Symbol| {
            if varies[symbol.index()] {
                2
            } else {
                counts[symbol.index()].min(1)
            }
        };
        roles.kept.iter().map(part).collect::<Vec<_>>()
    };
    let is_running = |network: &Network, id: &str| {
        network
            .reaction_index(id)
            .is_some_and(|index| !network.model.reactions[index].rate.is_zero())
    };
    (roles.kept.is_empty()
        || parts(after)
            .iter()
            .zip(parts(before))
            .all(|(after, before)| *after >= before))
        && roles
            .kept_reactions
            .iter()
            .all(|id| is_running(after, id) || !is_running(before, id))
}

/// A local parameter keeps its id only while no other formula needs it.
fn stays_local(network: &Network, symbol: Symbol) -> bool {
    network.model[symbol]
        .local_scope()
        .is_none_or(|(reaction, _)| {
            let own = network
                .reaction_index(reaction)
                .map(|index| &network.model.reactions[index].rate);
            network.model.formulas().all(|formula| {
                own.is_some_and(|own| std::ptr::eq(own, formula)) || !formula.contains(symbol)
            })
        })
}
