//! The properties that an SMV model or an AIGER circuit has in its own file.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::sync::Arc;

use inclusion::{OwnedLanguage, Properties};

use crate::boundary::{borrowed, owned, required};
use crate::failure::{Failure, c_string, guarded, reported};
use crate::language::InclusionLanguage;
use crate::options::{InclusionOptions, resolved};
use crate::outcome::{InclusionOutcome, Subject};
use crate::requirements::InclusionReport;

/// The specifications of an SMV model, or the bad states and justice properties of AIGER, in the file's order.
pub struct InclusionProperties {
    properties: Arc<Properties>,
    names: Vec<CString>,
}

/// The properties of what `inclusion_read` or `inclusion_parse` has read. It is an error if there are none.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_properties_new(
    language: Option<&InclusionLanguage>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionProperties>> {
    guarded(error, || {
        let OwnedLanguage::Circuit(circuit) = &required(language, "language")?.definition else {
            return Err(Failure::invalid(
                "only an SMV model or an AIGER circuit has properties of its own",
            ));
        };
        let properties = Arc::new(circuit.properties()?);
        let names = properties.iter().map(|property| c_string(property.name())).collect();
        Ok(InclusionProperties { properties, names })
    })
}

/// The name of a property, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_properties_name(
    properties: Option<&InclusionProperties>,
    index: usize,
) -> *const c_char {
    borrowed(properties.and_then(|properties| properties.names.get(index)))
}

/// Decides each property. "Included" means that it holds. The limits are for all of them.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_properties_check(
    properties: Option<&InclusionProperties>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionReport>> {
    guarded(error, || {
        let properties = &required(properties, "properties")?.properties;
        let outcomes = properties.check(&resolved(options))?.into_iter().enumerate();
        let outcomes = outcomes.map(|(index, outcome)| {
            InclusionOutcome::new(outcome, Subject::Property(Arc::clone(properties), index))
        });
        Ok(InclusionReport(outcomes.collect()))
    })
}

/// The counterexample to a property of AIGER, in AIGER's format for witnesses.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_outcome_witness(
    outcome: Option<&InclusionOutcome>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> *mut c_char {
    owned(reported(error, || {
        let InclusionOutcome { outcome, subject, .. } = required(outcome, "outcome")?;
        let (Subject::Property(properties, index), Some(word)) =
            (subject, outcome.counterexample())
        else {
            return Err(Failure::invalid(
                "the outcome has no counterexample to a property of AIGER",
            ));
        };
        Ok(properties.witness(*index, word, &resolved(options))?)
    }))
}

/// Frees properties. The outcomes of their checks stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_properties_free(properties: Option<Box<InclusionProperties>>) {
    drop(properties);
}
