//! Whether an `acc-name:` is true, which by the specification means that `Acceptance:` is its
//! canonical formula, term for term.

use crate::automaton::label::{Formula, Formulas};
use crate::automaton::{Acceptance, EdgeSet, Term};

/// What the specification says of a name.
pub(super) enum Canonical {
    Condition(Acceptance),
    /// The parameters are wrong for the name, or for the number of sets.
    Misfit,
    /// Some tool's own name.
    Unspecified,
}

/// Builds a formula in which the sets appear in the order of their numbers.
struct Terms {
    formulas: Formulas,
    next_set: usize,
}

impl Terms {
    fn next(&mut self, term: fn(EdgeSet) -> Term) -> Formula {
        self.next_set += 1;
        term(EdgeSet::marked(self.next_set - 1)).formula()
    }

    fn several(&mut self, term: fn(EdgeSet) -> Term, count: usize) -> Vec<Formula> {
        (0..count).map(|_| self.next(term)).collect()
    }

    /// One `Fin`, and then `count` times `Inf`.
    fn pair(&mut self, count: usize) -> Vec<Formula> {
        [self.several(Term::Fin, 1), self.several(Term::Inf, count)].concat()
    }

    fn rabin(&mut self, counts: &[usize]) -> Formula {
        let conjunction = |&count| {
            let pair = self.pair(count);
            self.formulas.and(&pair)
        };
        let pairs: Vec<Formula> = counts.iter().map(conjunction).collect();
        self.formulas.or(&pairs)
    }

    fn streett(&mut self, count: usize) -> Formula {
        let disjunction = |_| {
            let pair = self.pair(1);
            self.formulas.or(&pair)
        };
        let pairs: Vec<Formula> = (0..count).map(disjunction).collect();
        self.formulas.and(&pairs)
    }

    /// `good` is the remainder, modulo 2, of the sets that accept.
    fn parity(&mut self, is_max: bool, good: usize, sets: usize) -> Formula {
        // A run that meets no set has the maximum -1, and the minimum `sets`.
        let if_none = Formula::constant(good == if is_max { 1 } else { sets % 2 });
        (0..sets).map(|at| if is_max { at } else { sets - 1 - at }).fold(if_none, |inner, set| {
            match set % 2 == good {
                true => self.formulas.or(&[Term::Inf(EdgeSet::marked(set)).formula(), inner]),
                false => self.formulas.and(&[Term::Fin(EdgeSet::marked(set)).formula(), inner]),
            }
        })
    }
}

/// The condition over `sets` sets that `name` and its parameters stand for.
pub(super) fn canonical(name: &str, sets: usize) -> Canonical {
    let words: Vec<&str> = name.split_whitespace().collect();
    let (name, numbers) =
        words.split_at(words.iter().take_while(|word| word.parse::<usize>().is_err()).count());
    let Ok(numbers) = numbers.iter().map(|word| word.parse()).collect::<Result<Vec<usize>, _>>()
    else {
        return misfit_if_specified(&words);
    };
    let mut terms = Terms { formulas: Formulas::default(), next_set: 0 };
    let root = match (name, &numbers[..]) {
        (["all"], []) if sets == 0 => Formula::TRUE,
        (["none"], []) if sets == 0 => Formula::FALSE,
        (["Buchi"], []) if sets == 1 => terms.next(Term::Inf),
        (["co-Buchi"], []) if sets == 1 => terms.next(Term::Fin),
        (["generalized-Buchi"], &[count]) if count == sets => {
            return Canonical::Condition(Acceptance::generalized_buchi(sets));
        }
        (["generalized-co-Buchi"], &[count]) if count == sets => {
            let all = terms.several(Term::Fin, count);
            terms.formulas.or(&all)
        }
        (["Rabin"], &[pairs]) if 2 * pairs == sets => terms.rabin(&vec![1; pairs]),
        (["Streett"], &[pairs]) if 2 * pairs == sets => terms.streett(pairs),
        (["generalized-Rabin"], [pairs, counts @ ..])
            if *pairs == counts.len() && numbers.iter().sum::<usize>() == sets =>
        {
            terms.rabin(counts)
        }
        (&["parity", order @ ("min" | "max"), good @ ("even" | "odd")], &[count])
            if count == sets =>
        {
            terms.parity(order == "max", usize::from(good == "odd"), sets)
        }
        _ => return misfit_if_specified(&words),
    };
    Canonical::Condition(Acceptance { sets, formulas: terms.formulas, root })
}

fn misfit_if_specified(words: &[&str]) -> Canonical {
    match words.first().copied() {
        None
        | Some(
            "all"
            | "none"
            | "Buchi"
            | "co-Buchi"
            | "generalized-Buchi"
            | "generalized-co-Buchi"
            | "Rabin"
            | "Streett"
            | "generalized-Rabin"
            | "parity"
            | "t"
            | "f",
        ) => Canonical::Misfit,
        Some(_) => Canonical::Unspecified,
    }
}
