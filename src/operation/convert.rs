//! Automata as text, in each format that can be written.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::automaton::{Automaton, Edge, Nba, StateId, Trimmed, Word, membership};
use crate::budget::{Meter, Metered};
use crate::error::Error;
use crate::format::{ba, dot};
use crate::graph::Marks;
use crate::label::{Alphabet, AlphabetKind, Atom, Bdd, Guards, Letter, Valuation};
use crate::limit::Limit;
use crate::options::{ClassLimits, Options};
use crate::prepare::{Alignment, Encoder, Encoding, Placed};
use crate::store::{Interner, ids};
use crate::transform::{BuchiSets, StateBased, existential, guarded};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// HOA. Named letters are numbered in the order of their names, in binary over `p0`, `p1`, ...
    Hoa,
    /// `.ba`. Each valuation of the propositions becomes a letter.
    Ba,
    /// A picture for Graphviz.
    Dot,
}

/// The automaton in `format`, with the same language.
pub fn convert(a: &Automaton, format: Format, options: &Options) -> Result<String, Error> {
    let meter = &mut Meter::new(&options.budget);
    let text = match format {
        Format::Hoa => Ok(a.to_string()),
        Format::Dot => dot::write(a, None, None).map_err(Error::from),
        Format::Ba => ba::check_names(&a.alphabet).and_then(|()| Ok(letter_by_letter(a, meter)?)),
    };
    text.map_err(|error| error.in_file(a.file.as_deref()))
}

/// Both automata in `format` and over one alphabet, so that inclusion between them is kept. In
/// `.ba`, one letter stands for all the valuations that neither automaton tells apart.
pub fn convert_pair(
    a: &Automaton,
    b: &Automaton,
    format: Format,
    options: &Options,
) -> Result<[String; 2], Error> {
    let meter = &mut Meter::new(&options.budget);
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    let sides = [&pair.left, &pair.right];
    if format != Format::Ba {
        let [left, right] = sides.map(|side| convert(&over(side, &pair.alphabet), format, options));
        return Ok([left?, right?]);
    }
    ba::check_names(&pair.alphabet)?;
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
        to_ba(encoder.encode(side, BuchiSets::One, meter)?, &pair.alphabet, &letters, meter)
    });
    Ok([left?, right?])
}

/// A Graphviz picture of whichever of `a` and `b` accepts `word`, with an accepting run marked.
/// Give it the automata, the options and the counterexample of a check.
pub fn draw_counterexample(
    a: &Automaton,
    b: &Automaton,
    word: &Word,
    options: &Options,
) -> Result<String, Error> {
    let meter = &mut Meter::new(&options.budget);
    let alignment = Alignment::new(a, b, options.matching)?;
    let pair = alignment.pair();
    for side in [&pair.left, &pair.right] {
        let placed = over(side, &pair.alphabet);
        let automaton = existential(&placed, meter)?;
        if let Some(run) = membership::accepting_run(
            &automaton,
            &word.atoms_of(&automaton)?,
            &word.letters,
            meter,
        )? {
            let text = word.to_string();
            let shown = if text.len() > 120 { "the counterexample" } else { &text };
            return Ok(dot::write(
                &automaton,
                Some(&run),
                Some(format!("run on {shown}\nprefix in blue, cycle in red")),
            )?);
        }
    }
    Err(Error::invalid("neither automaton accepts the word"))
}

fn over(side: &Placed, alphabet: &Alphabet) -> Automaton {
    let mut automaton = side.automaton.clone();
    automaton.formulas.rename(&mut automaton.labels, &side.atoms);
    automaton.alphabet = alphabet.clone();
    automaton
}

fn letter_by_letter(automaton: &Automaton, meter: &mut Meter) -> Metered<String> {
    let alphabet = &automaton.alphabet;
    let mut guards = Guards::new(alphabet.kind);
    let nba = guarded(automaton, &alphabet.identity(), BuchiSets::One, &mut guards, meter)?
        .trimmed(meter)?;
    let (mut letters, mut of_guard) =
        (Interner::<Letter, Valuation>::default(), FxHashMap::<Bdd, Vec<Letter>>::default());
    let mut edges = 0;
    for edge in nba.edges.items() {
        if let Entry::Vacant(entry) = of_guard.entry(edge.letter) {
            let all = guards.letters(edge.letter, alphabet.len(), meter)?;
            entry.insert(all.into_iter().map(|letter| letters.intern(letter)).collect());
        }
        edges += of_guard[&edge.letter].len() - 1;
        Limit::ConvertedEdges.admit(edges)?;
    }
    to_ba(
        nba.over(|guard| of_guard[&guard].iter().copied(), meter)?,
        alphabet,
        letters.keys(),
        meter,
    )
}

fn to_ba(
    nba: Trimmed,
    alphabet: &Alphabet,
    letters: &[Valuation],
    meter: &mut Meter,
) -> Metered<String> {
    let mut nba: Nba = nba.nba;
    if nba.initial.len() > 1 {
        let first_steps = nba
            .initial
            .iter()
            .flat_map(|&state| &nba.edges[state])
            .map(|&edge| Edge { marks: Marks::NONE, ..edge });
        let start: StateId = nba.edges.push_row(first_steps.collect::<Vec<_>>());
        nba.initial = vec![start];
    }
    let StateBased { nba, accepting, .. } = StateBased::new(&nba, meter)?;
    let mut names = letter_names(alphabet, letters);
    names.extend(names.is_empty().then(|| {
        alphabet
            .names
            .first()
            .filter(|_| alphabet.kind == AlphabetKind::NamedLetters)
            .map_or("1".into(), String::clone)
    }));
    Ok(ba::write(&nba, &accepting, &names))
}

/// A valuation is named as in `a&!b`, with the propositions sorted. If their names could not stand
/// in a `.ba` file, it is their values in the same order, as in `10`.
fn letter_names(alphabet: &Alphabet, letters: &[Valuation]) -> Vec<String> {
    let mut atoms = alphabet.identity();
    atoms.sort_by_key(|&atom| &alphabet.names[atom]);
    let are_plain = alphabet.names.iter().all(|name| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    });
    let name = |letter: &Valuation| match alphabet.kind {
        AlphabetKind::NamedLetters => alphabet.names[letter.atoms()[0]].clone(),
        AlphabetKind::Propositions if atoms.is_empty() => "1".to_owned(),
        AlphabetKind::Propositions if are_plain => {
            let literal = |&atom: &Atom| {
                format!("{}{}", if letter.holds(atom) { "" } else { "!" }, alphabet.names[atom])
            };
            atoms.iter().map(literal).collect::<Vec<_>>().join("&")
        }
        AlphabetKind::Propositions => {
            atoms.iter().map(|&atom| if letter.holds(atom) { '1' } else { '0' }).collect()
        }
    };
    letters.iter().map(name).collect()
}
