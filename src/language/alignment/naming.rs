//! The names that the atoms of two sides get in their common alphabet.
//!
//! Pecan's `VAR_MAP:` assigns propositions to variables. A variable has a list of propositions, its
//! *tracks*. As in Pecan, tracks are matched in order, and in a file without a map each proposition
//! is a variable of its own. Propositions that are not known to be the same stay apart, which can
//! add counterexamples but hides none.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::automaton::label::{Alphabet, Legend, VariableMap, spelling};
use crate::automaton::{NameMatch, Synonyms};
use crate::base::error::{Allow, Error, quoted};
use crate::base::store::Id;
use crate::language::Language;

pub(super) struct Naming {
    /// The name of each atom of the left side, and of the right.
    pub(super) names: [Vec<String>; 2],
    pub(super) legend: Legend,
    /// The refusal for any answer, if propositions were matched that may be different.
    pub(super) guessed: Option<Error>,
    /// The refusal for a counterexample, if propositions were kept apart that may be the same.
    pub(super) unmatched: Option<Error>,
}

impl Naming {
    /// Each atom keeps its name. The legend is the left side's, because a counterexample is a word
    /// of that side.
    pub(super) fn unchanged(alphabets: [&Alphabet; 2]) -> Self {
        Self {
            names: alphabets.map(|alphabet| alphabet.names.clone()),
            legend: alphabets[0].legend.clone(),
            guessed: None,
            unmatched: None,
        }
    }

    /// The right side takes the left side's names, as far as they go.
    pub(super) fn by_position([left, right]: [&Alphabet; 2]) -> Result<Self, Error> {
        let mut shared = left.clone();
        let extra = shared.extend(right.names.get(left.len()..).unwrap_or(&[]));
        if let Some(&clash) = extra.iter().find(|atom| atom.index() < left.len()) {
            let name = quoted(&shared.names[clash]);
            return Err(Error::invalid(format!(
                "matched by position, two different propositions would be called {name}"
            )));
        }
        shared.names.truncate(right.len());
        Ok(Self::unchanged([left, &shared]))
    }

    /// Matches a never claim's propositions by their Promela tokens. The claim takes the other
    /// side's spellings, because it can read a word in any spelling, unlike other formats.
    pub(super) fn by_tokens(sides: [Language; 2], files: [&str; 2]) -> Result<Self, Error> {
        if let (Some(left), Some(right)) = (sides[0].promela(), sides[1].promela())
            && let Some(conflict) = left.conflict(right)
        {
            return Err(Error::invalid(format!("{} and {}: {conflict}", files[0], files[1])));
        }
        let (claim, other) = if sides[1].promela().is_some() { (1, 0) } else { (0, 1) };
        let synonyms = Synonyms::new(sides[claim].alphabet(), true);
        let other_names = &sides[other].alphabet().names;
        let meanings: Vec<_> = other_names.iter().map(|name| synonyms.find(name)).collect();

        let mut spellings = vec![None; sides[claim].alphabet().len()];
        for (name, &meaning) in other_names.iter().zip(&meanings) {
            if let Some((atom, closeness)) = meaning
                && (closeness == NameMatch::Exact || spellings[atom].is_none())
            {
                spellings[atom] = Some(name);
            }
        }
        let mut naming = Self::unchanged(sides.map(Language::alphabet));
        naming.legend = Legend::Promela;
        for (name, &spelling) in naming.names[claim].iter_mut().zip(&spellings) {
            if let Some(spelling) = spelling {
                name.clone_from(spelling);
            }
        }
        for (name, meaning) in naming.names[other].iter_mut().zip(meanings) {
            let Some(spelling) = meaning.and_then(|(atom, _)| spellings[atom]) else { continue };
            name.clone_from(spelling);
        }
        Ok(naming)
    }
}

/// The naming for two sides of which at least one has a map. A formula is written for the file that
/// it is checked against, so matching its names is not a guess.
pub(super) fn by_variables(
    alphabets: [&Alphabet; 2],
    files: [&str; 2],
    has_formula: bool,
) -> Result<Naming, Error> {
    let mut naming = match alphabets.map(Alphabet::variables) {
        [Some(left), Some(right)] => with_two_maps(alphabets, [left, right], files),
        [Some(map), None] => Ok(with_one_map(alphabets, map, 0, files)),
        [None, Some(map)] => Ok(with_one_map(alphabets, map, 1, files)),
        [None, None] => Ok(Naming::unchanged(alphabets)),
    }?;
    if has_formula {
        naming.guessed = None;
    }
    Ok(naming)
}

/// The refusal for matching by position, if that pairs propositions which the maps distinguish.
pub(super) fn refusal_of_positions(alphabets: [&Alphabet; 2], files: [&str; 2]) -> Option<Error> {
    let left = alphabets[0].variables()?.tracks_by_proposition();
    let right = alphabets[1].variables()?.tracks_by_proposition();
    let mut pairs = alphabets[0].names.iter().zip(&alphabets[1].names);
    pairs.any(|(a, b)| left.get(&*spelling(a)) != right.get(&*spelling(b))).then(|| {
        let [a, b] = files;
        Error::invalid(format!("matching {a} and {b} by position goes against their `VAR_MAP:`"))
            .hint("match by name")
            .refusal(Allow::FreePropositions)
    })
}

