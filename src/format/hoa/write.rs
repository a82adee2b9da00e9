//! Writes HOA.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use crate::automaton::{Acceptance, Automaton, Destination, MarkSetId, Term};
use crate::format::cursor::in_quotes;
use crate::format::expression::write_expression;
use crate::label::{Atom, Formula, Formulas, Gate, Node};
use crate::store::Id;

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
    let term = |atom| {
        let term = Term::of(atom);
        let (name, sign) =
            (if term.is_fin() { "Fin" } else { "Inf" }, if term.set().absent { "!" } else { "" });
        format!("{name}({sign}{})", term.set().mark.index())
    };
    expression(&acceptance.formulas, acceptance.root, &term, &FxHashMap::default())
        .unwrap_or_default()
}

/// Writes the propositions and aliases, and returns the text of each label.
fn labels_over_propositions(
    out: &mut impl Write,
    automaton: &Automaton,
) -> Result<Vec<String>, fmt::Error> {
    let Automaton { alphabet, formulas, labels, .. } = automaton;
    write!(out, "AP: {}", alphabet.len())?;
    alphabet.names.iter().try_for_each(|name| write!(out, " {}", in_quotes(name)))?;
    writeln!(out)?;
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

/// Writes letter `i`, in the order of the names, as `i` in binary over `p0`, `p1` and so on.
fn labels_over_letters(
    out: &mut impl Write,
    automaton: &Automaton,
) -> Result<Vec<String>, fmt::Error> {
    let names = &automaton.alphabet.names;
    let mut sorted: Vec<&String> = names.iter().collect();
    sorted.sort_unstable();
    let bits = names.len().next_power_of_two().ilog2().max(1);
    write!(out, "AP: {bits}")?;
    (0..bits).try_for_each(|bit| write!(out, " \"p{bit}\""))?;
    write!(out, "\nletters:")?;
    sorted.iter().try_for_each(|name| write!(out, " {}", in_quotes(name)))?;
    writeln!(out)?;
    let cube = |atom: Atom| {
        let code = sorted.partition_point(|&name| *name < names[atom]);
        let literal = |bit| format!("{}{bit}", if code >> bit & 1 == 0 { "!" } else { "" });
        (0..bits).map(literal).collect::<Vec<_>>().join(" & ")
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

fn write(out: &mut impl Write, automaton: &Automaton) -> fmt::Result {
    writeln!(out, "HOA: v1")?;
    automaton.name.iter().try_for_each(|name| writeln!(out, "name: {}", in_quotes(name)))?;
    writeln!(out, "States: {}", automaton.state_count())?;
    for start in &automaton.initial {
        write!(out, "Start:")?;
        destination(out, automaton, start)?;
        writeln!(out)?;
    }
    let labels = match automaton.has_named_letters() {
        true => labels_over_letters(out, automaton)?,
        false => labels_over_propositions(out, automaton)?,
    };
    let condition =
        format!("{} {}", automaton.acceptance.sets, condition_text(&automaton.acceptance));
    if condition == "1 Inf(0)" {
        writeln!(out, "acc-name: Buchi")?;
    }
    let on_states = automaton.has_state_marks();
    let placement = if on_states { "state-acc" } else { "trans-acc" };
    let branching = if automaton.is_alternating() { " univ-branch" } else { "" };
    writeln!(
        out,
        "Acceptance: {condition}\nproperties: trans-labels explicit-labels {placement}{branching}\n--BODY--"
    )?;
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

impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(f, self)
    }
}
