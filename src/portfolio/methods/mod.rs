//! The methods of `auto`. Each file has a `LISTING`, which says when it runs, and a `begin`.

use super::question::Entry;

/// Declares each method's module, and lists it.
macro_rules! lineup {
    ($($method:ident,)*) => {
        $(pub(super) mod $method;)*

        /// Of the methods that are due at once, the earlier goes first.
        pub(crate) const LINEUP: &[Entry] = &[$(($method::LISTING, $method::begin)),*];
    };
}

lineup! {
    stored_mix,
    copy,
    embedding,
    dual,
    native_mix,
    mix,
    guided,
    simulation,
    short_words,
    reduction,
    universal_states,
    reduced_simulation,
    dominance,
    reduced_safra,
    reduced_mix,
    probe,
    lookahead,
}
