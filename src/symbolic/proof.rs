//! A proof that a system has no fair run, and its check by a fresh solver.
//!
//! A state is *dead* if no fair run starts in it. A *cube* stands for all states that contain its
//! obligations.

use super::solver::{Phase, Solver};
use super::system::{FairSystem, Promise, State, is_subset};
use crate::base::budget::{Meter, Metered};

/// The claim that every step from these cubes either leads to a state that an earlier lemma shows
/// dead, or makes the promise and stays within the cubes. Then the cubes are dead too. Without a
/// promise, only the first case is allowed.
pub(super) struct Lemma {
    pub(super) cubes: Vec<State>,
    pub(super) promise: Option<Promise>,
}

/// Whether every lemma holds, and together they show that the initial state is dead.
pub(super) fn is_valid(system: &FairSystem, lemmas: &[Lemma], meter: &mut Meter) -> Metered<bool> {
    let mut solver = Solver::new(meter);
    let state = system.cnf.state(Phase::False, &mut solver);
    let step = system.cnf.add_step(&state, Phase::Saved, &mut solver, meter)?;
    for Lemma { cubes, promise } in lemmas {
        let escapes = solver.variable(Phase::False);
        for cube in cubes.iter().filter(|_| promise.is_some()) {
            solver.add(step.leaves(cube, *promise).chain([!escapes]));
        }
        for cube in cubes {
            let inside = cube.iter().map(|&obligation| state[obligation]);
            if solver.solve(&Vec::from_iter(inside.chain([escapes])), meter)? {
                return Ok(false);
            }
        }
        solver.add([!escapes]);
        for cube in cubes {
            solver.add(step.leaves(cube, None));
        }
    }
    Ok(lemmas.iter().flat_map(|lemma| &lemma.cubes).any(|cube| is_subset(cube, &system.initial)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::store::ids;
    use crate::formula::{Assertion, Ltl};
    use crate::symbolic::Demands;

    /// Whether some proof of two lemmas passes, among many that are drawn at random.
    fn has_proof(text: &str) -> bool {
        let formula = text.parse::<Ltl>().unwrap();
        let meter = &mut Meter::unlimited();
        let assertion =
            Assertion { formula: &formula, atoms: &formula.alphabet.identity(), holds: true };
        let system =
            Demands { assertions: vec![assertion], ..Demands::default() }.system(2, meter).unwrap();
        let mut solver = Solver::new(meter);
        let state = system.cnf.state(Phase::False, &mut solver);
        let step = system.cnf.add_step(&state, Phase::Saved, &mut solver, meter).unwrap();
        let mut rng = fastrand::Rng::with_seed(0);
        let mut lemma = || {
            let mut cube = || ids(state.len()).filter(|_| rng.u8(..3) == 0).collect();
            let cubes = vec![cube(), cube()];
            Lemma {
                cubes,
                promise: ids(step.promises.len()).nth(rng.usize(..=step.promises.len())),
            }
        };
        (0..3000).any(|_| is_valid(&system, &[lemma(), lemma()], meter).unwrap())
    }

    #[test]
    fn only_an_unsatisfiable_formula_has_a_proof() {
        assert!(has_proof("G(a & !b) & F b") && has_proof("G(a & b) & X !a"));
        for text in ["G a & F b", "X a & X X !a", "G(a <-> X !a) & GF b", "a U b"] {
            assert!(!has_proof(text), "{text}");
        }
    }
}
