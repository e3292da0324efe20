//! Many runs of one program at once, one in each lane of a vector.

mod control;
mod interpolant;
mod pool;
mod rodas;
mod sampler;
mod tableau;

pub(crate) use self::pool::run;
