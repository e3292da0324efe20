//! A folder for each model: its name without the extension, or more of it where two would collide.
//!
//! No model's folder lies inside another's, and no two differ only in letter case, so the results
//! can be copied to any file system.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::names::{folded, shortenings, stem};

/// A file or a folder among its siblings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Child<'a> {
    is_model: bool,
    name: &'a str,
}

/// The folder for each of `names`. Those in `reserved` are taken at the top.
pub(super) fn assign(names: &[&str], reserved: &[String]) -> Vec<String> {
    let mut families: HashMap<&str, BTreeMap<Child, String>> = HashMap::new();
    for (parent, child) in names.iter().flat_map(|name| lineage(name)) {
        families
            .entry(parent)
            .or_default()
            .insert(child, String::new());
    }
    for (parent, children) in &mut families {
        name_siblings(children, if parent.is_empty() { reserved } else { &[] });
    }
    let folder = |name| {
        lineage(name)
            .map(|(parent, child)| families[parent][&child].as_str())
            .collect::<Vec<_>>()
    };
    names.iter().map(|name| folder(name).join("/")).collect()
}

/// Each part of a path, with all that comes before it.
fn lineage(path: &str) -> impl Iterator<Item = (&str, Child<'_>)> {
    let mut start = 0;
    path.split('/').map(move |name| {
        let parent = &path[..start];
        start += name.len() + 1;
        (
            parent,
            Child {
                is_model: start > path.len(),
                name,
            },
        )
    })
}

fn name_siblings(children: &mut BTreeMap<Child, String>, reserved: &[String]) {
    let mut taken: HashSet<String> = reserved
        .iter()
        .map(|name| folded(name))
        .chain([String::new()])
        .collect();
    // The last of each is its present choice.
    let mut choices: Vec<Vec<&str>> = children.keys().map(choices_of).collect();
    let mut is_lengthened = true;
    while std::mem::take(&mut is_lengthened) {
        let keys: Vec<String> = choices
            .iter()
            .map(|choices| folded(choices[choices.len() - 1]))
            .collect();
        let mut claims: HashMap<&str, usize> = HashMap::new();
        keys.iter()
            .chain(&taken)
            .for_each(|key| *claims.entry(key).or_default() += 1);
        for (choices, key) in choices.iter_mut().zip(&keys) {
            if choices.len() > 1 && claims[key.as_str()] > 1 {
                choices.pop();
                is_lengthened = true;
            }
        }
    }
    let mut losers = Vec::new();
    for (folder, choices) in children.values_mut().zip(choices) {
        *folder = choices[choices.len() - 1].to_owned();
        if !taken.insert(folded(folder)) {
            losers.push(folder);
        }
    }
    for folder in losers {
        let mut numbered = (2..).map(|number| format!("{folder}-{number}"));
        *folder = numbered
            .find(|name| taken.insert(folded(name)))
            .expect("the numbers do not run out");
    }
}

fn choices_of<'a>(child: &Child<'a>) -> Vec<&'a str> {
    if child.is_model {
        shortenings(child.name)
    } else {
        [child.name]
            .into_iter()
            .chain(stem(child.name, &["zip"]))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::assign;

    #[track_caller]
    fn assert_folders(cases: &[(&str, &str)]) {
        let (names, expected): (Vec<&str>, Vec<&str>) = cases.iter().copied().unzip();
        assert_eq!(assign(&names, &["batch.csv".to_owned()]), expected);
    }

    #[test]
    fn a_folder_is_the_name_without_its_extension() {
        assert_folders(&[
            ("a/m.XML", "a/m"),
            ("b/m.v2.sbml.gz", "b/m.v2"),
            ("c.zip/m.xml", "c/m"),
            ("m.txt", "m.txt"),
        ]);
    }

    #[test]
    fn those_that_would_collide_keep_more() {
        assert_folders(&[
            ("m.xml", "m.xml"),
            ("M.sbml", "M.sbml"),
            ("m.xml.gz", "m.xml.gz"),
            ("n.xml", "n"),
        ]);
        assert_folders(&[
            ("a.xml", "a.xml"),
            ("a/steps.xml", "a/steps"),
            ("a.zip/m.xml", "a.zip/m"),
        ]);
        assert_folders(&[
            ("Batch.csv.xml", "Batch.csv.xml"),
            ("a/batch.csv.xml", "a/batch.csv"),
        ]);
        assert_folders(&[(".xml", ".xml"), ("...xml", "...xml")]);
    }

    #[test]
    fn those_that_still_collide_are_numbered() {
        assert_folders(&[
            ("M.xml", "M.xml"),
            ("m.xml", "m.xml-3"),
            ("m.xml-2.xml", "m.xml-2"),
        ]);
        assert_folders(&[
            ("A/m.xml", "A/m"),
            ("a/m.xml", "a-2/m"),
            ("batch.csv/m.xml", "batch.csv-2/m"),
        ]);
        assert_folders(&[("e\u{301}.xml", "e\u{301}.xml"), ("é.xml", "é.xml-2")]);
    }
}
