//! The rounds of a search. Each takes every cut that costs at most its rate for what it removes.
//! So what is free goes first, and the budget is spent on what is cheapest.

use phibar_model::Size;

/// What an ODE and a reaction count for, beside a parameter. It is parameters that data leave open.
pub(super) const ODE: f64 = 0.25;
const REACTION: f64 = 0.05;

#[derive(Clone, Copy, Default)]
pub(super) struct Round {
    /// What a parameter may cost, as a share of the whole budget.
    pub rate: f64,
    /// A cut is fitted if its cost is guessed to be at most this many budgets more than it may be.
    pub doubt: f64,
    pub scope: Scope,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Scope {
    /// The likeliest of the usual cuts: a list is dropped once some in a row have been fitted in vain.
    Hasty,
    /// The cuts that remove a parameter or an ODE.
    #[default]
    Usual,
    /// Also the limits at the ends of profiles, and what failed before the last step.
    Searching,
    /// Also the cuts that remove only reactions.
    Reactions,
}

const fn round(rate: f64, doubt: f64, scope: Scope) -> Round {
    Round { rate, doubt, scope }
}

/// Slopes that take more effort than this make a fit so dear that the search may never end.
const DEAR: u64 = 8_000_000;

/// Where fits are dear, these come first, so that the budget is spent whenever the search is stopped.
const HASTY: [Round; 6] = [
    round(0.005, 0.02, Scope::Hasty),
    round(0.05, 0.1, Scope::Hasty),
    round(0.15, 0.3, Scope::Hasty),
    round(0.4, 1.0, Scope::Hasty),
    round(1.0, 2.0, Scope::Hasty),
    round(f64::INFINITY, 2.0, Scope::Hasty),
];

const THOROUGH: [Round; 10] = [
    round(0.005, 0.02, Scope::Usual),
    round(0.03, 0.2, Scope::Usual),
    round(0.1, 1.0, Scope::Usual),
    round(0.15, 20.0, Scope::Searching),
    round(0.4, 3.0, Scope::Searching),
    round(1.0, 20.0, Scope::Searching),
    round(0.1, 0.0, Scope::Reactions),
    round(1.0, 500.0, Scope::Searching),
    // An ODE may now cost a whole budget. And a model that has come to fit better than the original may give that up.
    round(4.0, 20.0, Scope::Searching),
    round(f64::INFINITY, 20.0, Scope::Searching),
];

/// `effort` is that of the slopes at one point.
pub(super) fn rounds(effort: u64) -> impl Iterator<Item = Round> {
    HASTY
        .into_iter()
        .filter(move |_| effort > DEAR)
        .chain(THOROUGH)
}

/// What a cut removes, in parameters. However many reactions go with it, they only break a tie.
pub(super) fn gain(before: Size, after: Size) -> f64 {
    let extent = |size: Size| size.parameters as f64 + ODE * size.odes as f64;
    match extent(before) - extent(after) {
        0.0 if after.parameters <= before.parameters && after.reactions < before.reactions => {
            REACTION
        }
        gain => gain,
    }
}
