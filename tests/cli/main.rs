//! End-to-end tests: they run the real binary, as a user would. One module a topic.

mod support;

mod export;
mod files;
mod inspect;
mod library;
mod paper;
mod reduce;
mod simulate;
mod task;
