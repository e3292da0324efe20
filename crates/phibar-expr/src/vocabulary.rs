//! Names without a model, for formulas that are only read and shown.

use crate::{Expr, Scope, Symbol};

/// A scope in which every name is a symbol.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary(Vec<String>);

impl Vocabulary {
    pub fn symbol(&mut self, id: &str) -> Symbol {
        Symbol::from_index(
            self.0
                .iter()
                .position(|known| known == id)
                .unwrap_or_else(|| {
                    self.0.push(id.to_owned());
                    self.0.len() - 1
                }),
        )
    }

    pub fn id(&self, symbol: Symbol) -> String {
        self.0[symbol.index()].clone()
    }
}

impl Scope for Vocabulary {
    fn name(&mut self, name: &str) -> Option<Expr> {
        Some(self.symbol(name).into())
    }
}
