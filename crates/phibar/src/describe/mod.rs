//! What a model holds, for people and for scripts. It needs no simulation, so it also works for
//! models that phibar cannot simulate.

mod contents;
mod description;
mod dot;
mod equations;
mod text;

pub use self::description::Description;
