//! How an automaton ends in each format that can be streamed.
//!
//! Each ending follows the bytes that stand outside strings and comments. A string shows as one
//! `"`, and a comment as a blank.

/// What a byte says about the automaton.
pub(super) enum Sign {
    GoesOn,
    Ends,
    /// Nothing counts up to the end of the line.
    SkipsLine,
    /// This may be another format.
    CannotTell,
}

impl Sign {
    fn ends_if(has_ended: bool) -> Self {
        if has_ended { Self::Ends } else { Self::GoesOn }
    }
}

/// Whether `--END--` or `--ABORT--` stands at this offset; `None` if more text must tell.
pub(super) fn ends_hoa(text: &[u8], at: usize) -> Option<bool> {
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
pub(super) struct PromelaEnding {
    open_braces: usize,
    is_in_directive: bool,
    is_after_backslash: bool,
    /// Whether there has been more than preprocessor lines, which may end a file.
    pub(super) has_program: bool,
}

impl PromelaEnding {
    pub(super) fn follow(&mut self, byte: u8) -> Sign {
        match byte {
            b' ' | b'\t' => return Sign::GoesOn,
            b'#' => self.is_in_directive = true,
            b'\n' => self.is_in_directive &= self.is_after_backslash,
            _ if self.is_in_directive => {}
            b'{' => self.open_braces += 1,
            b'}' if self.open_braces <= 1 => return Sign::Ends,
            b'}' => self.open_braces -= 1,
            _ => self.has_program = true,
        }
        self.is_after_backslash = byte == b'\\';
        Sign::GoesOn
    }
}

/// Decimal numbers, from one byte at a time. The digits of a name such as `p0` are none.
#[derive(Default)]
struct Numbers {
    value: Option<usize>,
    previous: u8,
    /// The byte before the current number.
    lead: u8,
}

impl Numbers {
    /// The number that this byte is the first after, if any.
    fn follow(&mut self, byte: u8) -> Option<usize> {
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
pub(super) struct LbttEnding {
    numbers: Numbers,
    states_left: Option<usize>,
    has_set_count: bool,
    is_past_header: bool,
    is_header_on_two_lines: bool,
    marks_edges: bool,
    marks_states: bool,
    /// The numbers since the last `-1`.
    numbers_in_row: usize,
    is_inside_state: bool,
}

impl LbttEnding {
    pub(super) fn follow(&mut self, byte: u8) -> Sign {
        if byte == b',' {
            return Sign::CannotTell;
        }
        if (self.numbers.previous, byte) == (b'-', b'1') {
            self.numbers.follow(b' ');
            return self.close_list();
        }
        let number = self.numbers.follow(byte);
        if self.is_past_header {
            self.numbers_in_row += usize::from(number.is_some());
            return Sign::GoesOn;
        }
        self.has_set_count |= number.is_some() && self.states_left.is_some();
        self.states_left = self.states_left.or(number);
        match byte {
            _ if !self.has_set_count => self.is_header_on_two_lines |= byte == b'\n',
            b's' => self.marks_states = true,
            b't' => self.marks_edges = true,
            // A `.ba` file may begin with the initial states 0 and 1.
            _ if self.states_left == Some(0) && self.is_header_on_two_lines => {
                return Sign::CannotTell;
            }
            // Or with a letter such as `0 1 a`, so the header must be all of its line.
            b'\n' if self.states_left == Some(0) => return Sign::Ends,
            b' ' | b'\t' if self.states_left == Some(0) => {}
            _ if self.states_left == Some(0) => return Sign::CannotTell,
            _ => self.is_past_header = true,
        }
        Sign::GoesOn
    }

    fn close_list(&mut self) -> Sign {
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
        Sign::ends_if(left == 0)
    }
}

/// An automaton of ltl2dstar ends with the last target of its last state. Each state has its own
/// number, and a target for each valuation; the numbers of pairs have a sign.
#[derive(Default)]
pub(super) struct DstarEnding {
    numbers: Numbers,
    /// The last bytes, to tell the header's keys.
    recent: [u8; 8],
    key: [u8; 8],
    states: usize,
    propositions: usize,
    /// `None` in the header.
    numbers_left: Option<usize>,
}

impl DstarEnding {
    pub(super) fn follow(&mut self, byte: u8) -> Sign {
        let number = self.numbers.follow(byte).filter(|_| !b"+-".contains(&self.numbers.lead));
        if let Some(left) = &mut self.numbers_left {
            *left -= usize::from(number.is_some());
            return Sign::ends_if(*left == 0);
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
            return Sign::ends_if(self.states == 0);
        }
        if &self.recent == b"Comment:" { Sign::SkipsLine } else { Sign::GoesOn }
    }
}
