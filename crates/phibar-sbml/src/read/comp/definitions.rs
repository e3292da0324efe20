//! Finding the model that a submodel instantiates, in the same document or in another.

use rustc_hash::FxHashMap;

use crate::Problem;
use crate::error::Result;
use crate::input::beside;
use crate::read::file::File;
use crate::xml::{Node, NodeExt};

/// More hops from one external definition to the next than this can only be a cycle.
const MOST_HOPS: usize = 100;

pub struct Definitions<'a> {
    files: FxHashMap<&'a str, &'a File<'a>>,
    /// Models, model definitions and external model definitions, by file name and id.
    models: FxHashMap<(&'a str, &'a str), Node<'a>>,
}

impl<'a> Definitions<'a> {
    pub fn new(files: &'a [File<'a>]) -> Self {
        let models = files.iter().flat_map(|file| {
            let defined = ["listOfModelDefinitions", "listOfExternalModelDefinitions"]
                .map(|list| file.root.items(list));
            let all = file
                .root
                .element("model")
                .into_iter()
                .chain(defined.into_iter().flatten());
            all.filter_map(|model| Some(((file.name, file.id_of(model)?), model)))
        });
        Self {
            models: models.collect(),
            files: files.iter().map(|file| (file.name, file)).collect(),
        }
    }

    /// The model that `submodel` in `file` refers to, and the file that has it.
    pub fn used_by(
        &self,
        mut file: &'a File<'a>,
        submodel: Node<'a>,
    ) -> Result<(&'a File<'a>, Node<'a>)> {
        let id = submodel.required("modelRef")?;
        let undefined = |id: &str| Problem::Undefined {
            id: id.to_owned(),
            expected: "a model",
        };
        let mut model = *self
            .models
            .get(&(file.name, id))
            .ok_or_else(|| undefined(id).at(submodel))?;
        for _ in 0..MOST_HOPS {
            if model.name() != "externalModelDefinition" {
                return Ok((file, model));
            }
            let here = |problem: Problem| problem.at(model).in_part(file.name);
            let source = model
                .required("source")
                .map_err(|error| error.in_part(file.name))?;
            let external = beside(file.name, source).and_then(|path| self.files.get(path.as_str()));
            let external =
                *external.ok_or_else(|| here(Problem::ExternalNotBeside(source.to_owned())))?;
            model = match model.optional("modelRef") {
                Some(id) => *self
                    .models
                    .get(&(external.name, id))
                    .ok_or_else(|| here(undefined(id)))?,
                None => external
                    .model()
                    .map_err(|error| error.in_part(external.name))?,
            };
            file = external;
        }
        Err(Problem::Recursive(id.to_owned()).at(submodel))
    }
}
