//! Tests one word on B: finds a fair run on it, or a proof that there is none.

use rustc_hash::FxHashMap;

use super::machine::{Graph, Kept, Machine};
use super::problem::{Encoded, Ending, Problem};
use super::sets::{Assignment, Set, next};
use crate::automaton::label::{Atom, Bdd, Diagram, Formula, Formulas, Valuation, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::Lasso;
use crate::base::store::ids;
use crate::circuit::{RejectionProof, Removal};

/// The runs on different words mostly repeat the same few steps, so the letters of this many are kept.
const MAX_KNOWN_STEPS: usize = 4096;
/// The search for a simpler proof gets this many times the work of the first.
const COARSE_PROOF_FACTOR: u64 = 4;

/// B times the positions of a word.
struct Product {
    positions: Graph,
    machine: Machine,
    /// For each position, the reachable states of the product that have it.
    reached: Vec<Set>,
    /// The reachable states of the product whose positions are in the cycle.
    in_cycle: Set,
}

impl Product {
    fn new(
        positions: Graph,
        machine: Machine,
        reached: Vec<Set>,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let in_cycle = reached[word.prefix.len()..]
            .iter()
            .try_fold(Set::EMPTY, |all, states| all.or(states, meter))?;
        Ok(Self { positions, machine, reached, in_cycle })
    }

    /// The product with the states at each position that the word's letters lead to in any order.
    fn coarsened(&self, word: &Lasso<Valuation>, meter: &mut Meter) -> Metered<Self> {
        let Self { positions, machine, .. } = self;
        let mut states = Set::EMPTY;
        let mut frontier =
            positions.anywhere(&self.in_cycle.or(&machine.initial, meter)?, meter)?;
        while !frontier.is_empty() {
            states = states.or(&frontier, meter)?;
            frontier = positions
                .anywhere(&machine.image(&frontier, meter)?, meter)?
                .without(&states, meter)?;
        }
        let reached =
            (0..word.len()).map(|position| positions.vertex(position, meter)?.and(&states, meter));
        Self::new(positions.clone(), machine.clone(), reached.collect::<Metered<_>>()?, word, meter)
    }
}

impl Encoded {
    fn product(&self, word: &Lasso<Valuation>, meter: &mut Meter) -> Metered<Product> {
        let mut positions = Graph::new(&self.b.store, word.len());
        let mut letters = Set::EMPTY;
        for (position, letter) in word.iter().enumerate() {
            positions.add_edge(position, &Set::ALL, word.after(position), meter)?;
            letters = letters.or(
                &positions.vertex(position, meter)?.and(&self.letter(letter, meter)?, meter)?,
                meter,
            )?;
        }
        let machine = self.b.reading(&letters, meter)?.times(&positions, None, meter)?;
        let mut reached = vec![Set::EMPTY; word.len()];
        let (mut position, mut frontier) = (0, machine.initial.clone());
        while !frontier.is_empty() {
            reached[position] = reached[position].or(&frontier, meter)?;
            position = word.after(position);
            frontier = machine.image(&frontier, meter)?.without(&reached[position], meter)?;
        }
        Product::new(positions, machine, reached, word, meter)
    }

    pub(crate) fn accepts(&self, word: &Lasso<Valuation>, meter: &mut Meter) -> Metered<bool> {
        let Product { machine, in_cycle, .. } = self.product(word, meter)?;
        Ok(!machine.fair_states(&in_cycle, meter)?.is_empty())
    }

    fn fair_run(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<Assignment>>> {
        let Product { machine, in_cycle, .. } = self.product(word, meter)?;
        let fair = machine.fair_states(&in_cycle, meter)?;
        (!fair.is_empty()).then(|| machine.fair_run(&machine.initial, &fair, meter)).transpose()
    }

    /// A fair run of B on the word, as the signals of B's system that are true at each step.
    pub(crate) fn run_on(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<Lasso<Valuation>>> {
        let signals = &self.order.signals[1];
        let holding = |step: &Assignment| {
            ids::<Atom>(signals.len()).filter(|&atom| step.holds(signals[atom])).collect()
        };
        Ok(self.fair_run(word, meter)?.map(|run| run.map(holding)))
    }

    /// If B accepts the word, all words on which B can fairly pass through the states of one accepting run. They are given by a
    /// condition on the letter at each step, as a function of the propositions.
    pub(crate) fn words_like(
        &mut self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<(Formulas, Lasso<Formula>)>> {
        let Some(run) = self.fair_run(word, meter)? else { return Ok(None) };
        let mut unmet = self.b.fairness.clone();
        let mut letters = Vec::new();
        for (index, step) in run.iter().enumerate() {
            let ends = self.b.latches.iter().flat_map(|&latch| [latch, next(latch)]);
            let ends =
                self.b.store.cube(ends.map(|variable| (variable, step.holds(variable))), meter)?;
            let mut readable = self.letters_of([&ends, &Set::ALL], meter)?;
            let letter = self.letter(word.at(index), meter)?;
            for fair in
                if index < run.prefix.len() { Vec::new() } else { std::mem::take(&mut unmet) }
            {
                match self.letters_of([&ends, &fair], meter)? {
                    fairly if letter.is_subset(&fairly, meter)? => {
                        readable = readable.and(&fairly, meter)?
                    }
                    _ => unmet.push(fair),
                }
            }
            letters.push(readable);
        }
        let mut gates = Formulas::default();
        let propositions = self.order.letters.iter().map(|(&atom, &variable)| (variable, atom));
        let conditions = exported(&letters, propositions, &mut gates, meter)?;
        Ok(Some((gates, Lasso::new(conditions, run.prefix.len()))))
    }

    /// The letters of B's steps that meet both conditions.
    fn letters_of(&mut self, conditions: [&Set; 2], meter: &mut Meter) -> Metered<Set> {
        let key = conditions.map(Set::clone);
        if let Some(known) = self.known_letters.get(&key) {
            return Ok(known.clone());
        } else if self.known_letters.len() == MAX_KNOWN_STEPS {
            self.known_letters.clear();
        }
        let letters = self.b.steps(&key[0].and(&key[1], meter)?, Kept::Letter, meter)?;
        self.known_letters.insert(key, letters.clone());
        Ok(letters)
    }

    /// The proof that B rejects the word, if it does.
    pub(crate) fn rejection(
        &self,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<RejectionProof>> {
        let before = meter.work();
        let product = self.product(word, meter)?;
        let Some(exact) = self.proof(&product, word, meter)? else { return Ok(None) };
        // The solver has far less to check if all positions can have the same set.
        let coarse = meter.within(COARSE_PROOF_FACTOR * (meter.work() - before), |meter| {
            self.proof(&product.coarsened(word, meter)?, word, meter)
        })?;
        Ok(Some(coarse.flatten().unwrap_or(exact)))
    }

    fn proof(
        &self,
        product: &Product,
        word: &Lasso<Valuation>,
        meter: &mut Meter,
    ) -> Metered<Option<RejectionProof>> {
        let Product { positions, machine, reached, in_cycle } = product;
        let mut removals = Vec::new();
        let fair = machine.fair_states_noting(
            in_cycle,
            |constraint, left| removals.push((constraint, left.clone())),
            meter,
        )?;
        if !fair.is_empty() {
            return Ok(None);
        }
        let at = |(position, states)| positions.at(states, position, meter);
        let mut sets = reached.iter().enumerate().map(at).collect::<Metered<Vec<_>>>()?;
        for (_, left) in &removals {
            for position in word.prefix.len()..word.len() {
                sets.push(positions.at(left, position, meter)?);
            }
        }
        let mut gates = Formulas::default();
        let mut functions = exported(
            &sets,
            self.b.latches.iter().copied().zip(ids(self.b.latches.len())),
            &mut gates,
            meter,
        )?
        .into_iter();
        let reached = functions.by_ref().take(word.len()).collect();
        let removal = |(constraint, _)| Removal {
            constraint,
            left: functions.by_ref().take(word.cycle.len()).collect(),
        };
        Ok(Some(RejectionProof {
            reached,
            removals: removals.into_iter().map(removal).collect(),
            gates,
        }))
    }
}

impl Problem {
    /// The ending for a run of A that may be a counterexample.
    pub(super) fn tested(&self, run: &Lasso<Assignment>, meter: &mut Meter) -> Metered<Ending> {
        let word = self.right.word(run);
        Ok(if self.right.accepts(&word, meter)? {
            Ending::Undecided
        } else {
            Ending::NotIncluded(word)
        })
    }
}

/// The sets as functions of the `atoms` that stand for their variables.
fn exported(
    sets: &[Set],
    atoms: impl Iterator<Item = (Variable, Atom)>,
    gates: &mut Formulas,
    meter: &mut Meter,
) -> Metered<Vec<Formula>> {
    let atoms = FxHashMap::from_iter(atoms.map(|(variable, atom)| (variable, Formula::atom(atom))));
    let export = |diagram: &Diagram, roots: &[Bdd]| {
        let mut functions =
            FxHashMap::from_iter([(Bdd::TRUE, Formula::TRUE), (Bdd::FALSE, Formula::FALSE)]);
        let mut open = roots.to_vec();
        while let Some(&node) = open.last() {
            meter.tick(12)?;
            if functions.contains_key(&node) {
                open.pop();
                continue;
            }
            let variable = diagram.top(node);
            let branches = diagram.cofactors(node, variable);
            let [Some(&low), Some(&high)] = branches.map(|branch| functions.get(&branch)) else {
                open.extend(branches);
                continue;
            };
            let cases =
                [gates.and(&[!atoms[&variable], low]), gates.and(&[atoms[&variable], high])];
            let function = gates.or(&cases);
            functions.extend([(node, function), (!node, !function)]);
        }
        Ok(roots.iter().map(|root| functions[root]).collect())
    };
    Set::inspect_all(sets, export)
        .unwrap_or_else(|| Ok(sets.iter().map(|set| Formula::constant(!set.is_empty())).collect()))
}
