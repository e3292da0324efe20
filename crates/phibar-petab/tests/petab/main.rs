//! Problems are given as text, with `|` between cells. One module a topic.

mod support;

mod formulas;
mod reading;
mod refusals;
mod spreadsheets;
mod writing;
