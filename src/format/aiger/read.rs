//! The header, the sections and the symbol table.

use rustc_hash::FxHashMap;

use super::netlist::{LatchLine, Netlist};
use super::scanner::{Number, Scanner};
use crate::automaton::label::{Alphabet, AtomNames};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::circuit::Circuit;
use crate::format::cursor::Cursor;
use crate::format::input::boundary::REALIZABILITY;
use crate::format::input::source::{Decoder, not_text};

/// The letters that begin a line of the symbol table, in the order of the header's counts.
const KINDS: [u8; 7] = *b"ilobcjf";

/// Moves up to `aag` or `aig`, past the line that synthesis tools print first.
fn opening(scanner: &mut Scanner) -> Option<Encoding> {
    scanner.skip_blanks();
    let mut ahead = *scanner;
    if ahead.line().is_some_and(|line| REALIZABILITY.iter().any(|word| word.as_bytes() == line)) {
        ahead.skip_blanks();
        *scanner = ahead;
    }
    let (word, rest) = scanner.rest().split_at_checked("aag".len())?;
    let rest = rest.strip_prefix(b" ").or(rest.strip_prefix(b"\t"))?.trim_ascii_start();
    let encoding = [(b"aag", Encoding::Ascii), (b"aig", Encoding::Binary)]
        .into_iter()
        .find(|(name, _)| word == *name)?;
    rest.first().is_some_and(u8::is_ascii_digit).then_some(encoding.1)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Ascii,
    Binary,
}

pub(crate) fn begins(text: &str) -> bool {
    opening(&mut Scanner::new(text.as_bytes())).is_some()
}

pub(crate) fn read(bytes: &[u8], meter: &mut Meter) -> Result<Circuit, Error> {
    if opening(&mut Scanner::new(bytes)) == Some(Encoding::Binary) {
        return parse(bytes, Encoding::Binary, meter);
    }
    let text = Decoder::new().decode(bytes, true).replace(['\u{a0}', '\u{1a}', '\u{feff}'], " ");
    if text.contains('\0') {
        return Err(not_text("a circuit"));
    }
    let _memory = meter.hold(text.len())?;
    parse(text.as_bytes(), Encoding::Ascii, meter)
}

fn parse(bytes: &[u8], encoding: Encoding, meter: &mut Meter) -> Result<Circuit, Error> {
    let mut scanner = Scanner::new(bytes);
    match opening(&mut scanner) {
        Some(found) if found == encoding => scanner.at += "aag".len(),
        Some(_) => {
            return Err(scanner.error("this binary AIGER file has been saved as text", scanner.at));
        }
        None => {
            return Err(
                scanner.error("expected `aag` or `aig` and the counts of a circuit", scanner.at)
            );
        }
    }
    let header = scanner.numbers("the counts M I L O A, and perhaps B C J F", 5, 9)?;
    for count in &header {
        Limit::CircuitSize.admit(count.value).map_err(|limit| scanner.locate(limit, count.at))?;
    }
    let [variables, inputs, latches, outputs, gates, bad, constraints, justice, fairness] =
        std::array::from_fn(|at| header.get(at).map_or(0, |count| count.value));
    Limit::Propositions
        .admit(inputs + outputs + bad)
        .map_err(|limit| scanner.locate(limit, header[1].at))?;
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
    for size in
        sections.each(justice, |own| own.scanner.numbers("the size of a justice property", 1, 1))?
    {
        netlist
            .justice
            .extend(sections.literals(size[0].value, "a literal of a justice property")?);
    }
    netlist.fairness = sections.literals(fairness, "a fairness constraint")?;
    netlist.gates = sections.each(gates, Sections::gate)?;

    let Sections { mut scanner, meter, .. } = sections;
    let mut symbols =
        symbols(&mut scanner, [inputs, latches, outputs, bad, constraints, justice, fairness])?;
    let mut circuit = netlist.build(variables, &scanner, meter)?;
    let mut name = |kind: u8, number: usize| {
        symbols
            .remove(&(kind, number))
            .unwrap_or_else(|| (format!("{}{number}", char::from(kind)), header[0].at))
    };
    circuit
        .latches
        .iter_mut()
        .zip(0..latches)
        .for_each(|(latch, number)| latch.name = name(b'l', number).0);
    let mut names = AtomNames::default();
    let signals = [(b'i', inputs), (b'o', outputs), (b'b', bad)]
        .into_iter()
        .flat_map(|(kind, count)| (0..count).map(move |number| (kind, number)));
    for (place, (kind, number)) in signals.enumerate() {
        let (mut text, at) = name(kind, number);
        // A property is often named after the signal that it tests.
        if kind == b'b' && names.find(&text).is_some() {
            text = format!("b{number}");
        }
        if names.find_or_add(&text).index() != place {
            return Err(
                scanner.error(format!("two inputs or outputs are called {}", quoted(&text)), at)
            );
        }
    }
    Ok(Circuit { alphabet: Alphabet::propositions(names.into_vec()), bad_count: bad, ..circuit })
}

