//! AIGER 1.9, ASCII and binary (Biere, Heljanko and Wieringa, *AIGER 1.9 and Beyond*).

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::input::boundary::REALIZABILITY;
use super::input::source::{Decoder, not_text};
use crate::automaton::label::{Alphabet, Atom, AtomNames, Formula, Formulas};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::circuit::{Circuit, Justice, Latch};

/// The letters that begin a line of the symbol table, in the order of the header's counts.
const KINDS: [u8; 7] = *b"ilobcjf";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Ascii,
    Binary,
}

/// Skips to `aag` or `aig`, past the line that synthesis tools print first.
fn opening(scanner: &mut Scanner) -> Option<Encoding> {
    scanner.skip_blanks();
    let mut ahead = *scanner;
    if ahead.line().is_some_and(|line| REALIZABILITY.iter().any(|word| word.as_bytes() == line)) {
        ahead.skip_blanks();
        *scanner = ahead;
    }
    let (word, rest) = scanner.rest().split_at_checked("aag".len())?;
    let rest = rest.strip_prefix(b" ").or(rest.strip_prefix(b"\t"))?.trim_ascii_start();
    let has_count = rest.first().is_some_and(u8::is_ascii_digit);
    match word {
        b"aag" if has_count => Some(Encoding::Ascii),
        b"aig" if has_count => Some(Encoding::Binary),
        _ => None,
    }
}

pub(super) fn begins(text: &str) -> bool {
    opening(&mut Scanner::new(text.as_bytes())).is_some()
}

pub(super) fn read(bytes: &[u8], meter: &mut Meter) -> Result<Circuit, Error> {
    if opening(&mut Scanner::new(bytes)) == Some(Encoding::Binary) {
        return parse(bytes, Encoding::Binary, meter);
    }
    let text = Decoder::decode_all(bytes).replace(['\u{a0}', '\u{1a}', '\u{feff}'], " ");
    if text.contains('\0') {
        return Err(not_text("a circuit"));
    }
    let _memory = meter.hold(text.len())?;
    parse(text.as_bytes(), Encoding::Ascii, meter)
}

fn parse(bytes: &[u8], encoding: Encoding, meter: &mut Meter) -> Result<Circuit, Error> {
    let mut scanner = Scanner::new(bytes);
    if opening(&mut scanner) != Some(encoding) {
        let error =
            scanner.error("expected `aag` or `aig` and the counts of a circuit", scanner.at);
        return Err(error.hint("a binary AIGER file must not be saved as text"));
    }
    scanner.at += "aag".len();
    let header = scanner.numbers("the counts M I L O A, and perhaps B C J F", 5, 9)?;
    for count in &header {
        Limit::CircuitSize.admit(count.value).map_err(|limit| scanner.locate(limit, count.at))?;
    }
    let [variables, inputs, latches, outputs, gates, bad, constraints, justice, fairness] =
        std::array::from_fn(|index| header.get(index).map_or(0, |count| count.value));
    let signals = inputs + outputs + bad;
    Limit::Propositions.admit(signals).map_err(|limit| scanner.locate(limit, header[1].at))?;
    Limit::AcceptanceSets.admit(fairness).map_err(|limit| scanner.locate(limit, header[0].at))?;
    let defined = inputs + latches + gates;
    if defined > variables || encoding == Encoding::Binary && defined < variables {
        let message =
            format!("the header has {variables} variables for {defined} inputs, latches and gates");
        return Err(scanner.error(message, header[0].at));
    }

    let mut sections = Sections { scanner, encoding, variables, defined: 0, meter };
    let mut netlist = Netlist {
        inputs: sections.each(inputs, Sections::input)?,
        latches: sections.each(latches, Sections::latch)?,
        outputs: sections.literals(outputs, "an output")?,
        ..Netlist::default()
    };
    netlist.outputs.extend(sections.literals(bad, "a bad-state property")?);
    netlist.constraints = sections.literals(constraints, "a constraint")?;
    let size =
        |own: &mut Sections| Ok(own.scanner.numbers("the size of a justice property", 1, 1)?[0]);
    for size in sections.each(justice, size)? {
        netlist.justice.push(sections.literals(size.value, "a literal of a justice property")?);
    }
    netlist.fairness = sections.literals(fairness, "a fairness constraint")?;
    netlist.gates = sections.each(gates, Sections::gate)?;

    let Sections { mut scanner, meter, .. } = sections;
    let mut symbols =
        symbols(&mut scanner, [inputs, latches, outputs, bad, constraints, justice, fairness])?;
    let mut circuit = netlist.build(variables, &scanner, meter)?;
    let mut name = |kind: u8, number: usize| {
        let default = || (format!("{}{number}", char::from(kind)), header[0].at);
        symbols.remove(&(kind, number)).unwrap_or_else(default)
    };
    for (number, latch) in circuit.latches[..latches].iter_mut().enumerate() {
        latch.name = name(b'l', number).0;
    }
    for (number, property) in circuit.justice.iter_mut().enumerate() {
        property.name = name(b'j', number).0;
    }
    let mut names = AtomNames::default();
    let signals = [(b'i', inputs), (b'o', outputs), (b'b', bad)]
        .into_iter()
        .flat_map(|(kind, count)| (0..count).map(move |number| (kind, number)));
    for (index, (kind, number)) in signals.enumerate() {
        let (mut text, at) = name(kind, number);
        // A property is often named after the signal that it tests.
        if kind == b'b' && names.find(&text).is_some() {
            text = format!("b{number}");
        }
        if names.find_or_add(&text).index() != index {
            let message = format!("two inputs or outputs are called {}", quoted(&text));
            return Err(scanner.error(message, at));
        }
    }
    Ok(Circuit { alphabet: Alphabet::propositions(names.into_vec()), bad_count: bad, ..circuit })
}

