//! Words in Spot's syntax: `a & !b; cycle{a & b; !a & b}`.

use std::borrow::Cow;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Cursor;
use super::escape::escaped_string;
use super::label::{ends_letter_name, name_text};
use crate::automaton::{Automaton, Likeness, Synonyms, Word, WordLetter};
use crate::error::{Error, quoted};
use crate::graph::Lasso;
use crate::label::{
    Alphabet, AlphabetKind, Atom, AtomNames, Legend, LetterCodes, Valuation, spelling,
};
use crate::store::ids;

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
    /// the word may name those letters instead.
    ///
    /// ```
    /// let automaton = inclusion::Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
    /// let word = inclusion::Word::parse("!a; cycle{a}", &automaton)?;
    /// assert_eq!(word.prefix_letters().len(), 1);
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn parse(text: &str, automaton: &Automaton) -> Result<Self, Error> {
        let as_declared = WordParser::read(text, automaton.alphabet.kind, automaton);
        let word = match automaton.alphabet.codes() {
            Some(codes) => over_bits_or_letters(as_declared, text, codes, automaton),
            None => as_declared,
        };
        word.map_err(|error| error.in_file(Some("word")))
    }
}

/// For a file with a `letters:` header, a word is over the bits if it can be, and else over the
/// letters' names. Bits are never printed in quotes, so quotes speak for the letters.
fn over_bits_or_letters(
    over_bits: Result<Word, Error>,
    text: &str,
    codes: &LetterCodes,
    automaton: &Automaton,
) -> Result<Word, Error> {
    let mut word = match WordParser::read(text, AlphabetKind::NamedLetters, automaton) {
        Ok(word) => word,
        Err(error) if over_bits.is_err() && !text.contains(['&', '!']) => return Err(error),
        Err(_) => return over_bits,
    };
    let known: FxHashSet<_> = codes.letters.iter().map(|name| spelling(name)).collect();
    let is_meant_as_bits = |name: &String| {
        let is_bare_bit = LetterCodes::looks_like_bits(name) && !text.contains('"');
        // An unknown name may also be a letter of another file, which this one rejects.
        match known.contains(name.as_str()) {
            true => over_bits.is_ok() && is_bare_bit,
            false => over_bits.is_ok() || is_bare_bit,
        }
    };
    if word.alphabet.names.iter().any(is_meant_as_bits) {
        return over_bits;
    }
    word.alphabet.legend = Legend::Decoded;
    Ok(word)
}

/// A name, and the value that a letter gives it.
type Literal<'a> = (Cow<'a, str>, bool);

struct WordParser<'a> {
    cursor: Cursor<'a>,
    kind: AlphabetKind,
    names: AtomNames,
    needed: Vec<Atom>,
    own_names: &'a [String],
    /// Present if the automaton's propositions go by other names too.
    synonyms: Option<Synonyms<'a>>,
}

impl<'a> WordParser<'a> {
    fn read(text: &'a str, kind: AlphabetKind, automaton: &'a Automaton) -> Result<Word, Error> {
        let (own, is_promela) = (&automaton.alphabet, automaton.promela.is_some());
        let has_synonyms = is_promela || own.variables().is_some();
        let mut parser = Self {
            cursor: Cursor::new(text),
            kind,
            names: AtomNames::default(),
            needed: Vec::new(),
            own_names: &own.names,
            synonyms: has_synonyms.then(|| Synonyms::new(own, is_promela)),
        };
        if kind == AlphabetKind::Propositions {
            let used = automaton.formulas.atoms_under(&automaton.labels);
            parser.needed = used.into_iter().map(|atom| parser.atom(&own.names[atom])).collect();
        }
        let letters = parser.word()?;
        Ok(Word { alphabet: Alphabet::of_kind(kind, parser.names.into_vec()), letters })
    }

