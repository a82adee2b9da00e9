//! Writes HOA.

use std::fmt;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::legend;
use super::parser::ESCAPES;
use crate::automaton::label::{Alphabet, Atom, Formula, Formulas, LetterCodes, Node};
use crate::automaton::{Acceptance, Automaton, Destination, EdgeSet, MarkSetId, Term};
use crate::base::store::Id;
use crate::format::boolean::infix_text;
use crate::format::cursor::{in_quotes, needs_escape};
use crate::format::dstar::PairCondition::{Rabin, Streett};

/// A gate that is shared, or is nested deeper than this, becomes an alias. That bounds the length and depth of a label.
const MAX_INLINE_DEPTH: usize = 100;

/// The first words of the `acc-name:` values that the specification defines, and the two constants.
const SPECIFIED_NAMES: [&str; 12] = [
    "all",
    "none",
    "Buchi",
    "co-Buchi",
    "generalized-Buchi",
    "generalized-co-Buchi",
    "Rabin",
    "Streett",
    "generalized-Rabin",
    "parity",
    "t",
    "f",
];

pub(crate) fn write(out: &mut impl Write, automaton: &Automaton) -> fmt::Result {
    writeln!(out, "HOA: v1")?;
    if needs_escapes(automaton) {
        writeln!(out, "{}: {}", ESCAPES.0, ESCAPES.1)?;
    }
    if let Some(name) = &automaton.name {
        writeln!(out, "name: {}", in_quotes(name))?;
    }
    writeln!(out, "States: {}", automaton.state_count())?;
    for start in &automaton.initial {
        write!(out, "Start:")?;
        write_destination(out, automaton, start)?;
        writeln!(out)?;
    }
    let labels = write_alphabet(out, automaton)?;
    write_acceptance(out, automaton)?;
    let on_states = automaton.has_state_marks();
    let placement = if on_states { "state-acc" } else { "trans-acc" };
    let branching = if automaton.is_alternating() { " univ-branch" } else { "" };
    writeln!(out, "properties: trans-labels explicit-labels {placement}{branching}")?;
    writeln!(out, "{}--BODY--", automaton.headers.others)?;
    for state in automaton.edges.ids() {
        write!(out, "State: {}", state.index())?;
        if let Some(name) = automaton.given_name(state) {
            write!(out, " {}", in_quotes(&name))?;
        }
        let state_marks = automaton.state_marks(state).filter(|_| on_states);
        end_with_marks(out, automaton, state_marks.unwrap_or(MarkSetId::UNMARKED))?;
        for edge in &automaton.edges[state] {
            write!(out, "[{}]", labels[edge.label])?;
            write_destination(out, automaton, &edge.destination)?;
            let marks = if on_states { MarkSetId::UNMARKED } else { edge.marks };
            end_with_marks(out, automaton, marks)?;
        }
    }
    writeln!(out, "--END--")
}

fn write_destination(out: &mut impl Write, automaton: &Automaton, to: &Destination) -> fmt::Result {
    for (index, state) in automaton.targets(to).iter().enumerate() {
        write!(out, "{}{}", if index == 0 { " " } else { "&" }, state.index())?;
    }
    Ok(())
}

fn end_with_marks(out: &mut impl Write, automaton: &Automaton, marks: MarkSetId) -> fmt::Result {
    for (index, mark) in automaton.mark_sets[marks].iter().enumerate() {
        write!(out, "{}{}", if index == 0 { " {" } else { " " }, mark.index())?;
    }
    out.write_str(if marks == MarkSetId::UNMARKED { "\n" } else { "}\n" })
}

/// Whether any string to be written has a character that must be escaped.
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
        for atom in controllable {
            write!(out, " {}", atom.index())?;
        }
        writeln!(out)?;
    }
    match &codes {
        Some(codes) => Ok(labels_over_letters(automaton, codes)),
        None => labels_over_propositions(out, automaton),
    }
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
    let mut uses = vec![0usize; formulas.gate_count()];
    let operands = gates.iter().flat_map(|&gate| formulas.operands(gate));
    for gate in operands.chain(labels).filter_map(gate_of) {
        uses[gate] += 1;
    }
    let number = |atom: Atom| atom.index().to_string();
    let mut aliases = FxHashMap::default();
    let mut depths = vec![0usize; formulas.gate_count()];
    for gate in gates.into_iter().filter(|&gate| !formulas.operands(gate).is_empty()) {
        let inner = formulas.operands(gate).iter().filter_map(gate_of);
        depths[gate] = 1 + inner.map(|inner| depths[inner]).max().unwrap_or(0);
        if uses[gate] > 1 || depths[gate] > MAX_INLINE_DEPTH {
            let name = format!("@g{}", aliases.len());
            let text = infix_text(formulas, Formula::gate(gate), &number, &aliases, usize::MAX);
            writeln!(out, "Alias: {name} {text}")?;
            aliases.insert(gate, name);
            depths[gate] = 0;
        }
    }
    let text = |&label| infix_text(formulas, label, &number, &aliases, usize::MAX);
    Ok(labels.iter().map(text).collect())
}

