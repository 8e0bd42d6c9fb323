//! The native part of the Python package. It speaks JSON text; `sealtrail/` has the API.

mod batch;
mod fork;
mod log;

use std::ffi::OsString;
use std::fmt::Display;

use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use sealtrail::evidence::ProvenanceInput;

create_exception!(sealtrail, Error, PyException, "The log could not do what was asked.");
create_exception!(sealtrail, InvalidEvent, Error, "This event cannot be recorded. Others can.");

fn failure(error: impl Display) -> PyErr {
    Error::new_err(error.to_string())
}

/// Runs the `sealtrail` command and gives its exit code.
#[pyfunction]
#[pyo3(name = "main")]
fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| sealtrail_cli::run(arguments))
}

#[pyfunction]
fn inputs_merkle_root(inputs: &str) -> PyResult<String> {
    let inputs: Vec<ProvenanceInput> =
        serde_json::from_str(inputs).map_err(|error| PyValueError::new_err(error.to_string()))?;
    Ok(sealtrail::evidence::inputs_merkle_root(&inputs))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add("InvalidEvent", module.py().get_type::<InvalidEvent>())?;
    module.add_class::<log::Log>()?;
    module.add_class::<log::Cursor>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(inputs_merkle_root, module)?)?;
    module.add_function(wrap_pyfunction!(fork::before_fork, module)?)?;
    module.add_function(wrap_pyfunction!(fork::after_fork_in_parent, module)?)?;
    module.add_function(wrap_pyfunction!(fork::after_fork_in_child, module)?)
}
