//! A certificate as text.

use std::fmt::{self, Formatter};

use super::content::{Certificate, Lemma, TeamEntry, Tracker, TrackerShape};
use crate::base::store::{Id, ids};

pub(super) const SIGNATURE: &str = "inclusion-certificate";
pub(super) const VERSION: u32 = 1;

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{SIGNATURE} {VERSION}\nclaim {}", self.claim.name())?;
        self.lemmas.iter().try_for_each(|lemma| write_lemma(lemma, f))?;
        writeln!(f, "end")
    }
}

fn write_lemma(lemma: &Lemma, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "lemma")?;
    for team in lemma.members.ids() {
        write!(f, "\nteam {}", team.index())?;
        lemma.members[team].iter().try_for_each(|state| write!(f, " {}", state.index()))?;
        for Tracker { name, shape } in &lemma.trackers[team] {
            match shape {
                TrackerShape::Thread(position) => write!(f, " thread {} {position}", name.index())?,
                TrackerShape::Group { start, split, end } => {
                    write!(f, " group {} {start} {split} {end}", name.index())?
                }
            }
        }
    }
    for (step, [from, to]) in lemma.entries.ids().zip(&lemma.steps) {
        write!(f, "\nstep {} {} {}", step.index(), from.index(), to.index())?;
        for &TeamEntry { parent, edge, is_starred } in &lemma.entries[step] {
            write!(f, " {parent}:{edge}{}", if is_starred { "*" } else { "" })?;
        }
    }
    for (node, (state, team)) in ids(lemma.nodes.len()).zip(lemma.nodes.keys()) {
        write!(f, "\nnode {} {}", state.index(), team.index())?;
        for answer in &lemma.answers[node] {
            match answer {
                Some(step) => write!(f, " {}", step.index())?,
                None => f.write_str(" ;")?,
            }
        }
    }
    writeln!(f)
}
