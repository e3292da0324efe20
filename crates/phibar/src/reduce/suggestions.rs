//! What to observe, for a user who has not said.

use std::fmt;
use std::path::Path;

use phibar_expr::format_number;
use phibar_reduce::overview::likely_outputs;
use phibar_report::Suggestion;

use crate::Task;
use crate::plan::Plan;

/// The likeliest outputs. It displays as lines for the terminal.
#[derive(Default)]
pub(crate) struct Suggestions {
    pub for_report: Vec<Suggestion>,
    /// With whole paths.
    for_terminal: Vec<Suggestion>,
}

impl Suggestions {
    /// There are none where the task or the archive names the curves, or the model has only one.
    pub fn new(plan: &Plan, task: &Task) -> Self {
        let is_named = !task.observe.is_empty()
            || !plan.kind().uses_observe()
            || !plan.model.plotted().is_empty();
        if is_named || plan.settings.observe.len() < 2 {
            return Self::default();
        }
        let outputs = likely_outputs(&plan.network, plan.objective.as_ref(), &plan.protocol);
        let with_paths = |shown: fn(&str) -> &str| {
            let variables = outputs.iter().map(|each| &plan.network.original()[*each]);
            let suggestions = variables.map(|variable| Suggestion {
                id: variable.id.to_string(),
                name: variable.label.name.clone(),
                command: command(plan, task, &variable.id, shown),
            });
            suggestions.collect()
        };
        Self {
            for_report: with_paths(file_name),
            for_terminal: with_paths(|path| path),
        }
    }
}

impl fmt::Display for Suggestions {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (index, suggestion) in self.for_terminal.iter().enumerate() {
            if index == 0 {
                let lead = "none was named; observing one of these likely ones may remove more";
                writeln!(formatter, "  {:<11} {lead}", "outputs")?;
            }
            let title = suggestion.title();
            writeln!(
                formatter,
                "{:14}{title}\n{:16}{}",
                "", "", suggestion.command
            )?;
        }
        Ok(())
    }
}

/// A report may be mailed, and is the same wherever it was made.
fn file_name(path: &str) -> &str {
    let name = Path::new(path).file_name().and_then(|name| name.to_str());
    name.unwrap_or(path)
}

/// The command that observes only `id`, in the experiment of `task`. `shown` shortens paths.
fn command(plan: &Plan, task: &Task, id: &str, shown: fn(&str) -> &str) -> String {
    let origin = &plan.model.origin;
    let model = if Path::new(origin).exists() {
        shown(origin)
    } else {
        "MODEL"
    };
    let mut words = vec![format!("phibar reduce {}", quoted(model))];
    let mut flag = |name: &str, value: &str| words.push(format!("--{name} {}", quoted(value)));
    if let Some(source) = &task.source {
        flag("task", shown(&source.path));
    }
    if let Some(entry) = &plan.settings.model {
        flag("model", entry);
    }
    flag("observe", id);
    if let Some(time) = task.time {
        flag("time", &format_number(time));
    }
    for (name, value) in &task.set {
        flag("set", &format!("{name}={}", format_number(*value)));
    }
    for (name, values) in task.vary.iter().filter(|(_, values)| !values.is_empty()) {
        let values: Vec<String> = values.iter().copied().map(format_number).collect();
        flag("vary", &format!("{name}={}", values.join(",")));
    }
    words.join(" ")
}

/// As one word for a POSIX shell.
fn quoted(word: &str) -> String {
    if word
        .chars()
        .all(|each| each.is_alphanumeric() || "_-+=.,/:".contains(each))
    {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
