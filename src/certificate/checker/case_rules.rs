//! The rules that the cases of a certificate for formulas must keep, numbered as in `docs/certificates.md`.

use rustc_hash::FxHashSet;

use super::cases::{CaseState, CaseTableau, Cases, Literal, Premises, Test};
use super::closure::{Closure, Views};
use super::connectives::Connectives;
use super::letters::LetterSet;
use super::operand::Operand;
use super::rules::first_flaw;
use super::ruling::{RuleResult, flaw, in_some_order, ruling};
use crate::automaton::Automaton;
use crate::automaton::label::Atom;
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};
use crate::language::{AlignedAutomaton, AutomatonPair, Pair};

/// ALL and NONE, which stand in the place of a formula on the left and on the right.
pub(crate) struct StandIns([Automaton; 2]);

impl StandIns {
    pub(crate) fn new() -> Self {
        let everything = Automaton::unconstrained();
        let nothing = Automaton::nothing(&everything.alphabet);
        Self([everything, nothing])
    }

    pub(crate) fn beside<'a>(&'a self, pair: &Pair<'a>) -> AutomatonPair<'a> {
        let [everything, nothing] = self.0.each_ref().map(AlignedAutomaton::alone);
        let (left, right) = (
            pair.left.as_automaton().unwrap_or(everything),
            pair.right.as_automaton().unwrap_or(nothing),
        );
        Pair { alphabet: pair.alphabet, left, right }
    }
}

/// The first rule that the cases break. If there is none, the left side is included in the right one, unless
/// a side is a circuit.
pub(crate) fn first_flaw_of_cases(
    own: &Cases,
    pair: &Pair,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let stand_ins = StandIns::new();
    let automata = stand_ins.beside(pair);
    let [left, right] = [&automata.left, &automata.right].map(Operand::of);
    let size = own.size() + pair.size() + left.size();
    let check_in = |order: &[Atom], meter: &mut Meter| {
        let mut check =
            CaseCheck { closure: Closure::new(meter), left, labels: Vec::new(), tests: Vec::new() };
        check.closure.sets.place(order);
        Ok((ruling(size, meter, |meter| check.run(own, pair, meter))?, check))
    };
    // The order in which the formulas use their propositions mostly suits the labels too.
    let (flaw, check) = match check_in(&[], meter) {
        Err(Halt::Limit(Limit::LabelNodes)) => in_some_order(&[left], meter, check_in)?,
        result => result?,
    };
    if let Some(flaw) = flaw {
        return Ok(Some(format!("the cases break {flaw}")));
    }
    for (number, (tableau, lemma)) in (1..).zip(&own.cases) {
        let automaton =
            tableau.automaton((left, pair.alphabet), (&own.tests, &check.closure), meter)?;
        let _memory = meter.hold(automaton.bytes())?;
        if let Some(flaw) =
            first_flaw(lemma, Operand::of(&AlignedAutomaton::alone(&automaton)), right, meter)?
        {
            return Ok(Some(format!("the lemma of case {number} breaks {flaw}")));
        }
    }
    Ok(None)
}

struct CaseCheck<'a> {
    closure: Closure,
    left: Operand<'a>,
    /// The letters of the left automaton's labels, and of the tests.
    labels: Vec<LetterSet>,
    tests: Vec<LetterSet>,
}

