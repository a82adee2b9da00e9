//! What a search stores: the numbers of its nodes, and the states that are proved empty.

pub(super) mod antichain;
pub(super) mod numbering;
pub(super) mod signature_tree;
