//! Lists of requirements, and an outcome for each requirement.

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

/// An outcome for each requirement of a list, or for each property.
pub struct InclusionReport(pub(crate) Vec<InclusionOutcome>);

/// Parses `length` bytes with a formula on each line. A line may begin with a name and a colon.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_requirements_parse(
    text: *const c_char,
    length: usize,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionRequirements>> {
    guarded(error, || {
        // SAFETY: the header requires that `text` has `length` bytes.
        let list = Reader::new(unsafe { boundary::slice(text.cast::<u8>(), length, "text") }?)
            .requirements()?;
        let names = list.iter().map(|requirement| c_string(requirement.name())).collect();
        let formulas = list
            .iter()
            .map(|requirement| OwnedLanguage::Formula(requirement.formula().clone().into()));
        Ok(InclusionRequirements {
            names,
            formulas: formulas.map(InclusionLanguage::new).collect(),
            list,
        })
    })
}

/// The name of a requirement, or else its number from 1, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_name(
    requirements: Option<&InclusionRequirements>,
    index: usize,
) -> *const c_char {
    borrowed(requirements.and_then(|requirements| requirements.names.get(index)))
}

/// The formula of a requirement, by `index` from 0; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_formula(
    requirements: Option<&InclusionRequirements>,
    index: usize,
) -> Option<&InclusionLanguage> {
    requirements?.formulas.get(index)
}

/// Decides for each requirement whether it is true of every word of `a`. The limits are for the whole list.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_check(
    requirements: Option<&InclusionRequirements>,
    a: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionReport>> {
    guarded(error, || {
        let requirements = required(requirements, "requirements")?;
        let a = &required(a, "a")?.definition;
        let outcomes = requirements
            .list
            .check(a.language(), &resolved(options))?
            .into_iter()
            .zip(&requirements.formulas);
        let outcomes = outcomes.map(|(outcome, b)| {
            InclusionOutcome::new(outcome, Subject::Two(a.clone(), b.definition.clone()))
        });
        Ok(InclusionReport(outcomes.collect()))
    })
}

/// As `inclusion_requirements_check`, for a model. The model is asked for the steps of each state once.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_requirements_check_model(
    requirements: Option<&InclusionRequirements>,
    model: Option<&InclusionModel>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionReport>> {
    guarded(error, || {
        let requirements = required(requirements, "requirements")?;
        let model = required(model, "model")?.validated()?;
        let results = requirements
            .list
            .check_system(model, &resolved(options))?
            .into_iter()
            .zip(&requirements.formulas);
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

/// The outcome for a requirement or a property, by `index` from 0; NULL after the last.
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
