//! Ids, names and notes that show what is in a sum.

use indexmap::IndexMap;
use phibar_model::{Label, Symbol};
use rustc_hash::FxHashMap;

use crate::content::Content;
use crate::network::Network;

/// A name lists as many members as fit into this many bytes, and at least two.
const LONGEST_NAME: usize = 200;
const LONGEST_STEM: usize = 48;

/// How often each word occurs, in the order of first appearance.
type Words = IndexMap<String, usize>;

fn name(network: &Network, member: Symbol) -> Option<&str> {
    network
        .original()
        .variables
        .get(member)?
        .label
        .name
        .as_deref()
}

fn split(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|each: char| !each.is_ascii_alphanumeric());
    words.filter(|word| !word.is_empty())
}

/// What a name in BioNetGen's style says, such as `Grb2(SH2!1).R(Y1~pY!1,Y2~Y)`.
#[derive(Default)]
struct Traits {
    /// `Grb2` and `R`, or the words of any other name.
    molecules: Words,
    /// `Y1pY` and `Y2Y`.
    sites: Words,
    /// `pY` and `Y`.
    states: Words,
}

impl Traits {
    fn of(text: &str) -> Self {
        let mut traits = Self::default();
        let note = |words: &mut Words, word: String| *words.entry(word).or_default() += 1;
        for molecule in text.split_inclusive(')') {
            let (head, sites) = molecule.split_once('(').unwrap_or((molecule, ""));
            split(head).for_each(|word| note(&mut traits.molecules, word.into()));
            for (site, state) in sites.split(',').filter_map(|site| site.split_once('~')) {
                let state = split(state).next().unwrap_or_default();
                note(&mut traits.sites, split(site).chain([state]).collect());
                note(&mut traits.states, state.into());
            }
        }
        traits
    }

    fn shared(mut self, other: Self) -> Self {
        let keep = |own: &mut Words, other: &Words| {
            own.retain(|word, count| {
                *count = other.get(word).map_or(0, |other| *other.min(count));
                *count > 0
            });
        };
        keep(&mut self.molecules, &other.molecules);
        keep(&mut self.sites, &other.sites);
        keep(&mut self.states, &other.states);
        self
    }

    /// Such as `Grb2_R_Y1pY`, or `A_Px2_U` where it is not known which sites those are.
    fn stem(&self) -> String {
        let details = if self.sites.is_empty() {
            &self.states
        } else {
            &self.sites
        };
        let words = self
            .molecules
            .iter()
            .chain(details)
            .map(|(word, count)| match count {
                1 => word.clone(),
                _ => format!("{word}x{count}"),
            });
        let mut stem = Vec::from_iter(words).join("_");
        stem.truncate(LONGEST_STEM);
        stem.trim_start_matches(|first: char| !first.is_ascii_alphabetic())
            .to_owned()
    }
}

/// For each sum, an id from what its members share. Where that does not tell it from another, the
/// id also has that of its first member.
pub(super) fn stems(network: &Network, contents: &[Content]) -> Vec<String> {
    let traits = |member: Symbol| match name(network, member) {
        Some(name) => Traits::of(name),
        None => Traits::of(&network.id(member)),
    };
    let shared = |content: &Content| {
        let shared = content.members().map(traits).reduce(Traits::shared);
        shared.unwrap_or_default().stem()
    };
    let stems: Vec<String> = contents.iter().map(shared).collect();
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    stems
        .iter()
        .for_each(|stem| *uses.entry(stem).or_default() += 1);
    let distinct = |(stem, content): (&String, &Content)| {
        let first = content.members().next().map(|member| network.id(member));
        match first {
            Some(first) if uses[stem.as_str()] > 1 && !first.starts_with(stem) => {
                format!("{stem}_{first}_sum")
            }
            Some(first) if uses[stem.as_str()] > 1 || stem.is_empty() => format!("{first}_sum"),
            _ => format!("{stem}_sum"),
        }
    };
    stems.iter().zip(contents).map(distinct).collect()
}

/// A name that lists the first members, and notes that list all.
pub(super) fn label(network: &Network, content: &Content) -> Label {
    let by_name = |member| name(network, member).map_or_else(|| network.id(member), str::to_owned);
    let lengths = content.members().scan(0, |length, member| {
        *length += by_name(member).len() + " + ".len();
        Some(*length)
    });
    let listed = lengths
        .take_while(|length| *length <= LONGEST_NAME)
        .count()
        .max(2);
    let head = network.text_of(&content.first(listed), by_name);
    let name = match content.members().count().saturating_sub(listed) {
        0 => head,
        more => format!("{head} and {more} more"),
    };
    let all = network.text_of(content, |member| network.id(member));
    let all = all
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    Label {
        name: Some(name),
        notes: Some(format!(
            r#"<p xmlns="http://www.w3.org/1999/xhtml">In the original's species: {all}</p>"#
        )),
        ..Label::default()
    }
}
