//! Cuts a line of MPS into fields: at blanks or at fixed columns.

use crate::formats::fault::{Fault, Parsed};

/// No data line has more fields. Further ones are comment or a mistake.
const MAX_FIELDS: usize = 6;

/// The columns of the six fields of fixed MPS, from 0. A number may spill into
/// the gap that follows it.
const FIXED_FIELDS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, 72)];

#[derive(Debug, Default)]
pub(super) struct Fields<'a> {
    items: [&'a str; MAX_FIELDS],
    count: usize,
}

impl<'a> Fields<'a> {
    pub fn as_slice(&self) -> &[&'a str] {
        &self.items[..self.count]
    }

    /// Splits the line `text[start..end]` at blanks.
    #[inline]
    pub fn split_free(&mut self, text: &'a str, start: usize, end: usize) {
        self.count = 0;
        let line = &text[start..end];
        let window = text.as_bytes()[start..]
            .first_chunk()
            .filter(|_| line.len() < 64);
        let Some(window) = window else {
            let words = line.split(|c| c <= ' ').filter(|word| !word.is_empty());
            words.take(MAX_FIELDS).for_each(|word| self.push(word));
            return;
        };
        // Bit tricks, because a branch on each byte is mispredicted at each field.
        let visible = visible_bytes(window) & ((1 << line.len()) - 1);
        let mut edges = visible ^ (visible << 1);
        while edges != 0 && self.count < MAX_FIELDS {
            let from = edges.trailing_zeros() as usize;
            edges &= edges - 1;
            let to = edges.trailing_zeros() as usize;
            edges &= edges - 1;
            self.push(&line[from..to]);
        }
    }

    /// Splits a line at the fixed columns. The second field, a name that may be
    /// left blank, is kept even then; other blank fields are left out.
    pub fn split_fixed(&mut self, line: &'a str) -> Parsed<()> {
        self.count = 0;
        let offset = |column| {
            line.char_indices()
                .nth(column)
                .map_or(line.len(), |(at, _)| at)
        };
        let mut previous_end = 0;
        for (field, (from, to)) in FIXED_FIELDS.into_iter().enumerate() {
            let (from, to) = (offset(from), offset(to));
            if !line[previous_end..from].trim_ascii().is_empty() {
                return Err(Fault::at(
                    line,
                    "the fields are not in the columns of fixed MPS",
                ));
            }
            previous_end = to;
            let item = line[from..to].trim_ascii();
            if item.starts_with('$') && (field == 2 || field == 4) {
                break;
            }
            if field == 1 || !item.is_empty() {
                self.push(item);
            }
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, item: &'a str) {
        self.items[self.count] = item;
        self.count += 1;
    }
}

/// One bit for each byte above the space.
#[inline]
fn visible_bytes(window: &[u8; 64]) -> u64 {
    const EACH: u64 = 0x0101_0101_0101_0101;
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut mask = 0;
    for (position, &bytes) in window.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(bytes);
        let high = ((word & (0x7f * EACH)) + (0x7f - 0x20) * EACH) | word;
        let bits = ((high >> 7) & EACH).wrapping_mul(GATHER) >> 56;
        mask |= bits << (8 * position);
    }
    mask
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splitting_by_mask_agrees_with_splitting_by_character() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..5_000 {
            let alphabet = [' ', ' ', '\t', '\r', '!', 'x', '\x7f', 'é', '\u{a0}'];
            let length = random.usize(..70);
            let line: String = (0..length).map(|_| alphabet[random.usize(..9)]).collect();
            let text = format!("{line}\n{}", "next ".repeat(20));
            let mut fields = Fields::default();
            fields.split_free(&text, 0, line.len());
            let expected: Vec<_> = line.split_ascii_whitespace().take(MAX_FIELDS).collect();
            assert_eq!(fields.as_slice(), expected);
        }
    }
}
