//! A horizon in a table. People type these one by one, so each cell has a decimal mark of its own.

use phibar_sheet::{DecimalMark, Doubt};

use super::error::SettingsError;

pub(super) fn horizon(
    text: &str,
    delimiter: Option<char>,
    line: usize,
) -> Result<f64, SettingsError> {
    let value = match DecimalMark::of([((), text)], delimiter) {
        Ok(mark) => mark.read(text),
        Err(Doubt::Mixed { .. }) => None,
        Err(Doubt::Ambiguous {
            decimals,
            thousands,
            ..
        }) => {
            let text = text.to_owned();
            return Err(SettingsError::AmbiguousTime {
                line,
                text,
                decimals,
                thousands,
            });
        }
    };
    value
        .filter(|time| *time > 0.0)
        .ok_or_else(|| SettingsError::BadTime {
            line,
            text: text.to_owned(),
        })
}

#[test]
fn a_horizon_is_a_positive_number() {
    for text in ["0", "-5", "inf", "10 s"] {
        assert!(
            matches!(
                horizon(text, Some(','), 1),
                Err(SettingsError::BadTime { .. })
            ),
            "{text}"
        );
    }
}
