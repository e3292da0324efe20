//! Lists of ids in messages.

use std::borrow::Borrow;

/// At most `most` of the items, and how many more there are.
pub fn abridged(items: &[impl Borrow<str>], most: usize, separator: &str) -> String {
    match items.split_at_checked(most) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(separator), rest.len())
        }
        _ => items.join(separator),
    }
}

#[test]
fn only_a_long_list_is_cut() {
    assert_eq!(abridged(&["a", "b"], 2, ", "), "a, b");
    assert_eq!(abridged(&["a", "b", "c", "d"], 2, "; "), "a; b and 2 more");
}
