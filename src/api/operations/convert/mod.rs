//! Automata as text, in each format that can be written.

mod letters;

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::fmt;

use rustc_hash::FxHashMap;

use self::letters::{check_letters, letter_names, letter_warnings};
use crate::automaton::label::{Alphabet, AlphabetKind, Bdd, Guards, Letter, Valuation};
use crate::automaton::{Automaton, Edge, Nba, StateId, Trimmed};
use crate::base::allow::Allow;
use crate::base::budget::{Meter, Metered};
use crate::base::error::{Error, Warning};
use crate::base::graph::Marks;
use crate::base::limit::Limit;
use crate::base::store::{Interner, ids};
use crate::decide::options::{ClassLimits, Options};
use crate::decide::prepare::{Encoder, Encoding};
use crate::format::{ba, dot, hoa};
use crate::language::{AlignedAutomaton, Alignment, Relation};
use crate::transform::{BuchiSets, StateBased, guarded};

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// HOA. Named letters are numbered in the order of their names, in binary over `p0`, `p1`, ...
    Hoa,
    /// `.ba`. Each valuation of the propositions becomes a letter, or the one that it numbers.
    Ba,
    /// A picture for Graphviz.
    Dot,
}

/// The automaton in `format`, with the same language.
pub fn convert(a: &Automaton, format: Format, options: &Options) -> Result<String, Error> {
    let meter = &mut Meter::new(&options.budget);
    converted(a, format, meter).map_err(|error| error.in_file(a.file.as_deref()))
}

fn converted(a: &Automaton, format: Format, meter: &mut Meter) -> Result<String, Error> {
    match format {
        Format::Hoa => {
            let mut text = String::new();
            hoa::write(&mut text, a, &[]).map_err(|_| Limit::LabelText)?;
            Ok(text)
        }
        Format::Dot => Ok(dot::write(&*a.decoded(meter)?, None, None)?),
        Format::Ba => {
            let a = a.decoded(meter)?;
            check_letters(&a.alphabet)?;
            Ok(letter_by_letter(&a, meter)?)
        }
    }
}

impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        hoa::write(f, self, &[])
    }
}

impl Automaton {
    /// What is doubtful about this automaton as [`convert`] writes it in `format`, such as a letter
    /// that other tools would misread.
    pub fn warnings_for(&self, format: Format) -> Vec<Warning> {
        let mut warnings = match format {
            Format::Ba => letter_warnings(&self.alphabet),
            Format::Hoa | Format::Dot => Vec::new(),
        };
        warnings.iter_mut().for_each(|warning| warning.set_file(self.file.as_deref()));
        warnings
    }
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
    let are_coded = a.alphabet.codes().is_some() && b.alphabet.codes().is_some();
    let [a, b] = match are_coded && format == Format::Ba {
        true => [a.decoded(meter)?, b.decoded(meter)?],
        false => [a, b].map(Cow::Borrowed),
    };
    let alignment = Alignment::new((&*a).into(), (&*b).into(), options.conventions)?;
    if !options.allows(Allow::FreePropositions) {
        alignment.mismatch(Relation::Included).map_or(Ok(()), Err)?;
    }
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

fn letter_by_letter(automaton: &Automaton, meter: &mut Meter) -> Metered<String> {
    let alphabet = &automaton.alphabet;
    if automaton.has_named_letters() {
        let side = AlignedAutomaton::alone(automaton);
        let mut encoder =
            Encoder::new(&[&side], alphabet.kind, Some(ClassLimits::GENEROUS), meter)?;
        let letters: Vec<Valuation> =
            side.atoms.iter().map(|&atom| [atom].into_iter().collect()).collect();
        return to_ba(encoder.encode(0, BuchiSets::One, meter)?, alphabet, &letters, meter);
    }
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
    // The other valuations are letters too. If they are too many to write, one stands for them all.
    if 2usize.saturating_pow(alphabet.len() as u32) <= Limit::Letters.maximum() {
        let all = guards.letters(Bdd::TRUE, alphabet.len(), meter)?;
        all.into_iter().for_each(|letter| _ = letters.intern(letter));
    } else {
        let used = (of_guard.keys())
            .try_fold(Bdd::FALSE, |used, &guard| guards.diagram.or(used, guard, meter))?;
        if used != Bdd::TRUE {
            letters.intern(guards.sample(!used));
        }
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
