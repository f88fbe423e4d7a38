//! Rows of trimmed text cells, stored end to end, whatever file they came from.

use std::cmp::Reverse;

use unicode_normalization::UnicodeNormalization;

use super::{HEADER_SEARCH_ROWS, HeaderScore, text::unguard};

/// Ranks a candidate header: its score, then its filled cells.
pub(super) type Rank = (usize, usize);

/// The rows that are not blank.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    cell_ends: Vec<usize>,
    row_ends: Vec<usize>,
    lines: Vec<usize>,
}

fn span(ends: &[usize], index: usize) -> std::ops::Range<usize> {
    index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]
}

impl Grid {
    /// Adds a row, unless it is blank or the fence around a pasted code block.
    pub fn push_row<T: AsRef<str>>(&mut self, line: usize, cells: impl Iterator<Item = T>) {
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}');
        let (text_start, cell_start) = (self.text.len(), self.cell_ends.len());
        for cell in cells {
            let cell = cell.as_ref();
            if cell.bytes().all(|it| it.is_ascii_graphic() && it != b'\'') {
                self.text.push_str(cell);
                self.cell_ends.push(self.text.len());
                continue;
            }
            let cell = unguard(cell.trim_matches(is_padding));
            if cell.is_ascii() {
                self.text.push_str(cell);
            } else {
                self.text.extend(cell.nfc());
            }
            self.cell_ends.push(self.text.len());
        }
        let row = &self.text[text_start..];
        let is_fence = row.starts_with("```") && self.cell_ends.len() == cell_start + 1;
        if row.is_empty() || is_fence {
            self.text.truncate(text_start);
            self.cell_ends.truncate(cell_start);
        } else {
            self.row_ends.push(self.cell_ends.len());
            self.lines.push(line);
        }
    }

    pub fn row_count(&self) -> usize {
        self.lines.len()
    }

    /// The row's place in its file, counted from 1.
    pub fn line(&self, row: usize) -> usize {
        self.lines[row]
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        span(&self.row_ends, row).map(|cell| &self.text[span(&self.cell_ends, cell)])
    }

    /// Empty past the end of a short row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let cells = span(&self.row_ends, row);
        match column < cells.len() {
            true => &self.text[span(&self.cell_ends, cells.start + column)],
            false => "",
        }
    }

    pub fn cell_count(&self, row: usize) -> usize {
        span(&self.row_ends, row).len()
    }

    /// The first of the top rows with the best score; where none scores, the first
    /// of the widest.
    pub fn best_header(&self, score: HeaderScore) -> Option<(Rank, usize)> {
        let candidate = |row| {
            let cells: Vec<_> = self.cells(row).collect();
            let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
            ((score(&cells), filled), row)
        };
        (0..self.row_count().min(HEADER_SEARCH_ROWS))
            .map(candidate)
            .max_by_key(|&((score, filled), row)| {
                (score, if score == 0 { filled } else { 0 }, Reverse(row))
            })
    }
}
