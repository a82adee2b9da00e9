//! Groups the propositions of a trace into signals: single bits, buses, and the variables of a model.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::automaton::label::{Alphabet, Atom, Encoding, Valuation};
use crate::automaton::word_values::Shown;
use crate::base::store::{Id, ids};

/// A bus with fewer bits is easier to read bit by bit.
const MIN_BUS_WIDTH: usize = 3;

pub(super) struct Signal {
    pub(super) name: String,
    pub(super) kind: SignalKind,
    pub(super) atoms: Vec<Atom>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SignalKind {
    Bit,
    /// Its atoms are the bits of an unsigned number, the lowest first.
    Bus,
    /// It has an atom for each of its values. The atoms are sorted.
    Variable,
}

/// The signals of an alphabet, in its order. `has_buses` says whether `data[0]`, `data[1]` and so on belong together.
pub(super) fn signals(alphabet: &Alphabet, has_buses: bool) -> Vec<Signal> {
    let mut groups = IndexMap::<(&str, SignalKind), Vec<(usize, Atom)>, FxBuildHasher>::default();
    for atom in ids::<Atom>(alphabet.len()) {
        let name = alphabet.names[atom].as_str();
        let bit = name
            .strip_suffix(']')
            .and_then(|name| name.rsplit_once('['))
            .and_then(|(bus, bit)| Some((bus, bit.parse().ok()?)));
        let (key, index) = match (alphabet.shown(atom), bit.filter(|_| has_buses)) {
            (Shown::Never, _) => continue,
            (Shown::Value(variable, _), _) => ((variable, SignalKind::Variable), atom.index()),
            (Shown::Proposition, Some((bus, bit))) => ((bus, SignalKind::Bus), bit),
            (Shown::Proposition, None) => ((name, SignalKind::Bit), 0),
        };
        groups.entry(key).or_default().push((index, atom));
    }
    let mut signals = Vec::new();
    for ((name, kind), mut members) in groups {
        members.sort_unstable();
        let is_whole = members.iter().map(|&(bit, _)| bit).eq(0..members.len())
            && (MIN_BUS_WIDTH..=u128::BITS as usize).contains(&members.len());
        let atoms = members.into_iter().map(|(_, atom)| atom);
        if kind == SignalKind::Bus && !is_whole {
            signals.extend(atoms.map(|atom| Signal {
                name: alphabet.names[atom].clone(),
                kind: SignalKind::Bit,
                atoms: vec![atom],
            }));
        } else {
            signals.push(Signal { name: name.to_owned(), kind, atoms: atoms.collect() });
        }
    }
    signals
}

impl Signal {
    /// Whether a bit is true, or a bus is not 0. A variable always has a value.
    pub(super) fn is_set(&self, letter: &Valuation) -> bool {
        self.kind == SignalKind::Variable || self.atoms.iter().any(|&atom| letter.holds(atom))
    }

    pub(super) fn changes(&self, before: &Valuation, now: &Valuation) -> bool {
        match self.kind {
            SignalKind::Variable => self.value_atom(before) != self.value_atom(now),
            SignalKind::Bit | SignalKind::Bus => {
                self.atoms.iter().any(|&atom| before.holds(atom) != now.holds(atom))
            }
        }
    }

    /// A variable can have as many values as the word has letters, so the search goes through the shorter list.
    fn value_atom(&self, letter: &Valuation) -> Option<Atom> {
        let [few, many] = if self.atoms.len() < letter.atoms().len() {
            [&self.atoms, letter.atoms()]
        } else {
            [letter.atoms(), &self.atoms]
        };
        few.iter().copied().find(|atom| many.binary_search(atom).is_ok())
    }

    /// A bit is `0` or `1`, and a bus is a decimal number.
    pub(super) fn value(&self, letter: &Valuation, alphabet: &Alphabet) -> String {
        if self.kind != SignalKind::Variable {
            let bits = self.atoms.iter().map(|&atom| letter.holds(atom));
            return Encoding::Binary { width: self.atoms.len(), is_signed: false }
                .value(bits)
                .unwrap_or_default();
        }
        match self.value_atom(letter).map(|atom| alphabet.shown(atom)) {
            Some(Shown::Value(_, value)) => value.to_owned(),
            _ => String::new(),
        }
    }
}
