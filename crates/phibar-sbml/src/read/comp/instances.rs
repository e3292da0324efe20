//! Laying out the hierarchy: an instance for each submodel, and then the replacements.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Definitions;
use super::hierarchy::{Element, Hierarchy, Instance};
use super::index::Index;
use crate::error::{Problem, Result};
use crate::limits::Limit;
use crate::read::file::File;
use crate::xml::NodeExt;

impl<'a> Hierarchy<'a> {
    /// The hierarchy under the model of the first file.
    pub fn new(files: &'a [File<'a>]) -> Result<Self> {
        let file = &files[0];
        let model = file.model().map_err(|error| error.in_part(file.name))?;
        let mut hierarchy = Self {
            instances: vec![Instance {
                file,
                model,
                prefix: String::new(),
                origin: None,
                is_removed: false,
            }],
            children: FxHashMap::default(),
            indexes: FxHashMap::default(),
            removed: FxHashSet::default(),
            replacements: FxHashMap::default(),
            namesakes: FxHashMap::default(),
        };
        hierarchy.instantiate_all(&Definitions::new(files))?;
        for instance in &hierarchy.instances {
            let Instance { file, model, .. } = instance;
            if !hierarchy.indexes.contains_key(model) {
                let index = Index::new(file, *model, instance.origin.is_some())
                    .map_err(|error| error.in_part(file.name))?;
                hierarchy.indexes.insert(*model, index);
            }
        }
        hierarchy.apply_replacements()?;
        Ok(hierarchy)
    }

    fn instantiate_all(&mut self, definitions: &Definitions<'a>) -> Result<()> {
        let (mut next, mut size) = (0, 0);
        while next < self.instances.len() {
            let parent = self.model(next);
            for node in parent.node.items("listOfSubmodels") {
                let child = self
                    .instantiate(parent.with(node), definitions)
                    .map_err(|error| self.locate(error, parent))?;
                size += child.model.range().len();
                Limit::Submodels
                    .check(self.instances.len())
                    .and(Limit::FlattenedSize.check(size))?;
                self.children
                    .insert(parent.with(node), self.instances.len());
                self.instances.push(child);
            }
            next += 1;
        }
        Ok(())
    }

    fn instantiate(
        &self,
        submodel: Element<'a>,
        definitions: &Definitions<'a>,
    ) -> Result<Instance<'a>> {
        let parent = &self.instances[submodel.instance];
        let (file, model) = definitions.used_by(parent.file, submodel.node)?;
        let mut ancestors = self.lineage(submodel.instance);
        if ancestors.any(|ancestor| ancestor.node == model) {
            let id = submodel.node.required("modelRef")?;
            return Err(Problem::Recursive(id.to_owned()).at(submodel.node));
        }
        let prefix = format!(
            "{}{}__",
            parent.prefix,
            parent.file.required_id(submodel.node)?
        );
        Limit::IdLength
            .check(prefix.len())
            .map_err(|problem| problem.at(submodel.node))?;
        Ok(Instance {
            file,
            model,
            prefix,
            origin: Some(submodel),
            is_removed: false,
        })
    }
}
