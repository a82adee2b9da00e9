//! Writes a certificate.

use std::fmt::{self, Formatter};

use super::content::{
    CaseTableau, Cases, Certificate, Direction, Fact, Lemma, Literal, TeamEntry, Test, Tracker,
    TrackerShape,
};
use crate::base::store::{Id, ids};

pub(super) const SIGNATURE: &str = "inclusion-certificate";
/// The versions of the format. Two automata get version 1, which every checker reads.
pub(super) const FOR_AUTOMATA: u32 = 1;
pub(super) const FOR_FORMULAS: u32 = 2;

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let version = match self.directions[..] {
            [Direction::Cases(_), ..] => FOR_FORMULAS,
            _ => FOR_AUTOMATA,
        };
        writeln!(f, "{SIGNATURE} {version}\nclaim {}", self.claim.name())?;
        for direction in &self.directions {
            match direction {
                Direction::Lemma(lemma) => write_lemma(lemma, f)?,
                Direction::Cases(cases) => write_cases(cases, f)?,
            }
        }
        writeln!(f, "end")
    }
}

fn write_cases(Cases { tests, cases }: &Cases, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, "cases")?;
    for (number, Test { proposition, branches }) in (Cases::FIRST_TEST..).zip(tests) {
        let [low, high] = branches.map(Id::index);
        writeln!(f, "test {number} {} {low} {high}", proposition.index())?;
    }
    for (tableau, lemma) in cases {
        write_tableau(tableau, f)?;
        write_lemma(lemma, f)?;
    }
    Ok(())
}

fn write_literals(literals: &[Literal], f: &mut Formatter<'_>) -> fmt::Result {
    for Literal { number, value } in literals {
        write!(f, " {}{}", if *value { "" } else { "!" }, number.index())?;
    }
    Ok(())
}

fn write_tableau(tableau: &CaseTableau, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "case")?;
    write_literals(&tableau.premises.literals, f)?;
    for clause in &tableau.premises.clauses {
        write!(f, "\nfair")?;
        write_literals(clause, f)?;
    }
    for state in tableau.literals.ids() {
        write!(f, "\nstate {} {}", state.index(), tableau.states[state].index())?;
        write_literals(&tableau.literals[state], f)?;
        for list in &tableau.edges[state] {
            for edge in list {
                write!(f, " [{}] {}", edge.test.index(), edge.target.index())?;
                for &fact in &edge.facts {
                    match fact {
                        Fact::Promise(number) => write!(f, " ?{}", number.index())?,
                        Fact::Goal(number, true) => write!(f, " +{}", number.index())?,
                        Fact::Goal(number, false) => write!(f, " -{}", number.index())?,
                    }
                }
            }
            f.write_str(" ;")?;
        }
    }
    writeln!(f)
}

fn write_lemma(lemma: &Lemma, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "lemma")?;
    for team in lemma.members.ids() {
        write!(f, "\nteam {}", team.index())?;
        for state in &lemma.members[team] {
            write!(f, " {}", state.index())?;
        }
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
