//! Checks that need no oracle, on the automata that the tables in `SOAK_TABLES` name.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use fastrand::Rng;

use crate::automaton::label::{Alphabet, Formula};
use crate::automaton::{Acceptance, Draft, StateId};
use crate::base::store::Id;
use crate::language::{AlignedAutomaton, Alignment, Conventions};
use crate::{Automaton, Budget, ErrorKind, Options, Verdict, check, equivalent, reduce};

/// Büchi automata side by side, with all their states shuffled.
fn shuffled_union(rng: &mut Rng, alphabet: &Alphabet, parts: &[&AlignedAutomaton]) -> Automaton {
    let mut numbers: Vec<StateId> =
        crate::base::store::ids(parts.iter().map(|part| part.automaton.state_count()).sum())
            .collect();
    rng.shuffle(&mut numbers);
    let mut draft = Draft::new();
    let mut offset = 0;
    for AlignedAutomaton { automaton, atoms } in parts {
        let import = |&label| {
            let formula = draft
                .formulas
                .import(&automaton.formulas, label, |atom| Formula::atom(atoms[atom]));
            draft.label(formula)
        };
        let labels: Vec<_> = automaton.labels.iter().map(import).collect();
        let number = |state: StateId| numbers[offset + state.index()];
        for start in &automaton.initial {
            let start = draft.state(number(start.single()));
            draft.add_initial(start);
        }
        for (source, edge) in automaton.edges.entries() {
            let marks = draft
                .buchi_marks(automaton.acceptance.accepts_alone(&automaton.mark_sets[edge.marks]));
            draft.add_edge(
                number(source),
                labels[edge.label],
                number(edge.destination.single()),
                marks,
            );
        }
        offset += automaton.state_count();
    }
    draft.finish(alphabet.clone(), Acceptance::buchi())
}

#[test]
#[ignore = "needs tables of pairs"]
fn large() {
    let tables = std::env::var_os("SOAK_TABLES").expect("SOAK_TABLES lists the tables");
    let options = Options::new()
        .budget(Budget::new().timeout(Duration::from_secs(super::setting("SOAK_TIMEOUT", 10))));
    let rng = &mut Rng::with_seed(super::setting("SOAK_SEED", 0));
    let mut counts = BTreeMap::<_, usize>::new();
    for table in std::env::split_paths(&tables) {
        for line in
            std::fs::read_to_string(&table).unwrap().lines().filter(|line| !line.starts_with('#'))
        {
            let paths: Vec<PathBuf> =
                line.split('\t').take(2).map(|name| table.with_file_name(name)).collect();
            let is_plain = |automaton: &Automaton| {
                automaton.acceptance.is_buchi() && !automaton.is_alternating()
            };
            let automata: Vec<Automaton> = paths
                .iter()
                .filter_map(|path| Automaton::read(path).ok())
                .filter(is_plain)
                .collect();
            let [a, b] = &automata[..] else { continue };
            let alignment = Alignment::new(a.into(), b.into(), Conventions::LITERAL).unwrap();
            let pair = alignment.automata().unwrap();
            let outcomes = [
                (
                    "A within A renumbered",
                    check(a, &shuffled_union(rng, pair.alphabet, &[&pair.left]), &options),
                ),
                (
                    "A within A or B",
                    check(
                        a,
                        &shuffled_union(rng, pair.alphabet, &[&pair.left, &pair.right]),
                        &options,
                    ),
                ),
                (
                    "A equivalent to its reduction",
                    reduce(a, &options).and_then(|reduced| equivalent(a, &reduced, &options)),
                ),
            ];
            for (law, outcome) in outcomes {
                let holds = match outcome.as_ref().map(|outcome| outcome.verdict()) {
                    Ok(Verdict::Included) => true,
                    Ok(Verdict::Unknown(_)) => false,
                    Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => false,
                    _ => panic!("{law} fails for {line}: {outcome:?}"),
                };
                if !holds {
                    println!("undecided: {law} for {}", paths[0].display());
                }
                *counts.entry((law, if holds { "holds" } else { "undecided" })).or_default() += 1;
            }
        }
    }
    assert!(!counts.is_empty(), "the tables name no Büchi automata");
    counts.iter().for_each(|((law, result), count)| println!("{count:>8} {law}: {result}"));
}
