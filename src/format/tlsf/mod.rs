//! TLSF 1.1 (Jacobs, Klein and Schirmer, *A High-Level LTL Synthesis Format*).
//!
//! [`sections`] and [`syntax`] parse a file, and [`evaluation`] expands its functions, sets and big operators. This
//! module assembles the sections into one formula, where each section stands for the conjunction of its statements:
//!
//! ```text
//! INITIALLY -> PRESET & (G REQUIRE & ASSUME -> G ASSERT & GUARANTEE)
//! ```
//!
//! Under strict semantics, `ASSERT W !REQUIRE` is conjoined with `PRESET`, and replaces `G ASSERT`.

mod evaluation;
mod sections;
mod syntax;
mod values;

use std::ops::Range;

use self::evaluation::Evaluator;
use self::syntax::{Document, Global, Machine, Section, Tokens, Width};
use self::values::{Bus, FormulaId, Store, Value};
use crate::automaton::label::{Alphabet, Atom, AtomNames};
use crate::base::budget::Meter;
use crate::base::error::{Error, printable, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::{Cursor, name_text};
use crate::formula::syntax::{Connective, Horizon, Subformula, SyntaxNode};
use crate::formula::{Ambiguities, Guarantee, Ltl, TlsfOrigin};

/// A statement's formula, with the span of the statement in the file.
struct Evaluated {
    section: Section,
    formula: FormulaId,
    span: Range<usize>,
}

/// A single signal, which may be one bit of a bus.
struct Signal {
    name: String,
    /// An index into [`Document::signals`].
    declaration: usize,
}

/// The caller's choices for reading TLSF.
#[derive(Debug, Default)]
pub(super) struct Settings {
    pub(super) parameters: Vec<(String, i64)>,
    pub(super) converts_to_target: bool,
}

/// Whether the text is TLSF. `None` if the text ends before that can be told.
pub(super) fn begins(text: &str) -> Option<bool> {
    let mut tokens = Tokens { cursor: Cursor::new(text) };
    tokens.peek().ok()??;
    if "INFO".starts_with(tokens.cursor.rest_text()) || tokens.cursor.rest_text() == "/" {
        return None;
    } else if !tokens.eat_word("INFO").ok()? {
        return Some(false);
    }
    Some(tokens.peek().ok()?? == b'{')
}

pub(super) fn read(
    text: &str,
    file: Option<String>,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Ltl, Error> {
    let document = sections::parse(text, meter)?;
    let mut evaluator = Evaluator::new(text, &document, meter);
    set_constants(&document, &settings.parameters, &mut evaluator)?;
    let (signals, mut statements) = declare(text, &document, &mut evaluator, meter)?;
    for statement in &document.statements {
        let formula = evaluator.evaluate(statement.expression, meter)?.formula();
        let formula = formula.map_err(|error| error.at(text, statement.span.start))?;
        let span = statement.span.clone();
        statements.push(Evaluated { section: statement.section, formula, span });
    }
    let machine = if settings.converts_to_target { document.target } else { document.semantics };
    let (alphabet, inputs, atoms) = alphabet(text, &document, machine, &signals)?;
    let outline = outline(text, &statements, document.is_strict, &mut evaluator.store)?;
    let writer = Writer { store: &evaluator.store, alphabet: &alphabet, signals: &atoms };
    let Written { text: formula, nodes, guarantees, strict_assertions } =
        writer.write(outline, meter)?;
    Limit::FormulaSize.admit(nodes.len())?;

    let line_ends = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at));
    let guarantee = |(part, index): (_, usize)| {
        let Range { start, end } = statements[index].span;
        let line = 1 + line_ends.partition_point(|&at| at < start);
        let own = Tokens { cursor: Cursor { text, at: start } }.text_up_to(end);
        (part, Guarantee { file: file.as_deref().map(printable), line, text: printable(&own) })
    };
    let guarantees = guarantees.into_iter().map(guarantee).collect();
    let requires_moore = machine == Machine::Moore;
    let tlsf = Some(TlsfOrigin { inputs, requires_moore, guarantees, strict_assertions });
    Ok(Ltl {
        declarations: Default::default(),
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

/// Binds the values of the enumerations, and the parameters that the caller has set.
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

/// Binds the signals, and returns them in the order of their atoms in the store. Also returns, for each bus whose type
/// is an enumeration, the statement that the bus has one of that enumeration's values.
fn declare<'d>(
    text: &str,
    document: &'d Document<'d>,
    evaluator: &mut Evaluator<'d>,
    meter: &mut Meter,
) -> Result<(Vec<Signal>, Vec<Evaluated>), Error> {
    let mut signals = Vec::new();
    let mut statements = Vec::new();
    for (declaration, own) in document.signals.iter().enumerate() {
        let first = signals.len();
        let located = |error: Error| error.at(text, own.span.start);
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
                let width = evaluator.evaluate(width, meter)?.number().map_err(located)?;
                let negative = |_| Error::invalid(format!("a bus cannot have {width} signals"));
                usize::try_from(width).map_err(negative).map_err(located)?
            }
        };
        let count = first.saturating_add(width);
        Limit::Propositions.admit(count).map_err(|limit| located(limit.into()))?;
        // The names of a bus's signals may take far more memory than its declaration.
        evaluator.store.spend(width * own.name.len()).map_err(located)?;
        let bus = Bus { first, width };
        let is_single = matches!(own.width, Width::Single);
        let name =
            |bit| if is_single { own.name.to_owned() } else { format!("{}_{bit}", own.name) };
        signals.extend((0..width).map(|bit| Signal { name: name(bit), declaration }));
        let value = if is_single {
            Value::Formula(evaluator.store.signal(first).map_err(located)?)
        } else {
            Value::Bus(bus)
        };
        evaluator.known.insert(own.name, value);
        if !patterns.is_empty() {
            let formula = evaluator.store.matches(bus, &patterns).map_err(located)?;
            let section = if own.is_input { Section::Require } else { Section::Assert };
            statements.push(Evaluated { section, formula, span: own.span.clone() });
        }
    }
    Ok((signals, statements))
}

