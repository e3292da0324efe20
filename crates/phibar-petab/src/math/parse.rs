//! Text to formula, by recursive descent and with no simplification.

use phibar_expr::{Binary, Expr, Node, Unary};

use super::words::{self, is_name_character};

const MAX_LENGTH: usize = 100_000;
const MAX_DEPTH: usize = 200;
/// `sign` uses its argument twice, so nested calls double in size at each level.
const MAX_SIZE: usize = 200_000;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at character {character} of the formula: {problem}")]
pub struct MathError {
    /// Counted from 1.
    pub character: usize,
    pub problem: MathProblem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MathProblem {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("PEtab has no `**`; write `^`")]
    Stars,
    #[error(
        "`{0}` is neither in the model nor in the parameter table; add it, or check its spelling"
    )]
    UnknownName(String),
    #[error("PEtab has no function `{0}`; compute this in a rule of the model, and name that")]
    UnknownFunction(String),
    #[error("`{name}` cannot take {given} arguments")]
    Arity { name: String, given: usize },
    #[error("it nests more than {MAX_DEPTH} deep; move a part into a rule of the model")]
    TooDeep,
    #[error("it is too long; move a part into a rule of the model")]
    TooLarge,
}

/// `meaning` is asked for every name but `time`, `true`, `false` and `inf`.
pub fn parse(text: &str, meaning: &mut dyn FnMut(&str) -> Option<Expr>) -> Parsed {
    let mut parser = Parser {
        text,
        position: 0,
        nesting: 0,
        meaning,
    };
    if text.len() > MAX_LENGTH {
        return Err(parser.error(MathProblem::TooLarge));
    }
    let formula = parser.logic()?;
    match parser.rest() {
        "" => Ok(formula),
        _ => Err(parser.error(MathProblem::Expected("an operator"))),
    }
}

/// The names for which [`parse`] would ask, each as often as it occurs.
pub fn names_in(text: &str) -> Result<Vec<String>, MathError> {
    let mut names = Vec::new();
    parse(text, &mut |name| {
        names.push(name.to_owned());
        Some(Expr::one())
    })?;
    Ok(names)
}

type Parsed = Result<Expr, MathError>;

struct Parser<'a> {
    text: &'a str,
    position: usize,
    nesting: usize,
    meaning: &'a mut dyn FnMut(&str) -> Option<Expr>,
}

fn negated(operand: Expr) -> Expr {
    Expr::call("minus", vec![operand]).expect("a minus takes one operand")
}

fn joined(mut operands: Vec<Expr>, node: fn(Vec<Expr>) -> Node) -> Expr {
    match operands.len() {
        1 => operands.remove(0),
        _ => Expr::new(node(operands)),
    }
}

