//! Lists in flags. Commas separate their items, but also occur in names and formulas.

use phibar_expr::format_significant;
use phibar_reduce::curve::log_spaced;

/// The pieces between the commas that no brackets enclose, without the empty ones.
pub(super) fn pieces(text: &str) -> Vec<&str> {
    let is_balanced = text.matches('(').count() == text.matches(')').count();
    let mut depth = 0;
    let is_separator = |character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && (depth <= 0 || !is_balanced)
    };
    let pieces = text.split(is_separator);
    pieces.filter(|piece| !piece.trim().is_empty()).collect()
}

/// The name and the value of each item in `a=1,b=2`. A piece without `=` is the start of the next name.
pub(super) fn assignments(text: &str) -> Option<Vec<(String, &str)>> {
    let (mut items, mut start_of_name) = (Vec::new(), String::new());
    for piece in pieces(text) {
        match piece.rsplit_once('=') {
            Some((rest, value)) => {
                let name = std::mem::take(&mut start_of_name) + rest;
                items.push((name.trim().to_owned(), value));
            }
            None => start_of_name += &format!("{piece},"),
        }
    }
    (start_of_name.is_empty() && !items.is_empty()).then_some(items)
}

/// The values of `0.01..100:9`: so many, log-spaced, with both ends. `None` if the text is no range at all.
pub(super) fn range(text: &str) -> Option<Result<Vec<f64>, &'static str>> {
    const ADVICE: &str =
        "a range such as 0.01..100:9, with two positive ends and a count from 2 to 1000";
    /// So that the decades of a range are exact.
    const DIGITS: usize = 12;
    let (from, rest) = text.split_once("..")?;
    let values = || {
        let (to, count) = rest.split_once(':')?;
        let end = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|end: &f64| end.is_normal() && *end > 0.0)
        };
        let count = count
            .trim()
            .parse()
            .ok()
            .filter(|count| (2..=1000).contains(count))?;
        let values = log_spaced(end(from)?, end(to)?, count).into_iter();
        values
            .map(|value| format_significant(value, DIGITS).parse().ok())
            .collect::<Option<Vec<f64>>>()
    };
    Some(values().ok_or(ADVICE))
}

/// Whether a list of numbers has a piece such as the `000` of `1,000`, which nobody writes for a number.
pub(super) fn has_digit_group(numbers: &str) -> bool {
    let is_group = |piece: &str| {
        let whole = piece.split('.').next().unwrap_or_default();
        whole.len() == 3 && whole.starts_with('0') && whole.bytes().all(|b| b.is_ascii_digit())
    };
    numbers.split(',').skip(1).any(is_group)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_in_brackets_and_at_the_end_separate_nothing() {
        assert_eq!(pieces("PI(4,5)P2,m=max(a,b),"), ["PI(4,5)P2", "m=max(a,b)"]);
        assert_eq!(pieces("a(,b"), ["a(", "b"]);
    }

    #[test]
    fn a_name_that_is_set_may_have_commas() {
        let items = assignments("k=1,Fructose 1,6-bisphosphate=2,").unwrap();
        let expected = [("k", "1"), ("Fructose 1,6-bisphosphate", "2")];
        assert_eq!(
            items,
            expected.map(|(name, value)| (name.to_owned(), value))
        );
        assert_eq!(assignments("k=1,5"), None);
    }

    #[test]
    fn a_range_is_log_spaced_and_hits_its_decades() {
        assert_eq!(
            range("0.01..100:5"),
            Some(Ok(vec![0.01, 0.1, 1.0, 10.0, 100.0]))
        );
        assert_eq!(range("2.5"), None);
        for text in ["1..100", "0..1:3", "1..10:1", "1..x:3"] {
            assert!(range(text).unwrap().is_err(), "{text}");
        }
    }

    #[test]
    fn only_leading_zeros_betray_grouped_digits() {
        assert!(has_digit_group("1,000,10,000") && has_digit_group("2,050.5"));
        assert!(!has_digit_group("0,100,500,0.5,0.125"));
    }
}
