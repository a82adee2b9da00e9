//! Reduces a property of HyperLTL to one inclusion. There is no search here.
//!
//! | File | Job |
//! |---|---|
//! | `binding` | finds each term of the property in its model, and gives every trace propositions of its own |
//! | `copies` | makes a transition system for each trace, and chooses the order of their variables |
//! | `reduction` | builds the two sides from products of those systems |
//! | `confirmation` | splits a counterexample into traces, and checks each on its model as it was read |

mod binding;
mod confirmation;
mod copies;
mod reduction;

pub(crate) use binding::Binding;
pub(crate) use reduction::Reduction;
