//! What the methods for two automata share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Listing, Method};
use crate::budget::{Meter, Metered};
use crate::graph::Lasso;
use crate::label::{Diagram, Guards, Valuation};
use crate::likeness::Comparable;
use crate::options::{ClassLimits, Options};
use crate::prepare::{Kept, Pair, Placed, Problem};
use crate::transform::native;

/// A method for two automata, which any thread may run.
pub(crate) type PairMethod<'q> = dyn Method<Counterexample = Lasso<Valuation>> + Send + 'q;
/// A method as it begins, or `None` if it does not apply to the question.
pub(crate) type Beginning<'q> = Metered<Option<Box<PairMethod<'q>>>>;
pub(crate) type Begin = for<'q> fn(&'q Question<'q>, &mut Meter) -> Beginning<'q>;
/// A method in a lineup.
pub(crate) type Entry = (Listing, Begin);

/// Whether the left automaton of a pair is included in the right one.
pub(crate) struct Question<'a> {
    pub(crate) pair: &'a Pair<'a>,
    pub(crate) options: &'a Options,
    /// What earlier checks have worked out about the right automaton.
    pub(super) kept: Option<&'a Kept>,
    best: Mutex<Option<Metered<Arc<Problem>>>>,
}

impl<'a> Question<'a> {
    pub(crate) fn new(pair: &'a Pair<'a>, options: &'a Options, kept: Option<&'a Kept>) -> Self {
        Self { pair, options, kept, best: Mutex::new(None) }
    }

    fn best(&self) -> MutexGuard<'_, Option<Metered<Arc<Problem>>>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The pair over integer letters, for a method's own use.
    pub(super) fn encode(
        &self,
        limits: Option<ClassLimits>,
        meter: &mut Meter,
    ) -> Metered<Problem> {
        let Some(reduced) = self.kept.and_then(Kept::reduced) else {
            return Problem::new(self.pair, limits, meter);
        };
        let right = Placed { automaton: &reduced, atoms: self.pair.right.atoms.clone() };
        let mut problem = Problem::new(&Pair { right, ..self.pair.clone() }, limits, meter)?;
        problem.is_right_reduced = true;
        Ok(problem)
    }

    /// The pair as it was read, if its edges can be compared, and the diagram of their guards.
    pub(super) fn comparable(&self, meter: &mut Meter) -> Metered<Option<(Comparable, Diagram)>> {
        let Pair { alphabet, left, right } = self.pair;
        let mut guards = Guards::new(alphabet.kind);
        let left = native(left.automaton, &left.atoms, &mut guards, meter)?;
        let right = native(right.automaton, &right.atoms, &mut guards, meter)?;
        let _memory = meter.hold(left.bytes() + right.bytes() + guards.diagram.bytes())?;
        Ok(Comparable::new(&left, &right, meter)?.map(|pair| (pair, guards.diagram)))
    }

    /// The best form of the question that any method has found so far. Both its automata are Büchi.
    pub(super) fn problem(&self, meter: &mut Meter) -> Metered<Arc<Problem>> {
        let mut best = self.best();
        if let Some(known) = &*best {
            return known.clone();
        }
        let encoded = self.encode(self.options.tuning.classes, meter).map(Arc::new);
        // That it is too large is remembered too, for every method would find that out again.
        if encoded.as_ref().err().is_none_or(|halt| halt.is_lack_of_room()) {
            *best = Some(encoded.clone());
        }
        encoded
    }

    /// Spares the other methods the encoding, unless one has done it already.
    pub(super) fn offer(&self, problem: Arc<Problem>) {
        self.best().get_or_insert(Ok(problem));
    }

    /// Makes this the form that [`Self::problem`] gives. The searches on the last one start again.
    pub(super) fn improve(&self, problem: Arc<Problem>) {
        *self.best() = Some(Ok(problem));
    }
}