/// Returns the alphabet, which has the inputs and then the outputs; the number of inputs; and how each signal is
/// written in the formula for `machine`.
fn alphabet(
    text: &str,
    document: &Document,
    machine: Machine,
    signals: &[Signal],
) -> Result<(Alphabet, usize, Vec<AtomUse>), Error> {
    let declaration = |signal: usize| &document.signals[signals[signal].declaration];
    let (inputs, outputs): (Vec<usize>, Vec<usize>) =
        (0..signals.len()).partition(|&signal| declaration(signal).is_input);
    let mut names = AtomNames::default();
    let mut atoms = vec![AtomUse { atom: Atom::new(0), is_delayed: false }; signals.len()];
    for (index, &signal) in inputs.iter().chain(&outputs).enumerate() {
        let name = &signals[signal].name;
        if names.find_or_add(name).index() != index {
            let location = Cursor { text, at: declaration(signal).span.start };
            let error = location.error(format!("two signals are called {}", quoted(name)));
            return Err(error.hint("the signal `r[0]` of a bus is called `r_0`"));
        }
        // Converting to Mealy delays the inputs, and converting to Moore delays the outputs.
        let is_delayed = machine != document.semantics
            && declaration(signal).is_input == (machine == Machine::Mealy);
        atoms[signal] = AtomUse { atom: Atom::new(index), is_delayed };
    }
    Ok((Alphabet::propositions(names.into_vec()), inputs.len(), atoms))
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
    let initially = all(Section::Initially, store)?;
    let required = all(Section::Require, store)?;
    let assumed = vec![
        store.formula(Connective::Always(Horizon::EVER), vec![required])?,
        all(Section::Assume, store)?,
    ];
    let assumed = store.formula(Connective::And, assumed)?;
    let released = store.not(required)?;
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
        let each = of(section).map(|(index, own)| match guarantee(own) {
            Ok(formula) => Ok(Outline::Guarantee(formula, index)),
            Err(error) => Err(error.at(text, own.span.start)),
        });
        each.collect::<Result<Vec<_>, _>>()
    };
    let mut unconditional = guarantees(Section::Preset)?;
    let mut conditional = Vec::new();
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

/// Gives each conjunct its own `G`, so that a violation can name the conjunct that fails.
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

/// `None` if there are no conclusions.
fn implication(premise: FormulaId, conclusions: Vec<Outline>) -> Option<Outline> {
    let conclusion = conjunction(conclusions)?;
    Some(match premise {
        FormulaId::TRUE => conclusion,
        _ => Outline::Node(Connective::Implies, vec![Outline::Formula(premise), conclusion]),
    })
}

/// The upper levels of a specification's formula, in which the statements are still distinguished.
enum Outline {
    Formula(FormulaId),
    /// A statement that the system must satisfy, with its index among all statements.
    Guarantee(FormulaId, usize),
    /// `ASSERT W !REQUIRE`, by its two operands.
    StrictAssertions(Box<Self>, FormulaId),
    Node(Connective, Vec<Self>),
}

/// How a signal is written.
#[derive(Clone, Copy)]
struct AtomUse {
    atom: Atom,
    /// Whether an `X` goes before it.
    is_delayed: bool,
}

enum Task {
    /// Writes a subformula. The flag says that it is an operand, and so needs parentheses if its operator is infix.
    Write(Outline, bool),
    Text(&'static str),
    /// Adds a node, given the number of its operands and the offset of its text.
    Close(Connective, usize, usize),
    /// Records the last node as the guarantee with this index.
    NoteGuarantee(usize),
    NoteStrictAssertions,
}

/// Writes the evaluated formulas as one LTL formula, with its text and its syntax tree.
struct Writer<'a> {
    store: &'a Store,
    alphabet: &'a Alphabet,
    /// Indexed by the atoms of the store.
    signals: &'a [AtomUse],
}

