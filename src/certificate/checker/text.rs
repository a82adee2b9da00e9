//! Reads and writes certificates. Reading checks everything that does not depend on the automata or
//! formulas.

use std::fmt;
use std::fmt::Formatter;
use std::io::Read;
use std::ops::Range;

use super::content::{
    CaseTableau, Cases, Certificate, Direction, Fact, Lemma, Literal, StateNumber, TableauEdge,
    TeamEntry, TeamId, Test, Tracker, TrackerName, TrackerShape,
};
use crate::base::budget::Meter;
use crate::base::error::Error;
use crate::base::limit::Limit;
use crate::base::store::{Id, ids};
use crate::format::{Cursor, Reader, readable};
use crate::language::Relation;

impl<R: Read> Reader<R> {
    /// Reads the source as a certificate, gzipped or not.
    pub fn certificate(self) -> Result<Certificate, Error> {
        self.whole("a certificate", Limit::CertificateBytes, |text, meter| {
            Parser { cursor: Cursor::new(text), size: 0, meter }.certificate()
        })
    }
}

readable!(Certificate, certificate, "the certificate");

/// Has a method for each production of the grammar.
struct Parser<'a> {
    cursor: Cursor<'a>,
    /// How many numbers and semicolons have been read.
    size: usize,
    meter: &'a mut Meter,
}

impl<'a> Parser<'a> {
    fn certificate(&mut self) -> Result<Certificate, Error> {
        if !self.cursor.eat(SIGNATURE)? {
            let what = format!("a certificate, which begins with `{SIGNATURE}`");
            return Err(self.cursor.expected(&what));
        }
        let (version, location) = self.located_number("a version")?;
        if ![FOR_AUTOMATA, FOR_FORMULAS].contains(&version) {
            let message = format!(
                "this certificate has version {version}, and only {FOR_AUTOMATA} and {FOR_FORMULAS} are read"
            );
            return Err(location.unsupported(message));
        }
        self.keyword("claim")?;
        let mut claims = Relation::ALL.into_iter();
        let Some(claim) = claims.find(|claim| self.cursor.eat_name(claim.name()).unwrap_or(false))
        else {
            return Err(self.cursor.expected("`included`, `equivalent`, `universal` or `empty`"));
        };
        let direction = |_| match version {
            FOR_AUTOMATA => self.lemma().map(|lemma| Direction::Lemma(lemma.into())),
            _ => self.cases().map(Direction::Cases),
        };
        let directions = claim.directions().iter().map(direction).collect::<Result<_, _>>()?;
        self.keyword("end")?;
        match self.cursor.peek()? {
            None => Ok(Certificate { claim, directions }),
            Some(_) => Err(self.cursor.expected("nothing after `end`")),
        }
    }

    fn lemma(&mut self) -> Result<Lemma, Error> {
        self.keyword("lemma")?;
        let mut lemma = Lemma::default();
        let mut memory = self.meter.lease();
        type ReadItem<P> = fn(&mut P, &mut Lemma) -> Result<(), Error>;
        let sections: [(&str, ReadItem<Self>); 3] =
            [("team", Self::team), ("step", Self::step), ("node", Self::node)];
        for (keyword, read_item) in sections {
            while self.cursor.eat_name(keyword)? {
                read_item(self, &mut lemma)?;
                memory.resize(lemma.bytes())?;
            }
        }
        Ok(lemma)
    }

    fn team(&mut self, lemma: &mut Lemma) -> Result<(), Error> {
        self.exactly("the number of the next team", lemma.members.len())?;
        while self.cursor.at_number()? {
            lemma.members.push(self.id("a state")?);
        }
        let team = lemma.members.end_row();
        let size = lemma.members[team].len() as u32;
        let mut min_name = 0;
        loop {
            let is_thread = self.cursor.eat_name("thread")?;
            if !is_thread && !self.cursor.eat_name("group")? {
                lemma.trackers.end_row();
                return Ok(());
            }
            let name = self.within("a name above the last", min_name..u32::MAX)?;
            let start = self.within("a position in the team", 0..size)?;
            let shape = if is_thread {
                TrackerShape::Thread(start)
            } else {
                let split = self.within("the group's split", start..size + 1)?;
                let end = self.within("the group's end", split.max(start + 1)..size + 1)?;
                TrackerShape::Group { start, split, end }
            };
            lemma.trackers.push(Tracker { name: TrackerName::new(name as usize), shape });
            min_name = name + 1;
        }
    }

    fn step(&mut self, lemma: &mut Lemma) -> Result<(), Error> {
        self.exactly("the number of the next step", lemma.steps.len())?;
        let from: TeamId = self.id_below("a team", lemma.members.len())?;
        let to: TeamId = self.id_below("a team", lemma.members.len())?;
        let parents = lemma.members[from].len() as u32;
        for _ in &lemma.members[to] {
            let parent = self.within("a position in the first team", 0..parents)?;
            self.cursor.expect(":")?;
            let edge = self.number("an edge")?;
            lemma.entries.push(TeamEntry { parent, edge, is_starred: self.cursor.eat("*")? });
        }
        lemma.entries.end_row();
        lemma.steps.push([from, to]);
        Ok(())
    }

