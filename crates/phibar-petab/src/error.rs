//! Why a problem was refused, and where.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::math::{MathError, Unprintable};

#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    file: PathBuf,
    /// As a spreadsheet or an editor counts them.
    row: Option<usize>,
    column: Option<String>,
    fault: Fault,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error(transparent)]
    Sheet(#[from] phibar_sheet::SheetError),
    #[error(transparent)]
    Sbml(#[from] phibar_sbml::ReadError),
    #[error(
        "there is no such file; check the path, which in a YAML file starts from that file's folder"
    )]
    NoFile,
    #[error("`{0}` is an address, and phibar fetches nothing; save the file and give its path")]
    Address(String),
    #[error("cannot read this as the YAML file of a PEtab problem: {0}")]
    Yaml(String),
    #[error("`{0}` is missing or empty; a PEtab problem needs it")]
    MissingKey(&'static str),
    #[error("`{key}` belongs to version {version} of PEtab; check `format_version`")]
    ForeignKey { key: &'static str, version: u8 },
    #[error("phibar does not support {what}; {way_out}")]
    Unsupported { what: String, way_out: &'static str },

    #[error(
        "the table has no column `{0}`; add it, or check that the YAML file lists the table under the right key"
    )]
    MissingColumn(&'static str),
    #[error("two columns have this heading; keep one")]
    RepeatedColumn,
    #[error("headings are case-sensitive; write `{0}`")]
    MiscasedColumn(&'static str),
    #[error(
        "this column belongs to the other version of PEtab; check `format_version`, or convert the table"
    )]
    ForeignColumn,
    #[error(
        "`{0}` may have decimals or thousands; write numbers with a decimal point and no other mark"
    )]
    AmbiguousNumber(String),
    #[error(
        "this number has a decimal comma, and one in row {0} has a point; use points throughout"
    )]
    MixedMarks(usize),
    #[error("the cell is empty; give {0}")]
    Empty(&'static str),
    #[error("`{found}` cannot stand here; give {expected}")]
    Unexpected {
        found: String,
        expected: &'static str,
    },
    #[error(transparent)]
    Math(#[from] MathError),
    #[error("`{0}` is given twice; keep one, or rename the other")]
    Repeated(String),
    #[error("`{id}` is not in {place}; add it there, or check its spelling")]
    Unknown { id: String, place: &'static str },

    #[error(
        "`{0}` is no parameter of the model; make its initial value a parameter, and list that"
    )]
    NotAParameter(String),
    #[error("a rule of the model decides `{0}`, so a table cannot; remove one of the two")]
    Ruled(String),
    #[error("`{0}` is in the parameter table, so a condition cannot set it; remove one of the two")]
    SetTwice(String),
    #[error("the lower bound is above the upper one; swap them")]
    Bounds,
    #[error(
        "`{0}` changes with time, and has no value before an experiment starts; name a parameter"
    )]
    NotConstant(String),
    #[error("another condition sets `{0}` at the same time; let only one do so")]
    Clash(String),
    #[error("`{0}` has no value in this experiment; set it in the condition")]
    Unset(String),
    #[error("the placeholder `{0}` is missing; number them from 1, without gaps")]
    PlaceholderGap(String),
    #[error("`{0}` is another observable; write out its formula")]
    OtherObservable(String),
    #[error(
        "the number of values is {given}, and `{observable}` needs {expected}; give one for each placeholder, with `;` between them"
    )]
    Overrides {
        observable: String,
        expected: usize,
        given: usize,
    },
    #[error("the experiment starts only at {0}; start it earlier, or remove the measurement")]
    BeforeStart(f64),
    #[error("there are no measurements; add at least one")]
    NoMeasurements,

    #[error("the reduced problem cannot be written: {0}")]
    Unprintable(#[from] Unprintable),
}

impl Fault {
    pub(crate) fn unknown(id: &str, place: &'static str) -> Self {
        Self::Unknown {
            id: id.to_owned(),
            place,
        }
    }

    pub(crate) fn unsupported(what: impl Into<String>, way_out: &'static str) -> Self {
        Self::Unsupported {
            what: what.into(),
            way_out,
        }
    }
}

impl Error {
    pub(crate) fn new(file: &Path, fault: impl Into<Fault>) -> Self {
        Self(Box::new(Details {
            file: file.to_owned(),
            row: None,
            column: None,
            fault: fault.into(),
        }))
    }

    pub(crate) fn at(mut self, row: usize, column: &str) -> Self {
        (self.0.row, self.0.column) = (Some(row), Some(column.to_owned()));
        self
    }

    pub fn fault(&self) -> &Fault {
        &self.0.fault
    }

    pub fn file(&self) -> &Path {
        &self.0.file
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Details {
            file,
            row,
            column,
            fault,
        } = &*self.0;
        write!(formatter, "{}: ", file.display())?;
        if let (Some(row), Some(column)) = (row, column) {
            write!(formatter, "row {row}, column `{column}`: ")?;
        }
        fault.fmt(formatter)
    }
}

impl std::error::Error for Error {}

pub(crate) type Result<T> = std::result::Result<T, Error>;
