//! Going through folders: each once, however many paths and links lead to it.

use std::collections::{HashSet, VecDeque};
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use super::archive;
use super::names::{EXTENSIONS, PROBLEM_EXTENSIONS, stem, text_of};
use super::source::Source;
use crate::error::{Context, Error};
use crate::store::is_batch_folder;

pub(super) struct Found {
    pub name: String,
    /// The folders that lead to the start of the name, from which it can be lengthened.
    pub above: Vec<String>,
    pub source: Source,
}

/// A file or a folder, as the user would know it.
#[derive(Clone)]
struct Place {
    path: PathBuf,
    /// Empty for a folder or an archive that the user gave.
    name: String,
    above: Vec<String>,
}

impl Place {
    fn inside(&self, name: &str) -> String {
        if self.name.is_empty() {
            name.to_owned()
        } else {
            format!("{}/{name}", self.name)
        }
    }
}

struct Walk<'a> {
    output: Option<&'a Path>,
    takes_problems: bool,
    warn: &'a dyn Fn(String),
    /// The real paths of the folders, and of the files' folders with the files' names.
    seen: HashSet<PathBuf>,
    /// Links to folders wait until the end, so that a model is named by its real path if it has one.
    links: VecDeque<Place>,
    found: Vec<Found>,
    /// Those that were passed over, since models are wanted.
    problems: Vec<PathBuf>,
}

/// `output` is the real path of the output folder, if that exists.
pub(super) fn all(
    paths: &[PathBuf],
    output: Option<&Path>,
    takes_problems: bool,
    warn: &dyn Fn(String),
) -> Result<Vec<Found>, Error> {
    let mut given = Vec::new();
    for path in paths {
        given.push((real_path(path).reading(path)?, path));
    }
    // A folder comes before anything inside it.
    given.sort();
    let mut walk = Walk {
        output,
        warn,
        seen: HashSet::new(),
        links: VecDeque::new(),
        found: Vec::new(),
        takes_problems,
        problems: Vec::new(),
    };
    for (real, path) in given {
        let mut place = Place {
            path: path.clone(),
            name: String::new(),
            above: parts(path, &real),
        };
        if path.is_dir() {
            walk.tree(place, real);
        } else if walk.seen.insert(real) && !walk.collection(&place) {
            place.name = place.above.pop().unwrap_or_default();
            walk.add(&place, walk.source(path));
        }
    }
    while let Some(link) = walk.links.pop_front() {
        let Ok(real) = link.path.canonicalize() else {
            continue;
        };
        let parent = link.path.parent().and_then(|up| up.canonicalize().ok());
        let is_loop = parent.is_none_or(|parent| parent.starts_with(&real));
        let leads_to_output = output.is_some_and(|output| real.starts_with(output));
        if !is_loop && !leads_to_output {
            walk.tree(link, real);
        }
    }
    if let [first, others @ ..] = &walk.problems[..] {
        let more = match others.len() {
            0 => String::new(),
            count => format!(", as are {count} more"),
        };
        warn(format!(
            "{}: this is a PEtab problem{more}; without --petab, a batch reduces the models and ignores the data",
            first.display()
        ));
    }
    Ok(walk.found)
}

/// A link to a file is not followed: it is a model of its own name, with its own neighbours.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    match (absolute.parent(), absolute.file_name()) {
        (Some(folder), Some(name)) if !path.is_dir() => Ok(folder.canonicalize()?.join(name)),
        _ => path.canonicalize(),
    }
}

/// The names along a path: as it was typed, unless it climbs.
fn parts(path: &Path, real: &Path) -> Vec<String> {
    let typed = std::path::absolute(path)
        .ok()
        .filter(|typed| typed.components().all(|part| part != Component::ParentDir));
    let names = typed
        .as_deref()
        .unwrap_or(real)
        .components()
        .filter(|part| matches!(part, Component::Normal(_)));
    names
        .map(|name| text_of(name.as_os_str().as_encoded_bytes()))
        .collect()
}

impl Walk<'_> {
    fn tree(&mut self, top: Place, real: PathBuf) {
        let mut folders = vec![(top, real)];
        while let Some((folder, real)) = folders.pop() {
            if !self.seen.insert(real.clone()) || self.holds_results(&folder, &real) {
                continue;
            }
            let mut entries: Vec<fs::DirEntry> =
                match fs::read_dir(&folder.path).and_then(Iterator::collect) {
                    Ok(entries) => entries,
                    Err(error) => {
                        self.unreadable(folder, error);
                        continue;
                    }
                };
            entries.sort_by_cached_key(fs::DirEntry::file_name);
            for entry in entries {
                let name = text_of(entry.file_name().as_encoded_bytes());
                let real = real.join(entry.file_name());
                let place = Place {
                    path: entry.path(),
                    name: folder.inside(&name),
                    above: folder.above.clone(),
                };
                match entry.file_type() {
                    Ok(kind) if kind.is_dir() => folders.push((place, real)),
                    Ok(kind) if kind.is_symlink() && place.path.is_dir() => {
                        self.links.push_back(place)
                    }
                    _ if stem(&name, &PROBLEM_EXTENSIONS).is_some() => self.yaml(&place, real),
                    _ if !self.takes_problems && stem(&name, &EXTENSIONS).is_some() => {
                        self.file(&place, real)
                    }
                    _ => {}
                }
            }
        }
    }

    fn file(&mut self, place: &Place, real: PathBuf) {
        let is_new = self.seen.insert(real);
        if is_new && !self.collection(place) {
            self.add(place, self.source(&place.path));
        }
    }

    fn yaml(&mut self, place: &Place, real: PathBuf) {
        match phibar_petab::is_problem(&place.path) {
            true if self.takes_problems => self.file(place, real),
            true => self.problems.push(place.path.clone()),
            false => {}
        }
    }

    fn source(&self, path: &Path) -> Source {
        match self.takes_problems {
            true => Source::Problem(path.to_owned()),
            false => Source::File(path.to_owned()),
        }
    }

    /// Whether this is the output of this batch or of another, unless the user asked for it by name.
    fn holds_results(&self, folder: &Place, real: &Path) -> bool {
        let is_output = Some(real) == self.output;
        let is_batch = !folder.name.is_empty() && is_batch_folder(real);
        let is_in_use = || fs::read_dir(real).is_ok_and(|mut entries| entries.next().is_some());
        if is_output != is_batch && is_in_use() {
            (self.warn)(format!(
                "{}: not searched for models, because it is a batch's output folder",
                folder.path.display()
            ));
        }
        is_output || is_batch
    }

    /// Adds the models of a ZIP archive that is a packed folder, and says whether it is one.
    fn collection(&mut self, file: &Place) -> bool {
        let models = (!self.takes_problems).then(|| archive::collection(&file.path));
        let Some(models) = models.flatten() else {
            return false;
        };
        for (name, source) in models {
            self.found.push(Found {
                name: file.inside(&name),
                above: file.above.clone(),
                source,
            });
        }
        true
    }

    /// The folder may hold models, so the table must show that it was left out.
    fn unreadable(&mut self, mut folder: Place, error: io::Error) {
        if folder.name.is_empty() {
            folder.name = folder.above.pop().unwrap_or_default();
        }
        self.add(&folder, Source::ClosedFolder(error.to_string()));
    }

    fn add(&mut self, place: &Place, source: Source) {
        self.found.push(Found {
            name: place.name.clone(),
            above: place.above.clone(),
            source,
        });
    }
}
