//! Writing without loss. Files appear whole or not at all, only what phibar wrote and nobody changed
//! is replaced, and whatever else is in the way is moved aside.
//!
//! | Hidden file of a result's folder | Holds |
//! |---|---|
//! | `.phibar-files` | The names of the files that phibar wrote, one a line |
//! | `.phibar-sha256` | Their hashes, as `sha256sum` prints them. Release 0.1.0 wrote none |
//! | `.phibar-lock` | Nothing. It is there, and locked, while a process changes the folder |
//! | `.phibar-unfinished-*` | A file that is being written |

mod aside;
mod folder;
mod hashes;
mod lock;
mod staging;

pub use self::aside::Aside;
pub use self::folder::{ResultFolder, listed};
pub use self::hashes::Hashes;
pub use self::staging::{probe, remove, remove_empty, sweep, write_whole};
