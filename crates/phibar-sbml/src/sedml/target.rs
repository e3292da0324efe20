//! The XPath expressions by which SED-ML points into SBML. Only the forms that tools write are
//! understood: a path to an element, chosen by id or by name, and perhaps to an attribute of it.

use phibar_model::{Kind, Model, Symbol};
use rustc_hash::FxHashMap;

/// A model's variables, for many look-ups.
pub struct Targets<'a> {
    by_id: FxHashMap<&'a str, Symbol>,
    /// `None` where several variables have the name.
    by_name: FxHashMap<&'a str, Option<Symbol>>,
}

/// The attribute and the value in a step such as `sbml:species[@id='A']`.
fn predicate(step: &str) -> Option<(&str, &str)> {
    let (attribute, value) = step.split_once(']')?.0.split_once('=')?;
    Some((attribute.trim(), value.trim().trim_matches(['\'', '"'])))
}

impl<'a> Targets<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut by_name = FxHashMap::default();
        for (symbol, name) in model
            .variables
            .iter()
            .filter_map(|(symbol, v)| Some((symbol, v.label.name.as_deref()?)))
        {
            by_name
                .entry(name)
                .and_modify(|known| *known = None)
                .or_insert(Some(symbol));
        }
        Self {
            by_id: model
                .variables
                .iter()
                .map(|(symbol, variable)| (&*variable.id, symbol))
                .collect(),
            by_name,
        }
    }

    /// The variable that `path` leads to, and the attribute if it goes on to one.
    pub fn find<'p>(&self, path: &'p str) -> Option<(Symbol, Option<&'p str>)> {
        let predicates: Vec<_> = path
            .split("[@")
            .skip(1)
            .map(predicate)
            .collect::<Option<_>>()?;
        let symbol = match predicates.as_slice() {
            [.., ("id", reaction), ("id", local)] if path.contains("kineticLaw") => {
                *self.by_id.get(format!("{reaction}.{local}").as_str())?
            }
            _ if path.contains("kineticLaw") || path.contains("odelDefinition") => return None,
            [.., ("id", id)] => *self.by_id.get(id)?,
            [.., ("name", name)] => (*self.by_name.get(name)?)?,
            _ => return None,
        };
        Some((
            symbol,
            path.rsplit_once("]/@")
                .map(|(_, attribute)| attribute.trim()),
        ))
    }
}

/// The path to a variable of a writable model. A stoichiometry has none that tools understand.
pub fn path_to(model: &Model, symbol: Symbol) -> Option<String> {
    let variable = model.variables.get(symbol)?;
    let step = |list: &str, element: &str, id: &str| {
        format!("/sbml:listOf{list}/sbml:{element}[@id='{id}']")
    };
    let path = match (variable.kind, variable.local_scope()) {
        (_, Some((reaction, id))) => {
            step("Reactions", "reaction", reaction)
                + "/sbml:kineticLaw"
                + &step("LocalParameters", "localParameter", id)
        }
        (Kind::Compartment { .. }, _) => step("Compartments", "compartment", &variable.id),
        (Kind::Species(_), _) => step("Species", "species", &variable.id),
        (Kind::Parameter, _) => step("Parameters", "parameter", &variable.id),
        (Kind::Rate, _) => step("Reactions", "reaction", &variable.id),
        (Kind::Stoichiometry, _) => return None,
    };
    Some(format!("/sbml:sbml/sbml:model{path}"))
}
