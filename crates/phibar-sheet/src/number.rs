//! Numbers as spreadsheets print them, in any country. One that could mean two things is refused.

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// Why cells have no one decimal mark. Each is known by the place that it came with.
#[derive(Debug, PartialEq)]
pub enum Doubt<P> {
    /// The cell may have decimals or thousands, and no other tells which.
    Ambiguous {
        place: P,
        decimals: f64,
        thousands: f64,
    },
    /// The first cell that needs each mark.
    Mixed { point: P, comma: P },
}

impl DecimalMark {
    /// The one mark of all these cells. Those that are no numbers do not count.
    ///
    /// Where no cell decides, the table's `delimiter` tells the mark of whoever saved it.
    pub fn of<'a, P>(
        cells: impl IntoIterator<Item = (P, &'a str)>,
        delimiter: Option<char>,
    ) -> Result<Self, Doubt<P>> {
        let usual = match delimiter {
            Some(',') => Some(Self::Point),
            Some(';') => Some(Self::Comma),
            _ => None,
        };
        let (mut point, mut comma, mut doubt) = (None, None, None);
        for (place, text) in cells {
            match (Self::Point.read(text), Self::Comma.read(text)) {
                (Some(_), None) => point = point.or(Some(place)),
                (None, Some(_)) => comma = comma.or(Some(place)),
                (Some(with_point), Some(with_comma)) if with_point != with_comma => {
                    let (own, decimals, thousands) = match text.contains('.') {
                        true => (Self::Point, with_point, with_comma),
                        false => (Self::Comma, with_comma, with_point),
                    };
                    if usual != Some(own) {
                        doubt = doubt.or(Some(Doubt::Ambiguous {
                            place,
                            decimals,
                            thousands,
                        }));
                    }
                }
                _ => {}
            }
        }
        match (point, comma) {
            (Some(point), Some(comma)) => Err(Doubt::Mixed { point, comma }),
            (Some(_), None) => Ok(Self::Point),
            (None, Some(_)) => Ok(Self::Comma),
            (None, None) => doubt.map_or(Ok(usual.unwrap_or(Self::Point)), Err),
        }
    }

    /// The value, if it is finite and any other marks and spaces are where thousands are set off.
    pub fn read(self, text: &str) -> Option<f64> {
        let text = text.trim_start_matches(['\'', '+']).replace('−', "-");
        let mark = if self == Self::Point { '.' } else { ',' };
        let (whole, fraction) = text
            .split_once(mark)
            .map_or((&*text, None), |(whole, fraction)| (whole, Some(fraction)));
        let groups: Vec<&str> = whole
            .split(|c| matches!(c, '.' | ',') || SPACERS.contains(&c))
            .collect();
        if let [first, rest @ ..] = &groups[..]
            && !rest.is_empty()
        {
            let are_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
            let first = first.trim_start_matches('-');
            let starts_well =
                (1..=3).contains(&first.len()) && !first.starts_with('0') && are_digits(first);
            if !starts_well
                || !rest
                    .iter()
                    .all(|group| group.len() == 3 && are_digits(group))
            {
                return None;
            }
        }
        let mut plain = groups.concat();
        if let Some(fraction) = fraction {
            plain.extend([".", fraction]);
        }
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

/// With either mark.
pub fn is_number(text: &str) -> bool {
    DecimalMark::Point
        .read(text)
        .or_else(|| DecimalMark::Comma.read(text))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str], delimiter: char) -> Result<Vec<f64>, Doubt<usize>> {
        let mark = DecimalMark::of(cells.iter().copied().enumerate(), Some(delimiter))?;
        Ok(cells.iter().filter_map(|cell| mark.read(cell)).collect())
    }

    #[test]
    fn numbers_read_as_their_authors_meant() {
        #[rustfmt::skip]
        let cases = [
            ("12", ',', 12.0), ("2.5", ';', 2.5), ("2,5", ';', 2.5), ("2,5", ',', 2.5), ("1,00E+04", ';', 1e4),
            ("1e-3", '\t', 1e-3), ("1.500", ',', 1.5), ("1,500", ';', 1.5), ("0.125", ';', 0.125), (".5", ',', 0.5),
            ("1,234.5", ',', 1234.5), ("1.234,5", ';', 1234.5), ("1.000.000", ';', 1e6), ("86 400", ';', 86400.0),
            ("-0.125", ';', -0.125), ("−123,456.5", ',', -123456.5),
        ];
        for (text, delimiter, value) in cases {
            assert_eq!(read(&[text], delimiter), Ok(vec![value]), "{text}");
        }
    }

    #[test]
    fn one_cell_decides_for_all() {
        assert_eq!(read(&["1.500", "2.5"], ';'), Ok(vec![1.5, 2.5]));
        assert_eq!(read(&["1.500", "2,5"], '\t'), Ok(vec![1500.0, 2.5]));
        assert_eq!(
            read(&["2,5", "7", "2.5"], ';'),
            Err(Doubt::Mixed { point: 2, comma: 0 })
        );
    }

    #[test]
    fn a_number_is_never_guessed() {
        for (text, delimiter) in [
            ("1,500", ','),
            ("1.500", ';'),
            ("1,500", '\t'),
            ("1.500", '\t'),
        ] {
            let doubt = Doubt::Ambiguous {
                place: 1,
                decimals: 1.5,
                thousands: 1500.0,
            };
            assert_eq!(read(&["3", text], delimiter), Err(doubt));
        }
        for text in [
            "",
            "inf",
            "NaN",
            "10 s",
            "1 2",
            "1.2.3",
            "1:30",
            "01.05.2024",
            "5%",
        ] {
            assert!(!is_number(text), "{text}");
        }
    }
}
