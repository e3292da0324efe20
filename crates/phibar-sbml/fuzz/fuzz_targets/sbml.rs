//! Any bytes are read or refused, and whatever is read can be written and read again.

#![no_main]

use phibar_sbml::{Problem, Provenance, read_bytes, read_str, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(document) = read_bytes(bytes) else {
        return;
    };
    let model = &document.model;
    let provenance = Provenance {
        original: model,
        steps: &[],
        definitions: &[],
        remarks: &[],
    };
    match read_str(&write(model, Some(&provenance))) {
        Ok(again) => assert_eq!(again.model.reactions.len(), model.reactions.len()),
        // Writing adds a few levels and characters, which may pass a limit.
        Err(error) => assert!(matches!(error.problem(), Problem::Limit(_)), "{error}"),
    }
});