impl CaseCheck<'_> {
    fn run(
        &mut self,
        Cases { tests, cases }: &Cases,
        pair: &Pair,
        meter: &mut Meter,
    ) -> RuleResult<()> {
        let mut uncovered = self.closure.skeleton(&pair.assertions(), meter)?;
        self.labels = self.closure.sets.of_labels(self.left.automaton, self.left.atoms, meter)?;
        self.check_tests(tests, meter)?;
        for (number, (tableau, _)) in (1..).zip(cases) {
            let premises = self.premises(&tableau.premises, meter)?;
            uncovered = self.closure.and(&[uncovered, premises.complement()], meter)?;
            self.check_start(tableau, number)?;
            self.check_edges(tableau, number, meter)?;
        }
        if uncovered != LetterSet::NONE {
            flaw!(10, "the formulas allow a counterexample that falls under no case")
        }
        Ok(())
    }

    /// Rule 9, for the tests.
    fn check_tests(&mut self, tests: &[Test], meter: &mut Meter) -> RuleResult<()> {
        self.tests = vec![LetterSet::NONE, LetterSet::ALL];
        for &Test { proposition, branches } in tests {
            let Some(atom) = self.closure.atom(proposition) else {
                flaw!(9, "subformula {} is no proposition", proposition.index())
            };
            let holds = self.closure.sets.of_atom(atom, false);
            let low = self.closure.and(&[holds.complement(), self.tests[branches[0]]], meter)?;
            let high = self.closure.and(&[holds, self.tests[branches[1]]], meter)?;
            self.tests.push(
                self.closure.and(&[low.complement(), high.complement()], meter)?.complement(),
            );
        }
        Ok(())
    }

    /// That all the literals hold, in one of the ways to say so. This is rule 9 for them.
    fn all(
        &mut self,
        literals: &[Literal],
        view: fn(Views) -> LetterSet,
        meter: &mut Meter,
    ) -> RuleResult<LetterSet> {
        let Some(each) = literals
            .iter()
            .map(|&literal| self.closure.views(literal).map(view))
            .collect::<Option<Vec<_>>>()
        else {
            flaw!(9, "a literal names a subformula that the formulas lack")
        };
        Ok(self.closure.and(&each, meter)?)
    }

    fn premises(
        &mut self,
        Premises { literals, clauses }: &Premises,
        meter: &mut Meter,
    ) -> RuleResult<LetterSet> {
        let mut conjuncts = vec![self.all(literals, |views| views.now, meter)?];
        for clause in clauses {
            let denials =
                clause.iter().map(|literal| self.closure.recurrence(literal.negated_if(true)));
            let Some(denials) = denials.collect::<Option<Vec<_>>>() else {
                flaw!(9, "a clause names a subformula whose goal is under no `GF`")
            };
            conjuncts.push(self.closure.and(&denials, meter)?.complement());
        }
        Ok(self.closure.and(&conjuncts, meter)?)
    }

    /// Rule 11.
    fn check_start(&self, tableau: &CaseTableau, case: usize) -> RuleResult<()> {
        let started = FxHashSet::from_iter(
            tableau.initial(self.left).into_iter().map(|state| tableau.states[state]),
        );
        if let Some(state) = self.left.initial().find(|state| !started.contains(state)) {
            flaw!(
                11,
                "case {case} has no state with its own literals for initial state {}",
                state.index()
            )
        }
        Ok(())
    }

    /// Rules 12 to 14.
    fn check_edges(
        &mut self,
        tableau: &CaseTableau,
        case: usize,
        meter: &mut Meter,
    ) -> RuleResult<()> {
        let states = || ids::<CaseState>(tableau.states.len());
        let duties =
            states().map(|state| self.all(&tableau.literals[state], |views| views.next, meter));
        let duties = duties.collect::<RuleResult<Vec<_>>>()?;
        for state in states() {
            let (number, lists) = (tableau.states[state], &tableau.edges[state]);
            let name = || format!("state {} of case {case}", state.index());
            if !self.left.has(number) || self.left.edges(number).len() != lists.len() {
                flaw!(
                    12,
                    "{} needs a state of the left automaton with an edge for each list",
                    name()
                )
            }
            let expansion = self.all(&tableau.literals[state], |views| views.expansion, meter)?;
            for (place, (own, list)) in self.left.edges(number).iter().zip(lists).enumerate() {
                let mut uncovered =
                    self.closure.and(&[expansion, self.labels[own.label]], meter)?;
                for edge in list {
                    if tableau.states.get(edge.target.index()) != Some(&self.left.target(own)) {
                        flaw!(13, "an edge of {} does not lead where edge {place} does", name())
                    }
                    let mut allowed = vec![self.tests[edge.test], duties[edge.target]];
                    for &fact in &edge.facts {
                        let Some(parts) = self.closure.fact(fact) else {
                            flaw!(9, "a fact of {} is about no until", name())
                        };
                        allowed.extend(parts);
                    }
                    let allowed = self.closure.and(&allowed, meter)?;
                    uncovered = self.closure.and(&[uncovered, allowed.complement()], meter)?;
                }
                if uncovered != LetterSet::NONE {
                    flaw!(14, "the edges of {} leave out a way to go on along edge {place}", name())
                }
            }
        }
        Ok(())
    }
}
