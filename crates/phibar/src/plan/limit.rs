//! The size that a task allows its result.

use std::fmt;

use phibar_model::Size;
use phibar_reduce::fitness::Goal;

use crate::error::Fault;
use crate::names::counted;
use crate::task::Settings;

#[derive(Debug, thiserror::Error)]
#[error(
    "{0} trades size against error, and needs a fitness that measures one, such as trajectory, features or response; leave it out"
)]
pub(super) struct NoError(&'static str);

impl Fault for NoError {}

/// At least one of the two is set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SizeLimit {
    parameters: Option<usize>,
    odes: Option<usize>,
}

impl SizeLimit {
    /// A limit is met along the front, so both are refused where there is none.
    pub(super) fn of(settings: &Settings, goal: Goal) -> Result<Option<Self>, NoError> {
        let (parameters, odes) = (settings.max_parameters, settings.max_odes);
        let flags = [
            ("--front", settings.front),
            ("--max-odes", odes.is_some()),
            ("--max-parameters", parameters.is_some()),
        ];
        match (goal, flags.into_iter().find(|(_, is_given)| *is_given)) {
            (Goal::Highest { .. }, Some((flag, _))) => Err(NoError(flag)),
            _ => Ok(parameters.or(odes).map(|_| Self { parameters, odes })),
        }
    }

    /// The parameters and ODEs that are too many.
    pub fn excess(self, size: Size) -> usize {
        let over = |count: usize, most: Option<usize>| count - most.unwrap_or(count).min(count);
        over(size.parameters, self.parameters) + over(size.odes, self.odes)
    }

    pub fn admits(self, size: Size) -> bool {
        self.excess(size) == 0
    }
}

/// As in `at most 4 parameters and 1 ODE`.
impl fmt::Display for SizeLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let parts = [(self.parameters, "parameter"), (self.odes, "ODE")];
        let parts = parts
            .into_iter()
            .filter_map(|(most, noun)| Some(counted(most?, noun)));
        write!(formatter, "at most {}", Vec::from_iter(parts).join(" and "))
    }
}
