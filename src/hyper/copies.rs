//! Makes a transition system for each trace, with ranks for the order of the variables in decision diagrams.
//!
//! Variables of the same name have one place, whatever their model. Those that much depends on come first, and the others move
//! towards the variables that they are used with. Wide variables go bit by bit. If the property compares much of two traces, the
//! copies of each variable stand together. Otherwise the traces follow one another, since they are then nearly independent.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use super::binding::{Binding, SourceId};
use crate::automaton::label::{Atom, EncodedVariable, Formula, Node, Valuation};
use crate::base::budget::{Meter, Metered};
use crate::base::graph::arranged;
use crate::base::store::{Id, Interner, define_id, ids, sorted_set};
use crate::circuit::{Circuit, Rank, Signal, TransitionSystem};
use crate::formula::syntax::Connective;
use crate::language::Language;
use crate::model::TraceId;
use crate::symbolic::system_of_automaton;

/// The bits of a variable stay together if there are at most this many.
const MAX_NARROW_WIDTH: usize = 6;
/// A place is control if it is in more groups than their number divided by this, and in more than [`MAX_LOCAL_USES`].
const CONTROL_DIVISOR: usize = 3;
const MAX_LOCAL_USES: usize = 3;
const MAX_GROUP_SIZE: usize = 6;

define_id!(PlaceId);

/// What moves through the order as a whole.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    /// A narrow variable, or one proposition.
    Named(String),
    /// A latch or a choice that stands for no proposition, by its atom in the gates.
    Own(SourceId, Atom),
}

/// A place, and the number of a bit there.
type Bit = (PlaceId, usize);

#[derive(Clone, Default)]
struct Usage {
    /// Where the place starts, if its model says so.
    position: Option<f64>,
    width: usize,
    /// Whether it is a variable of a model that nothing stores or determines.
    is_free: bool,
    /// Whether it keeps its first value. Such a variable is data, however much depends on it.
    is_frozen: bool,
}

#[derive(Default)]
struct Places {
    ids: Interner<PlaceId, Place>,
    usages: Vec<Usage>,
    /// For each latch, output and constraint, the places that it involves.
    groups: Vec<Vec<PlaceId>>,
    /// Pairs of places that are compared or combined directly.
    pairs: Vec<Vec<PlaceId>>,
}

/// The system of a model, over its own alphabet.
struct Original {
    system: TransitionSystem,
    of_atom: Vec<Bit>,
    of_signal: Vec<Option<Bit>>,
}

pub(super) struct Copies {
    /// The system of each trace, over the alphabet of the binding.
    pub(super) systems: Vec<TransitionSystem>,
    /// The rank of each proposition of a trace.
    ranks: Vec<Rank>,
}

impl Copies {
    pub(super) fn new(binding: &Binding, meter: &mut Meter) -> Metered<Self> {
        let mut places = Places::default();
        let sources = ids(binding.sources.len()).zip(binding.languages());
        let originals = sources
            .map(|(source, language)| places.add_model(source, language, meter))
            .collect::<Metered<Vec<_>>>()?;
        let original = |trace: TraceId| &originals[binding.source_of[trace]];
        let is_interleaved = compared_bits(binding) > meter.tuning().max_sequential_bits;
        if is_interleaved {
            let of_atom = binding.traces().flat_map(|trace| &original(trace).of_atom);
            places.add_comparisons(binding, &Vec::from_iter(of_atom.map(|&(place, _)| place)));
        }
        let (ends, width) = places.arranged(meter)?;
        // A model with few latches mostly selects among the values of the others.
        let mut sequence = Vec::from_iter(binding.traces());
        sequence.sort_by_key(|&trace| original(trace).system.latches.len());

        let mut copies = Self { systems: Vec::new(), ranks: Vec::new() };
        for trace in binding.traces() {
            let Original { system, of_atom, of_signal } = original(trace);
            meter.tick(8 * system.size())?;
            let turn = sequence.iter().take_while(|&&other| other != trace).count();
            let rank = |(place, bit): Bit| {
                let namesake = ends[place] - 1 - bit;
                let position = if is_interleaved {
                    namesake * sequence.len() + turn
                } else {
                    turn * width + namesake
                };
                Rank { position, namesake: Some(namesake) }
            };
            let mut copy = shifted(system, binding.atoms_of(trace).start);
            copy.ranks = ids(of_signal.len())
                .zip(of_signal)
                .filter_map(|(own, &bit)| Some((own, rank(bit?))))
                .collect();
            copies.systems.push(copy);
            copies.ranks.extend(of_atom.iter().copied().map(rank));
        }
        Ok(copies)
    }

