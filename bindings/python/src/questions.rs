//! The functions that answer yes, no or unknown.

use inclusion::{AsLanguage, Error, Options, Outcome};
use pyo3::prelude::*;

use crate::certificate::claim;
use crate::conversion::GivenWord;
use crate::operand::Operand;
use crate::options::{Keywords, Settings};
use crate::records::{Record, invalid};
use crate::requirements::Requirements;
use crate::result::{asked, result};
use crate::specification::prepare;
use crate::system::{CheckedSystem, check_system, is_system};
use crate::word::Word;

const NO_CERTIFICATE: &str = "a certificate cannot cover a system";

/// Answers `question`, or certifies the claim that `claimed` names.
fn ask<'py, const N: usize>(
    py: Python<'py>,
    operands: [Operand; N],
    claimed: Option<&str>,
    options: Option<&Keywords<'py>>,
    question: impl FnOnce([inclusion::Language; N], &Options) -> Result<Outcome, Error> + Send,
) -> Record<'py> {
    let claim = claimed.map(|name| claim(name, &operands)).transpose()?;
    let outcome = Settings::new(options)?.run(py, |options| match claim {
        Some(claim) => inclusion::certify(claim, options),
        None => question(operands.each_ref().map(Operand::language), options),
    })?;
    result(py, &outcome, &[], &asked(py, &operands, options)?)
}

/// Is every word of `a` a word of `b`? `a` may also be a `System`, and `b` `Requirements`.
///
/// With `certify`, an "included" comes with a certificate.
#[pyfunction]
#[pyo3(signature = (a, b, *, certify=false, **options))]
pub fn check<'py>(
    a: &Bound<'py, PyAny>,
    b: &Bound<'py, PyAny>,
    certify: bool,
    options: Option<&Keywords<'py>>,
) -> Record<'py> {
    let py = a.py();
    if let Ok(list) = b.cast::<Requirements>() {
        if certify {
            return Err(invalid(py, "a certificate cannot cover a list".to_owned()));
        }
        return list.get().check(a, options);
    }
    let b: Operand = b.extract()?;
    if !is_system(a)? {
        let claim = certify.then_some("included");
        return ask(py, [a.extract()?, b], claim, options, |[a, b], options| {
            inclusion::check(a, b, options)
        });
    }
    if certify {
        return Err(invalid(py, NO_CERTIFICATE.to_owned()));
    }
    let settings = Settings::new(options)?;
    let fields = asked(py, std::slice::from_ref(&b), options)?;
    check_system(prepare(py, &b, &settings)?, a, settings, fields)
}

/// Do `a` and `b` have the same words? "included" means that they do.
#[pyfunction]
#[pyo3(signature = (a, b, *, certify=false, **options))]
pub fn equivalent<'py>(
    py: Python<'py>,
    a: Operand,
    b: Operand,
    certify: bool,
    options: Option<&Keywords<'py>>,
) -> Record<'py> {
    ask(py, [a, b], certify.then_some("equivalent"), options, |[a, b], options| {
        inclusion::equivalent(a, b, options)
    })
}

/// Does `b` accept every word? "included" means that it does.
#[pyfunction]
#[pyo3(signature = (b, *, certify=false, **options))]
pub fn universal<'py>(
    py: Python<'py>,
    b: Operand,
    certify: bool,
    options: Option<&Keywords<'py>>,
) -> Record<'py> {
    ask(py, [b], certify.then_some("universal"), options, |[b], options| {
        inclusion::universal(b, options)
    })
}

/// Does `a`, which may be a `System`, accept no word? "included" means that it accepts none.
#[pyfunction]
#[pyo3(signature = (a, *, certify=false, **options))]
pub fn empty<'py>(
    a: &Bound<'py, PyAny>,
    certify: bool,
    options: Option<&Keywords<'py>>,
) -> Record<'py> {
    let py = a.py();
    if !is_system(a)? {
        return ask(py, [a.extract()?], certify.then_some("empty"), options, |[a], options| {
            inclusion::empty(a, options)
        });
    }
    if certify {
        return Err(invalid(py, NO_CERTIFICATE.to_owned()));
    }
    let (system, checked) = CheckedSystem::by(a, Settings::new(options)?, |system, _, options| {
        inclusion::empty_system(system, options)
    })?;
    system.result(&checked, &asked(py, &[], options)?)
}

/// Does `a` accept `word`? An open word is accepted if some completion is, which is then the result's `completion`.
#[pyfunction]
#[pyo3(signature = (a, word, **options))]
pub fn accepts<'py>(
    py: Python<'py>,
    a: Operand,
    word: GivenWord,
    options: Option<&Keywords<'py>>,
) -> Record<'py> {
    let settings = Settings::new(options)?;
    let (word, warnings) = word.completed(py, a.language(), &settings)?;
    let outcome = settings.run(py, |options| inclusion::accepts(&a, &word, options))?;
    let fields = asked(py, &[a], options)?;
    fields.set_item("completion", outcome.is_included().then_some(Word(word)))?;
    result(py, &outcome, &warnings, &fields)
}
