//! Text with commas, semicolons, tabs or bars between its values. The separator
//! is the one that gives the best header.

use std::borrow::Cow;

use super::{HEADER_SEARCH_ROWS, HeaderScore, grid::Grid};

/// Among equals the last wins: a comma may also be a decimal mark.
const SEPARATORS: [u8; 4] = *b"|,;\t";

/// Splits `text`, or gives a line and what is wrong with it.
pub(super) fn read(text: &str, score: HeaderScore) -> Result<Grid, (usize, String)> {
    let rank = |&separator: &u8| {
        let (top, _) = split(text, separator, HEADER_SEARCH_ROWS);
        top.best_header(score).map(|(rank, _)| rank)
    };
    // Those that do not occur all give one column, so the last stands for them.
    let occurs = |separator: &u8| memchr::memchr(*separator, text.as_bytes()).is_some();
    let absent = SEPARATORS.into_iter().rfind(|it| !occurs(it));
    let candidates = (SEPARATORS.into_iter()).filter(|it| Some(*it) == absent || occurs(it));
    let separator = candidates.max_by_key(rank).unwrap_or(b',');
    let text = without_spaces_before_quotes(text, separator);
    match split(&text, separator, usize::MAX) {
        (grid, None) => Ok(grid),
        (_, Some(line)) => {
            let cause = "a double quote opens here and never closes on its row, so it would swallow the next";
            Err((line, cause.into()))
        }
    }
}

/// The first `most` rows, and the line of a row whose quotes hold other rows.
fn split(text: &str, separator: u8, most: usize) -> (Grid, Option<usize>) {
    let bytes = text.as_bytes();
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let mut grid = match most {
        usize::MAX => Grid::for_text(text, separator),
        _ => Grid::default(),
    };
    let mut record = csv::StringRecord::new();
    let (mut line, mut start, mut spans_lines, mut width) = (1, 0, false, 0);
    // Reading cannot fail: the text is in memory, is UTF-8, and rows may differ in length.
    while grid.row_count() < most && reader.read_record(&mut record).unwrap_or(false) {
        let mut next = record.position().map_or(start, |at| at.byte() as usize);
        while matches!(bytes.get(next), Some(b'\r' | b'\n')) {
            next += 1;
        }
        let ends_line =
            |&at: &usize| bytes[start + at] == b'\n' || bytes.get(start + at + 1) != Some(&b'\n');
        line += (memchr::memchr2_iter(b'\n', b'\r', &bytes[start..next]).filter(ends_line)).count();
        start = next;
        spans_lines = memchr::memchr2(b'\n', b'\r', record.as_slice().as_bytes()).is_some();
        if spans_lines && most == usize::MAX && width >= 3 {
            let lines = text[start..reader.position().byte() as usize].split(['\n', '\r']);
            let is_row =
                |it: &str| memchr::memchr_iter(separator, it.as_bytes()).count() + 1 >= width;
            if lines.filter(|it| !it.is_empty()).all(is_row) {
                return (grid, Some(line));
            }
        }
        width = if spans_lines { width } else { record.len() };
        grid.push_row(line, record.iter());
    }
    let odd_quotes = || memchr::memchr_iter(b'"', &bytes[start..]).count() % 2 == 1;
    (grid, (spans_lines && odd_quotes()).then_some(line))
}

/// A quote opens a value only as its first character, but people type `a, "b, c"`.
fn without_spaces_before_quotes(text: &str, separator: u8) -> Cow<'_, str> {
    let separator = char::from(separator);
    if !text.contains(&format!("{separator} \"")) {
        return text.into();
    }
    let mut result = String::with_capacity(text.len());
    for (index, piece) in text.split('"').enumerate() {
        if index > 0 {
            result.push('"');
        }
        let trimmed = piece.trim_end_matches(' ');
        let opens_value = index % 2 == 0 && trimmed.ends_with(separator);
        result.push_str(if opens_value { trimmed } else { piece });
    }
    result.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str) -> Vec<(usize, String)> {
        let score = |cells: &[&str]| usize::from(cells.contains(&"id"));
        let grid = read(text, &score).unwrap();
        let joined = |row| grid.cells(row).collect::<Vec<_>>().join("/");
        (0..grid.row_count())
            .map(|row| (grid.line(row), joined(row)))
            .collect()
    }

    #[test]
    fn lines_are_counted_under_every_line_end() {
        for end in ["\n", "\r\n", "\r"] {
            let found = rows(&["id;x", "", " ", "a;1,5", ";", "b;2"].join(end));
            let expected = [(1, "id/x"), (4, "a/1,5"), (6, "b/2")];
            assert_eq!(found, expected.map(|(line, text)| (line, text.into())));
        }
    }

    #[test]
    fn a_quoted_value_may_follow_a_space() {
        assert_eq!(rows("id, x\n1, \"a, \"\"b\"\"\"")[1].1, "1/a, \"b\"");
    }

    #[test]
    fn an_open_quote_does_not_swallow_the_file() {
        let fault = read("id,note\na,\"oops\nb,fine\n", &|_| 0).err();
        assert_eq!(fault.map(|(line, _)| line), Some(2));
    }
}
