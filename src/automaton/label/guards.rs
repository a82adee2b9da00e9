//! Guards, which are labels as decision diagrams over a shared alphabet: their import, projection
//! and export.

use rustc_hash::FxHashSet;

use super::bdd::Elimination;
use super::{
    AlphabetKind, Atom, Bdd, Diagram, Formula, Formulas, Labelling, Node, Ordering, Valuation,
    Variable,
};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, flags, ids};

/// Bits in the code of a named letter. The width is fixed so that letters can be added later.
const CODE_BITS: usize = 28;
/// A label that needs less work than this is always written as a sum of cubes.
const FIRST_COVER_WORK: u64 = 100_000;
const COVER_GROWTH: u64 = 4;
/// The work that each candidate variable order gets in the first round: a base, and an amount for
/// each operand in the labels. Each later round multiplies it by `ORDER_GROWTH`.
const FIRST_ORDER_WORK: u64 = 100_000;
const ORDER_WORK_PER_OPERAND: u64 = 200;
const ORDER_GROWTH: u64 = 8;

/// Sets of letters, as functions of one diagram. The propositions of the first labels become
/// variables in an [`Ordering`] that suits those labels, and later ones in order of first use. A
/// named letter is encoded as its number in binary.
#[derive(Clone)]
pub(crate) struct Guards {
    pub(crate) diagram: Diagram,
    kind: AlphabetKind,
    variables: VariableOrder,
}

/// The propositions in the order of their variables, which are `spacing` apart.
#[derive(Clone)]
struct VariableOrder {
    atoms: Interner<usize, Atom>,
    spacing: usize,
}

impl VariableOrder {
    fn of(&mut self, atom: Atom) -> Variable {
        Variable::new(self.atoms.intern(atom) * self.spacing)
    }

    fn atom(&self, variable: Variable) -> Atom {
        self.atoms[variable.index() / self.spacing]
    }
}

impl Guards {
    pub(crate) fn new(kind: AlphabetKind) -> Self {
        Self::spaced(kind, 1)
    }

    /// Uses only the variables that are multiples of `spacing`, and leaves the others to the
    /// caller.
    pub(crate) fn spaced(kind: AlphabetKind, spacing: usize) -> Self {
        let variables = VariableOrder { atoms: Interner::default(), spacing };
        Self { diagram: Diagram::default(), kind, variables }
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variables.atoms.len()
    }

    /// Guards whose variable order suits these labels. The caller still has to import the labels.
    pub(crate) fn for_labels(
        kind: AlphabetKind,
        sources: &[Labelling],
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut guards = Self::new(kind);
        if kind == AlphabetKind::Propositions && Ordering::candidates(sources).len() > 1 {
            guards.import_first(sources, meter)?;
        }
        Ok(guards)
    }

    /// Runs `job` with an empty variable order, so that a formula can determine it. If the diagram
    /// then exceeds its limit, runs `job` again with an order that suits these labels.
    pub(crate) fn falling_back_on_labels<T>(
        sources: &[Labelling],
        meter: &mut Meter,
        mut job: impl FnMut(&[Atom], &mut Meter) -> Metered<T>,
    ) -> Metered<T> {
        match job(&[], meter) {
            Err(Halt::Limit(Limit::LabelNodes)) if Ordering::candidates(sources).len() > 1 => {
                let Self { variables, .. } =
                    Self::for_labels(AlphabetKind::Propositions, sources, meter)?;
                job(variables.atoms.keys(), meter)
            }
            result => result,
        }
    }

    /// New guards, and the guard of each of these formulas over the first `atom_count` propositions.
    /// Only the gates under them are built.
    pub(crate) fn of_formulas(
        source: &Formulas,
        roots: &[Formula],
        atom_count: usize,
        meter: &mut Meter,
    ) -> Metered<(Self, Vec<Bdd>)> {
        let mut formulas = Formulas::default();
        let copy = formulas.import_gates(source, &source.gates_under(roots), Formula::atom);
        let labels = Vec::from_iter(roots.iter().copied().map(copy));
        meter.tick(16 * formulas.all_operands().len())?;
        let atoms = Vec::from_iter(ids(atom_count));
        let mut guards = Self::new(AlphabetKind::Propositions);
        let of_root = guards
            .import(Labelling { formulas: &formulas, labels: &labels, atoms: &atoms }, meter)?;
        Ok((guards, of_root))
    }