    /// Gives a letter's literals the automaton's own names. Of several names for one proposition,
    /// those that are most like it count.
    fn under_own_names(&self, literals: &mut Vec<Literal<'a>>) {
        let Some(synonyms) = &self.synonyms else { return };
        let meanings: Vec<_> = literals.iter().map(|(name, _)| synonyms.find(name)).collect();
        let mut best = FxHashMap::default();
        for &(atom, likeness) in meanings.iter().flatten() {
            let greatest = best.entry(atom).or_insert(likeness);
            *greatest = likeness.max(*greatest);
        }
        let rename = |((name, value), meaning): (Literal<'a>, _)| match meaning {
            Some((atom, likeness)) if likeness == best[&atom] => {
                Some((Cow::from(&self.own_names[atom]), value))
            }
            // The own name is taken by the track, so this is another file's proposition.
            Some((_, Likeness::Exact)) => None,
            _ => Some((name, value)),
        };
        *literals = std::mem::take(literals).into_iter().zip(meanings).filter_map(rename).collect();
    }

    fn atom(&mut self, name: &str) -> Atom {
        self.names.find_or_add(name)
    }

    fn word(&mut self) -> Result<Lasso<Valuation>, Error> {
        let shape = "a word ends in a cycle, as in `a & !b; cycle{a & b; !a & b}`";
        let mut word = Lasso { prefix: Vec::new(), cycle: Vec::new() };
        while !self.eat_cycle()? {
            word.prefix.push(self.letter()?);
            self.cursor.expect(";").map_err(|error| error.hint(shape))?;
        }
        while word.cycle.is_empty() || self.cursor.eat(";")? {
            word.cycle.push(self.letter()?);
        }
        self.cursor.expect("}").map_err(|error| error.hint(shape))?;
        match self.cursor.peek()? {
            None => Ok(word),
            Some(_) => Err(self.cursor.expected("the end of the word")),
        }
    }

    fn eat_cycle(&mut self) -> Result<bool, Error> {
        let mut ahead = self.cursor;
        let found = ahead.eat("cycle")? && ahead.eat("{")?;
        if found {
            self.cursor = ahead;
        }
        Ok(found)
    }

    fn letter(&mut self) -> Result<Valuation, Error> {
        self.cursor.peek()?;
        let place = self.cursor;
        if self.kind == AlphabetKind::NamedLetters {
            let name = self.letter_name()?;
            return Ok(Valuation::from_iter([self.atom(&name)]));
        }
        let mut literals = Vec::new();
        loop {
            if !(self.cursor.eat_name("1")? || self.cursor.eat_name("true")?) {
                literals.push(self.literal()?);
            }
            if !(self.cursor.eat("&&")? || self.cursor.eat("&")?) {
                break;
            }
        }
        self.under_own_names(&mut literals);
        let mut literals: Vec<(Atom, bool)> =
            literals.iter().map(|(name, value)| (self.atom(name), *value)).collect();
        literals.sort_unstable();
        literals.dedup();
        if let Some(pair) = literals.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(place.error(format!(
                "this letter makes {} both true and false",
                quoted(self.names.name(pair[0].0))
            )));
        }
        if let Some(&atom) = self
            .needed
            .iter()
            .find(|&atom| literals.binary_search_by_key(atom, |literal| literal.0).is_err())
        {
            return Err(place
                .error(format!("this letter gives no value to {}", quoted(self.names.name(atom))))
                .hint("each letter names every proposition, as in `a & !b`"));
        }
        Ok(literals.into_iter().filter_map(|(atom, value)| value.then_some(atom)).collect())
    }

    fn literal(&mut self) -> Result<Literal<'a>, Error> {
        let value = !self.cursor.eat("!")?;
        if let Some(name) = escaped_string(&mut self.cursor)? {
            return Ok((name, value));
        }
        let place = self.cursor;
        match self.cursor.name()? {
            "" | "0" | "false" => Err(place.expected("a proposition")),
            name => Ok((name.into(), value)),
        }
    }

    fn letter_name(&mut self) -> Result<String, Error> {
        if let Some(name) = escaped_string(&mut self.cursor)? {
            return Ok(name.into_owned());
        }
        let name = self.cursor.text[self.cursor.at..].split(ends_letter_name).next().unwrap_or("");
        if name.is_empty() {
            return Err(self.cursor.expected("a letter"));
        }
        self.cursor.at += name.len();
        Ok(name.to_owned())
    }
}
