//! Decides which variables of a model are outputs of its circuit, and what their latches hold.

use crate::automaton::label::EncodedVariable;
use crate::model::expressions::{ExpressionId, Operation, Time, VariableId};
use crate::model::{Constraint, Model, Step};

/// The expressions that determine a variable.
#[derive(Clone, Copy)]
pub(super) enum Definition {
    Always(ExpressionId),
    Stepwise { first: ExpressionId, later: ExpressionId },
}

/// What the latches of a variable hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    /// It has no latches.
    Nothing,
    /// Its value at the previous step.
    Previous,
    /// Its value at the present step, which this expression gave a step earlier. The variables that the expression reads
    /// then need no latches for it, so a model's free inputs are no part of the circuit's state.
    Present(ExpressionId),
}

/// The definition of each variable whose assignments give one value. Its initial value must be a constant: the initial and
/// the next values of several variables could otherwise form a cycle of gates.
pub(super) fn definitions(model: &Model) -> Vec<Option<Definition>> {
    let mut assigned = vec![[None; 3]; model.variables().len()];
    for constraint in &model.constraints {
        if let Some((variable, value)) =
            constraint.assignment.filter(|&(_, value)| !model.expressions()[value].is_set)
        {
            assigned[variable][constraint.step as usize] = Some(value);
        }
    }
    let definition =
        |values: [Option<ExpressionId>; 3]| match [Step::First, Step::Later, Step::Every]
            .map(|step| values[step as usize])
        {
            [_, _, Some(value)] => Some(Definition::Always(value)),
            [Some(first), Some(later), _] if model.expressions()[first].constant.is_some() => {
                Some(Definition::Stepwise { first, later })
            }
            _ => None,
        };
    assigned.into_iter().map(definition).collect()
}

/// The storage of each variable. It is [`Storage::Present`] only if that is allowed and saves latches: otherwise the methods
/// are faster with latches that just copy signals.
pub(super) fn storages(
    model: &Model,
    encodings: &[EncodedVariable],
    may_look_ahead: bool,
) -> Vec<Storage> {
    let latch_count = |storages: &Vec<Storage>| {
        let stored =
            storages.iter().zip(encodings).filter(|(storage, _)| **storage != Storage::Nothing);
        stored.map(|(_, variable)| variable.encoding.width()).sum::<usize>()
    };
    std::cmp::min_by_key(
        needed_storages(model, false),
        needed_storages(model, may_look_ahead),
        latch_count,
    )
}

/// Without `looks_ahead`, no storage is [`Storage::Present`]. That of a variable whose previous value is needed never is, so no
/// variable has two sets of latches.
fn needed_storages(model: &Model, looks_ahead: bool) -> Vec<Storage> {
    let expressions = model.expressions();
    let mut storages = vec![Storage::Nothing; model.variables().len()];
    let mut needed =
        Vec::from_iter(model.observations.iter().map(|observation| observation.condition));
    for constraint in &model.constraints {
        match next_value(constraint) {
            Some((variable, value))
                if looks_ahead && !expressions[value].is_set && !expressions[value].reads_now =>
            {
                storages[variable] = Storage::Present(value)
            }
            _ => needed.push(constraint.condition),
        }
    }
    let mut is_seen = vec![false; expressions.len()];
    while let Some(next) = needed.pop() {
        if std::mem::replace(&mut is_seen[next], true) {
            continue;
        }
        needed.extend(&expressions[next].operands);
        if let Operation::Variable(variable, Time::Before) = expressions[next].operation
            && let Storage::Present(value) =
                std::mem::replace(&mut storages[variable], Storage::Previous)
        {
            needed.push(value);
        }
    }
    storages
}

/// If the constraint is an assignment of a next value, the variable and that value.
pub(super) fn next_value(constraint: &Constraint) -> Option<(VariableId, ExpressionId)> {
    constraint.assignment.filter(|_| constraint.step == Step::Later)
}