    /// Completes the ranks of a product. A signal of a formula follows the smallest condition that it is part of.
    pub(super) fn rank(&self, product: &mut TransitionSystem, meter: &mut Meter) -> Metered<()> {
        for (own, signal) in ids(product.signals.len()).zip(&product.signals) {
            let rank = signal.proposition().and_then(|atom| self.ranks.get(atom.index()));
            product.ranks.extend(rank.map(|&rank| (own, rank)));
        }
        let updates = product.latches.iter().map(|latch| (latch.next, Some(latch.atom)));
        let constraints = product
            .flat_conjuncts(&product.constraints)
            .into_iter()
            .map(|condition| (condition, None));
        let mut groups = Vec::new();
        for (function, latch) in updates.chain(constraints) {
            groups.push(Vec::from_iter(product.support(function, meter)?.into_iter().chain(latch)));
        }
        groups.sort_by_key(Vec::len);
        let starter = product.starters().next().map(|(atom, _)| atom);
        let mut containing = vec![Vec::new(); product.signals.len()];
        for (index, group) in groups.iter().enumerate() {
            for &own in group {
                containing[own].push(index);
            }
        }
        // The small groups go first, and a group waits until it has a signal with a rank.
        let mut ready =
            BTreeSet::from_iter(product.ranks.keys().flat_map(|&own| &containing[own]).copied());
        while let Some(index) = ready.pop_first() {
            meter.tick(8 * groups[index].len())?;
            let Some(last) = groups[index].iter().filter_map(|own| product.ranks.get(own)).max()
            else {
                continue;
            };
            let rank = Rank { namesake: None, ..*last };
            for &own in groups[index].iter().filter(|&&own| Some(own) != starter) {
                if let Entry::Vacant(entry) = product.ranks.entry(own) {
                    entry.insert(rank);
                    ready.extend(&containing[own]);
                }
            }
        }
        Ok(())
    }
}

/// The most bits that the property reads of each of two traces.
fn compared_bits(binding: &Binding) -> usize {
    let mut bits = vec![0; binding.source_of.len() + 1];
    for (term, atoms) in binding.property.terms.iter().zip(&binding.term_atoms) {
        bits[term.trace] += atoms.len();
    }
    bits.sort_unstable();
    bits[bits.len() - 2]
}

/// The system with `offset` added to the atom of each proposition.
fn shifted(system: &TransitionSystem, offset: usize) -> TransitionSystem {
    let mut copy = system.clone();
    let inputs = copy
        .signals
        .iter_mut()
        .filter_map(|signal| if let Signal::Input(atom) = signal { Some(atom) } else { None });
    for atom in inputs.chain(copy.outputs.iter_mut().map(|(atom, _)| atom)) {
        *atom = Atom::new(offset + atom.index());
    }
    copy
}

/// The system of a model. If a latch stands for a proposition, its rank has the position of that proposition in the alphabet.
fn system_of(language: Language, meter: &mut Meter) -> Metered<TransitionSystem> {
    let atoms = &language.alphabet().identity();
    let Some(circuit) = language.as_circuit() else {
        return system_of_automaton(
            &*language.to_automaton(meter)?,
            atoms,
            &Valuation::default(),
            meter,
        );
    };
    let latches = (circuit.inputs().len()..).map(Atom::new).zip(&circuit.latches);
    let ranks = latches
        .filter_map(|(own, latch)| {
            Some((own, Rank { position: latch.signal?.index(), namesake: None }))
        })
        .collect();
    TransitionSystem::of_circuit(
        (&Circuit { ranks, ..circuit.clone() }, atoms),
        |_| true,
        |_| false,
        meter,
    )
}

impl Places {
    fn bit(&mut self, place: Place, bit: usize, position: Option<f64>, is_free: bool) -> Bit {
        let id = self.ids.intern(place);
        self.usages.resize(self.ids.len(), Usage { position, width: 0, is_free, is_frozen: false });
        self.usages[id].width = self.usages[id].width.max(bit + 1);
        (id, bit)
    }

    /// The bit of each proposition of a model.
    fn add_propositions(&mut self, language: Language) -> Vec<Bit> {
        let alphabet = language.alphabet();
        let variables = EncodedVariable::locate(
            alphabet.encoded_variables().unwrap_or_default(),
            &alphabet.names,
        );
        let frozen = language
            .as_circuit()
            .and_then(|circuit| circuit.model.as_ref())
            .map(|model| model.frozen_variables());
        let mut bits = vec![None; alphabet.len()];
        for (index, (variable, atoms)) in variables.iter().enumerate() {
            for (bit, &atom) in atoms.iter().enumerate() {
                bits[atom] = Some(if atoms.len() <= MAX_NARROW_WIDTH {
                    self.bit(Place::Named(variable.name.clone()), bit, Some(index as f64), true)
                } else {
                    let position = (1 + u128::BITS as usize - bit) * variables.len() + index;
                    self.bit(
                        Place::Named(alphabet.names[atom].clone()),
                        0,
                        Some(position as f64),
                        false,
                    )
                });
            }
            for (place, _) in atoms.iter().filter_map(|&atom| bits[atom]) {
                self.usages[place].is_frozen = frozen.as_ref().is_some_and(|frozen| frozen[index]);
            }
        }
        let others = |(bit, name): (Option<Bit>, &String)| {
            bit.unwrap_or_else(|| self.bit(Place::Named(name.clone()), 0, None, false))
        };
        bits.into_iter().zip(&alphabet.names).map(others).collect()
    }

