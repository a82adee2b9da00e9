//! The class `Certificate`, and `verify`.

use std::path::PathBuf;

use inclusion::Claim;
use inclusion::Validity;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::operand::Operand;
use crate::options::{Keywords, Settings};
use crate::records::{Record, raised, record};

/// A proof of "included", which `certify=True` gives and `verify` checks. `str()` gives its text.
#[pyclass(frozen, module = "inclusion")]
pub struct Certificate(pub inclusion::Certificate);

#[pymethods]
impl Certificate {
    #[new]
    fn new(text: &str) -> PyResult<Self> {
        text.parse().map(Self).map_err(raised)
    }

    /// The certificate in a file.
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| inclusion::Certificate::read(path)).map(Self).map_err(raised)
    }

    /// "included", "equivalent", "universal" or "empty".
    #[getter]
    fn claim(&self) -> &'static str {
        self.0.claim()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Certificate: {}>", self.claim())
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.__str__(),)
    }
}

/// The claim of this name about the operands.
pub fn claim<'a>(name: &str, operands: &'a [Operand]) -> PyResult<Claim<'a>> {
    Ok(match (name, operands) {
        ("included", [a, b]) => Claim::Included(a, b),
        ("equivalent", [a, b]) => Claim::Equivalent(a, b),
        ("universal", [b]) => Claim::Universal(b),
        ("empty", [a]) => Claim::Empty(a),
        _ => {
            let message = format!("there is no claim {name:?} about {} automata", operands.len());
            return Err(PyValueError::new_err(message));
        }
    })
}

/// Whether `certificate` proves `claim` about these automata or formulas. The result is true if it does.
#[pyfunction]
#[pyo3(signature = (certificate, *automata, claim="included", **options))]
pub fn verify<'py>(
    certificate: &Bound<'py, Certificate>,
    automata: Vec<Operand>,
    claim: &str,
    options: Option<&Keywords>,
) -> Record<'py> {
    let py = certificate.py();
    let certificate = &certificate.get().0;
    let claim = self::claim(claim, &automata)?;
    let settings = Settings::new(options)?;
    let flaw = match settings.run(py, |options| inclusion::verify(claim, certificate, options))? {
        Validity::Valid => None,
        Validity::Invalid(reason) => Some(reason),
    };
    record!(py, "Validity" { flaw: flaw })
}
