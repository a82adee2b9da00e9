//! Proves an inclusion with a formula on a side: each case gets a tableau, and that a lemma.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expansions::{Expansions, Obligation};
use super::lineup::{UNPROVABLE, prove};
use super::splitting::{Premise, Splitter, written};
use super::tableau::{Lister, Observer};
use crate::automaton::label::{AlphabetKind, Atom, Bdd, Guards, Valuation, Variable};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::limit::Limit;
use crate::certificate::checker::{
    CaseTableau, Cases, Connectives, Lemma, Operand, StandIns, first_flaw_of_cases,
};
use crate::decide::options::{Engine, Options};
use crate::decide::prepare::Prepared;
use crate::decide::{Query, Verdict, conclude};
use crate::language::{Aligned, AlignedAutomaton, AutomatonPair, Pair, Relation};

const FEW_CLAUSES: usize = 4;

/// Cases that the checker has passed, for an inclusion that holds.
pub(super) fn prove_by_cases(pair: &Pair, options: &Options, meter: &mut Meter) -> Metered<Cases> {
    let (stand_ins, options) =
        (StandIns::new(), &options.clone().engine(Engine::Auto).cross_check(false));
    let automata = stand_ins.beside(pair);
    let labels =
        [&automata.left, &automata.right].map(|side| side.automaton.labelling(&side.atoms));
    Guards::falling_back_on_labels(&labels, meter, |order, meter| {
        let mut expansions = Expansions::new(pair.alphabet.len(), meter);
        order.iter().for_each(|&atom| _ = expansions.guards.atom(atom));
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
    let mut splitter = Splitter::new(&expansions, root, meter)?;
    let (labels, _) = projected(&automata.left, &mut expansions, meter)?;
    let observer = match automata.right.automaton.edge_count() {
        0 => Observer::Nobody,
        _ => projected(&automata.right, &mut expansions, meter)
            .map(|(labels, are_whole)| Observer::Automaton(are_whole.then_some(labels)))?,
    };
    let has_two_formulas = pair.assertions().len() == 2;
    let mut lister = Lister::new(expansions, Operand::of(&automata.left), labels, observer);
    let (mut cases, mut size, mut memory) = (Vec::new(), 0, meter.lease());
    while let Some(all) = splitter.next(&lister.expansions, meter)? {
        let mut attempts = if has_two_formulas {
            nearest_first(&all, &lister.expansions, meter)?
        } else {
            Vec::new()
        };
        // Each clause with a choice can double the edges, and the conjunct may not need them.
        let is_plain = |premise: &&Premise| premise.literals().len() == 1;
        if all.iter().filter(|premise| !is_plain(premise)).count() > FEW_CLAUSES
            && !has_two_formulas
        {
            attempts.push(all.iter().filter(is_plain).cloned().collect());
        }
        attempts.push(all);
        attempts.dedup();
        let mut attempts = attempts.into_iter();
        let (tableau, lemma) = loop {
            let premises = attempts.next().ok_or(UNPROVABLE)?;
            let tableau = lister.list(written(&premises, &lister.expansions), meter)?;
            if let Some(lemma) = lemma_for(&tableau, &lister, automata, options, meter)? {
                splitter.cover(&premises, meter)?;
                break (tableau, lemma);
            }
        };
        size += tableau.size() + lemma.size();
        Limit::CertificateSize.admit(size)?;
        memory.resize(24 * size)?;
        cases.push((tableau, lemma));
    }
    let cases = Cases { tests: lister.tests, cases };
    ensure(first_flaw_of_cases(&cases, pair, meter)?.is_none(), "a tableau breaks a rule")?;
    Ok(cases)
}

/// What each label says of the formulas' propositions, and whether that is all that they say.
fn projected(
    side: &AlignedAutomaton,
    expansions: &mut Expansions,
    meter: &mut Meter,
) -> Metered<(Vec<Bdd>, bool)> {
    let observed = Valuation::from_iter(expansions.propositions.values().map(|&(atom, _)| atom));
    let (AlignedAutomaton { automaton, atoms }, mut guards) =
        (side, Guards::new(AlphabetKind::Propositions));
    let own = guards.import(automaton.labelling(atoms), meter)?;
    let labels = guards.projected(
        &own,
        |atom: Atom| observed.holds(atom).then_some(atom),
        &mut expansions.guards,
        meter,
    )?;
    Ok((
        labels,
        automaton
            .formulas
            .atoms_under(&automaton.labels)
            .into_iter()
            .all(|own| observed.holds(atoms[own])),
    ))
}

/// Unless the tableau has a word that the right automaton lacks.
fn lemma_for(
    tableau: &CaseTableau,
    lister: &Lister,
    Pair { alphabet, left, right }: &AutomatonPair,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Lemma>> {
    let automaton = tableau.automaton(
        Operand::of(left),
        alphabet,
        &lister.tests,
        &lister.expansions.closure,
        meter,
    )?;
    let _memory = meter.hold(automaton.bytes() + tableau.bytes())?;
    tracing::info!(
        "a case has {} states and {} edges",
        automaton.state_count(),
        automaton.edge_count()
    );
    let automata =
        Pair { alphabet, left: AlignedAutomaton::alone(&automaton), right: right.clone() };
    let [left, right] = [&automata.left, &automata.right]
        .map(|side| Aligned { language: side.automaton.into(), atoms: side.atoms.clone() });
    let query = Query {
        pair: Pair { alphabet, left, right },
        relation: Relation::Included,
        prepared: Prepared::default(),
        options,
    };
    match conclude(&query, meter)? {
        conclusion if conclusion.verdict == Verdict::Included => {
            Ok(Some(prove(&automata, conclusion.by, options, meter)?.0))
        }
        _ => Ok(None),
    }
}

/// Smaller sets of premises that may do: the last one, which is from the right side, with those that share a
/// proposition with it, and then with all that propositions link to it.
fn nearest_first(
    premises: &[Premise],
    expansions: &Expansions,
    meter: &mut Meter,
) -> Metered<Vec<Vec<Premise>>> {
    let supports = premises
        .iter()
        .map(|premise| propositions_of(premise, expansions, meter))
        .collect::<Metered<Vec<_>>>()?;
    let mut having = FxHashMap::<Variable, Vec<usize>>::default();
    for (at, support) in supports.iter().enumerate() {
        support.iter().for_each(|&variable| having.entry(variable).or_default().push(at));
    }
    let mut distances: Vec<Option<usize>> = vec![None; premises.len()];
    let mut queue =
        std::collections::VecDeque::from_iter(premises.len().checked_sub(1).map(|last| (last, 0)));
    while let Some((at, distance)) = queue.pop_front() {
        if distances[at].is_none() {
            distances[at] = Some(distance);
            let neighbours =
                supports[at].iter().filter_map(|variable| having.remove(variable)).flatten();
            queue.extend(neighbours.map(|neighbour| (neighbour, distance + 1)));
        }
    }
    let within = |most: usize| {
        let near = premises
            .iter()
            .zip(&distances)
            .filter(|(_, distance)| distance.is_some_and(|distance| distance <= most));
        near.map(|(premise, _)| premise.clone()).collect()
    };
    Ok(vec![within(1), within(usize::MAX)])
}

fn propositions_of(
    premise: &Premise,
    expansions: &Expansions,
    meter: &mut Meter,
) -> Metered<Vec<Variable>> {
    let (mut open, mut seen, mut found) =
        (premise.literals().to_vec(), FxHashSet::default(), Vec::new());
    while let Some(literal) = open.pop() {
        let support = expansions.guards.diagram.support(expansions.demand(literal));
        meter.tick(16 + 8 * support.len())?;
        for variable in support.into_iter().filter(|&variable| seen.insert(variable)) {
            if expansions.propositions.contains_key(&variable) {
                found.push(variable);
            } else if let Obligation::Next(later) = expansions.obligation(variable) {
                open.push(later);
            }
        }
    }
    Ok(found)
}
