//! Encodes labels as integer letters. A letter stands for a class of real letters if the classes are few, and otherwise
//! for a guard.

use std::borrow::Cow;
use std::sync::Arc;

use crate::automaton::label::{
    AlphabetKind, Atom, Bdd, ClassBounds, Classes, Guards, LabelId, Labelling, Letter,
};
use crate::automaton::{Automaton, Native, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Interner, Rows, ids};
use crate::base::tuning::ClassLimits;
use crate::complement::AnalysedNba;
use crate::language::AlignedAutomaton;
use crate::search::{ClassSource, GuardSource, Source, Splitter, Splitting};
use crate::transform::analysis::kinds::repeats;
use crate::transform::{BuchiSets, existential, guarded, native_over, number_guards, to_nba};

/// The indices of the two automata of a pair in an [`Encoder`].
pub(crate) const LEFT: usize = 0;
pub(crate) const RIGHT: usize = 1;

#[derive(Clone)]
pub(crate) enum Encoding {
    Classes(Arc<Classes>),
    Guards { guards: Box<Guards>, table: Interner<Letter, Bdd> },
}

/// Automata without universal branching, and their common letters.
pub(crate) struct Encoder<'a> {
    automata: Vec<(Cow<'a, Automaton>, &'a [Atom])>,
    pub(crate) encoding: Encoding,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(
        sides: &[&'a AlignedAutomaton<'a>],
        kind: AlphabetKind,
        limits: Option<ClassLimits>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut automata = Vec::new();
        for side in sides {
            automata.push((existential(side.automaton, meter)?, &side.atoms[..]));
        }
        let labellings: Vec<Labelling> =
            automata.iter().map(|(automaton, atoms)| automaton.labelling(atoms)).collect();
        let classes = match limits {
            Some(limits) => {
                let automata = Vec::from_iter(automata.iter().map(|(automaton, _)| &**automaton));
                classes_within(limits, kind, &automata, &labellings, meter)?
            }
            None => None,
        };
        let encoding = match classes {
            Some(classes) => Encoding::Classes(Arc::new(classes)),
            None => {
                let guards = Guards::for_labels(kind, &labellings, meter)?.into();
                Encoding::Guards { guards, table: Interner::default() }
            }
        };
        Ok(Self { automata, encoding })
    }

    /// The automaton at index `side`, converted to Büchi or generalized Büchi.
    pub(crate) fn encode(
        &mut self,
        side: usize,
        sets: BuchiSets,
        meter: &mut Meter,
    ) -> Metered<Trimmed> {
        let (automaton, atoms) = &self.automata[side];
        let _memory = meter.hold(2 * automaton.edges.bytes())?;
        let nba = match &mut self.encoding {
            Encoding::Classes(classes) => {
                to_nba(automaton, sets, meter)?.expanded(&classes.of_label[side], meter)?
            }
            Encoding::Guards { guards, table } => {
                number_guards(&guarded(automaton, atoms, sets, guards, meter)?, table, meter)?
            }
        };
        nba.trimmed(meter)
    }

    /// The automaton at index `side`, under its own condition.
    pub(crate) fn encode_native(
        &mut self,
        side: usize,
        meter: &mut Meter,
    ) -> Metered<Native<Letter>> {
        let letters = self.letters_of_labels(side, meter)?;
        native_over(&self.automata[side].0, |label| letters[label].iter().copied(), meter)
    }

    /// The letters of each label: its classes, or the number of its guard. An unsatisfiable label has no letter.
    pub(crate) fn letters_of_labels(
        &mut self,
        side: usize,
        meter: &mut Meter,
    ) -> Metered<Rows<LabelId, Letter>> {
        let (guards, table) = match &mut self.encoding {
            Encoding::Classes(classes) => return Ok(classes.of_label[side].clone()),
            Encoding::Guards { guards, table } => (guards, table),
        };
        let (automaton, atoms) = &self.automata[side];
        let mut letters = Rows::default();
        for guard in guards.import(automaton.labelling(atoms), meter)? {
            letters.push_row((guard != Bdd::FALSE).then(|| table.intern(guard)));
        }
        Ok(letters)
    }

    /// The set of real letters behind each letter.
    pub(crate) fn regions(self, meter: &mut Meter) -> Metered<(Guards, Vec<Bdd>)> {
        let classes = match self.encoding {
            Encoding::Guards { guards, table } => return Ok((*guards, table.keys().to_vec())),
            Encoding::Classes(classes) => classes,
        };
        let labellings = Vec::from_iter(
            self.automata.iter().map(|(automaton, atoms)| automaton.labelling(atoms)),
        );
        let mut guards = Guards::for_labels(self.automata[0].0.alphabet.kind, &labellings, meter)?;
        let mut regions = vec![Bdd::TRUE; classes.len()];
        let mut sides = Vec::new();
        for ((automaton, atoms), of_label) in self.automata.iter().zip(&classes.of_label) {
            let labels = guards.import(automaton.labelling(atoms), meter)?;
            for (label, letter) in of_label.entries() {
                regions[letter] = guards.diagram.and(regions[letter], labels[label], meter)?;
            }
            sides.push((labels, of_label));
        }
        // A class also lies outside the labels that do not have it. For disjoint labels, that holds already.
        for (labels, of_label) in sides.iter().filter(|_| !classes.are_disjoint_labels()) {
            for label in of_label.ids() {
                for letter in ids::<Letter>(classes.len())
                    .filter(|letter| of_label[label].binary_search(letter).is_err())
                {
                    regions[letter] = guards.diagram.and(regions[letter], !labels[label], meter)?;
                }
            }
        }
        Ok((guards, regions))
    }
}

