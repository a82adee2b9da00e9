//! Matches propositions by the variables that Pecan's `VAR_MAP:` assigns them to.
//!
//! A variable has a list of propositions, its *tracks*. As in Pecan, tracks are matched in order,
//! and in a file without a map each proposition is a variable of its own. Propositions that are not
//! known to be the same stay apart, which can add counterexamples but hides none.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::Naming;
use crate::automaton::label::{Alphabet, Legend, VariableMap, spelling};
use crate::base::error::{Allow, Error, quoted};

/// The naming for two sides of which at least one has a map. A formula is written for the file that
/// it is checked against, so matching its names is not a guess.
pub(super) fn naming(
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
    for (synonym, name) in map.tracks().chain(map.narrow()) {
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
        None if track_names.contains(&*key) => "is named like a variable's track but is none",
        None => return Ok(name.to_owned()),
    };
    let name = quoted(name);
    Err(Error::invalid(format!(
        "the variables cannot be matched: the proposition {name} {obstacle}"
    )))
}
