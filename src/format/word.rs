//! Words in Spot's syntax: `a & !b; cycle{a & b; !a & b}`.

use std::borrow::Cow;
use std::fmt;

use super::cursor::{Cursor, in_quotes};
use crate::automaton::{Automaton, Word, WordLetter};
use crate::error::{Error, quoted};
use crate::graph::Lasso;
use crate::label::{Alphabet, AlphabetKind, Atom, Valuation, spelling};
use crate::store::{Interner, ids};

fn is_plain(name: &str, kind: AlphabetKind) -> bool {
    if kind == AlphabetKind::NamedLetters {
        return !name.is_empty() && !name.starts_with("/*") && !name.contains(ends_letter_name);
    }
    let is_keyword = ["U", "W", "M", "R", "xor"].contains(&name)
        || ["true", "false"].iter().any(|word| name.eq_ignore_ascii_case(word));
    name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c))
        && name.starts_with(|first: char| !first.is_ascii_digit() && !"FGX".contains(first))
        && !is_keyword
}

fn ends_letter_name(c: char) -> bool {
    super::cursor::is_blank(c) || ";{}\"".contains(c)
}

/// The name as it stands in a word.
pub(super) fn name_text(name: &str, kind: AlphabetKind) -> Cow<'_, str> {
    if is_plain(name, kind) { name.into() } else { in_quotes(name).into() }
}

impl fmt::Display for WordLetter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |atom: Atom| name_text(&self.alphabet.names[atom], self.alphabet.kind);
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
    /// automaton's labels use, and may give values to others.
    ///
    /// ```
    /// let automaton = inclusion::Builder::new(["a"]).initial(0).edge(0, &[("a", true)], 0, &[0]).build()?;
    /// let word = inclusion::Word::parse("!a; cycle{a}", &automaton)?;
    /// assert_eq!(word.prefix_letters().len(), 1);
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn parse(text: &str, automaton: &Automaton) -> Result<Self, Error> {
        let kind = automaton.alphabet.kind;
        let mut parser = Parser {
            cursor: Cursor::new(text),
            kind,
            names: Interner::default(),
            needed: Vec::new(),
        };
        if kind == AlphabetKind::Propositions {
            let used = automaton.formulas.atoms_under(&automaton.labels);
            parser.needed =
                used.into_iter().map(|atom| parser.atom(&automaton.alphabet.names[atom])).collect();
        }
        let letters = parser.word().map_err(|error| error.in_file(Some("word")))?;
        Ok(Self { alphabet: Alphabet { kind, names: parser.names.keys().to_vec() }, letters })
    }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    kind: AlphabetKind,
    names: Interner<Atom, String>,
    needed: Vec<Atom>,
}

impl Parser<'_> {
    fn atom(&mut self, name: &str) -> Atom {
        self.names.intern(spelling(name).into_owned())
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
        literals.sort_unstable();
        literals.dedup();
        if let Some(pair) = literals.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(place.error(format!(
                "this letter makes {} both true and false",
                quoted(&self.names[pair[0].0])
            )));
        }
        if let Some(&atom) = self
            .needed
            .iter()
            .find(|&atom| literals.binary_search_by_key(atom, |literal| literal.0).is_err())
        {
            return Err(place
                .error(format!("this letter gives no value to {}", quoted(&self.names[atom])))
                .hint("each letter names every proposition, as in `a & !b`"));
        }
        Ok(literals.into_iter().filter_map(|(atom, value)| value.then_some(atom)).collect())
    }

    fn literal(&mut self) -> Result<(Atom, bool), Error> {
        let value = !self.cursor.eat("!")?;
        if let Some(name) = self.cursor.string()? {
            return Ok((self.atom(&name), value));
        }
        let place = self.cursor;
        match self.cursor.name()? {
            "" | "0" | "false" => Err(place.expected("a proposition")),
            name => Ok((self.atom(name), value)),
        }
    }

    fn letter_name(&mut self) -> Result<String, Error> {
        if let Some(name) = self.cursor.string()? {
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
