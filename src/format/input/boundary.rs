//! Finds where the next automaton of a stream ends, without parsing it.
//!
//! The readers need a whole automaton, and running one after each piece of input would take quadratic time. So this
//! scanner looks at each byte once, as it arrives, and knows just enough of each format to tell when to call the
//! reader. It decides nothing else: if it misses an end, the reader is only delayed until the input ends.

use crate::format::cursor::is_blank;

/// The lines that a synthesis tool prints above its automaton.
pub(in crate::format) const REALIZABILITY: [&str; 2] = ["REALIZABLE", "UNREALIZABLE"];
/// The lines that begin what xspin saves under a claim.
pub(super) const XSPIN_SECTIONS: [&str; 2] = ["#ifdef NOTES", "#ifdef RESULT"];

/// A string or a comment, in which no automaton can end.
#[derive(Clone, Copy)]
enum Skipped {
    Quoted,
    Comment { depth: usize, nests: bool },
    RestOfLine { may_be_continued: bool },
}

/// What is known about the automaton that is arriving.
#[derive(Default)]
enum State {
    /// Only blanks and comments have arrived.
    #[default]
    Unknown,
    Hoa,
    Promela(PromelaEnding),
    Lbtt(LbttEnding),
    Dstar(DstarEnding),
    /// The reader must wait for the end of the input.
    Unbounded,
    /// The automaton has ended, or the text is no automaton.
    Complete,
}

#[derive(Default)]
pub(super) struct Boundary {
    /// The offset up to which the text has been scanned.
    at: usize,
    inside: Option<Skipped>,
    state: State,
}

impl Boundary {
    /// Whether the reader can now be called on `text`, which must extend the text of the previous call.
    pub(super) fn is_reached(&mut self, text: &str) -> bool {
        while self.step(text).is_some() {}
        matches!(self.state, State::Complete)
    }

    /// Whether an automaton has begun in a format that has no `--ABORT--`.
    pub(super) fn has_unabortable_content(&self) -> bool {
        match &self.state {
            State::Promela(ending) => ending.has_program,
            state => matches!(state, State::Lbtt(_) | State::Dstar(_)),
        }
    }

    /// Advances by one token. Like the methods below, it returns `None` if that needs more text.
    fn step(&mut self, text: &str) -> Option<()> {
        let bytes = text.as_bytes();
        if let Some(skipped) = self.inside {
            return self.skip(skipped, bytes);
        }
        if let State::Hoa = self.state {
            let rest = &bytes[self.at..];
            self.at += memchr::memchr3(b'-', b'"', b'/', rest).unwrap_or(rest.len());
        }
        let is_promela = matches!(self.state, State::Promela(_));
        let (skipped, length) = match (&self.state, &bytes[self.at..]) {
            (State::Unbounded | State::Complete, _) | (_, [] | [b'/']) => return None,
            (_, [b'/', b'*', ..]) => (Skipped::Comment { depth: 1, nests: !is_promela }, 2),
            (State::Unknown | State::Promela(_) | State::Dstar(_), [b'/', b'/', ..]) => {
                (Skipped::RestOfLine { may_be_continued: is_promela }, 2)
            }
            (State::Unknown, _) => return self.open(&text[self.at..]),
            (_, [b'"', ..]) => (Skipped::Quoted, 1),
            _ => return self.token(bytes),
        };
        self.feed(if let Skipped::Quoted = skipped { b'"' } else { b' ' });
        self.inside = Some(skipped);
        self.at += length;
        Some(())
    }

    /// Skips blanks, or recognises the format by its first token.
    fn open(&mut self, rest: &str) -> Option<()> {
        const KEYWORDS: [&str; 6] = ["HOA:", "--ABORT--", "VAR_MAP:", "never", "DRA", "DSA"];
        // A semicolon may follow a never claim.
        let is_filler = |c| is_blank(c) || c == ';';
        let blanks = rest.len() - rest.trim_start_matches(is_filler).len();
        self.at += blanks;
        if blanks > 0 {
            return Some(());
        }
        let keywords = || KEYWORDS.into_iter().chain(REALIZABILITY).chain(XSPIN_SECTIONS);
        self.state = match keywords().find(|keyword| rest.starts_with(keyword)) {
            Some(line) if REALIZABILITY.contains(&line) => {
                self.at += line.len();
                State::Unknown
            }
            Some(line) if XSPIN_SECTIONS.contains(&line) => State::Unbounded,
            Some("never") => State::Promela(PromelaEnding::default()),
            Some("DRA" | "DSA") => State::Dstar(DstarEnding::default()),
            Some("VAR_MAP:") => {
                self.inside = Some(Skipped::RestOfLine { may_be_continued: false });
                State::Hoa
            }
            Some(_) => State::Hoa,
            None if keywords().any(|keyword| keyword.starts_with(rest)) => return None,
            None if rest.starts_with(['#', '\\']) => State::Promela(PromelaEnding::default()),
            None if rest.as_bytes()[0].is_ascii_digit() => State::Lbtt(LbttEnding::default()),
            None => State::Complete,
        };
        Some(())
    }

