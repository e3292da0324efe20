//! Partial derivatives. Steps and switches have the derivative of the piece that holds.

use crate::{Binary, Expr, Node, Symbol, Unary};

impl Expr {
    /// The partial derivative by `symbol`, with all other symbols held fixed.
    pub fn derivative(&self, symbol: Symbol) -> Expr {
        self.derivative_by(&Expr::symbol(symbol), &|part| part.contains(symbol))
    }

    /// The partial derivative by time, with all symbols held fixed.
    pub fn time_derivative(&self) -> Expr {
        self.derivative_by(&Expr::time(), &Expr::has_time)
    }

    fn derivative_by(&self, variable: &Expr, varies: &impl Fn(&Expr) -> bool) -> Expr {
        if !varies(self) {
            return Expr::zero();
        }
        let slope = |part: &Expr| part.derivative_by(variable, varies);
        match self.node() {
            Node::Number(_) | Node::Symbol(_) | Node::Time => {
                Expr::number(f64::from(self == variable))
            }
            Node::Sum(terms) => Expr::sum(terms.iter().filter(|term| varies(term)).map(slope)),
            Node::Product(factors) => Expr::sum(
                (0..factors.len())
                    .filter(|&i| varies(&factors[i]))
                    .map(|i| {
                        Expr::product(
                            factors
                                .iter()
                                .enumerate()
                                .map(|(j, f)| if i == j { slope(f) } else { f.clone() }),
                        )
                    }),
            ),
            Node::Power([base, exponent]) => {
                let lowered = exponent
                    .as_number()
                    .map_or_else(|| exponent - 1.0, |power| (power - 1.0).into());
                let by_base = exponent * base.pow(lowered) * slope(base);
                if varies(exponent) {
                    by_base + self * call(Unary::Ln, base) * slope(exponent)
                } else {
                    by_base
                }
            }
            Node::Unary(function, operand) => unary_slope(*function, operand) * slope(operand),
            Node::Binary(function, [a, b]) => {
                let compare = |relation| Expr::binary(relation, a.clone(), b.clone());
                match function {
                    Binary::Min => Expr::if_else(compare(Binary::Leq), slope(a), slope(b)),
                    Binary::Max => Expr::if_else(compare(Binary::Geq), slope(a), slope(b)),
                    Binary::Rem => slope(a) - compare(Binary::Quotient) * slope(b),
                    Binary::Delay => Expr::number(f64::NAN),
                    _ => Expr::zero(),
                }
            }
            Node::If([condition, then, otherwise]) => {
                Expr::if_else(condition.clone(), slope(then), slope(otherwise))
            }
        }
    }
}

fn call(function: Unary, operand: &Expr) -> Expr {
    Expr::unary(function, operand.clone())
}

fn unary_slope(function: Unary, x: &Expr) -> Expr {
    let one_minus_square = || Expr::one() - x.pow(2.0);
    match function {
        Unary::Exp => call(Unary::Exp, x),
        Unary::Ln => x.pow(-1.0),
        Unary::Log10 => (x * std::f64::consts::LN_10).pow(-1.0),
        Unary::Abs => Expr::if_else(
            Expr::binary(Binary::Lt, x.clone(), Expr::zero()),
            (-1.0).into(),
            Expr::one(),
        ),
        Unary::Floor | Unary::Ceiling | Unary::Factorial | Unary::Not => Expr::zero(),
        Unary::Sin => call(Unary::Cos, x),
        Unary::Cos => -call(Unary::Sin, x),
        Unary::Tan => call(Unary::Cos, x).pow(-2.0),
        Unary::Sinh => call(Unary::Cosh, x),
        Unary::Cosh => call(Unary::Sinh, x),
        Unary::Tanh => Expr::one() - call(Unary::Tanh, x).pow(2.0),
        Unary::Arcsin => one_minus_square().pow(-0.5),
        Unary::Arccos => -one_minus_square().pow(-0.5),
        Unary::Arctan => (x.pow(2.0) + 1.0).pow(-1.0),
        Unary::Arcsinh => (x.pow(2.0) + 1.0).pow(-0.5),
        Unary::Arccosh => (x.pow(2.0) - 1.0).pow(-0.5),
        Unary::Arctanh => one_minus_square().pow(-1.0),
        Unary::RateOf => Expr::number(f64::NAN),
    }
}
