//! The class `Automaton`, and the functions that read automata.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use inclusion::{Builder, EdgeRef, LabelShape, Reader, Target};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::exit::CallingPython;
use crate::operand::{Operand, Source, TlsfSettings};
use crate::options::{Keywords, Settings};
use crate::records::{Record, invalid, raised, record, warn};

const UNIVERSAL_LIST: &str = "a list or a set of states as one target would be universal branching: a run goes on \
    from all of them; for a choice, give each its own edge, and for universal branching, write a tuple";

/// An ω-automaton with any acceptance condition. `str()` gives HOA.
///
/// Give `propositions`, or `letters` for named letters. An edge is `(source, label, target)`, or has a fourth
/// item with its acceptance sets. A label is a Boolean formula such as `"a & !b"`, or a letter's name. A
/// tuple of states as a target or an initial state makes the automaton alternating.
/// `acceptance` is written as in HOA; `acceptance_sets` is by default as many as it mentions.
#[pyclass(frozen, module = "inclusion")]
#[derive(Clone)]
pub struct Automaton {
    pub automaton: Arc<inclusion::Automaton>,
    pub source: Option<Arc<Source>>,
}

impl Automaton {
    pub fn of(py: Python, automaton: inclusion::Automaton) -> PyResult<Self> {
        warn(py, automaton.warnings())?;
        Ok(Self { automaton: Arc::new(automaton), source: None })
    }

    fn edge<'py>(py: Python<'py>, edge: EdgeRef) -> Record<'py> {
        let label = match edge.label().shape() {
            LabelShape::Letter(name) => name.to_owned(),
            _ => edge.label().to_string(),
        };
        record!(py, "Edge" {
            source: edge.source(),
            label: label,
            target: target_object(py, &edge.target())?,
            marks: PyTuple::new(py, edge.marks())?,
        })
    }
}

fn target_object<'py>(py: Python<'py>, target: &Target) -> Record<'py> {
    match target.state() {
        Some(state) => Ok(state.into_pyobject(py)?.into_any()),
        None => Ok(PyTuple::new(py, target.states())?.into_any()),
    }
}

/// Converts a state or a tuple of states. Any other collection of several states may be meant as a choice, and is
/// rejected.
fn target(object: &Bound<PyAny>) -> PyResult<Target> {
    if !object.hasattr("__iter__")? {
        return object.extract::<usize>().map(Target::from);
    }
    let states = numbers(object)?;
    if states.len() > 1 && !object.is_instance_of::<PyTuple>() {
        return Err(invalid(object.py(), UNIVERSAL_LIST.to_owned()));
    }
    Ok(Target::from_iter(states))
}

fn numbers(object: &Bound<PyAny>) -> PyResult<Vec<usize>> {
    object.try_iter()?.map(|number| number?.extract()).collect()
}

