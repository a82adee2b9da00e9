//! Enumerates the cases of the skeleton, which is the Boolean structure at the top of the formulas.
//!
//! Each case is taken from a model of the skeleton that no earlier case covers, so no case is
//! propositionally contradictory.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expansions::{Expansions, Part, Skeleton};
use crate::automaton::label::{Bdd, Diagram, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Interner, sorted_set};
use crate::certificate::checker::{Literal, Premises, SubformulaNumber};

/// The work allowed for turning a disjunction of `GF` and `FG` into clauses.
const MAX_CLAUSE_WORK: u64 = 20_000;

/// One conjunct of a case.
#[derive(Clone, PartialEq)]
pub(super) enum Premise {
    Literal(Literal),
    /// A disjunction of *recurrences*: literals that mean `GF` or `FG` of a Boolean formula.
    Clause(Vec<Literal>),
}

pub(super) struct CaseFinder {
    diagram: Diagram,
    variables: Interner<Variable, SubformulaNumber>,
    /// For each node of the skeleton, its function, and whether all its leaves are recurrences.
    nodes: Vec<(Bdd, bool)>,
    /// Caches `as_clauses`.
    clauses: FxHashMap<Part, Option<Vec<Vec<Literal>>>>,
    root: Part,
    /// The models of the skeleton that no case covers yet.
    uncovered: Bdd,
}

impl CaseFinder {
    pub(super) fn new(expansions: &Expansions, root: Part, meter: &mut Meter) -> Metered<Self> {
        let (diagram, variables, nodes, clauses) = Default::default();
        let mut this = Self { diagram, variables, nodes, clauses, root, uncovered: Bdd::TRUE };
        for node in &expansions.skeleton {
            let node = match node {
                Skeleton::Leaf(literal) => {
                    (this.of_literal(*literal), expansions.recurrences.contains_key(literal))
                }
                Skeleton::And(parts) => {
                    let mut each = Vec::from_iter(parts.iter().map(|&part| this.of_part(part)));
                    let are_recurrences = parts.iter().all(|&(part, _)| this.nodes[part].1);
                    (this.diagram.all(&mut each, meter)?, are_recurrences)
                }
            };
            this.nodes.push(node);
        }
        this.uncovered = this.of_part(root);
        Ok(this)
    }

    fn of_literal(&mut self, Literal { number, value }: Literal) -> Bdd {
        self.diagram.decide(self.variables.intern(number), Bdd::FALSE, Bdd::TRUE).negated_if(!value)
    }

    fn of_part(&self, (node, holds): Part) -> Bdd {
        self.nodes[node].0.negated_if(!holds)
    }

