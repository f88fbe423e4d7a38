//! Storage for the active submatrix of an elimination: outer vectors that grow, and
//! lists of rows or columns by their number of entries.

use super::NONE;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub row: u32,
    pub value: f64,
}

impl Entry {
    #[inline]
    pub fn new(row: usize, value: f64) -> Self {
        let row = row as u32;
        Self { row, value }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Room {
    start: u32,
    len: u32,
    capacity: u32,
}

/// Outer vectors in one allocation. An outer vector that outgrows its room moves to the end.
#[derive(Clone, Debug, Default)]
pub(super) struct Arena<T> {
    rooms: Vec<Room>,
    items: Vec<T>,
    end: usize,
}

impl<T: Copy + Default> Arena<T> {
    /// Forgets all items. An outer vector must be opened before it is used.
    pub fn reset(&mut self, vectors: usize) {
        self.rooms.resize(vectors, Room::default());
        self.end = 0;
    }

    /// Starts `outer` empty, with room for `capacity` items.
    #[inline]
    pub fn open(&mut self, outer: usize, capacity: usize) {
        self.rooms[outer] = Room {
            start: self.end as u32,
            len: 0,
            capacity: capacity as u32,
        };
        self.end += capacity;
        if self.items.len() < self.end {
            self.items.resize(self.end + self.end / 2, T::default());
        }
    }

    #[inline]
    pub fn len(&self, outer: usize) -> usize {
        self.rooms[outer].len as usize
    }

    #[inline]
    pub fn outer(&self, outer: usize) -> &[T] {
        let room = self.rooms[outer];
        &self.items[room.start as usize..][..room.len as usize]
    }

    #[inline]
    pub fn outer_mut(&mut self, outer: usize) -> &mut [T] {
        let room = self.rooms[outer];
        &mut self.items[room.start as usize..][..room.len as usize]
    }

    #[inline]
    pub fn push(&mut self, outer: usize, item: T) {
        if self.rooms[outer].len == self.rooms[outer].capacity {
            self.grow(outer);
        }
        let room = &mut self.rooms[outer];
        self.items[(room.start + room.len) as usize] = item;
        room.len += 1;
    }

    #[cold]
    fn grow(&mut self, outer: usize) {
        let Room { start, len, .. } = self.rooms[outer];
        self.open(outer, 2 * len as usize + 4);
        let old = start as usize..(start + len) as usize;
        self.items
            .copy_within(old, self.rooms[outer].start as usize);
        self.rooms[outer].len = len;
    }

    /// Takes out the first item that `matches`; the outer vector's last item fills its place.
    #[inline]
    pub fn remove(&mut self, outer: usize, matches: impl Fn(&T) -> bool) -> Option<T> {
        let items = self.outer_mut(outer);
        let place = items.iter().position(matches)?;
        let item = items[place];
        items[place] = items[items.len() - 1];
        self.rooms[outer].len -= 1;
        Some(item)
    }
}

/// Doubly linked lists, one for each count. Heads are nodes too, placed after the members.
#[derive(Clone, Debug, Default)]
pub(super) struct Buckets {
    members: usize,
    /// `(previous, next)`. The last node is a sink that takes writes meant for no one.
    links: Vec<(u32, u32)>,
}

impl Buckets {
    pub fn reset(&mut self, members: usize, largest_count: usize) {
        self.members = members;
        self.links.resize(members + largest_count + 2, (NONE, NONE));
        self.links[members..].fill((NONE, NONE));
    }

    #[inline]
    fn set_previous(&mut self, node: u32, previous: u32) {
        let node = (node as usize).min(self.links.len() - 1);
        self.links[node].0 = previous;
    }

    #[inline]
    pub fn insert(&mut self, member: usize, count: usize) {
        let head = self.members + count;
        let next = std::mem::replace(&mut self.links[head].1, member as u32);
        self.links[member] = (head as u32, next);
        self.set_previous(next, member as u32);
    }

    #[inline]
    pub fn remove(&mut self, member: usize) {
        let (previous, next) = self.links[member];
        self.links[previous as usize].1 = next;
        self.set_previous(next, previous);
    }

    #[inline]
    pub fn with_count(&self, count: usize) -> impl Iterator<Item = usize> {
        let mut node = self.members + count;
        std::iter::from_fn(move || {
            let next = self.links[node].1;
            (next != NONE).then(|| {
                node = next as usize;
                node
            })
        })
    }
}
