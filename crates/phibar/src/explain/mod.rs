//! What a model means: its equations, its steady output and its mechanism; and reductions side by side.

mod approach;
mod comparison;
mod explanation;
mod question;
mod stored;
mod text;

pub use self::comparison::Comparison;
pub use self::explanation::{Explanation, Mechanism};
pub(crate) use self::stored::WITH_DOSE;
