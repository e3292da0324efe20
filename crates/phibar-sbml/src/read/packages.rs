//! The packages of SBML Level 3. One that can change a model's mathematics must be understood.

use crate::Problem;
use crate::error::Result;
use crate::xml::{Node, NodeExt};

const SUPPORTED: [&str; 2] = ["comp", "l3v2extendedmath"];

/// The package's name in a namespace such as `http://www.sbml.org/sbml/level3/version1/fbc/version2`.
pub fn package_name(namespace: &str) -> Option<&str> {
    namespace
        .strip_prefix("http://www.sbml.org/sbml/level3/")?
        .split('/')
        .nth(1)
        .filter(|name| *name != "core")
}

fn kind_of_model(package: &str) -> Option<&'static str> {
    Some(match package {
        "fbc" => {
            "a constraint-based model for flux balance analysis, with bounds in place of rates"
        }
        "qual" => "a qualitative model, such as a logical network or a Petri net",
        "multi" => "a rule-based model of species with several states or components",
        "spatial" => "a spatial model, with geometry and diffusion",
        _ => return None,
    })
}

pub fn check(root: Node) -> Result<()> {
    // Some packages that are only about drawing have namespaces outside SBML's.
    let requirements = root
        .attributes()
        .filter(|flag| flag.name() == "required" && matches!(flag.value(), "true" | "1"));
    let required = requirements
        .filter_map(|flag| flag.namespace())
        .map(|uri| package_name(uri).unwrap_or(uri));
    let declares_fbc = root
        .namespaces()
        .any(|namespace| package_name(namespace.uri()) == Some("fbc"));
    let lists = root
        .element("model")
        .into_iter()
        .flat_map(NodeExt::elements);
    let used = lists.filter_map(|list| package_name(list.tag_name().namespace()?));
    let mut obstacles = required
        .chain(used.filter(|name| *name != "fbc" && kind_of_model(name).is_some()))
        .chain((declares_fbc && is_constraint_based(root)).then_some("fbc"));
    match obstacles.find(|name| !SUPPORTED.contains(name)) {
        None => Ok(()),
        Some(name) => Err(match kind_of_model(name) {
            Some(kind) => Problem::KindOfModel {
                name: name.to_owned(),
                kind,
            }
            .into(),
            None => Problem::RequiredPackage(name.to_owned()).into(),
        }),
    }
}

/// A kinetic model may use `fbc` just to give charges and chemical formulas.
fn is_constraint_based(root: Node) -> bool {
    root.element("model").is_some_and(|model| {
        model
            .items("listOfObjectives")
            .chain(model.items("listOfFluxBounds"))
            .next()
            .is_some()
            || model
                .items("listOfReactions")
                .any(|reaction| reaction.element("kineticLaw").is_none())
    })
}
