//! Names in a formula or a word that were probably meant otherwise than they are read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Language;
use crate::automaton::Synonyms;
use crate::automaton::label::{Alphabet, Atom, spelling};
use crate::base::error::{Error, quoted};
use crate::formula::{Ltl, NameForm};

const MOST_SLIPS: usize = 5;
/// Shorter names are too often one letter apart by design.
const SHORTEST_MISSPELT: usize = 4;
/// Only so many of the names that are lacking are compared with all the other side's.
const MOST_COMPARED: usize = 50;

/// The names that the other side of a question has.
pub(crate) struct KnownNames<'a> {
    /// What messages call that side.
    owner: &'a str,
    names: &'a [String],
    synonyms: Synonyms<'a>,
    /// Those that it has beyond doubt, unless that is all of them.
    certain: Option<FxHashSet<Atom>>,
}

impl<'a> KnownNames<'a> {
    pub(crate) fn new(owner: &'a str, alphabet: &'a Alphabet) -> Self {
        Self {
            owner,
            names: &alphabet.names,
            synonyms: Synonyms::new(alphabet, false),
            certain: None,
        }
    }

    /// `owner` is what to call a language that comes from no file.
    pub(super) fn of(owner: &'a str, language: Language<'a>) -> Self {
        let alphabet = language.alphabet();
        Self {
            owner: language.file().unwrap_or(owner),
            names: &alphabet.names,
            synonyms: Synonyms::new(alphabet, language.promela().is_some()),
            certain: language.as_formula().map(plain_atoms),
        }
    }

    fn has(&self, name: &str) -> bool {
        self.synonyms.find(name).is_some()
    }

    fn surely_has(&self, name: &str) -> bool {
        let is_certain =
            |(atom, _)| self.certain.as_ref().is_none_or(|atoms| atoms.contains(&atom));
        self.synonyms.find(name).is_some_and(is_certain)
    }
}

fn plain_atoms(formula: &Ltl) -> FxHashSet<Atom> {
    let plain = formula.mentions.iter().filter(|(_, form)| *form == NameForm::Plain);
    plain.map(|&(atom, _)| atom).collect()
}

/// What is doubtful about a language's names. `other` is the other side, if there is one.
pub(crate) fn slips(language: Language, other: Option<&KnownNames>) -> Vec<Error> {
    // An automaton declares its names, so they cannot be misread.
    let Language::Formula(formula) = language else { return Vec::new() };
    let (own, plain) = (formula.propositions(), plain_atoms(formula));
    let by_lower_case: FxHashMap<String, &String> = match other {
        Some(other) if plain.len() < formula.mentions.len() => {
            let certain = other.names.iter().filter(|name| other.surely_has(name));
            certain.map(|name| (name.to_lowercase(), name)).collect()
        }
        _ => FxHashMap::default(),
    };
    let doubt = |(atom, form): &(Atom, NameForm)| {
        let name = &own[*atom];
        let is_known = plain.contains(atom) || other.is_some_and(|other| other.surely_has(name));
        let lack = other.map_or(String::new(), |other| {
            format!(", and {} has no {}", other.owner, quoted(name))
        });
        match form {
            NameForm::RestOf(word) => {
                let alike = by_lower_case.get(&word.to_lowercase()).copied();
                let meant = if other.is_some_and(|other| other.surely_has(word)) { Some(word) } else { alike.filter(|_| !is_known) };
                let is_usual = is_known || is_like_variable(name, word);
                (meant.is_some() || !is_usual).then(|| split_word(word, name, meant))
            }
            NameForm::OwlConstant if !is_known => Some(
                Error::invalid(format!("{} is a proposition here, as in Spot, and a constant in Owl", quoted(name)))
                    .hint("write `true` or `false` for a constant, and put a proposition in double quotes"),
            ),
            NameForm::Expression if !is_known => Some(
                Error::invalid(format!("{} is read as the name of one proposition{lack}", quoted(name)))
                    .hint("put such a name in double quotes; between formulas, write `<->` for `==` and `xor` for `!=`"),
            ),
            _ => None,
        }
    };
    let mut doubts: Vec<Error> =
        formula.mentions.iter().filter_map(doubt).take(MOST_SLIPS).collect();
    if let Some(other) = other.filter(|_| doubts.is_empty()) {
        doubts = misspellings(own, other, is_misspelling);
    }
    let file = formula.file.as_deref();
    doubts.into_iter().map(|doubt| doubt.in_file(file)).collect()
}