/// The text of each label, with each named letter as its code.
fn labels_over_letters(
    automaton: &Automaton,
    LetterCodes { letters, bits }: &LetterCodes,
) -> Vec<String> {
    let names = &automaton.alphabet.names;
    let cube = |atom: Atom| {
        let code = letters.partition_point(|name| *name < names[atom]);
        let literal = |bit| format!("{}{bit}", if code >> bit & 1 == 0 { "!" } else { "" });
        (0..*bits).map(literal).collect::<Vec<_>>().join(" & ")
    };
    let text =
        |&label| infix_text(&automaton.formulas, label, &cube, &FxHashMap::default(), usize::MAX);
    automaton.labels.iter().map(text).collect()
}

pub(crate) fn condition_text(acceptance: &Acceptance) -> String {
    condition_part_text(acceptance, acceptance.root)
}

pub(crate) fn condition_part_text(acceptance: &Acceptance, part: Formula) -> String {
    let term = |atom| {
        let term = Term::of(atom);
        let name = if term.is_fin() { "Fin" } else { "Inf" };
        let sign = if term.set().absent { "!" } else { "" };
        format!("{name}({sign}{})", term.set().mark.index())
    };
    infix_text(&acceptance.formulas, part, &term, &FxHashMap::default(), usize::MAX)
}

fn write_acceptance(out: &mut impl Write, automaton: &Automaton) -> fmt::Result {
    let sets = automaton.acceptance.sets;
    let condition = condition_text(&automaton.acceptance);
    let name = &automaton.headers.acceptance_name;
    let words: Vec<&str> = name.split_whitespace().collect();
    // By the specification, a name is correct only if `Acceptance:` is its canonical formula, term for term. A tool's
    // own name cannot be checked, and is kept.
    let keeps_name = match canonical(&words, sets) {
        Some(named) => condition_text(&named) == condition,
        None => words.first().is_some_and(|first| !SPECIFIED_NAMES.contains(first)),
    };
    if keeps_name {
        writeln!(out, "acc-name:{name}")?;
    } else if sets == 1 && condition == "Inf(0)" {
        writeln!(out, "acc-name: Buchi")?;
    }
    writeln!(out, "Acceptance: {sets} {condition}")
}

/// The condition that the words of an `acc-name:` stand for, if the specification defines one over `sets` sets.
fn canonical(words: &[&str], sets: usize) -> Option<Acceptance> {
    let (name, numbers) =
        words.split_at(words.iter().take_while(|word| word.parse::<usize>().is_err()).count());
    let numbers: Vec<usize> =
        numbers.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let fin = |set| Term::Fin(EdgeSet::marked(set)).formula();
    let inf = |set| Term::Inf(EdgeSet::marked(set)).formula();
    let mut formulas = Formulas::default();
    let root = match (name, &numbers[..]) {
        (["all"], []) if sets == 0 => Formula::TRUE,
        (["none"], []) if sets == 0 => Formula::FALSE,
        (["Buchi"], []) if sets == 1 => inf(0),
        (["co-Buchi"], []) if sets == 1 => fin(0),
        (["generalized-Buchi"], &[count]) if count == sets => {
            return Some(Acceptance::generalized_buchi(sets));
        }
        (["generalized-co-Buchi"], &[count]) if count == sets => {
            formulas.or(&Vec::from_iter((0..sets).map(fin)))
        }
        (["Rabin"], &[pairs]) if 2 * pairs == sets => {
            return Some(Rabin.acceptance(0..pairs, sets));
        }
        (["Streett"], &[pairs]) if 2 * pairs == sets => {
            return Some(Streett.acceptance(0..pairs, sets));
        }
        (["generalized-Rabin"], [pairs, counts @ ..])
            if *pairs == counts.len() && numbers.iter().sum::<usize>() == sets =>
        {
            // Each pair has one `Fin`, and the given number of `Inf`s.
            let mut pairs = Vec::new();
            let mut first = 0;
            for count in counts {
                let mut terms = vec![fin(first)];
                terms.extend((first + 1..=first + count).map(inf));
                pairs.push(formulas.and(&terms));
                first += 1 + count;
            }
            formulas.or(&pairs)
        }
        (&["parity", order @ ("min" | "max"), good @ ("even" | "odd")], &[count])
            if count == sets =>
        {
            let accepting_remainder = usize::from(good == "odd");
            // A run that visits no set has the maximum -1, and the minimum `sets`.
            let remainder_of_none = if order == "max" { 1 } else { sets % 2 };
            let mut root = Formula::constant(remainder_of_none == accepting_remainder);
            for index in 0..sets {
                let set = if order == "max" { index } else { sets - 1 - index };
                root = match set % 2 == accepting_remainder {
                    true => formulas.or(&[inf(set), root]),
                    false => formulas.and(&[fin(set), root]),
                };
            }
            root
        }
        _ => return None,
    };
    Some(Acceptance { sets, formulas, root })
}
