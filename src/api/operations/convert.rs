//! Writes automata as HOA, as `.ba` or as a picture.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::fmt;

use rustc_hash::FxHashMap;

use super::difference::automaton_of;
use crate::automaton::label::{
    Alphabet, AlphabetKind, Bdd, Guards, Legend, Letter, Valuation, VariableMap,
};
use crate::automaton::{Automaton, Edge, Nba, StateId, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, ErrorKind, Warning, is_unprintable, quoted};
use crate::base::graph::Marks;
use crate::base::limit::Limit;
use crate::base::store::{Interner, ids};
use crate::base::tuning::{ClassLimits, Tuning};
use crate::decide::options::Options;
use crate::decide::prepare::{Encoder, Encoding};
use crate::format::{ba, dot, hoa};
use crate::language::{AlignedAutomaton, Alignment, Language, Side};
use crate::transform::{BuchiSets, StateBased, export, guarded};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// HOA. Named letters are numbered in the order of their names, in binary over `p0`, `p1`, ...
    Hoa,
    /// `.ba`. Each valuation of the propositions becomes a letter. A valuation that encodes a named letter gets
    /// that name.
    Ba,
    /// A picture for Graphviz.
    Dot,
}

/// Writes `a` as an automaton in `format`. The text has the same language.
pub fn convert<'a>(
    a: impl Into<Language<'a>>,
    format: Format,
    options: &Options,
) -> Result<String, Error> {
    let options = &options.started();
    let a = &*automaton_of(a.into(), options)?;
    let meter = &mut options.meter();
    converted(a, format, meter).map_err(|error| error.in_file(a.file.as_deref()))
}

fn converted(a: &Automaton, format: Format, meter: &mut Meter) -> Result<String, Error> {
    match format {
        Format::Hoa => {
            let mut text = String::new();
            hoa::write(&mut text, a).map_err(|_| Limit::LabelText)?;
            Ok(text)
        }
        Format::Dot => Ok(dot::write(&*a.decoded(meter)?, None, None)?),
        Format::Ba => {
            let a = a.decoded(meter)?;
            check_letters(&a.alphabet)?;
            Ok(single_ba(&a, meter)?)
        }
    }
}

impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        hoa::write(f, self)
    }
}

impl Automaton {
    /// Warnings about the text that [`convert`] writes in `format`, such as a letter that other tools
    /// would misread.
    pub fn warnings_for(&self, format: Format) -> Vec<Warning> {
        let mut warnings = match (format, &self.alphabet.legend) {
            (Format::Ba, _) if self.has_named_letters() => {
                ba::portability_warnings(self.alphabet())
            }
            (Format::Ba, Legend::Codes(codes)) => ba::portability_warnings(&codes.letters),
            _ => Vec::new(),
        };
        for warning in &mut warnings {
            warning.set_file(self.file.as_deref());
        }
        warnings
    }
}

/// Writes both sides as automata in `format` over one alphabet, so that inclusion between them is preserved. In
/// `.ba`, one letter stands for all the valuations that neither automaton tells apart.
pub fn convert_pair<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    format: Format,
    options: &Options,
) -> Result<[String; 2], Error> {
    let options = &options.started();
    let sides = [a.into(), b.into()];
    let mut projecting = options.clone();
    projecting.hiding.note_matches(sides[0].alphabet());
    projecting.hiding.note_matches(sides[1].alphabet());
    let a = &*automaton_of(sides[0], &projecting)?;
    let b = &*automaton_of(sides[1], &projecting)?;
    let options = &options.without_hiding();
    let meter = &mut options.meter();
    let are_coded = a.alphabet.codes().is_some() && b.alphabet.codes().is_some();
    let [a, b] = if are_coded && format == Format::Ba {
        [a.decoded(meter)?, b.decoded(meter)?]
    } else {
        [a, b].map(Cow::Borrowed)
    };
    let alignment = Alignment::new((&*a).into(), (&*b).into(), options.conventions)?;
    alignment.admit_names(&[Side::Left], options.conventions.allowed)?;
    let pair = alignment.automata()?;
    let sides = [&pair.left, &pair.right];
    if format != Format::Ba {
        let [left, right] = sides.map(|side| convert(&side.over(pair.alphabet), format, options));
        return Ok([left?, right?]);
    }
    check_letters(pair.alphabet)?;
    let limits = ClassLimits {
        spare: Limit::Letters.maximum(),
        growth: 1,
        edges: Limit::ConvertedEdges.maximum(),
    };
    let mut encoder = Encoder::new(&sides, pair.alphabet.kind, Some(limits), meter)?;
    let Encoding::Classes(classes) = encoder.encoding.clone() else {
        return Err(Limit::Letters.into());
    };
    let letters: Vec<Valuation> = ids(classes.len()).map(|letter| classes.sample(letter)).collect();
    let [left, right] = [0, 1].map(|side| {
        to_ba(encoder.encode(side, BuchiSets::One, meter)?, pair.alphabet, &letters, meter)
    });
    Ok([left?, right?])
}

/// A Büchi automaton with the words of `a` that is written with its marks on states, as some tools require.
pub fn state_based<'a>(a: impl Into<Language<'a>>, options: &Options) -> Result<Automaton, Error> {
    let options = &options.started();
    let a = &*automaton_of(a.into(), options)?;
    let meter = &mut options.meter();
    let atoms = &a.alphabet.identity();
    let guards = &mut Guards::for_labels(a.alphabet.kind, &[a.labelling(atoms)], meter)?;
    let trimmed = guarded(a, atoms, BuchiSets::One, guards, meter)?.trimmed(meter)?;
    let StateBased { mut nba, accepting, .. } = StateBased::new(&trimmed, meter)?;
    for state in nba.states() {
        for edge in nba.edges.row_mut(state) {
            edge.marks = Marks::ACCEPTING.when(accepting[state]);
        }
    }
    Ok(export(&nba.trimmed(meter)?.nba, a.alphabet.clone(), guards, meter)?)
}

