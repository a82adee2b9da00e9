//! The formula of a specification. Each section stands for the conjunction of its statements:
//!
//! ```text
//! INITIALLY -> PRESET & (G REQUIRE & ASSUME -> G ASSERT & GUARANTEE)
//! ```
//!
//! Under strict semantics, `ASSERT W !REQUIRE` stands beside `PRESET`, in place of `G ASSERT`.

use std::ops::Range;

use super::evaluation::Evaluator;
use super::sections::parse;
use super::syntax::{Document, Global, Machine, Section, Width};
use super::tokens::Tokens;
use super::values::{Bus, FormulaId, Store, Value};
use super::writing::{Outline, Writer, Written};
use crate::automaton::label::{Alphabet, Atom, AtomNames};
use crate::base::budget::Meter;
use crate::base::error::{Error, printable, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::Cursor;
use crate::formula::syntax::{Connective, Horizon};
use crate::formula::{Ambiguities, Guarantee, Ltl, TlsfOrigin};

/// A statement's formula, with its text's place.
struct Evaluated {
    section: Section,
    formula: FormulaId,
    span: Range<usize>,
}

/// A single signal, by the place of its declaration.
struct Signal {
    name: String,
    declaration: usize,
}

/// What a caller may choose about the reading.
#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub(crate) parameters: Vec<(String, i64)>,
    pub(crate) converts_to_target: bool,
}

pub(crate) fn read(
    text: &str,
    file: Option<String>,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Ltl, Error> {
    let document = parse(text, meter)?;
    let mut evaluator = Evaluator::new(text, &document, meter);
    set_constants(&document, &settings.parameters, &mut evaluator)?;
    let (signals, mut statements) = declare(text, &document, &mut evaluator, meter)?;
    for statement in &document.statements {
        let formula = evaluator.evaluate(statement.expression, meter)?.formula();
        let formula = formula.map_err(|error| error.at(text, statement.span.start))?;
        statements.push(Evaluated {
            section: statement.section,
            formula,
            span: statement.span.clone(),
        });
    }
    let machine = if settings.converts_to_target { document.target } else { document.semantics };
    let (alphabet, inputs, places) = alphabet(text, &document, machine, &signals)?;
    let outline = outline(text, &statements, document.is_strict, &mut evaluator.store)?;
    let writer = Writer { store: &evaluator.store, alphabet: &alphabet, signals: &places };
    let Written { text: formula, nodes, guarantees, strict_assertions } =
        writer.write(outline, meter)?;
    Limit::FormulaSize.admit(nodes.len())?;

    let breaks = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at));
    let guarantee = |(part, number): (_, usize)| {
        let Range { start, end } = statements[number].span;
        let (line, own) = (
            1 + breaks.partition_point(|&at| at < start),
            Tokens(Cursor { text, at: start }).text_up_to(end),
        );
        (part, Guarantee { file: file.as_deref().map(printable), line, text: printable(&own) })
    };
    let guarantees = guarantees.into_iter().map(guarantee).collect();
    let tlsf = Some(TlsfOrigin {
        inputs,
        requires_moore: machine == Machine::Moore,
        guarantees,
        strict_assertions,
    });
    Ok(Ltl {
        text: formula,
        nodes,
        alphabet,
        file,
        promela: None,
        ambiguities: Ambiguities::default(),
        warnings: Vec::new(),
        tlsf,
    })
}

fn set_constants<'d>(
    document: &Document<'d>,
    parameters: &[(String, i64)],
    evaluator: &mut Evaluator<'d>,
) -> Result<(), Error> {
    let mut own = Vec::new();
    for (&name, global) in &document.globals {
        match global {
            Global::Variant(variant) => _ = evaluator.known.insert(name, Value::Variant(*variant)),
            Global::Function(function) if function.is_parameter => own.push(name),
            _ => {}
        }
    }
    own.sort_unstable();
    for (name, value) in parameters {
        let Some(known) = own.iter().find(|known| *known == name) else {
            let listed =
                own.iter().map(|name| quoted(name)).reduce(|all, next| format!("{all}, {next}"));
            let error = Error::invalid(format!("there is no parameter {}", quoted(name)));
            return Err(error.hint(format!("it has {}", listed.as_deref().unwrap_or("none"))));
        };
        evaluator.known.insert(known, Value::Number(*value));
    }
    Ok(())
}

/// The signals, in the order of their atoms. A bus of an enumeration must have one of its values, which the
/// statements say.
fn declare<'d>(
    text: &str,
    document: &'d Document<'d>,
    evaluator: &mut Evaluator<'d>,
    meter: &mut Meter,
) -> Result<(Vec<Signal>, Vec<Evaluated>), Error> {
    let (mut signals, mut statements) = (Vec::new(), Vec::new());
    for (declaration, own) in document.signals.iter().enumerate() {
        let (first, placed) = (signals.len(), |error: Error| error.at(text, own.span.start));
        let patterns = match own.width {
            Width::Typed(name)
                if let Some(Global::Enumeration(variants)) = document.globals.get(name) =>
            {
                document.variants[variants.clone()].concat()
            }
            _ => Vec::new(),
        };
        let width = match own.width {
            Width::Single => 1,
            Width::Typed(_) => patterns[0].len(),
            Width::Bus(width) => {
                let width = evaluator.evaluate(width, meter)?.number().map_err(placed)?;
                usize::try_from(width).map_err(|_| {
                    placed(Error::invalid(format!("a bus cannot have {width} signals")))
                })?
            }
        };
        Limit::Propositions
            .admit(first.saturating_add(width))
            .map_err(|limit| placed(limit.into()))?;
        // With its names, a bus may take far more room than its declaration.
        evaluator.store.spend(width * own.name.len()).map_err(placed)?;
        let (bus, is_single) = (Bus { first, width }, matches!(own.width, Width::Single));
        let name = |at| if is_single { own.name.to_owned() } else { format!("{}_{at}", own.name) };
        signals.extend((0..width).map(|at| Signal { name: name(at), declaration }));
        let value = if is_single {
            Value::Formula(evaluator.store.signal(first).map_err(placed)?)
        } else {
            Value::Bus(bus)
        };
        evaluator.known.insert(own.name, value);
        if !patterns.is_empty() {
            let formula = evaluator.store.matches(bus, &patterns).map_err(placed)?;
            let section = if own.is_input { Section::Require } else { Section::Assert };
            statements.push(Evaluated { section, formula, span: own.span.clone() });
        }
    }
    Ok((signals, statements))
}

