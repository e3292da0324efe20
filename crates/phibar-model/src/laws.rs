//! Conservation laws, from the left null space of the stoichiometric matrix.

use dashu_ratio::RBig;

use crate::linear::{Echelon, Sparse, add_multiple, approximate, entry, sparse};
use crate::{Expr, Model, Symbol};

/// A weighted sum of species' amounts that the reactions leave unchanged.
#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    /// The species that the law determines: its free or most abundant form. Its weight is 1.
    pub dependent: Symbol,
    /// The other species, with their weights.
    pub others: Vec<(Symbol, f64)>,
}

impl Law {
    /// Every species with its weight, the dependent one first.
    pub fn members(&self) -> impl Iterator<Item = (Symbol, f64)> {
        [(self.dependent, 1.0)]
            .into_iter()
            .chain(self.others.iter().copied())
    }

    pub fn weight(&self, species: Symbol) -> f64 {
        self.members()
            .find(|(member, _)| *member == species)
            .map_or(0.0, |(_, weight)| weight)
    }

    /// Whether no weight is negative, which makes the law a moiety.
    pub fn is_moiety(&self) -> bool {
        self.others.iter().all(|(_, weight)| *weight > 0.0)
    }

    /// The conserved sum, in the units of the dependent species' symbol.
    pub fn total(&self, model: &Model) -> Expr {
        let unit = model[self.dependent].amount_factor();
        let term = |(species, weight)| {
            Expr::number(weight) * species * model[species].amount_factor() / &unit
        };
        Expr::sum(self.members().map(term))
    }

    /// The name of the total, such as `E_total`, lengthened if the model already uses that id.
    pub fn total_id(&self, model: &Model) -> String {
        let mut id = format!("{}_total", model[self.dependent].id);
        while model.variables.find(&id).is_some()
            || model.reactions.iter().any(|reaction| *reaction.id == id)
        {
            id.push('_');
        }
        id
    }
}

impl Model {
    /// A basis of the conservation laws, made of moieties as far as possible.
    ///
    /// A law's dependent species is in no later law, so the laws can be solved last to first. A
    /// species is in no law if an event, a computed stoichiometry or a conversion factor acts on it.
    pub fn conservation_laws(&self) -> Vec<Law> {
        let (values, assigned) = (
            self.initial_values().unwrap_or_default(),
            self.event_targets(),
        );
        let mut rows = self.stoichiometry();
        rows.retain(|symbol, row| {
            !assigned.contains(symbol)
                && self[*symbol]
                    .species()
                    .is_some_and(|species| species.conversion_factor.is_none())
                && row
                    .iter()
                    .all(|(_, change)| change.as_number().is_some_and(f64::is_finite))
        });

        // Higher columns are preferred as dependents: the most abundant, then the first declared.
        let amount = |symbol: Symbol| {
            (values[symbol] * values.evaluate(&self[symbol].amount_factor())).max(0.0)
        };
        let mut species: Vec<Symbol> = rows.keys().copied().collect();
        species.sort_by(|&a, &b| amount(a).total_cmp(&amount(b)).then(b.cmp(&a)));

        let mut reactions = vec![Vec::new(); self.reactions.len()];
        for (column, symbol) in species.iter().enumerate() {
            for (reaction, change) in &rows[symbol] {
                reactions[*reaction].extend(change.as_number().map(|change| (column, change)));
            }
        }
        let basis = Echelon::of(reactions.iter().map(|reaction| sparse(reaction)))
            .null_space(species.len());
        let laws = assign_dependents(prefer_moieties(basis), species.len())
            .into_iter()
            .map(|(dependent, law)| {
                let unit = entry(&law, dependent).cloned().unwrap_or(RBig::ONE);
                let others = law.iter().filter(|(column, _)| *column != dependent);
                let mut others: Vec<_> = others
                    .map(|(column, w)| (species[*column], approximate(&(w / &unit))))
                    .collect();
                others.sort_by_key(|(symbol, _)| *symbol);
                Law {
                    dependent: species[dependent],
                    others,
                }
            });
        laws.collect()
    }
}

fn first_negative(law: &Sparse) -> Option<usize> {
    law.iter()
        .find(|(_, weight)| *weight < RBig::ZERO)
        .map(|(column, _)| *column)
}

/// Replaces as much of `basis` as possible by non-negative laws, the shortest first.
///
/// Each vector of the basis has a column to itself, so every non-negative law is a non-negative
/// combination of them. The double description method then cancels one column's negative weights
/// at a time.
fn prefer_moieties(basis: Vec<Sparse>) -> Vec<Sparse> {
    // Moieties can be exponentially many, and only a basis of them is needed.
    let most = 2 * basis.len() + 64;
    let mut rays = basis.clone();
    while let Some(column) = rays.iter().find_map(first_negative) {
        let weight = |ray: &Sparse| entry(ray, column).cloned().unwrap_or_default();
        let (negative, mut kept): (Vec<_>, Vec<_>) =
            rays.into_iter().partition(|ray| weight(ray) < RBig::ZERO);
        let positive = kept.iter().filter(|ray| weight(ray) > RBig::ZERO);
        let pairs = positive
            .flat_map(|up| negative.iter().map(move |down| (up, down)))
            .take(4 * most);
        let mut combined: Vec<Sparse> = pairs
            .map(|(up, down)| add_multiple(down, &(-weight(down) / weight(up)), up))
            .collect();
        combined.sort_by_key(Vec::len);
        for ray in combined {
            let covers = |other: &Sparse| {
                other
                    .iter()
                    .all(|(column, _)| entry(&ray, *column).is_some())
            };
            let makes_redundant = |other: &_| first_negative(other).is_none() && covers(other);
            if kept.len() < most && !kept.iter().any(makes_redundant) {
                kept.push(ray);
            }
        }
        rays = kept;
    }
    rays.sort_by_key(Vec::len);
    let mut span = Echelon::default();
    rays.into_iter()
        .chain(basis)
        .filter(|law| span.insert(law.clone()))
        .collect()
}

/// Orders the laws so that each has a column, its dependent, that no later law has.
fn assign_dependents(mut laws: Vec<Sparse>, columns: usize) -> Vec<(usize, Sparse)> {
    let mut ordered = Vec::new();
    while !laws.is_empty() {
        let mut uses = vec![0; columns];
        laws.iter()
            .flatten()
            .for_each(|(column, _)| uses[*column] += 1);
        let own_column = |law: &Sparse| {
            law.iter()
                .rev()
                .map(|(column, _)| *column)
                .find(|column| uses[*column] == 1)
        };
        let (ready, mut entangled): (Vec<_>, Vec<_>) =
            laws.into_iter().partition(|law| own_column(law).is_some());
        if ready.is_empty() {
            // Every species is shared, so make one private by subtracting its law from the others.
            let first = entangled.remove(0);
            if let Some((column, pivot)) = first.last() {
                for law in &mut entangled {
                    if let Some(weight) = entry(law, *column) {
                        *law = add_multiple(law, &(-weight / pivot), &first);
                    }
                }
                ordered.push((*column, first));
            }
        }
        ordered.extend(
            ready
                .into_iter()
                .filter_map(|law| Some((own_column(&law)?, law))),
        );
        laws = entangled;
    }
    ordered
}
