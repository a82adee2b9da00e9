//! The tests' own type of formulas, evaluated by the textbook definitions.

use fastrand::Rng;

use super::generate::pick;
use super::model::Loop;

#[derive(Clone)]
pub(super) enum Tree {
    Constant(bool),
    Proposition(usize),
    Not(Box<Self>),
    /// `X`, `F` or `G`, and the steps ahead that it looks at.
    Ahead(char, usize, Option<usize>, Box<Self>),
    Infix(&'static str, Box<[Self; 2]>),
}

impl Tree {
    pub(super) fn random(rng: &mut Rng, propositions: usize, depth: usize) -> Self {
        let operand = |rng: &mut Rng| Self::random(rng, propositions, depth - 1);
        match if depth == 0 { 0 } else { rng.u8(..20) } {
            0 | 1 if rng.u8(..12) == 0 => Self::Constant(rng.bool()),
            0 | 1 => Self::Proposition(rng.usize(..propositions)),
            2 | 3 => Self::Not(operand(rng).into()),
            4 => Self::ahead('X', pick(rng, &[0, 1, 1, 1, 2]), operand(rng)),
            5 => {
                let first = rng.usize(..3);
                let last = (rng.u8(..4) > 0).then(|| first + rng.usize(..3));
                Self::Ahead(pick(rng, &['F', 'G']), first, last, operand(rng).into())
            }
            6..9 => Self::ahead(pick(rng, &['F', 'G']), 0, operand(rng)),
            9 | 10 => Self::recurring(rng, &operand),
            _ => {
                let sign = pick(rng, &["&", "&", "|", "|", "->", "<->", "xor", "U", "R", "W", "M"]);
                Self::Infix(sign, [operand(rng), operand(rng)].into())
            }
        }
    }

    fn ahead(letter: char, first: usize, operand: Self) -> Self {
        Self::Ahead(letter, first, (letter == 'X').then_some(first), operand.into())
    }

    fn recurring(rng: &mut Rng, operand: &dyn Fn(&mut Rng) -> Self) -> Self {
        let [outer, inner] = pick(rng, &[['G', 'F'], ['F', 'G']]);
        Self::ahead(outer, 0, Self::ahead(inner, 0, operand(rng)))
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
            1..3 => Self::ahead('G', 0, Self::random(rng, propositions, 2)),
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
            Self::Not(operand) | Self::Ahead(.., operand) if goes_deeper => {
                operand.change_one_place(rng, propositions)
            }
            Self::Infix(_, both) if goes_deeper => {
                both[rng.usize(..2)].change_one_place(rng, propositions)
            }
            Self::Constant(value) => *value = !*value,
            Self::Proposition(number) if goes_deeper => *number = rng.usize(..propositions),
            Self::Proposition(_) => *self = Self::Not(self.clone().into()),
            Self::Not(operand) => *self = (**operand).clone(),
            Self::Ahead(.., operand) => {
                let letter = pick(rng, &['X', 'F', 'G']);
                *self = Self::ahead(letter, usize::from(letter == 'X'), (**operand).clone());
            }
            Self::Infix(sign, _) => *sign = pick(rng, &["&", "|", "->", "<->", "U", "R", "W", "M"]),
        }
    }

    /// Swaps the operands of `&` and `|`, and moves operators over them, whether or not that is sound.
    fn regroup(&mut self, rng: &mut Rng) {
        match self {
            Self::Constant(_) | Self::Proposition(_) => {}
            Self::Ahead(letter, first, last, operand) => match (**operand).clone() {
                Self::Infix(sign @ ("&" | "|"), both) if rng.bool() => {
                    let each = both.map(|part| Self::Ahead(*letter, *first, *last, part.into()));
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
            Self::Not(operand) | Self::Ahead(.., operand) => std::slice::from_ref(operand),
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
            Self::Ahead(letter, first, last, operand) => {
                Self::Ahead(*letter, *first, *last, inner(operand).into())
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
            Self::Ahead('X', steps, _, operand) => format!("X[{steps}] {}", operand.text()),
            Self::Ahead(letter, 0, None, operand) => format!("{letter} {}", operand.text()),
            Self::Ahead(letter, first, last, operand) => {
                format!(
                    "{letter}[{first}:{}] {}",
                    last.map_or("$".into(), |last| last.to_string()),
                    operand.text()
                )
            }
            Self::Infix(sign, both) => format!("({} {sign} {})", both[0].text(), both[1].text()),
        }
    }

    pub(super) fn holds(&self, word: &Loop, at: usize) -> bool {
        let future = || std::iter::successors(Some(at), |&at| Some(word.after(at)));
        match self {
            Self::Constant(value) => *value,
            Self::Proposition(number) => word.letters[at] >> number & 1 != 0,
            Self::Not(operand) => !operand.holds(word, at),
            Self::Ahead(letter, first, last, operand) => {
                let count = last.map_or(word.letters.len(), |last| last + 1 - first);
                let mut values =
                    future().skip(*first).take(count).map(|later| operand.holds(word, later));
                if *letter == 'G' { values.all(|value| value) } else { values.any(|value| value) }
            }
            Self::Infix(sign, both) => {
                let values = |at| both.each_ref().map(|operand| operand.holds(word, at));
                let mut pairs = future().take(word.letters.len()).map(values);
                match (*sign, values(at)) {
                    ("&", [a, b]) => a && b,
                    ("|", [a, b]) => a || b,
                    ("->", [a, b]) => !a || b,
                    ("<->", [a, b]) => a == b,
                    ("xor", [a, b]) => a != b,
                    // The first step that settles the operator gives its value. If no step does, only a weak operator holds.
                    ("U" | "W", _) => {
                        pairs.find(|&[a, b]| b || !a).map_or(*sign == "W", |[_, b]| b)
                    }
                    _ => pairs.find(|&[a, b]| a || !b).map_or(*sign == "R", |[_, b]| b),
                }
            }
        }
    }
}
