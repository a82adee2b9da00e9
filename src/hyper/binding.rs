//! Finds each term of a property in the model of its trace.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automaton::label::{Alphabet, Atom, EncodedVariable, Legend, bus_key, spelling};
use crate::base::budget::Meter;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, define_id, ids};
use crate::circuit::{Circuit, Purpose};
use crate::formula::Ltl;
use crate::language::{Language, LanguageCow};
use crate::model::expressions::VariableId;
use crate::model::{HyperLtl, Model, TermId, TermType, TraceId};

define_id!(
    /// One of the distinct models. Several traces may share it.
    pub(super) SourceId
);

/// A property with its models, over one alphabet. That has the propositions of each trace in turn, and then the observations of
/// the body.
pub(crate) struct Binding<'a> {
    pub(crate) property: &'a HyperLtl,
    /// The distinct models, each with propositions for its terms.
    pub(super) sources: Vec<LanguageCow<'a>>,
    pub(super) source_of: Vec<SourceId>,
    pub(super) alphabet: Alphabet,
    /// The first atom of each trace, and then that of the observations.
    first_atoms: Vec<usize>,
    /// The model whose variables are the terms.
    pub(super) body: Arc<Model>,
    /// The circuit that computes the observations from the terms, with its map into the alphabet.
    pub(super) definitions: (Circuit, Vec<Atom>),
    /// The body as a formula, with its map into the alphabet.
    pub(super) formula: (Ltl, Vec<Atom>),
    /// The bits of each term in the alphabet, the lowest first.
    pub(super) term_atoms: Vec<Vec<Atom>>,
}

/// A term in its own model.
#[derive(Clone, Default)]
struct Located {
    atoms: Vec<Atom>,
    variable: Option<VariableId>,
}

/// The index of a text that is at fault, and the error unless the model merely lacks that name.
type Failure = (usize, Option<Error>);

impl<'a> Binding<'a> {
    /// There is one model for all traces, or one for each.
    pub(crate) fn new(
        property: &'a HyperLtl,
        models: &[Language<'a>],
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let (distinct, source_of) = distinct_models(property, models)?;
        let mut located = vec![Located::default(); property.terms.len()];
        let mut sources = Vec::new();
        for (source, &model) in ids::<SourceId>(distinct.len()).zip(&distinct) {
            let is_own = |&term: &TermId| source_of[property.terms[term].trace] == source;
            let terms = Vec::from_iter(ids(located.len()).filter(is_own));
            let texts =
                Vec::from_iter(terms.iter().map(|&term| property.terms[term].text.as_str()));
            let (language, found) =
                with_terms(model, &texts, meter)?.map_err(|(index, error)| {
                    let lacking = || {
                        Error::invalid(format!(
                            "{} has no {}",
                            model.file().unwrap_or("the model"),
                            quoted(texts[index])
                        ))
                    };
                    property.blame(error.unwrap_or_else(lacking), terms[index])
                })?;
            for (term, found) in terms.into_iter().zip(found) {
                located[term] = found;
            }
            sources.push(language);
        }

        let types = property.terms.iter().zip(&located).map(|(term, own)| {
            match (
                model_of(sources[source_of[term.trace]].get()).zip(own.variable),
                own.atoms.len(),
            ) {
                (Some((model, variable)), _) => TermType::Variable(model, variable),
                (None, 1) => TermType::Boolean,
                (None, width) => TermType::Bus(width),
            }
        });
        let with_symbols = sources.iter().filter_map(|source| Some(&**model_of(source.get())?));
        let in_property = |error: Error| error.in_file(property.file.as_deref());
        let (formula, body) =
            property.body(&Vec::from_iter(types), with_symbols, meter).map_err(in_property)?;
        let body = Arc::new(body);
        let mut definitions =
            Circuit::of_model(&body, &body.own_encodings(), Purpose::Definitions, meter)?;
        // The models keep the terms to their types.
        definitions.constraints.clear();

        let mut names = Vec::new();
        let mut first_atoms = vec![0];
        for ((_, trace), &source) in property.traces.iter().zip(&source_of) {
            names.extend(
                sources[source].get().alphabet().names.iter().map(|name| qualified(trace, name)),
            );
            Limit::Propositions.admit(names.len())?;
            first_atoms.push(names.len());
        }
        let term_atoms = Vec::from_iter(property.terms.iter().zip(&located).map(|(term, own)| {
            Vec::from_iter(
                own.atoms.iter().map(|atom| Atom::new(first_atoms[term.trace] + atom.index())),
            )
        }));
        let mut atoms = term_atoms.concat();
        atoms.extend((names.len()..).take(definitions.outputs.len()).map(Atom::new));
        names.extend((0..definitions.outputs.len()).map(|number| format!("observation {number}")));
        let by_name = FxHashMap::from_iter(
            definitions.alphabet.names.iter().map(|name| spelling(name)).zip(&atoms),
        );
        let formula_atoms =
            formula.propositions().iter().map(|name| *by_name[&spelling(name)]).collect();
        Ok(Self {
            property,
            sources,
            source_of,
            alphabet: Alphabet::propositions(names),
            first_atoms,
            body,
            formula: (formula, formula_atoms),
            definitions: (definitions, atoms),
            term_atoms,
        })
    }

    /// The distinct models.
    pub(crate) fn languages(&self) -> impl Iterator<Item = Language<'_>> + Clone {
        self.sources.iter().map(LanguageCow::get)
    }

