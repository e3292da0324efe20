//! Lists in flags. Commas separate their items, but also occur in names and formulas.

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
    fn only_leading_zeros_betray_grouped_digits() {
        assert!(has_digit_group("1,000,10,000") && has_digit_group("2,050.5"));
        assert!(!has_digit_group("0,100,500,0.5,0.125"));
    }
}
