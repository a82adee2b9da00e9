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

pub(crate) fn read(
    text: &str,
    file: Option<String>,
    parameters: &[(String, i64)],
    meter: &mut Meter,
) -> Result<Ltl, Error> {
    let document = parse(text, meter)?;
    let mut evaluator = Evaluator::new(text, &document);
    set_constants(&document, parameters, &mut evaluator)?;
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
    let (alphabet, inputs, places) = alphabet(text, &document, &signals)?;
    let outline = outline(text, &statements, document.is_strict, &mut evaluator.store)?;
    let writer = Writer { store: &evaluator.store, alphabet: &alphabet, signals: &places };
    let Written { text: formula, nodes, guarantees } = writer.write(outline, meter)?;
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
        has_moore_target: document.target.0 == Machine::Moore,
        guarantees,
    });
    let warnings =
        conversion(text, &document).map(|doubt| doubt.in_file(file.as_deref()).into_warning());
    Ok(Ltl {
        text: formula,
        nodes,
        alphabet,
        file,
        promela: None,
        ambiguities: Ambiguities::default(),
        warnings: warnings.into_iter().collect(),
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

/// The inputs and then the outputs, how many the inputs are, and each signal's place.
fn alphabet(
    text: &str,
    document: &Document,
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
        places[at] = (Atom::new(place), delayed_side(document) == Some(declaration(at).is_input));
    }
    Ok((Alphabet::propositions(names.into_vec()), inputs.len(), places))
}

/// Whether it is the inputs that get an `X`, if the semantics are not the target's.
fn delayed_side(document: &Document) -> Option<bool> {
    (document.semantics != document.target.0).then_some(document.semantics == Machine::Moore)
}

fn conversion(text: &str, document: &Document) -> Option<Error> {
    let side = if delayed_side(document)? { "input" } else { "output" };
    let doubt =
        Error::invalid(format!("the target is not the semantics, so each {side} gets an `X`"));
    Some(doubt.at(text, document.target.1).hint("syfco converts only if it is told to; for the formulas as they stand, make the two the same"))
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
    let mut size = store.size(initially) + store.size(assumed);
    let mut guarantees = |section| {
        let mut guarantee = |own: &Evaluated| {
            let formula = match section {
                Section::Assert => {
                    lasting(own.formula, Some(released).filter(|_| is_strict), store)?
                }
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
    if is_strict { &mut unconditional } else { &mut conditional }
        .extend(guarantees(Section::Assert)?);
    conditional.extend(guarantees(Section::Guarantee)?);
    unconditional.extend(implication(assumed, conditional));
    Ok(implication(initially, unconditional).unwrap_or(Outline::Formula(FormulaId::TRUE)))
}

/// Each conjunct holds for ever, or until it is `released`. Apart, a violation names the one at fault.
fn lasting(
    formula: FormulaId,
    released: Option<FormulaId>,
    store: &mut Store,
) -> Result<FormulaId, Error> {
    let mut conjuncts = store.flattened(Connective::And, &[formula]);
    for conjunct in &mut conjuncts {
        *conjunct = match released {
            None | Some(FormulaId::FALSE) => {
                store.formula(Connective::Always(Horizon::EVER), vec![*conjunct])?
            }
            Some(released) => store.formula(Connective::WeakUntil, vec![*conjunct, released])?,
        };
    }
    store.formula(Connective::And, conjuncts)
}

/// `None` if there is nothing to conclude.
fn implication(premise: FormulaId, mut conclusions: Vec<Outline>) -> Option<Outline> {
    let conclusion = if conclusions.len() > 1 {
        Outline::Node(Connective::And, conclusions)
    } else {
        conclusions.pop()?
    };
    Some(match premise {
        FormulaId::TRUE => conclusion,
        _ => Outline::Node(Connective::Implies, vec![Outline::Formula(premise), conclusion]),
    })
}
