//! Infix text to formula, by recursive descent.

use crate::{Binary, CallError, Expr, Node, Unary};

/// What names mean. A scope is asked first, so it can hide the built-in names.
pub trait Scope {
    /// The meaning of a name, which may hold dots, as `reaction.parameter` does.
    fn name(&mut self, name: &str) -> Option<Expr>;

    /// The meaning of a call that is not to have its built-in one.
    fn call(&mut self, _name: &str, _arguments: &[Expr]) -> Option<Expr> {
        None
    }
}

impl<F: FnMut(&str) -> Option<Expr>> Scope for F {
    fn name(&mut self, name: &str) -> Option<Expr> {
        self(name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}, at character {column}")]
pub struct ParseError {
    /// Counted in characters, from 1.
    pub column: usize,
    pub problem: ParseProblem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseProblem {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("`{0}` is not defined")]
    UnknownName(String),
    #[error(transparent)]
    Call(#[from] CallError),
    #[error("the formula nests more than {MAX_DEPTH} deep")]
    TooDeep,
    #[error("the formula expands to more than {MAX_SIZE} operations")]
    TooLarge,
}

const MAX_DEPTH: usize = 200;
/// A chain such as `a < b < c` uses `b` twice, so nested chains double in size at each level.
const MAX_SIZE: usize = 1_000_000;

/// Reads SBML's infix syntax, with no simplification.
pub fn parse(text: &str, scope: &mut dyn Scope) -> Result<Expr, ParseError> {
    Parser {
        text,
        position: 0,
        nesting: 0,
        level1: false,
        scope,
    }
    .whole()
}

/// Reads a formula of SBML Level 1, where `-a^b` is `(-a)^b`, `a^b^c` is `(a^b)^c` and `log` is `ln`.
pub fn parse_level1(text: &str, scope: &mut dyn Scope) -> Result<Expr, ParseError> {
    Parser {
        text,
        position: 0,
        nesting: 0,
        level1: true,
        scope,
    }
    .whole()
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
    nesting: usize,
    level1: bool,
    scope: &'a mut dyn Scope,
}

type Parsed = Result<Expr, ParseError>;

impl<'a> Parser<'a> {
    fn whole(mut self) -> Parsed {
        let formula = self.disjunction()?;
        if self.rest().is_empty() {
            Ok(formula)
        } else {
            Err(self.error(ParseProblem::Expected("an operator")))
        }
    }

    /// The unread text, after white space.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.position..].trim_start();
        self.position = self.text.len() - rest.len();
        rest
    }

    fn error_at(&self, position: usize, problem: impl Into<ParseProblem>) -> ParseError {
        ParseError {
            column: self.text[..position].chars().count() + 1,
            problem: problem.into(),
        }
    }

    fn error(&self, problem: impl Into<ParseProblem>) -> ParseError {
        self.error_at(self.position, problem)
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.position += if found { token.len() } else { 0 };
        found
    }

    fn bounded(&self, formula: Expr) -> Parsed {
        match formula {
            _ if formula.depth() > MAX_DEPTH => Err(self.error(ParseProblem::TooDeep)),
            _ if formula.size() > MAX_SIZE => Err(self.error(ParseProblem::TooLarge)),
            _ => Ok(formula),
        }
    }

    fn list(
        &mut self,
        separator: &str,
        item: fn(&mut Self) -> Parsed,
    ) -> Result<Vec<Expr>, ParseError> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn logical(&mut self, function: Binary, mut operands: Vec<Expr>) -> Parsed {
        if operands.len() == 1 {
            return Ok(operands.remove(0));
        }
        Expr::call(function.name(), operands).map_err(|error| self.error(error))
    }

    fn disjunction(&mut self) -> Parsed {
        let operands = self.list("||", Self::conjunction)?;
        let formula = self.logical(Binary::Or, operands)?;
        self.bounded(formula)
    }

    fn conjunction(&mut self) -> Parsed {
        let operands = self.list("&&", Self::relation)?;
        self.logical(Binary::And, operands)
    }

    fn relation(&mut self) -> Parsed {
        const LONGEST_FIRST: [Binary; 6] = [
            Binary::Leq,
            Binary::Geq,
            Binary::Eq,
            Binary::Neq,
            Binary::Lt,
            Binary::Gt,
        ];
        let (mut left, mut links) = (self.sum()?, Vec::new());
        while let Some(relation) = LONGEST_FIRST
            .into_iter()
            .find(|r| r.operator().is_some_and(|token| self.eat(token)))
        {
            let right = self.sum()?;
            links.push(Expr::new(Node::Binary(relation, [left, right.clone()])));
            left = right;
        }
        if links.is_empty() {
            Ok(left)
        } else {
            self.logical(Binary::And, links)
        }
    }

    fn sum(&mut self) -> Parsed {
        let mut terms = vec![self.product()?];
        loop {
            if self.eat("+") {
                terms.push(self.product()?);
            } else if self.eat("-") {
                terms.push(self.product()?.negated_verbatim());
            } else {
                return Ok(Expr::join(terms, Node::Sum, 0.0));
            }
        }
    }

    fn product(&mut self) -> Parsed {
        let mut factors = vec![self.factor()?];
        loop {
            if self.eat("*") {
                factors.push(self.factor()?);
            } else if self.eat("/") {
                factors.push(Expr::new(Node::Power([self.factor()?, (-1.0).into()])));
            } else {
                return Ok(Expr::join(factors, Node::Product, 1.0));
            }
        }
    }

    fn factor(&mut self) -> Parsed {
        let mut factor = self.signed()?;
        while self.level1 && self.eat("^") {
            let exponent = self.signed()?;
            factor = self.bounded(Expr::new(Node::Power([factor, exponent])))?;
        }
        Ok(factor)
    }

    /// Every recursion passes through here, so this is where nesting is counted.
    fn signed(&mut self) -> Parsed {
        self.nesting += 1;
        if self.nesting > MAX_DEPTH {
            return Err(self.error(ParseProblem::TooDeep));
        }
        let formula = if self.eat("-") {
            self.signed()?.negated_verbatim()
        } else if self.eat("+") {
            self.signed()?
        } else if self.eat("!") {
            Expr::new(Node::Unary(Unary::Not, self.signed()?))
        } else {
            let base = self.atom()?;
            if !self.level1 && self.eat("^") {
                Expr::new(Node::Power([base, self.signed()?]))
            } else {
                base
            }
        };
        self.nesting -= 1;
        self.bounded(formula)
    }

    fn close(&mut self) -> Result<(), ParseError> {
        if self.eat(")") {
            Ok(())
        } else {
            Err(self.error(ParseProblem::Expected("`)`")))
        }
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            let inner = self.disjunction()?;
            return self.close().map(|()| inner);
        }
        match self.rest().chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if first.is_alphabetic() || first == '_' => self.name_or_call(),
            _ => Err(self.error(ParseProblem::Expected("a number, a name or `(`"))),
        }
    }