    fn token(&mut self, bytes: &[u8]) -> Option<()> {
        match (&self.state, &bytes[self.at..]) {
            (State::Hoa, _) if ends_hoa(bytes, self.at)? => self.state = State::Complete,
            // A character in single quotes may be a brace or a double quote.
            (State::Promela(_), [b'\''] | [b'\'', _] | [b'\'', b'\\', _]) => return None,
            (State::Promela(_), [b'\'', b'\\', _, b'\'', ..]) => self.at += 3,
            (State::Promela(_), [b'\'', _, b'\'', ..]) => self.at += 2,
            _ => self.feed(bytes[self.at]),
        }
        self.at += 1;
        Some(())
    }

    /// Passes a byte to the ending of the current format. A string is passed as one `"`, and a comment as a blank.
    fn feed(&mut self, byte: u8) {
        let progress = match &mut self.state {
            State::Promela(ending) => ending.feed(byte),
            State::Lbtt(ending) => ending.feed(byte),
            State::Dstar(ending) => ending.feed(byte),
            _ => Progress::Continues,
        };
        match progress {
            Progress::Continues => {}
            Progress::Ends => self.state = State::Complete,
            Progress::MayBeBa => self.state = State::Unbounded,
            Progress::SkipsLine => {
                self.inside = Some(Skipped::RestOfLine { may_be_continued: false })
            }
        }
    }

    fn skip(&mut self, skipped: Skipped, bytes: &[u8]) -> Option<()> {
        let rest = &bytes[self.at..];
        let stop = match skipped {
            Skipped::Quoted => memchr::memchr2(b'"', b'\\', rest),
            Skipped::Comment { .. } => memchr::memchr2(b'*', b'/', rest),
            Skipped::RestOfLine { .. } => memchr::memchr(b'\n', rest),
        };
        self.at += stop.unwrap_or(rest.len());
        let (next, length) = match (skipped, &bytes[self.at..]) {
            (_, [] | [b'\\' | b'*' | b'/']) => return None,
            (Skipped::Quoted, [b'"', ..]) => (None, 1),
            (Skipped::Quoted, _) => (Some(skipped), 2),
            (Skipped::Comment { depth: 1, .. }, [b'*', b'/', ..]) => (None, 2),
            (Skipped::Comment { depth, nests }, [b'*', b'/', ..]) => {
                (Some(Skipped::Comment { depth: depth - 1, nests }), 2)
            }
            (Skipped::Comment { depth, nests: true }, [b'/', b'*', ..]) => {
                (Some(Skipped::Comment { depth: depth + 1, nests: true }), 2)
            }
            (Skipped::RestOfLine { may_be_continued }, _) => {
                let last = bytes[..self.at].iter().rfind(|byte| !b" \t".contains(byte));
                if last == Some(&b'\\') && matches!(self.state, State::Unknown) {
                    // The next line belongs to the comment if a never claim follows.
                    self.state = State::Unbounded;
                }
                if last == Some(&b'\\') && may_be_continued {
                    (Some(skipped), 1)
                } else {
                    (None, 0)
                }
            }
            (Skipped::Comment { .. }, _) => (Some(skipped), 1),
        };
        self.inside = next;
        self.at += length;
        Some(())
    }
}

/// What a byte means for the automaton that is arriving.
enum Progress {
    Continues,
    Ends,
    /// The rest of the line is a comment.
    SkipsLine,
    /// The text may be a `.ba` file, which ends only with the input.
    MayBeBa,
}

impl Progress {
    fn ends_if(has_ended: bool) -> Self {
        if has_ended { Self::Ends } else { Self::Continues }
    }
}

/// Whether `--END--` or `--ABORT--` starts at the offset `at`. `None` if that depends on the text to come.
fn ends_hoa(text: &[u8], at: usize) -> Option<bool> {
    const MARKERS: [&[u8]; 2] = [b"--END--", b"--ABORT--"];
    let (before, rest) = text.split_at(at);
    if !MARKERS.iter().any(|marker| rest.starts_with(marker)) {
        return (!MARKERS.iter().any(|marker| marker.starts_with(rest))).then_some(false);
    }
    // An identifier may hold hyphens, so `a--END--` is one, but `0--END--` is not.
    let is_in_identifier = (before.iter().rev())
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"_-.@".contains(byte))
        .any(|byte| byte.is_ascii_alphabetic() || b"_@".contains(byte));
    Some(!is_in_identifier || before.ends_with(b"--BODY--"))
}

/// A never claim ends where its first brace is closed.
#[derive(Default)]
struct PromelaEnding {
    open_braces: usize,
    is_in_directive: bool,
    is_after_backslash: bool,
    /// Whether there has been more than preprocessor lines, which may end a file.
    has_program: bool,
}

impl PromelaEnding {
    fn feed(&mut self, byte: u8) -> Progress {
        match byte {
            b' ' | b'\t' => return Progress::Continues,
            b'#' => self.is_in_directive = true,
            b'\n' => self.is_in_directive &= self.is_after_backslash,
            _ if self.is_in_directive => {}
            b'{' => self.open_braces += 1,
            b'}' if self.open_braces <= 1 => return Progress::Ends,
            b'}' => self.open_braces -= 1,
            _ => self.has_program = true,
        }
        self.is_after_backslash = byte == b'\\';
        Progress::Continues
    }
}

