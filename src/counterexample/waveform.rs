//! A trace as a value change dump (IEEE 1364, section 18), which waveform viewers read.

use std::fmt::Write;

use super::Trace;
use super::signals::{Signal, SignalKind, signals};
use crate::automaton::Word;
use crate::automaton::label::{Alphabet, Encoding};
use crate::automaton::word_values::Shown;

/// The name of the signal that marks the cycle.
const CYCLE: &str = "in_cycle";
/// The characters of an identifier code are the printable ones of ASCII.
const CODE_CHARACTERS: std::ops::RangeInclusive<u8> = b'!'..=b'~';

/// One variable of the dump, with its value at each step.
struct Wave<'a> {
    scope: &'a str,
    name: String,
    /// `None` for text.
    encoding: Option<Encoding>,
    values: Vec<String>,
}

impl Trace {
    /// The trace as a VCD file, with one unit of time for each step. The signal `in_cycle` is 1 during the steps that repeat
    /// for ever. A value of an enumeration or a named letter is text, as GTKWave and Surfer read it.
    pub fn to_vcd(&self) -> String {
        let latches = self.latch_word();
        let scopes = [("signals", &self.word)]
            .into_iter()
            .chain(latches.iter().map(|word| ("latches", word)));
        dump(scopes, self.steps().len(), (!self.is_finite).then(|| self.cycle_start()))
    }
}

/// The first `count` letters of some words, each in a scope with this name.
pub(super) fn dump<'a>(
    scopes: impl Iterator<Item = (&'a str, &'a Word)>,
    count: usize,
    cycle_start: Option<usize>,
) -> String {
    let mut waves = Vec::from_iter(cycle_start.map(|start| Wave {
        scope: "counterexample",
        name: CYCLE.to_owned(),
        encoding: Some(Encoding::of_range(0, 1)),
        values: (0..count).map(|position| u8::from(position >= start).to_string()).collect(),
    }));
    for (scope, word) in scopes {
        if word.has_named_letters() {
            let letter = |position| word.letter(word.letters.at(position)).to_string();
            let values = (0..count).map(letter).collect();
            waves.push(Wave { scope, name: "letter".to_owned(), encoding: None, values });
            continue;
        }
        for signal in signals(&word.alphabet, true) {
            let values = (0..count)
                .map(|position| signal.value(word.letters.at(position), &word.alphabet))
                .collect();
            waves.push(Wave {
                scope,
                name: token(&signal.name),
                encoding: encoding(&signal, &word.alphabet),
                values,
            });
        }
    }
    let mut text = "$version inclusion $end\n$timescale 1ns $end\n".to_owned();
    let mut number = 0;
    for scope in waves.chunk_by(|a, b| a.scope == b.scope) {
        _ = writeln!(text, "$scope module {} $end", token(scope[0].scope));
        for Wave { name, encoding, .. } in scope {
            let (kind, width) = match encoding {
                Some(encoding @ Encoding::Binary { is_signed: true, .. }) => {
                    ("integer", encoding.width())
                }
                Some(encoding) => ("wire", encoding.width()),
                None => ("string", 1),
            };
            _ = writeln!(text, "$var {kind} {width} {} {name} $end", code(number));
            number += 1;
        }
        text += "$upscope $end\n";
    }
    text += "$enddefinitions $end\n";
    for position in 0..count {
        _ = writeln!(text, "#{position}");
        for (number, Wave { encoding, values, .. }) in waves.iter().enumerate() {
            if position == 0 || values[position] != values[position - 1] {
                _ = writeln!(
                    text,
                    "{}{}",
                    change(&values[position], encoding.as_ref()),
                    code(number)
                );
            }
        }
    }
    text + &format!("#{count}\n")
}

/// The encoding of a signal whose values are all numbers.
fn encoding(signal: &Signal, alphabet: &Alphabet) -> Option<Encoding> {
    if signal.kind != SignalKind::Variable {
        return Some(Encoding::Binary { width: signal.atoms.len(), is_signed: false });
    }
    let number = |&atom| {
        if let Shown::Value(_, value) = alphabet.shown(atom) {
            value.parse::<i128>().ok()
        } else {
            None
        }
    };
    let numbers = signal.atoms.iter().map(number).collect::<Option<Vec<_>>>()?;
    Some(Encoding::of_range(*numbers.iter().min()?, *numbers.iter().max()?))
}

/// What stands before a variable's code where it takes this value.
fn change(value: &str, encoding: Option<&Encoding>) -> String {
    let digit = |&is_set: &bool| if is_set { '1' } else { '0' };
    match encoding.and_then(|encoding| encoding.bits(value)).as_deref() {
        Some([bit]) => digit(bit).to_string(),
        Some(bits) => format!("b{} ", String::from_iter(bits.iter().rev().map(digit))),
        None => format!("s{} ", token(value)),
    }
}

/// A name as one token of the format, which cannot be taken for a keyword.
fn token(name: &str) -> String {
    let plain = name.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
    if plain.is_empty() || plain.starts_with('$') { format!("_{plain}") } else { plain }
}

fn code(number: usize) -> String {
    let radix = CODE_CHARACTERS.len();
    let quotients =
        std::iter::successors(Some(number), |&rest| (rest >= radix).then(|| rest / radix));
    quotients.map(|rest| char::from(CODE_CHARACTERS.start() + (rest % radix) as u8)).collect()
}
