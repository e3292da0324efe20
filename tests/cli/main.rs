//! End-to-end tests: they run the real binary, as a user would. One module a topic.

mod support;

mod antagonism;
mod archives;
mod batch;
mod batch_index;
mod batch_resume;
mod batch_settings;
mod batch_shards;
mod explain;
mod export;
mod files;
mod flags;
mod help;
mod inspect;
mod library;
mod linked;
mod names;
mod no_loss;
mod observables;
mod paper;
mod phenotypes;
mod population;
mod portable;
mod reduce;
mod regimens;
mod report;
mod response;
mod rest;
mod simulate;
mod steps;
mod stored;
mod task;
mod trials;
mod units;
