//! Brings a formula into negation normal form, and simplifies it on the way.
//!
//! Each rule is stated for one polarity. Its dual holds too.

use super::normal::{Form, Nnf, NormalForms, Polarity};
use crate::automaton::label::{Atom, Bdd};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{ids, sorted_set};
use crate::formula::syntax::{Connective, Horizon, Ltl, Tense};

/// The longest chain of rule applications. It bounds the recursion.
const RULE_DEPTH: u8 = 8;

impl NormalForms {
    /// The normal forms of a formula and of its negation. `atoms` maps its propositions into the
    /// alphabet.
    pub(super) fn of(
        &mut self,
        formula: &Ltl,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<[Nnf; 2]> {
        if self.tuning.rewrite_ordering {
            for atom in variable_order(formula, meter)? {
                self.guards.atom(atoms[atom]);
            }
        }
        let mut done = Vec::<[Nnf; 2]>::new();
        let mut memory = meter.lease();
        for node in &formula.nodes {
            let operands = Vec::from_iter(node.operands.iter().map(|&operand| done[operand]));
            let negated =
                Vec::from_iter(operands.iter().map(|&[plain, negation]| [negation, plain]));
            done.push([
                self.node(node.connective, &operands, false, atoms, meter)?,
                self.node(node.connective, &negated, true, atoms, meter)?,
            ]);
            memory.resize(self.bytes())?;
        }
        Ok(done[formula.root()])
    }

    /// The normal form of one node, or of its negation. Each operand is given as a pair: first with
    /// the same sign as the node, then with the opposite sign.
    fn node(
        &mut self,
        connective: Connective,
        operands: &[[Nnf; 2]],
        is_negated: bool,
        atoms: &[Atom],
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        let or = if is_negated { Polarity::Conjunctive } else { Polarity::Disjunctive };
        let and = or.dual();
        let plain: Vec<Nnf> = operands.iter().map(|both| both[0]).collect();
        match connective {
            Connective::Constant(value) => {
                Ok(self.store(Form::Guard(Bdd::FALSE.negated_if(value != is_negated))))
            }
            Connective::Proposition(atom) => {
                let guard = self.guards.atom(atoms[atom]).negated_if(is_negated);
                Ok(self.store(Form::Guard(guard)))
            }
            Connective::Not => Ok(operands[0][1]),
            Connective::And => self.factored(and, &plain, RULE_DEPTH, meter),
            Connective::Or => self.factored(or, &plain, RULE_DEPTH, meter),
            Connective::Implies => {
                self.factored(or, &[operands[0][1], plain[1]], RULE_DEPTH, meter)
            }
            Connective::Xor | Connective::Equivalent => {
                let differ = usize::from((connective == Connective::Xor) != is_negated);
                let [a, b] = [operands[0], operands[1]];
                let first = self.junction(Polarity::Conjunctive, &[a[0], b[differ]], meter)?;
                let second = self.junction(Polarity::Conjunctive, &[a[1], b[1 - differ]], meter)?;
                self.junction(Polarity::Disjunctive, &[first, second], meter)
            }
            Connective::Eventually(horizon) => {
                self.bounded(or, Tense::Future, horizon, plain[0], meter)
            }
            Connective::Always(horizon) => {
                self.bounded(and, Tense::Future, horizon, plain[0], meter)
            }
            Connective::Once(horizon) => self.bounded(or, Tense::Past, horizon, plain[0], meter),
            Connective::Historically(horizon) => {
                self.bounded(and, Tense::Past, horizon, plain[0], meter)
            }
            Connective::Since => Ok(self.since(or, [plain[0], plain[1]])),
            Connective::Triggered => Ok(self.since(and, [plain[0], plain[1]])),
            Connective::Until => self.binary(or, [plain[0], plain[1]], meter),
            Connective::Release => self.binary(and, [plain[0], plain[1]], meter),
            // a W b = b R (a | b)
            Connective::WeakUntil | Connective::StrongRelease => {
                let polarity = if connective == Connective::WeakUntil { and } else { or };
                let either = self.junction(polarity.dual(), &plain, meter)?;
                self.binary(polarity, [plain[1], either], meter)
            }
        }
    }

    /// A junction, after applying `X a | X b = X(a | b)`.
    fn factored(
        &mut self,
        polarity: Polarity,
        operands: &[Nnf],
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        let mut now = Vec::new();
        let mut later = Vec::new();
        for part in operands.iter().flat_map(|&operand| self.parts(polarity, operand)) {
            match self.forms[part] {
                Form::Next(operand) => later.push(operand),
                _ => now.push(part),
            }
        }
        if later.len() < 2 || depth == 0 || !self.tuning.rewrite_factoring {
            return self.junction(polarity, operands, meter);
        }
        let later = self.factored(polarity, &later, depth - 1, meter)?;
        now.push(self.next(later));
        self.junction(polarity, &now, meter)
    }

    /// `F` or `G` over a horizon, unrolled with `X`. In the past, `O` or `H`, unrolled with `Y` or `Z`.
    fn bounded(
        &mut self,
        polarity: Polarity,
        tense: Tense,
        Horizon { first, last }: Horizon,
        operand: Nnf,
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        let shifted = |this: &mut Self, operand| match tense {
            Tense::Future => this.next(operand),
            Tense::Past => this.previous(polarity, operand),
        };
        let mut result = match (last, tense) {
            (None, Tense::Future) => self.unary(polarity, operand, RULE_DEPTH, meter)?,
            (None, Tense::Past) => {
                let constant = self.store(Form::Guard(!polarity.neutral()));
                self.since(polarity, [constant, operand])
            }
            (Some(_), _) => operand,
        };
        for _ in first..last.unwrap_or(first) {
            let further = shifted(self, result);
            result = self.junction(polarity, &[operand, further], meter)?;
        }
        meter.tick(16 * first)?;
        Ok((0..first).fold(result, |result, _| shifted(self, result)))
    }

    fn previous(&mut self, polarity: Polarity, operand: Nnf) -> Nnf {
        // Y false = false
        let is_redundant = self.as_guard(operand) == Some(polarity.neutral());
        if is_redundant { operand } else { self.store(Form::Previous(polarity, operand)) }
    }

    fn since(&mut self, polarity: Polarity, [first, second]: [Nnf; 2]) -> Nnf {
        // false S b = b, and b S b = b
        let is_redundant = self.is_constant(second)
            || self.as_guard(first) == Some(polarity.neutral())
            || first == second;
        if is_redundant { second } else { self.store(Form::Since(polarity, [first, second])) }
    }

    fn is_constant(&self, formula: Nnf) -> bool {
        self.as_guard(formula).is_some_and(Bdd::is_constant)
    }

    fn next(&mut self, operand: Nnf) -> Nnf {
        let is_redundant = self.is_constant(operand)
            || (self.tuning.rewrite_absorption && self.is_suspendable(operand));
        if is_redundant { operand } else { self.store(Form::Next(operand)) }
    }

    fn binary(
        &mut self,
        polarity: Polarity,
        [first, second]: [Nnf; 2],
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        // a U F b = F b
        let is_redundant =
            self.tuning.rewrite_absorption && (first == second || self.is_pure(second, polarity));
        match self.as_guard(first) {
            _ if is_redundant || self.is_constant(second) => Ok(second),
            Some(guard) if guard == polarity.neutral() => Ok(second),
            Some(guard) if guard.is_constant() => self.unary(polarity, second, RULE_DEPTH, meter),
            _ => Ok(self.store(Form::Binary(polarity, [first, second]))),
        }
    }

    fn unary(
        &mut self,
        polarity: Polarity,
        operand: Nnf,
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        meter.tick(24)?;

        if self.is_constant(operand)
            || (self.tuning.rewrite_absorption && self.is_pure(operand, polarity))
        {
            return Ok(operand);
        }
        let Some(depth) = depth.checked_sub(1) else {
            return Ok(self.store(Form::Unary(polarity, operand)));
        };
        let rewritten = match self.forms[operand].clone() {
            // F(a U b) = F b
            Form::Binary(kind, [_, goal]) if kind == polarity && self.tuning.rewrite_absorption => {
                Some(self.unary(polarity, goal, depth, meter)?)
            }
            // F X a = X F a
            Form::Next(inner) if self.tuning.rewrite_distribution => {
                let inner = self.unary(polarity, inner, depth, meter)?;
                Some(self.next(inner))
            }
            Form::Junction(kind, parts) if self.tuning.rewrite_distribution => {
                self.distributed(&[polarity], kind, parts, depth, meter)?
            }
            Form::Unary(kind, inner) if kind != polarity && self.tuning.rewrite_recurrence => {
                self.recurring(polarity, inner, depth, meter)?
            }
            _ => None,
        };
        Ok(rewritten.unwrap_or_else(|| self.store(Form::Unary(polarity, operand))))
    }

    /// Applies `operators` to a formula, the innermost first.
    fn prefixed(
        &mut self,
        operators: &[Polarity],
        formula: Nnf,
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Nnf> {
        operators
            .iter()
            .try_fold(formula, |inner, &polarity| self.unary(polarity, inner, depth, meter))
    }

    /// Distributes `operators` over a junction, if some of its parts can be separated from the
    /// rest: `G(a & F b) = G a & GF b`, `G(a | GF b) = G a | GF b`, and `GF(a & G b) = GF a & FG
    /// b`.
    fn distributed(
        &mut self,
        operators: &[Polarity],
        kind: Polarity,
        parts: Vec<Nnf>,
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Option<Nnf>> {
        let (apart, together): (Vec<Nnf>, Vec<Nnf>) =
            parts.into_iter().partition(|&part| match operators.last() == Some(&kind) {
                true => self.is_pure(part, kind) || self.is_pure(part, kind.dual()),
                false => self.is_suspendable(part),
            });
        if apart.is_empty() {
            return Ok(None);
        }
        let together = self.junction(kind, &together, meter)?;
        let parts = apart.into_iter().chain([together]);
        let each = parts.map(|part| self.prefixed(operators, part, depth, meter));
        let each = each.collect::<Metered<Vec<Nnf>>>()?;
        self.junction(kind, &each, meter).map(Some)
    }

    /// Simplifies `GF operand` if the polarity is conjunctive, and `FG operand` otherwise. `None`
    /// if no rule applies.
    fn recurring(
        &mut self,
        polarity: Polarity,
        operand: Nnf,
        depth: u8,
        meter: &mut Meter,
    ) -> Metered<Option<Nnf>> {
        let dual = polarity.dual();
        match self.forms[operand].clone() {
            // GF(a R b) = GF(a & b) | FG b
            Form::Binary(kind, [first, second]) if kind == polarity => {
                let released = self.junction(polarity, &[first, second], meter)?;
                let cases = [
                    self.prefixed(&[dual, polarity], released, depth, meter)?,
                    self.prefixed(&[polarity, dual], second, depth, meter)?,
                ];
                self.junction(dual, &cases, meter).map(Some)
            }
            Form::Junction(kind, parts) if kind == polarity => {
                self.distributed(&[dual, polarity], kind, parts, depth, meter)
            }
            _ => Ok(None),
        }
    }
}

/// A subformula with more propositions than this says little about which belong together.
const SMALL: usize = 6;

/// An order of a formula's propositions that keeps its BDDs small.
///
/// The order of first occurrence can be bad: one early clause over all requests separates each
/// request from its grant. So the smallest subformulas are considered first, and each new
/// proposition is inserted next to one that occurs in the same subformula.
fn variable_order(formula: &Ltl, meter: &mut Meter) -> Metered<Vec<Atom>> {
    let mut groups = small_groups(formula, meter)?;
    groups.sort_by_key(Vec::len);
    let singles = ids(formula.alphabet.len()).map(|atom| vec![atom]);
    // The order as linked lists, each of which begins with one of `heads`.
    let mut after: Vec<Option<Atom>> = vec![None; formula.alphabet.len()];
    let mut heads = Vec::new();
    let mut is_placed = vec![false; after.len()];
    for group in groups.into_iter().chain(singles) {
        let mut neighbour = group.iter().copied().rfind(|&atom| is_placed[atom]);
        for atom in group {
            if !std::mem::replace(&mut is_placed[atom], true) {
                match neighbour.replace(atom) {
                    Some(neighbour) => after[atom] = after[neighbour].replace(atom),
                    None => heads.push(atom),
                }
            }
        }
    }
    heads.sort_unstable();
    let list = |head| std::iter::successors(Some(head), |&atom| after[atom]);
    Ok(heads.into_iter().flat_map(list).collect())
}

/// The propositions of each small subformula that relates several. A conjunction does not relate
/// its operands.
fn small_groups(formula: &Ltl, meter: &mut Meter) -> Metered<Vec<Vec<Atom>>> {
    let mut atoms = Vec::<Option<Vec<Atom>>>::new();
    let mut groups = Vec::new();
    for node in &formula.nodes {
        meter.tick(16 + 4 * node.operands.len())?;
        let mut group = Some(Vec::new());
        if let Connective::Proposition(atom) = node.connective {
            group = Some(vec![atom]);
        }
        for &operand in &node.operands {
            group = group.zip(atoms[operand].take()).and_then(|(own, more)| {
                let all = sorted_set(own.into_iter().chain(more));
                (all.len() <= SMALL).then_some(all)
            });
        }
        if node.operands.len() > 1 && node.connective != Connective::And {
            groups.extend(group.clone().filter(|group| group.len() > 1));
        }
        atoms.push(group);
    }
    Ok(groups)
}
