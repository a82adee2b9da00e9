//! Lists of requirements, and an outcome for each.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use inclusion::{AsLanguage, OwnedLanguage, Reader, Requirements};

use crate::boundary::{self, borrowed, required};
use crate::failure::{c_string, guarded};
use crate::language::InclusionLanguage;
use crate::model::InclusionModel;
use crate::options::{InclusionOptions, resolved};
use crate::outcome::{InclusionOutcome, Subject};

/// A list of formulas with names.
pub struct InclusionRequirements {
    list: Requirements,
    names: Vec<CString>,
    formulas: Vec<InclusionLanguage>,
}

/// An outcome for each requirement of a list.
pub struct InclusionReport(Vec<InclusionOutcome>);

/// Parses `length` bytes with a formula on each line. A line may begin with a name and a colon.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_requirements_parse(
    text: *const c_char,
    length: usize,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionRequirements>> {
    guarded(error, || {
        // SAFETY: the header demands that `text` has `length` bytes.
        let list = Reader::new(unsafe { boundary::slice(text.cast::<u8>(), length, "text") }?)
            .requirements()?;
        let names = list.iter().map(|each| c_string(each.name())).collect();
        let formulas =
            list.iter().map(|each| OwnedLanguage::Formula(each.formula().clone().into()));
        Ok(InclusionRequirements {
            names,
            formulas: formulas.map(InclusionLanguage::new).collect(),
            list,
        })
    })
}

/// Their names, or else their numbers from 1, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_name(
    requirements: Option<&InclusionRequirements>,
    index: usize,
) -> *const c_char {
    borrowed(requirements.and_then(|requirements| requirements.names.get(index)))
}

/// Their formulas, likewise.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_formula(
    requirements: Option<&InclusionRequirements>,
    index: usize,
) -> Option<&InclusionLanguage> {
    requirements?.formulas.get(index)
}

/// Decides for each whether it is true of every word of `a`. The limits are for the whole list.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_check(
    requirements: Option<&InclusionRequirements>,
    a: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionReport>> {
    guarded(error, || {
        let (own, a) = (required(requirements, "requirements")?, &required(a, "a")?.definition);
        let outcomes =
            own.list.check(a.language(), &resolved(options))?.into_iter().zip(&own.formulas);
        let outcomes = outcomes.map(|(outcome, b)| {
            InclusionOutcome::new(outcome, Subject::Two(a.clone(), b.definition.clone()))
        });
        Ok(InclusionReport(outcomes.collect()))
    })
}

/// The same for a model, which is asked for the steps of each state once.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_check_model(
    requirements: Option<&InclusionRequirements>,
    model: Option<&InclusionModel>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionReport>> {
    guarded(error, || {
        let own = required(requirements, "requirements")?;
        let model = required(model, "model")?.validated()?;
        let results =
            own.list.check_system(model, &resolved(options))?.into_iter().zip(&own.formulas);
        let outcomes =
            results.map(|(result, b)| InclusionOutcome::of_system(&result, b.definition.clone()));
        Ok(InclusionReport(outcomes.collect()))
    })
}

/// Frees a list.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_free(requirements: Option<Box<InclusionRequirements>>) {
    drop(requirements);
}

/// The outcomes, by the requirement's `index`; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_report_outcome(
    report: Option<&InclusionReport>,
    index: usize,
) -> Option<&InclusionOutcome> {
    report?.0.get(index)
}

/// Frees a report, and with it its outcomes.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_report_free(report: Option<Box<InclusionReport>>) {
    drop(report);
}
