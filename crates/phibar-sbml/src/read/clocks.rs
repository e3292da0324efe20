//! Time, in files that have a plain name or a parameter where SBML needs MathML's symbol for it.

use std::sync::Arc;

use phibar_model::{Expr, Initial, Kind, Rule, Variable};

use super::reader::Reader;

/// Not `T`, which is more often a temperature or a period.
pub(super) fn means_time(name: &str) -> bool {
    name == "t" || name.eq_ignore_ascii_case("time")
}

fn is_called(variable: &Variable, test: impl Fn(&str) -> bool) -> bool {
    let id = variable.local_scope().map_or(&*variable.id, |(_, id)| id);
    test(id) || variable.label.name.as_deref().is_some_and(test)
}

impl Reader<'_> {
    /// Takes a parameter for time if it is called so and has no value, which leaves it no other use.
    pub(super) fn find_clocks(&mut self) {
        const ADVICE: &str = "SBML's time is a <csymbol>";
        if let Some(name) = &self.name_of_time {
            self.warnings.push(format!(
                "the file does not define `{name}`, which is read as time; {ADVICE}"
            ));
        }
        let mut is_used = vec![false; self.model.variables.bound()];
        for formula in self.model.formulas() {
            formula.for_each_symbol(|used| is_used[used.index()] = true);
        }
        let assigned = self.model.event_targets();
        for (symbol, variable) in self.model.variables.iter_mut() {
            let is_constant = variable.rule == Rule::None && !assigned.contains(&symbol);
            if variable.kind != Kind::Parameter || !is_constant || !is_used[symbol.index()] {
                continue;
            }
            let id = variable.id.clone();
            match variable.initial {
                Initial::Missing if is_called(variable, means_time) => {
                    variable.rule = Rule::Assignment(Expr::time());
                    self.warnings.push(format!(
                        "the parameter `{id}` has no value and is called time, so it is read as time; \
                         {ADVICE}; if it is a constant, give it a value with --set {id}=VALUE"
                    ));
                    Arc::make_mut(&mut self.model.header).clocks.push(id);
                }
                Initial::Value(0.0)
                    if is_called(variable, |name| name.eq_ignore_ascii_case("time")) =>
                {
                    self.warnings.push(format!(
                        "the parameter `{id}` is called time, but the file keeps it at 0; {ADVICE}; \
                         to have it read as time, remove its value"
                    ));
                }
                _ => {}
            }
        }
    }
}
