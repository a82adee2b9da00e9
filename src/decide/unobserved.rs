//! Leaves the propositions that B does not mention out of an automaton A, and puts them back into a counterexample.
//!
//! The verdict stays the same, since each step of A may give those propositions any values that suit its edge. Labels
//! that differ only in them become equal, so there are fewer letters, and more states of A are bisimilar.

use crate::automaton::label::{Atom, Formula, Guards, Valuation};
use crate::automaton::{Automaton, membership};
use crate::base::budget::{Halt, Lease, Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::flags;
use crate::language::{Aligned, AlignedAutomaton, Pair};
use crate::transform::projection;

/// The projection is given up after this much work for each state, edge and operand of A's labels.
const EFFORT: u64 = 100;

pub(super) struct ProjectedLeft<'a> {
    original: AlignedAutomaton<'a>,
    /// The same edges in the same order, with other labels.
    projected: Automaton,
    /// For each proposition of the common alphabet, whether B mentions it.
    is_observed: Vec<bool>,
    _memory: Lease,
}

impl<'a> ProjectedLeft<'a> {
    /// Returns `None` unless the sides are automata, and A mentions a proposition that B does not.
    pub(super) fn of(pair: &Pair<'a>, meter: &mut Meter) -> Metered<Option<Self>> {
        let (Some(a), Some(b)) = (pair.left.as_automaton(), pair.right.as_automaton()) else {
            return Ok(None);
        };
        // Universal branches would have to agree on the values.
        if !meter.tuning().projection
            || a.automaton.is_alternating()
            || a.automaton.has_named_letters()
        {
            return Ok(None);
        }
        let is_observed =
            flags(pair.alphabet.len(), mentioned(b.automaton).map(|own| b.atoms[own]));
        let mut unobserved = a.automaton.alphabet.identity();
        unobserved.retain(|&own| !is_observed[a.atoms[own]]);
        if unobserved.is_empty() || mentioned(a.automaton).all(|own| is_observed[a.atoms[own]]) {
            return Ok(None);
        }
        let _span = tracing::info_span!("project").entered();
        let _memory = meter.hold(a.automaton.bytes())?;
        let work = EFFORT * (a.size() + a.automaton.formulas.all_operands().len()) as u64;
        let projected =
            meter.if_possible(work, |meter| projection(a.automaton, &unobserved, meter))?;
        Ok(projected.map(|projected| Self { original: a, projected, is_observed, _memory }))
    }

    pub(super) fn aligned(&self) -> Aligned<'_> {
        Aligned { language: (&self.projected).into(), atoms: self.original.atoms.clone() }
    }

    /// A word of A that B cannot tell from this word of the projection.
    pub(super) fn completed(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Lasso<Valuation>> {
        const NO_RUN: Halt = Halt::Fault("a counterexample is no word of its projection");
        let AlignedAutomaton { automaton: a, atoms } = &self.original;
        let run = membership::accepting_run(&self.projected, atoms, word, meter)?.ok_or(NO_RUN)?;
        let steps = word.zipped(&run);
        let labels: Vec<Formula> =
            steps.iter().map(|(_, step)| a.labels[a.edges.items()[step.edge].label]).collect();
        let (guards, of_step) = Guards::of_formulas(&a.formulas, &labels, atoms.len(), meter)?;
        let completed = |(&(letter, _), guard): (&(&Valuation, _), _)| {
            let fixed = |own: Atom| self.is_observed[atoms[own]].then(|| letter.holds(atoms[own]));
            let chosen = guards.completed(guard, fixed).ok_or(NO_RUN)?;
            let chosen = chosen.atoms().iter().map(|&own| atoms[own]);
            let observed = letter.atoms().iter().copied().filter(|&atom| self.is_observed[atom]);
            Ok(chosen.chain(observed).collect())
        };
        let letters = steps.iter().zip(of_step).map(completed).collect::<Metered<_>>()?;
        Ok(Lasso::new(letters, steps.prefix.len()))
    }
}

/// The propositions in the automaton's labels, with repeats.
fn mentioned(automaton: &Automaton) -> impl Iterator<Item = Atom> {
    let formulas = automaton.formulas.all_operands().iter().chain(&automaton.labels);
    formulas.filter_map(|formula| formula.as_atom())
}
