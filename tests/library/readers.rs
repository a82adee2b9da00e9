//! The readers of `.ba`, ltl2dstar's format and GOAL's, and gzip.

mod ba;
mod dstar;
mod gff;

use inclusion::{Automaton, Error, ErrorKind, Reader};

use crate::streams::gzip;
use crate::{assert_equivalent, path, read};

fn named(name: &str, text: &str) -> Result<Automaton, Error> {
    Reader::new(text.as_bytes()).name(name).one()
}

fn example(name: &str) -> String {
    std::fs::read_to_string(path("examples").join(name)).unwrap()
}

#[track_caller]
fn assert_refused(text: &str, line: usize, cause: &str) -> ErrorKind {
    let error = named("in", text).expect_err(text);
    assert!(
        error.line() == Some(line) && format!("{error:#}").contains(cause),
        "{text}\n{error:#}"
    );
    error.kind()
}

#[test]
fn the_examples_agree() {
    for name in ["examples/response.dra", "examples/response.gff"] {
        assert_equivalent(&read(name), &read("examples/response.hoa"));
    }
}

#[test]
fn gzip_may_have_several_members_and_nothing_else() {
    let text = example("response.hoa");
    let (front, back) = text.split_at(50);
    let members = [gzip(front), gzip(""), gzip(back)].concat();
    let followed_by = |tail: &[u8]| Reader::new(&[&members, tail].concat()[..]).one();
    assert_equivalent(&followed_by(&[]).unwrap(), &read("examples/response.hoa"));
    for tail in
        [&[0; 512][..], b"\0\0x", b"trailing junk", b"\x1f", &[&[0][..], &gzip("")].concat()]
    {
        assert!(format!("{:#}", followed_by(tail).unwrap_err()).contains("gzip"));
    }
}

#[test]
fn damaged_gzip_is_refused() {
    let packed = gzip(&example("closes.ba"));
    assert!((0..packed.len()).all(|length| Reader::new(&packed[..length]).one().is_err()));
    let mut wrong_sum = packed.clone();
    wrong_sum[packed.len() - 8] ^= 1;
    assert_eq!(Reader::new(&wrong_sum[..]).one().unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn ultimate_and_mata_are_refused_by_name() {
    let script = "// Testfile\n\nprint(isEmpty(nwa));\nNestedWordAutomaton nwa = (\n\
                  \tinternalAlphabet = {\"f(x,p->next)\" },\n);";
    for (text, line, tool) in [
        (script, 4, "Ultimate"),
        ("FiniteAutomaton a=(alphabet = {x}, states = {q});", 1, "Ultimate"),
        ("# made by hand\n@NFA-explicit\n%Alphabet-auto\n%Initial q0\nq0 a q0", 2, "Mata"),
        ("@AFA-bits\n%Initial q0\nq0 \"a,b->c\" q0", 1, "Mata"),
    ] {
        assert_eq!(assert_refused(text, line, tool), ErrorKind::Unsupported);
    }
    assert_eq!(named("in", "@INIT\na,@INIT->@INIT").unwrap().edge_count(), 1);
}
