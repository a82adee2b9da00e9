//! Two languages over one alphabet.

use super::{Language, Side};
use crate::automaton::Automaton;
use crate::automaton::label::{Alphabet, Atom, Guards, Legend, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::tuning::Tuning;
use crate::circuit::{Circuit, TransitionSystem};
use crate::formula::{Assertion, SubformulaValues, Violation};

/// A language, with the map from its atoms into a common alphabet.
#[derive(Clone)]
pub(crate) struct Aligned<'a> {
    pub(crate) language: Language<'a>,
    pub(crate) atoms: Vec<Atom>,
}

impl<'a> Aligned<'a> {
    pub(crate) fn as_automaton(&self) -> Option<AlignedAutomaton<'a>> {
        let automaton = self.language.as_automaton()?;
        Some(AlignedAutomaton { automaton, atoms: self.atoms.clone() })
    }

    pub(crate) fn as_circuit(&self) -> Option<(&'a Circuit, &[Atom])> {
        Some((self.language.as_circuit()?, &self.atoms))
    }

    /// Whether the language is a circuit, or the projection of one, that may have very many states or edges.
    pub(crate) fn is_large_circuit(&self, tuning: &Tuning) -> bool {
        let circuit = self.language.revealed().as_circuit();
        circuit.is_some_and(|own| own.latches.len() + own.inputs().len() > tuning.large_circuit)
    }

    /// The atoms of the common alphabet that the language depends on.
    pub(crate) fn observed(&self) -> Valuation {
        self.language.used_atoms().into_iter().map(|atom| self.atoms[atom]).collect()
    }

    /// If the language is a formula, the assertion that it has this truth value.
    pub(crate) fn assertion(&self, holds: bool) -> Option<Assertion<'_>> {
        Some(Assertion { formula: self.language.as_formula()?, atoms: &self.atoms, holds })
    }

    /// The language with its hidden propositions made visible.
    pub(crate) fn revealed(&self) -> Self {
        Self { language: self.language.revealed(), atoms: self.atoms.clone() }
    }

    /// The atoms of the common alphabet that the language hides.
    pub(crate) fn hidden(&self) -> Valuation {
        let own =
            self.language.as_projection().map_or(&[][..], |projection| projection.hidden.atoms());
        own.iter().map(|&atom| self.atoms[atom]).collect()
    }

    /// If the language is a circuit or the projection of a circuit, the cone of its observed outputs.
    pub(crate) fn cone(
        &self,
        is_observed: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<Option<TransitionSystem>> {
        let Some(circuit) = self.language.revealed().as_circuit() else { return Ok(None) };
        let hidden = self.hidden();
        TransitionSystem::of_circuit(
            (circuit, &self.atoms),
            is_observed,
            |atom| hidden.holds(atom),
            meter,
        )
        .map(Some)
    }

    /// The first violated conjunct, if the language is a formula. The formula must reject the word.
    pub(crate) fn violation(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<Violation>> {
        let Language::Formula(formula) = self.language else { return Ok(None) };
        Ok(Some(SubformulaValues::new(formula, &self.atoms, word, meter)?.violation()))
    }
}

/// An [`Aligned`] that is known to be an automaton. Its map is injective.
#[derive(Clone)]
pub(crate) struct AlignedAutomaton<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) atoms: Vec<Atom>,
}

impl<'a> AlignedAutomaton<'a> {
    pub(crate) fn alone(automaton: &'a Automaton) -> Self {
        Self { automaton, atoms: automaton.alphabet.identity() }
    }

    pub(crate) fn size(&self) -> usize {
        Language::Automaton(self.automaton).size()
    }

    /// A copy of the automaton over the common alphabet.
    pub(crate) fn over(&self, shared: &Alphabet) -> Automaton {
        let mut alphabet = shared.clone();
        // An automaton without named letters may accept words with unused codes, and must keep
        // them.
        if shared.codes().is_some() && self.automaton.alphabet.codes().is_none() {
            alphabet.legend = Legend::Plain;
        }
        self.automaton.over(alphabet, &self.atoms)
    }
}

/// The two sides of an inclusion: A on the left, B on the right.
#[derive(Clone)]
pub(crate) struct Pair<'a, S = Aligned<'a>> {
    pub(crate) alphabet: &'a Alphabet,
    pub(crate) left: S,
    pub(crate) right: S,
}

pub(crate) type AutomatonPair<'a> = Pair<'a, AlignedAutomaton<'a>>;

impl<S: Clone> Pair<'_, S> {
    /// The pair with this side on the left.
    pub(crate) fn starting_with(&self, side: Side) -> Self {
        let Self { alphabet, left, right } = self.clone();
        match side {
            Side::Left => Self { alphabet, left, right },
            Side::Right => Self { alphabet, left: right, right: left },
        }
    }
}

impl<'a> Pair<'a> {
    /// The inclusion of this side in the other. The included side need not hide anything: the other side does not
    /// depend on a word's hidden propositions, so they can stay in a counterexample until it is shown.
    pub(crate) fn direction(&self, side: Side) -> Self {
        let pair = self.starting_with(side);
        Self { left: pair.left.revealed(), ..pair }
    }

    pub(crate) fn size(&self) -> usize {
        self.left.language.size() + self.right.language.size()
    }

    pub(crate) fn are_automata(&self) -> bool {
        self.left.language.as_automaton().and(self.right.language.as_automaton()).is_some()
    }

    pub(crate) fn has_circuit(&self) -> bool {
        [&self.left, &self.right].iter().any(|side| side.language.revealed().as_circuit().is_some())
    }

    /// Whether the sides are circuits that each have exactly one word for each sequence of inputs, and have the same
    /// outputs. Either inclusion then implies the other.
    pub(crate) fn are_functions(&self) -> bool {
        let outputs = |side: &Aligned| {
            let (circuit, atoms) = side.as_circuit()?;
            let is_function = circuit.is_deterministic() && circuit.is_unrestricted();
            is_function
                .then(|| Valuation::from_iter(atoms[circuit.inputs().len()..].iter().copied()))
        };
        outputs(&self.left).is_some_and(|left| outputs(&self.right) == Some(left))
    }

    /// If A is a circuit, the cone of the outputs that B depends on.
    pub(crate) fn left_cone(&self, meter: &mut Meter) -> Metered<Option<TransitionSystem>> {
        if self.left.as_circuit().is_none() {
            return Ok(None);
        }
        let observed = self.right.observed();
        self.left.cone(|atom| observed.holds(atom), meter)
    }

    /// What a counterexample must satisfy: A if it is a formula, and the negation of B if B is one.
    pub(crate) fn assertions(&self) -> Vec<Assertion<'_>> {
        self.left.assertion(true).into_iter().chain(self.right.assertion(false)).collect()
    }
}

impl<'a> AutomatonPair<'a> {
    pub(crate) fn size(&self) -> usize {
        self.left.size() + self.right.size()
    }

    /// A BDD store whose variable order suits the labels of both sides.
    pub(crate) fn guards(&self, meter: &mut Meter) -> Metered<Guards> {
        let labellings =
            [&self.left, &self.right].map(|side| side.automaton.labelling(&side.atoms));
        Guards::for_labels(self.alphabet.kind, &labellings, meter)
    }

    pub(crate) fn languages(&self) -> Pair<'a> {
        let [left, right] = [&self.left, &self.right]
            .map(|side| Aligned { language: side.automaton.into(), atoms: side.atoms.clone() });
        Pair { alphabet: self.alphabet, left, right }
    }
}
