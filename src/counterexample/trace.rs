//! A counterexample step by step, as both sides read it.

use super::Rejection;
use super::circuit::{finite_run, simulated, state_text};
use super::explain::formula_rejection;
use super::survivors::{OnWord, Survivors};
use crate::automaton::label::{Atom, Valuation};
use crate::automaton::{Automaton, StateId, Word, WordLetter, membership};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::Error;
use crate::base::graph::Lasso;
use crate::base::store::{Interner, Rows};
use crate::decide::options::Options;
use crate::decide::system::blamed_conjunct;
use crate::language::{Aligned, Alignment, Language, Overlay, Pair, Side};
use crate::transform::existential;

/// The cycle is unrolled until the rejecting side repeats itself or dies, but by no more steps than this.
const MAX_UNROLLED: usize = 200;

/// A counterexample step by step: an accepting run of one side, beside the states that the other side's
/// runs are in, and why that one rejects. [`trace`](crate::trace) makes it.
///
/// It prints as a table of 80 columns, or of the width given, as in `{:120}`.
#[derive(Clone, Debug)]
pub struct Trace {
    /// It has a letter for each step.
    pub(super) word: Word,
    /// `None` if only one side is followed.
    pub(super) accepted_by: Option<Side>,
    /// The state at each step, unless the side is a formula.
    pub(super) run: Option<Vec<String>>,
    /// Likewise; these are places in `names`.
    pub(super) survivors: Option<Rows<usize, usize>>,
    pub(super) names: Vec<String>,
    pub(super) rejection: Option<Rejection>,
    pub(super) is_converted: bool,
    /// If a side is a circuit, its outputs. The other propositions are inputs to it.
    pub(super) outputs: Option<Valuation>,
    /// If the accepting side is one, the latches that are true at each step.
    pub(super) latches: Option<Vec<Vec<String>>>,
    /// Whether the steps are a bad prefix. They are then the word's prefix, and its cycle is no step.
    pub(super) is_finite: bool,
}

/// One step of a [`Trace`].
#[derive(Clone, Copy, Debug)]
pub struct TraceStep<'a> {
    trace: &'a Trace,
    pub(super) position: usize,
}

impl<'a> TraceStep<'a> {
    /// What is read.
    pub fn letter(&self) -> WordLetter<'a> {
        self.trace.word.letter(self.trace.word.letters.at(self.position))
    }

    /// The state in which the accepting side reads it, unless that is a formula.
    pub fn state(&self) -> Option<&'a str> {
        Some(&self.trace.run.as_ref()?[self.position])
    }

    /// If the accepting side is a circuit, the latches that are true before it reads it, of those that matter to
    /// its words.
    pub fn latches(&self) -> Option<&'a [String]> {
        Some(&self.trace.latches.as_ref()?[self.position])
    }

    /// The states that the rejecting side's runs are in before they read it, unless that is a formula.
    pub fn surviving_states(&self) -> Option<impl ExactSizeIterator<Item = &'a str> + use<'a>> {
        let Trace { survivors, names, .. } = self.trace;
        Some(survivors.as_ref()?[self.position].iter().map(|&place| names[place].as_str()))
    }
}

impl Trace {
    /// The steps. They may unroll the word's cycle, since the states can take longer to repeat.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = TraceStep<'_>> + Clone {
        let count = if self.is_finite { self.cycle_start() } else { self.word.letters.len() };
        (0..count).map(|position| TraceStep { trace: self, position })
    }

    /// The place among the steps to which the last one leads back. For a bad prefix, it is their number.
    pub fn cycle_start(&self) -> usize {
        self.word.letters.prefix.len()
    }

    /// If a side is a circuit, the names of its outputs. Of two circuits, it is the one that accepts.
    pub fn outputs(&self) -> Option<impl Iterator<Item = &str>> {
        Some(self.outputs.as_ref()?.atoms().iter().map(|&atom| &self.word.alphabet.names[atom][..]))
    }

    /// Which side accepts the word, unless only one is followed.
    pub fn accepted_by(&self) -> Option<Side> {
        self.accepted_by
    }

    /// The first so many steps, as a bad prefix.
    pub(super) fn cut_to(mut self, length: usize) -> Self {
        let letters = &mut self.word.letters;
        letters.prefix = (0..length).map(|position| letters.at(position).clone()).collect();
        Self { is_finite: true, ..self }
    }

    /// Why the word is rejected. It is `None` if only a side that accepts it is followed.
    pub fn rejection(&self) -> Option<&Rejection> {
        self.rejection.as_ref()
    }
}

/// Follows `word` through `a` and `b`, of which exactly one must accept it.
pub(super) fn trace_pair(
    a: Language,
    b: Language,
    word: &Word,
    options: &Options,
) -> Result<Trace, Error> {
    let meter = &mut Meter::new(&options.budget);
    let alignment = Alignment::new(a, b, options.conventions)?.restricted_to(word);
    let word = over_shared_alphabet(word, &alignment.pair())?;
    for accepted_by in [Side::Left, Side::Right] {
        let sides = alignment.pair().starting_with(accepted_by);
        if sides.is_separated_by(&word.letters, meter)? {
            return Ok(Trace {
                accepted_by: Some(accepted_by),
                ..follow(Some(&sides.left), Some(&sides.right), word, meter)?
            });
        }
    }
    if let Some(trace) = follow_finite_run(&alignment.pair(), &word, options, meter)? {
        return Ok(trace);
    }
    Err(Error::invalid("the word is no counterexample: both sides accept it, or neither does"))
}

