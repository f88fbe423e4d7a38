//! A supernodal Cholesky factorisation `L S Lᵀ` of a sparse symmetric matrix, where `S` holds the
//! known signs of the pivots. A quasi-definite matrix has one in any order (Vanderbei, 1995).
//!
//! faer gives the minimum degree order, the elimination tree and the dense triangular solves. The loop
//! over the supernodes is ours: faer's cannot be stopped, and shares no subtrees among threads.

mod numeric;
mod ordering;
mod solve;
mod structure;
mod update;
mod yardstick;

pub use numeric::Crew;
pub use ordering::Ordering;
pub use yardstick::faer_cholesky;

use faer::sparse::SymbolicSparseColMatRef;

use crate::Level;
use structure::Structure;

/// The places of a symmetric matrix's entries. Row `i` lists its columns up to `i`, in any order
/// and once each, at `start[i]..start[i + 1]`. The diagonal must be there.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    /// One more than there are rows.
    pub start: Vec<u32>,
    /// The column of each entry.
    pub index: Vec<u32>,
}

impl Pattern {
    /// The number of rows.
    pub fn order(&self) -> usize {
        self.start.len() - 1
    }

    /// By column, it is the upper triangle.
    fn view(&self) -> SymbolicSparseColMatRef<'_, u32> {
        SymbolicSparseColMatRef::new_unsorted_checked(
            self.order(),
            self.order(),
            &self.start,
            None,
            &self.index,
        )
    }

    /// The row and the column of each entry.
    fn entries(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        let rows = self.start.windows(2).zip(0..);
        rows.flat_map(|(ends, row)| {
            let columns = &self.index[ends[0] as usize..ends[1] as usize];
            columns.iter().map(move |&column| (row, column))
        })
    }
}

/// The factor of any matrix with one pattern.
#[derive(Debug)]
pub struct Cholesky {
    /// The instructions that it uses; at first the best.
    pub level: Level,
    structure: Structure,
    /// The panels end to end, each by row.
    values: Vec<f64>,
    permuted: Vec<f64>,
}

impl Cholesky {
    /// Lays the factor out. The first `positive` rows have positive pivots, the others negative.
    pub fn new(pattern: &Pattern, ordering: &Ordering, positive: usize) -> Self {
        let structure = Structure::new(pattern, ordering, positive);
        Self {
            values: vec![0.0; structure.value_count() + solve::PADDING],
            permuted: vec![0.0; pattern.order()],
            level: Level::best(),
            structure,
        }
    }
}

/// Sorts `items` into `count` lists by their keys. List `k` is `start[k]..start[k + 1]`.
fn lists<T: Copy + Default>(
    count: usize,
    items: impl Iterator<Item = (u32, T)> + Clone,
) -> (Vec<u32>, Vec<T>) {
    // Counts sit two places up, so that filling leaves each start in place.
    let mut start = vec![0_u32; count + 2];
    (items.clone()).for_each(|(key, _)| start[key as usize + 2] += 1);
    (2..count + 2).for_each(|key| start[key] += start[key - 1]);
    let mut sorted = vec![T::default(); start[count + 1] as usize];
    items.for_each(|(key, item)| {
        let next = &mut start[key as usize + 1];
        sorted[*next as usize] = item;
        *next += 1;
    });
    start.pop();
    (start, sorted)
}

fn list<T>((start, items): &(Vec<u32>, Vec<T>), key: usize) -> &[T] {
    &items[start[key] as usize..start[key + 1] as usize]
}

fn inverse(order: &[u32]) -> Vec<u32> {
    let mut place = vec![0; order.len()];
    (order.iter().zip(0..)).for_each(|(&old, new)| place[old as usize] = new);
    place
}
