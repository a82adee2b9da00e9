//! Intersection, union and projection.

use super::difference::{aligned_operands, translate};
use crate::automaton::label::{Bdd, Diagram, Legend};
use crate::automaton::{Automaton, Nba, Trimmed};
use crate::base::budget::{Meter, Metered};
use crate::base::error::Error;
use crate::decide::difference::smallest_reduced;
use crate::decide::options::Options;
use crate::language::{AlignedAutomaton, Language, Pair};
use crate::transform::{BuchiSets, export, guarded, product, sum};

/// A Büchi automaton for the words that both `a` and `b` have.
///
/// ```
/// use inclusion::{Ltl, Options, equivalent, intersection, projection};
///
/// let options = Options::new();
/// let both = intersection(&"G(a -> b)".parse::<Ltl>()?, &"G(b -> c)".parse::<Ltl>()?, &options)?;
/// let ends = projection(&both, ["b"], &options)?;
/// assert!(equivalent(&ends, &"G(a -> c)".parse::<Ltl>()?, &options)?.is_included());
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn intersection<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Automaton, Error> {
    combined(a.into(), b.into(), product, options)
}

/// A Büchi automaton for the words that `a` or `b` has.
pub fn union<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    options: &Options,
) -> Result<Automaton, Error> {
    combined(a.into(), b.into(), |a, b, _, _| Ok(sum(a, b)), options)
}

/// An automaton for the words that `a` has for some values of the propositions with these `names`, in which `*` stands
/// for any text. The result lacks those propositions.
pub fn projection<'a>(
    a: impl Into<Language<'a>>,
    names: impl IntoIterator<Item = impl AsRef<str>>,
    options: &Options,
) -> Result<Automaton, Error> {
    translate(a, &options.clone().hide(names))
}

type Combination = fn(&Trimmed<Bdd>, &Trimmed<Bdd>, &mut Diagram, &mut Meter) -> Metered<Nba<Bdd>>;

fn combined(
    a: Language,
    b: Language,
    combine: Combination,
    options: &Options,
) -> Result<Automaton, Error> {
    let options = &options.started();
    let meter = &mut options.meter();
    // Either side may well bring propositions of its own.
    let alignment = aligned_operands([a, b], &[], options)?;
    let Pair { alphabet, left, right } = alignment.pair();
    let mut result_alphabet = alphabet.clone();
    // A side without named letters may have words with unused codes, which the result must keep.
    if alphabet.codes().is_some()
        && [&left, &right].iter().any(|side| side.language.alphabet().codes().is_none())
    {
        result_alphabet.legend = Legend::Plain;
    }
    let (a, atoms) = left.to_automaton(alphabet, meter)?;
    let left = AlignedAutomaton { automaton: &a, atoms };
    let (b, atoms) = right.to_automaton(alphabet, meter)?;
    let pair = Pair { alphabet, left, right: AlignedAutomaton { automaton: &b, atoms } };
    let guards = &mut pair.guards(meter)?;
    let mut buchi = |side: &AlignedAutomaton| {
        guarded(side.automaton, &side.atoms, BuchiSets::One, guards, meter)?.trimmed(meter)
    };
    let [left, right] = [buchi(&pair.left)?, buchi(&pair.right)?];
    let _memory = meter.hold(left.bytes() + right.bytes())?;
    let nba = combine(&left, &right, &mut guards.diagram, meter)?.trimmed(meter)?;
    let result = export(&nba, result_alphabet, guards, meter)?;
    Ok(smallest_reduced(vec![result], meter)?.without(alignment.hidden()))
}
