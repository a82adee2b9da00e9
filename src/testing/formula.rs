//! The tests' own type of formulas, evaluated by the textbook definitions.

use fastrand::Rng;

use super::generate::pick;
use super::model::Loop;

#[derive(Clone)]
pub(super) enum Tree {
    Constant(bool),
    Proposition(usize),
    Not(Box<Self>),
    /// `X`, `F` or `G`, and the steps ahead that it looks at; or `Y`, `Z`, `O` or `H`, and the steps back.
    Unary(char, usize, Option<usize>, Box<Self>),
    Infix(&'static str, Box<[Self; 2]>),
}

impl Tree {
    /// One formula in three has past operators too.
    pub(super) fn random(rng: &mut Rng, propositions: usize, depth: usize) -> Self {
        let tree = Self::future(rng, propositions, depth);
        if rng.u8(..3) == 0 { tree.with_past(rng) } else { tree }
    }

    /// Turns about half of the future operators into past operators.
    pub(super) fn with_past(mut self, rng: &mut Rng) -> Self {
        self.for_each_node(&mut |node| match node {
            _ if rng.bool() => {}
            Self::Unary(letter @ 'X', ..) => *letter = pick(rng, &['Y', 'Z']),
            Self::Unary(letter @ 'F', ..) => *letter = 'O',
            Self::Unary(letter @ 'G', ..) => *letter = 'H',
            Self::Infix(sign @ ("U" | "M"), _) => *sign = "S",
            Self::Infix(sign @ ("R" | "W"), _) => *sign = "T",
            _ => {}
        });
        self
    }

    /// Turns all past operators into future operators.
    pub(super) fn without_past(mut self) -> Self {
        self.for_each_node(&mut |node| match node {
            Self::Unary(letter @ ('Y' | 'Z'), ..) => *letter = 'X',
            Self::Unary(letter @ 'O', ..) => *letter = 'F',
            Self::Unary(letter @ 'H', ..) => *letter = 'G',
            Self::Infix(sign @ "S", _) => *sign = "U",
            Self::Infix(sign @ "T", _) => *sign = "R",
            _ => {}
        });
        self
    }

    fn for_each_node(&mut self, change: &mut dyn FnMut(&mut Self)) {
        change(self);
        match self {
            Self::Constant(_) | Self::Proposition(_) => {}
            Self::Not(operand) | Self::Unary(.., operand) => operand.for_each_node(change),
            Self::Infix(_, both) => {
                both.iter_mut().for_each(|operand| operand.for_each_node(change))
            }
        }
    }

    fn future(rng: &mut Rng, propositions: usize, depth: usize) -> Self {
        let operand = |rng: &mut Rng| Self::future(rng, propositions, depth - 1);
        match if depth == 0 { 0 } else { rng.u8(..20) } {
            0 | 1 if rng.u8(..12) == 0 => Self::Constant(rng.bool()),
            0 | 1 => Self::Proposition(rng.usize(..propositions)),
            2 | 3 => Self::Not(operand(rng).into()),
            4 => Self::unary('X', pick(rng, &[0, 1, 1, 1, 2]), operand(rng)),
            5 => {
                let first = rng.usize(..3);
                let last = (rng.u8(..4) > 0).then(|| first + rng.usize(..3));
                Self::Unary(pick(rng, &['F', 'G']), first, last, operand(rng).into())
            }
            6..9 => Self::unary(pick(rng, &['F', 'G']), 0, operand(rng)),
            9 | 10 => Self::recurring(rng, &operand),
            _ => {
                let sign = pick(rng, &["&", "&", "|", "|", "->", "<->", "xor", "U", "R", "W", "M"]);
                Self::Infix(sign, [operand(rng), operand(rng)].into())
            }
        }
    }

    fn unary(letter: char, first: usize, operand: Self) -> Self {
        Self::Unary(letter, first, (letter == 'X').then_some(first), operand.into())
    }

    fn recurring(rng: &mut Rng, operand: &dyn Fn(&mut Rng) -> Self) -> Self {
        let [outer, inner] = pick(rng, &[['G', 'F'], ['F', 'G']]);
        Self::unary(outer, 0, Self::unary(inner, 0, operand(rng)))
    }

    /// A Boolean combination of `GF` and `FG` over Boolean formulas that overlap.
    pub(super) fn fairness(rng: &mut Rng, propositions: usize, depth: usize) -> Self {
        let literal = |rng: &mut Rng| {
            let plain = Self::Proposition(rng.usize(..propositions));
            if rng.bool() { plain } else { Self::Not(plain.into()) }
        };
        if depth == 0 {
            return Self::recurring(rng, &|rng| {
                Self::Infix(pick(rng, &["&", "|"]), [literal(rng), literal(rng)].into())
            });
        }
        let sign = pick(rng, &["&", "&", "|", "->"]);
        Self::Infix(sign, [(); 2].map(|()| Self::fairness(rng, propositions, depth - 1)).into())
    }

