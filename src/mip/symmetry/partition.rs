//! An ordered partition of a problem's columns and rows, refined until the members
//! of each cell look alike from every other cell.
//!
//! Vertices are the columns, then the rows. Cells are told apart by hashes, so a
//! collision may leave a cell too large; a symmetry is always checked exactly.

use crate::model::Problem;

#[derive(Debug)]
pub(super) struct Partition<'a> {
    problem: &'a Problem,
    /// The vertices, cell by cell. A cell is named by where it starts.
    pub order: Vec<u32>,
    position: Vec<u32>,
    cell_of: Vec<u32>,
    /// By cell.
    end: Vec<u32>,
    is_queued: Vec<bool>,
    queue: Vec<u32>,
    /// The cells made so far, for [`Self::undo`].
    splits: Vec<u32>,
    signature: Vec<u64>,
    touched: Vec<u32>,
    pub work: u64,
}

fn mix(x: u64) -> u64 {
    let x = (x ^ x >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (x ^ x >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// The vertices that share an entry with `vertex`, and those entries.
pub(super) fn neighbours(problem: &Problem, vertex: usize) -> impl Iterator<Item = (usize, f64)> {
    let columns = problem.column_count();
    let (entries, first) = match vertex.checked_sub(columns) {
        None => (problem.columns.entries(vertex), columns),
        Some(row) => (problem.rows.entries(row), 0),
    };
    entries.map(move |(index, a)| (first + index, a))
}

impl<'a> Partition<'a> {
    /// The coarsest refined partition that respects kinds, costs and bounds.
    pub fn new(problem: &'a Problem) -> Self {
        let columns = problem.column_count();
        let count = columns + problem.row_count();
        let colour = |vertex: u32| {
            let v = vertex as usize;
            let (kind, numbers) = match v.checked_sub(columns) {
                None => (
                    u8::from(!problem.integer[v]),
                    [
                        problem.cost[v],
                        problem.column_lower[v],
                        problem.column_upper[v],
                    ],
                ),
                Some(i) => (2, [0.0, problem.row_lower[i], problem.row_upper[i]]),
            };
            // Adding zero turns -0 into 0.
            (kind, numbers.map(|x| (x + 0.0).to_bits()))
        };
        let mut partition = Self {
            problem,
            order: (0..count as u32).collect(),
            position: vec![0; count],
            cell_of: vec![0; count],
            end: vec![0; count],
            is_queued: vec![false; count],
            queue: Vec::new(),
            splits: Vec::new(),
            signature: vec![0; count],
            touched: Vec::new(),
            work: 30 * count as u64,
        };
        partition.order.sort_by_cached_key(|&vertex| colour(vertex));
        let mut cell = 0;
        for at in 0..count {
            let vertex = partition.order[at];
            if at == 0 || colour(vertex) != colour(partition.order[at - 1]) {
                cell = at;
                partition.enqueue(cell);
            }
            partition.position[vertex as usize] = at as u32;
            partition.cell_of[vertex as usize] = cell as u32;
            partition.end[cell] = at as u32 + 1;
        }
        partition.refine();
        partition.splits.clear();
        partition
    }

    pub fn cell(&self, start: usize) -> &[u32] {
        &self.order[start..self.end[start] as usize]
    }

    pub fn cell_of(&self, vertex: usize) -> usize {
        self.cell_of[vertex] as usize
    }

    /// The first cell from `start` on that has several members.
    pub fn next_open_cell(&self, start: usize) -> Option<usize> {
        (start..self.order.len()).find(|&at| self.end[at] as usize > at + 1)
    }

    /// The state to give to [`Self::undo`].
    pub fn mark(&self) -> usize {
        self.splits.len()
    }

    /// Restores the cells of an earlier state, though not the order within them.
    pub fn undo(&mut self, mark: usize) {
        for cell in self.splits.drain(mark..).rev() {
            let (start, end) = (cell as usize, self.end[cell as usize]);
            let parent = self.cell_of[self.order[start - 1] as usize];
            for &vertex in &self.order[start..end as usize] {
                self.cell_of[vertex as usize] = parent;
            }
            self.end[parent as usize] = end;
            self.work += u64::from(end - cell);
        }
    }

    /// Gives a member of an open cell a cell of its own, and refines. Two vertices
    /// that a symmetry exchanges give the same hash of what happened.
    pub fn single_out(&mut self, vertex: usize) -> u64 {
        self.signature[vertex] = 1;
        self.split(&[vertex as u32]);
        self.refine()
    }

    fn enqueue(&mut self, cell: usize) {
        if !std::mem::replace(&mut self.is_queued[cell], true) {
            self.queue.push(cell as u32);
        }
    }

    fn refine(&mut self) -> u64 {
        let (mut trace, mut touched) = (0_u64, std::mem::take(&mut self.touched));
        while let Some(cell) = self.queue.pop() {
            self.is_queued[cell as usize] = false;
            for at in cell..self.end[cell as usize] {
                for (other, a) in neighbours(self.problem, self.order[at as usize] as usize) {
                    self.work += 2;
                    let own = self.cell_of[other];
                    if self.end[own as usize] > own + 1 {
                        if self.signature[other] == 0 {
                            touched.push(other as u32);
                        }
                        // Below 2³², so that no sum wraps round to the zero that means untouched.
                        self.signature[other] += mix(a.to_bits()) >> 33 | 1;
                    }
                }
            }
            self.work += 20 * touched.len() as u64;
            touched
                .sort_unstable_by_key(|&v| (self.cell_of[v as usize], self.signature[v as usize]));
            let mut rest = &touched[..];
            while let Some(&first) = rest.first() {
                let own = self.cell_of[first as usize];
                let count = rest.partition_point(|&v| self.cell_of[v as usize] == own);
                for &vertex in &rest[..count] {
                    trace =
                        mix(trace ^ u64::from(own)).wrapping_add(self.signature[vertex as usize]);
                }
                self.split(&rest[..count]);
                rest = &rest[count..];
            }
            touched.clear();
        }
        self.touched = touched;
        trace
    }

    /// Moves these members of one cell, sorted by signature, to its end, and makes a
    /// cell of each signature.
    fn split(&mut self, members: &[u32]) {
        let cell = self.cell_of(members[0] as usize);
        let old_end = self.end[cell] as usize;
        let first_split = self.splits.len();
        let (mut at, mut end) = (old_end, old_end);
        for group in members
            .chunk_by(|&a, &b| self.signature[a as usize] == self.signature[b as usize])
            .rev()
        {
            let start = at - group.len();
            for &vertex in group {
                at -= 1;
                let from = self.position[vertex as usize] as usize;
                self.order.swap(from, at);
                self.position[self.order[from] as usize] = from as u32;
                self.position[vertex as usize] = at as u32;
                self.cell_of[vertex as usize] = start as u32;
            }
            if start > cell {
                self.end[start] = end as u32;
                self.splits.push(start as u32);
                end = start;
            }
        }
        self.end[cell] = end as u32;
        for &vertex in members {
            self.signature[vertex as usize] = 0;
        }
        // What the largest part would tell follows from the others and the whole.
        let parts = || (self.splits[first_split..].iter().map(|&part| part as usize)).chain([cell]);
        let largest = parts().max_by_key(|&part| self.cell(part).len());
        let skipped = largest.filter(|_| !self.is_queued[cell]);
        for place in first_split..=self.splits.len() {
            let part = self.splits.get(place).map_or(cell, |&part| part as usize);
            if Some(part) != skipped {
                self.enqueue(part);
            }
        }
    }
}