    /// The guard of each label.
    pub(crate) fn import(&mut self, source: Labelling, meter: &mut Meter) -> Metered<Vec<Bdd>> {
        self.import_all(&[source], meter)
    }

    /// The guards of the labels of all `sources`, concatenated.
    pub(crate) fn import_all(
        &mut self,
        sources: &[Labelling],
        meter: &mut Meter,
    ) -> Metered<Vec<Bdd>> {
        match self.kind {
            AlphabetKind::Propositions if self.diagram.node_count() == 1 => {
                self.import_first(sources, meter)
            }
            _ => self.import_in(Ordering::ByMention, sources, meter),
        }
    }

    /// Imports into an empty diagram, whose variable order is still free. The candidate orders are
    /// tried in turn with growing budgets, until one succeeds.
    fn import_first(&mut self, sources: &[Labelling], meter: &mut Meter) -> Metered<Vec<Bdd>> {
        let operands: usize = sources
            .iter()
            .map(|source| source.formulas.all_operands().len() + source.labels.len())
            .sum();
        let work = FIRST_ORDER_WORK + ORDER_WORK_PER_OPERAND * operands as u64;
        let attempt = |ordering, meter: &mut Meter| {
            let mut trial = self.clone();
            let guards = trial.import_in(ordering, sources, meter)?;
            *self = trial;
            Ok(guards)
        };
        meter.first_to_finish(Ordering::candidates(sources), work, ORDER_GROWTH, attempt)
    }

    /// Imports the labels. `ordering` applies to the propositions that have no variable yet.
    fn import_in(
        &mut self,
        ordering: Ordering,
        sources: &[Labelling],
        meter: &mut Meter,
    ) -> Metered<Vec<Bdd>> {
        if self.kind == AlphabetKind::Propositions {
            for atom in ordering.of(sources, meter)? {
                self.variables.of(atom);
            }
        }
        let mut guards = Vec::new();
        for &source in sources {
            guards.extend(self.guards_of(source, meter)?);
        }
        Ok(guards)
    }

    fn guards_of(&mut self, source: Labelling, meter: &mut Meter) -> Metered<Vec<Bdd>> {
        // The last entry is the gate under construction, so garbage collection keeps it too.
        let mut gates: Vec<Bdd> = Vec::with_capacity(source.formulas.gate_count());
        let mut literals = Vec::new();
        let mut compound = Vec::new();
        let older = self.diagram.node_count();
        for gate in ids(source.formulas.gate_count()) {
            for &operand in source.formulas.operands(gate) {
                match operand.node() {
                    Node::Atom(atom) => literals
                        .push((self.variables.of(source.atoms[atom]), !operand.is_negated())),
                    Node::And(inner) => compound.push((inner, operand.is_negated())),
                }
            }
            meter.tick(8 * literals.len())?;
            gates.push(self.diagram.cube(&mut literals));
            literals.clear();
            // From the last variable up, each step only adds to the top of the diagram.
            compound.sort_by_key(|&(inner, _)| self.diagram.top(gates[inner]));
            while let Some((inner, is_negated)) = compound.pop() {
                gates[gate] = self.diagram.retry_after_collection(
                    older,
                    &mut gates,
                    meter,
                    |diagram, gates, meter| {
                        diagram.and(gates[gate], gates[inner].negated_if(is_negated), meter)
                    },
                )?;
            }
        }
        let guard = |label: &Formula| {
            meter.tick(CODE_BITS)?;
            Ok(label.value(|atom| self.atom(source.atoms[atom]), |gate| gates[gate]))
        };
        source.labels.iter().map(guard).collect()
    }

    /// The letters in which `atom` holds.
    pub(crate) fn atom(&mut self, atom: Atom) -> Bdd {
        match self.kind {
            AlphabetKind::Propositions => self.diagram.cube(&mut [(self.variables.of(atom), true)]),
            AlphabetKind::NamedLetters => self.diagram.cube(&mut code_of(atom)),
        }
    }

