//! The parts of what a chart calls a curve, such as `ERK, rising dose (EGF=10)`.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurveName<'a> {
    pub id: &'a str,
    /// The way along the doses, in a sweep.
    pub way: Option<&'a str>,
    /// Empty for the model as it is.
    pub condition: &'a str,
}

impl<'a> CurveName<'a> {
    pub fn parse(name: &'a str) -> Self {
        // An id has neither spaces nor commas.
        let (id, rest) = name.split_once(' ').unwrap_or((name, ""));
        let (id, way, condition) = match id.strip_suffix(',') {
            Some(id) => {
                let (way, condition) = rest.split_at(rest.find('(').unwrap_or(rest.len()));
                (id, Some(way.trim_end()), condition)
            }
            None => (id, None, rest),
        };
        let bare = condition
            .strip_prefix('(')
            .and_then(|text| text.strip_suffix(')'));
        Self {
            id,
            way,
            condition: bare.unwrap_or(condition),
        }
    }
}

#[test]
fn a_condition_may_have_any_name() {
    let parts = |name| {
        let CurveName { id, way, condition } = CurveName::parse(name);
        (id, way, condition)
    };
    assert_eq!(parts("C"), ("C", None, ""));
    assert_eq!(
        parts("C (oral, 5 mg (fed))"),
        ("C", None, "oral, 5 mg (fed)")
    );
    assert_eq!(parts("x, rising dose"), ("x", Some("rising dose"), ""));
    assert_eq!(
        parts("x, falling dose (k=2)"),
        ("x", Some("falling dose"), "k=2")
    );
}
