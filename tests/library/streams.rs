//! Streams of automata, read as they arrive.

use std::cell::Cell;
use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use inclusion::{Automaton, Budget, Error, ErrorKind, Reader, Reason};

use crate::formats::latin_1;
use crate::{hoa, path};

/// Hands out `bytes` a few at a time, and fails the test if asked for more than have been `sent`:
/// a real pipe would block there.
struct Pipe<'a> {
    bytes: &'a [u8],
    taken: usize,
    piece: usize,
    sent: &'a Cell<usize>,
}

/// As a value of [`Pipe::sent`], the writer has closed the pipe.
const CLOSED: usize = usize::MAX;

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(self.taken < self.sent.get(), "blocked after {} bytes", self.taken);
        let end = self.sent.get().min(self.bytes.len()).min(self.taken + self.piece);
        let count = (&self.bytes[self.taken..end]).read(buffer)?;
        self.taken += count;
        Ok(count)
    }
}

fn pipe<'a>(bytes: &'a [u8], piece: usize, sent: &'a Cell<usize>) -> Reader<Pipe<'a>> {
    Reader::new(Pipe { bytes, taken: 0, piece, sent })
}

/// Automata of each format, with decoys where a careless search would find their end.
fn samples() -> Vec<String> {
    let example = |name: &str| std::fs::read_to_string(path("examples").join(name)).unwrap();
    let decoys = "State: 0 \"--END-- \\\" é😀 --ABORT--\" /* /* */ --END-- \" */ [0] 0";
    let mut samples = vec![
        example("response.hoa"),
        example("response.never"),
        example("response.lbtt"),
        hoa("0 t", decoys),
        "// --END--\nHOA: v1 x: a--END-- Alias: @1--END-- t Acceptance: 0 t --BODY----END--".into(),
        "HOA: v1 States: 1 Start: 0 Acceptance: 0 t --BODY-- State: 0 [t] 0--END--".into(),
        "never { /* } */ S: do :: atomic { a -> assert(!a) } :: \"}\" -> goto S od }".into(),
        "#define p \\\n  (c == '}') // }\n/* /* */ never { do :: p && d == '\"' od // }\n}".into(),
        "2 1t 0 1 1 0 -1 \"-1\" 0 -1 p1 -1 1 0 -1".into(),
        "2 1st 0 1 0 -1 1 -1 & p0 t -1 1 0 -1 -1".into(),
    ];
    samples.iter_mut().for_each(|text| *text = format!("\n{}", text.trim_end()));
    // Only the byte after a number shows that it has ended.
    samples
        .extend(["\n0 0\n".into(), example("response.dra").replace("Comment: ", "Comment: \" ")]);
    samples
}

/// All that can be seen of an automaton.
fn shown(automaton: &Automaton) -> String {
    automaton
        .warnings()
        .iter()
        .fold(automaton.to_string(), |text, warning| format!("{text}{warning}"))
}

/// The bytes of these texts in some form, and the number of them after which each is whole.
type Sent = (Vec<u8>, Vec<usize>);

fn encoded(texts: &[String], encode: impl Fn(&str) -> Vec<u8>) -> Sent {
    let mut bytes = Vec::new();
    let append = |text: &String| {
        bytes.extend(encode(text));
        bytes.len()
    };
    let ends = texts.iter().map(append).collect();
    (bytes, ends)
}

pub fn gzip(text: &str) -> Vec<u8> {
    let mut member = GzEncoder::new(Vec::new(), Compression::best());
    member.write_all(text.as_bytes()).unwrap();
    member.finish().unwrap()
}

fn flushed_gzip(texts: &[String]) -> Sent {
    let mut member = GzEncoder::new(Vec::new(), Compression::best());
    let append = |text: &String| {
        member.write_all(text.as_bytes()).and_then(|()| member.flush()).unwrap();
        member.get_ref().len()
    };
    let ends = texts.iter().map(append).collect();
    (member.finish().unwrap(), ends)
}

#[test]
fn each_automaton_is_returned_without_a_byte_after_it() {
    let mut texts = samples();
    texts.push(hoa("0 t", &format!("State: 0 {}", "[0] 0\n".repeat(20_000))).trim_end().into());
    let expected = Reader::new(texts.concat().as_bytes()).all().unwrap();
    assert_eq!(expected.len(), texts.len());
    let forms = [
        encoded(&texts, |text| text.into()),
        encoded(&texts, |text| text.replace('\n', "\r\n").into()),
        encoded(&texts, |text| text.replace('\n', "\r").into()),
        encoded(&texts, |text| {
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
        }),
        encoded(&texts, gzip),
        flushed_gzip(&texts),
    ];
    for (bytes, ends) in &forms {
        for piece in [1, 2, 7, 1 << 20] {
            let sent = Cell::new(0);
            let mut stream = pipe(bytes, piece, &sent).stream();
            for (&end, automaton) in ends.iter().zip(&expected) {
                sent.set(end);
                assert_eq!(shown(&stream.next().unwrap().unwrap()), shown(automaton));
            }
            sent.set(CLOSED);
            assert!(!stream.has_more() && stream.next().is_none());
        }
    }
}