#[derive(Default)]
struct Written {
    text: String,
    nodes: Vec<SyntaxNode>,
    /// The guarantees in the order of the text, each with the index of its statement.
    guarantees: Vec<(Subformula, usize)>,
    strict_assertions: Option<Subformula>,
}

impl Writer<'_> {
    fn write(&self, whole: Outline, meter: &mut Meter) -> Result<Written, Error> {
        let mut out = Written::default();
        let mut complete = Vec::new();
        let mut tasks = vec![Task::Write(whole, false)];
        while let Some(task) = tasks.pop() {
            meter.tick(16)?;
            Limit::FormulaBytes.admit(out.text.len())?;
            match task {
                Task::Text(text) => out.text += text,
                Task::NoteGuarantee(index) => {
                    out.guarantees.extend(complete.last().map(|&last| (last, index)))
                }
                Task::NoteStrictAssertions => out.strict_assertions = complete.last().copied(),
                Task::Write(Outline::StrictAssertions(assertions, released), is_inner) => {
                    let operands = vec![*assertions, Outline::Formula(released)];
                    tasks.push(Task::NoteStrictAssertions);
                    tasks.push(Task::Write(
                        Outline::Node(Connective::WeakUntil, operands),
                        is_inner,
                    ));
                }
                Task::Close(connective, count, start) => {
                    let operands = complete.split_off(complete.len() - count);
                    complete.push(Subformula::new(out.nodes.len()));
                    let span = start..out.text.len();
                    out.nodes.push(SyntaxNode { connective, operands, span });
                }
                Task::Write(Outline::Guarantee(formula, index), is_inner) => {
                    tasks.push(Task::NoteGuarantee(index));
                    tasks.push(Task::Write(Outline::Formula(formula), is_inner));
                }
                Task::Write(Outline::Formula(formula), is_inner) => {
                    tasks.push(Task::Write(self.outline(formula), is_inner))
                }
                Task::Write(Outline::Node(connective, operands), is_inner) => {
                    self.open(connective, operands, is_inner, &mut out.text, &mut tasks);
                }
            }
        }
        Ok(out)
    }

    fn outline(&self, formula: FormulaId) -> Outline {
        let (connective, operands) = &self.store.formulas[formula];
        if let Connective::Proposition(own) = *connective {
            let AtomUse { atom, is_delayed } = self.signals[own];
            let plain = Outline::Node(Connective::Proposition(atom), Vec::new());
            let next = Connective::Eventually(Horizon::NEXT);
            return if is_delayed { Outline::Node(next, vec![plain]) } else { plain };
        }
        let operands = self.store.flattened(*connective, operands);
        Outline::Node(*connective, operands.into_iter().map(Outline::Formula).collect())
    }

    /// Writes the text before the first operand, and schedules the rest.
    fn open(
        &self,
        connective: Connective,
        operands: Vec<Outline>,
        is_inner: bool,
        text: &mut String,
        tasks: &mut Vec<Task>,
    ) {
        if is_inner && operands.len() > 1 {
            // No blank goes between a temporal operator and a parenthesis, as in `G(a & b)`.
            if text.ends_with(' ') && text.trim_end().ends_with(['G', 'F', 'X', ']']) {
                text.pop();
            }
            *text += "(";
            tasks.push(Task::Text(")"));
        }
        tasks.push(Task::Close(connective, operands.len(), text.len()));
        let temporal = |letter, horizon @ Horizon { first, last }| match last {
            _ if horizon == Horizon::EVER => format!("{letter} "),
            _ if horizon == Horizon::NEXT => "X ".to_owned(),
            Some(last) if last > first => format!("{letter}[{first}:{last}] "),
            _ => format!("X[{first}] "),
        };
        let (opening, infix) = match connective {
            Connective::Constant(value) => (value.to_string(), ""),
            Connective::Proposition(atom) => (name_text(atom, self.alphabet).into_owned(), ""),
            Connective::Not => ("!".to_owned(), ""),
            Connective::Eventually(horizon) => (temporal('F', horizon), ""),
            Connective::Always(horizon) => (temporal('G', horizon), ""),
            Connective::And => (String::new(), " & "),
            Connective::Or => (String::new(), " | "),
            Connective::Xor => (String::new(), " xor "),
            Connective::Implies => (String::new(), " -> "),
            Connective::Equivalent => (String::new(), " <-> "),
            Connective::Until => (String::new(), " U "),
            Connective::WeakUntil => (String::new(), " W "),
            Connective::Release => (String::new(), " R "),
            Connective::StrongRelease => (String::new(), " M "),
            Connective::Once(_)
            | Connective::Historically(_)
            | Connective::Since
            | Connective::Triggered => {
                unreachable!("TLSF has no past operators")
            }
        };
        *text += &opening;
        for (index, operand) in operands.into_iter().enumerate().rev() {
            tasks.push(Task::Write(operand, true));
            if index > 0 {
                tasks.push(Task::Text(infix));
            }
        }
    }
}
