//! Splits the letters into classes that no label tells apart, so that a letter is an integer.

use super::{AlphabetKind, Atom, Bdd, Guards, Labelling, Valuation, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, Rows, SliceInterner, bits, define_id};

/// The most memory that [`partition`] may use for its branches.
const MAX_BYTES: usize = 64 << 20;

define_id!(
    /// An index into an automaton's table of labels.
    pub(crate) LabelId
);
define_id!(
    /// A class of letters.
    pub(crate) Letter
);

/// The classes of letters of one or more automata. A letter that no label admits is in no class.
pub(crate) struct Classes {
    samples: Samples,
    /// For each automaton, the classes that each label admits.
    pub(crate) of_label: Vec<Rows<LabelId, Letter>>,
}

/// The computation of classes gives up when it exceeds one of these bounds.
#[derive(Clone, Copy)]
pub(crate) struct ClassBounds {
    /// How many more classes than distinct labels there may be.
    pub(crate) spare: usize,
    /// How many pairs of a label and a class inside it there may be. Each becomes at least one
    /// edge.
    pub(crate) memberships: usize,
}

/// One letter of each class.
enum Samples {
    NamedLetters(usize),
    Minterms(Vec<u64>),
    Valuations(Vec<Valuation>),
}

impl Classes {
    /// The classes, or `None` if they are too many.
    pub(crate) fn new(
        kind: AlphabetKind,
        sources: &[Labelling],
        bounds: ClassBounds,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        if kind == AlphabetKind::NamedLetters {
            return Ok(Some(Self::of_named_letters(sources)));
        }
        if let Some(classes) = Self::of_minterms(sources) {
            return Ok(Some(classes));
        }
        let mut guards = Guards::new(kind);
        let all = guards.import_all(sources, meter)?;
        let _memory = meter.hold(guards.diagram.bytes())?;
        let Some(Partition { samples, members }) = partition(&guards, &all, bounds, meter)? else {
            return Ok(None);
        };
        let mut rows = members.ids().map(|label| members[label].iter().copied());
        let of_label =
            sources.iter().map(|source| rows.by_ref().take(source.labels.len()).collect());
        Ok(Some(Self { of_label: of_label.collect(), samples: Samples::Valuations(samples) }))
    }

    /// As [`Self::new`], with `table` as the labels of a single automaton.
    pub(crate) fn of_guards(
        guards: &Guards,
        table: &[Bdd],
        bounds: ClassBounds,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        Ok(partition(guards, table, bounds, meter)?.map(|Partition { samples, members }| Self {
            samples: Samples::Valuations(samples),
            of_label: vec![members.reindexed()],
        }))
    }

    pub(crate) fn len(&self) -> usize {
        match &self.samples {
            Samples::NamedLetters(count) => *count,
            Samples::Minterms(minterms) => minterms.len(),
            Samples::Valuations(valuations) => valuations.len(),
        }
    }

    /// Whether each class is exactly what a label admits.
    pub(crate) fn are_disjoint_labels(&self) -> bool {
        !matches!(self.samples, Samples::Valuations(_))
    }

    pub(crate) fn sample(&self, letter: Letter) -> Valuation {
        match &self.samples {
            Samples::NamedLetters(_) => Valuation::from_iter([Atom::new(letter.index())]),
            Samples::Minterms(minterms) => bits::members(&[minterms[letter]]).collect(),
            Samples::Valuations(valuations) => valuations[letter].clone(),
        }
    }

    fn of_named_letters(sources: &[Labelling]) -> Self {
        let letters = |source: &Labelling| {
            let letter = |atom: Atom| Letter::new(source.atoms[atom].index());
            source.labels.iter().map(|label| label.as_atom().map(letter)).collect()
        };
        let count =
            sources.iter().flat_map(|source| source.atoms).max().map_or(0, |a| a.index() + 1);
        Self {
            samples: Samples::NamedLetters(count),
            of_label: sources.iter().map(letters).collect(),
        }
    }

    /// The fast path for labels that are all cubes over the same propositions: each is then a
    /// class.
    fn of_minterms(sources: &[Labelling]) -> Option<Self> {
        let mut minterms = Interner::<Letter, u64>::default();
        let mut support = None;
        let mut of_label = Vec::new();
        for source in sources {
            let mut rows = Rows::default();
            for label in source.labels {
                let [holding, failing] =
                    source.formulas.cube_masks(*label, |atom| source.atoms[atom])?;
                if holding & failing != 0
                    || *support.get_or_insert(holding | failing) != holding | failing
                {
                    return None;
                }
                rows.push_row([minterms.intern(holding)]);
            }
            of_label.push(rows);
        }
        Some(Self { samples: Samples::Minterms(minterms.keys().to_vec()), of_label })
    }
}

struct Partition {
    samples: Vec<Valuation>,
    /// The classes inside each guard.
    members: Rows<usize, Letter>,
}

/// Splits all guards at once on one variable after another. A branch is identified by the guards'
/// cofactors, so equal branches are followed once. A branch whose cofactors are all constant is a
/// class.
fn partition(
    guards: &Guards,
    all: &[Bdd],
    bounds: ClassBounds,
    meter: &mut Meter,
) -> Metered<Option<Partition>> {
    let mut distinct = Interner::<usize, Bdd>::default();
    let numbers: Vec<usize> = all.iter().map(|&guard| distinct.intern(guard)).collect();
    let mut rest: Vec<(u32, Bdd)> = (0..).zip(distinct.keys().iter().copied()).collect();
    rest.retain(|&(_, guard)| guard != Bdd::FALSE);

    let mut branches = SliceInterner::<usize, (u32, Bdd)>::default();
    let mut origins: Vec<Option<(usize, Option<Variable>)>> = vec![None];
    let mut open = vec![branches.intern(&rest)];
    let mut samples = Vec::new();
    let mut entries = Vec::new();
    let mut memory = meter.lease();
    while let Some(branch) = open.pop() {
        meter.tick(16 + 6 * branches[branch].len())?;
        memory.resize(branches.bytes())?;
        let undecided = branches[branch].iter().filter(|(_, guard)| !guard.is_constant());
        if let Some(variable) = undecided.map(|&(_, guard)| guards.diagram.top(guard)).min() {
            for value in [true, false] {
                rest.clear();
                rest.extend(branches[branch].iter().filter_map(|&(number, guard)| {
                    let guard = guards.diagram.cofactors(guard, variable)[usize::from(value)];
                    (guard != Bdd::FALSE).then_some((number, guard))
                }));
                if branches.intern(&rest) == origins.len() {
                    open.push(origins.len());
                    origins.push(Some((branch, value.then_some(variable))));
                }
            }
        } else if !branches[branch].is_empty() {
            let letter = Letter::new(samples.len());
            entries.extend(branches[branch].iter().map(|&(number, _)| (number as usize, letter)));
            let steps = std::iter::successors(origins[branch], |&(parent, _)| origins[parent]);
            samples.push(guards.valuation(steps.filter_map(|(_, set)| set)));
        }
        if samples.len() > distinct.len() + bounds.spare
            || entries.len() > bounds.memberships
            || branches.bytes() > MAX_BYTES
        {
            return Ok(None);
        }
    }
    let of_distinct = Rows::<usize, Letter>::grouped(distinct.len(), entries.iter().copied());
    let members = numbers.iter().map(|&number| of_distinct[number].iter().copied()).collect();
    Ok(Some(Partition { samples, members }))
}
