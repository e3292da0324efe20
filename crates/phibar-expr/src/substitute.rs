//! Replacing parts of a formula, and simplifying what that changes.

use crate::expr::{Expr, Symbol};

impl Expr {
    /// Applies `change` to each operand, and simplifies this node if any of them changed.
    pub fn map_operands(&self, mut change: impl FnMut(&Expr) -> Expr) -> Expr {
        let operands = self.operands();
        for (position, operand) in operands.iter().enumerate() {
            let changed = change(operand);
            if !changed.is_same(operand) {
                let mut all = operands[..position].to_vec();
                all.push(changed);
                all.extend(operands[position + 1..].iter().map(change));
                return Expr::simplify_node(self.node_with(all));
            }
        }
        self.clone()
    }

    /// Replaces the outermost parts for which `replacement` has an answer, simplifying above them.
    pub fn replace(&self, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        replacement(self)
            .unwrap_or_else(|| self.map_operands(|operand| operand.replace(replacement)))
    }

    /// Replaces the symbols for which `value` has an answer, simplifying above them.
    pub fn substitute(&self, mut value: impl FnMut(Symbol) -> Option<Expr>) -> Expr {
        self.replace(&mut |part| part.as_symbol().and_then(&mut value))
    }

    /// Replaces one symbol, simplifying above it.
    pub fn with(&self, symbol: Symbol, value: &Expr) -> Expr {
        self.replace(&mut |part| match part.as_symbol() {
            Some(found) if found == symbol => Some(value.clone()),
            _ => (!part.may_contain(symbol)).then(|| part.clone()),
        })
    }
}
