//! Vectors of numbers, and the instructions of this machine that compute with them.

mod buffer;
mod kernel;
mod lanes;
mod math;
mod number;

pub(crate) use self::buffer::Buffer;
pub(crate) use self::kernel::Instructions;
pub use self::kernel::Kernel;
pub(crate) use self::lanes::{CHUNK, Lanes};
