//! The functions that give an automaton, a description or a picture.

use inclusion::{Ambiguity, AsLanguage, Error, Format, Options, Traced};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::automaton::Automaton;
use crate::conversion::GivenWord;
use crate::operand::Operand;
use crate::options::{Keywords, Settings, choice, names};
use crate::records::{self, Record, record, warn};
use crate::word::Word;

/// Runs `work` on a word, which is completed for `operand` first.
fn on_word<T: Send>(
    py: Python,
    (word, operand): (GivenWord, &Operand),
    settings: &Settings,
    work: impl FnOnce(inclusion::Word, &Options) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let word = word.completed(py, operand.language(), settings)?.0;
    settings.run(py, |options| work(word, options))
}

/// A Büchi automaton for the words that `b` rejects. With `raw`, the unoptimised construction of the paper.
#[pyfunction]
#[pyo3(signature = (b, *, raw=false, **options))]
pub fn complement(
    py: Python,
    b: Operand,
    raw: bool,
    options: Option<&Keywords>,
) -> PyResult<Automaton> {
    let complement = if raw { inclusion::raw_complement } else { inclusion::complement };
    Automaton::of(py, Settings::new(options)?.run(py, |options| complement(&b, options))?)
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
    let settings = Settings::new(options)?;
    Automaton::of(py, settings.run(py, |options| inclusion::difference(&a, &b, options))?)
}

/// A Büchi automaton for the words that both `a` and `b` have.
#[pyfunction]
#[pyo3(signature = (a, b, **options))]
pub fn intersection(
    py: Python,
    a: Operand,
    b: Operand,
    options: Option<&Keywords>,
) -> PyResult<Automaton> {
    Automaton::of(
        py,
        Settings::new(options)?.run(py, |options| inclusion::intersection(&a, &b, options))?,
    )
}

/// A Büchi automaton for the words that `a` or `b` has.
#[pyfunction]
#[pyo3(signature = (a, b, **options))]
pub fn union(
    py: Python,
    a: Operand,
    b: Operand,
    options: Option<&Keywords>,
) -> PyResult<Automaton> {
    Automaton::of(py, Settings::new(options)?.run(py, |options| inclusion::union(&a, &b, options))?)
}

/// An automaton for the words that `a` has for some values of the `hidden` propositions, which the result lacks.
#[pyfunction]
#[pyo3(signature = (a, hidden, **options))]
pub fn projection(
    py: Python,
    a: Operand,
    hidden: &Bound<PyAny>,
    options: Option<&Keywords>,
) -> PyResult<Automaton> {
    let hidden = names(hidden)?;
    Automaton::of(
        py,
        Settings::new(options)?.run(py, |options| inclusion::projection(&a, hidden, options))?,
    )
}

/// A smaller Büchi automaton with the same words.
#[pyfunction]
#[pyo3(signature = (a, **options))]
pub fn reduce(py: Python, a: Operand, options: Option<&Keywords>) -> PyResult<Automaton> {
    Automaton::of(py, Settings::new(options)?.run(py, |options| inclusion::reduce(&a, options))?)
}

/// An automaton for a formula or a circuit. An automaton, such as one of Spot's, is returned as an `Automaton`.
#[pyfunction]
#[pyo3(signature = (formula, **options))]
pub fn translate(py: Python, formula: Operand, options: Option<&Keywords>) -> PyResult<Automaton> {
    formula.automaton(py, &Settings::new(options)?)
}

/// The classes that `b` belongs to.
#[pyfunction]
#[pyo3(signature = (b, **options))]
pub fn classify<'py>(py: Python<'py>, b: Operand, options: Option<&Keywords>) -> Record<'py> {
    let class = Settings::new(options)?.run(py, |options| inclusion::classify(&b, options))?;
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
    let (explanation, word) =
        on_word(py, (word, &b), &Settings::new(options)?, |word, options| {
            Ok((inclusion::explain(&b, &word, options)?, word))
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
    let trace = on_word(py, (word, &a), &Settings::new(options)?, |word, options| {
        inclusion::trace(&a, b.as_ref().map(Operand::language), &word, options)
    })?;
    records::trace(py, &trace)
}

/// Implements `Result.trace` for a system. `states` are the texts of the states of its run, or of its bad prefix.
#[pyfunction]
#[pyo3(signature = (word, states, is_prefix, b=None))]
pub fn trace_system<'py>(
    py: Python<'py>,
    word: &Word,
    states: Vec<String>,
    is_prefix: bool,
    b: Option<Operand>,
) -> Record<'py> {
    let b = b.as_ref().map(Operand::language);
    let system = if is_prefix { Traced::BadPrefix(states) } else { Traced::Run(states) };
    let trace =
        Settings::new(None)?.run(py, |options| inclusion::trace(system, b, &word.0, options))?;
    records::trace(py, &trace)
}

const FORMATS: [(&str, Format); 3] =
    [("hoa", Format::Hoa), ("ba", Format::Ba), ("dot", Format::Dot)];

/// The text of `a` in the format `to`: "hoa", "ba" or "dot".
#[pyfunction]
#[pyo3(signature = (a, to, **options))]
pub fn convert(py: Python, a: Operand, to: &str, options: Option<&Keywords>) -> PyResult<String> {
    let format = choice(to, &FORMATS)?;
    let settings = Settings::new(options)?;
    let a = a.automaton(py, &settings)?.automaton;
    let text = settings.run_with_budget(py, |budget| {
        inclusion::convert(&a, format, &Options::new().budget(budget))
    })?;
    warn(py, &a.warnings_for(format))?;
    Ok(text)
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
    let settings = Settings::new(options)?;
    settings.run(py, |options| inclusion::convert_pair(&a, &b, format, options)).map(Into::into)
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
    on_word(py, (word, &a), &Settings::new(options)?, |word, options| {
        inclusion::draw_counterexample(&a, &b, &word, options)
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
    on_word(py, (word, &b), &Settings::new(options)?, |word, options| {
        inclusion::draw_run_dag(&b, &word, options)
    })
}
