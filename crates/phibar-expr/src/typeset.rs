//! Formulas as they are printed in a paper: in LaTeX, or in presentation MathML.

use crate::{Binary, Expr, Fraction, Node, Symbol, Unary, format_number};

#[rustfmt::skip]
const GREEK: [(&str, &str); 23] = [
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"), ("zeta", "ζ"), ("eta", "η"),
    ("theta", "θ"), ("iota", "ι"), ("kappa", "κ"), ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"),
    ("pi", "π"), ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"), ("upsilon", "υ"), ("phi", "φ"), ("chi", "χ"),
    ("psi", "ψ"), ("omega", "ω"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    /// For math mode, with `amsmath`.
    Latex,
    /// One element, for the inside of `<math>`.
    MathMl,
}

impl Expr {
    /// Whatever `name` gives is escaped.
    pub fn typeset(&self, markup: Markup, name: &dyn Fn(Symbol) -> String) -> String {
        Typesetter { markup, name }.formula(self)
    }
}

impl Markup {
    /// An id, with `k_on` and `C1` given subscripts. `C_1` stays as it is, so no two ids look alike.
    pub fn name(self, id: &str) -> String {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let numbered = || id.split_at_checked(id.find(|c: char| !c.is_ascii_alphabetic())?);
        let parts = match id.split_once('_') {
            Some(parts) => Some(parts).filter(|(_, index)| !is_digits(index)),
            None => numbered().filter(|(_, index)| is_digits(index)),
        };
        match (
            parts.filter(|(base, _)| !base.is_empty() && !id.contains('.')),
            self,
        ) {
            (None, _) => self.word(id),
            (Some((base, index)), Markup::Latex) => {
                format!("{}_{{{}}}", self.word(base), self.word(index))
            }
            (Some((base, index)), Markup::MathMl) => {
                format!("<msub>{}{}</msub>", self.word(base), self.word(index))
            }
        }
    }

    /// The time derivative of what is already typeset.
    pub fn derivative(self, of: &str) -> String {
        let d = self.either(r"\mathrm{d}", r#"<mi mathvariant="normal">d</mi>"#);
        self.over(
            &self.row(&[d, self.either(r"\,", r#"<mspace width="0.17em"/>"#), of]),
            &self.row(&[d, &self.word("t")]),
        )
    }

    fn either<T>(self, latex: T, mathml: T) -> T {
        if self == Markup::Latex { latex } else { mathml }
    }

    fn word(self, word: &str) -> String {
        let greek = GREEK.iter().find(|(name, _)| *name == word);
        let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
        match (self, greek) {
            (_, Some((name, letter))) => {
                self.either(format!(r"\{name}"), format!("<mi>{letter}</mi>"))
            }
            _ if is_number => self.digits(word),
            (Markup::Latex, _) if word.len() == 1 && word.starts_with(char::is_alphabetic) => {
                word.to_owned()
            }
            (Markup::Latex, _) => {
                let escape = |c: char| match c {
                    '_' | '#' | '$' | '%' | '&' | '{' | '}' => format!(r"\{c}"),
                    '\\' | '^' | '~' => "?".to_owned(),
                    _ => c.to_string(),
                };
                format!(
                    r"\mathrm{{{}}}",
                    word.chars().map(escape).collect::<String>()
                )
            }
            (Markup::MathMl, _) => format!(
                "<mi>{}</mi>",
                word.replace('&', "&amp;").replace('<', "&lt;")
            ),
        }
    }

    fn digits(self, digits: &str) -> String {
        self.either(digits.to_owned(), format!("<mn>{digits}</mn>"))
    }

    fn operator(self, latex: &str, mathml: &str) -> String {
        self.either(latex.to_owned(), format!("<mo>{mathml}</mo>"))
    }

    fn row(self, parts: &[impl AsRef<str>]) -> String {
        let parts: Vec<&str> = parts.iter().map(AsRef::as_ref).collect();
        if self == Markup::Latex {
            parts.join(" ")
        } else {
            format!("<mrow>{}</mrow>", parts.concat())
        }
    }

    fn joined(self, parts: impl Iterator<Item = String>, separator: &str) -> String {
        self.row(
            &parts
                .flat_map(|part| [separator.to_owned(), part])
                .skip(1)
                .collect::<Vec<_>>(),
        )
    }

    pub fn bracketed(self, inner: &str) -> String {
        self.row(&[
            &self.operator(r"\left(", "("),
            inner,
            &self.operator(r"\right)", ")"),
        ])
    }

    fn over(self, above: &str, below: &str) -> String {
        self.either(
            format!(r"\frac{{{above}}}{{{below}}}"),
            format!("<mfrac>{above}{below}</mfrac>"),
        )
    }

    fn raised(self, base: &str, exponent: &str) -> String {
        self.either(
            format!("{{{base}}}^{{{exponent}}}"),
            format!("<msup>{base}{exponent}</msup>"),
        )
    }

    fn number(self, value: f64) -> String {
        let text = format_number(value);
        let signed = |text: &str| self.digits(&text.replace('-', self.either("-", "−")));
        match text.split_once('e') {
            _ if !value.is_finite() => self.word(&text),
            None => signed(&text),
            Some((mantissa, power)) => {
                let power = self.raised(&self.digits("10"), &signed(power));
                self.row(&[signed(mantissa), self.operator(r"\times", "×"), power])
            }
        }
    }
}

struct Typesetter<'a> {
    markup: Markup,
    name: &'a dyn Fn(Symbol) -> String,
}

impl Typesetter<'_> {
    fn formula(&self, expr: &Expr) -> String {
        let markup = self.markup;
        match expr.node() {
            Node::Number(value) => markup.number(*value),
            Node::Symbol(symbol) => markup.name(&(self.name)(*symbol)),
            Node::Time => markup.word("time"),
            Node::Power([base, _]) if expr.split_power().1 == 0.5 => {
                let base = self.formula(base);
                markup.either(
                    format!(r"\sqrt{{{base}}}"),
                    format!("<msqrt>{base}</msqrt>"),
                )
            }
            Node::Power([base, exponent])
                if !exponent.as_number().is_some_and(|power| power < 0.0) =>
            {
                let is_plain = base.as_symbol().is_some()
                    || base.as_number().is_some_and(|n| (1e-4..1e9).contains(&n));
                markup.raised(&self.operand(base, is_plain), &self.formula(exponent))
            }
            Node::Sum(terms) if terms.is_empty() => markup.number(0.0),
            Node::Sum(_) | Node::Product(_) | Node::Power(_) => self.sum(expr.terms()),
            Node::Unary(Unary::Not, operand) => {
                markup.row(&[markup.operator(r"\lnot", "¬"), self.operand(operand, false)])
            }
            Node::Unary(function, _) => self.call(function.name(), expr.operands()),
            Node::Binary(function, operands) => self.binary(*function, operands),
            Node::If(_) => self.cases(expr),
        }
    }

    fn operand(&self, expr: &Expr, is_plain: bool) -> String {
        if is_plain {
            self.formula(expr)
        } else {
            self.markup.bracketed(&self.formula(expr))
        }
    }

    fn sum(&self, terms: &[Expr]) -> String {
        let mut parts = Vec::new();
        for fraction in terms.iter().map(Expr::fraction) {
            if fraction.negative {
                parts.push(self.markup.operator("-", "−"));
            } else if !parts.is_empty() {
                parts.push(self.markup.operator("+", "+"));
            }
            parts.push(self.magnitude(&fraction));
        }
        self.markup.row(&parts)
    }

    fn magnitude(
        &self,
        Fraction {
            numerator,
            denominator,
            ..
        }: &Fraction,
    ) -> String {
        let product = |factors: &[Expr]| match factors {
            [] => self.markup.number(1.0),
            [only] if !denominator.is_empty() => self.formula(only),
            _ => {
                let is_plain = |factor: &Expr| {
                    !matches!(factor.node(), Node::Sum(_) | Node::If(_))
                        && !factor.is_condition()
                        && !factor.is_negated()
                };
                let factors = factors
                    .iter()
                    .map(|factor| self.operand(factor, is_plain(factor)));
                self.markup
                    .joined(factors, &self.markup.operator(r"\cdot", "·"))
            }
        };
        if denominator.is_empty() {
            product(numerator)
        } else {
            self.markup.over(&product(numerator), &product(denominator))
        }
    }

    fn call(&self, function: &str, arguments: &[Expr]) -> String {
        let markup = self.markup;
        let arguments = markup.joined(
            arguments.iter().map(|part| self.formula(part)),
            &markup.operator(",", ","),
        );
        markup.row(&[markup.word(function), markup.bracketed(&arguments)])
    }

    fn binary(&self, function: Binary, operands: &[Expr]) -> String {
        let (latex, mathml) = match function {
            Binary::Lt => ("<", "&lt;"),
            Binary::Leq => (r"\le", "≤"),
            Binary::Gt => (">", "&gt;"),
            Binary::Geq => (r"\ge", "≥"),
            Binary::Eq => ("=", "="),
            Binary::Neq => (r"\ne", "≠"),
            Binary::And => (r"\land", "∧"),
            Binary::Or => (r"\lor", "∨"),
            _ => return self.call(function.name(), operands),
        };
        let sides = operands
            .iter()
            .map(|side| self.operand(side, !side.is_condition()));
        self.markup
            .joined(sides, &self.markup.operator(latex, mathml))
    }

    fn cases(&self, mut rest: &Expr) -> String {
        let (markup, mut rows) = (self.markup, String::new());
        let mut add = |value: String, condition: String| {
            rows += &markup.either(
                format!(r"{value} & {condition} \\ "),
                format!("<mtr><mtd>{value}</mtd><mtd>{condition}</mtd></mtr>"),
            );
        };
        while let Node::If([condition, then, otherwise]) = rest.node() {
            add(self.formula(then), self.formula(condition));
            rest = otherwise;
        }
        add(self.formula(rest), markup.word("otherwise"));
        markup.either(
            format!(r"\begin{{cases}} {rows}\end{{cases}}"),
            format!("<mrow><mo>{{</mo><mtable>{rows}</mtable></mrow>"),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Vocabulary;

    fn typeset(text: &str, markup: Markup) -> String {
        let mut names = Vocabulary::default();
        crate::parse(text, &mut names)
            .unwrap()
            .typeset(markup, &|symbol| names.id(symbol))
    }

    #[test]
    fn brackets_stay_where_the_value_needs_them() {
        for (text, latex) in [
            (
                "k_on * (C1 + 1) / tau^2",
                r"\frac{k_{\mathrm{on}} \cdot \left( C_{1} + 1 \right)}{{\tau}^{2}}",
            ),
            ("a - (b - c)", r"a - \left( b - c \right)"),
            ("(a * b)^n", r"{\left( a \cdot b \right)}^{n}"),
            (
                "-(sqrt(C_1) / (a + 2e-7))",
                r"- \frac{\sqrt{\mathrm{C\_1}}}{a + 2 \times {10}^{-7}}",
            ),
        ] {
            assert_eq!(typeset(text, Markup::Latex), latex);
        }
    }

    #[test]
    fn mathml_has_no_markup_from_names_or_operators() {
        assert_eq!(
            typeset("x < 1", Markup::MathMl),
            "<mrow><mi>x</mi><mo>&lt;</mo><mn>1</mn></mrow>"
        );
        assert_eq!(Markup::MathMl.name("<b>&"), "<mi>&lt;b>&amp;</mi>");
    }
}