    /// Quantifies the `hidden` propositions of `guard` existentially.
    pub(crate) fn hiding(
        &mut self,
        guard: Bdd,
        hidden: &[Atom],
        meter: &mut Meter,
    ) -> Metered<Bdd> {
        meter.tick(hidden.len())?;
        let hidden = FxHashSet::from_iter(hidden.iter().map(|&atom| self.variables.of(atom)));
        let how = |own| if hidden.contains(&own) { Elimination::Free } else { Elimination::Kept };
        self.diagram.eliminate(guard, how, meter)
    }

    /// The letter in which exactly these variables hold.
    pub(crate) fn valuation(&self, variables: impl Iterator<Item = Variable>) -> Valuation {
        match self.kind {
            AlphabetKind::Propositions => {
                variables.map(|variable| self.variables.atom(variable)).collect()
            }
            AlphabetKind::NamedLetters => {
                let code = variables.map(|variable| 1 << (CODE_BITS - 1 - variable.index())).sum();
                Valuation::from_iter([Atom::new(code)])
            }
        }
    }

    /// One letter of a guard that is not empty.
    pub(crate) fn sample(&self, guard: Bdd) -> Valuation {
        let path = self.diagram.path(guard);
        self.valuation(path.into_iter().filter_map(|(variable, value)| value.then_some(variable)))
    }

    /// The letter of `guard` that differs least from `letter`. The guard must be nonempty and over
    /// propositions.
    pub(crate) fn nearest(
        &self,
        guard: Bdd,
        letter: &Valuation,
        meter: &mut Meter,
    ) -> Metered<Valuation> {
        debug_assert_eq!(self.kind, AlphabetKind::Propositions);
        let holds = |variable| letter.holds(self.variables.atom(variable));
        let flips = self.valuation(self.diagram.fewest_flips(guard, holds, meter)?.into_iter());
        let both = letter.atoms().iter().chain(flips.atoms()).copied();
        Ok(both.filter(|&atom| letter.holds(atom) != flips.holds(atom)).collect())
    }

    /// A test of whether a guard admits `letter`.
    pub(crate) fn admitting(&self, letter: &Valuation) -> impl Fn(Bdd) -> bool {
        let values: Vec<bool> = match self.kind {
            AlphabetKind::Propositions => ids(self.variable_count() * self.variables.spacing)
                .map(|variable| letter.holds(self.variables.atom(variable)))
                .collect(),
            AlphabetKind::NamedLetters => code_of(letter.atoms()[0]).map(|(_, bit)| bit).into(),
        };
        move |guard| self.diagram.evaluate(guard, |variable| values[variable])
    }

    /// Each letter of the guard, over an alphabet with `atoms` propositions.
    pub(crate) fn letters(
        &mut self,
        guard: Bdd,
        atoms: usize,
        meter: &mut Meter,
    ) -> Metered<Vec<Valuation>> {
        debug_assert_eq!(self.kind, AlphabetKind::Propositions);
        let mut letters = Vec::new();
        let mut rest = guard;
        while rest != Bdd::FALSE {
            let letter = self.sample(rest);
            let mut literals: Vec<_> =
                ids(atoms).map(|atom| (self.variables.of(atom), letter.holds(atom))).collect();
            meter.tick(16 * atoms)?;
            Limit::Letters.admit(letters.len() + 1)?;
            let exactly = self.diagram.cube(&mut literals);
            rest = self.diagram.and(rest, !exactly, meter)?;
            letters.push(letter);
        }
        Ok(letters)
    }

    /// The named letters of the guard, in order, as labels.
    fn codes(&self, guard: Bdd, meter: &mut Meter) -> Metered<Vec<Formula>> {
        let mut letters = Vec::new();
        let mut open = vec![(guard, 0, 0)];
        while let Some((rest, bits, code)) = open.pop() {
            meter.tick(2)?;
            if rest != Bdd::FALSE && bits == CODE_BITS {
                letters.push(Formula::atom(Atom::new(code)));
            } else if rest != Bdd::FALSE {
                let [low, high] = self.diagram.cofactors(rest, Variable::new(bits));
                open.extend([(high, bits + 1, 2 * code + 1), (low, bits + 1, 2 * code)]);
            }
        }
        Ok(letters)
    }

