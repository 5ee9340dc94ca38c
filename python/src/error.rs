//! The library's errors as the exceptions of `worldviews.errors`.

use pyo3::{PyErr, import_exception};
use worldviews::{Error, ErrorKind};

import_exception!(worldviews.errors, InputError);
import_exception!(worldviews.errors, LimitError);
import_exception!(worldviews.errors, Cancelled);
import_exception!(worldviews.errors, InternalError);

pub fn exception(error: Error) -> PyErr {
    let hint = error.hint().map(str::to_owned);
    let path = error.path().map(str::to_owned);
    let (line, column) = error.position().unzip();
    let arguments = (error.message().to_owned(), hint, path, line, column);
    match error.kind() {
        ErrorKind::Limit => LimitError::new_err(arguments),
        ErrorKind::Interrupted => Cancelled::new_err(arguments),
        ErrorKind::Internal => InternalError::new_err(arguments),
        _ => InputError::new_err(arguments),
    }
}
