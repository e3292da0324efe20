//! Curves, in a form that NumPy takes without a copy.

use std::iter::once;

use phibar::Curves;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// The name of each column, and their doubles, one column after another.
pub type Columns<'py> = (Vec<String>, Bound<'py, PyByteArray>);

pub fn columns<'py>(py: Python<'py>, curves: &Curves) -> PyResult<Columns<'py>> {
    let all = || once(("time", curves.times())).chain(curves.iter());
    let names: Vec<String> = all().map(|(name, _)| name.to_owned()).collect();
    let length = names.len() * size_of_val(curves.times());
    let bytes = PyByteArray::new_with(py, length, |bytes| {
        let values = all().flat_map(|(_, values)| values);
        for (place, value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
            *place = value.to_ne_bytes();
        }
        Ok(())
    })?;
    Ok((names, bytes))
}
