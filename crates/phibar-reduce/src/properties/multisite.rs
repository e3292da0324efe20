//! Random networks as rules would generate them: every form of a protein with several sites.

use std::fmt::Write;

use fastrand::Rng;
use phibar_model::{Initial, Model};

use crate::network::{Network, Roles};

/// Whether reactions that one rule generates share a parameter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    BySymbol,
    /// Each has a parameter of its own, and all those are equal.
    ByValue,
}

struct Writer {
    text: String,
    likeness: Likeness,
    constants: usize,
}

impl Writer {
    fn line(&mut self, line: impl AsRef<str>) {
        writeln!(self.text, "{}", line.as_ref()).unwrap();
    }

    fn constant(&mut self, rule: &str) -> String {
        self.constants += 1;
        let id = match self.likeness {
            Likeness::BySymbol => rule.to_owned(),
            Likeness::ByValue => format!("{rule}_{}", self.constants),
        };
        self.line(format!("{id} = 0.7"));
        id
    }

    fn reaction(&mut self, equation: &str, rule: &str, law: &str) {
        let constant = self.constant(rule);
        self.line(format!("{equation}; cell * {constant} * {law}"));
    }
}

/// The sum of the forms, each weighted by what `weight` makes of its modified sites.
fn total(forms: u32, weight: impl Fn(u32) -> u32) -> String {
    let present = (0..forms).filter(|form| weight(*form) > 0);
    Vec::from_iter(present.map(|form| format!("{} * P{form}", weight(form)))).join(" + ")
}

fn add_site(writer: &mut Writer, forms: u32, site: u32, class: u32, mechanism: u32) {
    let bit = 1 << site;
    for form in (0..forms).filter(|form| form & bit == 0) {
        let (free, bound) = (format!("P{form}"), format!("P{}", form | bit));
        let (on, off) = (format!("on{class}"), format!("off{class}"));
        let (rule, law) = match mechanism {
            0 => {
                let (on, off) = (writer.constant(&on), writer.constant(&off));
                let law = format!("cell * ({on} * L * {free} - {off} * {bound})");
                writer.line(format!("{free} + L <-> {bound}; {law}"));
                continue;
            }
            1 => (on, format!("E * {free}")),
            2 => (format!("{on}at{}", form.count_ones()), free.clone()),
            _ => {
                let substrates = total(forms, |form| forms.ilog2() - form.count_ones());
                (on, format!("E * {free} / (K + {substrates})"))
            }
        };
        writer.reaction(&format!("{free} -> {bound}"), &rule, &law);
        writer.reaction(&format!("{bound} -> {free}"), &off, &bound);
    }
}

/// Any two forms bind each other, and are lost.
fn add_clumping(writer: &mut Writer, forms: u32) {
    for a in 0..forms {
        writer.reaction(&format!("2 P{a} ->"), "clump", &format!("0.5 * P{a}^2"));
        for b in 0..a {
            writer.reaction(&format!("P{a} + P{b} ->"), "clump", &format!("P{a} * P{b}"));
        }
    }
}

pub(super) fn network(seed: u64, likeness: Likeness) -> Network {
    let mut random = Rng::with_seed(seed);
    let mut writer = Writer {
        text: "-> L; 0.1\nE -> ; 0.2 * E\nK = 0.8, L = 2, E = 1\n".into(),
        likeness,
        constants: 0,
    };
    let sites = random.u32(2..=4);
    let forms = 1 << sites;
    let mechanisms = [random.u32(0..4), random.u32(0..4)];
    for site in 0..sites {
        let class = u32::from(random.u32(0..4) == 0);
        add_site(&mut writer, forms, site, class, mechanisms[class as usize]);
    }
    if sites < 4 && random.bool() {
        add_clumping(&mut writer, forms);
    }
    let (full, modified) = (forms - 1, total(forms, u32::count_ones));
    writer.line(match random.u32(0..4) {
        0 => format!("y := P{full}"),
        1 => format!("y := {modified}"),
        2 => format!("y' = ({modified})^2 / (K + ({modified})^2) - y\ny = 0"),
        _ => format!("y := exp(-({})) * P0", total(forms, |form| form & 1)),
    });
    let odd = format!("P{}", random.u32(0..forms));
    let oddity = random.u32(0..12);
    match oddity {
        0 => writer.line(format!("at time > 1: {odd} = {odd} + 1")),
        1 => writer.line(format!("at {modified} > 3: E = 2")),
        2 => writer.line(format!("{odd} -> ; K * {odd}")),
        3 => writer.line(format!("{odd} -> P0; sqrt({odd} + 1) * {odd}")),
        _ => {}
    }

    let mut model: Model = writer.text.parse().unwrap();
    let find = |model: &Model, id: &str| model.variables.find(id).unwrap();
    let starts = (0..forms).map(|form| format!("P{form}"));
    for id in starts.chain(["cell".to_owned()]) {
        let symbol = find(&model, &id);
        model[symbol].initial = Initial::Value(0.2 + random.f64());
    }
    let mut roles = Roles {
        observed: vec![find(&model, "y")],
        ..Roles::default()
    };
    match oddity {
        4 => roles.inputs.push(find(&model, &odd)),
        5 => roles.inputs.push(find(&model, "L")),
        6 => roles.kept.push(find(&model, &odd)),
        _ => {}
    }
    Network::new(model, roles)
}
