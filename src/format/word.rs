//! Words in Spot's syntax: `a & !b; cycle{a & b; !a & b}`.

use std::borrow::Cow;
use std::fmt;
use std::io::Read;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::boolean::{ends_letter_name, name_text, read_boolean};
use super::cursor::{Cursor, in_quotes};
use crate::automaton::label::{
    Alphabet, AlphabetKind, Atom, AtomNames, EncodedVariable, Encoding, Formula, Formulas, Legend,
    LetterCodes, Valuation, spelling,
};
use crate::automaton::word_values::{EQUALS, Shown, no_such_value};
use crate::automaton::{NameMatch, Synonyms, Word, WordLetter};
use crate::base::error::{Error, is_unprintable, quoted};
use crate::base::graph::Lasso;
use crate::base::limit::Limit;
use crate::base::store::{Id, sorted_set};
use crate::language::{Conventions, Language, LanguageCow};

/// What precedes the word in the output of a check, of `accepts` and of `explain`.
const HEADINGS: [&str; 2] = ["counterexample: ", "completion: "];

impl fmt::Display for WordLetter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |atom: Atom| name_text(atom, self.alphabet);
        if self.alphabet.kind == AlphabetKind::NamedLetters {
            return self.valuation.atoms().iter().try_for_each(|&atom| f.write_str(&name(atom)));
        }
        let atoms = match &self.alphabet.legend {
            Legend::Values { plain, .. } => {
                sorted_set(plain.iter().chain(self.valuation.atoms()).copied())
            }
            _ => self.alphabet.identity(),
        };
        let mut separator = "";
        for atom in atoms {
            match (self.alphabet.shown(atom), self.valuation.holds(atom)) {
                (Shown::Proposition, holds) => {
                    write!(f, "{separator}{}{}", if holds { "" } else { "!" }, name(atom))?
                }
                (Shown::Value(variable, value), true) => {
                    write!(f, "{separator}{}{EQUALS}{}", token_text(variable), token_text(value))?
                }
                (Shown::Value(..) | Shown::Never, _) => continue,
            }
            separator = " & ";
        }
        if separator.is_empty() { f.write_str("1") } else { Ok(()) }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.prefix_letters().try_for_each(|letter| write!(f, "{letter}; "))?;
        for (index, letter) in self.cycle_letters().enumerate() {
            write!(f, "{}{letter}", if index == 0 { "cycle{" } else { "; " })?;
        }
        f.write_str("}")
    }
}

impl Word {
    /// Reads a word for `automaton`. Each letter must give a value to every proposition that the
    /// automaton's labels use, and may give values to others. For a file with a `letters:` header,
    /// the word may name those letters instead. [`WordText`] takes open words too.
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
            // Refusals are left to the question in which the word is used.
            let beside = |conventions| language.adapted_to_names(&reading.names, conventions);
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

/// The text of a word that may be *open*, as Spot's are: a letter is any Boolean formula, such as `1` or
/// `a & (b | c)`, and need not give each proposition a value.
///
/// [`complete`](Self::complete) makes a [`Word`] of it.
#[derive(Clone, Debug)]
pub struct WordText {
    text: String,
    file: String,
}

impl WordText {
    /// Errors in `text` are reported when the word is completed.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), file: "word".to_owned() }
    }

    pub(crate) fn read_for(
        &self,
        language: Language,
        is_by_position: bool,
    ) -> Result<WordReading, Error> {
        read_word(&self.text, language, is_by_position).map_err(|error| self.blame(error))
    }

    pub(crate) fn blame(&self, error: Error) -> Error {
        error.in_file(Some(&self.file))
    }
}

