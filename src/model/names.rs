//! The names of a program's variables or rows.
//!
//! They are stored end to end, so that a million of them are two allocations. A last
//! run of numbered names, such as `x1`, `x2`, is only counted until one is asked for.

use std::sync::OnceLock;

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    given: Table,
    /// How many names follow those given, each `prefix` and its position from 1, plus `skipped`.
    numbered: usize,
    skipped: usize,
    prefix: char,
    spelled: OnceLock<Table>,
}

impl Names {
    pub fn push(&mut self, name: &str) {
        self.spell_out();
        self.given.push(name);
    }

    /// Adds `count` names made of `prefix` and their positions.
    pub fn push_numbered(&mut self, prefix: char, count: usize) {
        if prefix != self.prefix {
            self.spell_out();
            self.prefix = prefix;
        }
        self.numbered += count;
        self.spelled.take();
    }

    /// Has later numbered names pass all that are there, as they must once some are removed.
    pub fn number_past_all(&mut self, prefix: char) {
        self.spell_out();
        let number = |k| self.given.get(k).strip_prefix(prefix)?.parse::<u32>().ok();
        let highest = (0..self.count()).filter_map(number).max().unwrap_or(0);
        self.skipped = (highest as usize).saturating_sub(self.count());
    }

    pub fn get(&self, index: usize) -> &str {
        let Some(later) = index.checked_sub(self.given.ends.len()) else {
            return self.given.get(index);
        };
        let spell = || {
            let mut table = Table::default();
            table.push_numbered(
                self.prefix,
                self.given.ends.len() + self.skipped,
                self.numbered,
            );
            table
        };
        self.spelled.get_or_init(spell).get(later)
    }

    fn count(&self) -> usize {
        self.given.ends.len() + self.numbered
    }

    fn spell_out(&mut self) {
        if self.numbered > 0 {
            let (before, count) = (self.given.ends.len(), std::mem::take(&mut self.numbered));
            self.given
                .push_numbered(self.prefix, before + self.skipped, count);
            self.spelled.take();
        }
    }
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.count() == other.count() && (0..self.count()).all(|k| self.get(k) == other.get(k))
    }
}

#[derive(Clone, Debug, Default)]
struct Table {
    text: String,
    ends: Vec<usize>,
}

impl Table {
    fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    /// Adds the `count` numbers after `before`, without the cost of formatting.
    fn push_numbered(&mut self, prefix: char, before: usize, count: usize) {
        self.ends.reserve(count);
        self.text.reserve(4 * count);
        for number in before + 1..=before + count {
            let (mut digits, mut length, mut rest) = ([0; 20], 0, number);
            while rest > 0 {
                digits[length] = b'0' + (rest % 10) as u8;
                (length, rest) = (length + 1, rest / 10);
            }
            self.text.push(prefix);
            let digits = digits[..length].iter().rev();
            self.text.extend(digits.map(|&digit| char::from(digit)));
            self.ends.push(self.text.len());
        }
    }

    fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[index]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbered_names_follow_their_positions() {
        let mut names = Names::default();
        names.push_numbered('x', 9);
        assert_eq!(names.get(8), "x9");
        names.push_numbered('x', 1);
        assert_eq!(names.get(9), "x10");
        names.push("spare");
        names.push_numbered('x', 1);
        let last: Vec<_> = (9..12).map(|k| names.get(k)).collect();
        assert_eq!(last, ["x10", "spare", "x12"]);
    }
}
