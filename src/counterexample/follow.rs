//! Builds a [`Trace`] by following a word through the sides of a question.

use super::causes::formula_rejection;
use super::explain::{finite_run, simulated, state_text};
use super::hidden::{hidden_rejection, revealed, visible_automaton};
use super::runs::{Runs, Survivors};
use super::{Rejection, Trace};
use crate::automaton::label::{Atom, Valuation};
use crate::automaton::{Automaton, StateId, Word, membership};
use crate::base::budget::{Halt, Meter, Metered};
use crate::base::error::Error;
use crate::base::graph::Lasso;
use crate::base::store::{Interner, Rows};
use crate::circuit::Simulation;
use crate::decide::options::Options;
use crate::decide::system::blamed_conjunct;
use crate::language::{
    Aligned, Alignment, Conventions, Hiding, Language, Overlay, Pair, Side, Sides,
};
use crate::transform::existential;

/// The cycle is unrolled until the rejecting side repeats itself or dies, but by no more steps than this.
const MAX_UNROLLED: usize = 200;

/// The left side of a [`trace`]. An automaton, a formula or a circuit converts into this type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Traced<'a> {
    /// An automaton, a formula or a circuit.
    Language(Language<'a>),
    /// A system's run: a text for the state at each letter of the word's prefix and cycle.
    Run(Vec<String>),
    /// A system's [bad prefix](crate::BadPrefix): a text for each of its states.
    BadPrefix(Vec<String>),
}

impl<'a, T: Into<Language<'a>>> From<T> for Traced<'a> {
    fn from(language: T) -> Self {
        Self::Language(language.into())
    }
}

/// Follows `word` step by step through `a` and `b`, of which exactly one must accept the word. Pass the sides, the
/// counterexample and the options of a check.
///
/// If `b` is `None`, the word is followed through `a` alone: along an accepting run if there is one, and otherwise
/// along all runs. For a system, [`SystemOutcome::trace`](crate::SystemOutcome::trace) supplies the arguments.
///
/// ```
/// use inclusion::{Automaton, Options, check, trace};
///
/// let a = Automaton::read("examples/lazy-arbiter.hoa")?;
/// let b = Automaton::read("examples/response.hoa")?;
/// let outcome = check(&a, &b, &Options::new())?;
/// let trace = trace(&a, &b, outcome.counterexample().unwrap(), &Options::new())?;
/// assert!(trace.steps().next().unwrap().letter().holds("req"));
/// println!("{trace}");
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn trace<'a>(
    a: impl Into<Traced<'a>>,
    b: impl Into<Option<Language<'a>>>,
    word: &Word,
    options: &Options,
) -> Result<Trace, Error> {
    let meter = &mut options.meter();
    let trace = match (a.into(), b.into()) {
        (Traced::Language(a), Some(b)) => trace_pair([a, b], word, options, meter),
        (Traced::Language(a), None) => {
            let overlay = Overlay::hiding(word, a, options.conventions, &options.hiding, meter)?;
            let a = overlay.aligned();
            let (accepting, word) = revealed(&a, &overlay.word, meter)?.unzip();
            let word = word.unwrap_or_else(|| Word::clone(&overlay.word));
            let steps = accepting_steps(accepting.as_ref(), &word.letters, meter)?;
            Ok(follow_steps(
                steps,
                [accepting.as_ref(), accepting.is_none().then_some(&a)],
                word,
                meter,
            )?)
        }
        (Traced::Run(states), b) => trace_run(b, word, states, &options.hiding, meter),
        (Traced::BadPrefix(states), b) => trace_bad_prefix(b, word, states, &options.hiding, meter),
    };
    trace.map(Trace::with_values)
}

fn trace_pair(
    [a, b]: [Language; 2],
    word: &Word,
    options: &Options,
    meter: &mut Meter,
) -> Result<Trace, Error> {
    let alignment = Alignment::of(Sides::Equivalent(a, b), options.conventions, &options.hiding)?;
    let in_bits = word.with_bits(alignment.pair().alphabet)?;
    let word = in_bits.as_ref().unwrap_or(word);
    let alignment = alignment.restricted_to(word);
    let word = over_shared_alphabet(word, &alignment.pair())?;
    for accepted_by in [Side::Left, Side::Right] {
        let Pair { left, right, .. } = alignment.pair().starting_with(accepted_by);
        if let Some((left, word)) = revealed(&left, &word, meter)?
            && !right.accepts(&word.letters, meter)?
        {
            let steps = accepting_steps(Some(&left), &word.letters, meter)?;
            let mut trace = follow_steps(steps, [Some(&left), Some(&right)], word, meter)?;
            if trace.word.alphabet.encoded_variables().is_some() {
                // A hidden variable that only the rejecting side has gets no value.
                let own = Valuation::from_iter(left.atoms.iter().copied());
                let foreign = alignment.hidden().atoms().iter().filter(|&&atom| !own.holds(atom));
                trace.word = trace.word.without(&foreign.copied().collect());
            }
            return Ok(Trace { accepted_by: Some(accepted_by), ..trace });
        }
    }
    if let Some(trace) = follow_finite_run(&alignment.pair(), &word, meter)? {
        return Ok(trace);
    }
    Err(Error::invalid("the word is not a counterexample: both sides accept it, or neither does"))
}

