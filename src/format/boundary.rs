//! Finds where the next automaton of a stream ends, without reading it.
//!
//! The readers need a whole automaton, and trying one after each piece of input would take
//! quadratic time. So this looks at each byte once, as it arrives, and knows just enough of each
//! format to tell when to call the reader. It decides nothing else: an end that it misses only
//! delays the reader until the input ends.

use super::cursor::is_blank;
use super::endings::{DstarEnding, LbttEnding, PromelaEnding, Sign, ends_hoa};

/// The lines that a synthesis tool prints above its automaton.
pub(super) const REALIZABILITY: [&str; 2] = ["REALIZABLE", "UNREALIZABLE"];
/// The lines that begin what xspin saves under a claim.
pub(super) const XSPIN_SECTIONS: [&str; 2] = ["#ifdef NOTES", "#ifdef RESULT"];

/// A stretch of text whose content does not count.
#[derive(Clone, Copy)]
enum Aside {
    Quoted,
    Comment { depth: usize, nests: bool },
    RestOfLine { may_be_continued: bool },
}

#[derive(Default)]
enum Syntax {
    /// Only blanks and comments have arrived.
    #[default]
    Unknown,
    Hoa,
    Promela(PromelaEnding),
    Lbtt(LbttEnding),
    Dstar(DstarEnding),
    /// Only the end of the input ends this.
    Unbounded,
    ClosedClaim,
    /// The end of another automaton has been found, or something that is no automaton.
    Complete,
}

#[derive(Default)]
pub(super) struct Boundary {
    /// The text is scanned up to here.
    at: usize,
    aside: Option<Aside>,
    syntax: Syntax,
}

impl Boundary {
    /// Whether the reader can now be called on `text`, which extends that of the last call.
    pub(super) fn is_reached(&mut self, text: &str) -> bool {
        while self.step(text).is_some() {}
        matches!(self.syntax, Syntax::Complete | Syntax::ClosedClaim)
    }

    /// Whether something has begun that cannot be aborted.
    pub(super) fn has_lasting_content(&self) -> bool {
        match &self.syntax {
            Syntax::Promela(ending) => ending.has_program,
            syntax => matches!(syntax, Syntax::Lbtt(_) | Syntax::Dstar(_)),
        }
    }

    /// The length of the text up to the brace that closes a never claim, if one has ended.
    pub(super) fn claim_length(&self) -> Option<usize> {
        matches!(self.syntax, Syntax::ClosedClaim).then_some(self.at)
    }

    /// Scans on, or returns `None` if that needs more text.
    fn step(&mut self, text: &str) -> Option<()> {
        let bytes = text.as_bytes();
        if let Some(aside) = self.aside {
            return self.skip(aside, bytes);
        }
        if let Syntax::Hoa = self.syntax {
            let rest = &bytes[self.at..];
            self.at += memchr::memchr3(b'-', b'"', b'/', rest).unwrap_or(rest.len());
        }
        let is_promela = matches!(self.syntax, Syntax::Promela(_));
        let (aside, length) = match (&mut self.syntax, &bytes[self.at..]) {
            (Syntax::Unbounded | Syntax::Complete | Syntax::ClosedClaim, _) | (_, [] | [b'/']) => {
                return None;
            }
            (_, [b'/', b'*', ..]) => (Aside::Comment { depth: 1, nests: !is_promela }, 2),
            (Syntax::Unknown | Syntax::Promela(_) | Syntax::Dstar(_), [b'/', b'/', ..]) => {
                (Aside::RestOfLine { may_be_continued: is_promela }, 2)
            }
            (Syntax::Unknown, _) => return self.open(&text[self.at..]),
            (_, [b'"', ..]) => (Aside::Quoted, 1),
            _ => return self.token(bytes),
        };
        // An aside parts tokens as a blank does.
        let stand_in = if let Aside::Quoted = aside { b'"' } else { b' ' };
        self.follow(stand_in);
        (self.aside, self.at) = (Some(aside), self.at + length);
        Some(())
    }

