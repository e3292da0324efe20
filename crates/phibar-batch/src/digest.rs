//! Hashes that are stored in a batch folder, and so must stay the same in every release.

use serde::Serialize;
use serde_json::Value;
use sha2::{Digest as _, Sha256};

#[derive(Default)]
pub(crate) struct Digest(Sha256);

impl Digest {
    /// The length keeps the parts apart.
    pub fn and(mut self, part: impl AsRef<[u8]>) -> Self {
        self.0.update((part.as_ref().len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    /// Settings that are unset do not count, so a release that adds one redoes no model.
    pub fn and_settings(self, settings: impl Serialize) -> Self {
        let mut settings = serde_json::to_value(settings).expect("all keys are strings");
        drop_unset(&mut settings);
        settings.sort_all_objects();
        self.and(settings.to_string())
    }

    pub fn finish(self) -> String {
        self.0.finalize()[..16]
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }
}

/// Returns whether anything is left.
fn drop_unset(settings: &mut Value) -> bool {
    match settings {
        Value::Null | Value::Bool(false) => false,
        Value::Array(items) => !items.is_empty(),
        Value::Object(entries) => {
            entries.retain(|_, value| drop_unset(value));
            !entries.is_empty()
        }
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_the_values_of_settings_count() {
        let of = |settings: Value| Digest::default().and_settings(settings).finish();
        let known = of(json!({ "time": 5.0, "seed": 0 }));
        assert_eq!(
            known,
            of(
                json!({ "seed": 0, "new": { "list": [], "flag": false, "value": null }, "time": 5.0 })
            )
        );
        assert_ne!(known, of(json!({ "time": 5.0 })));
    }
}