    fn add_model(
        &mut self,
        source: SourceId,
        language: Language,
        meter: &mut Meter,
    ) -> Metered<Original> {
        let system = system_of(language, meter)?;
        let of_atom = self.add_propositions(language);
        let is_model = language.as_circuit().is_some_and(Circuit::is_model);
        let of_signal = Vec::from_iter(ids::<Atom>(system.signals.len()).map(|own| {
            match system.signals[own] {
                Signal::Input(atom) => Some(of_atom[atom]),
                _ if is_model => system.ranks.get(&own).map(|rank| of_atom[rank.position]),
                Signal::Latch(latch) => {
                    Some(self.bit(Place::Own(source, own), 0, Some(latch.index() as f64), false))
                }
                Signal::Choice(_) => Some(self.bit(Place::Own(source, own), 0, None, false)),
            }
        }));
        let updates = system.latches.iter().map(|latch| (of_signal[latch.atom], latch.next));
        let outputs =
            system.outputs.iter().map(|&(atom, function)| (Some(of_atom[atom]), function));
        let constraints = system
            .flat_conjuncts(&system.constraints)
            .into_iter()
            .map(|condition| (None, condition));
        for (determined, function) in updates.chain(outputs).chain(constraints) {
            if let Some((place, _)) = determined {
                self.usages[place].is_free = false;
            }
            let read =
                system.support(function, meter)?.into_iter().filter_map(|own| of_signal[own]);
            self.groups.push(sorted_set(read.chain(determined).map(|(place, _)| place)));
        }
        self.add_gates(&system, &of_signal);
        Ok(Original { system, of_atom, of_signal })
    }

    /// Adds a pair for each gate that reads just two places.
    fn add_gates(&mut self, system: &TransitionSystem, of_signal: &[Option<Bit>]) {
        let mut read = Vec::<Vec<PlaceId>>::new();
        for gate in ids(system.gates.gate_count()) {
            let under = |operand: &Formula| match operand.node() {
                Node::Atom(own) => Vec::from_iter(of_signal[own].map(|(place, _)| place)),
                Node::And(gate) => read[gate].clone(),
            };
            let mut places = sorted_set(system.gates.operands(gate).iter().flat_map(under));
            self.pairs.extend((places.len() == 2).then(|| places.clone()));
            places.truncate(3);
            read.push(places);
        }
    }

    /// Adds a pair for each part of the property that reads just two terms. `of_atom` has the place of each trace's propositions.
    fn add_comparisons(&mut self, binding: &Binding, of_atom: &[PlaceId]) {
        let (formula, atoms) = &binding.formula;
        let terms_under = binding.terms_under();
        let mut read = Vec::<Vec<_>>::new();
        for node in &formula.nodes {
            let mut terms = match node.connective {
                Connective::Proposition(atom) => {
                    sorted_set(terms_under[atoms[atom]].iter().copied())
                }
                _ => sorted_set(node.operands.iter().flat_map(|&operand| &read[operand]).copied()),
            };
            if let [first, second] = terms[..] {
                let bits = binding.term_atoms[first].iter().zip(&binding.term_atoms[second]);
                self.pairs.extend(bits.map(|(&a, &b)| sorted_set([of_atom[a], of_atom[b]])));
            }
            terms.truncate(3);
            read.push(terms);
        }
    }

    /// For each place, the position after its last bit. Also returns the number of all bits.
    fn arranged(self, meter: &mut Meter) -> Metered<(Vec<usize>, usize)> {
        let Self { usages, groups, pairs, .. } = self;
        let mut groups = sorted_set(groups.into_iter().filter(|group| group.len() > 1));
        let mut uses = vec![0; usages.len()];
        for &place in groups.iter().flatten() {
            uses[place] += 1;
        }
        let max_local_uses = MAX_LOCAL_USES.max(groups.len() / CONTROL_DIVISOR);
        let is_control = |place: PlaceId| match usages[place] {
            Usage { is_free: true, .. } => uses[place] > 1,
            // At the top, a stored variable multiplies a relation by its pairs of values.
            Usage { is_frozen, width, .. } => {
                !is_frozen && width == 1 && uses[place] > max_local_uses
            }
        };
        // A group of many places would only draw them all to the middle.
        groups.retain(|group| {
            group.iter().filter(|&&place| !is_control(place)).count() <= MAX_GROUP_SIZE
        });
        groups.extend(sorted_set(pairs));
        let positions = usages.iter().map(|usage| usage.position).collect();
        let mut ends = vec![0; usages.len()];
        let mut width = 0;
        for place in arranged(groups, positions, is_control, meter)? {
            width += usages[place].width;
            ends[place] = width;
        }
        Ok((ends, width))
    }
}