/// Follows `word` through one automaton or formula: along an accepting run if there is one, and else along
/// all runs.
pub(super) fn trace_alone(
    language: Language,
    word: &Word,
    options: &Options,
) -> Result<Trace, Error> {
    let meter = &mut Meter::new(&options.budget);
    let overlay = Overlay::new(word, language, options.conventions, meter)?;
    let (side, word) = (overlay.aligned(), Word::clone(&overlay.word));
    let accepts = side.accepts(&word.letters, meter)?;
    Ok(follow(accepts.then_some(&side), (!accepts).then_some(&side), word, meter)?)
}

/// For a word whose prefix is a run of a circuit with constraints, and which B rejects.
fn follow_finite_run(
    Pair { left, right, .. }: &Pair,
    word: &Word,
    options: &Options,
    meter: &mut Meter,
) -> Metered<Option<Trace>> {
    let Some((circuit, atoms)) = left.as_circuit().filter(|(own, _)| !own.constraints.is_empty())
    else {
        return Ok(None);
    };
    let Some(latches) = finite_run((circuit, atoms), &word.letters.prefix, meter)? else {
        return Ok(None);
    };
    let mut prefix = Vec::from_iter(
        word.letters.prefix.iter().cloned().zip(latches.into_iter().map(State::Latches)),
    );
    let steps = Lasso { cycle: Vec::from_iter(prefix.pop()), prefix };
    let word = Word { letters: steps.map(|(letter, _)| letter.clone()), ..word.clone() };
    if steps.cycle.is_empty() || right.accepts(&word.letters, meter)? {
        return Ok(None);
    }
    let formula = right.language.as_formula();
    let blame =
        |formula| blamed_conjunct((formula, &right.atoms), &word.letters, &options.tuning, meter);
    let conjunct = formula.map(blame).transpose()?;
    let language = conjunct.as_deref().map_or(right.language, Language::Formula);
    let (right, length) = (Aligned { language, atoms: right.atoms.clone() }, steps.len());
    let trace = follow_steps(steps, [Some(left), Some(&right)], word, meter)?;
    Ok(Some(Trace { accepted_by: Some(Side::Left), ..trace.cut_to(length) }))
}

/// The same word, with each letter as the two sides' atoms are numbered.
fn over_shared_alphabet(word: &Word, sides: &Pair) -> Result<Word, Error> {
    let mut alphabet = sides.alphabet.clone();
    if word.alphabet == alphabet {
        return Ok(word.clone());
    } else if word.has_named_letters()
        && alphabet.codes().is_none()
        && word.alphabet.kind == alphabet.kind
    {
        let atoms = alphabet.extend(word.alphabet());
        let letters =
            word.letters.map(|letter| letter.atoms().iter().map(|&atom| atoms[atom]).collect());
        return Ok(Word { alphabet, letters });
    }
    let word = word.decoded_for(&alphabet);
    if word.has_named_letters() && alphabet.codes().is_some() {
        return Err(Error::invalid(
            "the word names its letters, but the two sides have their codes",
        ));
    }
    let mut holding = vec![Vec::new(); word.letters.len()];
    for Aligned { language, atoms } in [&sides.left, &sides.right] {
        let used: Vec<Atom> = language.used_atoms().into_iter().map(|own| atoms[own]).collect();
        let places = word.atoms_of(&alphabet, &used, language.promela().is_some())?;
        for (atoms, letter) in holding.iter_mut().zip(word.letters.iter()) {
            atoms
                .extend(alphabet.identity().into_iter().filter(|&atom| letter.holds(places[atom])));
        }
    }
    let mut holding = holding.into_iter();
    let letters = word.letters.map(|_| holding.next().into_iter().flatten().collect());
    Ok(Word { alphabet, letters })
}

fn follow(
    accepting: Option<&Aligned>,
    rejecting: Option<&Aligned>,
    word: Word,
    meter: &mut Meter,
) -> Metered<Trace> {
    let steps = accepting_steps(accepting, &word.letters, meter)?;
    follow_steps(steps, [accepting, rejecting], word, meter)
}

