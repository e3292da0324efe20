//! The value of a formula, for one-off use. Simulation compiles formulas instead.

use crate::{Expr, Node, Symbol};

impl Expr {
    pub fn evaluate(&self, time: f64, value: &impl Fn(Symbol) -> f64) -> f64 {
        let of = |part: &Expr| part.evaluate(time, value);
        match self.node() {
            Node::Number(number) => *number,
            Node::Symbol(symbol) => value(*symbol),
            Node::Time => time,
            Node::Sum(terms) => terms.iter().fold(0.0, |sum, term| sum + of(term)),
            Node::Product(factors) => {
                factors
                    .iter()
                    .fold(1.0, |product, factor| match factor.split_power() {
                        (divisor, -1.0) => product / of(divisor),
                        _ => product * of(factor),
                    })
            }
            Node::Power([base, exponent]) => of(base).powf(of(exponent)),
            Node::Unary(function, operand) => function.apply(of(operand)),
            Node::Binary(function, [left, right]) => function.apply(of(left), of(right)),
            Node::If([condition, then, otherwise]) => of(if of(condition) != 0.0 {
                then
            } else {
                otherwise
            }),
        }
    }

    /// The value of a formula that holds only numbers.
    pub fn constant_value(&self) -> Option<f64> {
        (!self.has_symbols() && !self.has_time()).then(|| self.evaluate(f64::NAN, &|_| f64::NAN))
    }
}
