//! Spreadsheets (xlsx, xls, ods) as sheets of text cells, within the limits that gzip has.

use std::io::{self, BufReader, Cursor, Read};

use calamine::{Data, Reader, Sheets};
use quick_xml::events::{BytesStart, Event};

use super::grid::Grid;
use crate::formats::most_unpacked;

/// What a cell takes beside its text: here, and in the full rectangle that holds an ods sheet.
const CELL_BYTES: u64 = 9;
const ODS_CELL_BYTES: u64 = 64;

type Refusal<T> = Result<T, String>;

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    pub grid: Grid,
    /// The line, column and name of each formula that has no saved value.
    pub unsaved: Vec<(usize, usize, String)>,
}

/// Whether the file opens as a zip archive or an old Office document does.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("this is not a spreadsheet that can be read ({error})")
}

/// The bytes that a file may still expand to.
#[derive(Clone, Copy)]
struct Allowance(u64);

impl Allowance {
    fn spend(&mut self, bytes: u64) -> Refusal<()> {
        self.0 = self.0.checked_sub(bytes).ok_or(
            "the spreadsheet expands past the limit for a file of its size; clear any cells far \
             from its table, or save the table as CSV",
        )?;
        Ok(())
    }
}

pub(super) fn read(bytes: &[u8]) -> Refusal<Vec<Sheet>> {
    let mut allowance = Allowance(most_unpacked(bytes.len() as u64));
    if bytes.starts_with(b"PK") {
        check_archive(bytes, allowance)?;
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let is_worksheet = |it: &&calamine::Sheet| it.typ == calamine::SheetType::WorkSheet;
    let names = book.sheets_metadata().iter().filter(is_worksheet);
    let mut sheets = Vec::new();
    let name = |it: &calamine::Sheet| {
        (
            it.name.clone(),
            it.visible != calamine::SheetVisible::Visible,
        )
    };
    for (name, is_hidden) in names.map(name).collect::<Vec<_>>() {
        let mut cells = Cells::new(&mut allowance);
        if let Sheets::Xlsx(book) = &mut book {
            let mut reader = book.worksheet_cells_reader(&name).map_err(unreadable)?;
            while let Some(cell) = reader
                .next_cell_with_formula_metadata()
                .map_err(unreadable)?
            {
                cells.add(cell.pos, &cell.value.into(), cell.formula.is_some())?;
            }
        } else {
            let range = book.worksheet_range(&name).map_err(unreadable)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                cells.add((top + row as u32, left + column as u32), value, false)?;
            }
        }
        sheets.push(Sheet {
            name,
            is_hidden,
            ..cells.finish()
        });
    }
    Ok(sheets)
}

/// Gathers cells, which come row by row, and keeps only the rows in use.
struct Cells<'a> {
    sheet: Sheet,
    row: u32,
    texts: Vec<String>,
    allowance: &'a mut Allowance,
}

impl<'a> Cells<'a> {
    fn new(allowance: &'a mut Allowance) -> Self {
        Self {
            sheet: Sheet::default(),
            row: 0,
            texts: Vec::new(),
            allowance,
        }
    }

    fn add(&mut self, (row, column): (u32, u32), value: &Data, has_formula: bool) -> Refusal<()> {
        let (column, is_unsaved) = (column as usize, has_formula && *value == Data::Empty);
        let text = if is_unsaved {
            "=".into()
        } else {
            cell_text(value)
        };
        if text.is_empty() {
            return Ok(());
        }
        if row != self.row {
            self.end_row();
            self.row = row;
        }
        let added = (column + 1).saturating_sub(self.texts.len());
        self.allowance
            .spend(added as u64 * CELL_BYTES + text.len() as u64)?;
        self.texts.resize(self.texts.len() + added, String::new());
        self.texts[column] = text;
        if is_unsaved && !self.sheet.unsaved.iter().any(|it| it.1 == column) {
            let line = row as usize + 1;
            (self.sheet.unsaved).push((line, column, format!("{}{line}", letters(column))));
        }
        Ok(())
    }

    fn end_row(&mut self) {
        (self.sheet.grid).push_row(self.row as usize + 1, self.texts.drain(..));
    }

    fn finish(mut self) -> Sheet {
        self.end_row();
        self.sheet
    }
}

fn letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(letters);
    let last = char::from(b'A' + (column % 26) as u8);
    format!("{}{last}", before.unwrap_or_default())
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

/// Unpacks each part without keeping it, since the sizes that an archive states may be false.
fn check_archive(bytes: &[u8], allowance: Allowance) -> Refusal<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = allowance;
    for part in 0..archive.len() {
        let mut part = archive.by_index(part).map_err(unreadable)?.take(left.0 + 1);
        left.spend(io::copy(&mut part, &mut io::sink()).map_err(unreadable)?)?;
    }
    match archive.by_name("content.xml") {
        Ok(content) => check_ods(content, allowance),
        Err(_) => Ok(()),
    }
}

/// An ods file can repeat a row or a cell a million times in a few bytes.
fn check_ods(content: impl Read, mut allowance: Allowance) -> Refusal<()> {
    let repeats = |element: &BytesStart, name: &str| {
        let attribute = element.try_get_attribute(name).ok().flatten();
        attribute
            .and_then(|it| it.value.parse::<u32>().ok())
            .map_or(1, u64::from)
    };
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let mut buffer = Vec::new();
    // The ends of the row and the cell at hand, their repeats, and the rectangle in use.
    let (mut end, mut copies, mut used) = ([0_u64; 2], [1_u64; 2], [0_u64; 2]);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Eof => return Ok(()),
            Event::Start(element) | Event::Empty(element) => element,
            Event::Text(text) => {
                let copies = copies[0].saturating_mul(copies[1]);
                allowance.spend(copies.saturating_mul(text.trim().len() as u64))?;
                continue;
            }
            _ => continue,
        };
        match element.name().as_ref() {
            "table:table" => (end, used) = ([0; 2], [0; 2]),
            "table:table-row" => {
                copies[0] = repeats(&element, "table:number-rows-repeated");
                end = [end[0] + copies[0], 0];
            }
            "table:table-cell" | "table:covered-table-cell" => {
                copies[1] = repeats(&element, "table:number-columns-repeated");
                end[1] += copies[1];
                let mut keys = element.attributes().flatten().map(|it| it.key);
                if keys.any(|key| key.as_ref().contains("value") || key.as_ref() == "table:formula")
                {
                    let before = used[0] * used[1];
                    used = [end[0], used[1].max(end[1])];
                    let added = used[0].saturating_mul(used[1]) - before;
                    allowance.spend(added.saturating_mul(ODS_CELL_BYTES))?;
                }
            }
            _ => {}
        }
    }
}
