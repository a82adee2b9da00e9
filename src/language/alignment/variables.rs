//! Gives the propositions of a formula their meaning as expressions over variables.
//!
//! The variables are those of a model, the buses of a circuit, or those that the formula's file declares. A circuit gets an
//! output for each such proposition. A formula that supplies the words of a question gets an invariant instead, which ties
//! each proposition to the bits of the variables.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::automaton::label::{
    Alphabet, Atom, EncodedVariable, Encoding, Formula, Legend, Node, bus_key,
};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, sorted_set};
use crate::circuit::{Circuit, Purpose, Wire};
use crate::formula::syntax::{Connective, Horizon, Subformula, SyntaxNode};
use crate::formula::{Comparison, Ltl, variables};
use crate::language::{Hiding, Language, LanguageCow, Relation};
use crate::model::Model;

/// What the propositions of a question have been found to mean.
#[derive(Default)]
pub(crate) struct Meanings {
    /// For the common alphabet, if the question has variables.
    pub(crate) legend: Option<Legend>,
    /// The model of the variables that no side's own model has, with the propositions as its observations.
    pub(crate) declarations: Option<Arc<Model>>,
}

/// Replaces the sides by ones that agree on the meaning of each proposition. A formula must have been interpreted.
pub(super) fn define_propositions(
    sides: &mut [LanguageCow; 2],
    relation: Relation,
    hiding: &Hiding,
) -> Result<Meanings, Error> {
    let meter = &mut Meter::unlimited();
    let languages = [sides[0].get(), sides[1].get()];
    let circuit = languages.iter().position(|side| side.as_circuit().is_some());
    let (meanings, changed) = match (languages.map(Language::as_circuit), circuit) {
        ([Some(a), Some(b)], _) => {
            return with_shared_encodings([a, b], meter)
                .map(|(meanings, changed)| replace(sides, changed, meanings));
        }
        (circuits, Some(index)) if let Some(circuit) = circuits[index] => {
            observed(circuit, languages[1 - index].alphabet(), meter)?
        }
        _ => (declared(languages, relation, meter)?, None),
    };
    let model = meanings.declarations.clone().or_else(|| {
        changed.as_ref().or(circuit.and_then(|index| languages[index].as_circuit()))?.model.clone()
    });
    let Some(model) = model else { return Ok(meanings) };
    refuse_hidden_variables(&model, hiding)?;
    let mut new_sides = [None, None];
    let suppliers = if relation == Relation::Equivalent { 0..2 } else { 0..1 };
    for side in suppliers {
        let formula = languages[side].as_formula().filter(|formula| !formula.is_tlsf());
        if formula.is_some() || relation == Relation::Universal {
            let invariant = invariant(&model, meter)?;
            let whole = Ltl::conjunction(formula.into_iter().chain([&invariant]))?;
            new_sides[side] =
                Some(Ltl { file: languages[side].file().map(str::to_owned), ..whole }.into());
        }
    }
    if let Some((index, circuit)) = circuit.zip(changed) {
        new_sides[index] = Some(circuit.into());
    }
    for (side, new) in sides.iter_mut().zip(new_sides) {
        if let Some(new) = new {
            *side = LanguageCow::Owned(new);
        }
    }
    Ok(meanings)
}

fn replace(
    sides: &mut [LanguageCow; 2],
    changed: [Option<Circuit>; 2],
    meanings: Meanings,
) -> Meanings {
    for (side, circuit) in sides.iter_mut().zip(changed) {
        if let Some(circuit) = circuit {
            *side = LanguageCow::Owned(circuit.into());
        }
    }
    meanings
}

/// The circuit's model, with a variable for each `DEFINE` whose name the `other` circuit has too.
fn with_shared_defines(
    circuit: &Circuit,
    other: &Circuit,
    meter: &mut Meter,
) -> Result<Option<Arc<Model>>, Error> {
    let Some((model, _)) = circuit.source() else { return Ok(None) };
    let mut names = FxHashSet::from_iter(other.model.iter().flat_map(|model| model.define_names()));
    for signal in &other.alphabet.names {
        let buses = signal.match_indices('[').map(|(end, _)| &signal[..end]);
        names.extend(buses.chain([signal.as_str()]).map(str::to_owned));
    }
    let exposed = model.exposing(|name| names.contains(name), meter)?;
    Ok(Some(exposed.map_or_else(|| Arc::clone(model), Arc::new)))
}