fn declared(alphabet: &Alphabet) -> FxHashSet<Cow<'_, str>> {
    alphabet.names.iter().map(|name| spelling(name)).collect()
}

/// The naming if only the side `mapped` has a map. Its propositions take the names that the other
/// side has for them.
fn with_one_map(
    alphabets: [&Alphabet; 2],
    map: &VariableMap,
    mapped: usize,
    files: [&str; 2],
) -> Naming {
    let own = declared(alphabets[mapped]);
    let foreign = declared(alphabets[1 - mapped]);
    let tracks = map.tracks_by_proposition();
    let mut new_names = FxHashMap::default();
    for (synonym, name) in map.tracks().chain(map.single_tracks()) {
        let is_own = own.contains(&*synonym) || tracks.contains_key(&*synonym);
        if foreign.contains(&*synonym) && (synonym == name || !(is_own || foreign.contains(name))) {
            new_names.entry(name).or_insert(synonym);
        }
    }
    let rename = |name: &str| new_names.get(&*spelling(name)).map_or(name, |new| new).to_owned();
    let mut naming = Naming::unchanged(alphabets);
    for name in &mut naming.names[mapped] {
        *name = rename(name);
    }
    naming.legend = Legend::Variables(map.renamed(rename));
    // Pecan numbers its propositions afresh in each file, so equal names may be a coincidence.
    let is_guess = |name: &&String| {
        let name = spelling(name);
        tracks.contains_key(&*name) && !new_names.contains_key(&*name)
    };
    if let Some(name) = alphabets[1 - mapped].names.iter().find(is_guess) {
        let [with_map, without] = [files[mapped], files[1 - mapped]];
        let message = format!(
            "{with_map} has a `VAR_MAP:` but {without} has none, so {} may not be the same in both",
            quoted(name)
        );
        let error = Error::invalid(message).hint("give both files their `VAR_MAP:` line");
        naming.guessed = Some(error.refusal(Allow::FreePropositions));
    }
    naming
}

fn with_two_maps(
    alphabets: [&Alphabet; 2],
    maps: [&VariableMap; 2],
    files: [&str; 2],
) -> Result<Naming, Error> {
    let mut is_renamed = false;
    for (variable, left) in &maps[0].0 {
        let right = maps[1].0.get(variable).unwrap_or(left);
        if left.len() != right.len() {
            let [a, b] = files;
            let [in_a, in_b] = [left.len(), right.len()];
            let variable = quoted(variable);
            return Err(Error::invalid(format!(
                "the variable {variable} has {in_a} propositions in {a} but {in_b} in {b}"
            )));
        }
        is_renamed |= left != right;
    }
    let mut naming = Naming::unchanged(alphabets);
    let tracks = maps.map(VariableMap::tracks_by_proposition);
    is_renamed |=
        tracks[0].iter().any(|(name, left)| tracks[1].get(name).is_some_and(|right| left != right));
    for (side, other) in [(0, 1), (1, 0)] {
        let is_stray =
            |name: &str| !tracks[side].contains_key(name) && tracks[other].contains_key(name);
        if let Some(name) = alphabets[side].names.iter().find(|name| is_stray(&spelling(name))) {
            is_renamed = true;
            let message = format!(
                "{} belongs to a variable in {} but to none in {}, so the two are not matched",
                quoted(name),
                files[other],
                files[side]
            );
            naming.unmatched = Some(Error::invalid(message).refusal(Allow::FreePropositions));
        }
    }
    let mut shared = maps[0].clone();
    shared.0.extend(maps[1].0.clone());
    if is_renamed {
        // Both sides must be able to read a counterexample, so it uses the names of the tracks.
        shared = shared.by_track_names();
        let track_names: FxHashSet<String> = shared.tracks().map(|(track, _)| track).collect();
        for ((names, tracks), file) in naming.names.iter_mut().zip(&tracks).zip(files) {
            for name in names {
                *name =
                    track_name(name, tracks, &track_names).map_err(|e| e.in_file(Some(file)))?;
            }
        }
    }
    naming.legend = Legend::Variables(shared);
    Ok(naming)
}

/// The name of the proposition's track, or its own name if it is not a track.
fn track_name(
    name: &str,
    tracks: &FxHashMap<&str, Vec<String>>,
    track_names: &FxHashSet<String>,
) -> Result<String, Error> {
    let key = spelling(name);
    let obstacle = match tracks.get(&*key).map(Vec::as_slice) {
        Some([track]) => return Ok(track.clone()),
        Some(_) => "stands twice in `VAR_MAP:`",
        None if track_names.contains(&*key) => {
            "is named like a variable's track, but is not a track"
        }
        None => return Ok(name.to_owned()),
    };
    let name = quoted(name);
    Err(Error::invalid(format!(
        "the variables cannot be matched: the proposition {name} {obstacle}"
    )))
}