#[pymethods]
impl Automaton {
    #[new]
    #[pyo3(signature = (*, initial, edges, propositions=None, letters=None, acceptance="Inf(0)", acceptance_sets=None, state_names=None, name=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        initial: &Bound<PyAny>,
        edges: &Bound<PyAny>,
        propositions: Option<Vec<String>>,
        letters: Option<Vec<String>>,
        acceptance: &str,
        acceptance_sets: Option<usize>,
        state_names: Option<BTreeMap<usize, String>>,
        name: Option<String>,
    ) -> PyResult<Self> {
        let _guard = CallingPython::new(edges.py());
        let (mut builder, has_named_letters) = match (propositions, letters) {
            (Some(names), None) => (Builder::new(names), false),
            (None, Some(names)) => (Builder::over_letters(names), true),
            _ => return Err(PyTypeError::new_err("give either `propositions` or `letters`")),
        };
        let mentioned = acceptance
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|set| set.parse::<u32>().ok());
        let sets = acceptance_sets.unwrap_or(mentioned.max().map_or(0, |last| last as usize + 1));
        builder = builder.acceptance(sets, acceptance);
        if let Some(name) = name {
            builder = builder.name(name);
        }
        for start in initial.try_iter()? {
            builder = builder.initial_all(target(&start?)?.states());
        }
        for (state, name) in state_names.unwrap_or_default() {
            builder = builder.state_name(state, name);
        }
        for edge in edges.try_iter()? {
            let edge = edge?;
            let marks = match edge.len()? {
                3 => Vec::new(),
                4 => numbers(&edge.get_item(3)?)?,
                _ => {
                    return Err(PyTypeError::new_err(
                        "an edge is (source, label, target) or (source, label, target, marks)",
                    ));
                }
            };
            let source: usize = edge.get_item(0)?.extract()?;
            let label: String = edge.get_item(1)?.extract()?;
            let add = if has_named_letters { Builder::letter_edge } else { Builder::labelled_edge };
            builder = add(builder, source, &label, target(&edge.get_item(2)?)?, &marks);
        }
        Self::of(edges.py(), builder.build().map_err(raised)?)
    }

    /// The name that its file gives it.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.automaton.name()
    }

    /// The number of states. They are numbered from 0.
    #[getter]
    fn state_count(&self) -> usize {
        self.automaton.state_count()
    }

    /// The number of edges.
    #[getter]
    fn edge_count(&self) -> usize {
        self.automaton.edge_count()
    }

    /// The names of the propositions, or of the letters.
    #[getter]
    fn alphabet<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.automaton.alphabet())
    }

    /// Whether it is over named letters, as a `.ba` file is.
    #[getter]
    fn has_named_letters(&self) -> bool {
        self.automaton.has_named_letters()
    }

    /// The acceptance condition, as in HOA.
    #[getter]
    fn acceptance(&self) -> String {
        self.automaton.acceptance().to_string()
    }

    /// The number of acceptance sets.
    #[getter]
    fn acceptance_sets(&self) -> usize {
        self.automaton.acceptance().set_count()
    }

    /// Where a run may start.
    #[getter]
    fn initial<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.automaton.initial_states().map(|start| target_object(py, &start)).collect()
    }

    /// The names of the states that have one.
    #[getter]
    fn state_names(&self) -> BTreeMap<usize, String> {
        let named = |state| Some((state, self.automaton.state_name(state)?.into_owned()));
        (0..self.state_count()).filter_map(named).collect()
    }

    /// The edges out of `state`, or all edges.
    #[pyo3(signature = (state=None))]
    fn edges<'py>(
        &self,
        py: Python<'py>,
        state: Option<usize>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        match state {
            Some(state) => {
                self.automaton.edges_from(state).map(|edge| Self::edge(py, edge)).collect()
            }
            None => self.automaton.edges().map(|edge| Self::edge(py, edge)).collect(),
        }
    }

    fn __str__(&self) -> String {
        self.automaton.to_string()
    }

    fn __repr__(&self) -> String {
        format!(
            "<Automaton: {} states, {} edges, {}>",
            self.state_count(),
            self.edge_count(),
            self.acceptance()
        )
    }

    fn _repr_svg_<'py>(this: &Bound<'py, Self>) -> Record<'py> {
        let _guard = CallingPython::new(this.py());
        this.py().import("inclusion._drawing")?.call_method1("automaton_svg", (this,))
    }

    fn __reduce__<'py>(
        this: &Bound<'py, Self>,
    ) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyTuple>)> {
        let py = this.py();
        let automaton = this.get();
        let parse = py.import("inclusion")?.getattr("parse")?;
        if let Some(Source { bytes, name, .. }) = automaton.source.as_deref() {
            return Ok((parse, (PyBytes::new(py, bytes), name).into_pyobject(py)?));
        }
        if !automaton.has_named_letters() {
            return Ok((parse, (automaton.__str__(),).into_pyobject(py)?));
        }
        // HOA would encode named letters as propositions, so the constructor rebuilds such an automaton.
        let keywords = PyDict::new(py);
        for key in ["initial", "acceptance", "acceptance_sets", "state_names", "name"] {
            keywords.set_item(key, this.getattr(key)?)?;
        }
        keywords.set_item("letters", automaton.alphabet(py)?)?;
        keywords.set_item("edges", automaton.edges(py, None)?)?;
        let construct = py.import("copyreg")?.getattr("__newobj_ex__")?;
        Ok((construct, (this.get_type(), PyTuple::empty(py), keywords).into_pyobject(py)?))
    }
}

/// The automaton in `text`, in any format that the command reads. Errors call the text `name`.
#[pyfunction]
#[pyo3(signature = (text, name=None, **options))]
pub fn parse(
    text: &Bound<PyAny>,
    name: Option<String>,
    options: Option<&Keywords>,
) -> PyResult<Operand> {
    let source = Source::of_text(text, name, TlsfSettings::default())?;
    let automaton = Settings::new(options)?
        .run_with_budget(text.py(), |budget| source.reader().budget(budget).one())?;
    Operand::of_source(text.py(), automaton.into(), Some(source))
}

/// Every automaton in a file.
#[pyfunction]
#[pyo3(signature = (path, **options))]
pub fn read_all(py: Python, path: PathBuf, options: Option<&Keywords>) -> PyResult<Vec<Automaton>> {
    let all = Settings::new(options)?
        .run_with_budget(py, |budget| Reader::open(path)?.budget(budget).all())?;
    all.into_iter().map(|automaton| Automaton::of(py, automaton)).collect()
}
