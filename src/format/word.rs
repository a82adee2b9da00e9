//! Words in Spot's syntax: `a & !b; cycle{a & b; !a & b}`.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::boolean::read_boolean;
use super::cursor::Cursor;
use super::label::{ends_letter_name, name_text};
use crate::automaton::label::{
    Alphabet, AlphabetKind, Atom, AtomNames, Formula, Formulas, Legend, LetterCodes, Valuation,
    spelling,
};
use crate::automaton::{NameMatch, Synonyms, Word, WordLetter};
use crate::base::error::{Error, quoted};
use crate::base::graph::Lasso;
use crate::base::store::{Id, ids};
use crate::language::{Conventions, Language, LanguageCow};

impl fmt::Display for WordLetter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |atom: Atom| name_text(atom, self.alphabet);
        if self.alphabet.kind == AlphabetKind::NamedLetters {
            return self.valuation.atoms().iter().try_for_each(|&atom| f.write_str(&name(atom)));
        }
        if self.alphabet.names.is_empty() {
            return f.write_str("1");
        }
        ids(self.alphabet.len()).enumerate().try_for_each(|(at, atom)| {
            let (joint, sign) = (
                if at == 0 { "" } else { " & " },
                if self.valuation.holds(atom) { "" } else { "!" },
            );
            write!(f, "{joint}{sign}{}", name(atom))
        })
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.prefix_letters().try_for_each(|letter| write!(f, "{letter}; "))?;
        for (at, letter) in self.cycle_letters().enumerate() {
            write!(f, "{}{letter}", if at == 0 { "cycle{" } else { "; " })?;
        }
        f.write_str("}")
    }
}

impl Word {
    /// Reads a word for `automaton`. Each letter must give a value to every proposition that the
    /// automaton's labels use, and may give values to others. For a file with a `letters:` header,
    /// the word may name those letters instead. [`WordText`](crate::WordText) takes open words too.
    ///
    /// ```
    /// let automaton = inclusion::Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
    /// let word = inclusion::Word::parse("!a; cycle{a}", &automaton)?;
    /// assert_eq!(word.prefix_letters().len(), 1);
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn parse<'a>(text: &str, language: impl Into<Language<'a>>) -> Result<Self, Error> {
        let language = language.into();
        let word = read_word(text, language, false).and_then(|mut reading| {
            // Any refusal is left to the question in which the word is used.
            let beside = |conventions| language.beside_names(&reading.names, conventions);
            let interpreted =
                beside(Conventions::default()).or_else(|_| beside(Conventions::LITERAL))?;
            if !matches!(interpreted, LanguageCow::Borrowed(_)) {
                reading = read_word(text, interpreted.get(), false)?;
            }
            match reading.form {
                WordForm::Closed(word) => Ok(word),
                WordForm::Open(open) => open.closed(),
            }
        });
        word.map_err(|error| error.in_file(Some("word")))
    }
}

/// A word whose letters are formulas over its alphabet.
pub(crate) struct OpenWord {
    pub(crate) alphabet: Alphabet,
    pub(crate) formulas: Formulas,
    pub(crate) letters: Lasso<Formula>,
    /// Why it is not a [`Word`].
    first_gap: Option<Error>,
}

pub(crate) enum WordForm {
    Closed(Word),
    Open(OpenWord),
}

pub(crate) struct WordReading {
    pub(crate) form: WordForm,
    /// The propositions that the text names, in the order in which they first occur.
    pub(crate) names: Vec<String>,
    /// Whether those stand for the automaton's by their positions.
    pub(crate) is_by_position: bool,
}

pub(super) fn read_word(
    text: &str,
    language: Language,
    is_by_position: bool,
) -> Result<WordReading, Error> {
    let over_letters = |word| WordReading {
        form: WordForm::Closed(word),
        names: Vec::new(),
        is_by_position: false,
    };
    if language.has_named_letters() {
        return read_named(text).map(over_letters);
    }
    let reading = read_over_propositions(text, language, is_by_position);
    match language.alphabet().codes() {
        Some(codes) => match unless_over_bits(&reading, text, codes) {
            Some(word) => word.map(over_letters),
            None => reading,
        },
        None => reading,
    }
}

impl OpenWord {
    fn closed(self) -> Result<Word, Error> {
        let holding = |&letter: &Formula| {
            let literals = self.formulas.conjuncts(letter).into_iter();
            literals.filter(|literal| !literal.is_negated()).filter_map(Formula::as_atom).collect()
        };
        let letters = self.letters.map(holding);
        self.first_gap.map_or(Ok(Word { alphabet: self.alphabet, letters }), Err)
    }
}

