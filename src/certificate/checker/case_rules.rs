//! Rules 9 to 14 of `docs/internals/certificates.md`, which apply to the cases of a certificate for formulas,
//! and the automaton that a case's tableau denotes.

use rustc_hash::FxHashSet;

use super::bdd::{Attempt, Bdd};
use super::closure::{Closure, Views};
use super::connectives::Connectives;
use super::content::{CaseState, CaseTableau, Cases, Fact, Literal, Operand, Premises, Test};
use super::rules::{RuleResult, Violation, first_flaw, flaw, in_some_order, within_work_limit};
use crate::automaton::label::{Alphabet, Formula};
use crate::automaton::{Acceptance, Automaton, Draft, EdgeSet, Mark, StateId, Term};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::store::{Id, Interner, ids};
use crate::language::{AlignedAutomaton, AutomatonPair, Pair};

/// The automata ALL and NONE, which stand in for a formula on the left and on the right.
pub(crate) struct StandIns([Automaton; 2]);

impl StandIns {
    pub(crate) fn new() -> Self {
        let everything = Automaton::unconstrained();
        let nothing = Automaton::nothing(&everything.alphabet);
        Self([everything, nothing])
    }

    /// The pair with each formula replaced by its stand-in.
    pub(crate) fn beside<'a>(&'a self, pair: &Pair<'a>) -> AutomatonPair<'a> {
        let [everything, nothing] = self.0.each_ref().map(AlignedAutomaton::alone);
        let left = pair.left.as_automaton().unwrap_or(everything);
        let right = pair.right.as_automaton().unwrap_or(nothing);
        Pair { alphabet: pair.alphabet, left, right }
    }
}

/// The first rule that the cases break. If there is none, the left side is included in the right
/// one. Neither side may be a circuit.
pub(crate) fn first_flaw_of_cases(
    proof: &Cases,
    pair: &Pair,
    meter: &mut Meter,
) -> Metered<Option<String>> {
    let stand_ins = StandIns::new();
    let automata = stand_ins.beside(pair);
    let [left, right] = [&automata.left, &automata.right].map(Operand::of);
    let size = proof.size() + pair.size() + left.size();
    let check_in = |attempt: Attempt, meter: &mut Meter| {
        let mut check =
            CaseCheck { closure: Closure::new(meter), left, labels: Vec::new(), tests: Vec::new() };
        check.closure.bdds.declare(attempt);
        Ok((within_work_limit(size, meter, |meter| check.run(proof, pair, meter))?, check))
    };
    // First try the order in which the formulas use their propositions. It usually suits the labels
    // too.
    let (flaw, check) = in_some_order(Some(&[]), &[left], size, meter, check_in)?;
    if let Some(flaw) = flaw {
        return Ok(Some(format!("the cases break {flaw}")));
    }
    for (number, (tableau, lemma)) in (1..).zip(&proof.cases) {
        let automaton =
            tableau.automaton(left, pair.alphabet, &proof.tests, &check.closure, meter)?;
        let _memory = meter.hold(automaton.bytes())?;
        let aligned = AlignedAutomaton::alone(&automaton);
        if let Some(flaw) = first_flaw(lemma, Operand::of(&aligned), right, meter)? {
            return Ok(Some(format!("the lemma of case {number} breaks {flaw}")));
        }
    }
    Ok(None)
}

struct CaseCheck<'a> {
    closure: Closure,
    left: Operand<'a>,
    /// The function of each label of the left automaton.
    labels: Vec<Bdd>,
    /// The function of each test.
    tests: Vec<Bdd>,
}