    /// Some assumptions that imply some guarantees, or guarantees alone.
    pub(super) fn requirements(rng: &mut Rng, propositions: usize) -> Self {
        let one = |rng: &mut Rng| match rng.u8(..6) {
            0 => Self::fairness(rng, propositions, 0),
            1..3 => Self::unary('G', 0, Self::random(rng, propositions, 2)),
            _ => Self::random(rng, propositions, 2),
        };
        let several = |rng: &mut Rng, most: usize| {
            (0..rng.usize(..most)).fold(one(rng), |all, _| Self::Infix("&", [all, one(rng)].into()))
        };
        match rng.u8(..3) {
            0 => Self::Infix("->", [several(rng, 2), several(rng, 3)].into()),
            _ => several(rng, 3),
        }
    }

    /// Two formulas, where the second is usually the first with an operator or a literal changed.
    pub(super) fn pair(rng: &mut Rng, propositions: usize) -> [Self; 2] {
        let any = |rng: &mut Rng| match rng.u8(..8) {
            0 => Self::fairness(rng, propositions, 2),
            1..4 => Self::random(rng, propositions, 4),
            _ => Self::requirements(rng, propositions),
        };
        let first = any(rng);
        let mut second = if rng.u8(..8) == 0 { any(rng) } else { first.clone() };
        second.change_one_place(rng, propositions);
        if rng.bool() {
            second.regroup(rng);
        }
        if rng.bool() { [first, second] } else { [second, first] }
    }

    pub(super) fn change_one_place(&mut self, rng: &mut Rng, propositions: usize) {
        let goes_deeper = rng.u8(..4) > 0;
        match self {
            Self::Not(operand) | Self::Unary(.., operand) if goes_deeper => {
                operand.change_one_place(rng, propositions)
            }
            Self::Infix(_, both) if goes_deeper => {
                both[rng.usize(..2)].change_one_place(rng, propositions)
            }
            Self::Constant(value) => *value = !*value,
            Self::Proposition(number) if goes_deeper => *number = rng.usize(..propositions),
            Self::Proposition(_) => *self = Self::Not(self.clone().into()),
            Self::Not(operand) => *self = (**operand).clone(),
            Self::Unary(letter @ ('Y' | 'Z'), ..) => {
                *letter = if *letter == 'Y' { 'Z' } else { 'Y' }
            }
            Self::Unary(letter @ ('O' | 'H'), ..) => {
                *letter = if *letter == 'O' { 'H' } else { 'O' }
            }
            Self::Infix(sign @ ("S" | "T"), _) => *sign = if *sign == "S" { "T" } else { "S" },
            Self::Unary(.., operand) => {
                let letter = pick(rng, &['X', 'F', 'G']);
                *self = Self::unary(letter, usize::from(letter == 'X'), (**operand).clone());
            }
            Self::Infix(sign, _) => *sign = pick(rng, &["&", "|", "->", "<->", "U", "R", "W", "M"]),
        }
    }

    /// Swaps the operands of `&` and `|`, and moves operators over them, whether or not that is sound.
    fn regroup(&mut self, rng: &mut Rng) {
        match self {
            Self::Constant(_) | Self::Proposition(_) => {}
            Self::Unary(letter, first, last, operand) => match (**operand).clone() {
                Self::Infix(sign @ ("&" | "|"), both) if rng.bool() => {
                    let each = both.map(|part| Self::Unary(*letter, *first, *last, part.into()));
                    *self = Self::Infix(sign, each.into());
                }
                _ => operand.regroup(rng),
            },
            Self::Not(operand) => operand.regroup(rng),
            Self::Infix(sign, both) => {
                both.iter_mut().for_each(|operand| operand.regroup(rng));
                if matches!(*sign, "&" | "|") && rng.bool() {
                    both.reverse();
                }
            }
        }
    }

