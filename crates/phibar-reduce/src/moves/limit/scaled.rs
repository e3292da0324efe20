//! A limit in which variables vanish or grow with the parameters, while a scale of the measurements
//! makes up for it. They all keep their values, and only what leads stays in the formulas.

use super::balance::keep_leading_fluxes;
use super::manner::Manner;
use super::orders::Scales;
use crate::moves::kind::MoveKind;
use crate::moves::rewrite::{Orders, Rewrite, Wording};
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScaledLimit {
    pub parameters: Orders,
    /// The states, and what tables set.
    pub along: Orders,
}

impl Rewrite for ScaledLimit {
    const KINDS: &[MoveKind] = &[MoveKind::LIMIT];

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let orders = self.parameters.iter().chain(&self.along);
        let order = |&(symbol, order): &(_, i16)| {
            Some((symbol, f64::from(order)))
                .filter(|_| network.model.variables.get(symbol).is_some())
        };
        let orders: Vec<_> = orders.map(order).collect::<Option<_>>()?;
        let scales = Scales::new(network, &orders)?;
        keep_leading_fluxes(network, &scales, Manner::Strict)?;
        scales.rewrite_other_formulas(network, Manner::Strict)
    }

    fn wording(&self, network: &Network) -> Wording {
        let end = |order: i16| if order > 0 { "infinity" } else { "0" };
        let varies = network.model.varying();
        let states = self
            .along
            .iter()
            .filter(|(symbol, _)| varies[symbol.index()]);
        let fates = self.parameters.iter().chain(states);
        let fates = Vec::from_iter(
            fates.map(|(symbol, order)| format!("{} to {}", network.id(*symbol), end(*order))),
        );
        Wording {
            targets: self
                .parameters
                .iter()
                .map(|(symbol, _)| network.id(*symbol))
                .collect(),
            limit: Vec::from_iter(self.parameters.iter().map(|(_, order)| end(*order))).join(", "),
            deed: format!("These go to their limits at one pace: {}", fates.join(", ")),
        }
    }
}