/// Follows a system's run beside the specification `b`, if there is one.
fn trace_run(
    b: Option<Language>,
    word: &Word,
    states: Vec<String>,
    hiding: &Hiding,
    meter: &mut Meter,
) -> Result<Trace, Error> {
    // The word lacks the system's hidden propositions, so a pattern may match nothing here.
    let hiding = &hiding.leniently();
    let overlay =
        b.map(|b| Overlay::hiding(word, b, Conventions::LITERAL, hiding, meter)).transpose()?;
    let word = overlay.as_ref().map_or(word, |overlay| &overlay.word);
    let b = overlay.as_ref().map(Overlay::aligned);
    if states.len() != word.letters.len() {
        return Err(Error::invalid("there must be one state for each letter of the word"));
    }
    if let Some(b) = &b
        && b.accepts(&word.letters, meter)?
    {
        return Err(Error::invalid(
            "the word is not a counterexample: the specification accepts it",
        ));
    }
    let states = states.into_iter().map(State::Named);
    let steps = word.letters.iter().cloned().zip(states);
    let steps = Lasso::new(steps.collect(), word.letters.prefix.len());
    let trace = follow_steps(steps, [None, b.as_ref()], word.clone(), meter)?;
    Ok(Trace { accepted_by: b.map(|_| Side::Left), ..trace })
}

/// Follows a bad prefix of a system. Of a formula, only the conjunct that the prefix violates is followed.
fn trace_bad_prefix(
    b: Option<Language>,
    word: &Word,
    states: Vec<String>,
    hiding: &Hiding,
    meter: &mut Meter,
) -> Result<Trace, Error> {
    let mut conjunct = None;
    if let Some(formula) = b.and_then(Language::as_formula).filter(|_| hiding.is_empty()) {
        let overlay = Overlay::new(word, formula.into(), Conventions::LITERAL, meter)?;
        let aligned = (formula, &overlay.aligned().atoms[..]);
        conjunct = Some(blamed_conjunct(aligned, &overlay.word.letters, meter)?);
    }
    let b = conjunct.as_deref().map(Language::Formula).or(b);
    Ok(trace_run(b, word, states, hiding, meter)?.cut_to(word.letters.len()))
}

/// Follows the word's prefix, if that is a finite run of a circuit and the right side rejects it.
fn follow_finite_run(
    Pair { left, right, .. }: &Pair,
    word: &Word,
    meter: &mut Meter,
) -> Metered<Option<Trace>> {
    let Some(circuit) = left.as_circuit() else { return Ok(None) };
    let Some(latches) = finite_run(circuit, &word.letters.prefix, meter)? else { return Ok(None) };
    let states = latches.into_iter().map(State::Latches);
    let mut prefix = Vec::from_iter(word.letters.prefix.iter().cloned().zip(states));
    // Repeating the last step makes the run an infinite word.
    let steps = Lasso { cycle: Vec::from_iter(prefix.pop()), prefix };
    let word = Word { letters: steps.map(|(letter, _)| letter.clone()), ..word.clone() };
    if steps.cycle.is_empty() || right.accepts(&word.letters, meter)? {
        return Ok(None);
    }
    let blame = |formula| blamed_conjunct((formula, &right.atoms), &word.letters, meter);
    let conjunct = right.language.as_formula().map(blame).transpose()?;
    let language = conjunct.as_deref().map_or(right.language, Language::Formula);
    let right = Aligned { language, atoms: right.atoms.clone() };
    let length = steps.len();
    let trace = follow_steps(steps, [Some(left), Some(&right)], word, meter)?;
    Ok(Some(Trace { accepted_by: Some(Side::Left), ..trace.cut_to(length) }))
}

