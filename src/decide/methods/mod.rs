//! The methods of `auto`. Each file has a `LISTING`, which says when it runs, and a `begin`.
//!
//! Of the methods that are due at once, the one that is listed earlier goes first.

use super::question::{Begin, Entry};

/// Declares each method's module, and lists it.
macro_rules! lineup {
    ($list:ident of $operands:ident: $($method:ident,)*) => {
        $(pub(super) mod $method;)*

        pub(crate) const $list: &[Entry] =
            &[$(($method::LISTING, Begin::$operands($method::begin))),*];
    };
}

// These run where a side is a formula or a circuit.
lineup! {
    FOR_FORMULAS of Languages:
    implication,
    tableau,
    unfolding,
    translation,
    complement_tableau,
    symbolic_system,
    bmc,
    cone_rlive,
    rlive,
}

// These run on two automata, which may be translations.
lineup! {
    FOR_AUTOMATA of Automata:
    stored_mix,
    copy,
    embedding,
    dual,
    native_mix,
    mix,
    guided,
    label_simulation,
    encoding,
    simulation,
    universal_states,
    short_words,
    reduction,
    reduced_simulation,
    simulation_pruning,
    reduced_safra,
    reduced_mix,
    probe,
    lookahead,
}