    fn node(&mut self, lemma: &mut Lemma) -> Result<(), Error> {
        let (state, location) = self.located_number("a state")?;
        let team = self.id_below("a team", lemma.members.len())?;
        let node = lemma.nodes.intern((StateNumber::new(state as usize), team));
        if node.index() < lemma.answers.len() {
            return Err(location.error("an earlier node has this state and team"));
        }
        while self.cursor.at_number()? || self.cursor.peek()? == Some(b';') {
            while self.cursor.at_number()? {
                lemma.answers.push(Some(self.id_below("a step", lemma.steps.len())?));
            }
            self.cursor.expect(";")?;
            self.count()?;
            lemma.answers.push(None);
        }
        lemma.answers.end_row();
        Ok(())
    }

    fn cases(&mut self) -> Result<Cases, Error> {
        self.keyword("cases")?;
        let mut proof = Cases::default();
        let mut memory = self.meter.lease();
        let mut test_count = Cases::FIRST_TEST;
        while self.cursor.eat_name("test")? {
            self.exactly("the number of the next test", test_count)?;
            let proposition = self.id("a subformula")?;
            let low = self.id_below("an earlier test", test_count)?;
            let high = self.id_below("an earlier test", test_count)?;
            proof.tests.push(Test { proposition, branches: [low, high] });
            test_count += 1;
        }
        while self.cursor.eat_name("case")? {
            let mut tableau = CaseTableau::default();
            tableau.premises.literals = self.literals()?;
            while self.cursor.eat_name("fair")? {
                self.count()?;
                tableau.premises.clauses.push(self.literals()?);
            }
            while self.cursor.eat_name("state")? {
                self.state(&mut tableau, test_count)?;
                memory.resize(24 * self.size)?;
            }
            self.count()?;
            proof.cases.push((tableau, self.lemma()?));
            memory.resize(24 * self.size + size_of_val(&proof.cases[..]))?;
        }
        Ok(proof)
    }

    fn state(&mut self, tableau: &mut CaseTableau, test_count: usize) -> Result<(), Error> {
        self.exactly("the number of the next state", tableau.states.len())?;
        tableau.states.push(self.id("a state")?);
        tableau.literals.push_row(self.literals()?);
        let mut lists = Vec::new();
        while matches!(self.cursor.peek()?, Some(b'[' | b';')) {
            let mut list = Vec::new();
            while self.cursor.eat("[")? {
                list.push(self.edge(test_count)?);
            }
            self.cursor.expect(";")?;
            self.count()?;
            lists.push(list);
        }
        tableau.edges.push(lists);
        Ok(())
    }

    fn edge(&mut self, test_count: usize) -> Result<TableauEdge, Error> {
        let test = self.id_below("an earlier test", test_count)?;
        self.cursor.expect("]")?;
        let target = self.id("a state of the tableau")?;
        let mut facts = Vec::new();
        while let Some(sign @ (b'?' | b'+' | b'-')) = self.cursor.peek()? {
            self.cursor.at += 1;
            let number = self.id("a subformula")?;
            facts.push(match sign {
                b'?' => Fact::Promise(number),
                _ => Fact::Goal(number, sign == b'+'),
            });
        }
        Ok(TableauEdge { test, target, facts })
    }

    fn literals(&mut self) -> Result<Vec<Literal>, Error> {
        let mut literals = Vec::new();
        while matches!(self.cursor.peek()?, Some(b'!' | b'0'..=b'9')) {
            let value = !self.cursor.eat("!")?;
            literals.push(Literal { number: self.id("a subformula")?, value });
        }
        Ok(literals)
    }

    fn keyword(&mut self, word: &str) -> Result<(), Error> {
        self.cursor.peek()?;
        if !self.cursor.eat_name(word)? {
            return Err(self.cursor.expected(&format!("`{word}`")));
        }
        Ok(())
    }

    fn id<I: Id>(&mut self, what: &str) -> Result<I, Error> {
        Ok(I::new(self.number(what)? as usize))
    }

    fn id_below<I: Id>(&mut self, what: &str, bound: usize) -> Result<I, Error> {
        Ok(I::new(self.within(what, 0..bound as u32)? as usize))
    }

    fn exactly(&mut self, what: &str, expected: usize) -> Result<u32, Error> {
        self.within(what, expected as u32..expected as u32 + 1)
    }

    fn within(&mut self, what: &str, range: Range<u32>) -> Result<u32, Error> {
        let (number, location) = self.located_number(what)?;
        if !range.contains(&number) {
            return Err(location.error(format!("{number} is out of range for {what}")));
        }
        Ok(number)
    }

    fn located_number(&mut self, what: &str) -> Result<(u32, Cursor<'a>), Error> {
        let location = self.cursor.token_start()?;
        Ok((self.number(what)?, location))
    }

    fn number(&mut self, what: &str) -> Result<u32, Error> {
        self.count()?;
        self.cursor.number(what, Limit::StateNumber).map(|number| number as u32)
    }

    /// Counts one token towards the limit on a certificate's size.
    fn count(&mut self) -> Result<(), Error> {
        self.size += 1;
        self.meter.tick(4)?;
        self.cursor.check_limit(Limit::CertificateSize, self.size)
    }
}

const SIGNATURE: &str = "inclusion-certificate";
/// The versions of the format. Two automata get version 1, which every checker reads.
const FOR_AUTOMATA: u32 = 1;
const FOR_FORMULAS: u32 = 2;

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
