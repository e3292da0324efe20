//! PEtab's own grammar of formulas. Unlike in SBML's, `log` is natural and takes its base last,
//! `&&` and `||` bind alike, and `a < b < c` compares a truth value with `c`.

mod parse;
mod print;
mod words;

pub use parse::{MathError, MathProblem, names_in, parse};
pub(crate) use print::is_printable;
pub use print::{Unprintable, print, print_number};
pub(crate) use words::{is_identifier, is_reserved};