impl CaseCheck<'_> {
    fn run(&mut self, proof: &Cases, pair: &Pair, meter: &mut Meter) -> RuleResult<()> {
        let mut uncovered = self.closure.skeleton(&pair.assertions(), meter)?;
        self.labels = self.closure.bdds.of_labels(self.left.automaton, self.left.atoms, meter)?;
        self.check_tests(&proof.tests, meter)?;
        for (number, (tableau, _)) in (1..).zip(&proof.cases) {
            let premises = self.premises(&tableau.premises, meter)?;
            uncovered = self.closure.and(&[uncovered, !premises], meter)?;
            self.check_start(tableau, number)?;
            self.check_edges(tableau, number, meter)?;
        }
        if uncovered != Bdd::FALSE {
            flaw!(10, "the formulas allow a counterexample that falls under no case")
        }
        Ok(())
    }

    /// Rule 9, for the tests.
    fn check_tests(&mut self, tests: &[Test], meter: &mut Meter) -> RuleResult<()> {
        self.tests = vec![Bdd::FALSE, Bdd::TRUE];
        for &Test { proposition, branches } in tests {
            let Some(atom) = self.closure.atom(proposition) else {
                flaw!(9, "subformula {} is no proposition", proposition.index())
            };
            let holds = self.closure.bdds.of_atom(atom, false);
            let low = self.closure.and(&[!holds, self.tests[branches[0]]], meter)?;
            let high = self.closure.and(&[holds, self.tests[branches[1]]], meter)?;
            let either = !self.closure.and(&[!low, !high], meter)?;
            self.tests.push(either);
        }
        Ok(())
    }

    /// The conjunction of one view of each literal. Checks rule 9 for the literals.
    fn all(
        &mut self,
        literals: &[Literal],
        view: fn(Views) -> Bdd,
        meter: &mut Meter,
    ) -> RuleResult<Bdd> {
        let each = literals.iter().map(|&literal| self.closure.views(literal).map(view));
        let Some(each) = each.collect::<Option<Vec<_>>>() else {
            flaw!(9, "a literal names a subformula that the formulas lack")
        };
        Ok(self.closure.and(&each, meter)?)
    }

    /// The premises as a function of the `now` variables. Checks rule 9 for them.
    fn premises(&mut self, premises: &Premises, meter: &mut Meter) -> RuleResult<Bdd> {
        let mut conjuncts = vec![self.all(&premises.literals, |views| views.now, meter)?];
        for clause in &premises.clauses {
            let denials = clause.iter().map(|&literal| self.closure.recurrence(!literal));
            let Some(denials) = denials.collect::<Option<Vec<_>>>() else {
                flaw!(9, "a clause names a subformula whose goal is under no `GF`")
            };
            conjuncts.push(!self.closure.and(&denials, meter)?);
        }
        Ok(self.closure.and(&conjuncts, meter)?)
    }

    /// Rule 11.
    fn check_start(&self, tableau: &CaseTableau, case: usize) -> RuleResult<()> {
        let initial = tableau.initial(self.left);
        let started = FxHashSet::from_iter(initial.iter().map(|&state| tableau.states[state]));
        if let Some(state) = self.left.initial().find(|state| !started.contains(state)) {
            let state = state.index();
            flaw!(11, "case {case} has no state with its own literals for initial state {state}")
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
        let obligations =
            states().map(|state| self.all(&tableau.literals[state], |views| views.next, meter));
        let obligations = obligations.collect::<RuleResult<Vec<_>>>()?;
        for state in states() {
            let number = tableau.states[state];
            let lists = &tableau.edges[state];
            let name = || format!("state {} of case {case}", state.index());
            if !self.left.has(number) || self.left.edges(number).len() != lists.len() {
                let name = name();
                flaw!(12, "{name} needs a state of the left automaton with an edge for each list")
            }
            let expansion = self.all(&tableau.literals[state], |views| views.expansion, meter)?;
            for (index, (left_edge, list)) in self.left.edges(number).iter().zip(lists).enumerate()
            {
                let mut uncovered =
                    self.closure.and(&[expansion, self.labels[left_edge.label]], meter)?;
                for edge in list {
                    if tableau.states.get(edge.target.index()) != Some(&self.left.target(left_edge))
                    {
                        flaw!(13, "an edge of {} does not lead where edge {index} does", name())
                    }
                    let mut allowed = vec![self.tests[edge.test], obligations[edge.target]];
                    for &fact in &edge.facts {
                        let Some(parts) = self.closure.fact(fact) else {
                            flaw!(9, "a fact of {} is about no until", name())
                        };
                        allowed.extend(parts);
                    }
                    let allowed = self.closure.and(&allowed, meter)?;
                    uncovered = self.closure.and(&[uncovered, !allowed], meter)?;
                }
                if uncovered != Bdd::FALSE {
                    flaw!(14, "the edges of {} leave out a way to go on along edge {index}", name())
                }
            }
        }
        Ok(())
    }
}

