//! Python's values as terms, and back.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyString, PyTuple, PyType};
use worldviews::{Cell, Value};

use crate::error::{InputError, LimitError, exception};

/// The library refuses deeper values, and converting them could exhaust the stack.
const NESTING: usize = 1_000;

/// A number with a larger exponent than this is refused before it is written out.
const EXPONENT: i64 = 100;

/// A constant or a function: `Symbol("ann")` is `ann`, and `Symbol("at", 1, "x")` is `at(1,"x")`.
///
/// A plain `str` is always a string. The name may start with `-`, or be `#inf` or `#sup`. Symbols sort by their text.
#[pyclass(frozen, eq, ord, hash, module = "worldviews")]
#[derive(PartialEq, Eq, PartialOrd, Hash)]
pub struct Symbol {
    // An answer can have a million symbols, and few are taken apart.
    text: String,
}

impl Symbol {
    fn parts(&self) -> PyResult<(String, Vec<Value>)> {
        match self.text.parse().map_err(exception)? {
            Value::Symbol(name, arguments) => Ok((name, arguments)),
            _ => Err(InputError::new_err(format!("`{}` is no symbol", self.text))),
        }
    }
}

#[pymethods]
impl Symbol {
    #[new]
    #[pyo3(signature = (name, *arguments))]
    fn new(name: String, arguments: &Bound<'_, PyTuple>) -> PyResult<Self> {
        if is_number(&name) {
            return Err(InputError::new_err(format!("`{name}` is no name; a number is an int or a Decimal")));
        }
        if name.is_empty() {
            return Err(InputError::new_err("a symbol needs a name; a tuple is written as one"));
        }
        Ok(Self { text: Value::Symbol(name, each_from_python(arguments, 0)?).to_text().map_err(exception)? })
    }

    /// Its name.
    #[getter]
    fn name(&self) -> PyResult<String> {
        Ok(self.parts()?.0)
    }

    /// Its arguments; a constant has none.
    #[getter]
    fn arguments<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        tuple(py, self.parts()?.1)
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let (name, arguments) = self.parts()?;
        tuple(py, [vec![Value::String(name)], arguments].concat())
    }

    fn __str__(&self) -> &str {
        &self.text
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let parts = self.__getnewargs__(py)?.iter().map(|part| Ok(part.repr()?.to_string()));
        Ok(format!("Symbol({})", parts.collect::<PyResult<Vec<_>>>()?.join(", ")))
    }
}

fn each_from_python(items: &Bound<'_, PyTuple>, depth: usize) -> PyResult<Vec<Value>> {
    items.iter().map(|item| from_python(&item, depth + 1)).collect()
}

fn from_python(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    if depth > NESTING {
        Err(LimitError::new_err(format!("this value is nested more than {NESTING} deep")))
    } else if object.is_instance_of::<PyString>() {
        Ok(Value::String(object.extract()?))
    } else if let Ok(items) = object.cast::<PyTuple>() {
        Ok(Value::Symbol(String::new(), each_from_python(items, depth)?))
    } else if let Ok(symbol) = object.cast::<Symbol>() {
        symbol.get().text.parse().map_err(exception)
    } else {
        number(object)
    }
}

fn decimal_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DECIMAL.import(py, "decimal", "Decimal")
}

fn is_number(text: &str) -> bool {
    text.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
}

/// A float is the decimal that it prints as.
fn number(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    let decimal = decimal_type(object.py())?;
    let exact = if object.is_instance(decimal)? {
        object.clone()
    } else if object.is_instance_of::<PyFloat>() {
        decimal.call1((object.extract::<f64>()?.to_string(),))?
    } else if object.is_instance_of::<PyBool>() || !object.hasattr("__index__")? {
        let kind = object.get_type().name()?;
        return Err(PyTypeError::new_err(format!("a term is a number, a str, a tuple or a Symbol, and not a {kind}")));
    } else if let Ok(integer) = object.extract() {
        return Ok(Value::Integer(integer));
    } else {
        decimal.call1((object.call_method0("__index__")?,))?
    };
    let misfit = || InputError::new_err(format!("{exact} is no number of up to 18 digits"));
    if !exact.call_method0("is_finite")?.is_truthy()?
        || exact.call_method0("adjusted")?.extract::<i64>()?.abs() > EXPONENT
    {
        return Err(misfit());
    }
    let text: String = exact.call_method1("__format__", ("f",))?.extract()?;
    match if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text } {
        "-0" => Ok(Value::Integer(0)),
        text => text.parse().map_err(|_| misfit()),
    }
}

/// A number that the library has printed, as an `int` or a `Decimal`.
fn from_digits<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    text.parse::<i64>().map_or_else(|_| decimal_type(py)?.call1((text,)), |integer| integer.into_bound_py_any(py))
}

/// `None`, a `str`, an `int` or the `bytes` of another number as the cell of a table.
pub fn cell<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Cell<'a>> {
    object.py().check_signals()?;
    if object.is_none() {
        Ok(Cell::Empty)
    } else if let Ok(text) = object.cast::<PyString>() {
        text.to_str().map(Cell::Text)
    } else if let Ok(digits) = object.cast::<PyBytes>() {
        std::str::from_utf8(digits.as_bytes())
            .map(Cell::Number)
            .map_err(|_| PyTypeError::new_err("a number has digits"))
    } else {
        object.extract().map(Cell::Integer)
    }
}

fn to_python(py: Python<'_>, value: Value) -> PyResult<Bound<'_, PyAny>> {
    match value {
        Value::Integer(number) => number.into_bound_py_any(py),
        Value::String(text) => text.into_bound_py_any(py),
        Value::Symbol(name, _) if is_number(&name) => from_digits(py, &name),
        Value::Symbol(name, arguments) if name.is_empty() => Ok(tuple(py, arguments)?.into_any()),
        symbol @ Value::Symbol(..) => Symbol { text: symbol.to_text().map_err(exception)? }.into_bound_py_any(py),
    }
}

fn tuple(py: Python<'_>, values: Vec<Value>) -> PyResult<Bound<'_, PyTuple>> {
    PyTuple::new(py, values.into_iter().map(|value| to_python(py, value)).collect::<PyResult<Vec<_>>>()?)
}

/// Like [`parse`], for a text that the library has printed, and that needs no check.
pub fn printed<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    if is_number(text) {
        from_digits(py, text)
    } else if text.starts_with(['"', '(']) {
        parse(py, text)
    } else {
        Symbol { text: text.to_owned() }.into_bound_py_any(py)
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
