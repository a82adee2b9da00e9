//! The functions that give an automaton, a description or a picture.

use inclusion::{Ambiguity, Error, Format, Options, ltl};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::automaton::Automaton;
use crate::operand::{GivenWord, Operand};
use crate::options::{Keywords, Settings, choice};
use crate::records::{self, Record, record, warn};
use crate::word::Word;

fn make(
    py: Python,
    options: Option<&Keywords>,
    work: impl FnOnce(&Options) -> Result<inclusion::Automaton, Error> + Send,
) -> PyResult<Automaton> {
    Automaton::of(py, Settings::new(options)?.run(py, work)?)
}

/// A Büchi automaton for the words that `b` rejects. With `raw`, the construction as it is defined.
#[pyfunction]
#[pyo3(signature = (b, *, raw=false, **options))]
pub fn complement(
    py: Python,
    b: Operand,
    raw: bool,
    options: Option<&Keywords>,
) -> PyResult<Automaton> {
    make(py, options, |options| match raw {
        true => inclusion::raw_complement(&*b.automaton(options)?, options),
        false => ltl::complement(b.language(), options),
    })
}

/// A Büchi automaton for the words of `a` that `b` rejects.
#[pyfunction]
#[pyo3(signature = (a, b, **options))]
pub fn difference(
    py: Python,
    a: Operand,
    b: Operand,
    options: Option<&Keywords>,
) -> PyResult<Automaton> {
    make(py, options, |options| ltl::difference(a.language(), b.language(), options))
}

/// A smaller Büchi automaton with the same words.
#[pyfunction]
#[pyo3(signature = (a, **options))]
pub fn reduce(py: Python, a: Operand, options: Option<&Keywords>) -> PyResult<Automaton> {
    make(py, options, |options| inclusion::reduce(&*a.automaton(options)?, options))
}

/// An automaton for a formula. Any other operand, such as one of Spot's automata, comes back as ours.
#[pyfunction]
#[pyo3(signature = (formula, **options))]
pub fn translate(py: Python, formula: Operand, options: Option<&Keywords>) -> PyResult<Automaton> {
    match formula {
        Operand::Automaton(automaton) => Ok(automaton),
        Operand::Formula(formula) => {
            make(py, options, |options| ltl::translate(&formula.0, options))
        }
    }
}

/// The classes that `b` belongs to.
#[pyfunction]
#[pyo3(signature = (b, **options))]
pub fn classify<'py>(py: Python<'py>, b: Operand, options: Option<&Keywords>) -> Record<'py> {
    let class = Settings::new(options)?
        .run(py, |options| inclusion::classify(&*b.automaton(options)?, options))?;
    let (ambiguity, witness) = match class.ambiguity {
        Ambiguity::Finite(word) => ("finite", Some(Word(word))),
        Ambiguity::Infinite(word) => ("infinite", Some(Word(word))),
        _ => ("unambiguous", None),
    };
    let sccs = class.sccs;
    record!(py, "Classification" {
        acceptance: class.acceptance,
        converted: class.converted,
        sccs: record!(py, "SccCounts" {
            transient: sccs.transient,
            rejecting: sccs.rejecting,
            weak: sccs.weak,
            deterministic: sccs.deterministic,
            general: sccs.general,
        })?,
        deterministic: class.deterministic,
        reverse_deterministic: class.reverse_deterministic,
        limit_deterministic: class.limit_deterministic,
        weak: class.weak,
        safety: class.safety,
        ambiguity: ambiguity,
        witness: witness,
        exact_engines: PyTuple::new(py, class.exact_engines.iter().map(|engine| engine.name()))?,
    })
}

/// Why `b` accepts or rejects `word`.
#[pyfunction]
#[pyo3(signature = (b, word, **options))]
pub fn explain<'py>(
    py: Python<'py>,
    b: Operand,
    word: GivenWord,
    options: Option<&Keywords>,
) -> Record<'py> {
    let (explanation, word) = Settings::new(options)?.run(py, |options| {
        let word = word.completed(b.language(), options)?;
        Ok((ltl::explain(b.language(), &word, options)?, word.into_owned()))
    })?;
    record!(py, "Explanation" {
        word: Word(word),
        run: explanation.run().map(|run| records::run(py, run, String::clone)).transpose()?,
        rejection: explanation.rejection().map(|why| records::rejection(py, why)).transpose()?,
        converted: explanation.is_converted(),
        text: explanation.to_string(),
    })
}

/// Follows `word` step by step through `a`, or through both `a` and `b` if it separates them.
#[pyfunction]
#[pyo3(signature = (word, a, b=None, **options))]
pub fn trace<'py>(
    py: Python<'py>,
    word: GivenWord,
    a: Operand,
    b: Option<Operand>,
    options: Option<&Keywords>,
) -> Record<'py> {
    let trace = Settings::new(options)?.run(py, |options| {
        let word = word.completed(a.language(), options)?;
        match &b {
            Some(b) => inclusion::trace(a.language(), b.language(), &word, options),
            None => inclusion::trace_alone(a.language(), &word, options),
        }
    })?;
    records::trace(py, &trace)
}

const FORMATS: [(&str, Format); 3] =
    [("hoa", Format::Hoa), ("ba", Format::Ba), ("dot", Format::Dot)];

/// The text of `a` in the format `to`: "hoa", "ba" or "dot".
#[pyfunction]
#[pyo3(signature = (a, to, **options))]
pub fn convert(py: Python, a: Operand, to: &str, options: Option<&Keywords>) -> PyResult<String> {
    let format = choice(to, &FORMATS)?;
    let (text, warnings) = Settings::new(options)?.run(py, |options| {
        let a = a.automaton(options)?;
        Ok((inclusion::convert(&a, format, options)?, a.warnings_for(format)))
    })?;
    warn(py, &warnings).map(|_| text)
}

/// The texts of `a` and `b` over one alphabet, so that inclusion between them is kept.
#[pyfunction]
#[pyo3(signature = (a, b, to, **options))]
pub fn convert_pair(
    py: Python,
    a: Operand,
    b: Operand,
    to: &str,
    options: Option<&Keywords>,
) -> PyResult<(String, String)> {
    let format = choice(to, &FORMATS)?;
    let convert = |options: &Options| {
        inclusion::convert_pair(&*a.automaton(options)?, &*b.automaton(options)?, format, options)
    };
    Settings::new(options)?.run(py, convert).map(Into::into)
}

/// A Graphviz picture of whichever side accepts `word`, with its run marked; or of the run alone.
#[pyfunction]
#[pyo3(signature = (a, b, word, **options))]
pub fn draw_counterexample(
    py: Python,
    a: Operand,
    b: Operand,
    word: GivenWord,
    options: Option<&Keywords>,
) -> PyResult<String> {
    Settings::new(options)?.run(py, |options| {
        ltl::draw_counterexample(
            a.language(),
            b.language(),
            &*word.completed(a.language(), options)?,
            options,
        )
    })
}

/// A Graphviz picture of the run DAG of `b` over `word`.
#[pyfunction]
#[pyo3(signature = (b, word, **options))]
pub fn draw_run_dag(
    py: Python,
    b: Operand,
    word: GivenWord,
    options: Option<&Keywords>,
) -> PyResult<String> {
    Settings::new(options)?.run(py, |options| {
        inclusion::draw_run_dag(
            &*b.automaton(options)?,
            &*word.completed(b.language(), options)?,
            options,
        )
    })
}
