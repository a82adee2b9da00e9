//! Labels, decision diagrams and classes of letters against truth tables.

use fastrand::Rng;

use crate::Automaton;
use crate::automaton::label::{
    AlphabetKind, Atom, ClassBounds, Classes, Diagram, Evaluation, Formulas, Guards, LabelId,
    Letter, Ordering, TruthTables, Valuation, Variable,
};
use crate::base::store::{Id, bits, ids};
use crate::testing::generate::pick;
use crate::testing::seeds::for_seeds;
use crate::testing::settings::scaled_down;

const ATOMS: usize = 5;

/// A label's text, and its truth table: bit `i` is its value on the valuation `i`.
fn label(rng: &mut Rng, depth: usize) -> (String, u32) {
    let sequence = |rng: &mut Rng,
                    joint: &str,
                    part: &dyn Fn(&mut Rng) -> (String, u32),
                    join: fn(u32, u32) -> u32| {
        (0..rng.usize(1..4))
            .map(|_| part(rng))
            .reduce(|a, b| (a.0 + joint + &b.0, join(a.1, b.1)))
            .unwrap()
    };
    let literal = |rng: &mut Rng| {
        let (text, table) = match rng.usize(..ATOMS + 1 + depth) {
            atom @ ..ATOMS => (
                atom.to_string(),
                (0..32).filter(|letter| letter >> atom & 1 != 0).map(|letter| 1 << letter).sum(),
            ),
            ATOMS => ("t".to_owned(), u32::MAX),
            _ => Some(label(rng, depth - 1))
                .map(|(text, table)| (format!("({text})"), table))
                .unwrap(),
        };
        (0..rng.u8(..3)).fold((text, table), |(text, table), _| (format!("!{text}"), !table))
    };
    sequence(rng, " | ", &|rng| sequence(rng, "&", &literal, |a, b| a & b), |a, b| a | b)
}

/// Random labels, and an automaton with one state that has a loop for each label.
fn labelled_loops(rng: &mut Rng, count: usize) -> (Vec<(String, u32)>, Automaton) {
    let labels: Vec<_> = (0..count).map(|_| label(rng, 2)).collect();
    let edges: String = labels.iter().map(|(text, _)| format!("[{text}] 0 ")).collect();
    let text = format!(
        r#"HOA: v1 AP: 5 "a" "b" "c" "d" "e" Acceptance: 0 t --BODY-- State: 0 {edges} --END--"#
    );
    (labels, text.parse().unwrap())
}

fn valuation(letter: usize) -> Valuation {
    ids::<Atom>(ATOMS).filter(|atom| letter >> atom.index() & 1 != 0).collect()
}

fn table(mut holds: impl FnMut(&Valuation) -> bool) -> u32 {
    (0..32).filter(|&letter| holds(&valuation(letter))).map(|letter| 1 << letter).sum()
}

#[test]
fn labels_mean_their_truth_tables_in_every_form() {
    for_seeds(500, |rng| {
        let (labels, automaton) = labelled_loops(rng, 4);
        let automaton: Automaton = automaton.to_string().parse().unwrap();
        let meter = &mut scaled_down().meter();
        let atoms = automaton.alphabet.identity();
        let mut guards = Guards::new(AlphabetKind::Propositions);
        let imported = guards.import(automaton.labelling(&atoms), meter).unwrap();
        let bounds = ClassBounds { spare: 32, memberships: usize::MAX };
        let classes =
            Classes::new(AlphabetKind::Propositions, &[automaton.labelling(&atoms)], bounds, meter)
                .unwrap()
                .unwrap();
        let used: Vec<LabelId> = automaton.edges.items().iter().map(|edge| edge.label).collect();
        let number = |valuation: Valuation| {
            valuation.atoms().iter().map(|atom| 1 << atom.index()).sum::<usize>()
        };
        for (&id, (text, expected)) in used.iter().zip(&labels) {
            let evaluate = |formulas: &Formulas, formula| {
                table(|letter| Evaluation::new(formulas, |atom| letter.holds(atom)).holds(formula))
            };
            let mut formulas = Formulas::default();
            let exported = guards.export(imported[id], &mut formulas, meter).unwrap()[0];
            let tables = [
                evaluate(&automaton.formulas, automaton.labels[id]),
                table(|letter| guards.admitting(letter)(imported[id])),
                evaluate(&formulas, exported),
            ];
            assert_eq!(tables, [*expected; 3], "{text}");
            let inside: Vec<Letter> = ids(classes.len())
                .filter(|&class| expected >> number(classes.sample(class)) & 1 != 0)
                .collect();
            assert_eq!(classes.of_label[0][id], inside, "{text}");
        }
        let signature =
            |letter: usize| labels.iter().map(|(_, table)| table >> letter & 1).collect::<Vec<_>>();
        let sampled: Vec<_> =
            ids(classes.len()).map(|class| signature(number(classes.sample(class)))).collect();
        assert!(
            (0..32).map(signature).all(|wanted| !wanted.contains(&1) || sampled.contains(&wanted))
        );
    });
}

