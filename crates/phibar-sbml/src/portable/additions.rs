//! The variables that a portable form adds to a model.

use phibar_model::{Expr, Initial, Kind, Model, Symbol, Variable, Variables};

use crate::ids::{self, Namespace};

pub struct Additions<'a> {
    ids: Namespace,
    settable: &'a [Symbol],
    /// The local parameters that would lose their ids if a formula outside their reaction used them.
    pinned: Vec<Symbol>,
}

impl<'a> Additions<'a> {
    pub fn to(model: &Model, settable: &'a [Symbol]) -> Self {
        let is_local = |symbol: &Symbol| {
            model
                .variables
                .get(*symbol)
                .and_then(Variable::local_scope)
                .is_some()
        };
        let pinned = settable.iter().copied().filter(is_local).collect();
        Self {
            ids: Namespace::of(model),
            settable,
            pinned,
        }
    }

    pub fn is_settable(&self, symbol: Symbol) -> bool {
        self.settable.contains(&symbol)
    }

    /// Whether `part` may be taken out of the rate that it is in.
    pub fn can_move(&self, part: &Expr) -> bool {
        !self.pinned.iter().any(|local| part.contains(*local))
    }

    pub fn id(&mut self, wanted: &str) -> String {
        self.ids.fresh(&ids::sanitized(wanted))
    }

    pub fn parameter(
        &mut self,
        variables: &mut Variables,
        wanted: &str,
        initial: Initial,
    ) -> Symbol {
        variables.add(Variable::new(&self.id(wanted), Kind::Parameter, initial))
    }
}