/// For a file with a `letters:` header, a word is over the bits if it can be, and else over the
/// letters' names. Bits are never printed in quotes, so quotes speak for the letters.
fn unless_over_bits(
    over_bits: &Result<WordReading, Error>,
    text: &str,
    codes: &LetterCodes,
) -> Option<Result<Word, Error>> {
    let mut word = match read_named(text) {
        Ok(word) => word,
        Err(error) => {
            return (over_bits.is_err() && !text.contains(['&', '!'])).then_some(Err(error));
        }
    };
    let is_closed = matches!(over_bits, Ok(WordReading { form: WordForm::Closed(_), .. }));
    let is_bare = !text.contains('"');
    let names_only_bits = over_bits.as_ref().is_ok_and(|WordReading { names, .. }| {
        !names.is_empty() && names.iter().all(|name| LetterCodes::looks_like_bits(name))
    });
    let known: FxHashSet<_> = codes.letters.iter().map(|name| spelling(name)).collect();
    let is_meant_as_bits = |name: &String| {
        let looks_so = LetterCodes::looks_like_bits(name);
        // An unknown name may also be a letter of another file, which this one rejects.
        match known.contains(name.as_str()) {
            true => is_closed && is_bare && looks_so,
            false => is_closed || (is_bare && (looks_so || names_only_bits || name == "1")),
        }
    };
    if word.alphabet.names.iter().any(is_meant_as_bits) {
        return None;
    }
    word.alphabet.legend = Legend::Decoded;
    Some(Ok(word))
}

fn read_lasso<'a, T>(
    text: &'a str,
    mut letter: impl FnMut(&mut Cursor<'a>) -> Result<T, Error>,
) -> Result<Lasso<T>, Error> {
    let shape = "a word ends in a cycle, as in `a & !b; cycle{a & b; !a & b}`";
    let (mut cursor, mut word) =
        (Cursor::new(text), Lasso { prefix: Vec::new(), cycle: Vec::new() });
    loop {
        let mut ahead = cursor;
        if ahead.eat("cycle")? && ahead.eat("{")? {
            cursor = ahead;
            break;
        }
        word.prefix.push(letter(&mut cursor)?);
        cursor.expect(";").map_err(|error| error.hint(shape))?;
    }
    while word.cycle.is_empty() || cursor.eat(";")? {
        word.cycle.push(letter(&mut cursor)?);
    }
    cursor.expect("}").map_err(|error| error.hint(shape))?;
    match cursor.peek()? {
        None => Ok(word),
        Some(_) => Err(cursor.expected("the end of the word")),
    }
}

fn read_named(text: &str) -> Result<Word, Error> {
    let mut names = AtomNames::default();
    let letters = read_lasso(text, |cursor| {
        let name = match cursor.escaped_string()? {
            Some(name) => name,
            None => {
                let name = cursor.text[cursor.at..].split(ends_letter_name).next().unwrap_or("");
                if name.is_empty() {
                    return Err(cursor.expected("a letter"));
                }
                cursor.check_encoding(name)?;
                cursor.at += name.len();
                name.into()
            }
        };
        Ok(Valuation::from_iter([names.find_or_add(&name)]))
    })?;
    Ok(Word { alphabet: Alphabet::letters(names.into_vec()), letters })
}

fn read_over_propositions(
    text: &str,
    language: Language,
    is_by_position: bool,
) -> Result<WordReading, Error> {
    let (mut formulas, mut names) = (Formulas::default(), AtomNames::default());
    let synonyms = Synonyms::new(language.alphabet(), language.promela().is_some());
    let is_declared = |name: &str| synonyms.find(name).is_some();
    let written = read_lasso(text, |cursor| {
        cursor.peek()?;
        let (place, atom) = (*cursor, |name: Cow<str>| Ok(names.find_or_add(&name)));
        Ok((place, read_boolean(cursor, &mut formulas, is_declared, atom)?))
    })?;
    let names = names.into_vec();
    // A word that has only some of the automaton's own names cannot be meant by position.
    let is_by_position = is_by_position
        && (names.len() >= language.alphabet().len()
            || !names.iter().all(|name| is_declared(name)));
    let mut renaming = Renaming::new(&formulas, &names, language, &synonyms, is_by_position);
    let mut renamed = |part: &[(Cursor, Formula)]| -> Result<Vec<Formula>, Error> {
        part.iter().map(|&(place, letter)| renaming.letter(letter, place)).collect()
    };
    let letters = Lasso { prefix: renamed(&written.prefix)?, cycle: renamed(&written.cycle)? };
    let Renaming { formulas, atoms, first_gap, .. } = renaming;
    let alphabet = Alphabet { legend: Legend::Renamed, ..Alphabet::propositions(atoms.into_vec()) };
    let form = match (OpenWord { alphabet, formulas, letters, first_gap }) {
        word if word.first_gap.is_some() => WordForm::Open(word),
        word => WordForm::Closed(word.closed()?),
    };
    Ok(WordReading { form, names, is_by_position })
}

