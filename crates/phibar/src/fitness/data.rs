//! The likelihood of measurements. A problem has that by itself, and a model alone cannot.

use std::sync::Arc;

use phibar_reduce::Objective;
use serde::{Deserialize, Serialize};

use super::kind::{Kind, Schema};
use crate::error::{Error, Fault};
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Data {}

#[derive(Debug, thiserror::Error)]
#[error(
    "the data fitness needs measurements; give the YAML file of a PEtab problem in place of the model"
)]
struct NoMeasurements;

impl Fault for NoMeasurements {}

impl Schema for Data {
    const NAME: &str = "data";
    const KEYS: &[&str] = &[];

    fn read(_: &Keys) -> Result<Self, TaskError> {
        Ok(Self {})
    }
}

impl Kind for Data {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        Err(resolver.blame("fitness.kind", Self::NAME, NoMeasurements))
    }
}
