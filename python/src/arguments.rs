//! From Python's arguments to the library's.

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use polarfec::Crc;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::run::Outcome;

pub type In<'py, T> = PyReadonlyArray1<'py, T>;
pub type Out<'py, T> = PyReadwriteArray1<'py, T>;

/// Names an integer that does not fit, where Python would only say that one overflowed.
pub fn unsigned<T: TryFrom<i128>>(name: &str, value: i128) -> PyResult<T> {
    T::try_from(value).map_err(|_| {
        let most = (1u128 << (8 * size_of::<T>())) - 1;
        let rule = if value < 0 { "at least 0".into() } else { format!("at most {most}") };
        PyValueError::new_err(format!("{name} is {value}, but must be {rule}"))
    })
}

pub fn each_unsigned<T: TryFrom<i128>>(name: &str, values: Vec<i128>) -> PyResult<Vec<T>> {
    values.into_iter().map(|value| unsigned(name, value)).collect()
}

pub fn crc(name: Option<&str>) -> Outcome<Option<Crc>> {
    Ok(name.filter(|name| !name.is_empty()).map(str::parse).transpose()?)
}
