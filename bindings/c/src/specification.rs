//! Prepared specifications.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use inclusion::Specification;

use crate::boundary::required;
use crate::failure::{Failure, guarded};
use crate::language::{Definition, InclusionLanguage};
use crate::model::InclusionModel;
use crate::options::{InclusionOptions, budget, resolved};
use crate::outcome::{InclusionOutcome, Subject};
use crate::system::InclusionSystem;
use crate::unfolder::Unfolder;

/// A right-hand side that is analysed once, for many checks.
#[derive(Clone)]
pub struct InclusionSpecification {
    prepared: Specification,
    definition: Definition,
}

impl InclusionSpecification {
    fn check_model(
        &self,
        model: &InclusionModel,
        limits: Option<&InclusionOptions>,
    ) -> Result<InclusionOutcome, Failure> {
        let mut prepared = self.prepared.clone();
        prepared.set_budget(budget(limits));
        let result = prepared.check_system(&Unfolder::new(model)?)?;
        Ok(InclusionOutcome::of_system(&result, self.definition.clone()))
    }
}

/// Prepares a copy of `b`. The limits of `options` apply to this call, and the rest to each later check. If a
/// limit comes first, the work is left to the checks.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_new(
    b: Option<&InclusionLanguage>,
    options: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionSpecification>> {
    guarded(error, || {
        let definition = required(b, "b")?.definition.clone();
        Ok(InclusionSpecification {
            prepared: Specification::of(definition.language(), &resolved(options))?,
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

/// Decides whether every word of `a` is a word of the specification. Of `limits`, only the limits and the
/// cancellation count.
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
            prepared.check_language(a.language())?,
            Subject::Two(a.clone(), definition.clone()),
        ))
    })
}

/// The same for a system that is unfolded on demand.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_check_model(
    specification: Option<&InclusionSpecification>,
    model: Option<&InclusionModel>,
    limits: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || {
        required(specification, "specification")?.check_model(required(model, "model")?, limits)
    })
}

/// The same for one that is described by a struct.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_specification_check_system(
    specification: Option<&InclusionSpecification>,
    system: Option<&InclusionSystem>,
    limits: Option<&InclusionOptions>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionOutcome>> {
    guarded(error, || {
        let specification = required(specification, "specification")?;
        // SAFETY: the header demands that the system's pointers are as its fields say.
        specification.check_model(&unsafe { required(system, "system")?.model() }?, limits)
    })
}

/// Frees a specification.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_specification_free(specification: Option<Box<InclusionSpecification>>) {
    drop(specification);
}
