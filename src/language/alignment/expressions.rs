//! Matches a never claim's propositions by their Promela tokens.

use super::naming::Naming;
use crate::automaton::label::Legend;
use crate::automaton::{NameMatch, Synonyms};
use crate::base::error::Error;
use crate::language::Language;

/// The claim takes the other side's spellings: it reads a word under any spelling, which a file in
/// another format does not.
pub(super) fn naming(sides: [Language; 2], files: [&str; 2]) -> Result<Naming, Error> {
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
    let mut naming = Naming::unchanged(sides.map(Language::alphabet));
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
