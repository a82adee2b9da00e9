//! The native half of the Python package. The plain records and the drawing are in `python/`.

mod automaton;
mod certificate;
mod circuit;
mod conversion;
mod exit;
mod formula;
mod hyper;
mod junction;
mod operand;
mod operations;
mod options;
mod questions;
mod reading;
mod records;
mod requirements;
mod result;
mod specification;
mod system;
mod unfolder;
mod validation;
mod word;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::automaton::{Automaton, parse, read_all};
    #[pymodule_export]
    use crate::certificate::{Certificate, verify};
    #[pymodule_export]
    use crate::circuit::Circuit;
    #[pymodule_export]
    use crate::formula::{Ltl, ltl};
    #[pymodule_export]
    use crate::hyper::{HyperLtl, hyper};
    #[pymodule_export]
    use crate::operations::{
        classify, complement, convert, convert_pair, difference, draw_counterexample, draw_run_dag,
        explain, intersection, projection, reduce, trace, trace_system, translate, union,
    };
    #[pymodule_export]
    use crate::questions::{accepts, check, empty, equivalent, universal};
    #[pymodule_export]
    use crate::reading::read;
    #[pymodule_export]
    use crate::requirements::Requirements;
    #[pymodule_export]
    use crate::specification::Specification;
    #[pymodule_export]
    use crate::word::Word;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::exit::register_hook(module.py())
    }
}
