//! For a specification: one turn with the complement that its earlier checks have built.
//!
//! If that is not enough, B is reduced, once for all checks, and the other methods take over.

use crate::automaton::label::{Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::{Id, ids};
use crate::complement::Recipe;
use crate::decide::options::MethodName;
use crate::decide::prepare::{PreparedAutomaton, SymbolicComplement, guard_source};
use crate::decide::{Allowance, AutomataQuestion, Beginning, Listing, Method, Start, Turn};
use crate::language::{AlignedAutomaton, AutomatonPair};
use crate::search::{EmptinessCheck, Product};

pub(crate) const LISTING: Listing = Listing::new("stored-mix", Start::Opening);
/// Its name where the complement is the dual of a deterministic B.
pub(crate) const AS_DUAL: MethodName = MethodName("stored-dual");

pub(crate) fn begin<'q>(question: &'q AutomataQuestion<'q>, _: &mut Meter) -> Beginning<'q> {
    let Some(prepared) = question.prepared else { return Ok(None) };
    let atoms = StoredAtoms::of(&question.pair);
    Ok(Some(Box::new(StoredMix { question, prepared, atoms, is_dual: false })))
}

/// The stored complement numbers B's atoms first, whatever A is.
struct StoredAtoms {
    /// The stored number of each of A's atoms.
    of_left: Vec<Atom>,
    /// The pair's atom for each stored number.
    in_pair: Vec<Atom>,
}

impl StoredAtoms {
    fn of(pair: &AutomatonPair) -> Self {
        let mut is_right = vec![false; pair.alphabet.len()];
        pair.right.atoms.iter().for_each(|&atom| is_right[atom] = true);
        let others = ids::<Atom>(is_right.len()).filter(|&atom| !is_right[atom]);
        let in_pair: Vec<Atom> = pair.right.atoms.iter().copied().chain(others).collect();
        let mut stored = pair.alphabet.identity();
        in_pair.iter().enumerate().for_each(|(number, &atom)| stored[atom] = Atom::new(number));
        Self { of_left: pair.left.atoms.iter().map(|&atom| stored[atom]).collect(), in_pair }
    }

    /// A stored letter may mention atoms that only an earlier A had.
    fn translate(&self, letter: &Valuation) -> Valuation {
        letter.atoms().iter().filter_map(|atom| self.in_pair.get(atom.index()).copied()).collect()
    }
}

struct StoredMix<'q> {
    question: &'q AutomataQuestion<'q>,
    prepared: &'q PreparedAutomaton,
    atoms: StoredAtoms,
    is_dual: bool,
}

impl StoredMix<'_> {
    /// After an error the complement may be half updated, and is not stored.
    fn search(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let AutomataQuestion { pair, options, .. } = self.question;
        let SymbolicComplement { splitter, complement } =
            self.prepared.take_complement( meter)?;
        self.is_dual = matches!(complement.recipe(), Recipe::Elevator(_));
        let left =
            AlignedAutomaton { automaton: pair.left.automaton, atoms: self.atoms.of_left.clone() };
        let source = guard_source(&left, splitter, meter)?;
        // This turn stands for that of `mix`, so it must reach as far.
        let size = pair.left.size() + complement.subsets.analysed().nba.size();
        let work = meter.tuning().opening_turn(size);
        let mut check =
            EmptinessCheck::new(Product::new(source, complement, options.pruning(), meter), meter);
        let turn = check.turn(Allowance { work, ..allowance }, meter)?;
        let Product { source, complement, .. } = check.product;
        self.prepared.store(SymbolicComplement { splitter: source.splitter, complement }, meter);
        Ok(turn)
    }
}

impl Method for StoredMix<'_> {
    type Counterexample = Lasso<Valuation>;

    fn turn(&mut self, allowance: Allowance, meter: &mut Meter) -> Metered<Turn> {
        let mut turn = self.search(allowance, meter)?;
        if matches!(turn, Turn::Unfinished)
            && self.prepared.reduce( meter)?
        {
            turn = self.search(allowance, meter)?;
        }
        Ok(match turn {
            Turn::Included => Turn::Included,
            Turn::NotIncluded(word) => {
                Turn::NotIncluded(word.map(|letter| self.atoms.translate(letter)))
            }
            Turn::Unfinished | Turn::Done => Turn::Done,
        })
    }

    fn answers_as(&self) -> Option<MethodName> {
        self.is_dual.then_some(AS_DUAL)
    }
}