struct Sections<'a, 'm> {
    scanner: Scanner<'a>,
    encoding: Encoding,
    variables: usize,
    /// How many variables have been defined. The binary format numbers them in order.
    defined: usize,
    meter: &'m mut Meter,
}

impl Sections<'_, '_> {
    /// Reads `count` items. No memory is reserved in advance, because the file may merely declare the count.
    fn each<T>(
        &mut self,
        count: usize,
        read: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = Vec::new();
        let mut memory = self.meter.lease();
        for _ in 0..count {
            self.meter.tick(32)?;
            items.push(read(self)?);
            memory.resize(items.capacity() * size_of::<T>())?;
        }
        Ok(items)
    }

    fn line(&mut self, what: &str, min: usize, max: usize) -> Result<Vec<Number>, Error> {
        let literals = self.scanner.numbers(what, min, max)?;
        if let Some(large) = literals.iter().find(|literal| literal.value / 2 > self.variables) {
            let message = "this literal is past the header's largest variable";
            return Err(self.scanner.error(message, large.at));
        }
        Ok(literals)
    }

    fn literals(&mut self, count: usize, what: &str) -> Result<Vec<Number>, Error> {
        self.each(count, |own| Ok(own.line(what, 1, 1)?[0]))
    }

    /// The literal that the binary format defines next.
    fn implied(&mut self) -> Number {
        self.defined += 1;
        Number { value: 2 * self.defined, at: self.scanner.at }
    }

    fn input(&mut self) -> Result<Number, Error> {
        match self.encoding {
            Encoding::Ascii => Ok(self.line("an input", 1, 1)?[0]),
            Encoding::Binary => Ok(self.implied()),
        }
    }

    fn latch(&mut self) -> Result<LatchLine, Error> {
        let literals = match self.encoding {
            Encoding::Ascii => self.line("a latch and its next value", 2, 3)?,
            Encoding::Binary => {
                [vec![self.implied()], self.line("a latch's next value", 1, 2)?].concat()
            }
        };
        let reset = literals.get(2).copied().unwrap_or(Number { value: 0, ..literals[0] });
        Ok(LatchLine { literal: literals[0], next: literals[1], reset })
    }

