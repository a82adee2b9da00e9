//! Prepared specifications.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use inclusion::{AsLanguage, OwnedLanguage, Specification};

use crate::boundary::required;
use crate::failure::guarded;
use crate::language::InclusionLanguage;
use crate::model::InclusionModel;
use crate::options::{InclusionOptions, budget, resolved};
use crate::outcome::{InclusionOutcome, Subject};

/// A right-hand side that is analysed once, for many checks.
#[derive(Clone)]
pub struct InclusionSpecification {
    prepared: Specification,
    definition: OwnedLanguage,
}

/// Prepares a copy of `b`. The limits of `options` apply to this call, and the other options to each later
/// check. If a limit ends the preparation, the checks finish it.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_new(
    b: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionSpecification>> {
    guarded(error, || {
        let definition = required(b, "b")?.definition.clone();
        Ok(InclusionSpecification {
            prepared: Specification::new(definition.clone(), &resolved(options))?,
            definition,
        })
    })
}

/// A cheap copy with a cache of its own, for another thread.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_clone(
    specification: Option<&InclusionSpecification>,
) -> Option<Box<InclusionSpecification>> {
    specification.cloned().map(Box::new)
}

/// Decides whether every word of `a` is a word of the specification. Only the limits and the cancellation
/// of `limits` are used.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_check(
    specification: Option<&mut InclusionSpecification>,
    a: Option<&InclusionLanguage>,
    limits: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || {
        let InclusionSpecification { prepared, definition } =
            required(specification, "specification")?;
        let a = &required(a, "a")?.definition;
        prepared.set_budget(budget(limits));
        Ok(InclusionOutcome::new(
            prepared.check(a.language())?,
            Subject::Two(a.clone(), definition.clone()),
        ))
    })
}

/// As `inclusion_specification_check`, for a model that is explored on demand.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_check_model(
    specification: Option<&InclusionSpecification>,
    model: Option<&InclusionModel>,
    limits: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || {
        let InclusionSpecification { mut prepared, definition } =
            required(specification, "specification")?.clone();
        prepared.set_budget(budget(limits));
        let result = prepared.check_system(required(model, "model")?.validated()?)?;
        Ok(InclusionOutcome::of_system(&result, definition))
    })
}

/// Frees a specification.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_free(specification: Option<Box<InclusionSpecification>>) {
    drop(specification);
}