    /// The SMV models whose expressions the question evaluates.
    pub(crate) fn models(&self) -> impl Iterator<Item = &Arc<Model>> {
        self.languages().filter_map(model_of).chain([&self.body])
    }

    pub(super) fn traces(&self) -> impl Iterator<Item = TraceId> + use<> {
        ids(self.source_of.len())
    }

    pub(super) fn language_of(&self, trace: TraceId) -> Language<'_> {
        self.sources[self.source_of[trace]].get()
    }

    /// The indices of a trace's atoms in the alphabet.
    pub(super) fn atoms_of(&self, trace: TraceId) -> Range<usize> {
        self.first_atoms[trace]..self.first_atoms[trace.index() + 1]
    }

    /// For each atom of the alphabet, the terms on which it depends. A bit of a term depends on that term.
    pub(super) fn terms_under(&self) -> Vec<Vec<TermId>> {
        let mut terms = vec![Vec::new(); self.first_atoms[self.source_of.len()]];
        for (term, atoms) in ids(self.term_atoms.len()).zip(&self.term_atoms) {
            for &atom in atoms {
                terms[atom].push(term);
            }
        }
        terms.extend(self.body.observations.iter().map(|observation| {
            self.body
                .variables_of(observation)
                .into_iter()
                .map(|variable| TermId::new(variable.index()))
                .collect()
        }));
        terms
    }

    /// The legend under which a word over `alphabet`, which extends the binding's, shows only the traces, with their values.
    pub(crate) fn legend(&self, alphabet: &Alphabet) -> Legend {
        let variables = self.traces().flat_map(|trace| {
            let own = self.language_of(trace).alphabet().encoded_variables().unwrap_or_default();
            own.iter().map(move |own| EncodedVariable {
                name: qualified(&self.property.traces[trace].1, &own.name),
                ..own.clone()
            })
        });
        let derived = alphabet.names[self.first_atoms[self.source_of.len()]..].to_vec();
        Legend::Bits { variables: variables.collect(), derived }
    }
}

/// The name of a trace's proposition or variable. The quotes keep a trace's name apart from whatever follows.
fn qualified(trace: &str, name: &str) -> String {
    if trace.contains('.') { format!("\"{trace}\".{name}") } else { format!("{trace}.{name}") }
}

fn model_of(language: Language<'_>) -> Option<&Arc<Model>> {
    language.as_circuit()?.model.as_ref()
}