impl<R: Read> Reader<R> {
    /// Reads the source as a word. If the source is the command's output for a check, reads its first counterexample.
    pub fn word(self) -> Result<WordText, Error> {
        let file = self.name.clone().unwrap_or_else(|| "word".to_owned());
        self.whole("a word", Limit::WordBytes, |text, _| {
            let printed = text.lines().enumerate().skip(1).find_map(|(number, line)| {
                let word = HEADINGS.iter().find_map(|heading| line.strip_prefix(heading))?;
                // The blank lines keep the line numbers of errors right.
                Some("\n".repeat(number) + word)
            });
            Ok(WordText { text: printed.unwrap_or_else(|| text.to_owned()), file })
        })
    }
}

/// A word whose letters are formulas over its alphabet.
pub(crate) struct OpenWord {
    pub(crate) alphabet: Alphabet,
    pub(crate) formulas: Formulas,
    pub(crate) letters: Lasso<Formula>,
    /// The error for the first letter that is not a full valuation, and so keeps this from being a [`Word`].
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
    /// Whether `names` are matched with the language's propositions by position.
    pub(crate) is_by_position: bool,
}

fn read_word(text: &str, language: Language, is_by_position: bool) -> Result<WordReading, Error> {
    let over_letters = |word| WordReading {
        form: WordForm::Closed(word),
        names: Vec::new(),
        is_by_position: false,
    };
    if language.has_named_letters() {
        return read_named(text).map(over_letters);
    }
    if let Some(variables) = language.alphabet().encoded_variables() {
        return read_over_propositions(&in_bits(text, variables)?, language, is_by_position);
    }
    let reading = read_over_propositions(text, language, is_by_position);
    match language.alphabet().codes().and_then(|codes| unless_over_bits(&reading, text, codes)) {
        Some(word) => word.map(over_letters),
        None => reading,
    }
}

/// Whether a variable or a value can have this character without quotes.
fn is_in_token(c: char) -> bool {
    !c.is_whitespace() && !is_unprintable(c) && !"&|;{}()!=\"".contains(c)
}

fn token_text(text: &str) -> Cow<'_, str> {
    if text.chars().all(is_in_token) { text.into() } else { in_quotes(text).into() }
}

/// Consumes a variable or a value. The result is empty if neither is next.
fn token<'a>(cursor: &mut Cursor<'a>) -> Result<Cow<'a, str>, Error> {
    let rest = cursor.rest_text();
    if rest.starts_with('"') {
        return Ok(cursor.escaped_string()?.unwrap_or_default());
    }
    let length = rest.len() - rest.trim_start_matches(is_in_token).len();
    cursor.at += length;
    Ok(rest[..length].into())
}

/// The text of a word, with the bits of each `variable = value` in its place.
fn in_bits(text: &str, variables: &[EncodedVariable]) -> Result<String, Error> {
    let variables =
        FxHashMap::from_iter(variables.iter().map(|variable| (variable.name.as_str(), variable)));
    let mut result = String::new();
    let mut cursor = Cursor::new(text);
    while !cursor.rest().is_empty() {
        let start = cursor;
        let name = &*token(&mut cursor)?;
        let mut ahead = cursor;
        match variables.get(name).filter(|variable| variable.encoding != Encoding::Boolean) {
            Some(variable) if ahead.eat("=")? => {
                let value = &*ahead.peek().and_then(|_| token(&mut ahead))?;
                let bits = variable
                    .encoding
                    .bits(value)
                    .ok_or_else(|| start.locate(no_such_value(name, value)))?;
                let literal = |(name, is_set): (String, bool)| {
                    format!("{}{}", if is_set { "" } else { "!" }, in_quotes(&name))
                };
                result += &format!(
                    "({})",
                    Vec::from_iter(variable.bit_names().into_iter().zip(bits).map(literal))
                        .join(" & ")
                );
                cursor = ahead;
                continue;
            }
            _ if cursor.at > start.at => {}
            _ => cursor.at += cursor.rest_text().chars().next().map_or(1, char::len_utf8),
        }
        result += &text[start.at..cursor.at];
    }
    Ok(result)
}

