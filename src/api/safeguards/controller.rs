//! Checks what TLSF demands of a controller beyond its words: the controller accepts every
//! input, and under Moore semantics it fixes each step's outputs before it sees that step's inputs.

use rustc_hash::FxHashSet;

use super::questions::{alone, counterexample};
use crate::automaton::label::{Atom, Bdd, Guards};
use crate::automaton::{Automaton, Word};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Allow, Error, quoted};
use crate::base::store::Id;
use crate::circuit::Circuit;
use crate::decide::Verdict;
use crate::decide::options::Options;
use crate::formula::{Ltl, TlsfOrigin};
use crate::language::{Aligned, Language, Pair};
use crate::transform::analysis::emptiness::Liveness;
use crate::transform::{existential, projection};

/// How a controller falls short, with the evidence in words.
enum Defect {
    RefusesInput(String),
    NotMoore(String),
}

/// The left side's atoms, by their role in the specification.
struct Signals {
    inputs: Vec<Atom>,
    outputs: Vec<Atom>,
    /// All but the inputs.
    controlled: Vec<Atom>,
}

#[derive(Clone, Copy)]
struct Demands {
    accepts_inputs: bool,
    is_moore: bool,
}

pub(super) fn refusal(
    Pair { left, right, .. }: &Pair,
    origin: &TlsfOrigin,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Error>> {
    let own = left.language.alphabet().identity();
    let among = |atoms: &[Atom], is_wanted: bool| {
        let atoms = FxHashSet::from_iter(atoms);
        own.iter().copied().filter(|&own| atoms.contains(&left.atoms[own]) == is_wanted).collect()
    };
    let (inputs, outputs) = right.atoms.split_at(origin.inputs);
    let signals = Signals {
        inputs: among(inputs, true),
        outputs: among(outputs, true),
        controlled: among(inputs, false),
    };
    let demands = Demands {
        accepts_inputs: !options.allows(Allow::DeadEnds),
        is_moore: origin.requires_moore,
    };
    let defect = match left.language {
        Language::Automaton(automaton) => {
            of_automaton(automaton, &signals, demands, options, meter)?
        }
        Language::Circuit(circuit) => of_circuit(circuit, &signals, demands, options, meter)?,
        Language::Formula(_) | Language::Projection(_) => None,
    };
    let controller = left.language.file().unwrap_or("A");
    let specification = right.language.file().unwrap_or("B");
    Ok(defect.map(|defect| match defect {
        Defect::RefusesInput(evidence) => {
            Error::invalid(format!("a controller must accept every input, but {controller} {evidence}"))
                .refusal(Allow::DeadEnds)
        }
        Defect::NotMoore(evidence) => {
            Error::invalid(format!("{specification} asks for a Moore machine, but in {controller} {evidence}"))
                .hint("for a Mealy machine, write `SEMANTICS: Mealy`, or `TARGET: Mealy` with `--convert-to-target`")
        }
    }))
}

fn of_automaton(
    automaton: &Automaton,
    signals: &Signals,
    demands: Demands,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Defect>> {
    let plain = existential(automaton, meter)?;
    let liveness = Liveness::of(&plain, meter)?;
    if automaton.initial.is_empty()
        || automaton.is_alternating()
        || !liveness.accepts_every_run(meter)?
    {
        // Such an automaton describes a set of behaviours and not a machine, so only its words are checked.
        return if demands.accepts_inputs {
            refused_word(&plain, signals, options, meter)
        } else {
            Ok(None)
        };
    }
    let atoms = automaton.alphabet.identity();
    let mut guards =
        Guards::for_labels(automaton.alphabet.kind, &[automaton.labelling(&atoms)], meter)?;
    let labels = guards.import(automaton.labelling(&atoms), meter)?;
    let mut judged = FxHashSet::default();
    for state in liveness.reachable_states() {
        let mut edges =
            Vec::from_iter(automaton.edges[state].iter().map(|edge| labels[edge.label]));
        let readable = guards.diagram.any(&mut edges, meter)?;
        if !judged.insert(readable) {
            continue;
        }
        let name = quoted(&automaton.name_or_number(state));
        let refused = !guards.hiding(readable, &signals.controlled, meter)?;
        if refused != Bdd::FALSE && demands.accepts_inputs {
            let letter = guards.sample(refused);
            let names = &automaton.alphabet.names;
            let literal = |&atom: &Atom| {
                format!("{}{}", if letter.holds(atom) { "" } else { "!" }, names[atom])
            };
            let input = Vec::from_iter(signals.inputs.iter().map(literal)).join(" & ");
            return Ok(Some(Defect::RefusesInput(format!(
                "has no move in state {name} on `{input}`"
            ))));
        }
        // The outputs that some accepted input rules out.
        let ruled_out = guards.diagram.and(!readable, !refused, meter)?;
        if demands.is_moore && guards.hiding(ruled_out, &signals.inputs, meter)? == Bdd::TRUE {
            return Ok(Some(Defect::NotMoore(format!(
                "the outputs of state {name} depend on its inputs"
            ))));
        }
    }
    Ok(None)
}

/// A sequence of inputs for which the automaton accepts no outputs.
fn refused_word(
    automaton: &Automaton,
    signals: &Signals,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Defect>> {
    let accepted = projection(automaton, &signals.controlled, meter)?;
    let everything = Automaton::unconstrained();
    let sides = [&everything, &accepted].map(|side| alone(side.into()));
    Ok(match counterexample(&automaton.alphabet, sides, options, meter)?.verdict {
        Verdict::NotIncluded(word) => Some(Defect::RefusesInput(format!(
            "has no run on `{}`",
            word.restricted_to(&signals.inputs)
        ))),
        _ => None,
    })
}

fn of_circuit(
    circuit: &Circuit,
    signals: &Signals,
    demands: Demands,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Defect>> {
    if demands.accepts_inputs && !circuit.is_unrestricted() {
        let demand = Ltl::invariants_and_fairness(1, circuit.fairness.len());
        if let Some(word) = violation(&circuit.restrictions_as_outputs(), &demand, options, meter)?
        {
            let inputs = word.restricted_to(&circuit.alphabet.identity()[..circuit.inputs().len()]);
            return Ok(Some(Defect::RefusesInput(format!(
                "has constraints or fairness that rule out `{inputs}`"
            ))));
        }
    }
    let outputs = Vec::from_iter(
        signals.outputs.iter().copied().filter(|atom| atom.index() >= circuit.inputs().len()),
    );
    let Some(monitor) = demands.is_moore.then(|| circuit.input_dependence(&outputs)).flatten()
    else {
        return Ok(None);
    };
    let Some(word) =
        violation(&monitor, &Ltl::invariants_and_fairness(outputs.len(), 0), options, meter)?
    else {
        return Ok(None);
    };
    let differs = |&index: &usize| {
        word.letters.iter().any(|letter| !letter.holds(Atom::new(monitor.inputs().len() + index)))
    };
    let index = (0..outputs.len()).find(differs).unwrap_or(0);
    let output = quoted(&circuit.alphabet.names[outputs[index]]);
    Ok(Some(Defect::NotMoore(format!("the output {output} depends on an input of the same step"))))
}

/// A word of the circuit that violates `formula`, whose propositions are the circuit's outputs in order.
fn violation(
    circuit: &Circuit,
    formula: &Ltl,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Word>> {
    let outputs = circuit.alphabet.identity().split_off(circuit.inputs().len());
    let sides = [alone(circuit.into()), Aligned { language: formula.into(), atoms: outputs }];
    Ok(match counterexample(&circuit.alphabet, sides, options, meter)?.verdict {
        Verdict::NotIncluded(word) => Some(word),
        _ => None,
    })
}