/// A letter and a number, as in `GFa`, `Xp0` and `Fg_1`. Of the English words only `Go` looks so.
fn is_like_variable(name: &str, word: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(char::is_alphabetic)
        && characters.all(|c| c.is_numeric() || c == '_')
        && !word.ends_with("Go")
}

/// `meant` is the other side's name that the whole word looks like.
fn split_word(word: &str, name: &str, meant: Option<&String>) -> Error {
    let word = &*spelling(word);
    let operators = word.strip_suffix(name).unwrap_or_default();
    let (reading, whole) =
        (quoted(&format!("{operators} {name}")), meant.map_or(word, String::as_str));
    let advice = if operators.starts_with(['F', 'G', 'X']) {
        format!("for the name, write {}", quoted(&format!("\"{whole}\"")))
    } else {
        "if it is a name, an operator is missing before it".to_owned()
    };
    Error::invalid(format!("{} is read as {reading}; {advice}", quoted(word)))
        .hint(format!("if the reading is right, write {reading} to say so"))
}

/// What is doubtful about the names in a word for `language`.
pub(crate) fn word_slips(word: &KnownNames, language: Language) -> Vec<Error> {
    let is_alike = |own: &str, written: &str| {
        is_misspelling(own, written)
            || own.to_lowercase() == written.to_lowercase()
            || written.trim_start_matches(['F', 'G', 'X']) == own
    };
    let mut doubts = misspellings(&language.alphabet().names, word, is_alike);
    let is_stray =
        |name: &&str| word.has(name) && !language.alphabet().names.iter().any(|own| own == name);
    doubts.extend(["tt", "ff"].into_iter().find(is_stray).map(|name| {
        Error::invalid(format!("`{name}` is a proposition in a word"))
            .hint("the constants are `1` and `0`")
    }));
    doubts
}

/// The names of `own` that the other side lacks, though it has a spare one that `is_alike`.
fn misspellings(
    own: &[String],
    other: &KnownNames,
    is_alike: impl Fn(&str, &str) -> bool,
) -> Vec<Error> {
    let lacking: Vec<&String> =
        own.iter().filter(|name| !other.has(name)).take(MOST_COMPARED).collect();
    let used: FxHashSet<&String> = own.iter().filter(|_| !lacking.is_empty()).collect();
    let doubt = |name: &String| {
        let meant =
            other.names.iter().find(|meant| !used.contains(meant) && is_alike(name, meant))?;
        Some(Error::invalid(format!(
            "{} has no {}, but it has {}",
            other.owner,
            quoted(name),
            quoted(meant)
        )))
    };
    lacking.into_iter().filter_map(doubt).take(MOST_SLIPS).collect()
}

/// Whether one letter is added, dropped or changed, or two change places. Digits and case do not count.
fn is_misspelling(name: &str, meant: &str) -> bool {
    if name.len() < SHORTEST_MISSPELT {
        return false;
    }
    let [name, meant] =
        [name, meant].map(|text| text.to_lowercase().chars().collect::<Vec<char>>());
    let head = name.iter().zip(&meant).take_while(|(a, b)| a == b).count();
    let tail = name[head..]
        .iter()
        .rev()
        .zip(meant[head..].iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    match [&name[head..name.len() - tail], &meant[head..meant.len() - tail]] {
        [[a, b], [c, d]] => (a, b) == (d, c) && !a.is_numeric(),
        [[a], [b]] => !(a.is_numeric() && b.is_numeric()),
        [[only], []] | [[], [only]] => !only.is_numeric(),
        _ => false,
    }
}
