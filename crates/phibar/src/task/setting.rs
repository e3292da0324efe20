//! One setting as a value, and the macro that turns a table of them into a task.

use serde_json::Value;

use super::form::{FlagForm, Form, Syntax};
use crate::task_file::{Entry, TaskError};

/// How far a command goes. It takes the flags of its own stage and of all before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// `inspect`
    Reading,
    /// `simulate`
    Observing,
    /// `fitness` and `explain`
    Scoring,
    /// `map`
    Probing,
    /// `reduce` and `batch`
    Searching,
}

/// How a command line shows a setting.
pub struct Flag {
    /// The first stage that takes it. Batch folders depend on it, so a released flag keeps its own.
    pub stage: Stage,
    /// What stands for its value in the help.
    pub placeholder: &'static str,
    /// One sentence, without a full stop.
    pub help: String,
    /// Whether a batch records it, and redoes all its models when it changes.
    pub(super) is_recorded: bool,
}

impl Flag {
    pub(super) fn new(stage: Stage, placeholder: &'static str, help: impl Into<String>) -> Self {
        Self {
            stage,
            placeholder,
            help: help.into(),
            is_recorded: true,
        }
    }

    pub(super) fn switch(stage: Stage, help: &str) -> Self {
        Self::new(stage, "", help)
    }

    /// For a setting that changes no result, or that a batch keeps track of by itself.
    pub(super) fn outside_the_record(mut self) -> Self {
        self.is_recorded = false;
        self
    }
}

type Field<T, F> = fn(&mut T) -> &mut <F as Form>::Field;
type Read<T> = dyn Fn(&mut T, Entry) -> Result<(), TaskError> + Send + Sync;
type Parse = dyn Fn(&str) -> Result<Value, String> + Send + Sync;
type Doubt = dyn Fn(&str) -> Option<String> + Send + Sync;
type Overlay<T> = dyn Fn(&mut T, Value) -> serde_json::Result<bool> + Send + Sync;

/// A setting of the task `T`, as a file gives it.
pub(super) struct Key<T> {
    pub name: String,
    pub read: Box<Read<T>>,
}

impl<T: 'static> Key<T> {
    pub fn new<F: Form>(name: &str, form: F, field: Field<T, F>) -> Self {
        let read = move |task: &mut T, entry: Entry| {
            *field(task) = form.read(entry)?;
            Ok(())
        };
        Self {
            name: hyphenated(name),
            read: Box::new(read),
        }
    }
}

/// A setting of the task `T`, as a flag gives it.
pub struct Setting<T> {
    /// That of its field, such as `time_limit`.
    pub name: &'static str,
    /// That of its flag and of its key in a file, such as `time-limit`.
    pub key: String,
    /// What the help says.
    pub flag: Flag,
    /// How the flag takes its value.
    pub syntax: Syntax,
    parse: Box<Parse>,
    doubt: Box<Doubt>,
    overlay: Box<Overlay<T>>,
}

impl<T: 'static> Setting<T> {
    pub(super) fn new<F: FlagForm>(
        name: &'static str,
        form: F,
        field: Field<T, F>,
        mut flag: Flag,
    ) -> Self {
        if let Some(default) = form.default() {
            flag.help += &format!(" [default: {default}]");
        }
        let overlay = move |task: &mut T, given: Value| {
            let before = field(task).clone();
            form.overlay(field(task), serde_json::from_value(given)?);
            Ok(*field(task) != before)
        };
        Self {
            name,
            key: hyphenated(name),
            flag,
            syntax: F::SYNTAX,
            parse: Box::new(move |text| form.parse(text)),
            doubt: Box::new(move |text| form.doubt(text)),
            overlay: Box::new(overlay),
        }
    }

    /// Reads what one use of the flag gives, and checks its range.
    pub fn parse(&self, text: &str) -> Result<Value, String> {
        (self.parse)(text)
    }

    /// A warning about text that can be read, but may not mean what its writer thinks.
    pub fn doubt(&self, text: &str) -> Option<String> {
        (self.doubt)(text)
    }

    /// Lays a value over the task's. Tells whether that changed it.
    pub(super) fn overlay(&self, task: &mut T, given: Value) -> serde_json::Result<bool> {
        (self.overlay)(task, given)
    }
}

pub(super) fn hyphenated(name: &str) -> String {
    name.replace('_', "-")
}

/// Makes `Task`, `Settings`, `KEYS` and `FLAGS` from the table, which `table.rs` explains.
macro_rules! settings {
    (
        $(#[$task_doc:meta])*
        pub struct Task;

        $(
            $(#[$doc:meta])+
            $name:ident: $field:ty {
                form: $form:expr,
                $(flag: $flag:expr,)?
                $(used: $used:ty,)?
            }
        )*
    ) => {
        $(#[$task_doc])*
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct Task {
            $( $(#[$doc])+ pub $name: $field, )*
            /// The file that the task was read from, for messages.
            pub(crate) source: Option<std::sync::Arc<$crate::task_file::Source>>,
        }

        /// The settings as they were used: defaults filled in, and names replaced by ids.
        #[derive(Clone, Debug, serde::Serialize)]
        pub(crate) struct Settings {
            $($( pub $name: $used, )?)*
        }

        impl Settings {
            /// Names are still as the task has them. An error names the field that is out of range.
            pub(super) fn of(task: &Task) -> Result<Self, (&'static str, OutOfRange)> {
                Ok(Self {
                    $($( $name: {
                        let used: Result<$used, OutOfRange> = $form.used(&task.$name);
                        used.map_err(|range| (stringify!($name), range))?
                    }, )?)*
                })
            }
        }

        pub(super) static KEYS: LazyLock<Vec<Key<Task>>> = LazyLock::new(|| {
            vec![$( Key::new(stringify!($name), $form, |task: &mut Task| &mut task.$name), )*]
        });

        /// The settings that have a flag.
        pub static FLAGS: LazyLock<Vec<Setting<Task>>> = LazyLock::new(|| {
            vec![$($(
                Setting::new(stringify!($name), $form, |task: &mut Task| &mut task.$name, $flag),
            )?)*]
        });
    };
}

pub(super) use settings;
