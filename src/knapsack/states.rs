//! Lists of undominated partial solutions (Nemhauser and Ullmann, 1969), and the history that
//! recovers them.

use std::hint::select_unpredictable;

/// A partial solution. In a list, weights and profits both rise strictly.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct State {
    pub weight: i64,
    pub profit: i64,
    pub trace: Trace,
}

/// The latest choices as bits, and where the [`History`] has the earlier ones.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trace {
    recent: u32,
    earlier: u32,
}

impl Trace {
    /// After one more layer, in which the change was made or not.
    #[inline]
    fn then(self, is_changed: bool) -> Self {
        Self {
            recent: self.recent << 1 | u32::from(is_changed),
            ..self
        }
    }
}

/// Fills `next` with the undominated among `states` and their copies moved by
/// `(weight, profit)`. Copies heavier than `limit` are left out.
pub(super) fn branch(
    states: &[State],
    (weight, profit): (i64, i64),
    limit: i64,
    next: &mut Vec<State>,
) {
    let movable = &states[..states.partition_point(|state| state.weight + weight <= limit)];
    let stay = |state: &State| State {
        trace: state.trace.then(false),
        ..*state
    };
    let change = |state: &State| State {
        weight: state.weight + weight,
        profit: state.profit + profit,
        trace: state.trace.then(true),
    };
    next.resize(states.len() + movable.len(), State::default());
    let (mut i, mut j, mut count, mut record) = (0, 0, 0, i64::MIN);
    let mut emit = |state: State| {
        next[count] = state;
        count += usize::from(state.profit > record);
        record = record.max(state.profit);
    };
    while i < states.len() && j < movable.len() {
        let (old, new) = (stay(&states[i]), change(&movable[j]));
        // Of two equal weights the greater profit goes first, and hides the other.
        let is_old = old.weight < new.weight + i64::from(old.profit >= new.profit);
        emit(select_unpredictable(is_old, old, new));
        i += usize::from(is_old);
        j += usize::from(!is_old);
    }
    states[i..].iter().map(stay).for_each(&mut emit);
    movable[j..].iter().map(change).for_each(&mut emit);
    next.truncate(count);
}

/// The item of each layer, and the traces of every 32nd layer: a quarter of a byte
/// for each state made.
#[derive(Debug, Default)]
pub(super) struct History {
    items: Vec<u32>,
    saved: Vec<Trace>,
}

impl History {
    const SPAN: usize = u32::BITS as usize;

    /// Call this before `states` branch on `item`.
    pub fn open_layer(&mut self, item: usize, states: &mut [State]) {
        if !self.items.is_empty() && self.items.len().is_multiple_of(Self::SPAN) {
            for state in states {
                let earlier = self.saved.len() as u32;
                self.saved.push(state.trace);
                state.trace = Trace { recent: 0, earlier };
            }
        }
        self.items.push(item as u32);
    }

    /// The items that a state of the latest layer has changed.
    pub fn changes(&self, mut trace: Trace) -> Vec<u32> {
        let mut changes = Vec::new();
        for (span, items) in self.items.chunks(Self::SPAN).enumerate().rev() {
            let latest_first = items.iter().rev().enumerate();
            let changed = latest_first.filter(|(bit, _)| trace.recent >> bit & 1 == 1);
            changes.extend(changed.map(|(_, &item)| item));
            if span > 0 {
                trace = self.saved[trace.earlier as usize];
            }
        }
        changes
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.saved.as_slice())
    }
}
