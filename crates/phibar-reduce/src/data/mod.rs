//! Measured data: simulating a study, its likelihood, fitting, and the search for a model that fits as well.

mod axis;
mod bench;
mod bounds;
mod certainty;
mod clockwork;
mod courses;
mod cut;
mod fitter;
mod judge;
mod lab;
mod noise;
mod nominate;
mod observer;
mod outlook;
mod profile;
mod reduction;
mod rescale;
mod rounds;
mod runner;
mod search;
mod series;
mod settings;
mod slopes;
mod stage;
mod standard;
mod start;

pub use self::bench::{Simulation, simulate, simulate_with};
pub use self::certainty::{Certainty, Determination};
pub use self::reduction::{FitError, Fitted, Path};
pub use self::runner::StudyError;
pub use self::series::Series;
pub use self::settings::Settings;
pub use self::stage::Stage;
