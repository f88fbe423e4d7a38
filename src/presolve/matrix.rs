//! A sparse matrix that can be edited in both orientations at once.
//!
//! Each entry is stored in its row and in its column, and each copy knows the other's position, so
//! an entry is changed or removed in constant time. Rows and columns are unordered, and one that
//! outgrows its room moves to the end of the array.

/// One coefficient, seen from its row or from its column.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    index: u32,
    /// The position of the other copy within the crossing outer vector.
    twin: u32,
    pub value: f64,
}

impl Entry {
    /// The crossing outer vector: a column when read from a row, and the reverse.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: usize,
    len: u32,
    room: u32,
}

/// All the rows, or all the columns.
#[derive(Debug, Default)]
pub(super) struct OuterVectors {
    spans: Vec<Span>,
    entries: Vec<Entry>,
}

impl OuterVectors {
    /// Empty outer vectors with this much room each.
    fn with_room(rooms: impl Iterator<Item = usize>) -> Self {
        let mut size = 0;
        let span = |room: usize| {
            size += room;
            Span {
                start: size - room,
                len: 0,
                room: room as u32,
            }
        };
        let spans = rooms.map(span).collect();
        let mut entries = Vec::with_capacity(size + size / 2);
        entries.resize(size, Entry::default());
        Self { spans, entries }
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn len(&self, outer: usize) -> usize {
        self.spans[outer].len as usize
    }

    #[inline]
    pub fn outer(&self, outer: usize) -> &[Entry] {
        let span = self.spans[outer];
        &self.entries[span.start..span.start + span.len as usize]
    }

    #[inline]
    pub fn terms(&self, outer: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        self.outer(outer)
            .iter()
            .map(|entry| (entry.index(), entry.value))
    }

    #[inline]
    pub fn term(&self, outer: usize, position: usize) -> (usize, f64) {
        let entry = self.outer(outer)[position];
        (entry.index(), entry.value)
    }

    /// The largest magnitude in an outer vector.
    pub fn largest(&self, outer: usize) -> f64 {
        self.terms(outer)
            .fold(0.0, |most, (_, value)| value.abs().max(most))
    }

    /// Writes an outer vector into `dense`, by index.
    pub fn scatter(&self, outer: usize, dense: &mut [f64]) {
        self.terms(outer).for_each(|(at, value)| dense[at] = value);
    }

    /// Puts zeros where an outer vector was scattered.
    pub fn unscatter(&self, outer: usize, dense: &mut [f64]) {
        self.terms(outer).for_each(|(at, _)| dense[at] = 0.0);
    }

    #[inline]
    fn entry_mut(&mut self, outer: usize, position: usize) -> &mut Entry {
        &mut self.entries[self.spans[outer].start + position]
    }

    #[inline]
    fn push(&mut self, outer: usize, entry: Entry) {
        let span = &mut self.spans[outer];
        if span.len == span.room {
            let start = self.entries.len();
            self.entries
                .extend_from_within(span.start..span.start + span.len as usize);
            span.start = start;
            span.room = span.len + span.len / 2 + 4;
            self.entries
                .resize(start + span.room as usize, Entry::default());
        }
        self.entries[span.start + span.len as usize] = entry;
        span.len += 1;
    }

    /// Fills the gap with the outer vector's last entry, and tells that entry's twin.
    #[inline]
    fn swap_remove(&mut self, outer: usize, position: usize, crossing: &mut Self) {
        let span = &mut self.spans[outer];
        span.len -= 1;
        if position != span.len as usize {
            let last = self.entries[span.start + span.len as usize];
            self.entries[span.start + position] = last;
            crossing.entry_mut(last.index(), last.twin as usize).twin = position as u32;
        }
    }

    fn clear(&mut self, outer: usize, crossing: &mut Self) {
        for position in 0..self.len(outer) {
            let entry = self.outer(outer)[position];
            crossing.swap_remove(entry.index(), entry.twin as usize, self);
        }
        self.spans[outer].len = 0;
    }
}

/// The coefficients, by row and by column.
#[derive(Debug)]
pub(super) struct Matrix {
    pub rows: OuterVectors,
    pub columns: OuterVectors,
}

impl Matrix {
    /// A matrix without rows, whose columns have room for this many entries each.
    pub fn new(column_rooms: impl Iterator<Item = usize>) -> Self {
        let columns = OuterVectors::with_room(column_rooms);
        let rows = OuterVectors {
            spans: Vec::new(),
            entries: Vec::with_capacity(columns.entries.capacity()),
        };
        Self { rows, columns }
    }

    /// Appends a row and returns its number.
    pub fn push_row(&mut self, terms: impl Iterator<Item = (usize, f64)>) -> usize {
        let (row, start) = (self.rows.count(), self.rows.entries.len());
        let mut len = 0;
        for (column, value) in terms {
            self.rows.entries.push(Entry {
                index: column as u32,
                twin: self.columns.spans[column].len,
                value,
            });
            self.columns.push(
                column,
                Entry {
                    index: row as u32,
                    twin: len,
                    value,
                },
            );
            len += 1;
        }
        self.rows.spans.push(Span {
            start,
            len,
            room: len,
        });
        row
    }

    /// The position within its row of the entry at `place` of `column`.
    pub fn position_in_row(&self, column: usize, place: usize) -> usize {
        self.columns.outer(column)[place].twin as usize
    }

    /// Adds an entry that is not there yet.
    #[inline]
    pub fn insert(&mut self, row: usize, column: usize, value: f64) {
        let entry = |index: usize, twin: usize| Entry {
            index: index as u32,
            twin: twin as u32,
            value,
        };
        let in_row = entry(column, self.columns.len(column));
        let in_column = entry(row, self.rows.len(row));
        self.rows.push(row, in_row);
        self.columns.push(column, in_column);
    }

    /// The position of `column` within `row`, found along the shorter of the two.
    pub fn find(&self, row: usize, column: usize) -> Option<usize> {
        let (across, down) = (self.rows.outer(row), self.columns.outer(column));
        if across.len() <= down.len() {
            across.iter().position(|entry| entry.index() == column)
        } else {
            let entry = down.iter().find(|entry| entry.index() == row)?;
            Some(entry.twin as usize)
        }
    }

    /// Changes the entry at `position` of `row`. A zero removes it, and the row's
    /// last entry takes its place.
    pub fn set(&mut self, row: usize, position: usize, value: f64) {
        let entry = self.rows.outer(row)[position];
        let (column, twin) = (entry.index(), entry.twin as usize);
        if value == 0.0 {
            self.columns.swap_remove(column, twin, &mut self.rows);
            self.rows.swap_remove(row, position, &mut self.columns);
        } else {
            self.rows.entry_mut(row, position).value = value;
            self.columns.entry_mut(column, twin).value = value;
        }
    }

    pub fn clear_row(&mut self, row: usize) {
        self.rows.clear(row, &mut self.columns);
    }

    pub fn clear_column(&mut self, column: usize) {
        self.columns.clear(column, &mut self.rows);
    }
}