impl OpenWord {
    fn closed(self) -> Result<Word, Error> {
        if let Some(error) = self.first_gap {
            return Err(error);
        }
        let true_atoms = |&letter: &Formula| {
            let literals = self.formulas.conjuncts(letter).into_iter();
            literals.filter(|literal| !literal.is_negated()).filter_map(Formula::as_atom).collect()
        };
        Ok(Word { letters: self.letters.map(true_atoms), alphabet: self.alphabet })
    }
}

/// For a file with a `letters:` header, reads the word over the letters' names. Returns `None` if the word can be meant
/// over the bits, which takes priority. Bits are never printed in quotes, so quotes indicate letters.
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
        let looks_like_bit = LetterCodes::looks_like_bits(name);
        // An unknown name may also be a letter of another file, which this one rejects.
        match known.contains(name.as_str()) {
            true => is_closed && is_bare && looks_like_bit,
            false => is_closed || (is_bare && (looks_like_bit || names_only_bits || name == "1")),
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
    let mut cursor = Cursor::new(text);
    let mut word = Lasso { prefix: Vec::new(), cycle: Vec::new() };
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
                let name = cursor.rest_text().split(ends_letter_name).next().unwrap_or("");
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
    let mut formulas = Formulas::default();
    let mut names = AtomNames::default();
    let synonyms = Synonyms::new(language.alphabet(), language.promela().is_some());
    let is_declared = |name: &str| synonyms.find(name).is_some();
    let written = read_lasso(text, |cursor| {
        let location = cursor.token_start()?;
        let atom = |name: Cow<str>| Ok(names.find_or_add(&name));
        Ok((location, read_boolean(cursor, &mut formulas, is_declared, atom)?))
    })?;
    let names = names.into_vec();
    // A word whose names are a proper subset of the language's own cannot be meant by position.
    let is_by_position = is_by_position
        && (names.len() >= language.alphabet().len()
            || !names.iter().all(|name| is_declared(name)));
    let mut renaming = Renaming::new(&formulas, &names, language, &synonyms, is_by_position);
    let mut renamed = |part: &[(Cursor, Formula)]| -> Result<Vec<Formula>, Error> {
        part.iter().map(|&(location, letter)| renaming.letter(letter, location)).collect()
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

/// Rewrites letters from the names in the text to the names of a language.
struct Renaming<'a> {
    written: &'a Formulas,
    /// For each name in the text: the name to use if it matches none of the language's propositions, and the
    /// proposition that it matches, with the quality of the match.
    meanings: Vec<(String, Option<(Atom, NameMatch)>)>,
    own_names: &'a [String],
    formulas: Formulas,
    atoms: AtomNames,
    /// The propositions that the language uses, to which a closed word must give values.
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
        let meaning = |(index, mut name): (usize, String)| {
            if !is_by_position {
                return (name.clone(), synonyms.find(&name));
            }
            while synonyms.find(&name).is_some() {
                name.push('\'');
            }
            (name, (index < own.len()).then(|| (Atom::new(index), NameMatch::Exact)))
        };
        let meanings = names.iter().cloned().enumerate().map(meaning).collect();
        let mut atoms = AtomNames::default();
        let used = language.used_atoms();
        let needed = used.into_iter().map(|atom| atoms.find_or_add(&own.names[atom])).collect();
        let formulas = Formulas::default();
        Self { written, meanings, own_names: &own.names, formulas, atoms, needed, first_gap: None }
    }

    /// Rewrites one letter. If several of its names match the same proposition, only the closest matches count.
    fn letter(&mut self, letter: Formula, location: Cursor) -> Result<Formula, Error> {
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
            // The name of a Pecan track has matched this proposition, so this name belongs to another file.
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
            return Err(location.error(format!("this letter makes {name} both true and false")));
        } else if choices.contains(&Formula::FALSE) {
            return Err(location.error("this letter is a contradiction"));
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
            self.first_gap = gap.map(|gap| location.error(gap).hint(hint));
        }
        choices.push(formulas.cube(literals));
        Ok(formulas.and(&choices))
    }
}
