//! A biochemical model as plain data, with its reaction graph, conservation laws and size.

mod dynamics;
mod equations;
mod event;
mod graph;
mod label;
mod laws;
mod linear;
mod list;
mod model;
mod modular;
mod order;
mod reaction;
mod renumber;
mod size;
pub mod study;
mod text;
mod variable;

pub use equations::Equation;
pub use event::{Event, EventAssignment};
pub use graph::{Link, ReactionGraph, Vertex};
pub use label::{Label, ModelUnits, Unit, UnitDefinition};
pub use laws::Law;
pub use linear::{null_space, rank};
pub use list::abridged;
pub use model::{FixedCount, Header, Model, Unsupported};
pub use order::{Cycle, Starts, Values};
pub use phibar_expr::{Expr, Symbol};
pub use reaction::{Participant, Reaction};
pub use size::{Literals, Size};
pub use study::Study;
pub use text::TextError;
pub use variable::{Initial, Kind, Rule, Species, Variable, Variables};
