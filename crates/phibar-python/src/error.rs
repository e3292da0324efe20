//! Refusals and panics, as Python exceptions.

use std::any::Any;

use pyo3::exceptions::PyException;
use pyo3::{PyErr, create_exception};

create_exception!(
    phibar,
    Error,
    PyException,
    "A refusal or a failure. Its message names the file, the cause and the way out."
);

pub fn refusal(error: phibar::Error) -> PyErr {
    Error::new_err(error.to_string())
}

pub fn bug(panic: Box<dyn Any + Send>) -> PyErr {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let cause = formatted.or(panic.downcast_ref::<&str>().copied());
    Error::new_err(format!(
        "phibar has a bug ({}); please report it, with the model and the settings",
        cause.unwrap_or("no message")
    ))
}
