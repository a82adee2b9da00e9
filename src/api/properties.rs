//! The properties that a model or a circuit has in its own file.

use std::ops::{ControlFlow, Deref};
use std::sync::Arc;

use super::Outcome;
use super::pipeline::{ask, ask_about_invariant, within_budget};
use super::time_sharing::answer_each;
use crate::automaton::Word;
use crate::base::budget::{Halt, Meter, Reason};
use crate::base::error::{Allow, Error, ErrorKind, printable};
use crate::circuit::{Circuit, Purpose};
use crate::counterexample::{Trace, trace};
use crate::decide::options::Options;
use crate::decide::prepare::{Prepared, PreparedLeft};
use crate::format::quoted_name;
use crate::formula::{Ltl, UniqueNames};
use crate::language::{Language, Sides};
use crate::model::{Model, Observation, SpecificationKind};

/// The kind of a [`Property`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    /// SMV's `LTLSPEC`: every fair infinite run satisfies the formula.
    Ltl,
    /// SMV's `INVARSPEC`, or a bad state of AIGER: no finite run violates it, whether or not that run can go on.
    Invariant,
    /// A justice property of AIGER: no fair infinite run meets all its conditions infinitely often.
    Justice,
    /// CTL, PSL or `COMPUTE`. Its verdict is always unknown.
    Unsupported,
}

/// One of a circuit's [`Properties`].
#[derive(Clone)]
pub struct Property {
    name: String,
    kind: PropertyKind,
    text: String,
    formula: Option<Ltl>,
    signals: Signals,
}

/// The signals that the circuit needs for a property.
#[derive(Clone)]
enum Signals {
    /// The bad state with this number, which is an output already.
    BadState(usize),
    /// The conditions of the justice property with this number.
    Justice(usize),
    Observations(Vec<Observation>),
}

impl Property {
    /// The name that the file gives it. Otherwise its line in a model, or `b0`, `j0` and so on in AIGER. A repeated
    /// name gets a number, as in `safe (2)`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Which runs it speaks of.
    pub fn kind(&self) -> PropertyKind {
        self.kind
    }

    /// The property as it was written, on one line. For AIGER, a formula that says the same.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What AIGER's witnesses call it.
    pub(super) fn witness_label(&self) -> Option<String> {
        match self.signals {
            Signals::BadState(number) => Some(format!("b{number}")),
            Signals::Justice(number) => Some(format!("j{number}")),
            Signals::Observations(_) => None,
        }
    }
}

/// The properties in the file of a model or a circuit, in the file's order.
///
/// ```
/// use inclusion::{Circuit, Options};
///
/// let properties = Circuit::read("examples/mutex.smv")?.properties()?;
/// let outcomes = properties.check(&Options::new())?;
/// assert_eq!((properties[0].name(), outcomes[0].is_included()), ("exclusion", true));
/// # Ok::<(), inclusion::Error>(())
/// ```
#[derive(Clone)]
pub struct Properties {
    circuit: Circuit,
    /// The circuit's model, with the expressions of all properties.
    model: Option<Model>,
    members: Vec<Property>,
}

impl Circuit {
    /// The specifications of an SMV model, or the bad states and the justice properties of AIGER. It is an error if there
    /// are none.
    pub fn properties(&self) -> Result<Properties, Error> {
        let mut model = self.model.as_deref().cloned();
        let members = match &mut model {
            Some(model) => of_model(model),
            None => self.aiger_properties(),
        };
        let mut members = members.map_err(|error| error.in_file(self.file.as_deref()))?;
        if members.is_empty() {
            let hint = match model {
                Some(_) => {
                    "add an `LTLSPEC` or an `INVARSPEC`, or give a formula as in `inclusion MODEL -f FORMULA`"
                }
                None => {
                    "an output is not a property; to check that one is never true, use `inclusion CIRCUIT -f 'G !NAME'`"
                }
            };
            return Err(Error::invalid("this file has no property to check")
                .in_file(self.file.as_deref())
                .hint(hint));
        }
        let mut names = UniqueNames::default();
        for member in &mut members {
            member.name = names.add(&member.name);
        }
        Ok(Properties { circuit: self.clone(), model, members })
    }

    fn aiger_properties(&self) -> Result<Vec<Property>, Error> {
        let property = |name: &str, kind, text: String, signals| {
            Ok(Property {
                name: printable(name),
                kind,
                formula: Some(text.parse()?),
                text: printable(&text),
                signals,
            })
        };
        let bad = self.outputs()[self.outputs.len() - self.bad_count..].iter().enumerate();
        let bad = bad.map(|(number, name)| {
            property(
                name,
                PropertyKind::Invariant,
                format!("G !{}", quoted_name(name)),
                Signals::BadState(number),
            )
        });
        let justice = self.justice.iter().enumerate().map(|(number, own)| {
            let each = Vec::from_iter(
                self.justice_signals(number)
                    .iter()
                    .map(|name| format!("FG !{}", quoted_name(name))),
            );
            let text = if each.is_empty() { "false".to_owned() } else { each.join(" | ") };
            property(&own.name, PropertyKind::Justice, text, Signals::Justice(number))
        });
        bad.chain(justice).collect()
    }