/// The atom of a signal, and whether it is read one step later.
type Place = (Atom, bool);

/// The inputs and then the outputs, how many the inputs are, and each signal's place in the formula for `machine`.
fn alphabet(
    text: &str,
    document: &Document,
    machine: Machine,
    signals: &[Signal],
) -> Result<(Alphabet, usize, Vec<Place>), Error> {
    let declaration = |at: usize| &document.signals[signals[at].declaration];
    let (inputs, outputs): (Vec<usize>, Vec<usize>) =
        (0..signals.len()).partition(|&at| declaration(at).is_input);
    let (mut names, mut places) =
        (AtomNames::default(), vec![(Atom::new(0), false); signals.len()]);
    for (place, &at) in inputs.iter().chain(&outputs).enumerate() {
        if names.find_or_add(&signals[at].name).index() != place {
            let error =
                Error::invalid(format!("two signals are called {}", quoted(&signals[at].name)));
            return Err(error
                .at(text, declaration(at).span.start)
                .hint("the signal `r[0]` of a bus is called `r_0`"));
        }
        // Converting to Mealy delays the inputs, and converting to Moore delays the outputs.
        let is_delayed = machine != document.semantics
            && declaration(at).is_input == (machine == Machine::Mealy);
        places[at] = (Atom::new(place), is_delayed);
    }
    Ok((Alphabet::propositions(names.into_vec()), inputs.len(), places))
}

fn outline(
    text: &str,
    statements: &[Evaluated],
    is_strict: bool,
    store: &mut Store,
) -> Result<Outline, Error> {
    let of = |section| statements.iter().enumerate().filter(move |(_, own)| own.section == section);
    let all = |section, store: &mut Store| {
        store.formula(Connective::And, of(section).map(|(_, own)| own.formula).collect())
    };
    let (initially, required) = (all(Section::Initially, store)?, all(Section::Require, store)?);
    let assumed = vec![
        store.formula(Connective::Always(Horizon::EVER), vec![required])?,
        all(Section::Assume, store)?,
    ];
    let (assumed, released) = (store.formula(Connective::And, assumed)?, store.not(required)?);
    let is_released = is_strict && released != FormulaId::FALSE;
    let mut size = store.size(initially) + store.size(assumed);
    let mut guarantees = |section| {
        let mut guarantee = |own: &Evaluated| {
            let formula = match section {
                Section::Assert if !is_released => always(own.formula, store)?,
                _ => own.formula,
            };
            size += store.size(formula);
            Limit::FormulaSize.admit(size)?;
            Ok::<_, Error>(formula)
        };
        let each = of(section).map(|(number, own)| match guarantee(own) {
            Ok(formula) => Ok(Outline::Guarantee(formula, number)),
            Err(error) => Err(error.at(text, own.span.start)),
        });
        each.collect::<Result<Vec<_>, _>>()
    };
    let (mut unconditional, mut conditional) = (guarantees(Section::Preset)?, Vec::new());
    let assertions = guarantees(Section::Assert)?;
    if is_released {
        let all = conjunction(assertions);
        unconditional.extend(all.map(|all| Outline::StrictAssertions(all.into(), released)));
    } else if is_strict {
        unconditional.extend(assertions);
    } else {
        conditional.extend(assertions);
    }
    conditional.extend(guarantees(Section::Guarantee)?);
    unconditional.extend(implication(assumed, conditional));
    Ok(implication(initially, unconditional).unwrap_or(Outline::Formula(FormulaId::TRUE)))
}

/// Each conjunct gets its own `G`, so that a violation names the one at fault.
fn always(formula: FormulaId, store: &mut Store) -> Result<FormulaId, Error> {
    let mut conjuncts = store.flattened(Connective::And, &[formula]);
    for conjunct in &mut conjuncts {
        *conjunct = store.formula(Connective::Always(Horizon::EVER), vec![*conjunct])?;
    }
    store.formula(Connective::And, conjuncts)
}

fn conjunction(mut parts: Vec<Outline>) -> Option<Outline> {
    if parts.len() > 1 { Some(Outline::Node(Connective::And, parts)) } else { parts.pop() }
}

/// `None` if there is nothing to conclude.
fn implication(premise: FormulaId, conclusions: Vec<Outline>) -> Option<Outline> {
    let conclusion = conjunction(conclusions)?;
    Some(match premise {
        FormulaId::TRUE => conclusion,
        _ => Outline::Node(Connective::Implies, vec![Outline::Formula(premise), conclusion]),
    })
}
