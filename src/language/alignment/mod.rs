//! Determines which propositions or letters of two languages are the same.
//!
//! Each atom of each side gets a name in a common alphabet, and atoms with the same name are
//! identified. An atom usually keeps its own name. The exceptions come from a [`Legend`], from
//! Promela, and from matching by position.

mod naming;
mod refusals;
mod signals;
mod variables;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::naming::Naming;
use self::variables::define_propositions;
use super::kinds::LanguageCow;
use super::{
    Aligned, AutomatonPair, Conventions, Declared, Hiding, Interpreter, Language, Pair, Relation,
    Sides, misplaced_name,
};
use crate::automaton::label::{Alphabet, AlphabetKind, Atom, Legend, Valuation, bus_key};
use crate::automaton::{Automaton, Word};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::{Allow, Allowed, Error, ErrorKind};
use crate::base::store::Id;
use crate::model::Model;

/// Two languages with their atoms matched up.
pub(crate) struct Alignment<'a> {
    alphabet: Alphabet,
    sides: [(LanguageCow<'a>, Vec<Atom>); 2],
    /// The refusal for a counterexample, if propositions were kept apart that may be the same.
    unmatched: Option<Error>,
    hidden: Valuation,
    /// The variables that the formulas declare, or the buses that they compare.
    declarations: Option<Arc<Model>>,
}

impl<'a> Alignment<'a> {
    /// Aligns the sides of a question. If there is only one, the other is the automaton of all
    /// words or of none. A side that must include the other side becomes its projection.
    pub(crate) fn of(
        sides: Sides<'a>,
        conventions: Conventions,
        hiding: &Hiding,
    ) -> Result<Self, Error> {
        let hiding = &*hiding.beside(sides.languages());
        let mut alignment = Self::unprojected(sides, conventions, hiding)?;
        if hiding.is_empty() {
            return Ok(alignment);
        } else if conventions.is_by_position() {
            let message = "propositions are hidden by name, so they cannot be matched by position";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        alignment.hidden = hiding.resolve(&alignment.alphabet)?;
        alignment.admit_hidden_comparisons(conventions.allowed)?;
        let projected = |(side, atoms): (LanguageCow<'a>, Vec<Atom>)| {
            (side.projected(|atom| alignment.hidden.holds(atoms[atom])), atoms)
        };
        let [left, right] = alignment.sides;
        let left = if sides.relation() == Relation::Equivalent { projected(left) } else { left };
        alignment.sides = [left, projected(right)];
        Ok(alignment)
    }

    fn unprojected(
        sides: Sides<'a>,
        conventions: Conventions,
        hiding: &Hiding,
    ) -> Result<Self, Error> {
        let alone = |language: Language<'a>| match language {
            Language::Formula(formula) => formula
                .interpreted(&Declared::default(), conventions.allowed)
                .map(LanguageCow::from),
            _ => Ok(LanguageCow::Borrowed(language)),
        };
        let relation = sides.relation();
        let mut sides = match sides {
            Sides::Included(a, b) | Sides::Equivalent(a, b) => {
                interpreted([a, b], conventions.allowed)?
            }
            Sides::Universal(b) => {
                let b = alone(b)?;
                [LanguageCow::Owned(Automaton::everything(b.get().alphabet()).into()), b]
            }
            Sides::Empty(a) => {
                let a = alone(a)?;
                let nothing = Automaton::nothing(a.get().alphabet());
                [a, LanguageCow::Owned(nothing.into())]
            }
        };
        let conventions = if relation.is_one_sided() { Conventions::LITERAL } else { conventions };
        if conventions.is_by_position() {
            return Self::match_up(sides, conventions, hiding);
        }
        let meanings = define_propositions(&mut sides, relation, hiding)?;
        let mut alignment = Self::match_up(sides, conventions, hiding)?;
        alignment.alphabet.legend = meanings.legend.unwrap_or(alignment.alphabet.legend);
        Ok(Self { declarations: meanings.declarations, ..alignment })
    }

    pub(crate) fn new(
        left: Language<'a>,
        right: Language<'a>,
        conventions: Conventions,
    ) -> Result<Self, Error> {
        Self::of(Sides::Included(left, right), conventions, &Hiding::NONE)
    }

    fn match_up(
        sides: [LanguageCow<'a>; 2],
        conventions: Conventions,
        hiding: &Hiding,
    ) -> Result<Self, Error> {
        let [left, right] = signals::visible(over_one_kind(sides)?, conventions);
        let sides = [left.get(), right.get()];
        let kind = sides[0].alphabet().kind;
        let files = file_names(sides);
        let is_by_position = conventions.is_by_position() && kind == AlphabetKind::Propositions;
        let mut naming =
            if is_by_position { by_position(sides, files)? } else { by_name(sides, files)? };
        signals::match_signals(&mut naming, sides, files, is_by_position, hiding)?;
        let Naming { names: [left_names, right_names], legend, guessed, unmatched } = naming;
        if let Some(refusal) = guessed
            && !conventions.allowed.contains(Allow::FreePropositions)
        {
            return Err(refusal);
        }
        let mut alphabet = Alphabet { legend, ..Alphabet::of_kind(kind, Vec::new()) };
        let left = added_to(&mut alphabet, left, left_names);
        let right = added_to(&mut alphabet, right, right_names);
        if alphabet.codes().is_some_and(|codes| codes.bits != alphabet.len()) {
            alphabet.legend = Legend::Plain;
        }
        for (side, atoms) in [&left, &right] {
            if side.get().as_circuit().is_some() && !are_distinct(atoms, &alphabet) {
                let message = "two signals of this circuit are one proposition to the other side";
                return Err(Error::invalid(message).in_file(side.get().file()));
            }
        }
        Ok(Self {
            alphabet,
            sides: [left, right],
            unmatched,
            hidden: Valuation::default(),
            declarations: None,
        })
    }

    /// If the left side is a circuit, hides the outputs that `word` leaves out, as a counterexample
    /// may. Outputs that the right side has are kept, and so are the hidden propositions.
    pub(crate) fn restricted_to(self, word: &Word) -> Self {
        let Self {
            alphabet,
            sides: [(left, left_atoms), (right, right_atoms)],
            unmatched,
            hidden,
            declarations,
        } = self;
        let given = FxHashSet::from_iter(word.alphabet.names.iter().map(|name| bus_key(name)));
        let mut is_kept = vec![true; alphabet.len()];
        if let Some(circuit) = left.get().as_circuit() {
            for &atom in &left_atoms[circuit.inputs().len()..] {
                is_kept[atom] = given.contains(&bus_key(&alphabet.names[atom]));
            }
            for &atom in right_atoms.iter().chain(hidden.atoms()) {
                is_kept[atom] = true;
            }
        }
        let kept = Vec::from_iter(alphabet.identity().into_iter().filter(|&atom| is_kept[atom]));
        let left = left.with_circuit(|circuit| {
            let signals = circuit.alphabet.names.iter().zip(&left_atoms);
            let hidden =
                signals.filter(|&(_, &atom)| !is_kept[atom]).map(|(name, _)| name.as_str());
            let hidden = FxHashSet::from_iter(hidden);
            circuit.with_outputs(|name| !hidden.contains(name))
        });
        let renumbered = |atoms: Vec<Atom>| -> Vec<Atom> {
            atoms.iter().filter_map(|atom| kept.binary_search(atom).ok()).map(Atom::new).collect()
        };
        let names = kept.iter().map(|&atom| alphabet.names[atom].clone()).collect();
        let sides = [(left, renumbered(left_atoms)), (right, renumbered(right_atoms))];
        let hidden = renumbered(hidden.atoms().to_vec()).into_iter().collect();
        Self { alphabet: Alphabet { names, ..alphabet }, sides, unmatched, hidden, declarations }
    }

    /// The models whose expressions the question evaluates.
    pub(crate) fn models(&self) -> impl Iterator<Item = &Arc<Model>> {
        let own = self
            .sides
            .iter()
            .filter_map(|(side, _)| side.get().revealed().as_circuit()?.model.as_ref());
        own.chain(&self.declarations)
    }

    /// The hidden atoms of the common alphabet.
    pub(crate) fn hidden(&self) -> &Valuation {
        &self.hidden
    }

    pub(crate) fn pair(&self) -> Pair<'_> {
        let [left, right] = (self.sides.each_ref())
            .map(|(language, atoms)| Aligned { language: language.get(), atoms: atoms.clone() });
        Pair { alphabet: &self.alphabet, left, right }
    }

    /// The pair, for a caller that has aligned two automata.
    pub(crate) fn automata(&self) -> Metered<AutomatonPair<'_>> {
        let Pair { alphabet, left, right } = self.pair();
        let both = left.as_automaton().zip(right.as_automaton());
        let (left, right) = both.ok_or(Halt::Fault("a side is no automaton"))?;
        Ok(Pair { alphabet, left, right })
    }
}