impl<'a> Parser<'a> {
    /// The unread text, after white space.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.position..].trim_start();
        self.position = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.position += if found { token.len() } else { 0 };
        found
    }

    fn close(&mut self) -> Result<(), MathError> {
        let is_closed = self.eat(")").then_some(());
        is_closed.ok_or_else(|| self.error(MathProblem::Expected("`)`")))
    }

    fn error_at(&self, position: usize, problem: MathProblem) -> MathError {
        let character = self.text[..position].chars().count() + 1;
        MathError { character, problem }
    }

    fn error(&self, problem: MathProblem) -> MathError {
        self.error_at(self.position, problem)
    }

    fn bounded(&self, formula: Expr) -> Parsed {
        match formula {
            _ if formula.depth() > MAX_DEPTH => Err(self.error(MathProblem::TooDeep)),
            _ if formula.size() > MAX_SIZE => Err(self.error(MathProblem::TooLarge)),
            _ => Ok(formula),
        }
    }

    /// Operands with operators of one rank between them, from left to right.
    fn chain(&mut self, operators: &[Binary], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        loop {
            left = self.bounded(left)?;
            let is_next = |each: &&Binary| each.operator().is_some_and(|token| self.eat(token));
            let Some(&operator) = operators.iter().find(is_next) else {
                return Ok(left);
            };
            left = Expr::new(Node::Binary(operator, [left, operand(self)?]));
        }
    }

    fn logic(&mut self) -> Parsed {
        self.chain(&[Binary::And, Binary::Or], Self::comparison)
    }

    fn comparison(&mut self) -> Parsed {
        use Binary::{Eq, Geq, Gt, Leq, Lt, Neq};
        self.chain(&[Leq, Geq, Eq, Neq, Lt, Gt], Self::sum)
    }

    fn sum(&mut self) -> Parsed {
        let mut terms = vec![self.product()?];
        loop {
            if self.eat("+") {
                terms.push(self.product()?);
            } else if self.eat("-") {
                terms.push(negated(self.product()?));
            } else {
                return Ok(joined(terms, Node::Sum));
            }
        }
    }

    fn product(&mut self) -> Parsed {
        let mut factors = vec![self.factor()?];
        loop {
            if self.rest().starts_with("**") {
                return Err(self.error(MathProblem::Stars));
            } else if self.eat("*") {
                factors.push(self.factor()?);
            } else if self.eat("/") {
                factors.push(Expr::new(Node::Power([self.factor()?, (-1.0).into()])));
            } else {
                return Ok(joined(factors, Node::Product));
            }
        }
    }

    /// Every recursion passes here.
    fn factor(&mut self) -> Parsed {
        self.nesting += 1;
        if self.nesting > MAX_DEPTH {
            return Err(self.error(MathProblem::TooDeep));
        }
        let factor = if self.eat("-") {
            negated(self.factor()?)
        } else if self.eat("+") {
            self.factor()?
        } else if self.eat("!") {
            Expr::new(Node::Unary(Unary::Not, self.factor()?))
        } else {
            self.power()?
        };
        self.nesting -= 1;
        Ok(factor)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        match self.eat("^") {
            true => Ok(Expr::new(Node::Power([base, self.factor()?]))),
            false => Ok(base),
        }
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            let inner = self.logic()?;
            return self.close().map(|()| inner);
        }
        match self.rest().chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if is_name_character(first) => self.named(),
            _ => Err(self.error(MathProblem::Expected("a number, a name or `(`"))),
        }
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.position..];
        let length = rest.find(|next| !test(next)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn number(&mut self) -> Parsed {
        let start = self.position;
        self.take_while(|next| next.is_ascii_digit() || next == '.');
        if !self.take_while(|next| matches!(next, 'e' | 'E')).is_empty() {
            self.take_while(|next| matches!(next, '+' | '-'));
            self.take_while(|next| next.is_ascii_digit());
        }
        let value = self.text[start..self.position].parse().map(Expr::number);
        value.map_err(|_| self.error_at(start, MathProblem::Expected("a number")))
    }

    fn named(&mut self) -> Parsed {
        let start = self.position;
        let name = self.take_while(is_name_character);
        if !self.eat("(") {
            let meaning = words::constant(name).or_else(|| (self.meaning)(name));
            return meaning
                .ok_or_else(|| self.error_at(start, MathProblem::UnknownName(name.into())));
        }
        if !words::is_function(name) {
            return Err(self.error_at(start, MathProblem::UnknownFunction(name.into())));
        }
        let mut arguments = vec![self.logic()?];
        while self.eat(",") {
            arguments.push(self.logic()?);
        }
        self.close()?;
        let given = arguments.len();
        // Each pair of a `piecewise` is one level.
        if given > 2 * MAX_DEPTH {
            return Err(self.error(MathProblem::TooDeep));
        }
        let arity = || MathProblem::Arity {
            name: name.into(),
            given,
        };
        let call = words::call(name, arguments).ok_or_else(|| self.error_at(start, arity()))?;
        self.bounded(call)
    }
}
