//! Spreadsheets (xlsx, xls, ods): the sheet with the best header, as text cells.

use std::io::Cursor;

use calamine::{Data, Reader};

use super::{HeaderScore, grid::Grid};

/// Whether the file opens as a zip archive or an old Office document does.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(super) fn read(
    bytes: &[u8],
    score: HeaderScore,
    warnings: &mut Vec<String>,
) -> Result<Grid, String> {
    let unreadable = |error| format!("this is not a spreadsheet that can be read ({error})");
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let mut sheets = Vec::new();
    for name in book.sheet_names() {
        let range = book.worksheet_range(&name).map_err(unreadable)?;
        let first_line = range.start().map_or(0, |(row, _)| row as usize) + 1;
        let mut grid = Grid::default();
        for (offset, row) in range.rows().enumerate() {
            grid.push_row(first_line + offset, row.iter().map(cell_text));
        }
        if let Some(((score, _), _)) = grid.best_header(score) {
            sheets.push((score, name, grid));
        }
    }
    let best = sheets.iter().map(|sheet| sheet.0).max();
    let mut fitting = sheets.into_iter().filter(|sheet| Some(sheet.0) == best);
    let Some((_, name, grid)) = fitting.next() else {
        return Ok(Grid::default());
    };
    if let Some((_, other, _)) = fitting.next() {
        warnings.push(format!(
            "the sheet `{name}` was read, and the sheet `{other}`, which fits as well, was not"
        ));
    }
    Ok(grid)
}

fn cell_text(cell: &Data) -> String {
    match cell {
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let time = format!("{hour:02}:{minute:02}:{second:02}");
            if moment.as_f64() < 1.0 {
                time
            } else {
                format!("{year:04}-{month:02}-{day:02} {time}")
            }
        }
        other => other.to_string(),
    }
}
