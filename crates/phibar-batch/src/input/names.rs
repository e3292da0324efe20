//! The names of files, as text.

use unicode_normalization::UnicodeNormalization;

/// Tar archives cannot be read, but get a row that says so rather than being passed over.
pub(crate) const EXTENSIONS: [&str; 8] = ["xml", "sbml", "omex", "sedx", "zip", "gz", "tar", "tgz"];

pub(super) const PROBLEM_EXTENSIONS: [&str; 2] = ["yaml", "yml"];

/// A name as text, with each byte that is not UTF-8 as `%E9`.
pub(super) fn text_of(name: &[u8]) -> String {
    let mut text = String::new();
    for chunk in name.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    text
}

/// An entry's name as a path that leads nowhere but down.
pub(super) fn as_path(entry: &str) -> String {
    let name = entry
        .replace('\\', "/")
        .replace(':', "%3A")
        .replace('\0', "%00");
    let parts = name
        .split('/')
        .filter(|part| !matches!(*part, "" | "." | ".."));
    parts.collect::<Vec<_>>().join("/")
}

/// The same for names that Windows or macOS take for the same.
pub(crate) fn folded(name: &str) -> String {
    name.trim_end_matches(['.', ' '])
        .to_uppercase()
        .to_lowercase()
        .nfc()
        .collect()
}

/// The name less its extension, if that is one of `extensions`.
pub(super) fn stem<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
    let (stem, extension) = name.rsplit_once('.')?;
    extensions
        .iter()
        .any(|known| known.eq_ignore_ascii_case(extension))
        .then_some(stem)
}

/// A model's name with less and less of its extension: `a.xml.gz`, `a.xml`, `a`.
pub(crate) fn shortenings(name: &str) -> Vec<&str> {
    let unzipped = stem(name, &["gz"]);
    [
        Some(name),
        unzipped,
        stem(unzipped.unwrap_or(name), &EXTENSIONS),
        stem(name, &PROBLEM_EXTENSIONS),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// With its last `/`, or empty.
pub(super) fn folder_of(name: &str) -> &str {
    &name[..name.rfind('/').map_or(0, |slash| slash + 1)]
}