/// The distinct models, and the model of each trace.
fn distinct_models<'a>(
    property: &HyperLtl,
    models: &[Language<'a>],
) -> Result<(Vec<Language<'a>>, Vec<SourceId>), Error> {
    let count = property.traces.len();
    if models.len() != 1 && models.len() != count {
        let plural = if count == 1 { "" } else { "s" };
        let error = Error::invalid(format!(
            "the property has {count} quantifier{plural}, and gets {} models",
            models.len()
        ));
        return Err(error
            .in_file(property.file.as_deref())
            .hint("give one model for all quantifiers, or one for each"));
    }
    let mut distinct = Vec::<Language>::new();
    let mut source_of = Vec::new();
    for &model in models.iter().cycle().take(count) {
        if model.as_formula().is_some() || model.has_named_letters() {
            let error = Error::new(
                ErrorKind::Unsupported,
                "a model must be SMV, a circuit, or an automaton over propositions",
            );
            return Err(error.in_file(model.file()));
        }
        let known =
            distinct.iter().position(|other| std::ptr::eq(other.alphabet(), model.alphabet()));
        source_of.push(SourceId::new(known.unwrap_or(distinct.len())));
        distinct.extend(known.is_none().then_some(model));
    }
    Ok((distinct, source_of))
}

/// The model with propositions for the bits of each text, and those propositions.
fn with_terms<'a>(
    language: Language<'a>,
    texts: &[&str],
    meter: &mut Meter,
) -> Result<Result<(LanguageCow<'a>, Vec<Located>), Failure>, Error> {
    let Some(model) = model_of(language) else { return Ok(with_signals(language, texts)) };
    let mut model = Model::clone(model);
    let variables = match model.variables_for(texts.iter().copied(), meter) {
        Ok(variables) => variables,
        Err(failure) => return Ok(Err(failure)),
    };
    let encodings = model.own_encodings();
    let circuit = Circuit::of_model(&Arc::new(model), &encodings, Purpose::Words, meter)?;
    let bits = EncodedVariable::locate(&encodings, &circuit.alphabet.names);
    let located = variables
        .into_iter()
        .map(|variable| Located { atoms: bits[variable].1.clone(), variable: Some(variable) });
    let located = located.collect();
    Ok(Ok((LanguageCow::Owned(circuit.into()), located)))
}

/// As [`with_terms`], for a circuit or an automaton. A text names a signal, a latch or a bus.
fn with_signals<'a>(
    language: Language<'a>,
    texts: &[&str],
) -> Result<(LanguageCow<'a>, Vec<Located>), Failure> {
    let key = |name: &str| bus_key(&spelling(name)).into_owned();
    let Some(circuit) = language.as_circuit() else {
        let names = &language.alphabet().names;
        let atoms =
            FxHashMap::from_iter(names.iter().map(|name| spelling(name)).zip(ids(names.len())));
        let located = texts.iter().enumerate().map(|(index, text)| {
            Ok(Located {
                atoms: vec![*atoms.get(&spelling(text)).ok_or((index, None))?],
                variable: None,
            })
        });
        return Ok((LanguageCow::Borrowed(language), located.collect::<Result<_, _>>()?));
    };
    let buses = circuit.buses();
    let by_key = FxHashMap::from_iter(buses.iter().map(|(name, bits)| (key(name), bits)));
    let functions =
        circuit.input_signals().chain(circuit.output_signals()).map(|(_, function)| function);
    let mut atoms = FxHashMap::from_iter(functions.zip(ids::<Atom>(circuit.alphabet.len())));
    let mut added = Vec::new();
    let mut located = Vec::new();
    for (index, &text) in texts.iter().enumerate() {
        let bits =
            buses.get(text).or_else(|| by_key.get(&key(text)).copied()).ok_or((index, None))?;
        let exposed = |(bit, &function)| {
            *atoms.entry(function).or_insert_with(|| {
                added.push((
                    if bits.len() == 1 { text.to_owned() } else { format!("{text}[{bit}]") },
                    function,
                ));
                Atom::new(circuit.alphabet.len() + added.len() - 1)
            })
        };
        located.push(Located {
            atoms: bits.iter().enumerate().map(exposed).collect(),
            variable: None,
        });
    }
    Ok((LanguageCow::Owned(circuit.clone().with_more_outputs(added).into()), located))
}
