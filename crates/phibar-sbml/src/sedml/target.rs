//! From the XPath by which SED-ML points into SBML to an element of the model, and back.

use phibar_model::{Kind, Model, Symbol};
use rustc_hash::FxHashMap;

use super::xpath::{Searched, XPath};
use crate::xml::{Node, NodeExt};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Variable(Symbol),
    /// The reaction at this index.
    Reaction(usize),
}

/// A model and its SBML, for many look-ups.
pub struct Targets<'a> {
    sbml: Searched<'a>,
    by_id: FxHashMap<&'a str, Target>,
    /// `None` where several elements have the name.
    by_name: FxHashMap<&'a str, Option<Target>>,
}

impl<'a> Targets<'a> {
    pub fn new(model: &'a Model, sbml: Node<'a>) -> Self {
        let reactions = model.reactions.iter().enumerate();
        let reactions = reactions.map(|(at, each)| (Target::Reaction(at), &each.id, &each.label));
        let variables = model.variables.iter();
        let variables = variables.map(|(at, each)| (Target::Variable(at), &each.id, &each.label));
        let (mut by_id, mut by_name) = (FxHashMap::default(), FxHashMap::default());
        // The variable for a reaction's rate has the reaction's id, which goes on meaning the reaction.
        for (target, id, label) in reactions.chain(variables) {
            by_id.entry(&**id).or_insert(target);
            if let Some(name) = label.name.as_deref() {
                let known = by_name.entry(name).and_modify(|known| *known = None);
                known.or_insert(Some(target));
            }
        }
        Self {
            sbml: Searched::new(sbml),
            by_id,
            by_name,
        }
    }

    /// All that `path` leads to, and the attribute if it goes on to one. `None` unless that is
    /// one or more variables or reactions.
    pub fn find<'p>(&self, path: &'p str) -> Option<(Vec<Target>, Option<&'p str>)> {
        let path = XPath::parse(path)?;
        let targets = match &self.sbml.select(&path)[..] {
            [] => vec![self.by_keys(&path)?],
            nodes => (nodes.iter().map(|node| self.of_node(*node))).collect::<Option<_>>()?,
        };
        Some((targets, path.attribute))
    }

    fn of_node(&self, node: Node) -> Option<Target> {
        // Level 1 has names for ids.
        let id_of = |node| NodeExt::optional(node, "id").or(NodeExt::optional(node, "name"));
        let above = |name| node.ancestors().skip(1).find(|above| above.name() == name);
        // An id inside the definition of a submodel, or of a unit, is not the model's.
        if above("model").is_none() || above("listOfUnitDefinitions").is_some() {
            return None;
        }
        let id = match above("kineticLaw") {
            Some(law) => format!("{}.{}", id_of(law.parent()?)?, id_of(node)?),
            None => id_of(node)?.to_owned(),
        };
        self.by_id.get(id.as_str()).copied()
    }

    /// What a path that leads nowhere means. Tools write the lists of another level of SBML, and
    /// the ids of a flattened model.
    fn by_keys(&self, path: &XPath) -> Option<Target> {
        if !path.ends_in_key() || path.passes("odelDefinition") {
            return None;
        }
        let is_local = path.passes("kineticLaw") || path.passes("ocalParameter");
        match path.keys()[..] {
            [.., ("id", reaction), ("id", local)] if is_local || path.passes("reaction") => {
                let id = format!("{reaction}.{local}");
                self.by_id.get(id.as_str()).copied()
            }
            _ if is_local => None,
            [.., ("id", id)] => self.by_id.get(id).copied(),
            [.., ("name", name)] => *self.by_name.get(name)?,
            _ => None,
        }
    }
}

/// The end of an XPath, from the last element that it picks: enough to know it by in a message.
pub fn last_step(path: &str) -> &str {
    let element = path
        .rfind('[')
        .and_then(|bracket| path[..bracket].rfind(['/', ':']));
    element.map_or(path, |separator| &path[separator + 1..])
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