#[test]
fn has_more_waits_only_until_it_knows() {
    let first = hoa("0 t", "");
    for (rest, is_closed, has_more, aborted) in [
        ("", true, false, 0),
        (" /* HOA: v1 */\n// never {}\n", true, false, 0),
        ("HOA: v1 States: --ABORT-- --ABORT--\n", true, true, 2),
        ("HOA: v1 --ABORT-- never", false, true, 1),
        ("3", false, true, 0),
        ("junk", false, true, 0),
        (&first, false, true, 0),
        ("HOA: v1", true, true, 0),
        ("/* open", true, true, 0),
    ] {
        let text = first.clone() + rest;
        let sent = Cell::new(if is_closed { CLOSED } else { text.len() });
        let mut stream = pipe(text.as_bytes(), 3, &sent).stream();
        assert!(stream.has_more() && stream.next().unwrap().is_ok());
        assert_eq!((stream.has_more(), stream.has_more()), (has_more, has_more), "{rest}");
        assert_eq!(stream.aborted(), aborted, "{rest}");
        sent.set(CLOSED);
        assert_eq!(stream.next().is_some(), has_more, "{rest}");
    }
}

#[test]
fn an_input_without_automata_gives_one_error() {
    for (text, has_more, cause) in [
        ("", false, "empty"),
        (" /* */\n", false, "empty"),
        ("HOA: v1 --ABORT--", false, "aborted"),
        ("Segmentation fault", true, "expected an automaton"),
    ] {
        let mut stream = Reader::new(text.as_bytes()).name("in").stream();
        assert_eq!(stream.has_more(), has_more, "{text}");
        let message = stream.next().unwrap().unwrap_err().to_string();
        assert!(message.starts_with("in:1:1: ") && message.contains(cause), "{message}");
        assert!(!stream.has_more() && stream.next().is_none());
    }
}

#[test]
fn a_fault_does_not_cost_the_automata_before_it() {
    let good = hoa("0 t", "State: 0 [0] 0");
    let packed = gzip(&good.repeat(2));
    for (bytes, cause) in [
        ([&*good, &good, &hoa("0 t", "State: 0 [2] 0"), &good].concat().into_bytes(), "in:11:11:"),
        ([&*good, good.trim_end(), " junk ", &good].concat().into_bytes(), "in:8:9:"),
        ([&*good, &good, "\0", &good].concat().into_bytes(), "binary"),
        (packed[..packed.len() - 2].to_vec(), "gzip"),
    ] {
        for piece in [1, 1 << 20] {
            let results: Vec<Result<Automaton, Error>> =
                pipe(&bytes, piece, &Cell::new(CLOSED)).name("in").stream().collect();
            let [Ok(_), Ok(_), Err(error)] = &results[..] else { panic!("{results:?}") };
            assert!(format!("{error:#}").contains(cause), "{error:#}");
        }
    }
}

#[test]
fn a_long_stream_keeps_its_lines_in_memory_that_does_not_grow() {
    let unrealizable = "UNREALIZABLE\nHOA: v1\nAcceptance: 0 t --BODY-- --END--\n";
    let text = unrealizable.repeat(20_000);
    for bytes in [gzip(&text), text.into_bytes()] {
        let reader = || Reader::new(&bytes[..]).name("in").budget(Budget::new().memory(200_000));
        assert_eq!(reader().all().unwrap_err().kind(), ErrorKind::Stopped(Reason::Memory));
        let check = |(position, automaton): (usize, Result<Automaton, Error>)| {
            let warning = automaton.unwrap().warnings()[0].to_string();
            assert!(warning.starts_with(&format!("in:{}:1: ", 3 * position + 1)), "{warning}");
        };
        assert_eq!(reader().stream().enumerate().map(check).count(), 20_000);
    }
}

#[test]
fn the_automaton_that_is_not_utf_8_gets_the_error() {
    let text = hoa("0 t", "") + &hoa("0 t", "").replace("\"b\"", "\"é\"");
    let results: Vec<_> = Reader::new(&latin_1(&text)[..]).stream().collect();
    let [Ok(_), Err(error)] = &results[..] else { panic!("{results:?}") };
    assert!(error.to_string().starts_with("line 5, column 28: "), "{error}");
}

#[test]
fn an_endless_input_is_refused_for_its_size() {
    let error = Reader::new(io::repeat(b'a')).stream().next().unwrap().unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("input size"));
}

#[test]
fn what_is_no_text_is_refused_without_waiting_for_its_end() {
    let error = pipe(b"H\0O\0", 1, &Cell::new(4)).stream().next().unwrap().unwrap_err();
    assert!(error.to_string().contains("UTF-16 without a byte-order mark"), "{error}");
}

#[test]
fn a_ba_file_is_one_automaton_however_it_is_cut() {
    for text in [
        "a,p->q\nb,q->p\nq",
        "1 2\na,1 2->1 2",
        "never\na,never->never",
        "DRA\na,DRA->q",
        "0 1 a,p->p",
    ] {
        let automata: Vec<String> = pipe(text.as_bytes(), 1, &Cell::new(CLOSED))
            .stream()
            .map(|automaton| shown(&automaton.unwrap()))
            .collect();
        assert_eq!(automata, [shown(&text.parse().unwrap())]);
    }
}

#[test]
fn what_trails_a_claim_and_its_macros_may_arrive_later() {
    let claim = "never { do :: long od };\n";
    let text = format!("#define long (x > 1)\n{claim}{claim}#undef long\n{claim};#undef p\n// end");
    let expected: Vec<String> =
        Reader::new(text.as_bytes()).all().unwrap().iter().map(shown).collect();
    for piece in 1..text.len() {
        let sent = Cell::new(CLOSED);
        let mut stream = pipe(text.as_bytes(), piece, &sent).stream();
        for automaton in &expected {
            assert!(stream.has_more());
            assert_eq!(&shown(&stream.next().unwrap().unwrap()), automaton);
        }
        assert!(!stream.has_more() && expected.len() == 3, "{piece}");
    }
}