    fn gate(&mut self) -> Result<[Number; 3], Error> {
        if self.encoding == Encoding::Ascii {
            let literals = self.line("a gate and its two operands", 3, 3)?;
            return Ok([literals[0], literals[1], literals[2]]);
        }
        let gate = self.implied();
        let mut below = |literal: Number| {
            Some(Number { value: literal.value.checked_sub(self.scanner.packed()?)?, ..literal })
        };
        let operands = below(gate).and_then(|first| Some([gate, first, below(first)?]));
        operands.ok_or_else(|| {
            let message = format!("the gate {} is cut short or has no such operands", gate.value);
            let error = self.scanner.error(message, gate.at);
            error.hint("the file may be truncated, or have been copied as text")
        })
    }
}

/// The name and the offset of each symbol, by its kind and its number.
type Symbols = FxHashMap<(u8, usize), (String, usize)>;

/// Reads the symbol table. `counts` has the number of signals of each of the [`KINDS`].
fn symbols(scanner: &mut Scanner, counts: [usize; 7]) -> Result<Symbols, Error> {
    let mut symbols = Symbols::default();
    loop {
        scanner.skip_blanks();
        let at = scanner.at;
        let rest = scanner.rest();
        // ABC puts data of its own right after the `c` that begins the comments.
        let begins_comments =
            rest.starts_with(b"c") && !rest.get(1).is_some_and(u8::is_ascii_digit);
        let Some(line) = scanner.line().filter(|_| !begins_comments) else { return Ok(symbols) };
        let line = String::from_utf8_lossy(line);
        Cursor::new(&line).check_encoding(&line).map_err(|error| scanner.locate(error, at))?;
        let entry = line.split_once([' ', '\t']).and_then(|(signal, name)| {
            let kind = KINDS.iter().position(|kind| signal.as_bytes().first() == Some(kind))?;
            Some((kind, signal[1..].parse::<usize>().ok()?, name.trim_start()))
        });
        let Some((kind, number, name)) = entry else {
            let message = format!("expected a symbol such as `i0 name`, found {}", quoted(&line));
            let hint = "the header's counts may be too small; a file holds one circuit";
            return Err(scanner.error(message, at).hint(hint));
        };
        if number >= counts[kind] {
            return Err(scanner.error("the header has no such signal", at));
        } else if symbols.insert((KINDS[kind], number), (name.to_owned(), at)).is_some() {
            return Err(scanner.error("this signal has a name already", at));
        }
    }
}

/// Reads the lines and the numbers of a file, which may be partly binary.
#[derive(Clone, Copy)]
struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
}

/// A number of the file, with its offset.
#[derive(Clone, Copy)]
struct Number {
    value: usize,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    /// The next line, without its end. `None` at the end of the file.
    fn line(&mut self) -> Option<&'a [u8]> {
        let rest = Some(self.rest()).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        self.at += rest.len().min(length + 1);
        Some(rest[..length].trim_ascii_end())
    }

    /// Skips blanks and empty lines.
    fn skip_blanks(&mut self) {
        self.at = self.bytes.len() - self.rest().trim_ascii_start().len();
    }

    /// Reads the rest of a line, which must be from `min` to `max` numbers. `what` describes them for the error
    /// message.
    fn numbers(&mut self, what: &str, min: usize, max: usize) -> Result<Vec<Number>, Error> {
        self.skip_blanks();
        let start = self.at;
        let Some(line) = self.line() else {
            let end = self.bytes.trim_ascii_end().len();
            let error = self.error(format!("expected {what}, but the input ends"), end);
            return Err(error.hint("it may be truncated"));
        };
        let mut numbers = Vec::new();
        for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
            let at = word.as_ptr().addr() - self.bytes.as_ptr().addr();
            if numbers.len() == max || !word.iter().all(u8::is_ascii_digit) {
                let found = quoted(&String::from_utf8_lossy(line));
                return Err(self.error(format!("expected {what}, found {found}"), at));
            }
            let append = |value: usize, digit: &u8| {
                value.saturating_mul(10).saturating_add(usize::from(digit - b'0'))
            };
            numbers.push(Number { value: word.iter().fold(0, append), at });
        }
        if numbers.len() < min {
            let end = start + line.len();
            return Err(self.error(format!("expected {what}, but the line ends"), end));
        }
        Ok(numbers)
    }

    /// Reads a number of the binary format, which has seven bits in each byte, the lowest first.
    fn packed(&mut self) -> Option<usize> {
        const MAX_BYTES: usize = 5;
        let length = 1 + self.rest().iter().take(MAX_BYTES).position(|byte| byte & 0x80 == 0)?;
        let bytes = self.rest()[..length].iter().rev();
        self.at += length;
        usize::try_from(bytes.fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f))).ok()
    }

    fn error(&self, message: impl Into<String>, at: usize) -> Error {
        self.locate(Error::invalid(message), at)
    }

    fn locate(&self, error: impl Into<Error>, at: usize) -> Error {
        let (before, after) = self.bytes.split_at(at);
        let after = &after[..memchr::memchr(b'\n', after).unwrap_or(after.len())];
        let [before, after] = [before, after].map(String::from_utf8_lossy);
        error.into().at(&[&*before, &*after].concat(), before.len())
    }
}