/// What messages call the two sides.
fn file_names([left, right]: [Language<'_>; 2]) -> [&str; 2] {
    [left.file().unwrap_or("A"), right.file().unwrap_or("B")]
}

/// The two sides, with each LTL formula interpreted against the other side.
fn interpreted(sides: [Language<'_>; 2], allowed: Allowed) -> Result<[LanguageCow<'_>; 2], Error> {
    let is_ltl = |side: &Language| side.as_formula().is_some_and(|formula| !formula.is_tlsf());
    if !sides.iter().any(is_ltl) {
        return Ok(sides.map(LanguageCow::Borrowed));
    }
    let declared =
        sides.into_iter().find(|side| !is_ltl(side)).map(Declared::by).unwrap_or_default();
    let formulas = sides.into_iter().filter(is_ltl).filter_map(Language::as_formula).collect();
    let mut interpreter = Interpreter::new(formulas, &declared, allowed);
    let [left, right] = sides.map(|side| match side {
        Language::Formula(formula) => interpreter.interpret(formula).map(LanguageCow::from),
        _ => Ok(LanguageCow::Borrowed(side)),
    });
    Ok([left?, right?])
}

/// Adds a side's atoms to the common alphabet under these names. Returns the side with its map into
/// that alphabet.
fn added_to<'a>(
    shared: &mut Alphabet,
    side: LanguageCow<'a>,
    names: Vec<String>,
) -> (LanguageCow<'a>, Vec<Atom>) {
    if shared.names.is_empty() && names == side.get().alphabet().names {
        shared.names = names;
        return (side, shared.identity());
    }
    let atoms = shared.extend(&names);
    let Some(automaton) = side.get().as_automaton().filter(|_| !are_distinct(&atoms, shared))
    else {
        return (side, atoms);
    };
    // Two propositions have become one, but the methods for automata need an injective map.
    let merged = automaton.over(shared.clone(), &atoms);
    (LanguageCow::Owned(merged.into()), shared.identity())
}

fn are_distinct(atoms: &[Atom], alphabet: &Alphabet) -> bool {
    let mut is_taken = vec![false; alphabet.len()];
    atoms.iter().all(|&atom| !std::mem::replace(&mut is_taken[atom], true))
}

/// Brings both sides to propositions, or both to named letters. Letters that are encoded in
/// propositions stay encoded if both sides use the same codes, or if the other side has no named
/// letters.
fn over_one_kind(sides: [LanguageCow<'_>; 2]) -> Result<[LanguageCow<'_>; 2], Error> {
    let [left, right] = sides.each_ref().map(LanguageCow::get);
    let names_letters =
        |side: Language| side.has_named_letters() || side.alphabet().codes().is_some();
    if names_letters(left) && names_letters(right) {
        let have_same_codes = left.alphabet().codes() == right.alphabet().codes();
        let rewrite =
            if have_same_codes { Automaton::without_spare_codes } else { Automaton::decoded };
        let [left, right] = sides
            .map(|side| side.rewritten(|automaton| rewrite(automaton, &mut Meter::unlimited())));
        return Ok([left?, right?]);
    }
    if left.alphabet().kind == right.alphabet().kind {
        return Ok(sides);
    }
    let files = file_names([left, right]);
    let [lettered, other] = if left.has_named_letters() { [0, 1] } else { [1, 0] };
    if left.as_formula().or(right.as_formula()).is_some() {
        let message = "this automaton is over named letters, and a formula is over propositions";
        let file = sides[lettered].get().file();
        return Err(Error::new(ErrorKind::Unsupported, message).in_file(file));
    }
    let error = Error::invalid(format!(
        "{} is over named letters but {} is over propositions, and they have no common meaning",
        files[lettered], files[other]
    ));
    Err(error.hint("bring both into one format with `inclusion convert --to hoa` or `--to ba`"))
}

fn by_name(sides: [Language; 2], files: [&str; 2]) -> Result<Naming, Error> {
    let alphabets = sides.map(Language::alphabet);
    if alphabets.iter().any(|alphabet| alphabet.variables().is_some()) {
        let has_formula = sides.iter().any(|side| side.as_formula().is_some());
        return naming::by_variables(alphabets, files, has_formula);
    }
    if sides.iter().any(|side| side.promela().is_some()) {
        return Naming::by_tokens(sides, files);
    }
    let mut naming = Naming::unchanged(alphabets);
    if alphabets[1].legend == Legend::Decoded {
        naming.legend = Legend::Decoded;
    }
    Ok(naming)
}

fn by_position(sides: [Language; 2], files: [&str; 2]) -> Result<Naming, Error> {
    let alphabets = sides.map(Language::alphabet);
    let mut naming = Naming::by_position(alphabets)?;
    // Pecan numbers its propositions afresh in each file, so their names mean nothing.
    naming.guessed = match alphabets.iter().all(|alphabet| alphabet.variables().is_some()) {
        true => naming::refusal_of_positions(alphabets, files),
        false => misplaced_name(alphabets.map(|alphabet| &alphabet.names[..]), files),
    };
    Ok(naming)
}
