//! Rows of trimmed text cells, stored end to end, whatever file they came from.

use std::cmp::Reverse;

use unicode_normalization::UnicodeNormalization;

use super::{HEADER_SEARCH_ROWS, HeaderScore, text::unguard};

/// Ranks a candidate header: its score, then its filled cells.
pub(super) type Rank = (usize, usize);

/// The rows that are not blank.
pub(super) struct Grid {
    /// One byte follows each cell.
    text: String,
    /// Both end with where the next would start.
    cell_starts: Vec<usize>,
    row_starts: Vec<usize>,
    lines: Vec<usize>,
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            text: String::new(),
            cell_starts: vec![0],
            row_starts: vec![0],
            lines: Vec::new(),
        }
    }
}

impl Grid {
    /// With room for the lines of this text.
    pub fn for_text(text: &str, separator: u8) -> Self {
        let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
        let (mut grid, rows) = (Self::default(), count(b'\n') + 1);
        grid.text.reserve(text.len() + 1);
        grid.cell_starts.reserve(rows + count(separator));
        grid.row_starts.reserve(rows);
        grid.lines.reserve(rows);
        grid
    }

    /// Adds a row, unless it is blank or the fence around a pasted code block.
    pub fn push_row<T: AsRef<str>>(&mut self, line: usize, cells: impl Iterator<Item = T>) {
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}');
        for cell in cells {
            let cell = unguard(cell.as_ref().trim_matches(is_padding));
            if cell.is_ascii() {
                self.text.push_str(cell);
            } else {
                self.text.extend(cell.nfc());
            }
            self.text.push('\n');
            self.cell_starts.push(self.text.len());
        }
        self.end_row(line);
    }

    #[inline]
    fn end_row(&mut self, line: usize) {
        let first = self.row_starts[self.row_count()];
        let end = self.cell_starts.len() - 1;
        let row = &self.text[self.cell_starts[first]..];
        let (is_blank, is_lone) = (row.len() == end - first, end == first + 1);
        if is_blank || is_lone && row.starts_with("```") {
            self.text.truncate(self.cell_starts[first]);
            self.cell_starts.truncate(first + 1);
        } else {
            self.row_starts.push(end);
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
        (0..self.cell_count(row)).map(move |column| self.cell(row, column))
    }

    /// Empty past the end of a short row.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.cell_count(row) {
            return "";
        }
        let cell = self.row_starts[row] + column;
        &self.text[self.cell_starts[cell]..self.cell_starts[cell + 1] - 1]
    }

    #[inline]
    pub fn cell_count(&self, row: usize) -> usize {
        self.row_starts[row + 1] - self.row_starts[row]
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