#[derive(Clone, Copy)]
struct LatchLine {
    literal: Number,
    next: Number,
    /// 0, 1, the latch's own literal for either value, or any other literal.
    reset: Number,
}

/// The sections of a file, as literals. The ASCII format may define the gates in any order.
#[derive(Default)]
struct Netlist {
    inputs: Vec<Number>,
    latches: Vec<LatchLine>,
    outputs: Vec<Number>,
    constraints: Vec<Number>,
    fairness: Vec<Number>,
    /// The literals of each justice property.
    justice: Vec<Vec<Number>>,
    /// Each gate's own literal and its two operands.
    gates: Vec<[Number; 3]>,
}

#[derive(Clone, Copy)]
enum Variable {
    Built(Formula),
    /// A gate that has not been visited, by its index in the file.
    Unvisited(usize),
    /// A gate whose operands are being built.
    Open(usize),
}

struct Builder<'a> {
    lines: &'a [[Number; 3]],
    scanner: &'a Scanner<'a>,
    variables: FxHashMap<usize, Variable>,
    gates: Formulas,
}

impl Netlist {
    /// Rewrites each latch whose reset value is another literal as `stored | !started & reset`, where the latches
    /// `stored` and `started` are initially 0. The new variables are numbered after `last_variable`.
    fn replace_resets(&mut self, mut last_variable: usize) {
        let mut fresh = |like: Number| {
            last_variable += 1;
            Number { value: 2 * last_variable, ..like }
        };
        let negated = |literal: Number| Number { value: literal.value ^ 1, ..literal };
        let mut started = None;
        for latch in &mut self.latches {
            let LatchLine { literal, next, reset } = *latch;
            if reset.value < 2 || reset.value == literal.value {
                continue;
            }
            let [zero, one] = [0, 1].map(|value| Number { value, ..reset });
            let has_started = started.get_or_insert_with(|| LatchLine {
                literal: fresh(reset),
                next: one,
                reset: zero,
            });
            let [stored, starts_high, is_low] = [reset; 3].map(&mut fresh);
            self.gates.extend([
                [literal, negated(is_low), one],
                [is_low, negated(stored), negated(starts_high)],
                [starts_high, negated(has_started.literal), reset],
            ]);
            *latch = LatchLine { literal: stored, next, reset: zero };
        }
        self.latches.extend(started);
    }

