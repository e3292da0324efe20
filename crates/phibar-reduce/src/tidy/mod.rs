//! Exact simplifications. None of them changes an observed curve, under any value of the inputs.

mod coefficients;
mod constants;
pub(crate) mod naming;
mod parallel;
mod relevance;
mod rules;
mod scaling;
mod start;
mod zeros;

use crate::network::Network;

impl Network {
    /// The network that a search starts from.
    pub fn tidied(&self) -> Network {
        let mut network = self.clone();
        start::normalise(&mut network);
        network.tidy();
        network
    }

    /// Removes what has no effect, without renaming or rewriting anything else.
    pub(crate) fn prune(&mut self) {
        zeros::remove(self);
        relevance::remove_unobservable(self);
    }

    pub(crate) fn tidy(&mut self) {
        // Each pass that reports a change has removed something, so this ends.
        loop {
            self.prune();
            if !(rules::inline(self) | parallel::join(self)
                || constants::fold_named(self)
                || scaling::merge(self)
                || coefficients::absorb(self))
            {
                break;
            }
        }
        naming::name_totals(self);
    }
}
