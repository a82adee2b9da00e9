//! Builds the inclusion that decides a property.
//!
//! A property that begins with ∃ is negated, so the outermost *block* of quantifiers is universal. A is the product of that
//! block's models. Without an alternation, B is the body. With one, B is the product of the inner models and the body, with the
//! inner traces hidden. Each further block is the projection of a product with the complement of the block inside it.

use super::binding::Binding;
use super::copies::Copies;
use crate::automaton::label::{Alphabet, Atom, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, flags};
use crate::circuit::{Circuit, Signal, TransitionSystem};
use crate::decide::difference::smallest_complement;
use crate::decide::options::Options;
use crate::formula::syntax::Connective;
use crate::formula::{Assertion, Signed};
use crate::language::{Aligned, AlignedAutomaton, LanguageCow, Pair};
use crate::model::{Quantifier, TraceId};
use crate::symbolic::system_of_automaton;

/// A part of the body becomes an automaton only if it has at most this many propositions, and that takes at most this work.
const MAX_TRANSLATED_PROPOSITIONS: usize = 10;
const TRANSLATION_WORK: u64 = 5_000_000;

/// A language, and its map into the alphabet of the reduction.
type Side = (LanguageCow<'static>, Vec<Atom>);

/// An inclusion that holds just if a property that begins with ∀ holds, or a property that begins with ∃ does not.
pub(crate) struct Reduction {
    alphabet: Alphabet,
    sides: [Side; 2],
    /// Parts of the body that speak only of the outer traces, and that every counterexample satisfies.
    pub(super) assumptions: Vec<Signed>,
}

struct Builder<'a> {
    binding: &'a Binding<'a>,
    copies: Copies,
    /// The alphabet of the binding, and the propositions of further choices.
    alphabet: Alphabet,
}

impl Reduction {
    /// `have_runs` says that each model is known to have a run. A quantifier can then be moved past whatever does not mention
    /// its trace.
    pub(crate) fn new(
        binding: &Binding,
        have_runs: bool,
        options: &Options,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let property = binding.property;
        let is_read = flags(property.traces.len(), property.terms.iter().map(|term| term.trace));
        let matters = |&trace: &TraceId| {
            !have_runs || is_read[trace] || trace.index() < binding.outer_count()
        };
        let traces = Vec::from_iter(binding.traces().filter(matters));
        let blocks =
            Vec::from_iter(traces.chunk_by(|&a, &b| property.traces[a].0 == property.traces[b].0));
        let last_outer = blocks[0][blocks[0].len() - 1];
        let is_outer = Vec::from_iter(
            binding
                .terms_under()
                .iter()
                .map(|terms| terms.iter().all(|&term| property.terms[term].trace <= last_outer)),
        );

        let (formula, atoms) = &binding.formula;
        let violation = formula.signed_conjuncts((formula.root(), binding.is_negated()));
        let mut builder = Builder {
            binding,
            copies: Copies::new(binding, meter)?,
            alphabet: binding.alphabet.clone(),
        };
        if blocks.len() == 1 {
            let a = builder.product(blocks[0], |_| true, meter)?;
            let b = if binding.is_negated() { formula.negation() } else { formula.clone() };
            let sides =
                [builder.side(a, |_| false, meter)?, (LanguageCow::Owned(b.into()), atoms.clone())];
            return Ok(Self { alphabet: builder.alphabet, sides, assumptions: violation });
        }

        let mut is_outer_part = Vec::<bool>::new();
        for node in &formula.nodes {
            is_outer_part.push(match node.connective {
                Connective::Proposition(atom) => is_outer[atoms[atom]],
                _ => node.operands.iter().all(|&operand| is_outer_part[operand]),
            });
        }
        let (assumptions, rest): (Vec<_>, Vec<_>) =
            violation.into_iter().partition(|&(part, _)| have_runs && is_outer_part[part]);
        let mut a = builder.product(blocks[0], |atom| is_outer[atom], meter)?;
        a.append(&builder.conjunction(&assumptions, true, meter)?, meter)?;
        let a = builder.side(a, |_| false, meter)?;

        let innermost = blocks.len() - 1;
        let condition = builder.conjunction(&rest, innermost % 2 == 0, meter)?;
        let mut b = builder.projection(blocks[innermost], &condition, meter)?;
        for block in blocks[1..innermost].iter().rev() {
            let _span = tracing::info_span!("complement").entered();
            let (automaton, atoms) = aligned(&b).to_automaton(&builder.alphabet, meter)?;
            let complement = smallest_complement(
                AlignedAutomaton { automaton: &automaton, atoms },
                &builder.alphabet,
                options,
                meter,
            )?;
            tracing::info!(
                "the complement of {} states has {}",
                automaton.state_count(),
                complement.state_count()
            );
            let condition = system_of_automaton(
                &complement,
                &builder.alphabet.identity(),
                &Valuation::default(),
                meter,
            )?;
            b = builder.projection(block, &condition, meter)?;
        }
        Ok(Self { alphabet: builder.alphabet, sides: [a, b], assumptions })
    }