    fn number(&mut self) -> Parsed {
        let rest = self.rest();
        let after_mantissa = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let after = after_mantissa
            .strip_prefix(['e', 'E'])
            .map(|exponent| exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
            .filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
            .map_or(after_mantissa, |digits| {
                digits.trim_start_matches(|c: char| c.is_ascii_digit())
            });
        let literal = &rest[..rest.len() - after.len()];
        let value = literal
            .parse()
            .map_err(|_| self.error(ParseProblem::Expected("a number")))?;
        self.position += literal.len();
        Ok(Expr::number(value))
    }

    fn name_or_call(&mut self) -> Parsed {
        let (rest, start) = (self.rest(), self.position);
        let name = &rest[..rest
            .find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.')
            .unwrap_or(rest.len())];
        self.position += name.len();
        if !self.eat("(") {
            let meaning = self.scope.name(name).or_else(|| Expr::named_constant(name));
            return meaning
                .ok_or_else(|| self.error_at(start, ParseProblem::UnknownName(name.to_owned())));
        }
        let arguments = if self.rest().starts_with(')') {
            Vec::new()
        } else {
            self.list(",", Self::disjunction)?
        };
        self.close()?;
        if arguments.len() > 2 * MAX_DEPTH && name == "piecewise" {
            return Err(self.error_at(start, ParseProblem::TooDeep));
        }
        let name = if self.level1 && name == "log" {
            "ln"
        } else {
            name
        };
        match self.scope.call(name, &arguments) {
            Some(meaning) => Ok(meaning),
            None => Expr::call(name, arguments).map_err(|error| self.error_at(start, error)),
        }
    }
}
