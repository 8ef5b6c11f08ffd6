//! Turns the library's errors into `rytov.Error`.

use pyo3::prelude::*;
use serde::de::DeserializeOwned;

pyo3::import_exception!(rytov._errors, Error);

/// A result that `?` raises as `rytov.Error`.
pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Into<rytov::Error>> OrRaise<T> for Result<T, E> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let error = error.into();
            Error::new_err((
                error.cause().to_owned(),
                error.help().map(String::from),
                error.file().map(|file| file.as_os_str().to_owned()),
                error.line(),
            ))
        })
    }
}

/// An enum of the library, by its spelling in a campaign file.
pub(crate) fn choice<T: DeserializeOwned>(argument: &str, name: &str) -> PyResult<T> {
    serde_json::from_value(name.into()).map_err(|error| {
        let cause = error.to_string().replace("variant", "choice");
        Error::new_err(format!("{argument}: {}", cause.replace('`', "\"")))
    })
}
