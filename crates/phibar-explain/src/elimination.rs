//! Solving steady-state equations for an output, one unknown at a time.
//!
//! A known steady state guides the algebra: it tells which factor of an equation is the one that
//! vanishes, which root is meant, and what may be divided by. An equation that grows too long is
//! dropped, which can lose an answer but never makes a wrong one.

use dashu_ratio::RBig;
use phibar_expr::{Expr, Node, Symbol};

use crate::factored::Factored;
use crate::polynomial::Polynomial;
use crate::steady::Rest;

/// A sum below this share of its terms is zero.
const VANISHES: f64 = 1e-7;
const LARGEST_ATOM: usize = 500;

pub struct Elimination<'a> {
    rest: &'a Rest,
    unknowns: &'a [Symbol],
    /// Symbols, and whatever else is no rational function.
    atoms: Vec<Expr>,
    equations: Vec<Polynomial>,
    output: Factored,
}

impl<'a> Elimination<'a> {
    pub fn new(
        output: &Expr,
        equations: &[Expr],
        unknowns: &'a [Symbol],
        rest: &'a Rest,
    ) -> Option<Self> {
        let mut new = Self {
            rest,
            unknowns,
            atoms: Vec::new(),
            equations: Vec::new(),
            output: Factored::constant(RBig::ONE),
        };
        new.output = new.read(output)?;
        let equations: Vec<Factored> = equations
            .iter()
            .filter_map(|equation| new.read(equation))
            .collect();
        new.equations = equations
            .into_iter()
            .filter_map(|equation| new.vanishing(equation))
            .collect();
        Some(new)
    }

    fn read(&mut self, formula: &Expr) -> Option<Factored> {
        let is_whole = |value: f64| value.fract() == 0.0 && value.abs() <= 16.0;
        match (formula.node(), formula.split_power()) {
            (Node::Number(value), _) if is_whole(*value) => {
                Some(Factored::constant(RBig::from(*value as i32)))
            }
            (Node::Sum(terms), _) => Factored::sum(
                terms
                    .iter()
                    .map(|term| self.read(term))
                    .collect::<Option<_>>()?,
            ),
            (Node::Product(factors), _) => factors
                .iter()
                .try_fold(Factored::constant(RBig::ONE), |product, f| {
                    Some(product.times(&self.read(f)?))
                }),
            (_, (base, power)) if power != 1.0 && is_whole(power) => {
                self.read(base)?.power(power as i32)
            }
            _ if formula.has_time() => None,
            _ => {
                if !self.atoms.contains(formula) {
                    self.atoms.push(formula.clone());
                }
                Some(Factored::of(&Polynomial::atom(
                    self.atoms.iter().position(|atom| atom == formula)?,
                )))
            }
        }
    }

    fn terms(&self, polynomial: &Polynomial) -> Vec<Expr> {
        let term = |(count, powers)| {
            let powers = Iterator::map(powers, |(atom, power): (usize, u16)| {
                self.atoms[atom].pow(f64::from(power))
            });
            number(count) * Expr::product(powers)
        };
        polynomial.terms().map(term).collect()
    }

    fn formula(&self, factored: &Factored) -> Expr {
        let factor = |(polynomial, power): (&Polynomial, &i32)| {
            // Each sum is written so that it is positive, with its gains first.
            let terms = self.terms(polynomial);
            let sign = if terms
                .iter()
                .map(|term| self.rest.evaluate(term))
                .sum::<f64>()
                < 0.0
            {
                -1.0
            } else {
                1.0
            };
            let (losses, gains): (Vec<Expr>, _) = terms
                .iter()
                .rev()
                .map(|term| term * sign)
                .partition(Expr::is_negated);
            (Expr::sum([gains, losses].concat()) * sign).pow(f64::from(*power))
        };
        number(&factored.scale) * Expr::product(factored.factors.iter().rev().map(factor))
    }

    /// The value as a share of that of the terms.
    fn residual(&self, polynomial: &Polynomial) -> f64 {
        let values: Vec<f64> = self
            .terms(polynomial)
            .iter()
            .map(|term| self.rest.evaluate(term))
            .collect();
        values.iter().sum::<f64>().abs() / values.iter().map(|value| value.abs()).sum::<f64>()
    }

