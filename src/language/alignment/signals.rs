//! Matches the signals of hardware, and checks that a circuit has the interface of the TLSF
//! specification or circuit that it is compared with.

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::Naming;
use crate::automaton::label::{Valuation, bus_key};
use crate::base::error::{Allow, Error, quoted_list};
use crate::base::store::Id;
use crate::circuit::Circuit;
use crate::formula::Ltl;
use crate::language::{Conventions, Hiding, Language, LanguageCow};

const HIDING_HINT: &str = "if they are internal, name them with `--hide`";
const POSITION_HINT: &str =
    "if they differ only in name and are in the same order, use `--match-aps position`";

/// Adjusts the visible signals of a circuit. When matching by name, it exposes the latches that a
/// formula or an automaton names. When matching by position, it drops its unread inputs if it has
/// more inputs than the other side.
pub(super) fn visible(
    sides: [LanguageCow<'_>; 2],
    conventions: Conventions,
) -> [LanguageCow<'_>; 2] {
    let adapt = |circuit: &Circuit, other: Language| match input_count(other) {
        Some(count) if conventions.is_by_position() && count < circuit.inputs().len() => {
            circuit.without_unread_inputs()
        }
        None if !conventions.is_by_position() => circuit.exposing_latches(&other.alphabet().names),
        _ => None,
    };
    let [left, right] = sides;
    let left = left.with_circuit(|circuit| adapt(circuit, right.get()));
    let right = right.with_circuit(|circuit| adapt(circuit, left.get()));
    [left, right]
}

/// `None` unless the language has inputs and outputs.
fn input_count(language: Language) -> Option<usize> {
    let of_tlsf = || Some(language.as_formula()?.tlsf.as_ref()?.inputs);
    language.as_circuit().map(|circuit| circuit.inputs().len()).or_else(of_tlsf)
}

/// Unifies the spellings of bus bits, and checks the interface of a circuit.
pub(super) fn match_signals(
    naming: &mut Naming,
    sides: [Language; 2],
    files: [&str; 2],
    is_by_position: bool,
    hiding: &Hiding,
) -> Result<(), Error> {
    if !is_by_position && sides.iter().any(|side| side.has_buses()) {
        // A formula keeps its spelling, since messages quote it.
        let keeper = usize::from(sides[1].as_formula().is_some());
        respell_bus_bits(&mut naming.names, keeper);
    }
    for (own, other) in [(0, 1), (1, 0)] {
        let Some(circuit) = sides[own].as_circuit() else { continue };
        let files = [files[own], files[other]];
        match sides[other] {
            Language::Formula(formula) if formula.is_tlsf() => {
                let names = (!is_by_position).then_some(&naming.names[own][..]);
                return admit_controller(circuit, names, formula, files, hiding);
            }
            Language::Circuit(second) => {
                let refusal = different_signals([circuit, second], &naming.names, files, hiding);
                naming.guessed = naming.guessed.take().or(refusal);
                break;
            }
            _ => {}
        }
    }
    Ok(())
}

/// Renames the other side's bus bits to the spelling of the side `keeper`, as from `r_0` to `r[0]`.
/// Names that already match are left alone.
fn respell_bus_bits(names: &mut [Vec<String>; 2], keeper: usize) {
    if !names.iter().flatten().any(|name| name.ends_with(']')) {
        return;
    }
    let kept = FxHashSet::from_iter(&names[keeper]);
    let own = FxHashSet::from_iter(&names[1 - keeper]);
    let unmatched = names[keeper].iter().filter(|name| !own.contains(name));
    let spellings = FxHashMap::from_iter(unmatched.map(|name| (bus_key(name), name)));
    let respelt = |name: &String| match spellings.get(&bus_key(name)) {
        Some(&spelling) if !kept.contains(name) => spelling.clone(),
        _ => name.clone(),
    };
    names[1 - keeper] = names[1 - keeper].iter().map(respelt).collect();
}

/// The refusal for two circuits that cannot be compared: one lacks a visible output or read input of the
/// other, one has justice properties, or neither has anything to compare.
fn different_signals(
    circuits: [&Circuit; 2],
    names: &[Vec<String>; 2],
    files: [&str; 2],
    hiding: &Hiding,
) -> Option<Error> {
    let mut differences = Vec::new();
    for (own, other) in [(0, 1), (1, 0)].into_iter().filter(|_| names[0] != names[1]) {
        let matters = circuits[own].read_inputs().into_iter().chain(std::iter::repeat(true));
        let signals = names[own]
            .iter()
            .zip(matters)
            .filter(|&(name, matters)| matters && !hiding.hides(name));
        let exclusive = lacking(signals.map(|(name, _)| name), &names[other]);
        differences.extend(exclusive.map(|names| format!("only {} has {names}", files[own])));
    }
    let error = if !differences.is_empty() {
        let message = format!("the two sides have different signals: {}", differences.join("; "));
        match circuits[0].outputs.len() == circuits[1].outputs.len() && hiding.is_empty() {
            true => Error::invalid(message).hint(format!("{HIDING_HINT}; {POSITION_HINT}")),
            false => Error::invalid(message).hint(HIDING_HINT),
        }
    } else if let Some(side) = circuits.iter().position(|circuit| circuit.has_justice) {
        let file = files[side];
        Error::invalid(format!("{file} has justice properties, which would not be compared"))
            .hint("they stand for the `s_eventually` assertions of a design; remove those, or make their conditions outputs")
    } else if circuits
        .iter()
        .all(|own| own.outputs().iter().all(|name| hiding.hides(name)) && own.is_unrestricted())
    {
        Error::invalid("neither circuit has an output, so there is nothing to compare")
    } else {
        return None;
    };
    Some(error.refusal(Allow::FreePropositions))
}

/// Fails unless the circuit has the inputs and outputs of the specification. They are compared by
/// `names` if those are given, and otherwise by their counts. The circuit may lack signals that the
/// specification never uses, and may have extra bad states and unread inputs.
fn admit_controller(
    circuit: &Circuit,
    names: Option<&[String]>,
    specification: &Ltl,
    [circuit_file, specification_file]: [&str; 2],
    hiding: &Hiding,
) -> Result<(), Error> {
    let inputs = input_count(specification.into()).unwrap_or(0);
    let own: [&[String]; 2] =
        names.unwrap_or(&circuit.alphabet.names).split_at(circuit.inputs().len()).into();
    let wanted: [&[String]; 2] = specification.propositions().split_at(inputs).into();
    let proper_outputs = own[1].len() - circuit.bad_count;
    let has_same_counts = own[0].len() == wanted[0].len()
        && [own[1].len(), proper_outputs].contains(&wanted[1].len());
    let mut differences = Vec::new();
    if names.is_some() {
        let used = Valuation::from_iter(specification.occurring());
        let used =
            used.atoms().split_at(used.atoms().partition_point(|atom| atom.index() < inputs));
        let matters = [circuit.read_inputs(), vec![true; proper_outputs]];
        for (side, kind, used) in [(0, "input", used.0), (1, "output", used.1)] {
            let used = used.iter().map(|&atom| &specification.propositions()[atom.index()]);
            let missing = lacking(used.filter(|name| !hiding.hides(name)), own[side]);
            differences.extend(missing.map(|names| format!("it lacks the {kind} {names}")));
            let present = own[side]
                .iter()
                .zip(&matters[side])
                .filter(|&(name, &matters)| matters && !hiding.hides(name));
            let extra = lacking(present.map(|(name, _)| name), wanted[side]);
            differences.extend(extra.map(|names| format!("it has the extra {kind} {names}")));
        }
    } else if !has_same_counts {
        let count = |side: usize, kind| {
            format!("it has {} {kind}s for {}", own[side].len(), wanted[side].len())
        };
        differences = vec![count(0, "input"), count(1, "output")];
    }
    let is_swapped = |side: usize| {
        own[side].len() == wanted[1 - side].len()
            && (names.is_none() || lacking(own[side], wanted[1 - side]).is_none())
    };
    if differences.is_empty() {
        return Ok(());
    } else if is_swapped(0) && is_swapped(1) {
        let message = format!(
            "{circuit_file} has the inputs and outputs of {specification_file} swapped, as a counter-strategy does"
        );
        return Err(Error::invalid(message).hint(format!(
            "check it against the negation: inclusion {circuit_file} -f \"!($(inclusion convert --to ltl {specification_file}))\""
        )));
    }
    let error = Error::invalid(format!(
        "{circuit_file} does not have the signals of {specification_file}: {}",
        differences.join("; ")
    ));
    Err(if has_same_counts { error.hint(POSITION_HINT) } else { error })
}

/// The names that are not among `others`, as a quoted list, or `None` if there are none.
fn lacking<'a>(names: impl IntoIterator<Item = &'a String>, others: &[String]) -> Option<String> {
    let others = FxHashSet::from_iter(others);
    quoted_list(names.into_iter().filter(|name| !others.contains(name)))
}