/// Translates `word` to the alphabet that the two sides share.
fn over_shared_alphabet(word: &Word, sides: &Pair) -> Result<Word, Error> {
    let mut alphabet = sides.alphabet.clone();
    if word.alphabet == alphabet {
        return Ok(word.clone());
    }
    if word.has_named_letters() && alphabet.codes().is_none() && word.alphabet.kind == alphabet.kind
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
        let in_word = word.atoms_of(&alphabet, &used, language.promela().is_some())?;
        for (holding, letter) in holding.iter_mut().zip(word.letters.iter()) {
            let holds = |&atom: &Atom| letter.holds(in_word[atom]);
            holding.extend(alphabet.identity().into_iter().filter(holds));
        }
    }
    let mut holding = holding.into_iter();
    let letters = word.letters.map(|_| holding.next().into_iter().flatten().collect());
    Ok(Word { alphabet, letters })
}

/// Follows the rejecting side along `steps`, which are a run of the accepting side. Either side may
/// be absent.
fn follow_steps(
    mut steps: Steps,
    [accepting, rejecting]: [Option<&Aligned>; 2],
    word: Word,
    meter: &mut Meter,
) -> Metered<Trace> {
    let mut names = Vec::new();
    let mut survivors = None;
    let automaton = rejecting.map(|side| visible_automaton(side, meter)).transpose()?.flatten();
    let visible = rejecting.map(|side| Aligned {
        language: automaton.as_deref().map_or(side.language, Language::Automaton),
        atoms: side.atoms.clone(),
    });
    let rejection = match &visible {
        None => None,
        Some(side @ Aligned { language: Language::Projection(_), .. }) => {
            let rejection = hidden_rejection(side, &word.letters, meter)?;
            unroll_to(&mut steps, rejection.position());
            Some(rejection)
        }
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
            let runs = Runs { automaton: &automaton, atoms, word: &word.letters };
            let rejection = runs.rejection(meter)?;
            let sets = surviving_sets(runs, &mut steps, rejection.position(), meter)?;
            let mut states = Interner::<usize, StateId>::default();
            survivors = Some(sets.map(|&state| states.intern(state)));
            names = runs.names(states.keys());
            Some(rejection)
        }
    };
    let is_alternating = |side: &Aligned| {
        side.language.revealed().as_automaton().is_some_and(Automaton::is_alternating)
    };
    let circuit = accepting.into_iter().chain(rejecting).find_map(Aligned::as_circuit);
    let state = |(_, state): &(_, State)| match state {
        State::None => None,
        State::Named(name) => Some(name.clone()),
        State::Latches(latches) => Some(state_text(latches)),
    };
    let latches = |(_, state): &(_, State)| match state {
        State::Latches(latches) => Some(latches.clone()),
        _ => None,
    };
    Ok(Trace {
        outputs: circuit
            .map(|(circuit, atoms)| atoms[circuit.inputs().len()..].iter().copied().collect()),
        latches: steps.iter().map(latches).collect(),
        latch_names: accepting.and_then(Aligned::as_circuit).map_or_else(Vec::new, |aligned| {
            let simulation = Simulation::new(aligned, &word.letters, |_| true);
            simulation
                .latches()
                .iter()
                .map(|&latch| aligned.0.latches[latch].name.clone())
                .collect()
        }),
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
enum State {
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

/// Unrolls the cycle until there is a step at `position`, unless that takes more than [`MAX_UNROLLED`] steps.
fn unroll_to(steps: &mut Steps, position: Option<usize>) {
    let missing = position.map_or(0, |position| (position + 1).saturating_sub(steps.len()));
    if missing <= MAX_UNROLLED {
        steps.prefix.extend(steps.cycle.iter().cycle().take(missing).cloned());
        let turn = missing % steps.cycle.len();
        steps.cycle.rotate_left(turn);
    }
}

/// The rejecting side's states at each step. Unrolls `steps` until the runs die, at `death`, or their states repeat.
fn surviving_sets(
    runs: Runs,
    steps: &mut Steps,
    death: Option<usize>,
    meter: &mut Meter,
) -> Metered<Rows<usize, StateId>> {
    unroll_to(steps, death);
    let mut survivors = Survivors::new(runs);
    let mut sets = Rows::<usize, StateId>::default();
    let mut memory = meter.lease();
    let max_steps = steps.len() + if death.is_none() { MAX_UNROLLED } else { 0 };
    while sets.len() < max_steps {
        sets.push_row(survivors.advance(meter)?);
        memory.resize(3 * sets.bytes())?;
        let next = sets.len();
        // The trace can repeat only after a whole number of rounds of the cycle.
        let mut earlier = (steps.prefix.len()..=next).rev().step_by(steps.cycle.len()).skip(1);
        if death.is_none()
            && let Some(repeated) = earlier.find(|&earlier| sets[earlier] == survivors.states[..])
        {
            *steps = Lasso::new((0..next).map(|at| steps.at(at).clone()).collect(), repeated);
            break;
        }
    }
    Ok(sets)
}