impl CaseTableau {
    /// The states that pair an initial state of `left` with exactly the literals of the premises.
    pub(super) fn initial(&self, left: Operand) -> Vec<CaseState> {
        let initial = FxHashSet::from_iter(left.initial());
        let is_initial = |&state: &CaseState| {
            initial.contains(&self.states[state]) && self.literals[state] == self.premises.literals
        };
        ids(self.states.len()).filter(is_initial).collect()
    }

    /// The tableau as an automaton over the common alphabet, which is the left side of its lemma.
    /// The facts become marks, numbered after those of `left`. Rules 9, 12 and 13 must hold.
    pub(crate) fn automaton(
        &self,
        left: Operand,
        alphabet: &Alphabet,
        tests: &[Test],
        closure: &Closure,
        meter: &mut Meter,
    ) -> Metered<Automaton> {
        meter.tick(8 * self.size())?;
        let mut draft = Draft::new();
        let mut facts = Interner::<usize, Fact>::default();
        let mut mark = |fact| Mark::new(left.automaton.acceptance.sets + facts.intern(fact));
        let labels = self.labels(tests, closure, &mut draft, meter)?;
        for state in self.initial(left) {
            let start = draft.state(StateId::new(state.index()));
            draft.add_initial(start);
        }
        for (source, &number) in ids::<StateId>(self.states.len()).zip(&self.states) {
            draft.begin(source);
            for (left_edge, list) in left.edges(number).iter().zip(&self.edges[source]) {
                for edge in list {
                    let mut marks = left.automaton.mark_sets[left_edge.marks].to_vec();
                    marks.extend(edge.facts.iter().map(|&fact| mark(fact)));
                    let label = draft.label(labels[edge.test]);
                    let marks = draft.mark_set(&mut marks);
                    draft.add_edge(source, label, StateId::new(edge.target.index()), marks);
                }
            }
        }
        let Acceptance { mut formulas, root, sets } = left.automaton.acceptance.clone();
        let mut conjuncts = vec![root];
        for clause in &self.premises.clauses {
            // A goal that holds infinitely often is infinitely often not denied. Any other goal is
            // asserted only finitely often.
            let term = |&Literal { number, value }: &Literal| match value {
                true => Term::Inf(EdgeSet { mark: mark(Fact::Goal(number, false)), absent: true }),
                false => Term::Fin(EdgeSet { mark: mark(Fact::Goal(number, true)), absent: false }),
            };
            let terms = Vec::from_iter(clause.iter().map(term).map(Term::formula));
            conjuncts.push(formulas.or(&terms));
        }
        // No until may be promised for ever.
        for (mark, fact) in (sets..).zip(facts.keys()) {
            if let Fact::Promise(_) = fact {
                conjuncts
                    .push(Term::Inf(EdgeSet { mark: Mark::new(mark), absent: true }).formula());
            }
        }
        let acceptance =
            Acceptance { sets: sets + facts.len(), root: formulas.and(&conjuncts), formulas };
        Ok(draft.finish(alphabet.clone(), acceptance))
    }

    /// The label of each test. A test that no edge of this tableau depends on gets `FALSE`.
    fn labels(
        &self,
        tests: &[Test],
        closure: &Closure,
        draft: &mut Draft,
        meter: &mut Meter,
    ) -> Metered<Vec<Formula>> {
        meter.tick(tests.len())?;
        let mut labels = vec![Formula::FALSE, Formula::TRUE];
        let mut is_needed = vec![false; labels.len() + tests.len()];
        for edge in self.all_edges() {
            is_needed[edge.test] = true;
        }
        for (index, test) in tests.iter().enumerate().rev() {
            for branch in test.branches {
                is_needed[branch] |= is_needed[Cases::FIRST_TEST + index];
            }
        }
        for (test, &is_needed) in tests.iter().zip(&is_needed[Cases::FIRST_TEST..]) {
            if !is_needed {
                labels.push(Formula::FALSE);
                continue;
            }
            let atom =
                closure.atom(test.proposition).ok_or(Halt::Fault("a test has no proposition"))?;
            let atom = Formula::atom(atom);
            let low = draft.formulas.and(&[!atom, labels[test.branches[0]]]);
            let high = draft.formulas.and(&[atom, labels[test.branches[1]]]);
            labels.push(draft.formulas.or(&[low, high]));
        }
        Ok(labels)
    }
}
