//! The useful part of a product, written out as a Büchi automaton.

use super::product::Goal;
use super::{Explorer, Product, Source, parity};
use crate::automaton::{Acceptance, Draft, EdgeSet, Mark, Nba, StateId, Term};
use crate::budget::{Meter, Metered};
use crate::complement::{Colour, Priority};
use crate::graph::{Event, Graph, NodeId};
use crate::label::{Alphabet, Atom, Formula, Formulas, Letter};
use crate::store::{Id, Interner};
use crate::transform::{BuchiSets, to_nba};

const LEFT_ACCEPTS: usize = 0;
const COMPLEMENT_ACCEPTS: usize = 1;
const FIRST_PRIORITY: usize = 2;

/// Explores the whole product of a Büchi source and an exact complement. States that are proved
/// empty, or covered by such, are left out.
pub(crate) fn unfold<S: Source>(mut product: Product<S>, meter: &mut Meter) -> Metered<(Nba, S)> {
    product.goal = Goal::EveryWord;
    let mut explorer = Explorer::new(product, meter);
    loop {
        match explorer.next(u64::MAX, meter)? {
            Event::Finished => break,
            Event::Empty
                if parity::accepting_part(&explorer.search, &mut explorer.product, meter)?
                    .is_some() =>
            {
                explorer.search.keep_component()
            }
            Event::Empty => explorer.product.proved_empty(explorer.search.component(), meter)?,
            Event::Accepting | Event::Paused => {}
        }
    }
    let Explorer { product, search, .. } = &mut explorer;
    let (mut draft, mut states) = (Draft::new(), Interner::<StateId, NodeId>::default());
    for start in product.starts().into_iter().filter(|&start| search.is_useful(start)) {
        let destination = draft.state(states.intern(start));
        draft.add_initial(destination);
    }
    let mut priorities = Interner::<usize, Priority>::default();
    let (mut links, mut marks, mut memory) = (Vec::new(), Vec::new(), meter.lease());
    let mut next = 0;
    while let Some(&node) = states.keys().get(next) {
        product.successors(node, &mut links, meter)?;
        for link in links.drain(..).filter(|link| search.is_useful(link.target)) {
            let levels =
                product.complement.construction().priorities(link.label.colour).unwrap_or(&[]);
            marks.clear();
            marks.extend(link.marks.first_accepts().then_some(Mark::new(LEFT_ACCEPTS)));
            marks.extend(
                (link.label.colour == Colour::ACCEPTING).then_some(Mark::new(COMPLEMENT_ACCEPTS)),
            );
            marks.extend(
                levels
                    .iter()
                    .map(|&priority| Mark::new(FIRST_PRIORITY + priorities.intern(priority))),
            );
            // The conversion never looks into a label, so an atom can stand for the letter.
            let label = draft.label(Formula::atom(Atom::new(link.label.letter.index())));
            let marks = draft.mark_set(&mut marks);
            draft.add_edge(StateId::new(next), label, states.intern(link.target), marks);
        }
        memory.resize(2 * draft.bytes() + states.bytes())?;
        next += 1;
    }
    let acceptance = match product.complement.construction().priorities(Colour::PLAIN) {
        None => Acceptance::generalized_buchi(2),
        Some(_) => parity_conditions(priorities.keys()),
    };
    let automaton = draft.finish(Alphabet::propositions(Vec::new()), acceptance);
    let letter = |label: crate::label::LabelId| {
        automaton.labels[label].as_atom().map(|atom| Letter::new(atom.index()))
    };
    let nba = to_nba(&automaton, BuchiSets::One, meter)?.relabelled(letter, meter)?;
    Ok((nba, explorer.product.source))
}

fn parity_conditions(priorities: &[Priority]) -> Acceptance {
    let mut sorted: Vec<(Priority, EdgeSet)> =
        priorities.iter().copied().zip((FIRST_PRIORITY..).map(EdgeSet::marked)).collect();
    sorted.sort_unstable_by_key(|(priority, _)| (priority.component, priority.level));
    let mut formulas = Formulas::default();
    let mut conditions = vec![Term::Inf(EdgeSet::marked(LEFT_ACCEPTS)).formula()];
    for levels in sorted.chunk_by(|a, b| a.0.component == b.0.component) {
        conditions.push(levels.iter().rev().fold(Formula::TRUE, |rest, &(priority, set)| {
            match priority.level % 2 {
                0 => formulas.or(&[Term::Inf(set).formula(), rest]),
                _ => formulas.and(&[Term::Fin(set).formula(), rest]),
            }
        }));
    }
    Acceptance {
        sets: FIRST_PRIORITY + priorities.len(),
        root: formulas.and(&conditions),
        formulas,
    }
}
