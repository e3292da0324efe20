//! Many runs of one program at once, one in each lane of a vector.

mod control;
mod kernel;
mod math;
mod pool;
mod rodas;
mod sampler;
mod tableau;
mod vector;

pub(crate) use self::kernel::Instructions;
pub use self::kernel::Kernel;
pub(crate) use self::pool::run;
pub(crate) use self::vector::{Buffer, CHUNK, Lanes};
