//! Splits a counterexample into the outer traces, and checks them without the products.
//!
//! Each trace must be a run of its model as it was read. The parts of the body that were built into A are evaluated on the
//! traces' values. The pipeline has shown already that no inner traces fit.

use rustc_hash::FxHashMap;

use super::binding::Binding;
use super::reduction::Reduction;
use crate::automaton::Word;
use crate::automaton::label::{Alphabet, Atom, Valuation};
use crate::base::budget::{Meter, Metered, ensure};
use crate::base::graph::Lasso;
use crate::base::store::{Id, ids};
use crate::circuit::{COMPASSION_INPUTS, Simulation};
use crate::counterexample::Traces;
use crate::formula::SubformulaValues;
use crate::language::{Aligned, Language};
use crate::model::{TraceId, Valuations};

/// A word of A over the alphabet of the binding. It may leave out outputs that take too long to repeat.
struct Partial {
    letters: Lasso<Valuation>,
    is_given: Vec<bool>,
}

impl Partial {
    /// The word over the `alphabet` of a model, whose propositions have these `atoms`, and the propositions that it leaves out.
    fn over(&self, alphabet: &Alphabet, atoms: &[Atom]) -> (Word, Valuation) {
        let own = || ids::<Atom>(atoms.len());
        let letters =
            self.letters.map(|letter| own().filter(|&own| letter.holds(atoms[own])).collect());
        (
            Word { alphabet: alphabet.clone(), letters },
            own().filter(|&own| !self.is_given[atoms[own]]).collect(),
        )
    }
}

impl Binding<'_> {
    fn partial(&self, word: &Word) -> Partial {
        let by_name =
            FxHashMap::from_iter(self.alphabet.names.iter().zip(ids::<Atom>(self.alphabet.len())));
        let atoms =
            Vec::from_iter(word.alphabet.names.iter().map(|name| by_name.get(name).copied()));
        let mut is_given = vec![false; self.alphabet.len()];
        for &atom in atoms.iter().flatten() {
            is_given[atom] = true;
        }
        let letters = word
            .letters
            .map(|letter| letter.atoms().iter().filter_map(|&own| atoms[own]).collect());
        Partial { letters, is_given }
    }

    fn on_trace(&self, word: &Partial, trace: TraceId) -> (Word, Valuation) {
        word.over(
            self.language_of(trace).alphabet(),
            &Vec::from_iter(self.atoms_of(trace).map(Atom::new)),
        )
    }

    /// `word` is a counterexample to the reduction.
    pub(crate) fn confirm(
        &self,
        reduction: &Reduction,
        word: &Word,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut word = self.partial(word);
        let is_whole = !word.is_given.contains(&false);
        for trace in self.traces().take(self.outer_count()) {
            let (own, left_out) = self.on_trace(&word, trace);
            ensure(
                is_run(self.language_of(trace), &own, &left_out, meter)?,
                "a trace is no run of its model",
            )?;
        }
        // The word's values for the inner traces, and for the observations of those, mean nothing.
        let of_a = reduction.pair().left.observed();
        for (atom, is_given) in ids(word.is_given.len()).zip(&mut word.is_given) {
            *is_given &= of_a.holds(atom);
        }
        let (definitions, atoms) = &self.definitions;
        let (terms, left_out) = word.over(&definitions.alphabet, atoms);
        let terms = terms.without(&left_out);
        let encodings = self.body.own_encodings();
        let are_consistent = Valuations::new(&self.body, &encodings, &terms.alphabet)
            .are_consistent(&terms.letters, meter)?;
        ensure(are_consistent, "a proposition of a property differs from its expression")?;
        if is_whole {
            let (whole, of_whole) = &self.formula;
            let (assumption, atoms) = whole.conjunction_of(&reduction.assumptions);
            let atoms = Vec::from_iter(atoms.into_iter().map(|own| of_whole[own]));
            let holds = SubformulaValues::new(&assumption, &atoms, &word.letters, meter)?.holds();
            ensure(holds, "the traces do not violate the property")?;
        }
        Ok(())
    }

    /// The traces of the outermost block in a counterexample to the reduction.
    pub(crate) fn traces_in(&self, word: &Word) -> Traces {
        let mut word = self.partial(word);
        let outer = self.traces().take(self.outer_count());
        let end = self.atoms_of(TraceId::new(self.outer_count() - 1)).end;
        let guess = format!(".{COMPASSION_INPUTS}");
        for (index, name) in self.alphabet.names.iter().enumerate() {
            word.is_given[index] &= index < end && !name.contains(&guess);
        }
        // What is not shown may have taken longer to repeat.
        let shown = |letter: &Valuation| {
            letter.atoms().iter().copied().filter(|&atom| word.is_given[atom]).collect()
        };
        word.letters = word.letters.map(shown).normalised();
        Traces::new(outer.map(|trace| {
            let (own, left_out) = self.on_trace(&word, trace);
            let has_buses =
                self.language_of(trace).as_circuit().is_some_and(|circuit| !circuit.is_model());
            (self.property.traces[trace].1.clone(), own.without(&left_out).with_values(), has_buses)
        }))
    }
}

fn is_run(model: Language, word: &Word, left_out: &Valuation, meter: &mut Meter) -> Metered<bool> {
    let atoms = word.alphabet.identity();
    match model.as_circuit() {
        None => Aligned { language: model, atoms }.accepts(&word.letters, meter),
        Some(circuit) if let Some((model, encodings)) = circuit.source() => {
            let given = word.without(left_out);
            Valuations::new(model, encodings, &given.alphabet).are_run(&given.letters, None, meter)
        }
        Some(circuit) => {
            Ok(Simulation::new((circuit, &atoms), &word.letters, |atom| !left_out.holds(atom))
                .start(meter)?
                .is_ok())
        }
    }
}