pub(super) fn follow_steps(
    mut steps: Steps,
    [accepting, rejecting]: [Option<&Aligned>; 2],
    word: Word,
    meter: &mut Meter,
) -> Metered<Trace> {
    let (mut names, mut survivors) = (Vec::new(), None);
    let rejection = match rejecting {
        None => None,
        Some(Aligned { language: Language::Formula(formula), atoms }) => {
            let rejection = formula_rejection(formula, atoms, &word.letters, meter)?;
            let extent = rejection.as_ref().and_then(Rejection::extent);
            unroll_to(&mut steps, extent.map(|(last, _)| last));
            rejection
        }
        Some(Aligned { language: Language::Circuit(circuit), atoms }) => {
            let rejection = simulated((circuit, atoms), &word.letters, meter)?.err();
            unroll_to(&mut steps, rejection.as_ref().and_then(Rejection::position));
            rejection
        }
        Some(Aligned { language: Language::Automaton(automaton), atoms }) => {
            let automaton = existential(automaton, meter)?;
            let reading = OnWord { automaton: &automaton, atoms, word: &word.letters };
            let rejection = reading.rejection(meter)?;
            let sets = surviving_sets(reading, &mut steps, rejection.position(), meter)?;
            let mut states = Interner::<usize, StateId>::default();
            survivors = Some(sets.map(|&state| states.intern(state)));
            names = reading.names(states.keys());
            Some(rejection)
        }
    };
    let is_alternating =
        |side: &Aligned| side.language.as_automaton().is_some_and(Automaton::is_alternating);
    let circuit = accepting.into_iter().chain(rejecting).find_map(Aligned::as_circuit);
    let state = |(_, state): &(_, State)| match state {
        State::None => None,
        State::Named(name) => Some(name.clone()),
        State::Latches(latches) => Some(state_text(latches)),
    };
    let latches = |(_, state): &(_, State)| {
        if let State::Latches(own) = state { Some(own.clone()) } else { None }
    };
    Ok(Trace {
        outputs: circuit
            .map(|(circuit, atoms)| atoms[circuit.inputs().len()..].iter().copied().collect()),
        latches: steps.iter().map(latches).collect(),
        word: Word { letters: steps.map(|(letter, _)| letter.clone()), ..word },
        accepted_by: None,
        run: steps.iter().map(state).collect(),
        survivors,
        names,
        rejection,
        is_converted: accepting.into_iter().chain(rejecting).any(is_alternating),
        is_finite: false,
    })
}

/// Each letter, with the state that reads it.
type Steps = Lasso<(Valuation, State)>;

#[derive(Clone)]
pub(super) enum State {
    None,
    Named(String),
    Latches(Vec<String>),
}

fn accepting_steps(
    side: Option<&Aligned>,
    word: &Lasso<Valuation>,
    meter: &mut Meter,
) -> Metered<Steps> {
    if let Some(circuit) = side.and_then(Aligned::as_circuit) {
        let run = simulated(circuit, word, meter)?
            .map_err(|_| Halt::Fault("an accepted word has no run"))?;
        return Ok(run.map(|(letter, latches)| (letter.clone(), State::Latches(latches.clone()))));
    }
    let Some(Aligned { language: Language::Automaton(automaton), atoms }) = side else {
        return Ok(word.map(|letter| (letter.clone(), State::None)));
    };
    let automaton = existential(automaton, meter)?;
    let run = membership::accepting_run(&automaton, atoms, word, meter)?;
    let run = run.ok_or(Halt::Fault("an accepted word has no accepting run"))?;
    let mut positions = 0..;
    let steps = run.map(|step| (word.at(positions.next().unwrap_or(0)), step.state)).normalised();
    Ok(steps.map(|&(letter, state)| {
        (letter.clone(), State::Named(automaton.name_or_number(state).into_owned()))
    }))
}

/// Moves the start of the cycle on until there is a step at `position`, if that is not too far.
fn unroll_to(steps: &mut Steps, position: Option<usize>) {
    let missing = position.map_or(0, |position| (position + 1).saturating_sub(steps.len()));
    if missing <= MAX_UNROLLED {
        steps.prefix.extend(steps.cycle.iter().cycle().take(missing).cloned());
        let turn = missing % steps.cycle.len();
        steps.cycle.rotate_left(turn);
    }
}

/// The rejecting side's states at each step, of which there are then as many as it needs.
fn surviving_sets(
    reading: OnWord,
    steps: &mut Steps,
    death: Option<usize>,
    meter: &mut Meter,
) -> Metered<Rows<usize, StateId>> {
    unroll_to(steps, death);
    let (mut survivors, mut sets) = (Survivors::new(reading), Rows::<usize, StateId>::default());
    let (mut memory, start, period) = (meter.lease(), steps.prefix.len(), steps.cycle.len());
    let most = steps.len() + if death.is_none() { MAX_UNROLLED } else { 0 };
    while sets.len() < most {
        sets.push_row(survivors.advance(meter)?);
        memory.resize(3 * sets.bytes())?;
        let next = sets.len();
        // Only a whole number of rounds ago can the same steps have begun.
        let mut earlier = (start..=next).rev().step_by(period).skip(1);
        if death.is_none()
            && let Some(repeated) = earlier.find(|&earlier| sets[earlier] == survivors.states[..])
        {
            let part =
                |range: std::ops::Range<usize>| range.map(|at| steps.at(at).clone()).collect();
            *steps = Lasso { prefix: part(0..repeated), cycle: part(repeated..next) };
            break;
        }
    }
    Ok(sets)
}
