//! Automata that a program builds.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use inclusion::{Builder, OwnedLanguage, Target};

use crate::boundary::{self, required};
use crate::failure::{Failure, guarded};
use crate::language::InclusionLanguage;

/// An automaton under construction. Its states are the numbers that you use. If a call fails,
/// `inclusion_builder_finish` reports the first error.
pub struct InclusionBuilder {
    builder: Result<Builder, Failure>,
    has_named_letters: bool,
}

impl InclusionBuilder {
    fn take(&mut self) -> Result<Builder, Failure> {
        std::mem::replace(&mut self.builder, Err(Failure::invalid("the builder is finished")))
    }

    fn attempt(
        builder: Option<&mut Self>,
        change: impl FnOnce(Builder) -> Result<Builder, Failure>,
    ) {
        if let Some(this) = builder {
            this.builder = this.take().and_then(change);
        }
    }
}

/// Starts a Büchi automaton over `count` propositions, or named letters. Its one acceptance set is number 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_builder_new(
    names: *const *const c_char,
    count: usize,
    has_named_letters: bool,
) -> Box<InclusionBuilder> {
    let start = if has_named_letters { Builder::over_letters } else { Builder::new };
    // SAFETY: the header requires `count` strings.
    let builder = unsafe { boundary::names(names, count) }.map(start);
    Box::new(InclusionBuilder { builder, has_named_letters })
}

/// Sets the acceptance condition, over `sets` sets, written as in HOA: `Fin(0) | Inf(1)`, or `t` for every run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_builder_set_acceptance(
    builder: Option<&mut InclusionBuilder>,
    sets: usize,
    condition: *const c_char,
) {
    // SAFETY: the header requires a NUL-terminated string.
    let condition = unsafe { boundary::text(condition, "condition") };
    InclusionBuilder::attempt(builder, |builder| Ok(builder.acceptance(sets, condition?)));
}

/// Adds an initial state.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_builder_add_initial(
    builder: Option<&mut InclusionBuilder>,
    state: usize,
) {
    InclusionBuilder::attempt(builder, |builder| Ok(builder.initial(state)));
}

/// Lets a run start from all of `count` states at once, which makes the automaton alternating.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_builder_add_universal_initial(
    builder: Option<&mut InclusionBuilder>,
    states: *const usize,
    count: usize,
) {
    // SAFETY: the header requires `count` states.
    let states = unsafe { boundary::slice(states, count, "states") };
    InclusionBuilder::attempt(builder, |builder| Ok(builder.initial_all(states?)));
}

/// Names a state, for traces and for `inclusion_language_text`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_builder_set_state_name(
    builder: Option<&mut InclusionBuilder>,
    state: usize,
    name: *const c_char,
) {
    // SAFETY: the header requires a NUL-terminated string.
    let name = unsafe { boundary::text(name, "name") };
    InclusionBuilder::attempt(builder, |builder| Ok(builder.state_name(state, name?)));
}

/// Adds an edge that is in `set_count` acceptance sets. `label` is a Boolean formula such as `a & !b`, or the name
/// of a letter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_builder_add_edge(
    builder: Option<&mut InclusionBuilder>,
    source: usize,
    label: *const c_char,
    target: usize,
    sets: *const usize,
    set_count: usize,
) {
    // SAFETY: the header requires the same of the two functions, and there is one target.
    unsafe {
        inclusion_builder_add_universal_edge(builder, source, label, &target, 1, sets, set_count)
    }
}

/// As `inclusion_builder_add_edge`, for an edge after which a run continues from all of `target_count` states at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inclusion_builder_add_universal_edge(
    builder: Option<&mut InclusionBuilder>,
    source: usize,
    label: *const c_char,
    targets: *const usize,
    target_count: usize,
    sets: *const usize,
    set_count: usize,
) {
    let has_named_letters = builder.as_ref().is_some_and(|builder| builder.has_named_letters);
    let add = if has_named_letters { Builder::letter_edge } else { Builder::labelled_edge };
    InclusionBuilder::attempt(builder, |builder| {
        // SAFETY: the header requires a NUL-terminated string, and arrays of the given lengths.
        let (label, targets, sets) = unsafe {
            (
                boundary::text(label, "label")?,
                boundary::slice(targets, target_count, "targets")?,
                boundary::slice(sets, set_count, "sets")?,
            )
        };
        Ok(add(builder, source, label, Target::from_iter(targets.iter().copied()), sets))
    });
}

/// Returns the automaton. The builder can then only be freed.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_builder_finish(
    builder: Option<&mut InclusionBuilder>,
    error: Option<&mut MaybeUninit<*mut c_char>>,
) -> Option<Box<InclusionLanguage>> {
    guarded(error, || {
        let automaton = required(builder, "builder")?.take()?.build()?;
        Ok(InclusionLanguage::new(OwnedLanguage::Automaton(automaton.into())))
    })
}

/// Frees a builder.
#[unsafe(no_mangle)]
pub extern "C" fn inclusion_builder_free(builder: Option<Box<InclusionBuilder>>) {
    drop(builder);
}
