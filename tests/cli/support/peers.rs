//! libSBML, COPASI and `petab` as judges, through the scripts in `tests/peers`.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::repository;

/// What COPASI makes of a file. Everything is keyed by SBML id.
#[derive(Debug, Deserialize)]
pub struct Copasi {
    /// Those that it reported on import.
    pub errors: Vec<String>,
    /// The name of each reaction's function, such as `Mass action (reversible)`.
    pub rate_laws: BTreeMap<String, String>,
    /// The titles of the curves in its plots.
    pub plotted: Vec<String>,
    /// The values of those curves.
    pub drawn: Vec<Vec<f64>>,
    /// `time`, and every compartment, species and global parameter.
    pub curves: BTreeMap<String, Vec<f64>>,
}

/// The errors that libSBML finds.
pub fn validate(sbml: &Path) -> Vec<String> {
    ask("validate.py", sbml, &[])
}

/// What the `petab` library's linter rejects in the problem with this YAML file.
pub fn lint_problem(yaml: &Path) -> Vec<String> {
    ask("lint_petab.py", yaml, &[])
}

/// What libSBML says of units that do not balance, or that it cannot check.
pub fn unit_warnings(sbml: &Path) -> Vec<String> {
    ask("validate.py", sbml, &["units".to_owned()])
}

pub fn simulate(sbml: &Path, time: f64, steps: usize) -> Copasi {
    ask(
        "run_copasi.py",
        sbml,
        &[time.to_string(), steps.to_string()],
    )
}

/// Like [`simulate`], once the global parameter `id` has been multiplied by `factor` in COPASI.
pub fn simulate_scaled(sbml: &Path, time: f64, steps: usize, id: &str, factor: f64) -> Copasi {
    let arguments = [
        time.to_string(),
        steps.to_string(),
        id.to_owned(),
        factor.to_string(),
    ];
    ask("run_copasi.py", sbml, &arguments)
}

/// Runs the time course that the archive's SED-ML sets up.
pub fn open_archive(omex: &Path) -> Copasi {
    ask("run_copasi.py", omex, &[])
}

/// Runs the task of the condition with this number, from 1.
pub fn open_condition(omex: &Path, number: usize) -> Copasi {
    ask("run_copasi.py", omex, &[number.to_string()])
}

fn ask<T: DeserializeOwned>(script: &str, file: &Path, arguments: &[String]) -> T {
    let mut command = Command::new(repository("target/peers/bin/python"));
    command
        .arg(repository("tests/peers").join(script))
        .arg(file)
        .args(arguments);
    let output = command
        .output()
        .expect("the peers are installed; `scripts/test` or `scripts/setup peers` does that");
    assert!(
        output.status.success(),
        "{script}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&output.stdout).expect("the peer prints JSON")
}