    pub(crate) fn pair(&self) -> Pair<'_> {
        let [left, right] = self.sides.each_ref().map(aligned);
        Pair { alphabet: &self.alphabet, left, right }
    }
}

fn aligned((language, atoms): &Side) -> Aligned<'_> {
    Aligned { language: language.get(), atoms: atoms.clone() }
}

impl Binding<'_> {
    /// Whether the reduction is that of the property's negation.
    pub(crate) fn is_negated(&self) -> bool {
        self.property.traces[0].0 == Quantifier::Exists
    }

    /// The number of quantifiers in the outermost block.
    pub(super) fn outer_count(&self) -> usize {
        let traces = &self.property.traces;
        traces.iter().take_while(|(quantifier, _)| *quantifier == traces[0].0).count()
    }
}

impl Builder<'_> {
    /// The product of some traces, with those observations of the body whose atoms pass the test.
    fn product(
        &self,
        traces: &[TraceId],
        is_observed: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<TransitionSystem> {
        let mut product = TransitionSystem::default();
        for &trace in traces {
            product.append(&self.copies.systems[trace], meter)?;
        }
        let (definitions, atoms) = &self.binding.definitions;
        product.append(
            &TransitionSystem::of_circuit((definitions, atoms), is_observed, |_| false, meter)?,
            meter,
        )?;
        Ok(product)
    }

    /// The system of the words on which the conjunction of these parts of the body has this value.
    fn conjunction(
        &self,
        parts: &[Signed],
        holds: bool,
        meter: &mut Meter,
    ) -> Metered<TransitionSystem> {
        let (whole, of_whole) = &self.binding.formula;
        let (formula, atoms) = whole.conjunction_of(parts);
        let atoms = Vec::from_iter(atoms.into_iter().map(|own| of_whole[own]));
        let assertion = Assertion { formula: &formula, atoms: &atoms, holds };
        let system =
            assertion.transition_system(&Valuation::default(), self.alphabet.len(), meter)?;
        let choices =
            system.signals.iter().filter(|signal| matches!(signal, Signal::Choice(_))).count();
        if choices <= meter.tuning().max_body_choices || atoms.len() > MAX_TRANSLATED_PROPOSITIONS {
            return Ok(system);
        }
        // Each subset of the choices gives a successor, and an automaton keeps only the successors that are needed. The
        // exact methods, which write B out, depend on that.
        let formula = LanguageCow::Owned(if holds { formula } else { formula.negation() }.into());
        let translated = meter.within(TRANSLATION_WORK, |meter| {
            let side = Aligned { language: formula.get(), atoms };
            let (automaton, atoms) = side.to_automaton(&self.alphabet, meter)?;
            system_of_automaton(&automaton, &atoms, &Valuation::default(), meter)
        })?;
        Ok(translated.filter(|own| own.latches.len() <= system.latches.len()).unwrap_or(system))
    }

    /// The words of the traces outside a block for which some runs of the block's models meet the condition.
    fn projection(
        &mut self,
        block: &[TraceId],
        condition: &TransitionSystem,
        meter: &mut Meter,
    ) -> Metered<Side> {
        let mut product = self.product(block, |_| true, meter)?;
        product.append(condition, meter)?;
        product.outputs.clear();
        let first_hidden = self.binding.atoms_of(block[0]).start;
        self.side(product, |atom| atom.index() >= first_hidden, meter)
    }

    /// The system as a side of a question.
    fn side(
        &mut self,
        system: TransitionSystem,
        is_hidden: impl Fn(Atom) -> bool,
        meter: &mut Meter,
    ) -> Metered<Side> {
        let mut system = system.with_one_starter(meter)?;
        self.copies.rank(&mut system, meter)?;
        let (circuit, atoms) = Circuit::of_system(&system, &mut self.alphabet);
        let side = LanguageCow::Owned(circuit.into());
        Ok((side.projected(|own| is_hidden(atoms[own])), atoms))
    }
}
