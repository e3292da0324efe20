//! The flags of a task, made from the library's table of settings. Each overrides the task file.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, RangedU64ValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use phibar::declaration::{FLAGS, Overrides, Setting, Stage, Syntax, read_task_file};
use phibar::{Error, Task};
use serde_json::Value;

use super::terminal::tell;

const TASK_FILE: &str = "task";

pub type Reading = Flags<{ Stage::Reading as u8 }>;
pub type Observing = Flags<{ Stage::Observing as u8 }>;
pub type Scoring = Flags<{ Stage::Scoring as u8 }>;
pub type Probing = Flags<{ Stage::Probing as u8 }>;
pub type Searching = Flags<{ Stage::Searching as u8 }>;

/// Those of one stage and of all before it.
pub struct Flags<const STAGE: u8> {
    pub file: Option<PathBuf>,
    pub overrides: Overrides,
}

impl<const STAGE: u8> Flags<STAGE> {
    const TAKES_FILE: bool = STAGE >= Stage::Observing as u8;

    /// The task file, if any, with the flags over it.
    pub fn task(&self) -> Result<Task, Error> {
        let (file, _) = self.read_file()?;
        self.overrides.over(file)
    }

    /// The task file's own task, and its text.
    pub fn read_file(&self) -> Result<(Task, Option<String>), Error> {
        let Some(path) = &self.file else {
            return Ok((Task::default(), None));
        };
        let (task, text) = read_task_file(path)?;
        if text.trim().is_empty() {
            tell(
                "warning",
                format_args!(
                    "{}: the task file is empty, so it sets nothing",
                    path.display()
                ),
            );
        }
        Ok((task, Some(text)))
    }

    fn settings() -> Vec<&'static Setting<Task>> {
        let is_taken = |setting: &&Setting<Task>| setting.flag.stage as u8 <= STAGE;
        let mut settings: Vec<_> = FLAGS.iter().filter(is_taken).collect();
        settings.sort_by_key(|setting| setting.flag.stage);
        settings
    }
}

impl<const STAGE: u8> Args for Flags<STAGE> {
    fn augment_args(command: Command) -> Command {
        let file = Arg::new(TASK_FILE)
            .long(TASK_FILE)
            .value_name("FILE")
            .value_parser(file_or_standard_input())
            .help("A task file in TOML: a fitness, conditions, and any of these settings");
        command
            .args(Self::TAKES_FILE.then_some(file))
            .args(Self::settings().into_iter().flat_map(arguments))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const STAGE: u8> FromArgMatches for Flags<STAGE> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut overrides = Overrides::default();
        for setting in Self::settings() {
            warn_of_doubts(setting, matches);
            if let Some(value) = given(setting, matches) {
                overrides.push(setting, value);
            }
        }
        let file = Self::TAKES_FILE.then(|| matches.get_one(TASK_FILE).cloned());
        let file = file.flatten();
        Ok(Self { file, overrides })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn negated(setting: &Setting<Task>) -> String {
    format!("no-{}", setting.key)
}

fn arguments(setting: &'static Setting<Task>) -> Vec<Arg> {
    let flag = Arg::new(setting.name)
        .long(&setting.key)
        .help(&setting.flag.help);
    let with_value = |flag: Arg| {
        flag.value_name(setting.flag.placeholder)
            .value_parser(|text: &str| setting.parse(text))
    };
    match setting.syntax {
        // So that -1 is refused as a value, not as an unknown flag.
        Syntax::Single => vec![with_value(flag).allow_negative_numbers(true)],
        Syntax::List => vec![with_value(flag).action(ArgAction::Append)],
        Syntax::Switch => {
            let off = Arg::new(negated(setting))
                .long(negated(setting))
                .help(format!(
                    "Turn --{} off, whatever the task file says",
                    setting.key
                ))
                .overrides_with(setting.name);
            [flag, off]
                .map(|flag| flag.action(ArgAction::SetTrue))
                .into()
        }
    }
}

fn warn_of_doubts(setting: &Setting<Task>, matches: &ArgMatches) {
    let texts = matches.get_raw(setting.name).into_iter().flatten();
    for doubt in texts.filter_map(|text| setting.doubt(text.to_str()?)) {
        tell("warning", format_args!("--{}: {doubt}", setting.key));
    }
}

fn given(setting: &Setting<Task>, matches: &ArgMatches) -> Option<Value> {
    match setting.syntax {
        Syntax::Single => matches.get_one(setting.name).cloned(),
        Syntax::List => {
            let uses = matches.get_many::<Value>(setting.name)?;
            Some(
                uses.filter_map(Value::as_array)
                    .flatten()
                    .cloned()
                    .collect(),
            )
        }
        Syntax::Switch if matches.get_flag(&negated(setting)) => Some(false.into()),
        Syntax::Switch => matches.get_flag(setting.name).then_some(true.into()),
    }
}

/// The path of a file to read, where `-` stands for standard input unless a file has that name.
pub fn file_or_standard_input() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| match path {
        path if path == Path::new("-") && !path.exists() => "/dev/stdin".into(),
        path => path,
    })
}

/// For a flag that is no setting of a task.
pub fn count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..)
}
