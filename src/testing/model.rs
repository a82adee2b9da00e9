//! The tests' own type of automata. The product receives them only as HOA text.

use crate::automaton::label::{Atom, Evaluation};
use crate::base::store::Id;
use crate::{Automaton, Word};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum ModelCondition {
    Constant(bool),
    Term { fin: bool, absent: bool, set: u8 },
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
}

impl ModelCondition {
    pub(super) const BUCHI: Self = Self::inf(0);

    pub(super) const fn inf(set: u8) -> Self {
        Self::Term { fin: false, absent: false, set }
    }

    pub(super) const fn fin(set: u8) -> Self {
        Self::Term { fin: true, absent: false, set }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self::And(self.into(), other.into())
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self::Or(self.into(), other.into())
    }

    /// Whether a cycle whose edges have these sets of marks is accepting.
    pub(super) fn holds(&self, marks: &[u8]) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Term { fin, absent, set } => {
                marks.iter().any(|edge| (edge >> set & 1 == 0) == *absent) != *fin
            }
            Self::And(a, b) => a.holds(marks) && b.holds(marks),
            Self::Or(a, b) => a.holds(marks) || b.holds(marks),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Constant(value) => if *value { "t" } else { "f" }.to_owned(),
            Self::Term { fin, absent, set } => format!(
                "{}({}{set})",
                if *fin { "Fin" } else { "Inf" },
                if *absent { "!" } else { "" }
            ),
            Self::And(a, b) => format!("({} & {})", a.text(), b.text()),
            Self::Or(a, b) => format!("({} | {})", a.text(), b.text()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arc {
    pub(super) from: usize,
    pub(super) to: usize,
    /// A second target, by universal branching.
    pub(super) also: Option<usize>,
    pub(super) marks: u8,
    /// Bit `i` is the value of proposition `i`.
    pub(super) letter: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) propositions: usize,
    pub(super) states: usize,
    pub(super) initial: Vec<usize>,
    pub(super) arcs: Vec<Arc>,
    pub(super) sets: u8,
    pub(super) condition: ModelCondition,
}

impl Model {
    pub(super) fn buchi(propositions: usize, states: usize) -> Self {
        Self {
            propositions,
            states,
            initial: vec![0],
            arcs: Vec::new(),
            sets: 1,
            condition: ModelCondition::BUCHI,
        }
    }

    pub(super) fn letters(&self) -> usize {
        1 << self.propositions
    }

    pub(super) fn add(&mut self, from: usize, letter: usize, to: usize, marks: u8) {
        self.arcs.push(Arc { from, to, also: None, marks, letter });
    }

    pub(super) fn starting_at(&self, initial: Vec<usize>) -> Self {
        Self { initial, ..self.clone() }
    }

    /// The model with the propositions in the bit mask `hidden` made false on every arc.
    pub(super) fn projected(&self, hidden: usize) -> Self {
        let mut arcs = Vec::from_iter(
            self.arcs.iter().map(|&arc| Arc { letter: arc.letter & !hidden, ..arc }),
        );
        arcs.sort();
        arcs.dedup();
        Self { arcs, ..self.clone() }
    }

    /// HOA on one line.
    pub(super) fn text(&self) -> String {
        let mut arcs = self.arcs.clone();
        arcs.sort();
        arcs.dedup();
        let parallel = arcs.chunk_by(|a, b| Arc { letter: 0, ..*a } == Arc { letter: 0, ..*b });
        self.text_with_edges(parallel.collect())
    }

    /// The automaton with one edge for each arc, in order, so that changing one arc does not renumber the other edges.
    pub(super) fn unmerged(&self) -> Automaton {
        self.text_with_edges(self.arcs.chunks(1).collect()).parse().unwrap()
    }

