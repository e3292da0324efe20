//! One of several equal parts of a batch.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The models are sorted by name and dealt out in turn, so the split depends on nothing but their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub(crate) number: u16,
    pub(crate) count: u16,
}

#[derive(Debug, thiserror::Error)]
#[error("write it as I/N with I from 1 to N, such as 2/8")]
pub struct BadShard;

impl Shard {
    pub const WHOLE: Self = Self {
        number: 1,
        count: 1,
    };

    pub(crate) fn has(self, position: usize) -> bool {
        position % usize::from(self.count) + 1 == usize::from(self.number)
    }

    /// Whether the two may have a model in common.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.count != other.count || self.number == other.number
    }

    /// What the names of its files start with.
    pub(crate) fn stem(self) -> String {
        format!("shard-{}-of-{}", self.number, self.count)
    }

    pub(crate) fn from_stem(stem: &str) -> Option<Self> {
        stem.strip_prefix("shard-")?
            .replace("-of-", "/")
            .parse()
            .ok()
    }

    /// For a message that is about the whole batch unless it says otherwise.
    pub(crate) fn aside(self) -> String {
        if self == Self::WHOLE {
            String::new()
        } else {
            format!(" (shard {self})")
        }
    }
}

impl FromStr for Shard {
    type Err = BadShard;

    fn from_str(text: &str) -> Result<Self, BadShard> {
        let (number, count) = text.split_once('/').ok_or(BadShard)?;
        match (number.trim().parse(), count.trim().parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err(BadShard),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}
