//! Writes HOA.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::acceptance_name::{Canonical, canonical};
use super::legend;
use super::parser::ESCAPES;
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, Gate, LetterCodes, Node};
use crate::automaton::{Acceptance, Automaton, Destination, MarkSetId, Term};
use crate::base::store::Id;
use crate::format::cursor::{in_quotes, needs_escape};
use crate::format::expression::write_expression;

/// Shared and deeply nested gates become aliases, which bounds the text's length and depth.
const DEEPEST_INLINE: usize = 100;

fn expression(
    formulas: &Formulas,
    root: Formula,
    atom: &dyn Fn(Atom) -> String,
    aliases: &FxHashMap<Gate, String>,
) -> Result<String, fmt::Error> {
    let mut text = String::new();
    write_expression(&mut text, formulas, root, atom, aliases, usize::MAX)
        .map_err(|_| fmt::Error)?;
    Ok(text)
}

pub(crate) fn condition_text(acceptance: &Acceptance) -> String {
    condition_part_text(acceptance, acceptance.root)
}

pub(crate) fn condition_part_text(acceptance: &Acceptance, part: Formula) -> String {
    let term = |atom| {
        let term = Term::of(atom);
        let (name, sign) =
            (if term.is_fin() { "Fin" } else { "Inf" }, if term.set().absent { "!" } else { "" });
        format!("{name}({sign}{})", term.set().mark.index())
    };
    expression(&acceptance.formulas, part, &term, &FxHashMap::default()).unwrap_or_default()
}

/// Writes the aliases, and returns the text of each label.
fn labels_over_propositions(
    out: &mut impl Write,
    automaton: &Automaton,
) -> Result<Vec<String>, fmt::Error> {
    let Automaton { formulas, labels, .. } = automaton;
    let gate_of =
        |formula: &Formula| if let Node::And(gate) = formula.node() { Some(gate) } else { None };
    let gates = formulas.gates_under(labels);
    let (mut uses, mut depths) =
        (vec![0usize; formulas.gate_count()], vec![0usize; formulas.gate_count()]);
    let operands = gates.iter().flat_map(|&gate| formulas.operands(gate));
    operands.chain(labels).filter_map(gate_of).for_each(|gate| uses[gate] += 1);
    let number = |atom: Atom| atom.index().to_string();
    let mut aliases = FxHashMap::default();
    for gate in gates.into_iter().filter(|&gate| !formulas.operands(gate).is_empty()) {
        depths[gate] = 1 + formulas
            .operands(gate)
            .iter()
            .filter_map(gate_of)
            .map(|inner| depths[inner])
            .max()
            .unwrap_or(0);
        if uses[gate] > 1 || depths[gate] > DEEPEST_INLINE {
            let name = format!("@g{}", aliases.len());
            writeln!(
                out,
                "Alias: {name} {}",
                expression(formulas, Formula::gate(gate), &number, &aliases)?
            )?;
            aliases.insert(gate, name);
            depths[gate] = 0;
        }
    }
    labels.iter().map(|&label| expression(formulas, label, &number, &aliases)).collect()
}

/// The text of each label, with each named letter as its code.
fn labels_over_letters(
    automaton: &Automaton,
    LetterCodes { letters, bits }: &LetterCodes,
) -> Result<Vec<String>, fmt::Error> {
    let names = &automaton.alphabet.names;
    let cube = |atom: Atom| {
        let code = letters.partition_point(|name| *name < names[atom]);
        let literal = |bit| format!("{}{bit}", if code >> bit & 1 == 0 { "!" } else { "" });
        (0..*bits).map(literal).collect::<Vec<_>>().join(" & ")
    };
    automaton
        .labels
        .iter()
        .map(|&label| expression(&automaton.formulas, label, &cube, &FxHashMap::default()))
        .collect()
}

fn destination(
    out: &mut impl Write,
    automaton: &Automaton,
    destination: &Destination,
) -> fmt::Result {
    let mut states = automaton.targets(destination).iter().enumerate();
    states.try_for_each(|(at, state)| {
        write!(out, "{}{}", if at == 0 { " " } else { "&" }, state.index())
    })
}

fn end_with_marks(out: &mut impl Write, automaton: &Automaton, marks: MarkSetId) -> fmt::Result {
    for (at, mark) in automaton.mark_sets[marks].iter().enumerate() {
        write!(out, "{}{}", if at == 0 { " {" } else { " " }, mark.index())?;
    }
    out.write_str(if marks == MarkSetId::UNMARKED { "\n" } else { "}\n" })
}