    /// Labels that together admit the guard's letters: one formula over propositions, or one atom
    /// for each named letter.
    pub(crate) fn export(
        &mut self,
        guard: Bdd,
        formulas: &mut Formulas,
        meter: &mut Meter,
    ) -> Metered<Vec<Formula>> {
        if self.kind == AlphabetKind::NamedLetters {
            return self.codes(guard, meter);
        }
        // Either the guard or its negation may have far fewer cubes.
        let cover = |is_negated, meter: &mut Meter| {
            Ok((self.diagram.cover(guard.negated_if(is_negated), meter)?, is_negated))
        };
        let (cubes, is_negated) =
            meter.first_to_finish(&[false, true], FIRST_COVER_WORK, COVER_GROWTH, cover)?;
        let mut terms = Vec::new();
        for cube in cubes {
            let mut literals: Vec<_> =
                cube.iter().map(|&(v, value)| (self.variables.atom(v), value)).collect();
            literals.sort_unstable();
            terms.push(formulas.cube(literals));
        }
        Ok(vec![formulas.or(&terms).negated_if(is_negated)])
    }

    /// Copies `guards` into `target` in one pass over this diagram. `rename` gives each
    /// proposition's atom in `target`, and those without one are quantified existentially.
    pub(crate) fn projected(
        &self,
        guards: &[Bdd],
        rename: impl Fn(Atom) -> Option<Atom>,
        target: &mut Self,
        meter: &mut Meter,
    ) -> Metered<Vec<Bdd>> {
        let diagram = &self.diagram;
        let mut results = self.diagram.table(Bdd::FALSE);
        let _memory = meter.hold(5 * results.len())?;
        let branches = |f| diagram.cofactors(f, diagram.top(f));
        let mut is_needed = flags(results.len(), guards.iter().map(|guard| guard.index()));
        for f in diagram.functions().rev() {
            if is_needed[f.index()] {
                for branch in branches(f) {
                    is_needed[branch.index()] = true;
                }
            }
        }
        results[Bdd::TRUE.index()] = Bdd::TRUE;
        let literals: Vec<Option<Bdd>> = self
            .variables
            .atoms
            .keys()
            .iter()
            .map(|&own| Some(target.atom(rename(own)?)))
            .collect();
        for f in diagram.functions().filter(|f| is_needed[f.index()]) {
            let [mut low, mut high] = branches(f).map(|branch| results[branch.index()]);
            if let Some(holds) = literals[diagram.top(f).index() / self.variables.spacing] {
                low = target.diagram.and(!holds, low, meter)?;
                high = target.diagram.and(holds, high, meter)?;
            }
            results[f.index()] = target.diagram.or(low, high, meter)?;
        }
        Ok(guards.iter().map(|&guard| results[guard.index()]).collect())
    }

    /// A letter of `guard` that agrees with the `fixed` values, if there is one. The other
    /// propositions are false where possible.
    pub(crate) fn completed(
        &self,
        guard: Bdd,
        fixed: impl Fn(Atom) -> Option<bool>,
    ) -> Option<Valuation> {
        // A depth-first search. For each branch taken, `path` has the atom that it makes true, if
        // any.
        let mut path = Vec::new();
        let mut open = vec![(0, None, guard)];
        let mut seen = FxHashSet::default();
        while let Some((depth, holding, f)) = open.pop() {
            path.truncate(depth);
            path.push(holding);
            if f == Bdd::TRUE {
                return Some(path.into_iter().flatten().collect());
            } else if f == Bdd::FALSE || !seen.insert(f) {
                continue;
            }
            let variable = self.diagram.top(f);
            let atom = self.variables.atom(variable);
            let [low, high] = self.diagram.cofactors(f, variable);
            open.extend((fixed(atom) != Some(false)).then_some((depth + 1, Some(atom), high)));
            open.extend((fixed(atom) != Some(true)).then_some((depth + 1, None, low)));
        }
        None
    }
}

/// The bits of a named letter's number, the highest first.
fn code_of(letter: Atom) -> [(Variable, bool); CODE_BITS] {
    std::array::from_fn(|at| (Variable::new(at), letter.index() >> (CODE_BITS - 1 - at) & 1 != 0))
}