    /// The premises of a case that is not yet covered, in the order of the text.
    pub(super) fn next(
        &mut self,
        expansions: &Expansions,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Premise>>> {
        if self.uncovered == Bdd::FALSE {
            return Ok(None);
        }
        let path = self.diagram.path(self.uncovered).into_iter();
        let model =
            FxHashSet::from_iter(path.filter_map(|(variable, value)| value.then_some(variable)));
        let mut stack = vec![self.root];
        let mut seen = FxHashSet::default();
        let mut premises = Vec::new();
        while let Some(part @ (node, holds)) = stack.pop() {
            meter.tick(16)?;
            match &expansions.skeleton[node] {
                _ if !seen.insert(part) => {}
                Skeleton::Leaf(literal) => {
                    let literal = literal.negated_if(!holds);
                    premises.push(match expansions.recurrences.contains_key(&literal) {
                        true => Premise::Clause(vec![literal]),
                        false => Premise::Literal(literal),
                    });
                }
                Skeleton::And(parts) if holds => stack.extend(parts.iter().rev()),
                Skeleton::And(_)
                    if let Some(clauses) = self.as_clauses(part, expansions, meter)? =>
                {
                    premises.extend(clauses.into_iter().map(Premise::Clause));
                }
                Skeleton::And(parts) => {
                    meter.tick(8 * parts.len())?;
                    // A false conjunction: follow the first operand that the model makes false.
                    let is_true = |variable| model.contains(&variable);
                    let fails =
                        |&&part: &&Part| !self.diagram.evaluate(self.of_part(part), is_true);
                    stack.extend(parts.iter().find(fails).map(|&(node, holds)| (node, !holds)));
                }
            }
        }
        meter.tick(16 * premises.len())?;
        propagated(premises, meter).map(Some)
    }

    /// The part as clauses, if it is a Streett condition. Other disjunctions are better split into
    /// cases, because each `FG` in a clause can double the edges.
    fn as_clauses(
        &mut self,
        part: Part,
        expansions: &Expansions,
        meter: &mut Meter,
    ) -> Metered<Option<Vec<Vec<Literal>>>> {
        if !self.nodes[part.0].1 {
            return Ok(None);
        } else if let Some(known) = self.clauses.get(&part) {
            return Ok(known.clone());
        }
        let negation = !self.of_part(part);
        let cubes =
            meter.if_possible(MAX_CLAUSE_WORK, |meter| self.diagram.cover(negation, meter))?;
        let denial = |(variable, value): (Variable, bool)| Literal {
            number: self.variables[variable],
            value: !value,
        };
        let clause = |cube: Vec<_>| Vec::from_iter(cube.into_iter().map(denial));
        let clauses = cubes.map(|cubes| Vec::from_iter(cubes.into_iter().map(clause)));
        let is_streett = |clause: &Vec<Literal>| {
            clause.iter().filter(|literal| !expansions.recurrences[literal].value).count() <= 1
        };
        let clauses = clauses.filter(|clauses| clauses.iter().all(is_streett));
        self.clauses.insert(part, clauses.clone());
        Ok(clauses)
    }

    /// Records that the case with these premises is proved.
    pub(super) fn cover(&mut self, premises: &[Premise], meter: &mut Meter) -> Metered<()> {
        let mut conjuncts = Vec::new();
        for premise in premises {
            let mut each =
                Vec::from_iter(premise.literals().iter().map(|&literal| self.of_literal(literal)));
            conjuncts.push(self.diagram.any(&mut each, meter)?);
        }
        let case = self.diagram.all(&mut conjuncts, meter)?;
        self.uncovered = self.diagram.and(self.uncovered, !case, meter)?;
        Ok(())
    }
}

impl Premise {
    pub(super) fn literals(&self) -> &[Literal] {
        match self {
            Self::Literal(literal) => std::slice::from_ref(literal),
            Self::Clause(literals) => literals,
        }
    }
}

/// Applies unit propagation, which leaves fewer clauses to split the edges.
fn propagated(mut premises: Vec<Premise>, meter: &mut Meter) -> Metered<Vec<Premise>> {
    let mut units = FxHashSet::default();
    loop {
        let known = units.len();
        meter.tick(8 * premises.len())?;
        premises.retain_mut(|premise| {
            let Premise::Clause(clause) = premise else { return true };
            clause.retain(|&literal| !units.contains(&!literal));
            match clause[..] {
                [only] => _ = units.insert(only),
                _ => return !clause.iter().any(|literal| units.contains(literal)),
            }
            true
        });
        if units.len() == known {
            return Ok(premises);
        }
    }
}

/// The premises in the form that a certificate has.
pub(super) fn written(premises: &[Premise], expansions: &Expansions) -> Premises {
    let mut written = Premises::default();
    for premise in premises {
        match premise {
            Premise::Literal(literal) => written.literals.push(*literal),
            Premise::Clause(clause) => {
                let clause = clause.iter().map(|literal| expansions.recurrences[literal]);
                written.clauses.push(clause.collect());
            }
        }
    }
    Premises { literals: sorted_set(written.literals), clauses: sorted_set(written.clauses) }
}
