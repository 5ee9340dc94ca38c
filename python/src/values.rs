//! Python's values as terms, and back.

use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyString, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, intern};
use worldviews::Value;

use crate::error::{InputError, LimitError, exception};

/// The library refuses deeper values, and converting them could exhaust the stack.
const NESTING: usize = 1_000;

fn symbol_class(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    CLASS.import(py, "worldviews.values", "Symbol")
}

fn from_python(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    let py = object.py();
    let each = |items: &Bound<'_, PyAny>| -> PyResult<Vec<Value>> {
        items.try_iter()?.map(|item| from_python(&item?, depth + 1)).collect()
    };
    if depth > NESTING {
        Err(LimitError::new_err(format!("this value is nested more than {NESTING} deep")))
    } else if object.is_instance_of::<PyString>() {
        Ok(Value::String(object.extract()?))
    } else if object.is_instance_of::<PyTuple>() {
        Ok(Value::Symbol(String::new(), each(object)?))
    } else if object.is_instance(symbol_class(py)?)? {
        let name = object.getattr(intern!(py, "name"))?.extract()?;
        Ok(Value::Symbol(name, each(&object.getattr(intern!(py, "arguments"))?)?))
    } else {
        integer(object)
    }
}

fn integer(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    match object.extract() {
        Ok(number) if !object.is_instance_of::<PyBool>() => Ok(Value::Integer(number)),
        Err::<_, PyErr>(error) if error.is_instance_of::<PyOverflowError>(object.py()) => {
            Err(InputError::new_err(format!("the integer {object} does not fit in 32 bits")))
        }
        _ => {
            let kind = object.get_type().name()?;
            Err(PyTypeError::new_err(format!("a term is an int, a str, a tuple or a Symbol, and not a {kind}")))
        }
    }
}

fn to_python(py: Python<'_>, value: Value) -> PyResult<Bound<'_, PyAny>> {
    match value {
        Value::Integer(number) => number.into_bound_py_any(py),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Symbol(name, arguments) => {
            let mut parts: Vec<_> = arguments.into_iter().map(|each| to_python(py, each)).collect::<PyResult<_>>()?;
            if name.is_empty() {
                return Ok(PyTuple::new(py, parts)?.into_any());
            }
            parts.insert(0, name.into_bound_py_any(py)?);
            symbol_class(py)?.call1(PyTuple::new(py, parts)?)
        }
    }
}

#[pyfunction]
pub fn term(value: &Bound<'_, PyAny>) -> PyResult<String> {
    from_python(value, 0)?.to_text().map_err(exception)
}

#[pyfunction]
pub fn parse<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    to_python(py, text.parse().map_err(exception)?)
}
