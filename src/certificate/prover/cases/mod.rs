//! Proves an inclusion that involves a formula: each case gets a tableau, and each tableau a lemma.

mod expansions;
mod splitting;
mod tableau;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use self::expansions::{Expansions, Obligation};
use self::splitting::{CaseFinder, Premise, written};
use self::tableau::{Observer, TableauBuilder};
use super::portfolio::{UNPROVABLE, prove_by};
use crate::automaton::label::{AlphabetKind, Atom, Bdd, Guards, Valuation, Variable};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::limit::Limit;
use crate::certificate::checker::{
    CaseTableau, Cases, Connectives, Lemma, Operand, StandIns, first_flaw_of_cases,
};
use crate::decide::options::Options;
use crate::decide::scheduler::Selection;
use crate::decide::{Question, Verdict, conclude};
use crate::language::{AlignedAutomaton, AutomatonPair, Pair, Relation, Side};

/// A case with more non-unit clauses than this is first tried without them.
const FEW_CLAUSES: usize = 4;

/// Finds cases that the checker accepts. The inclusion must hold.
pub(super) fn prove_by_cases(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Cases> {
    let options = &options.clone().with_all_methods().cross_check(false);
    let stand_ins = StandIns::new();
    let automata = stand_ins.beside(pair);
    let labels =
        [&automata.left, &automata.right].map(|side| side.automaton.labelling(&side.atoms));
    Guards::falling_back_on_labels(&labels, meter, |order, meter| {
        let mut expansions = Expansions::new(pair.alphabet.len(), meter);
        for &atom in order {
            expansions.guards.atom(atom);
        }
        cases(pair, &automata, expansions, options, meter)
    })
}

fn cases(
    pair: &Pair,
    automata: &AutomatonPair,
    mut expansions: Expansions,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Cases> {
    let root = expansions.skeleton(&pair.assertions(), meter)?;
    let root = expansions.part(root);
    let mut finder = CaseFinder::new(&expansions, root, meter)?;
    let (labels, _) = projected(&automata.left, &mut expansions, meter)?;
    let observer = match automata.right.automaton.edge_count() {
        0 => Observer::Nobody,
        _ => {
            let (labels, is_exact) = projected(&automata.right, &mut expansions, meter)?;
            Observer::Automaton(is_exact.then_some(labels))
        }
    };
    let has_two_formulas = pair.assertions().len() == 2;
    let mut builder =
        TableauBuilder::new(expansions, Operand::of(&automata.left), labels, observer);
    let mut cases = Vec::new();
    let mut size = 0;
    let mut memory = meter.lease();
    while let Some(all) = finder.next(&builder.expansions, meter)? {
        // Fewer premises cover more words with a smaller tableau, so subsets are tried first.
        let mut attempts = Vec::new();
        let is_unit = |premise: &&Premise| premise.literals().len() == 1;
        if has_two_formulas {
            attempts = nearest_first(&all, &builder.expansions, meter)?;
        } else if all.iter().filter(|premise| !is_unit(premise)).count() > FEW_CLAUSES {
            attempts.push(all.iter().filter(is_unit).cloned().collect());
        }
        attempts.push(all);
        attempts.dedup();
        let mut attempts = attempts.into_iter();
        let (tableau, lemma) = loop {
            let premises = attempts.next().ok_or(UNPROVABLE)?;
            let tableau = builder.build(written(&premises, &builder.expansions), meter)?;
            if let Some(lemma) = lemma_for(&tableau, &builder, automata, options, meter)? {
                finder.cover(&premises, meter)?;
                break (tableau, lemma);
            }
        };
        size += tableau.size() + lemma.size();
        Limit::CertificateSize.admit(size)?;
        memory.resize(24 * size)?;
        cases.push((tableau, lemma));
    }
    let cases = Cases { tests: builder.tests, cases };
    ensure(first_flaw_of_cases(&cases, pair, meter)?.is_none(), "a tableau breaks a rule")?;
    Ok(cases)
}

/// The labels projected to the formulas' propositions, and whether they use no others.
fn projected(
    side: &AlignedAutomaton,
    expansions: &mut Expansions,
    meter: &mut Meter,
) -> Metered<(Vec<Bdd>, bool)> {
    let observed = Valuation::from_iter(expansions.propositions.values().map(|&(atom, _)| atom));
    let AlignedAutomaton { automaton, atoms } = side;
    let mut guards = Guards::new(AlphabetKind::Propositions);
    let labels = guards.import(automaton.labelling(atoms), meter)?;
    let keep = |atom: Atom| observed.holds(atom).then_some(atom);
    let labels = guards.projected(&labels, keep, &mut expansions.guards, meter)?;
    let used = automaton.formulas.atoms_under(&automaton.labels);
    Ok((labels, used.into_iter().all(|atom| observed.holds(atoms[atom]))))
}

/// The lemma for a tableau, or `None` if the tableau accepts a word that the right automaton
/// rejects.
fn lemma_for(
    tableau: &CaseTableau,
    builder: &TableauBuilder,
    Pair { alphabet, left, right }: &AutomatonPair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Lemma>> {
    let closure = &builder.expansions.closure;
    let automaton =
        tableau.automaton(Operand::of(left), alphabet, &builder.tests, closure, meter)?;
    let _memory = meter.hold(automaton.bytes() + tableau.bytes())?;
    tracing::info!(
        "a case has {} states and {} edges",
        automaton.state_count(),
        automaton.edge_count()
    );
    let automata =
        Pair { alphabet, left: AlignedAutomaton::alone(&automaton), right: right.clone() };
    let question = Question::new(automata.languages(), Relation::Included, options);
    let conclusion = conclude(&question, meter)?;
    if conclusion.verdict != Verdict::Included {
        return Ok(None);
    }
    prove_by(&Selection::default(), &automata, conclusion.proof(Side::Left), options, meter)
        .map(Some)
}

/// Two subsets of the premises that may suffice. Both have the last premise, which comes from the
/// right side. The first adds the premises that share a proposition with it, and the second all
/// those that are connected to it through shared propositions.
fn nearest_first(
    premises: &[Premise],
    expansions: &Expansions,
    meter: &mut Meter,
) -> Metered<Vec<Vec<Premise>>> {
    let mut supports = Vec::new();
    let mut premises_with = FxHashMap::<Variable, Vec<usize>>::default();
    for (at, premise) in premises.iter().enumerate() {
        supports.push(propositions_of(premise, expansions, meter)?);
        for &variable in &supports[at] {
            premises_with.entry(variable).or_default().push(at);
        }
    }
    let mut distances: Vec<Option<usize>> = vec![None; premises.len()];
    let mut queue = VecDeque::from_iter(premises.len().checked_sub(1).map(|last| (last, 0)));
    while let Some((at, distance)) = queue.pop_front() {
        if distances[at].is_none() {
            distances[at] = Some(distance);
            let neighbours =
                supports[at].iter().filter_map(|variable| premises_with.remove(variable)).flatten();
            queue.extend(neighbours.map(|neighbour| (neighbour, distance + 1)));
        }
    }
    let within = |radius: usize| {
        let is_near = |&at: &usize| distances[at].is_some_and(|distance| distance <= radius);
        (0..premises.len()).filter(is_near).map(|at| premises[at].clone()).collect()
    };
    Ok(vec![within(1), within(usize::MAX)])
}

/// The propositions that a premise depends on, now or at a later step.
fn propositions_of(
    premise: &Premise,
    expansions: &Expansions,
    meter: &mut Meter,
) -> Metered<Vec<Variable>> {
    let mut stack = premise.literals().to_vec();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(literal) = stack.pop() {
        let support = expansions.guards.diagram.support(expansions.demand(literal));
        meter.tick(16 + 8 * support.len())?;
        for variable in support.into_iter().filter(|&variable| seen.insert(variable)) {
            if expansions.propositions.contains_key(&variable) {
                found.push(variable);
            } else if let Obligation::Next(later) = expansions.obligation(variable) {
                stack.push(later);
            }
        }
    }
    Ok(found)
}