/// Writes one automaton as `.ba`, with a letter for each valuation.
fn single_ba(automaton: &Automaton, meter: &mut Meter) -> Metered<String> {
    let alphabet = &automaton.alphabet;
    if automaton.has_named_letters() {
        let side = AlignedAutomaton::alone(automaton);
        // Each named letter must become a class, however the call is tuned.
        let limits = Tuning::default().class_limits();
        let mut encoder = Encoder::new(&[&side], alphabet.kind, limits, meter)?;
        let letters: Vec<Valuation> =
            side.atoms.iter().map(|&atom| [atom].into_iter().collect()).collect();
        return to_ba(encoder.encode(0, BuchiSets::One, meter)?, alphabet, &letters, meter);
    }
    let mut guards = Guards::new(alphabet.kind);
    let nba = guarded(automaton, &alphabet.identity(), BuchiSets::One, &mut guards, meter)?
        .trimmed(meter)?;
    let mut letters = Interner::<Letter, Valuation>::default();
    let mut guard_letters = FxHashMap::<Bdd, Vec<Letter>>::default();
    let mut added_edges = 0;
    for edge in nba.edges.items() {
        if let Entry::Vacant(entry) = guard_letters.entry(edge.letter) {
            let all = guards.letters(edge.letter, alphabet.len(), meter)?;
            entry.insert(all.into_iter().map(|letter| letters.intern(letter)).collect());
        }
        added_edges += guard_letters[&edge.letter].len() - 1;
        Limit::ConvertedEdges.admit(added_edges)?;
    }
    // Valuations that no edge reads are letters too. If they are too many to write, one represents them all.
    if 2usize.saturating_pow(alphabet.len() as u32) <= Limit::Letters.maximum() {
        for letter in guards.letters(Bdd::TRUE, alphabet.len(), meter)? {
            letters.intern(letter);
        }
    } else {
        let used = (guard_letters.keys())
            .try_fold(Bdd::FALSE, |used, &guard| guards.diagram.or(used, guard, meter))?;
        if used != Bdd::TRUE {
            letters.intern(guards.sample(!used));
        }
    }
    let nba = nba.over(|guard| guard_letters[&guard].iter().copied(), meter)?;
    to_ba(nba, alphabet, letters.keys(), meter)
}

/// Writes `nba` with one initial state and with marks on states, as `.ba` requires.
fn to_ba(
    nba: Trimmed,
    alphabet: &Alphabet,
    letters: &[Valuation],
    meter: &mut Meter,
) -> Metered<String> {
    let mut nba: Nba = nba.nba;
    if nba.initial.len() > 1 {
        let edges = nba.initial.iter().flat_map(|&state| &nba.edges[state]);
        let edges: Vec<_> = edges.map(|&edge| Edge { marks: Marks::NONE, ..edge }).collect();
        let start: StateId = nba.edges.push_row(edges);
        nba.initial = vec![start];
    }
    let StateBased { nba, accepting, .. } = StateBased::new(&nba, meter)?;
    let mut names = letter_names(alphabet, letters);
    // Even the empty language is written with an edge, which needs a letter.
    if names.is_empty() {
        let first = alphabet.names.first().filter(|_| alphabet.kind == AlphabetKind::NamedLetters);
        names.push(first.map_or("1".into(), String::clone));
    }
    Ok(ba::write(&nba, &accepting, &names))
}

/// Rejects letters that a `.ba` file cannot hold, since the format has no escapes.
fn check_letters(alphabet: &Alphabet) -> Result<(), Error> {
    let mut letters = alphabet.names.iter().filter(|_| alphabet.kind == AlphabetKind::NamedLetters);
    if let Some(name) = letters.find(|name| name.contains(is_unprintable)) {
        let message = format!("a .ba file cannot hold the letter {}", quoted(name));
        return Err(Error::new(ErrorKind::Unsupported, message).hint("HOA can: use `--to hoa`"));
    }
    ba::check_names(alphabet)
}

/// Names each valuation as in `a&!b`. The propositions are sorted, so that separately converted files agree.
fn letter_names(alphabet: &Alphabet, letters: &[Valuation]) -> Vec<String> {
    if alphabet.kind == AlphabetKind::NamedLetters {
        return letters.iter().map(|letter| alphabet.names[letter.atoms()[0]].clone()).collect();
    }
    // Pecan's own names mean nothing outside their file.
    let tracks = alphabet.variables().map(VariableMap::tracks_by_proposition).unwrap_or_default();
    let meaning = |name: &String| escaped(tracks.get(name.as_str()).map_or(name, |own| &own[0]));
    let mut atoms = Vec::from_iter(alphabet.names.iter().map(meaning).zip(alphabet.identity()));
    atoms.sort();
    let name = |letter: &Valuation| {
        let sign = |atom| if letter.holds(atom) { "" } else { "!" };
        let literals = atoms.iter().map(|(name, atom)| format!("{}{name}", sign(*atom)));
        if atoms.is_empty() { "1".to_owned() } else { Vec::from_iter(literals).join("&") }
    };
    letters.iter().map(name).collect()
}

/// Escapes each byte that could be syntax in a `.ba` file, as in `$3E`.
fn escaped(name: &str) -> String {
    let text = |byte: u8| match byte.is_ascii_alphanumeric() || b"_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("${byte:02X}"),
    };
    if name.is_empty() { "$".to_owned() } else { name.bytes().map(text).collect() }
}