    /// The circuit, without its names.
    fn build(
        mut self,
        last_variable: usize,
        scanner: &Scanner,
        meter: &mut Meter,
    ) -> Result<Circuit, Error> {
        let declared: Vec<Number> = self.latches.iter().map(|latch| latch.literal).collect();
        self.replace_resets(last_variable);
        let _memory =
            meter.hold(128 * (self.inputs.len() + self.latches.len() + self.gates.len()))?;
        let mut variables = FxHashMap::from_iter([(0, Variable::Built(Formula::FALSE))]);
        let wires = self.inputs.iter().chain(self.latches.iter().map(|latch| &latch.literal));
        let wire = |(index, literal)| (literal, Variable::Built(Formula::atom(Atom::new(index))));
        let gates = self.gates.iter().enumerate();
        let gates = gates.map(|(index, [literal, ..])| (literal, Variable::Unvisited(index)));
        for (&Number { value, at }, variable) in wires.enumerate().map(wire).chain(gates) {
            meter.tick(16)?;
            if value % 2 == 1 || value == 0 {
                return Err(scanner.error("only an even literal from 2 up can be defined", at));
            } else if variables.insert(value / 2, variable).is_some() {
                return Err(scanner.error(format!("the literal {value} is defined twice"), at));
            }
        }
        let mut builder =
            Builder { lines: &self.gates, scanner, variables, gates: Formulas::default() };
        for &literal in self.gates.iter().map(|[literal, ..]| literal) {
            builder.function(literal, meter)?;
        }
        let mut latches = Vec::new();
        for (index, &LatchLine { next, reset, .. }) in self.latches.iter().enumerate() {
            let initial = (reset.value < 2).then_some(reset.value == 1);
            // The latch `started` is not one of the file's, and has no value of its own.
            let value = match declared.get(index) {
                Some(&literal) => builder.function(literal, meter)?,
                None => Formula::FALSE,
            };
            let next = builder.function(next, meter)?;
            latches.push(Latch { name: String::new(), value, next, initial, signal: None });
        }
        let mut functions = |literals: &[Number]| -> Result<Vec<Formula>, Error> {
            literals.iter().map(|&literal| builder.function(literal, meter)).collect()
        };
        let justice = self
            .justice
            .iter()
            .map(|own| Ok(Justice { name: String::new(), conditions: functions(own)? }));
        Ok(Circuit {
            ranks: Default::default(),
            justice: justice.collect::<Result<_, Error>>()?,
            model: None,
            file: None,
            alphabet: Alphabet::propositions(Vec::new()),
            outputs: functions(&self.outputs)?,
            constraints: functions(&self.constraints)?,
            fairness: functions(&self.fairness)?,
            gates: builder.gates,
            latches,
            bad_count: 0,
            has_justice: !self.justice.is_empty(),
        })
    }
}

impl Builder<'_> {
    fn variable(&self, Number { value, at }: Number) -> Result<Variable, Error> {
        let undefined = || self.scanner.error(format!("the literal {value} is never defined"), at);
        self.variables.get(&(value / 2)).copied().ok_or_else(undefined)
    }

    /// The function of the literal `root`. Builds the gates that it depends on, depth first.
    fn function(&mut self, root: Number, meter: &mut Meter) -> Result<Formula, Error> {
        let mut path = Vec::new();
        loop {
            meter.tick(16)?;
            let literal = path.last().copied().unwrap_or(root);
            let index = match self.variable(literal)? {
                Variable::Built(plain) if path.pop().is_none() => {
                    return Ok(plain.negated_if(root.value % 2 == 1));
                }
                Variable::Built(_) => continue,
                Variable::Unvisited(index) | Variable::Open(index) => index,
            };
            self.variables.insert(literal.value / 2, Variable::Open(index));
            let mut operands = Vec::new();
            for &operand in &self.lines[index][1..] {
                match self.variable(operand)? {
                    Variable::Built(plain) => {
                        operands.push(plain.negated_if(operand.value % 2 == 1))
                    }
                    Variable::Open(_) => {
                        let gate = operand.value & !1;
                        let message =
                            format!("the gate {gate} depends on itself, with no latch between");
                        let error = self.scanner.error(message, operand.at);
                        return Err(error.hint("this is a combinational loop"));
                    }
                    Variable::Unvisited(_) => {
                        path.push(operand);
                        break;
                    }
                }
            }
            if operands.len() == 2 {
                let gate = self.gates.and(&operands);
                self.variables.insert(literal.value / 2, Variable::Built(gate));
            }
        }
    }
}
