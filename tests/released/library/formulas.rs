//! What came with formulas of real size, and with the warnings about their text.

use std::path::Path;

use inclusion::{Completion, Ltl, Reason, Warning, ltl};

#[test]
fn the_names_and_their_signatures() {
    let _: fn(&Ltl) -> &[Warning] = Ltl::warnings;
    let _: fn(&Completion) -> &[Warning] = Completion::warnings;
    assert!(ltl::is_formula_file(Path::new("a.ltl")) && !ltl::is_formula_file(Path::new("a.hoa")));
    assert!(Reason::Limit.to_string().starts_with("limit:"));
}