#[test]
fn any_order_and_a_collection_keep_the_truth_tables() {
    for_seeds(300, |rng| {
        let (labels, automaton) = labelled_loops(rng, 6);
        let meter = &mut scaled_down().meter();
        let atoms = automaton.alphabet.identity();
        let mut guards = Guards::new(AlphabetKind::Propositions);
        let source = automaton.labelling(&atoms);
        let ordering =
            pick(rng, &[Ordering::ByParts, Ordering::ByNestedParts, Ordering::ByMention]);
        let mut order = ordering.of(&[source], meter).unwrap();
        order.iter().for_each(|&atom| _ = guards.atom(atom));
        order.sort_unstable();
        assert_eq!(order, Ordering::AsDeclared.of(&[source], meter).unwrap());

        let older = guards.diagram.node_count();
        let imported = guards.import(source, meter).unwrap();
        let mut kept =
            Vec::from_iter(automaton.edges.items()[..3].iter().map(|edge| imported[edge.label]));
        guards.diagram.collect(older, &mut kept, meter).unwrap();
        let again = guards.import(source, meter).unwrap();
        for (at, (text, expected)) in labels[..3].iter().enumerate() {
            assert_eq!(table(|letter| guards.admitting(letter)(kept[at])), *expected, "{text}");
            assert_eq!(kept[at], again[automaton.edges.items()[at].label]);
            assert_eq!(
                guards.diagram.meets(kept[at], !kept[0], meter).unwrap(),
                expected & !labels[0].1 != 0
            );
        }
    });
}

#[test]
fn truth_tables_of_several_words_have_the_letters_of_their_cubes() {
    for_seeds(200, |rng| {
        let variables = rng.usize(..=10);
        let mut diagram = Diagram::default();
        let meter = &mut scaled_down().meter();
        // A cube is the variables that it tests, and their values, as bits.
        let cubes = Vec::from_iter(
            (0..rng.usize(..5)).map(|_| (rng.usize(..1 << variables), rng.usize(..1 << variables))),
        );
        let mut terms = Vec::from_iter(cubes.iter().map(|&(tested, values)| {
            let literals = (0..variables).filter(|at| tested >> at & 1 != 0);
            diagram.cube(&mut Vec::from_iter(
                literals.map(|at| (Variable::new(at), values >> at & 1 != 0)),
            ))
        }));
        let is_negated = rng.bool();
        let f = diagram.any(&mut terms, meter).unwrap().negated_if(is_negated);
        let mut tables = TruthTables::for_diagram(&diagram, variables).unwrap();
        let table = tables.of(f, &diagram, meter).unwrap();
        for letter in 0..1 << variables {
            let holds = cubes.iter().any(|&(tested, values)| (letter ^ values) & tested == 0);
            assert_eq!(bits::contains(table, letter % (64 * table.len())), holds != is_negated);
        }
    });
}