/// Compiles two models anew where they share a `DEFINE`, or encode a variable differently.
fn with_shared_encodings(
    circuits: [&Circuit; 2],
    meter: &mut Meter,
) -> Result<(Meanings, [Option<Circuit>; 2]), Error> {
    let [a, b] = circuits;
    let models = [with_shared_defines(a, b, meter)?, with_shared_defines(b, a, meter)?];
    let mut changed = [None, None];
    let mut variables = Vec::new();
    for (own, other) in [(0, 1), (1, 0)] {
        let (Some(model), Some((_, current))) = (&models[own], circuits[own].source()) else {
            continue;
        };
        let encodings = model.encodings_beside(models[other].as_ref().unwrap_or(model)).map_err(|name| {
            Error::invalid(format!("the two models give {} types that have no values in common, or too many to list", quoted(name)))
        })?;
        if !circuits[other].is_model() {
            refuse_enumerations_as_bits(&encodings, circuits[other])?;
        }
        if encodings != current {
            changed[own] = Some(Circuit::of_model(model, &encodings, Purpose::Words, meter)?);
        }
        let known = FxHashSet::from_iter(
            variables.iter().map(|variable: &EncodedVariable| variable.name.clone()),
        );
        variables.extend(encodings.into_iter().filter(|variable| !known.contains(&variable.name)));
    }
    let legend = (!variables.is_empty())
        .then(|| Legend::Bits { variables: variables.into(), derived: Vec::new() });
    Ok((Meanings { legend, declarations: None }, changed))
}

/// No rule says which bits stand for a symbol, so a circuit cannot share an enumeration with a model.
fn refuse_enumerations_as_bits(
    encodings: &[EncodedVariable],
    circuit: &Circuit,
) -> Result<(), Error> {
    let signals = FxHashSet::from_iter(circuit.alphabet.names.iter().map(|name| bus_key(name)));
    let mut enumerations =
        encodings.iter().filter(|variable| matches!(variable.encoding, Encoding::Listed(_)));
    match enumerations
        .find(|variable| variable.bit_names().iter().any(|bit| signals.contains(&bus_key(bit))))
    {
        None => Ok(()),
        Some(EncodedVariable { name, .. }) => Err(Error::invalid(format!(
            "{} is an enumeration in the model, and a bus in the circuit",
            quoted(name)
        ))
        .hint("give the variable a range or a word as its type")),
    }
}

/// The circuit with an output for each of the other side's propositions that is an expression over its variables or buses.
fn observed(
    circuit: &Circuit,
    other: &Alphabet,
    meter: &mut Meter,
) -> Result<(Meanings, Option<Circuit>), Error> {
    let own = FxHashSet::from_iter(&circuit.alphabet.names);
    let foreign = other.names.iter().filter(|name| !own.contains(name));
    let Some((model, encodings)) = circuit.source() else {
        let comparisons = Vec::from_iter(foreign.filter(|name| Comparison::parse(name).is_some()));
        return if comparisons.is_empty() {
            Ok(Default::default())
        } else {
            with_bus_comparisons(circuit, &comparisons, meter)
        };
    };
    let foreign = Vec::from_iter(foreign);
    let mut changed = None;
    if !foreign.is_empty() {
        let mut model = Model::clone(model);
        for name in foreign {
            model.observe(name, meter)?;
        }
        changed = Some(Circuit::of_model(&Arc::new(model), encodings, Purpose::Words, meter)?);
    }
    let legend = changed.as_ref().unwrap_or(circuit).alphabet.legend.clone();
    Ok((Meanings { legend: Some(legend), declarations: None }, changed))
}

/// A bus is an unsigned number, and so is a single signal. The bits of a bus keep the circuit's own names.
fn with_bus_comparisons(
    circuit: &Circuit,
    comparisons: &[&String],
    meter: &mut Meter,
) -> Result<(Meanings, Option<Circuit>), Error> {
    let mentioned = FxHashSet::from_iter(comparisons.iter().flat_map(|name| variables(name)));
    let buses: BTreeMap<_, _> =
        circuit.buses().into_iter().filter(|(name, _)| mentioned.contains(name.as_str())).collect();
    let mut text = "VAR\n".to_owned();
    for (name, bits) in &buses {
        Limit::IntegerWidth.admit(bits.len())?;
        text += &format!("{name} : 0..{};\n", (1u128 << bits.len()) - 1);
    }
    let mut model = Model::of_sections(&text, meter)?;
    // A comparison that names no signal stays a proposition that the circuit lacks.
    for name in comparisons
        .iter()
        .filter(|name| variables(name).any(|variable| buses.contains_key(variable)))
    {
        model.observe(name, meter)?;
    }
    if model.observations.is_empty() {
        return Ok(Default::default());
    }
    let model = Arc::new(model);
    let definitions =
        Circuit::of_model(&model, &model.own_encodings(), Purpose::Definitions, meter)?;
    let bits = Vec::from_iter(buses.into_values().flatten());
    let mut result = circuit.clone();
    let outputs = definitions.output_signals().map(|(name, function)| {
        (name.to_owned(), result.gates.import(&definitions.gates, function, |atom| bits[atom]))
    });
    let outputs = Vec::from_iter(outputs);
    Ok((
        Meanings { legend: None, declarations: Some(model) },
        Some(result.with_more_outputs(outputs)),
    ))
}