    fn vanishing(&self, equation: Factored) -> Option<Polynomial> {
        let candidates = equation
            .factors
            .into_iter()
            .filter(|(factor, power)| *power > 0 && !self.open(factor).is_empty());
        let residuals = candidates
            .map(|(factor, _)| (self.residual(&factor), factor))
            .filter(|(r, _)| *r < VANISHES);
        residuals
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, factor)| factor)
    }

    fn is_known(&self, formula: &Expr) -> bool {
        !formula.any_symbol(&mut |symbol| self.unknowns.contains(&symbol))
    }

    /// The atoms that still hold an unknown.
    fn open(&self, polynomial: &Polynomial) -> Vec<usize> {
        polynomial
            .atoms()
            .into_iter()
            .filter(|atom| !self.is_known(&self.atoms[*atom]))
            .collect()
    }

    /// The output, once no unknown is left in it. Each `order` breaks ties differently.
    pub fn solve(&mut self, order: u64) -> Option<Expr> {
        let mut random = fastrand::Rng::with_seed(order);
        loop {
            let output = self.formula(&self.output);
            if self.is_known(&output) {
                return Some(output);
            }
            self.solve_linear(&mut || {
                if order == 0 {
                    1.0
                } else {
                    8f64.powf(random.f64())
                }
            })
            .or_else(|| self.solve_root())?;
        }
    }

    fn solve_linear(&mut self, jitter: &mut impl FnMut() -> f64) -> Option<()> {
        let mut pivots = Vec::new();
        for (index, equation) in self.equations.iter().enumerate() {
            let open = self.open(equation);
            for &atom in open.iter().filter(|atom| equation.degree(**atom) == 1) {
                let Some(unknown) = self.atoms[atom].as_symbol() else {
                    continue;
                };
                let (slope, is_nested) = (&equation.coefficients(atom)[1], |o: &usize| {
                    *o != atom && self.atoms[*o].contains(unknown)
                });
                if !open.iter().any(is_nested) && self.residual(slope) > VANISHES {
                    // Dividing by unknowns raises the degree of what remains.
                    let uses = self
                        .equations
                        .iter()
                        .filter(|other| other.degree(atom) > 0)
                        .count();
                    let cost =
                        equation.len() * open.len() * uses * (1 + 3 * self.open(slope).len());
                    pivots.push((cost as f64 * jitter(), index, atom));
                }
            }
        }
        let (_, index, atom) = pivots.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let coefficients = self.equations.remove(index).coefficients(atom);
        let value =
            Factored::of(&coefficients[0]).times(&Factored::of(&coefficients[1]).power(-1)?);
        let value = value.times(&Factored::constant(RBig::NEG_ONE));
        self.output = self.output.with(atom, &value)?;
        self.define(atom, &self.formula(&value))?;
        let changed = |equation: Polynomial| match equation.degree(atom) {
            0 => Some(equation),
            _ => self.vanishing(Factored::of(&equation).with(atom, &value)?),
        };
        self.equations = self.equations.iter().cloned().filter_map(changed).collect();
        Some(())
    }

    /// Puts `value` in the place of an unknown, in every atom.
    fn define(&mut self, atom: usize, value: &Expr) -> Option<()> {
        let unknown = self.atoms[atom].as_symbol()?;
        self.atoms
            .iter_mut()
            .for_each(|other| *other = other.with(unknown, value));
        self.atoms
            .iter()
            .enumerate()
            .all(|(index, other)| index == atom || other.size() <= LARGEST_ATOM)
            .then_some(())?;
        if value.size() > LARGEST_ATOM {
            self.atoms[atom] = unknown.into();
        }
        Some(())
    }

    fn solve_root(&mut self) -> Option<()> {
        let (index, (atom, root)) = self
            .equations
            .iter()
            .enumerate()
            .find_map(|(i, e)| Some((i, self.root(e)?)))?;
        self.equations.remove(index);
        self.define(atom, &root)
    }

    /// Solves a·xⁿ + c = 0 or a quadratic, where x is the only unknown.
    fn root(&self, equation: &Polynomial) -> Option<(usize, Expr)> {
        let [atom] = self.open(equation)[..] else {
            return None;
        };
        let (wanted, coefficients) = (
            self.rest.of(self.atoms[atom].as_symbol()?),
            equation.coefficients(atom),
        );
        let [c, between @ .., a] = &coefficients
            .iter()
            .map(|c| self.formula(&Factored::of(c)))
            .collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let roots = match between {
            _ if between.iter().all(Expr::is_zero) => {
                let exponent = 1.0 / (between.len() + 1) as f64;
                vec![Expr::product(
                    (-c / a)
                        .factors()
                        .iter()
                        .map(Expr::split_power)
                        .map(|(base, p)| base.pow(p * exponent)),
                )]
            }
            [b] => {
                let radical = (b.pow(2.0) - a * c * 4.0).pow(0.5);
                vec![(&radical - b) / (a * 2.0), (-b - &radical) / (a * 2.0)]
            }
            _ => return None,
        };
        roots
            .into_iter()
            .find(|root| (self.rest.evaluate(root) / wanted - 1.0).abs() < 1e-4)
            .map(|root| (atom, root))
    }

    /// What the output tends to where one remaining unknown is very large.
    pub fn limits(&self) -> Vec<(Symbol, Expr)> {
        let limit = |(atom, formula): (usize, &Expr)| {
            let unknown = formula
                .as_symbol()
                .filter(|symbol| self.unknowns.contains(symbol))?;
            let (mut leading, mut degree) = (Factored::constant(self.output.scale.clone()), 0);
            for (factor, power) in &self.output.factors {
                leading =
                    leading.times(&Factored::of(factor.coefficients(atom).last()?).power(*power)?);
                degree += power * i32::from(factor.degree(atom));
            }
            Some((unknown, self.formula(&leading)))
                .filter(|(_, limit)| degree == 0 && self.is_known(limit))
        };
        self.atoms.iter().enumerate().filter_map(limit).collect()
    }
}

fn number(value: &RBig) -> Expr {
    Expr::number(value.numerator().to_f64().value()) / value.denominator().to_f64().value()
}
