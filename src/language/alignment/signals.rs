//! Holds a circuit's inputs and outputs to those of a TLSF specification.

use rustc_hash::FxHashSet;

use super::naming::Naming;
use crate::base::error::{Error, quoted};
use crate::circuit::{Circuit, Cone};
use crate::formula::{Ltl, TlsfOrigin};
use crate::language::Language;

const MOST_NAMED: usize = 8;

pub(super) struct Controller<'a> {
    circuit: &'a Circuit,
    /// Which side that is, and what the two are called.
    place: usize,
    circuit_file: &'a str,
    specification_file: &'a str,
    specification: &'a Ltl,
    origin: &'a TlsfOrigin,
}

impl<'a> Controller<'a> {
    /// If one side is a circuit and the other is TLSF.
    pub(super) fn among(sides: [Language<'a>; 2], files: [&'a str; 2]) -> Option<Self> {
        let place = sides.iter().position(|side| side.as_circuit().is_some())?;
        let (circuit, specification) = (sides[place].as_circuit()?, sides[1 - place].as_formula()?);
        let (circuit_file, specification_file) = (files[place], files[1 - place]);
        Some(Self {
            circuit,
            place,
            circuit_file,
            specification_file,
            specification,
            origin: specification.tlsf.as_ref()?,
        })
    }

    /// Fails unless the two have the same inputs and the same outputs: by name, or else as many of each.
    pub(super) fn admit(&self, naming: &mut Naming, is_by_position: bool) -> Result<(), Error> {
        let Self { circuit, circuit_file, specification_file, .. } = self;
        if !is_by_position {
            naming.names[self.place].iter_mut().for_each(|name| *name = as_in_tlsf(name));
        }
        let own: [&[String]; 2] = naming.names[self.place].split_at(circuit.inputs().len()).into();
        let wanted: [&[String]; 2] =
            self.specification.propositions().split_at(self.origin.inputs).into();
        let counts = |signals: [&[String]; 2]| signals.map(<[String]>::len);
        let are_same = |own: [&[String]; 2]| {
            counts(own) == counts(wanted)
                && (is_by_position || (0..2).all(|kind| lacking(wanted[kind], own[kind]).is_none()))
        };
        if are_same(own) {
            naming.guessed =
                naming.guessed.take().or(self.doubt_about_target().map(Error::invalid));
            return Ok(());
        } else if are_same([own[1], own[0]]) {
            let message = format!(
                "{circuit_file} has the inputs and outputs of {specification_file} swapped, as a counter-strategy does"
            );
            return Err(Error::invalid(message).hint(format!(
                "check it against the negation: inclusion {circuit_file} -f \"!($(inclusion convert --to ltl {specification_file}))\""
            )));
        }
        let mut differences = Vec::new();
        for (kind, own, wanted) in [("input", own[0], wanted[0]), ("output", own[1], wanted[1])] {
            if is_by_position {
                differences.push(format!("it has {} {kind}s for {}", own.len(), wanted.len()));
                continue;
            }
            differences
                .extend(lacking(wanted, own).map(|names| format!("it lacks the {kind} {names}")));
            differences.extend(
                lacking(own, wanted).map(|names| format!("it has the extra {kind} {names}")),
            );
        }
        let message = format!(
            "{circuit_file} does not have the signals of {specification_file}: {}",
            differences.join("; ")
        );
        let error = Error::invalid(message);
        Err(if counts(own) == counts(wanted) {
            error.hint(
                "if they differ only in name and are in the same order, use `--match-aps position`",
            )
        } else if (0..2).all(|kind| lacking(own[kind], wanted[kind]).is_none()) {
            error.hint(format!("if it may leave signals out, check it against the formula: -f \"$(inclusion convert --to ltl {specification_file})\""))
        } else {
            error
        })
    }

    fn doubt_about_target(&self) -> Option<String> {
        let [output, input] = self
            .origin
            .requires_moore
            .then(|| Cone::combinational_path(self.circuit))??
            .map(quoted);
        Some(format!(
            "{} asks for a Moore machine, but in {} gates lead from the input {input} to the output {output}",
            self.specification_file, self.circuit_file
        ))
    }
}

/// Hardware tools call a signal of a bus `r[0]`.
fn as_in_tlsf(name: &str) -> String {
    match name.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')) {
        Some((bus, index)) if index.parse::<usize>().is_ok() => format!("{bus}_{index}"),
        _ => name.to_owned(),
    }
}

/// Those of `names` that are not among the `others`, as a list, if there are any.
fn lacking(names: &[String], others: &[String]) -> Option<String> {
    let others = FxHashSet::from_iter(others);
    let lacking = Vec::from_iter(names.iter().filter(|name| !others.contains(name)));
    let listed = lacking
        .iter()
        .take(MOST_NAMED)
        .map(|name| quoted(name))
        .reduce(|all, next| format!("{all}, {next}"))?;
    Some(match lacking.len().saturating_sub(MOST_NAMED) {
        0 => listed,
        more => format!("{listed} and {more} more"),
    })
}
