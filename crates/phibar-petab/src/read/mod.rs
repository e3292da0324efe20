//! Tables to a study. Each table adds its variables to the model, so the order matters.

mod conditions;
mod experiments;
mod formulas;
mod measurements;
mod observables;
mod parameters;
mod reader;
mod unset;

use phibar_model::Model;

pub use self::formulas::{Placeholder, SIDES};
pub use self::observables::Observed;
pub use self::parameters::SCALES;
pub use self::reader::Reader;
use crate::contents::Tables;
use crate::error::Result;
use crate::manifest::Manifest;

pub fn study<'a>(
    model: Model,
    manifest: &'a Manifest,
    tables: &'a Tables,
) -> Result<(Reader<'a>, Vec<Observed>)> {
    let mut reader = Reader::new(model, manifest, tables);
    reader.read_mapping()?;
    reader.read_parameters()?;
    let mut declared = reader.declare_observables()?;
    reader.read_conditions(&declared)?;
    let experiments = reader.read_experiments()?;
    reader.read_measurements(&mut declared, &experiments)?;
    let observed = reader.define_observables(&declared)?;
    reader.check_unset_values()?;
    Ok((reader, observed))
}
