//! The `comp` package: a model as a tree of instances of model definitions, less what is deleted
//! or replaced. Nothing is copied; the rest of the reader walks the documents through this view.

mod definitions;
mod hierarchy;
mod index;
mod instances;
mod replacements;

pub use self::hierarchy::{Element, Hierarchy};