struct Sections<'a, 'm> {
    scanner: Scanner<'a>,
    encoding: Encoding,
    variables: usize,
    /// The variables so far, which the binary format numbers in order.
    defined: usize,
    meter: &'m mut Meter,
}

impl Sections<'_, '_> {
    /// No memory is reserved for a count that is only declared.
    fn each<T>(
        &mut self,
        count: usize,
        read: impl Fn(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let (mut items, mut memory) = (Vec::new(), self.meter.lease());
        for _ in 0..count {
            self.meter.tick(32)?;
            items.push(read(self)?);
            memory.resize(items.capacity() * size_of::<T>())?;
        }
        Ok(items)
    }

    fn line(&mut self, what: &str, least: usize, most: usize) -> Result<Vec<Number>, Error> {
        let literals = self.scanner.numbers(what, least, most)?;
        match literals.iter().find(|literal| literal.value / 2 > self.variables) {
            Some(large) => Err(self
                .scanner
                .error("this literal is past the header's largest variable", large.at)),
            None => Ok(literals),
        }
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
            let error = self.scanner.error(
                format!("the gate {} is cut short or has no such operands", gate.value),
                gate.at,
            );
            error.hint("the file may be truncated, or have been copied as text")
        })
    }
}

/// Each name with its offset, by its kind and its number. `counts` are those of the [`KINDS`].
type Symbols = FxHashMap<(u8, usize), (String, usize)>;

fn symbols(scanner: &mut Scanner, counts: [usize; 7]) -> Result<Symbols, Error> {
    let mut symbols = Symbols::default();
    loop {
        scanner.skip_blanks();
        let (at, rest) = (scanner.at, scanner.rest());
        // ABC puts data of its own right after the `c` that begins the comments.
        let begins_comments =
            rest.starts_with(b"c") && !rest.get(1).is_some_and(u8::is_ascii_digit);
        let Some(line) = scanner.line().filter(|_| !begins_comments) else { return Ok(symbols) };
        let line = String::from_utf8_lossy(line);
        Cursor::new(&line).check_encoding(&line).map_err(|error| scanner.locate(error, at))?;
        let entry = line.split_once([' ', '\t']).and_then(|(place, name)| {
            let kind = KINDS.iter().position(|kind| place.as_bytes().first() == Some(kind))?;
            Some((kind, place[1..].parse::<usize>().ok()?, name.trim_start()))
        });
        let Some((kind, number, name)) = entry else {
            let error = scanner
                .error(format!("expected a symbol such as `i0 name`, found {}", quoted(&line)), at);
            let is_another = begins(&line) || REALIZABILITY.contains(&&*line);
            return Err(error.hint(if is_another {
                "a file holds one circuit"
            } else {
                "the header's counts may be too small"
            }));
        };
        if number >= counts[kind] {
            return Err(scanner.error("the header has no such signal", at));
        } else if symbols.insert((KINDS[kind], number), (name.to_owned(), at)).is_some() {
            return Err(scanner.error("this signal has a name already", at));
        }
    }
}