/// Reads decimal numbers one byte at a time. The digits of a name such as `p0` are not a number.
#[derive(Default)]
struct Numbers {
    value: Option<usize>,
    previous: u8,
    /// The byte before the current number.
    lead: u8,
}

impl Numbers {
    /// Returns the number that ends just before `byte`, if there is one.
    fn feed(&mut self, byte: u8) -> Option<usize> {
        let previous = std::mem::replace(&mut self.previous, byte);
        if !byte.is_ascii_digit() {
            return self.value.take();
        }
        let digit = usize::from(byte - b'0');
        match &mut self.value {
            Some(value) => *value = value.saturating_mul(10).saturating_add(digit),
            None if previous == b'p' || previous.is_ascii_digit() => {}
            None => (self.value, self.lead) = (Some(digit), previous),
        }
        None
    }
}

/// An LBTT automaton ends with the `-1` that closes the last of its declared states. The other
/// `-1`s close lists of acceptance sets, and follow a number.
#[derive(Default)]
struct LbttEnding {
    numbers: Numbers,
    states_left: Option<usize>,
    has_set_count: bool,
    is_past_header: bool,
    is_header_on_two_lines: bool,
    marks_edges: bool,
    marks_states: bool,
    /// How many numbers there have been since the last `-1`.
    numbers_in_row: usize,
    is_inside_state: bool,
}

impl LbttEnding {
    fn feed(&mut self, byte: u8) -> Progress {
        if byte == b',' {
            return Progress::MayBeBa;
        }
        if (self.numbers.previous, byte) == (b'-', b'1') {
            self.numbers.feed(b' ');
            return self.close_list();
        }
        let number = self.numbers.feed(byte);
        if self.is_past_header {
            self.numbers_in_row += usize::from(number.is_some());
            return Progress::Continues;
        }
        self.has_set_count |= number.is_some() && self.states_left.is_some();
        self.states_left = self.states_left.or(number);
        match byte {
            _ if !self.has_set_count => self.is_header_on_two_lines |= byte == b'\n',
            b's' => self.marks_states = true,
            b't' => self.marks_edges = true,
            // A `.ba` file may begin with the initial states 0 and 1.
            _ if self.states_left == Some(0) && self.is_header_on_two_lines => {
                return Progress::MayBeBa;
            }
            // It may also begin with a letter such as `0 1 a`, so the header must be all of its line.
            b'\n' if self.states_left == Some(0) => return Progress::Ends,
            b' ' | b'\t' if self.states_left == Some(0) => {}
            _ if self.states_left == Some(0) => return Progress::MayBeBa,
            _ => self.is_past_header = true,
        }
        Progress::Continues
    }

    fn close_list(&mut self) -> Progress {
        /// The state's number, and whether it is initial.
        const NUMBERS_OF_A_STATE: usize = 2;
        let numbers = std::mem::take(&mut self.numbers_in_row);
        let closes_marks = match self.is_inside_state {
            true => self.marks_edges && numbers > 0,
            false => self.marks_states || !self.marks_edges || numbers > NUMBERS_OF_A_STATE,
        };
        self.is_inside_state = closes_marks;
        let left = self.states_left.unwrap_or(0).saturating_sub(usize::from(!closes_marks));
        self.states_left = Some(left);
        Progress::ends_if(left == 0)
    }
}

/// An automaton of ltl2dstar ends with the last target of its last state. Each state has its own
/// number, and a target for each valuation; the numbers of pairs have a sign.
#[derive(Default)]
struct DstarEnding {
    numbers: Numbers,
    /// The last bytes, by which the keys of the header are recognised.
    recent: [u8; 8],
    key: [u8; 8],
    states: usize,
    propositions: usize,
    /// How many numbers of the body are still to come. `None` in the header.
    numbers_left: Option<usize>,
}

impl DstarEnding {
    fn feed(&mut self, byte: u8) -> Progress {
        let number = self.numbers.feed(byte).filter(|_| !b"+-".contains(&self.numbers.lead));
        if let Some(left) = &mut self.numbers_left {
            *left -= usize::from(number.is_some());
            return Progress::ends_if(*left == 0);
        }
        match number {
            Some(count) if self.key.ends_with(b"States:") => self.states = count,
            Some(count) if self.key.ends_with(b"AP:") => self.propositions = count,
            _ => {}
        }
        self.recent.rotate_left(1);
        self.recent[7] = byte;
        if byte == b':' {
            self.key = self.recent;
        }
        if self.recent.ends_with(b"---") {
            let letters = 2usize.saturating_pow(self.propositions.try_into().unwrap_or(u32::MAX));
            self.numbers_left = Some(self.states.saturating_mul(letters.saturating_add(1)));
            return Progress::ends_if(self.states == 0);
        }
        if &self.recent == b"Comment:" { Progress::SkipsLine } else { Progress::Continues }
    }
}
