//! Follows one trial assignment through the rows, for probing. The workspace is
//! only read: what the trial changes is kept here, on top of it.

use std::collections::VecDeque;

use crate::presolve::activity::{EXACT, scaled};
use crate::presolve::effort::Effort;
use crate::presolve::workspace::{Column, Row, Workspace};

/// A column of many values must lose this share of its range to be followed up.
const LEAST_GAIN: f64 = 0.25;

/// One trial stops after this many ticks; what it has found by then is still true.
const MOST_TICKS: usize = 200_000;

/// A row under the trial, in few enough bytes to stay in the cache.
#[derive(Clone, Copy, Default)]
struct Squeeze {
    /// The room below and above: how far the sum can still go before a side.
    rooms: [f64; 2],
    reach: f64,
    touched: bool,
    queued: bool,
}

/// A column's bounds under the trial.
#[derive(Clone, Copy, Debug)]
pub(super) struct Narrowed {
    pub column: usize,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Default)]
pub(super) struct Trial {
    /// The assumed column comes first.
    pub narrowed: Vec<Narrowed>,
    /// For each column, one more than its place in `narrowed`, or zero.
    place: Vec<u32>,
    squeezes: Vec<Squeeze>,
    touched: Vec<u32>,
    queue: VecDeque<u32>,
    ticks: usize,
}

impl Squeeze {
    fn of(row: &Row) -> Self {
        // A room too large to be exact is endless.
        let exact = |room: f64| if room < EXACT { room } else { f64::INFINITY };
        Self {
            rooms: [row.room_below(), row.room_above()].map(exact),
            reach: row.reach,
            touched: true,
            queued: false,
        }
    }
}

impl Trial {
    /// Assumes that `column` has this value; returns whether that survives.
    pub fn assume(
        &mut self,
        workspace: &Workspace,
        column: usize,
        value: f64,
        effort: &mut Effort,
    ) -> bool {
        for old in self.narrowed.drain(..) {
            self.place[old.column] = 0;
        }
        for row in self.touched.drain(..) {
            self.squeezes[row as usize] = Squeeze::default();
        }
        self.queue.clear();
        self.place.resize(workspace.columns.len(), 0);
        self.squeezes
            .resize(workspace.rows.len(), Squeeze::default());
        self.ticks = 0;
        let mut survives = self.narrow(workspace, column, value, value);
        while survives
            && self.ticks < MOST_TICKS
            && let Some(row) = self.queue.pop_front()
        {
            self.squeezes[row as usize].queued = false;
            survives = self.scan(workspace, row as usize);
        }
        effort.spend(self.ticks);
        survives
    }

    /// The bounds of `column`, if the trial changed them.
    pub fn bounds_of(&self, column: usize) -> Option<Narrowed> {
        self.place[column]
            .checked_sub(1)
            .map(|place| self.narrowed[place as usize])
    }

    /// How far the sum of `row` can pass its side toward `side` under the trial.
    pub fn excess(&self, workspace: &Workspace, row: usize, side: f64) -> f64 {
        let mut state = workspace.rows[row];
        for (column, value) in workspace.matrix.rows.terms(row) {
            if let Some(narrowed) = self.bounds_of(column) {
                state
                    .activity
                    .remove(workspace.columns[column].range(value));
                state
                    .activity
                    .add(scaled(value, narrowed.lower, narrowed.upper));
            }
        }
        state.excess_toward(side)
    }

    #[inline]
    fn column(&self, workspace: &Workspace, column: usize) -> Column {
        let mut state = workspace.columns[column];
        if let Some(narrowed) = self.bounds_of(column) {
            (state.lower, state.upper) = (narrowed.lower, narrowed.upper);
        }
        state
    }

    fn narrow(&mut self, workspace: &Workspace, column: usize, lower: f64, upper: f64) -> bool {
        let old = self.column(workspace, column);
        let new = Narrowed {
            column,
            lower,
            upper,
        };
        if let Some(place) = self.place[column].checked_sub(1) {
            self.narrowed[place as usize] = new;
        } else {
            self.narrowed.push(new);
            self.place[column] = self.narrowed.len() as u32;
        }
        (lower <= old.lower || self.push(workspace, column, lower - old.lower))
            && (upper >= old.upper || self.push(workspace, column, upper - old.upper))
    }

    /// Takes room from each row of a column whose bound moved by `shift`.
    fn push(&mut self, workspace: &Workspace, column: usize, shift: f64) -> bool {
        if shift.is_infinite() {
            // The rooms that depend on an infinite bound are endless, and stay so.
            return true;
        }
        self.ticks += workspace.matrix.columns.len(column);
        for (row, value) in workspace.matrix.columns.terms(column) {
            let squeeze = &mut self.squeezes[row];
            if !squeeze.touched {
                *squeeze = Squeeze::of(&workspace.rows[row]);
                self.touched.push(row as u32);
            }
            let change = value * shift;
            let room = &mut squeeze.rooms[usize::from(change > 0.0)];
            *room -= change.abs();
            if *room < squeeze.reach {
                if *room < 0.0 && *room < -workspace.rows[row].allowance() {
                    return false;
                }
                if !std::mem::replace(&mut squeeze.queued, true) {
                    self.queue.push_back(row as u32);
                }
            }
        }
        true
    }

    fn scan(&mut self, workspace: &Workspace, row: usize) -> bool {
        let state = &workspace.rows[row];
        let [below, above] = self.squeezes[row].rooms;
        let first_rooms = Squeeze::of(state)
            .rooms
            .into_iter()
            .filter(|it| it.is_finite());
        let size = first_rooms.fold(0.0, f64::max);
        self.ticks += workspace.matrix.rows.len(row);
        for (column, value) in workspace.matrix.rows.terms(row) {
            let old = self.column(workspace, column);
            if old.width(value) <= above.min(below) || !state.can_bound(&old, value, size) {
                continue;
            }
            // Each room is measured from one bound, and moves the other.
            let stretch = |room: f64| {
                let steps = room.max(0.0) / value.abs();
                if old.integer {
                    state.round_down(steps, value)
                } else {
                    steps
                }
            };
            let (up, down) = if value > 0.0 {
                (above, below)
            } else {
                (below, above)
            };
            let upper = if up.is_finite() {
                old.upper.min(old.lower + stretch(up))
            } else {
                old.upper
            };
            let lower = if down.is_finite() {
                old.lower.max(old.upper - stretch(down))
            } else {
                old.lower
            };
            if lower > upper && old.integer {
                return false;
            }
            let (width, old_width) = (upper - lower, old.upper - old.lower);
            let is_worthwhile =
                width >= 0.0 && width < old_width && width <= (1.0 - LEAST_GAIN) * old_width;
            if is_worthwhile && !self.narrow(workspace, column, lower, upper) {
                return false;
            }
        }
        true
    }
}
