//! Quantifies propositions out of an automaton's labels.

use rustc_hash::FxHashMap;

use super::existential;
use crate::automaton::Automaton;
use crate::automaton::label::{AlphabetKind, Atom, Formula, Formulas, Guards, LabelId, Labelling};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, bits, flags};

/// An automaton that accepts a word iff `automaton` accepts it for some values of the `hidden`
/// propositions. Unless `automaton` is alternating, only the labels of its edges change.
pub(crate) fn projection(
    automaton: &Automaton,
    hidden: &[Atom],
    meter: &mut Meter,
) -> Metered<Automaton> {
    let mut result = existential(automaton, meter)?.into_owned();
    let source = std::mem::take(&mut result.formulas);
    let mut projected = projected_cubes(&source, &result.labels, hidden, &mut result.formulas);
    meter.tick(source.all_operands().len() + 2 * result.edge_count())?;

    let others = result.labels.iter().zip(&projected).filter(|(_, cube)| cube.is_none());
    let others = Vec::from_iter(others.map(|(&label, _)| label));
    if !others.is_empty() {
        let atoms = result.alphabet.identity();
        let others = Labelling { formulas: &source, labels: &others, atoms: &atoms };
        let mut others = projected_labels(others, hidden, &mut result.formulas, meter)?.into_iter();
        for label in projected.iter_mut().filter(|cube| cube.is_none()) {
            *label = others.next();
        }
    }

    let mut labels = Interner::<LabelId, Formula>::default();
    let merged = Vec::from_iter(projected.into_iter().flatten().map(|label| labels.intern(label)));
    for edge in result.edges.items_mut() {
        edge.label = merged[edge.label];
    }
    result.labels = labels.keys().to_vec();
    Ok(result)
}

/// The projection of each label that is a cube. A system that is written out has very many of those, and they
/// need no decision diagram.
fn projected_cubes(
    source: &Formulas,
    labels: &[Formula],
    hidden: &[Atom],
    target: &mut Formulas,
) -> Vec<Option<Formula>> {
    let bit = |atom: &Atom| 1u64.checked_shl(atom.index() as u32);
    let visible = !hidden.iter().filter_map(bit).fold(0, |mask, bit| mask | bit);
    let mut cubes = FxHashMap::default();
    let projected = |&label: &Formula| {
        let [holding, failing] = source.cube_masks(label, |atom| atom)?;
        if holding & failing != 0 {
            return Some(Formula::FALSE);
        }
        let (holding, support) = ([holding & visible], [(holding | failing) & visible]);
        let literal = |atom: Atom| (atom, bits::contains(&holding, atom));
        let cube = || target.cube(bits::members(&support).map(literal));
        Some(*cubes.entry((holding, support)).or_insert_with(cube))
    };
    labels.iter().map(projected).collect()
}

fn projected_labels(
    Labelling { formulas: source, labels, atoms }: Labelling,
    hidden: &[Atom],
    target: &mut Formulas,
    meter: &mut Meter,
) -> Metered<Vec<Formula>> {
    let (guards, of_label) = Guards::of_formulas(source, labels, atoms.len(), meter)?;
    let is_hidden = flags(atoms.len(), hidden.iter().copied());
    let mut visible = Guards::new(AlphabetKind::Propositions);
    let rename = |atom: Atom| (!is_hidden[atom]).then_some(atom);
    let mut exported = FxHashMap::default();
    let mut formulas = Vec::new();
    for guard in guards.projected(&of_label, rename, &mut visible, meter)? {
        formulas.push(match exported.get(&guard) {
            Some(&known) => known,
            None => *exported.entry(guard).or_insert(visible.export(guard, target, meter)?[0]),
        });
    }
    Ok(formulas)
}