    fn text_with_edges(&self, edges: Vec<&[Arc]>) -> String {
        let mut text = format!("HOA: v1 States: {} AP: {}", self.states, self.propositions);
        text.extend((0..self.propositions).map(|at| format!(" \"p{at}\"")));
        text.extend(self.initial.iter().map(|state| format!(" Start: {state}")));
        text += &format!(" Acceptance: {} {} --BODY--", self.sets, self.condition.text());
        let cube = |arc: &Arc| {
            let literals: Vec<_> = (0..self.propositions)
                .map(|at| format!("{}{at}", if arc.letter >> at & 1 == 0 { "!" } else { "" }))
                .collect();
            if literals.is_empty() { "t".to_owned() } else { literals.join("&") }
        };
        for state in 0..self.states {
            text += &format!(" State: {state}");
            for group in edges.iter().filter(|group| group[0].from == state) {
                let Arc { to, also, marks, .. } = group[0];
                let marks: Vec<_> = (0..self.sets)
                    .filter(|set| marks >> set & 1 != 0)
                    .map(|set| set.to_string())
                    .collect();
                let label = group.iter().map(cube).collect::<Vec<_>>().join(" | ");
                text += &format!(
                    " [{label}] {to}{} {{{}}}",
                    also.map_or(String::new(), |also| format!("&{also}")),
                    marks.join(" ")
                );
            }
        }
        text + " --END--"
    }

    pub(super) fn automaton(&self) -> Automaton {
        self.text().parse().unwrap()
    }

    /// The model of a Büchi automaton from the product. Its propositions must be numbered as in a model.
    pub(super) fn of(automaton: &Automaton) -> Self {
        let mut model = Self::buchi(automaton.alphabet.len(), automaton.state_count());
        model.initial = automaton.initial.iter().map(|start| start.single().index()).collect();
        for letter in 0..model.letters() {
            let mut truth =
                Evaluation::new(&automaton.formulas, |atom: Atom| letter >> atom.index() & 1 != 0);
            for (from, edge) in automaton
                .edges
                .entries()
                .filter(|(_, edge)| truth.holds(automaton.labels[edge.label]))
            {
                model.add(
                    from.index(),
                    letter,
                    edge.destination.single().index(),
                    automaton.mark_sets[edge.marks].len() as u8,
                );
            }
        }
        model
    }
}

/// A lasso word: its letters, and the position that follows the last letter.
#[derive(Clone, Debug)]
pub(super) struct Loop {
    pub(super) letters: Vec<usize>,
    pub(super) back: usize,
}

impl Loop {
    pub(super) fn of(word: &Word) -> Self {
        let number = |letter: crate::WordLetter| {
            (0..32).filter(|at| letter.holds(&format!("p{at}"))).map(|at| 1 << at).sum()
        };
        Self {
            letters: word.prefix_letters().chain(word.cycle_letters()).map(number).collect(),
            back: word.prefix_letters().len(),
        }
    }

    /// Every word with at most `length` letters in all.
    pub(super) fn all(letters: usize, length: u32) -> Vec<Self> {
        let spell = |length: u32, code: usize| {
            (0..length).map(|at| code / letters.pow(at) % letters).collect::<Vec<_>>()
        };
        let strings = (1..=length)
            .flat_map(|length| (0..letters.pow(length)).map(move |code| spell(length, code)));
        strings
            .flat_map(|letters| {
                (0..letters.len()).map(move |back| Self { letters: letters.clone(), back })
            })
            .collect()
    }

    pub(super) fn after(&self, position: usize) -> usize {
        if position + 1 == self.letters.len() { self.back } else { position + 1 }
    }

    /// The word over these names. Each name stands for one bit of a letter.
    pub(super) fn over(&self, names: &[String]) -> Word {
        let holding = |&letter: &usize| {
            let each = names.iter().enumerate().filter(|(at, _)| letter >> at & 1 != 0);
            Vec::from_iter(each.map(|(_, name)| name.as_str()))
        };
        let letters = Vec::from_iter(self.letters.iter().map(holding));
        let letters = Vec::from_iter(letters.iter().map(Vec::as_slice));
        Word::over_propositions(names.to_vec(), &letters[..self.back], &letters[self.back..])
            .unwrap()
    }

    pub(super) fn word(&self, automaton: &Automaton) -> Word {
        let letter = |letter: &usize| {
            (0..3)
                .map(|at| format!("{}p{at}", if letter >> at & 1 == 0 { "!" } else { "" }))
                .collect::<Vec<_>>()
                .join("&")
        };
        let prefix: String = self.letters[..self.back].iter().map(|at| letter(at) + ";").collect();
        let cycle: Vec<String> = self.letters[self.back..].iter().map(letter).collect();
        Word::parse(&format!("{prefix}cycle{{{}}}", cycle.join(";")), automaton).unwrap()
    }
}
