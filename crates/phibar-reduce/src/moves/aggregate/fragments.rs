//! Fragments: sums that obey equations of their own, and that may share members.
//!
//! A receptor with two independent sites has a form for each pair of states, and no two forms act
//! alike. Yet the number of receptors with one site in one state needs nothing of the other site.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;

use super::cone::{Cone, signed_parts};
use super::equations::{Equations, Need};
use super::sum::Sum;

/// The search gives up once it has looked at each entry of the equations this many times.
const MOST_PASSES: usize = 200;

struct Closure {
    cone: Cone,
    /// Every gain and loss so far. Each must be a positive combination of the fragments.
    needed: IndexSet<Sum>,
    /// The fragments whose own needs are not yet met. A small one goes first, since it may break
    /// up a large one.
    pending: BinaryHeap<Reverse<(usize, usize)>>,
    effort_left: usize,
}

impl Closure {
    fn spend(&mut self, effort: usize) -> Option<()> {
        self.effort_left = self.effort_left.checked_sub(effort)?;
        Some(())
    }

    fn meet(&mut self, needs: &[Need]) -> Option<()> {
        let known = self.needed.len();
        for need in needs {
            self.spend(need.len())?;
            self.needed
                .extend(signed_parts(need)?.into_iter().map(|(sum, _)| sum));
        }
        self.cover_from(known)
    }

    fn cover_from(&mut self, start: usize) -> Option<()> {
        let mut sums: Vec<Sum> = self.needed[start..].iter().cloned().collect();
        sums.sort_by_key(|sum| Reverse(sum.len()));
        while let Some(sum) = sums.pop() {
            self.spend(sum.len())?;
            if let Some(rest) = self.cone.decompose(&sum)?.rest {
                sums.extend(self.cone.remove_around(&rest));
                self.pending
                    .push(Reverse((rest.len(), self.cone.add(rest))));
            }
        }
        Some(())
    }
}

/// The fragments that the outputs need. `None` if the search for them is too long.
pub(super) fn closure(equations: &Equations) -> Option<Vec<Sum>> {
    let mut closure = Closure {
        cone: Cone::new(equations.sorts.bound()),
        needed: IndexSet::new(),
        pending: BinaryHeap::new(),
        effort_left: MOST_PASSES * equations.size(),
    };
    closure.meet(&equations.outputs)?;
    while !closure.pending.is_empty() {
        while let Some(Reverse((_, index))) = closure.pending.pop() {
            if let Some(fragment) = closure.cone.get(index) {
                closure.meet(&equations.needs_of_sum(fragment.terms()))?;
            }
        }
        // The later fragments may take a need apart in another way, which leaves a rest.
        closure.cover_from(0)?;
    }
    Some(closure.cone.into_sums())
}
