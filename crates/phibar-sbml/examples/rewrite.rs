//! Reads a model in any form and prints it as flat SBML Level 3.
//!
//! `cargo run -p phibar-sbml --example rewrite -- model.omex > flat.xml`

use std::path::PathBuf;
use std::process::ExitCode;

fn main() -> ExitCode {
    let Some(path) = std::env::args_os().nth(1).map(PathBuf::from) else {
        eprintln!("usage: rewrite MODEL");
        return ExitCode::from(2);
    };
    match phibar_sbml::read_file(&path) {
        Ok(document) => {
            document.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
            print!("{}", phibar_sbml::write(&document.model, None));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{}: {error}", path.display());
            ExitCode::FAILURE
        }
    }
}