    pub(super) fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Proposition(_) => &[],
            Self::Not(operand) | Self::Unary(.., operand) => std::slice::from_ref(operand),
            Self::Infix(_, both) => &both[..],
        }
    }

    /// A copy in which `replacement` stands for the node `part`, which is identified by its address.
    pub(super) fn replacing(&self, part: &Self, replacement: &Self) -> Self {
        let inner = |operand: &Self| operand.replacing(part, replacement);
        match self {
            _ if std::ptr::eq(self, part) => replacement.clone(),
            Self::Constant(_) | Self::Proposition(_) => self.clone(),
            Self::Not(operand) => Self::Not(inner(operand).into()),
            Self::Unary(letter, first, last, operand) => {
                Self::Unary(*letter, *first, *last, inner(operand).into())
            }
            Self::Infix(sign, both) => Self::Infix(sign, both.each_ref().map(inner).into()),
        }
    }

    /// The text that the product prints for this tree as a subformula.
    pub(super) fn bare_text(&self) -> String {
        let text = self.text();
        if matches!(self, Self::Infix(..)) { text[1..text.len() - 1].to_owned() } else { text }
    }

    pub(super) fn text(&self) -> String {
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Proposition(number) => format!("p{number}"),
            Self::Not(operand) => format!("!{}", operand.text()),
            Self::Unary(letter @ ('X' | 'Y' | 'Z'), steps, _, operand) => {
                format!("{letter}[{steps}] {}", operand.text())
            }
            Self::Unary(letter, 0, None, operand) => format!("{letter} {}", operand.text()),
            Self::Unary(letter, first, last, operand) => {
                format!(
                    "{letter}[{first}:{}] {}",
                    last.map_or("$".into(), |last| last.to_string()),
                    operand.text()
                )
            }
            Self::Infix(sign, both) => format!("({} {sign} {})", both[0].text(), both[1].text()),
        }
    }

    /// After this many rounds of a word's cycle, the values of the formula repeat.
    pub(super) fn settling_rounds(&self) -> usize {
        let own = match self {
            Self::Unary('Y' | 'Z' | 'O' | 'H', first, last, _) => 1 + last.unwrap_or(*first),
            Self::Infix("S" | "T", _) => 1,
            _ => 0,
        };
        own + self.operands().iter().map(Self::settling_rounds).max().unwrap_or(0)
    }

    /// The value at this step of the infinite word.
    pub(super) fn holds(&self, word: &Loop, step: usize) -> bool {
        let position = |word: &Loop| (0..step).fold(0, |at, _| word.after(at));
        let rounds = self.settling_rounds();
        if rounds == 0 {
            return self.holds_at(word, position(word));
        }
        // In the last round of the longer word, each position stands for all its later visits.
        let cycle = &word.letters[word.back..];
        let longer = Loop {
            letters: [&word.letters[..], &cycle.repeat(rounds)].concat(),
            back: word.back + rounds * cycle.len(),
        };
        self.values(&longer)[position(&longer)]
    }

    fn holds_at(&self, word: &Loop, at: usize) -> bool {
        self.definition(word, at, &|index, at| self.operands()[index].holds_at(word, at))
    }

    /// As [`Self::holds_at`] for each position, in polynomial time.
    fn values(&self, word: &Loop) -> Vec<bool> {
        let rows = Vec::from_iter(self.operands().iter().map(|operand| operand.values(word)));
        (0..word.letters.len())
            .map(|at| self.definition(word, at, &|index, at| rows[index][at]))
            .collect()
    }

    /// The value at a position, given the value of each operand at each position.
    fn definition(&self, word: &Loop, at: usize, operand: &dyn Fn(usize, usize) -> bool) -> bool {
        let future = || std::iter::successors(Some(at), |&at| Some(word.after(at)));
        let past = || (0..=at).rev();
        let both = |at| [operand(0, at), operand(1, at)];
        match self {
            Self::Constant(value) => *value,
            Self::Proposition(number) => word.letters[at] >> number & 1 != 0,
            Self::Not(_) => !operand(0, at),
            Self::Unary(letter, first, last, _) => {
                let count = last.map_or(word.letters.len(), |last| last + 1 - first);
                let mut later = future().skip(*first).take(count).map(|at| operand(0, at));
                let mut earlier = past().skip(*first).take(count).map(|at| operand(0, at));
                match letter {
                    'G' => later.all(|value| value),
                    'X' | 'F' => later.any(|value| value),
                    'Z' | 'H' => earlier.all(|value| value),
                    _ => earlier.any(|value| value),
                }
            }
            Self::Infix(sign, _) => {
                let mut later = future().take(word.letters.len()).map(both);
                match (*sign, both(at)) {
                    ("&", [a, b]) => a && b,
                    ("|", [a, b]) => a || b,
                    ("->", [a, b]) => !a || b,
                    ("<->", [a, b]) => a == b,
                    ("xor", [a, b]) => a != b,
                    // The first step that settles the operator gives its value. If no step does, only a weak operator holds.
                    ("U" | "W", _) => {
                        later.find(|&[a, b]| b || !a).map_or(*sign == "W", |[_, b]| b)
                    }
                    ("S", _) => past().map(both).find(|&[a, b]| b || !a).is_some_and(|[_, b]| b),
                    ("T", _) => past().map(both).find(|&[a, b]| a || !b).is_none_or(|[_, b]| b),
                    _ => later.find(|&[a, b]| a || !b).map_or(*sign == "R", |[_, b]| b),
                }
            }
        }
    }
}
