//! One measured assumption, and the sentence that several of them make.

use phibar_model::abridged;

/// A share up to this counts as small.
pub(super) const SMALL: f64 = 0.1;
const MOST_TOLD: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Finding {
    /// A clause with its numbers. If the assumption fails, it says so.
    pub(super) fact: String,
    /// How large the neglected part was. The assumption holds up to [`SMALL`].
    pub(super) share: f64,
}

impl Finding {
    pub fn holds(&self) -> bool {
        self.share <= SMALL
    }

    /// The same, said of the formulas of `owners`.
    pub fn within(self, owners: &[String]) -> Self {
        if owners.is_empty() {
            return self;
        }
        let fact = format!("in {}, {}", abridged(owners, MOST_TOLD, ", "), self.fact);
        Self { fact, ..self }
    }
}

/// What was done, with the weakest of its grounds: only those that fail, if any does.
pub(crate) fn sentence(deed: &str, findings: &[Finding]) -> String {
    let all_hold = findings.iter().all(Finding::holds);
    let is_told = |finding: &&Finding| finding.holds() == all_hold;
    let mut told: Vec<&Finding> = findings.iter().filter(is_told).collect();
    told.sort_by(|a, b| b.share.total_cmp(&a.share));
    let mut facts: Vec<String> = Vec::new();
    for finding in told {
        if !facts.contains(&finding.fact) {
            facts.push(finding.fact.clone());
        }
    }
    if facts.len() > MOST_TOLD {
        let others = facts.split_off(MOST_TOLD).len();
        facts.push(format!("and likewise for {others} more"));
    }
    match (facts.join("; "), all_hold) {
        (facts, _) if facts.is_empty() => format!("{deed}."),
        (facts, true) => format!("{deed}: {facts}."),
        (facts, false) => format!("{deed}, although {facts}."),
    }
}
