//! Cuts LP text into tokens. A copy of the lexer is a look ahead.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// Without a sign.
    Number,
    Plus,
    Minus,
    Compare(Comparison),
    Colon,
    Times,
    /// `[` or `^`.
    Quadratic,
    /// `->` or `<->`.
    Arrow,
    End,
}

/// Holds the current token.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    pub kind: Kind,
    /// Whether a line end lies between this token and the one before.
    pub on_new_line: bool,
    previous_end: usize,
    start: usize,
    end: usize,
}

/// The search for a closing bracket ends here, which keeps reading linear.
const MAX_INDEX_BYTES: usize = 255;

const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b' ' as usize + 1;
    while byte < 256 {
        table[byte] = !matches!(
            byte as u8,
            b'+' | b'-' | b'<' | b'=' | b'>' | b':' | b'\\' | b'*' | b'^'
        );
        byte += 1;
    }
    table
};

pub(super) fn fits_in_name(character: char) -> bool {
    !character.is_control() && IN_NAME.get(character as usize).is_none_or(|&fits| fits)
}

impl Comparison {
    /// The same comparison, read from right to left.
    pub fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }

    /// Whether the two limit a value from opposite sides.
    pub fn makes_range_with(self, other: Self) -> bool {
        other != Self::Equal && self == other.reversed()
    }

    /// Sets the limits that `quantity <comparison> value` gives.
    pub fn limit(self, value: f64, lower: &mut f64, upper: &mut f64) {
        if self != Self::AtMost {
            *lower = value;
        }
        if self != Self::AtLeast {
            *upper = value;
        }
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut lexer = Self {
            text,
            kind: Kind::End,
            on_new_line: true,
            previous_end: 0,
            start: 0,
            end: 0,
        };
        lexer.advance();
        lexer
    }

    #[inline]
    pub fn token(&self) -> &'a str {
        &self.text[self.start..self.end]
    }

    /// The blanks and comments before the token.
    pub fn gap(&self) -> &'a str {
        &self.text[self.previous_end..self.start]
    }

    /// The lexer one token on.
    #[inline]
    pub fn next(mut self) -> Self {
        self.advance();
        self
    }

    /// Whether the token is the first thing of its line, or the text has ended.
    pub fn is_past_line(&self) -> bool {
        self.on_new_line || self.kind == Kind::End
    }

    /// The text from the token to the end of its line.
    pub fn rest_of_line(&self) -> &'a str {
        &self.text[self.start..self.skip(self.start, |byte| byte != b'\n')]
    }

    /// Takes any signs that come next, and returns their product.
    #[inline]
    pub fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while matches!(self.kind, Kind::Plus | Kind::Minus) {
            let sign = if self.kind == Kind::Minus { -1.0 } else { 1.0 };
            product = Some(sign * product.unwrap_or(1.0));
            self.advance();
        }
        product
    }

    /// Takes `name:` if that comes next. Unlike a variable's, the name may open with
    /// a digit, or hold signs.
    pub fn label(&mut self) -> Option<&'a str> {
        if !matches!(self.kind, Kind::Name | Kind::Number) {
            return None;
        }
        let in_label = |byte: u8| IN_NAME[usize::from(byte)] || matches!(byte, b'+' | b'-');
        let end = self.skip(self.end, in_label);
        let colon = self.skip(end, |byte| byte == b' ' || byte == b'\t');
        if self.byte(colon) != b':' {
            return None;
        }
        let label = &self.text[self.start..end];
        self.end = colon + 1;
        self.advance();
        Some(label)
    }

    #[inline]
    pub fn advance(&mut self) {
        self.previous_end = self.end;
        self.on_new_line = false;
        let mut at = self.end;
        // The text holds no zero byte, so zero marks its end.
        let first = loop {
            match self.byte(at) {
                b'\\' => at = self.skip(at, |byte| byte != b'\n'),
                blank @ 1..=b' ' => {
                    self.on_new_line |= blank == b'\n';
                    at += 1;
                }
                other => break other,
            }
        };
        self.start = at;
        (self.kind, self.end) = match (first, self.byte(at + 1)) {
            (0, _) => (Kind::End, at),
            (b'0'..=b'9', _) | (b'.', b'0'..=b'9') => (Kind::Number, self.number_end(at)),
            (b'+', _) => (Kind::Plus, at + 1),
            (b'-', b'>') => (Kind::Arrow, at + 2),
            (b'-', _) => (Kind::Minus, at + 1),
            (b'<', b'-') if self.byte(at + 2) == b'>' => (Kind::Arrow, at + 3),
            (b'<', b'=') | (b'=', b'<') => (Kind::Compare(Comparison::AtMost), at + 2),
            (b'>', b'=') | (b'=', b'>') => (Kind::Compare(Comparison::AtLeast), at + 2),
            (b'=', b'=') => (Kind::Compare(Comparison::Equal), at + 2),
            (b'<', _) => (Kind::Compare(Comparison::AtMost), at + 1),
            (b'>', _) => (Kind::Compare(Comparison::AtLeast), at + 1),
            (b'=', _) => (Kind::Compare(Comparison::Equal), at + 1),
            (b':', _) => (Kind::Colon, at + 1),
            (b'*', _) => (Kind::Times, at + 1),
            (b'[' | b'^', _) => (Kind::Quadratic, at + 1),
            _ => (Kind::Name, self.name_end(at)),
        };
    }

    #[inline]
    fn number_end(&self, start: usize) -> usize {
        let end = self.skip(start, |byte| byte.is_ascii_digit() || byte == b'.');
        if !matches!(self.byte(end), b'e' | b'E') {
            return end;
        }
        let digits = end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-'));
        match self.skip(digits, |byte| byte.is_ascii_digit()) {
            after if after > digits => after,
            _ => end,
        }
    }

    #[inline]
    fn name_end(&self, start: usize) -> usize {
        let end = self.skip(start, |byte| IN_NAME[usize::from(byte)]);
        if self.byte(end) <= b' ' {
            end
        } else {
            self.indexed_name_end(start, end)
        }
    }

    /// Inside the brackets of `x[-1]` or `x(a-b)`, an operator is part of the name.
    fn indexed_name_end(&self, start: usize, plain_end: usize) -> usize {
        let mut depth = 0usize;
        for at in start.. {
            match self.byte(at) {
                b'[' | b'(' => depth += 1,
                b']' | b')' => depth = depth.saturating_sub(1),
                byte if IN_NAME[usize::from(byte)] => {}
                _ if depth == 0 => return at,
                byte if byte <= b' ' || at > plain_end + MAX_INDEX_BYTES => break,
                _ => {}
            }
        }
        plain_end
    }

    #[inline]
    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(0)
    }

    #[inline]
    fn skip(&self, from: usize, accepts: impl Fn(u8) -> bool) -> usize {
        let rest = &self.text.as_bytes()[from..];
        from + rest
            .iter()
            .position(|&byte| !accepts(byte))
            .unwrap_or(rest.len())
    }
}
