//! Walks a text word by word, for the formats that are lists of numbers.

use super::fault::{Fault, Parsed, quoted};

/// A header may declare this many more variables than its file has bytes. Real
/// files use nearly all that they declare, and each costs memory.
const MAX_UNUSED_VARIABLES: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    /// Skips blanks and line ends, and shows the byte that follows.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.take_while(|byte| byte <= b' ');
        self.text.as_bytes().get(self.position).copied()
    }

    /// Like [`Self::peek`], but also skips from each `marker` to the end of its line.
    #[inline]
    pub fn peek_past_comments(&mut self, marker: u8) -> Option<u8> {
        while self.peek() == Some(marker) {
            self.rest_of_line();
        }
        self.text.as_bytes().get(self.position).copied()
    }

    /// `accepts` must treat all bytes outside ASCII alike.
    #[inline]
    pub fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        self.take(
            rest.bytes()
                .position(|byte| !accepts(byte))
                .unwrap_or(rest.len()),
        )
    }

    #[inline]
    pub fn take(&mut self, bytes: usize) -> &'a str {
        self.position += bytes;
        &self.text[self.position - bytes..self.position]
    }

    /// The next word, on any line; empty at the end of the text.
    #[inline]
    pub fn word(&mut self) -> &'a str {
        self.peek();
        self.take_while(|byte| byte > b' ')
    }

    /// The next word on this line; empty if there is none.
    #[inline]
    pub fn word_in_line(&mut self) -> &'a str {
        self.take_while(|byte| byte <= b' ' && byte != b'\n');
        self.take_while(|byte| byte > b' ')
    }

    /// Requires that this line has no more words.
    #[inline]
    pub fn end_line(&mut self) -> Parsed<()> {
        match self.word_in_line() {
            "" => Ok(()),
            word => Err(Fault::expected("the end of the line", word)),
        }
    }

    pub fn rest_of_line(&mut self) -> &'a str {
        let rest = self.rest();
        self.take(memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len()))
    }

    #[inline]
    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }
}

/// A count from a header. Nothing may be allocated on its word alone.
pub(super) fn count(word: &str, things: &str) -> Parsed<usize> {
    let is_digits = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    match word.parse::<i32>() {
        Ok(count) if is_digits => Ok(count as usize),
        _ if is_digits => Err(Fault::at(
            word,
            format!(
                "the header claims {} {things}, over the limit of 2^31",
                quoted(word)
            ),
        )),
        _ => Err(Fault::expected(&format!("the number of {things}"), word)),
    }
}

/// A count from a header that is small enough to allocate for, given its file.
pub(super) fn variable_count(word: &str, things: &str, text: &str) -> Parsed<usize> {
    match count(word, things)? {
        count if count <= text.len() + MAX_UNUSED_VARIABLES => Ok(count),
        count => Err(Fault::at(
            word,
            format!(
                "the header claims {count} {things}, over the limit for a file of {} bytes",
                text.len()
            ),
        )),
    }
}
