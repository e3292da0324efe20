//! Formulas as MathML. Level 3 Version 1 keeps truth values and numbers apart, so each is
//! converted where the other is needed. No number is written that the formula does not have.

use std::f64::consts::{E, PI};

use phibar_expr::{Binary, Fraction, Node, Unary, format_number};
use phibar_model::Expr;

use super::version::namespace;
use super::writer::Writer;
use crate::dimensions::Diligence;
use crate::xml::namespace::{MATHML, SYMBOLS};
use crate::xml::{Attributes, Xml};

fn apply(xml: &mut Xml, operator: &'static str, operands: impl FnOnce(&mut Xml)) {
    xml.element("apply", [], |xml| {
        match operator {
            "delay" | "rateOf" => csymbol(xml, operator),
            _ => xml.empty(operator, []),
        }
        operands(xml);
    });
}

fn csymbol(xml: &mut Xml, name: &str) {
    xml.text_element(
        "csymbol",
        [
            ("encoding", "text"),
            ("definitionURL", &[SYMBOLS, name].concat()),
        ],
        name,
    );
}

impl Writer<'_> {
    pub(super) fn math(&self, xml: &mut Xml, formula: &Expr) {
        xml.element("math", self.math_namespaces(), |xml| {
            self.quantity(xml, formula)
        });
    }

    pub(super) fn condition_math(&self, xml: &mut Xml, formula: &Expr) {
        xml.element("math", self.math_namespaces(), |xml| {
            self.condition(xml, formula)
        });
    }

    fn math_namespaces(&self) -> Attributes {
        let of_units = (self.diligence > Diligence::Casual).then(|| namespace(self.version));
        Attributes::from([("xmlns", MATHML)]).with_some("xmlns:sbml", of_units)
    }

    /// Always a real, since COPASI clamps a large integer.
    fn number(&self, xml: &mut Xml, number: &Expr, value: f64) {
        match value {
            _ if value.is_finite() && number.units().is_some() => self.digits(xml, number, value),
            PI => xml.empty("pi", []),
            E => xml.empty("exponentiale", []),
            Expr::AVOGADRO => csymbol(xml, "avogadro"),
            f64::INFINITY => xml.empty("infinity", []),
            _ if value.is_nan() => xml.empty("notanumber", []),
            _ if [PI, E, Expr::AVOGADRO, f64::INFINITY].contains(&-value) => {
                self.quantities(xml, "minus", &[Expr::number(-value)])
            }
            _ => self.digits(xml, number, value),
        }
    }

    fn digits(&self, xml: &mut Xml, number: &Expr, value: f64) {
        let units = Attributes::default().with_some("sbml:units", self.units_of_number(number));
        xml.text_element("cn", units, &format_number(value));
    }

    fn quantities(&self, xml: &mut Xml, operator: &'static str, operands: &[Expr]) {
        apply(xml, operator, |xml| {
            operands
                .iter()
                .for_each(|operand| self.quantity(xml, operand))
        });
    }

    fn quantity(&self, xml: &mut Xml, formula: &Expr) {
        match formula.node() {
            _ if formula.is_condition() => self.piecewise(
                xml,
                &Expr::if_else(formula.clone(), Expr::one(), Expr::zero()),
            ),
            Node::Number(value) => self.number(xml, formula, *value),
            Node::Symbol(symbol) => xml.text_element("ci", [], self.id(*symbol)),
            Node::Time => csymbol(xml, "time"),
            Node::Sum(terms) => self.sum(xml, terms),
            Node::Power(_) if [-1.0, -0.5].contains(&formula.split_power().1) => {
                self.fraction(xml, &formula.fraction())
            }
            Node::Power([base, exponent]) => self.power(xml, base, exponent),
            Node::Product(_) => self.fraction(xml, &formula.fraction()),
            Node::Unary(Unary::Log10, _) => self.quantities(xml, "log", formula.operands()),
            Node::Unary(function, _) => self.quantities(xml, function.name(), formula.operands()),
            Node::Binary(function, operands) => self.quantities(xml, function.name(), operands),
            Node::If(_) => self.piecewise(xml, formula),
        }
    }

    fn condition(&self, xml: &mut Xml, formula: &Expr) {
        let mut logical = |operator| {
            apply(xml, operator, |xml| {
                formula
                    .operands()
                    .iter()
                    .for_each(|operand| self.condition(xml, operand))
            });
        };
        match formula.node() {
            Node::Unary(Unary::Not, _) => logical("not"),
            Node::Binary(function, _) if function.is_logical() => logical(function.name()),
            Node::Binary(function, operands) if function.is_relation() => {
                self.quantities(xml, function.name(), operands)
            }
            // This goes for a constant too: COPASI crashes on a trigger that is just `<true/>`.
            _ => self.quantities(xml, Binary::Neq.name(), &[formula.clone(), Expr::zero()]),
        }
    }

    fn piecewise(&self, xml: &mut Xml, formula: &Expr) {
        xml.element("piecewise", [], |xml| {
            let mut rest = formula;
            while let Node::If([condition, then, otherwise]) = rest.node() {
                xml.element("piece", [], |xml| {
                    self.quantity(xml, then);
                    self.condition(xml, condition);
                });
                rest = otherwise;
            }
            if !rest.as_number().is_some_and(f64::is_nan) {
                xml.element("otherwise", [], |xml| self.quantity(xml, rest));
            }
        });
    }

    fn power(&self, xml: &mut Xml, base: &Expr, exponent: &Expr) {
        match exponent.split_power() {
            _ if exponent.as_number() == Some(0.5) => {
                self.quantities(xml, "root", std::slice::from_ref(base))
            }
            (degree, -1.0) if degree.as_number().is_some() => apply(xml, "root", |xml| {
                xml.element("degree", [], |xml| self.quantity(xml, degree));
                self.quantity(xml, base);
            }),
            _ => self.quantities(xml, "power", &[base.clone(), exponent.clone()]),
        }
    }

    /// `(what is added) - (what is subtracted)`, which stays shallow however many terms there are.
    fn sum(&self, xml: &mut Xml, terms: &[Expr]) {
        let (subtracted, added): (Vec<Expr>, Vec<Expr>) =
            terms.iter().cloned().partition(Expr::is_negated);
        let subtracted: Vec<Expr> = subtracted
            .iter()
            .map(|term| term.fraction().magnitude())
            .collect();
        match (added.as_slice(), subtracted.as_slice()) {
            (_, []) => self.chain(xml, "plus", &added, 0.0),
            ([], _) => apply(xml, "minus", |xml| {
                self.chain(xml, "plus", &subtracted, 0.0)
            }),
            _ => apply(xml, "minus", |xml| {
                self.chain(xml, "plus", &added, 0.0);
                self.chain(xml, "plus", &subtracted, 0.0);
            }),
        }
    }

    fn fraction(&self, xml: &mut Xml, fraction: &Fraction) {
        let magnitude = |xml: &mut Xml| match fraction.denominator.as_slice() {
            [] => self.chain(xml, "times", &fraction.numerator, 1.0),
            below => apply(xml, "divide", |xml| {
                self.chain(xml, "times", &fraction.numerator, 1.0);
                self.chain(xml, "times", below, 1.0);
            }),
        };
        if fraction.negative {
            apply(xml, "minus", magnitude)
        } else {
            magnitude(xml)
        }
    }

    fn chain(&self, xml: &mut Xml, operator: &'static str, operands: &[Expr], neutral: f64) {
        match operands {
            [] => self.quantity(xml, &neutral.into()),
            [only] => self.quantity(xml, only),
            _ => self.quantities(xml, operator, operands),
        }
    }
}