    /// Skips a blank, or tells the format from its first token.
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
        self.syntax = match keywords().find(|keyword| rest.starts_with(keyword)) {
            Some(line) if REALIZABILITY.contains(&line) => {
                self.at += line.len();
                Syntax::Unknown
            }
            Some(line) if XSPIN_SECTIONS.contains(&line) => Syntax::Unbounded,
            Some("never") => Syntax::Promela(PromelaEnding::default()),
            Some("DRA" | "DSA") => Syntax::Dstar(DstarEnding::default()),
            Some("VAR_MAP:") => {
                self.aside = Some(Aside::RestOfLine { may_be_continued: false });
                Syntax::Hoa
            }
            Some(_) => Syntax::Hoa,
            None if keywords().any(|keyword| keyword.starts_with(rest)) => return None,
            None if rest.starts_with(['#', '\\']) => Syntax::Promela(PromelaEnding::default()),
            None if rest.as_bytes()[0].is_ascii_digit() => Syntax::Lbtt(LbttEnding::default()),
            None => Syntax::Complete,
        };
        Some(())
    }

    fn token(&mut self, bytes: &[u8]) -> Option<()> {
        match (&self.syntax, &bytes[self.at..]) {
            (Syntax::Hoa, _) if ends_hoa(bytes, self.at)? => self.syntax = Syntax::Complete,
            // A character in single quotes may be a brace or a double quote.
            (Syntax::Promela(_), [b'\''] | [b'\'', _] | [b'\'', b'\\', _]) => return None,
            (Syntax::Promela(_), [b'\'', b'\\', _, b'\'', ..]) => self.at += 3,
            (Syntax::Promela(_), [b'\'', _, b'\'', ..]) => self.at += 2,
            _ => self.follow(bytes[self.at]),
        }
        self.at += 1;
        Some(())
    }

    fn follow(&mut self, byte: u8) {
        let sign = match &mut self.syntax {
            Syntax::Promela(ending) => ending.follow(byte),
            Syntax::Lbtt(ending) => ending.follow(byte),
            Syntax::Dstar(ending) => ending.follow(byte),
            _ => Sign::GoesOn,
        };
        match sign {
            Sign::GoesOn => {}
            Sign::Ends if matches!(self.syntax, Syntax::Promela(_)) => {
                self.syntax = Syntax::ClosedClaim
            }
            Sign::Ends => self.syntax = Syntax::Complete,
            Sign::CannotTell => self.syntax = Syntax::Unbounded,
            Sign::SkipsLine => self.aside = Some(Aside::RestOfLine { may_be_continued: false }),
        }
    }

    fn skip(&mut self, aside: Aside, bytes: &[u8]) -> Option<()> {
        let rest = &bytes[self.at..];
        let stop = match aside {
            Aside::Quoted => memchr::memchr2(b'"', b'\\', rest),
            Aside::Comment { .. } => memchr::memchr2(b'*', b'/', rest),
            Aside::RestOfLine { .. } => memchr::memchr(b'\n', rest),
        };
        self.at += stop.unwrap_or(rest.len());
        let (next, length) = match (aside, &bytes[self.at..]) {
            (_, [] | [b'\\' | b'*' | b'/']) => return None,
            (Aside::Quoted, [b'"', ..]) => (None, 1),
            (Aside::Quoted, _) => (Some(aside), 2),
            (Aside::Comment { depth: 1, .. }, [b'*', b'/', ..]) => (None, 2),
            (Aside::Comment { depth, nests }, [b'*', b'/', ..]) => {
                (Some(Aside::Comment { depth: depth - 1, nests }), 2)
            }
            (Aside::Comment { depth, nests: true }, [b'/', b'*', ..]) => {
                (Some(Aside::Comment { depth: depth + 1, nests: true }), 2)
            }
            (Aside::RestOfLine { may_be_continued }, _) => {
                let last = bytes[..self.at].iter().rfind(|byte| !b" \t".contains(byte));
                if last == Some(&b'\\') && matches!(self.syntax, Syntax::Unknown) {
                    // The next line belongs to the comment if a never claim follows.
                    self.syntax = Syntax::Unbounded;
                }
                if last == Some(&b'\\') && may_be_continued { (Some(aside), 1) } else { (None, 0) }
            }
            (Aside::Comment { .. }, _) => (Some(aside), 1),
        };
        (self.aside, self.at) = (next, self.at + length);
        Some(())
    }
}