    /// New names for the conditions of a justice property.
    fn justice_signals(&self, number: usize) -> Vec<String> {
        let own = &self.justice[number];
        let mut stem = own.name.clone();
        while self.alphabet.names.iter().any(|name| name.starts_with(&stem)) {
            stem.push('\'');
        }
        match own.conditions.len() {
            1 => vec![stem],
            count => (0..count).map(|index| format!("{stem}.{index}")).collect(),
        }
    }
}

fn of_model(model: &mut Model) -> Result<Vec<Property>, Error> {
    let properties = model.properties(&mut Meter::unlimited())?.into_iter().map(|own| Property {
        name: printable(&own.name),
        kind: match own.kind {
            SpecificationKind::Ltl => PropertyKind::Ltl,
            SpecificationKind::Invariant => PropertyKind::Invariant,
            SpecificationKind::Other => PropertyKind::Unsupported,
        },
        text: printable(&own.text),
        formula: own.formula,
        signals: Signals::Observations(own.observations),
    });
    Ok(properties.collect())
}

impl Properties {
    /// Decides each property. [`Outcome::is_included`] means that it holds. The counterexample to an invariant is a
    /// [finite run](Outcome::finite_run).
    ///
    /// The budget and the threads are shared out, as for [`Requirements::check`](crate::Requirements::check).
    pub fn check(&self, options: &Options) -> Result<Vec<Outcome>, Error> {
        let mut outcomes = vec![None; self.len()];
        self.check_each(options, |index, outcome| {
            outcomes[index] = Some(outcome);
            ControlFlow::Continue(())
        })?;
        Ok(outcomes.into_iter().flatten().collect())
    }

    /// As [`Self::check`], but each outcome goes to `receive` as soon as it is known, with the property's index.
    pub fn check_each(
        &self,
        options: &Options,
        receive: impl FnMut(usize, Outcome) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        if !options.hiding.is_empty() {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "a model's own properties are checked with nothing hidden",
            ));
        }
        let options = &options.started();
        let left = PreparedLeft::new((&self.circuit).into(), &mut options.meter())?;
        let check = |index: usize, options: &Options| {
            let Some((circuit, formula)) = self.sides(index)? else {
                return within_budget(options, |_| Err(Halt::Budget(Reason::Unsupported)));
            };
            let (sides, prepared) = (
                Sides::Included((&circuit).into(), formula.into()),
                Prepared { left: Some(&left), right: None },
            );
            match self[index].kind {
                PropertyKind::Invariant => ask_about_invariant(&circuit, formula, options),
                // No finite run can violate a justice property.
                PropertyKind::Justice => {
                    ask(sides, prepared, &options.clone().allow(&[Allow::DeadEnds]))
                }
                _ => ask(sides, prepared, options),
            }
        };
        answer_each(self.len(), check, options, receive)
    }

    /// Follows a counterexample to the property with this index step by step.
    pub fn trace(&self, index: usize, word: &Word, options: &Options) -> Result<Trace, Error> {
        let (circuit, formula) =
            self.sides(index)?.ok_or_else(|| Error::invalid("this property is not checked"))?;
        trace(&circuit, Language::from(formula), word, options)
    }

    /// The circuit and the formula that stand for a property, unless it is of a kind that is not checked.
    pub fn sides(&self, index: usize) -> Result<Option<(Circuit, &Ltl)>, Error> {
        let Some(Property { formula: Some(formula), signals, .. }) = self.get(index) else {
            return Ok(None);
        };
        let circuit = match (signals, &self.model) {
            (Signals::Observations(observations), Some(model)) => {
                let mut model = model.clone();
                model.observations.clone_from(observations);
                let encodings = model.own_encodings();
                Circuit::of_model(
                    &Arc::new(model),
                    &encodings,
                    Purpose::Words,
                    &mut Meter::unlimited(),
                )
                .map_err(|halt| Error::from(halt).in_file(self.circuit.file.as_deref()))?
            }
            (&Signals::Justice(number), _) => {
                let conditions = self.circuit.justice[number].conditions.iter().copied();
                self.circuit.clone().with_more_outputs(
                    self.circuit.justice_signals(number).into_iter().zip(conditions),
                )
            }
            _ => self.circuit.clone(),
        };
        // An invariant holds on the unfair runs too.
        let fairness = if self[index].kind == PropertyKind::Invariant {
            Vec::new()
        } else {
            circuit.fairness.clone()
        };
        Ok(Some((Circuit { fairness, ..circuit }, formula)))
    }

    pub(super) fn circuit(&self) -> &Circuit {
        &self.circuit
    }
}

impl Deref for Properties {
    type Target = [Property];

    fn deref(&self) -> &[Property] {
        &self.members
    }
}

impl std::fmt::Debug for Property {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Property")
            .field("name", &self.name)
            .field("kind", &self.kind)
            .field("text", &self.text)
            .finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Properties {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(&self.members).finish()
    }
}
