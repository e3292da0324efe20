//! Which elements may hold which. The reader looks only for what it knows, so without this check
//! a misspelt or misplaced element would silently drop out of the model.

use super::packages::package_name;
use crate::Problem;
use crate::error::Result;
use crate::xml::{Node, NodeExt};

/// Any element may have these.
const ANYWHERE: [&str; 4] = [
    "notes",
    "annotation",
    "annotations",
    "listOfReplacedElements",
];

/// An element may have at most one of each of these.
const SINGLE: [&str; 7] = [
    "model",
    "math",
    "kineticLaw",
    "trigger",
    "delay",
    "priority",
    "stoichiometryMath",
];

#[rustfmt::skip]
fn children_of(parent: &str) -> &'static [&'static str] {
    match parent {
        "sbml" => &["model", "listOfModelDefinitions", "listOfExternalModelDefinitions"],
        "model" | "modelDefinition" => &[
            "listOfFunctionDefinitions", "listOfUnitDefinitions", "listOfCompartmentTypes", "listOfSpeciesTypes",
            "listOfCompartments", "listOfSpecies", "listOfParameters", "listOfInitialAssignments", "listOfRules",
            "listOfConstraints", "listOfReactions", "listOfEvents", "listOfSubmodels", "listOfPorts",
        ],
        "listOfFunctionDefinitions" => &["functionDefinition"],
        "listOfUnitDefinitions" => &["unitDefinition"],
        "unitDefinition" => &["listOfUnits"],
        "listOfUnits" => &["unit"],
        "listOfCompartmentTypes" => &["compartmentType"],
        "listOfSpeciesTypes" => &["speciesType"],
        "listOfCompartments" => &["compartment"],
        "listOfSpecies" => &["species", "specie"],
        "listOfParameters" | "listOfLocalParameters" => &["parameter", "localParameter"],
        "listOfInitialAssignments" => &["initialAssignment"],
        "listOfRules" => &[
            "assignmentRule", "rateRule", "algebraicRule", "parameterRule", "compartmentVolumeRule",
            "speciesConcentrationRule", "specieConcentrationRule",
        ],
        "listOfConstraints" => &["constraint"],
        "constraint" => &["math", "message"],
        "listOfReactions" => &["reaction"],
        "reaction" => &["listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"],
        "listOfReactants" | "listOfProducts" => &["speciesReference", "specieReference"],
        "listOfModifiers" => &["modifierSpeciesReference"],
        "speciesReference" => &["stoichiometryMath"],
        "kineticLaw" => &["math", "listOfParameters", "listOfLocalParameters"],
        "listOfEvents" => &["event"],
        "event" => &["trigger", "delay", "priority", "listOfEventAssignments"],
        "listOfEventAssignments" => &["eventAssignment"],
        "functionDefinition" | "initialAssignment" | "assignmentRule" | "rateRule" | "algebraicRule"
        | "stoichiometryMath" | "trigger" | "delay" | "priority" | "eventAssignment" => &["math"],
        "listOfModelDefinitions" => &["modelDefinition"],
        "listOfExternalModelDefinitions" => &["externalModelDefinition"],
        "listOfSubmodels" => &["submodel"],
        "submodel" => &["listOfDeletions"],
        "listOfDeletions" => &["deletion"],
        "listOfPorts" => &["port"],
        "listOfReplacedElements" => &["replacedElement"],
        "replacedElement" | "replacedBy" | "deletion" | "port" | "sBaseRef" | "sbaseRef" => &["sBaseRef", "sbaseRef"],
        _ => &[],
    }
}

/// Whether the element's content is of no concern to the model's structure.
pub fn is_opaque(element: Node) -> bool {
    matches!(
        element.name(),
        "notes" | "annotation" | "annotations" | "message" | "math"
    ) || is_foreign(element)
}

/// Whether the element belongs to a package that does not affect the mathematics, or to some tool.
pub fn is_foreign(element: Node) -> bool {
    element
        .tag_name()
        .namespace()
        .is_some_and(|namespace| match package_name(namespace) {
            Some(package) => package != "comp",
            None => {
                !namespace.starts_with("http://www.sbml.org/sbml/")
                    && !is_own_namespace(element, namespace)
            }
        })
}

/// A file that misspells SBML's namespace, or MathML's, still means what it says.
fn is_own_namespace(element: Node, namespace: &str) -> bool {
    element.name() == "math"
        || element.document().root_element().tag_name().namespace() == Some(namespace)
}

pub fn check(parent: Node) -> Result<()> {
    let allowed = children_of(parent.name());
    let mut seen = [false; SINGLE.len()];
    for child in parent.elements() {
        let names = || (parent.name().to_owned(), child.name().to_owned());
        let is_known = allowed.contains(&child.name())
            || ANYWHERE.contains(&child.name())
            || child.name() == "replacedBy";
        if !is_known && is_foreign(child) {
            continue;
        }
        // In a wrong namespace, it would be passed over although it was meant to count.
        if !is_known || (is_foreign(child) && !matches!(child.name(), "notes" | "annotation")) {
            let (parent, name) = names();
            return Err(Problem::UnexpectedElement {
                parent,
                child: name,
            }
            .at(child));
        }
        if let Some(index) = SINGLE.iter().position(|name| *name == child.name())
            && std::mem::replace(&mut seen[index], true)
        {
            let (parent, name) = names();
            return Err(Problem::RepeatedElement {
                parent,
                child: name,
            }
            .at(child));
        }
        if !is_opaque(child) {
            check(child)?;
        }
    }
    Ok(())
}
