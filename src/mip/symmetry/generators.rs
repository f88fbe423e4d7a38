//! Permutations of the columns that map a problem onto itself (by individualisation and refinement:
//! McKay, 1981).
//!
//! One vertex after another is singled out until the partition has no open cell. Then, from the
//! last choice back, another member of the same cell is tried in its place; if the same refinements
//! follow, the two orders may differ by a symmetry.

use super::partition::{Partition, neighbours};
use crate::model::Problem;

/// Below one choice, this many others may fail before it is given up.
const MOST_FAILURES: u32 = 200;

/// One choice on the first path.
struct Individualisation {
    mark: usize,
    cell: usize,
    vertex: usize,
    trace: u64,
}

pub(super) struct Search<'a> {
    problem: &'a Problem,
    pub partition: Partition<'a>,
    path: Vec<Individualisation>,
    /// The order at the end of the first path.
    leaf: Vec<u32>,
    failures: u32,
    budget: u64,
}

/// Symmetries as the image of each column, and the work done. They generate the whole
/// group unless `budget` or `most` cuts the search short.
pub(super) fn find(problem: &Problem, budget: u64, most: usize) -> (Vec<Vec<u32>>, u64) {
    let mut search = Search::new(problem, budget);
    let integers = problem.integer.iter().filter(|&&integer| integer).count();
    if (search.partition.next_open_cell(0)).is_none_or(|cell| cell >= integers) {
        return (Vec::new(), search.partition.work);
    }
    search.finish_path();
    let generators = search.collect(integers, most);
    (generators, search.partition.work)
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, budget: u64) -> Self {
        Self {
            problem,
            partition: Partition::new(problem),
            path: Vec::new(),
            leaf: Vec::new(),
            failures: 0,
            budget,
        }
    }

    /// Makes a member of an open cell the next choice on the first path.
    pub fn single_out(&mut self, vertex: usize) {
        let (mark, cell) = (self.partition.mark(), self.partition.cell_of(vertex));
        let trace = self.partition.single_out(vertex);
        self.path.push(Individualisation {
            mark,
            cell,
            vertex,
            trace,
        });
    }

    fn finish_path(&mut self) {
        let mut first = 0;
        while let Some(cell) = self.partition.next_open_cell(first) {
            self.single_out(self.partition.order[cell] as usize);
            first = cell;
        }
        self.leaf = self.partition.order.clone();
    }

    /// How many of the choices so far, from the first on, have all their `alternatives` as images
    /// under symmetries that leave the earlier choices in place.
    pub fn confirm(&mut self, alternatives: &[Vec<usize>]) -> usize {
        self.finish_path();
        let (mut orbits, mut confirmed) = (Orbits::new(self.leaf.len()), alternatives.len());
        for (level, others) in alternatives.iter().enumerate().rev() {
            let Individualisation { mark, vertex, .. } = self.path[level];
            for &other in others {
                if orbits.find(other) != orbits.find(vertex) {
                    self.partition.undo(mark);
                    self.failures = 0;
                    let Some(image) = self.descend(level, other) else {
                        confirmed = level;
                        break;
                    };
                    orbits.join_all(&image);
                }
            }
        }
        confirmed
    }

    fn collect(&mut self, integers: usize, most: usize) -> Vec<Vec<u32>> {
        let mut orbits = Orbits::new(self.leaf.len());
        let mut generators = Vec::new();
        for level in (0..self.path.len()).rev() {
            let Individualisation {
                mark, cell, vertex, ..
            } = self.path[level];
            self.partition.undo(mark);
            // The integers come first, so later choices leave them all in place.
            if cell >= integers {
                continue;
            }
            let mut tried = vec![vertex];
            for other in self.partition.cell(cell).to_vec() {
                let other = other as usize;
                self.partition.work += 2 * tried.len() as u64;
                if self.partition.work > self.budget || generators.len() == most {
                    return generators;
                }
                if tried.iter().any(|&v| orbits.find(v) == orbits.find(other)) {
                    continue;
                }
                self.failures = 0;
                match self.descend(level, other) {
                    Some(mut image) => {
                        orbits.join_all(&image);
                        image.truncate(self.problem.column_count());
                        generators.push(image);
                    }
                    None => tried.push(other),
                }
                self.partition.undo(mark);
            }
        }
        generators
    }

    /// Looks for a symmetry that takes the choice at `first` to `vertex`, depth first.
    fn descend(&mut self, first: usize, vertex: usize) -> Option<Vec<u32>> {
        // For each level entered: its mark, and the vertices still to try there.
        let mut stack = vec![(self.partition.mark(), vec![vertex as u32])];
        while self.failures < MOST_FAILURES && self.partition.work <= self.budget {
            let depth = stack.len();
            let (mark, choices) = stack.last_mut()?;
            self.partition.undo(*mark);
            let Some(choice) = choices.pop() else {
                stack.pop();
                continue;
            };
            let level = first + depth - 1;
            let next = self.path.get(level + 1);
            let is_alike = self.partition.single_out(choice as usize) == self.path[level].trace
                && next.is_none_or(|next| next.mark == self.partition.mark());
            // Most symmetries move few vertices, and are plain long before the last level.
            if is_alike
                && (next.is_none() || depth.is_power_of_two())
                && let Some(image) = self.symmetry_here()
            {
                return Some(image);
            }
            let next = self.path.get(level + 1).filter(|next| {
                let is_a_cell = self
                    .partition
                    .cell_of(self.partition.order[next.cell] as usize);
                is_alike && is_a_cell == next.cell && self.partition.cell(next.cell).len() > 1
            });
            let Some(next) = next else {
                self.failures += 1;
                continue;
            };
            let cell = self.partition.cell(next.cell);
            let others = cell.iter().filter(|&&v| v as usize != next.vertex);
            let mut choices: Vec<u32> = others.take(MOST_FAILURES as usize).copied().collect();
            // Leaving a vertex in place, where that works, keeps the symmetry sparse.
            if self.partition.cell_of(next.vertex) == next.cell {
                choices.push(next.vertex as u32);
            }
            self.partition.work += choices.len() as u64;
            stack.push((self.partition.mark(), choices));
        }
        None
    }

    /// The map from the first path's order to the present one, with the open cells
    /// left in place, if that is a symmetry.
    fn symmetry_here(&mut self) -> Option<Vec<u32>> {
        let (problem, partition) = (self.problem, &mut self.partition);
        partition.work += 4 * self.leaf.len() as u64;
        let mut image: Vec<u32> = (0..self.leaf.len() as u32).collect();
        for (&from, &to) in self.leaf.iter().zip(&partition.order) {
            let cell = partition.cell_of(to as usize);
            if partition.cell(cell).len() == 1 {
                image[from as usize] = to;
            } else if partition.cell_of(from as usize) != cell {
                return None;
            }
        }
        let mut entry = vec![0.0; image.len()];
        for (vertex, &to) in image
            .iter()
            .enumerate()
            .filter(|&(v, &to)| v != to as usize)
        {
            let mut count = 0_i64;
            for (other, a) in neighbours(problem, to as usize) {
                (entry[other], count) = (a, count + 1);
            }
            partition.work += 3 * count as u64;
            let is_kept = neighbours(problem, vertex).all(|(other, a)| {
                count -= 1;
                std::mem::take(&mut entry[image[other] as usize]) == a
            });
            if !is_kept || count != 0 {
                return None;
            }
        }
        Some(image)
    }
}

/// The vertices that the symmetries found so far can exchange.
struct Orbits(Vec<u32>);

impl Orbits {
    fn new(vertices: usize) -> Self {
        Self((0..vertices as u32).collect())
    }

    fn find(&mut self, mut vertex: usize) -> usize {
        while self.0[vertex] as usize != vertex {
            self.0[vertex] = self.0[self.0[vertex] as usize];
            vertex = self.0[vertex] as usize;
        }
        vertex
    }

    /// Joins each vertex with its image.
    fn join_all(&mut self, image: &[u32]) {
        for (from, &to) in image
            .iter()
            .enumerate()
            .filter(|&(from, &to)| from != to as usize)
        {
            let root = self.find(from);
            self.0[root] = self.find(to as usize) as u32;
        }
    }
}
