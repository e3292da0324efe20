//! How widely the individuals of a drawn population differ.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::form::{FlagForm, Form, OutOfRange, Syntax, UsedForm};
use super::lists::assignments;
use super::scalars::{SPREAD, Scalar};
use crate::task_file::{Entry, TaskError};

/// The standard deviation of the logarithm of a value, over a population.
///
/// ```
/// use phibar::{Spread, Task};
///
/// let task = Task::from_toml("spread = { CL = 0.3 }")?;
/// assert_eq!(task.spread, Some(Spread::Only(vec![("CL".into(), 0.3)])));
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Spread {
    /// That of every parameter and initial value, but for inputs, exponents and thresholds.
    All(f64),
    /// That of each of these. The others do not differ.
    Only(Vec<(String, f64)>),
}

#[derive(Clone, Copy)]
pub(super) struct Spreads;

impl Form for Spreads {
    type Field = Option<Spread>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        Ok(Some(match entry.entries() {
            Ok(entries) if entries.is_empty() => {
                return Err(entry.expected("a number, or a table with at least one"));
            }
            Ok(_) => Spread::Only(entry.by_id(Entry::positive)?),
            Err(_) => Spread::All(entry.positive()?),
        }))
    }
}

impl FlagForm for Spreads {
    const SYNTAX: Syntax = Syntax::Single;

    fn parse(self, text: &str) -> Result<Value, String> {
        if !text.contains('=') {
            return Ok(json!(SPREAD.checked_text(text)?));
        }
        let advice = "write one number, or ID=SPREAD for each value, such as CL=0.3,V=0.2";
        let item = |(name, value)| Ok(json!([name, SPREAD.checked_text(value)?]));
        assignments(text)
            .ok_or(advice)?
            .into_iter()
            .map(item)
            .collect()
    }
}

impl UsedForm for Spreads {
    type Used = Value;

    fn used(self, field: &Self::Field) -> Result<Value, OutOfRange> {
        Ok(match field {
            None => Value::Null,
            Some(Spread::All(spread)) => json!(SPREAD.check(*spread)?),
            Some(Spread::Only(spreads)) => {
                let checked =
                    |(name, spread): &(String, f64)| Ok((name.clone(), SPREAD.check(*spread)?));
                json!(
                    spreads
                        .iter()
                        .map(checked)
                        .collect::<Result<IndexMap<_, _>, _>>()?
                )
            }
        })
    }
}