/// The classes of the automata's letters, unless they would make an automaton exceed the limits.
fn classes_within(
    limits: ClassLimits,
    kind: AlphabetKind,
    automata: &[&Automaton],
    labellings: &[Labelling],
    meter: &mut Meter,
) -> Metered<Option<Classes>> {
    let max_edges =
        |automaton: &&Automaton| limits.edges.max(limits.growth * automaton.edge_count());
    let bounds =
        ClassBounds { spare: limits.spare, memberships: automata.iter().map(max_edges).sum() };
    let fits = |(automaton, of_label): (&&Automaton, &Rows<LabelId, Letter>)| {
        let grown = automaton.edges.items().iter().map(|edge| of_label[edge.label].len());
        of_label.ids().all(|label| of_label[label].len() <= 1)
            || grown.sum::<usize>() <= max_edges(automaton)
    };
    let classes = Classes::new(kind, labellings, bounds, meter)?;
    Ok(classes.filter(|classes| automata.iter().zip(&classes.of_label).all(fits)))
}

impl Encoding {
    /// One more than the largest letter.
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Classes(classes) => classes.len(),
            Self::Guards { table, .. } => table.len(),
        }
    }

    /// Analyses an automaton over these letters for complementation.
    pub(crate) fn analyse(&mut self, nba: Trimmed, meter: &mut Meter) -> Metered<AnalysedNba> {
        match self {
            Self::Classes(classes) => AnalysedNba::over_classes(nba, classes.len(), meter),
            Self::Guards { guards, table } => AnalysedNba::over_guards(
                nba.nba,
                nba.components,
                table.keys(),
                &mut guards.diagram,
                meter,
            ),
        }
    }

    /// Whether two of these sorted letters share a real letter.
    pub(crate) fn overlap(&mut self, letters: &[Letter], meter: &mut Meter) -> Metered<bool> {
        let Self::Guards { guards, table } = self else { return repeats(letters, meter) };
        let each: Vec<Bdd> = letters.iter().map(|&number| table[number]).collect();
        guards.diagram.overlap(&each, meter)
    }

    pub(super) fn native_source(self, left: Native<Letter>) -> Box<dyn Source + Send> {
        match self {
            Self::Classes(classes) => Box::new(ClassSource::native(left, classes)),
            Self::Guards { guards, table } => {
                let splitter = Splitter::new(*guards, table.keys().to_vec(), Splitting::Minimal);
                Box::new(GuardSource::native(left.mapped(|number| table[number]), splitter))
            }
        }
    }

    pub(crate) fn source(
        &self,
        nba: &Arc<Trimmed>,
        meter: &mut Meter,
    ) -> Metered<Box<dyn Source + Send>> {
        Ok(match self {
            Self::Classes(classes) => {
                Box::new(ClassSource::new(Arc::clone(nba), Arc::clone(classes)))
            }
            Self::Guards { guards, table } => {
                let splitter =
                    Splitter::new((**guards).clone(), table.keys().to_vec(), Splitting::Minimal);
                Box::new(GuardSource::new(nba.over(|number| [table[number]], meter)?, splitter))
            }
        })
    }
}