/// Whether a string of the file has a character that must be escaped.
fn needs_escapes(automaton: &Automaton) -> bool {
    let Automaton { name, alphabet, headers, state_names, .. } = automaton;
    let mut names = name.iter().chain(&alphabet.names).chain(legend::strings(&alphabet.legend));
    headers.has_escapes
        || names.any(|name| name.contains(needs_escape))
        || String::from_utf8_lossy(state_names.texts.items()).contains(needs_escape)
}

/// Writes the propositions, what they stand for and the aliases. Returns the text of each label.
fn write_alphabet(out: &mut impl Write, automaton: &Automaton) -> Result<Vec<String>, fmt::Error> {
    let own = &automaton.alphabet;
    let codes = automaton.has_named_letters().then(|| LetterCodes::of(&own.names));
    let bits = codes.clone().map(Alphabet::bits);
    let alphabet = bits.as_ref().unwrap_or(own);
    write!(out, "AP: {}", alphabet.len())?;
    legend::write_names(out, &alphabet.names)?;
    writeln!(out)?;
    legend::write(out, &alphabet.legend)?;
    if let Some(controllable) = &automaton.headers.controllable {
        write!(out, "controllable-AP:")?;
        controllable.iter().try_for_each(|atom| write!(out, " {}", atom.index()))?;
        writeln!(out)?;
    }
    match &codes {
        Some(codes) => labels_over_letters(automaton, codes),
        None => labels_over_propositions(out, automaton),
    }
}

fn write_acceptance(out: &mut impl Write, automaton: &Automaton) -> fmt::Result {
    let (sets, condition) = (automaton.acceptance.sets, condition_text(&automaton.acceptance));
    let name = &automaton.headers.acceptance_name;
    let is_named_rightly = match canonical(name, sets) {
        Canonical::Condition(named) => condition_text(&named) == condition,
        Canonical::Misfit => false,
        Canonical::Unspecified => true,
    };
    if is_named_rightly {
        writeln!(out, "acc-name:{name}")?;
    } else if sets == 1 && condition == "Inf(0)" {
        writeln!(out, "acc-name: Buchi")?;
    }
    writeln!(out, "Acceptance: {sets} {condition}")
}

/// Writes the automaton, stating `properties` besides those of its layout.
pub(crate) fn write(
    out: &mut impl Write,
    automaton: &Automaton,
    properties: &[&str],
) -> fmt::Result {
    writeln!(out, "HOA: v1")?;
    if needs_escapes(automaton) {
        writeln!(out, "{}: {}", ESCAPES.0, ESCAPES.1)?;
    }
    automaton.name.iter().try_for_each(|name| writeln!(out, "name: {}", in_quotes(name)))?;
    writeln!(out, "States: {}", automaton.state_count())?;
    for start in &automaton.initial {
        write!(out, "Start:")?;
        destination(out, automaton, start)?;
        writeln!(out)?;
    }
    let labels = write_alphabet(out, automaton)?;
    write_acceptance(out, automaton)?;
    let on_states = automaton.has_state_marks();
    let placement = if on_states { "state-acc" } else { "trans-acc" };
    let branching = if automaton.is_alternating() { " univ-branch" } else { "" };
    writeln!(out, "properties: trans-labels explicit-labels {placement}{branching}")?;
    if !properties.is_empty() {
        writeln!(out, "properties: {}", properties.join(" "))?;
    }
    writeln!(out, "{}--BODY--", automaton.headers.others)?;
    for state in automaton.edges.ids() {
        write!(out, "State: {}", state.index())?;
        automaton
            .given_name(state)
            .iter()
            .try_for_each(|name| write!(out, " {}", in_quotes(name)))?;
        end_with_marks(
            out,
            automaton,
            automaton.state_marks(state).filter(|_| on_states).unwrap_or(MarkSetId::UNMARKED),
        )?;
        for edge in &automaton.edges[state] {
            write!(out, "[{}]", labels[edge.label])?;
            destination(out, automaton, &edge.destination)?;
            end_with_marks(
                out,
                automaton,
                if on_states { MarkSetId::UNMARKED } else { edge.marks },
            )?;
        }
    }
    writeln!(out, "--END--")
}