/// Rewrites letters from the names that a text has to those of an automaton.
struct Renaming<'a> {
    written: &'a Formulas,
    /// For each written name, what it is to be called, and which own proposition it means how.
    meanings: Vec<(String, Option<(Atom, NameMatch)>)>,
    own_names: &'a [String],
    formulas: Formulas,
    atoms: AtomNames,
    /// The propositions that the automaton's labels use.
    needed: Vec<Atom>,
    first_gap: Option<Error>,
}

impl<'a> Renaming<'a> {
    fn new(
        written: &'a Formulas,
        names: &[String],
        language: Language<'a>,
        synonyms: &Synonyms,
        is_by_position: bool,
    ) -> Self {
        let own = language.alphabet();
        let meaning = |(place, mut name): (usize, String)| {
            if !is_by_position {
                return (name.clone(), synonyms.find(&name));
            }
            while synonyms.find(&name).is_some() {
                name.push('\'');
            }
            (name, (place < own.len()).then(|| (Atom::new(place), NameMatch::Exact)))
        };
        let meanings = names.iter().cloned().enumerate().map(meaning).collect();
        let mut atoms = AtomNames::default();
        let used = language.used_atoms();
        let needed = used.into_iter().map(|atom| atoms.find_or_add(&own.names[atom])).collect();
        let formulas = Formulas::default();
        Self { written, meanings, own_names: &own.names, formulas, atoms, needed, first_gap: None }
    }

    /// Of several names for one proposition in a letter, those that are most like it count.
    fn letter(&mut self, letter: Formula, place: Cursor) -> Result<Formula, Error> {
        let Self { written, meanings, own_names, formulas, atoms, .. } = self;
        let mut best = FxHashMap::default();
        for (own, closeness) in
            written.atoms_under(&[letter]).into_iter().filter_map(|atom| meanings[atom].1)
        {
            let greatest = best.entry(own).or_insert(closeness);
            *greatest = closeness.max(*greatest);
        }
        let mut rename = |atom: Atom| match &meanings[atom] {
            (_, Some((own, closeness))) if *closeness == best[own] => {
                Some(atoms.find_or_add(&own_names[*own]))
            }
            // The own name is taken by the track, so this is another file's proposition.
            (_, Some((_, NameMatch::Exact))) => None,
            (name, _) => Some(atoms.find_or_add(name)),
        };
        let (mut literals, mut choices) = (Vec::new(), Vec::new());
        for part in written.conjuncts(letter) {
            match part.as_atom() {
                Some(atom) => literals.extend(rename(atom).map(|own| (own, !part.is_negated()))),
                None => choices.push(formulas.import(written, part, |atom| {
                    rename(atom).map_or(Formula::FALSE, Formula::atom)
                })),
            }
        }
        literals.sort_unstable();
        literals.dedup();
        if let Some(pair) = literals.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let name = quoted(atoms.name(pair[0].0));
            return Err(place.error(format!("this letter makes {name} both true and false")));
        } else if choices.contains(&Formula::FALSE) {
            return Err(place.error("this letter is a contradiction"));
        }
        let is_missing =
            |atom: &&Atom| literals.binary_search_by_key(*atom, |literal| literal.0).is_err();
        if self.first_gap.is_none() {
            let gap = match self.needed.iter().find(is_missing) {
                Some(&atom) => {
                    Some(format!("this letter gives no value to {}", quoted(atoms.name(atom))))
                }
                None => (!choices.is_empty()).then(|| "this letter leaves a choice".to_owned()),
            };
            let hint = "each letter names every proposition, as in `a & !b`";
            self.first_gap = gap.map(|gap| place.error(gap).hint(hint));
        }
        choices.push(formulas.cube(literals));
        Ok(formulas.and(&choices))
    }
}