/// The variables that the formulas declare. They matter only if a formula supplies the words: an automaton gives its own
/// propositions their values.
fn declared(
    languages: [Language; 2],
    relation: Relation,
    meter: &mut Meter,
) -> Result<Meanings, Error> {
    let formulas = Vec::from_iter(languages.iter().filter_map(|side| side.as_formula()));
    let is_between_formulas = formulas.len() == 2 || relation.is_one_sided();
    let declarations = sorted_set(formulas.iter().flat_map(|formula| formula.declarations()));
    if declarations.is_empty() || !is_between_formulas {
        return Ok(Meanings::default());
    }
    let text = declarations
        .into_iter()
        .fold("VAR".to_owned(), |text, declaration| text + "\n" + declaration);
    let mut model = Model::of_sections(&text, meter)
        .map_err(|error| error.about("the declarations of the formulas"))?;
    let encodings = model.own_encodings();
    let mut seen = FxHashSet::from_iter(encodings.iter().flat_map(|variable| variable.bit_names()));
    for name in formulas.iter().flat_map(|formula| formula.propositions()) {
        if seen.insert(name.clone()) {
            model.observe(name, meter)?;
        }
    }
    let derived = model.observations.iter().map(|observation| observation.name.clone()).collect();
    Ok(Meanings {
        legend: Some(Legend::Bits { variables: encodings.into(), derived }),
        declarations: Some(Arc::new(model)),
    })
}

/// An expression is a signal of the model, and so would keep the model's own value of a hidden variable.
fn refuse_hidden_variables(model: &Model, hiding: &Hiding) -> Result<(), Error> {
    for observation in model.observations.iter().filter(|_| !hiding.is_empty()) {
        let variables = model.variables_of(observation).into_iter();
        let mut names = variables.map(|variable| model.variables()[variable].name.as_str());
        if let Some(variable) = names.find(|name| hiding.hides(name)) {
            let [proposition, variable] = [&observation.name[..], variable].map(quoted);
            return Err(Error::new(
                ErrorKind::Unsupported,
                format!(
                    "{variable} cannot be hidden, since the proposition {proposition} reads it"
                ),
            ));
        }
    }
    Ok(())
}

/// The formula that says that the variables keep to their types, and that the observations have their values.
fn invariant(model: &Arc<Model>, meter: &mut Meter) -> Result<Ltl, Error> {
    const TEXT: &str = "the declarations";
    let circuit = Circuit::of_model(model, &model.own_encodings(), Purpose::Definitions, meter)?;
    let mut nodes = Vec::new();
    let add = |nodes: &mut Vec<SyntaxNode>, connective, operands| {
        nodes.push(SyntaxNode { connective, operands, span: 0..TEXT.len() });
        Limit::FormulaSize.admit(nodes.len()).map(|()| Subformula::new(nodes.len() - 1))
    };
    let constraints = circuit.constraints.iter().map(|&function| (None::<Atom>, function));
    let mut conjuncts = Vec::new();
    for (output, root) in
        constraints.chain(circuit.output_functions().map(|(atom, function)| (Some(atom), function)))
    {
        // A formula is a tree, so a gate is written out for each of its uses.
        let mut results = Vec::new();
        let mut stack: Vec<(Formula, bool)> = vec![(root, false)];
        while let Some((function, has_operands)) = stack.pop() {
            let plain = match function.node() {
                Node::Atom(atom) => match circuit.wire(atom) {
                    Wire::Input(input) => {
                        add(&mut nodes, Connective::Proposition(input), Vec::new())?
                    }
                    Wire::Latch(latch) if !has_operands => {
                        stack.extend([(function, true), (circuit.latches[latch].next, false)]);
                        continue;
                    }
                    // An observation of a transition reads the step before.
                    Wire::Latch(latch) => {
                        let previous = match circuit.latches[latch].initial {
                            Some(true) => Connective::Historically(Horizon::NEXT),
                            _ => Connective::Once(Horizon::NEXT),
                        };
                        add(&mut nodes, previous, Vec::from_iter(results.pop()))?
                    }
                },
                Node::And(gate) if !has_operands => {
                    stack.push((function, true));
                    stack.extend(
                        circuit.gates.operands(gate).iter().map(|&operand| (operand, false)),
                    );
                    continue;
                }
                Node::And(gate) => {
                    match results.split_off(results.len() - circuit.gates.operands(gate).len()) {
                        operands if operands.is_empty() => {
                            add(&mut nodes, Connective::Constant(true), operands)?
                        }
                        operands => add(&mut nodes, Connective::And, operands)?,
                    }
                }
            };
            results.push(if function.is_negated() {
                add(&mut nodes, Connective::Not, vec![plain])?
            } else {
                plain
            });
        }
        if let Some(atom) = output {
            results.push(add(&mut nodes, Connective::Proposition(atom), Vec::new())?);
            results = vec![add(&mut nodes, Connective::Equivalent, results)?];
        }
        conjuncts.extend(results);
    }
    let all = add(
        &mut nodes,
        if conjuncts.is_empty() { Connective::Constant(true) } else { Connective::And },
        conjuncts,
    )?;
    add(&mut nodes, Connective::Always(Horizon::EVER), vec![all])?;
    Ok(Ltl {
        text: TEXT.to_owned(),
        nodes,
        alphabet: Alphabet::propositions(circuit.alphabet.names),
        ..Ltl::without_nodes()
    })
}
