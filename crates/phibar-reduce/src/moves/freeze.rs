//! The paper's fallback: multiply parameters by the factor, and probe them no further.

use super::kind::MoveKind;
use super::rewrite::{Number, Orders, Rewrite, Wording};
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Freeze {
    orders: Orders,
    factor: Number,
}

impl Freeze {
    pub fn new(orders: Orders, factor: f64) -> Self {
        Self {
            orders,
            factor: Number::new(factor),
        }
    }
}

impl Rewrite for Freeze {
    const KINDS: &[MoveKind] = &[MoveKind::FREEZE];

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        for (symbol, order) in &self.orders {
            network.turn(
                &network.knob(*symbol)?,
                self.factor.get().powi(order.signum().into()),
            );
        }
        // As in the paper, one of a pair stays free for later steps.
        network.frozen.insert(self.orders.first()?.0);
        Some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let targets: Vec<String> = self
            .orders
            .iter()
            .filter_map(|(symbol, _)| Some(network.knob(*symbol)?.id(network)))
            .collect();
        let factor = self.factor.get();
        let changes = self
            .orders
            .iter()
            .map(|(_, order)| format!("{} {factor}", if *order > 0 { "times" } else { "over" }));
        let deed = format!(
            "Nothing is removed: the values change, and {} is frozen",
            targets[0]
        );
        Wording {
            targets,
            limit: changes.collect::<Vec<_>>().join(", "),
            deed,
        }
    }
}
