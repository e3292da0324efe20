//! Numbers as spreadsheets print them, in any country. One that could mean two things is refused.

use super::error::SettingsError;

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// `delimiter` is that of the table, which tells the decimal mark of whoever saved it.
pub(super) fn horizon(text: &str, delimiter: char, line: usize) -> Result<f64, SettingsError> {
    let digits = text.trim_start_matches(['\'', '+']);
    let last_mark = digits
        .chars()
        .rev()
        .find(|c| matches!(c, '.' | ','))
        .unwrap_or('.');
    let other_mark = if last_mark == '.' { ',' } else { '.' };
    let usual_mark = match delimiter {
        ',' => Some('.'),
        ';' => Some(','),
        _ => None,
    };
    let decimals = with_decimal_mark(digits, last_mark);
    let thousands = with_decimal_mark(digits, other_mark);
    let value = match (decimals, thousands) {
        (Some(decimals), Some(thousands))
            if decimals != thousands && usual_mark != Some(last_mark) =>
        {
            return Err(SettingsError::AmbiguousTime {
                line,
                text: text.to_owned(),
                decimals,
                thousands,
            });
        }
        (decimals, thousands) => decimals.or(thousands),
    };
    value
        .filter(|time| *time > 0.0 && time.is_finite())
        .ok_or_else(|| SettingsError::BadTime {
            line,
            text: text.to_owned(),
        })
}

/// The value, if any other marks and spaces are where thousands are set off.
fn with_decimal_mark(text: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = text
        .split_once(mark)
        .map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole
        .split(|c| matches!(c, '.' | ',') || SPACERS.contains(&c))
        .collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let is_thousands =
            |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
        let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !starts_well || !rest.iter().all(is_thousands) {
            return None;
        }
    }
    let mut plain = groups.concat();
    if let Some(fraction) = fraction {
        plain.extend([".", fraction]);
    }
    plain.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_their_authors_meant() {
        #[rustfmt::skip]
        let cases = [
            ("12", ',', 12.0), ("2.5", ';', 2.5), ("2,5", ';', 2.5), ("2,5", ',', 2.5), ("1,00E+04", ';', 1e4),
            ("1e-3", '\t', 1e-3), ("1.500", ',', 1.5), ("1,500", ';', 1.5), ("0.125", ';', 0.125), (".5", ',', 0.5),
            ("1,234.5", ',', 1234.5), ("1.234,5", ';', 1234.5), ("1.000.000", ';', 1e6), ("86 400", ';', 86400.0),
        ];
        for (text, delimiter, value) in cases {
            assert_eq!(horizon(text, delimiter, 1).ok(), Some(value), "{text}");
        }
    }

    #[test]
    fn a_number_is_never_guessed() {
        for (text, delimiter) in [
            ("1,500", ','),
            ("1.500", ';'),
            ("1,500", '\t'),
            ("1.500", '\t'),
        ] {
            assert!(
                matches!(
                    horizon(text, delimiter, 1),
                    Err(SettingsError::AmbiguousTime { .. })
                ),
                "{text}"
            );
        }
        for text in [
            "0",
            "-5",
            "inf",
            "NaN",
            "10 s",
            "1 2",
            "1.2.3",
            "1:30",
            "01.05.2024",
        ] {
            assert!(
                matches!(horizon(text, ',', 1), Err(SettingsError::BadTime { .. })),
                "{text}"
            );
        }
    }
}
