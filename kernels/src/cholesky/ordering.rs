//! Orders of elimination, and what each would cost: approximate minimum degree (Amestoy, Davis and
//! Duff, 1996) and nested dissection (Karypis and Kumar, 1998).

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial::{
    prefactorize_symbolic_cholesky, prefactorize_symbolic_cholesky_scratch,
};

use super::{Pattern, inverse, list, lists};

/// A row with more than this many times √order entries goes last, as it would slow the search.
const DENSE_ROW: f64 = 3.0;

/// An order of the rows, in which each subtree of the elimination tree is a range.
#[derive(Clone, Debug)]
pub struct Ordering {
    /// The row at each place.
    pub(super) rows: Vec<u32>,
    /// By place: its parent's place, or the order for a root.
    pub(super) parent: Vec<u32>,
    /// By place: the entries in its column of the factor.
    pub(super) counts: Vec<u32>,
}

impl Ordering {
    /// By minimum degree. `None` if the factor would have more than `most_entries`.
    pub fn by_degree(pattern: &Pattern, most_entries: f64) -> Option<Self> {
        let order = pattern.order();
        let (mut rows, mut places) = (vec![0; order], vec![0; order]);
        let scratch = amd::order_maybe_unsorted_scratch::<u32>(order, pattern.index.len());
        let cost = amd::order_maybe_unsorted(
            &mut rows,
            &mut places,
            pattern.view(),
            amd::Control {
                dense: DENSE_ROW,
                ..Default::default()
            },
            MemStack::new(&mut MemBuffer::try_new(scratch).ok()?),
        );
        (cost.ok()?.n_div <= most_entries).then(|| Self::of(pattern, &rows))
    }

    /// By nested dissection, which takes far longer and often gives a sparser factor.
    pub fn by_dissection(pattern: &Pattern) -> Option<Self> {
        let both_ways = (pattern.entries().filter(|(row, column)| row != column))
            .flat_map(|(row, column)| [(row, column as i32), (column, row as i32)]);
        let (start, mut index) = lists(pattern.order(), both_ways);
        (start.windows(2)).for_each(|it| index[it[0] as usize..it[1] as usize].sort_unstable());
        let graph =
            feral_metis::CscPattern::new(pattern.order(), bytemuck::cast_slice(&start), &index)?;
        let rows = feral_metis::metis_order(&graph).ok()?;
        Some(Self::of(pattern, bytemuck::cast_slice(&rows)))
    }

    fn of(pattern: &Pattern, rows: &[u32]) -> Self {
        let (order, places) = (rows.len(), inverse(rows));
        let permuted = pattern.entries().map(|(row, column)| {
            let (row, column) = (places[row as usize], places[column as usize]);
            (row.max(column), row.min(column))
        });
        let (start, index) = lists(order, permuted);
        let (mut parent, mut counts) = (vec![0_i32; order], vec![0_u32; order]);
        let scratch = prefactorize_symbolic_cholesky_scratch::<u32>(order, index.len());
        let mut memory = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut memory);
        prefactorize_symbolic_cholesky(
            &mut parent,
            &mut counts,
            Pattern { start, index }.view(),
            stack,
        );
        let parent: Vec<u32> = (parent.iter().map(|&it| (it as u32).min(order as u32))).collect();
        let visits = postorder(&parent, &counts);
        let mut places = inverse(&visits);
        places.push(order as u32);
        let visited = |values: &[u32]| visits.iter().map(|&it| values[it as usize]).collect();
        let parent: Vec<u32> = parent.iter().map(|&it| places[it as usize]).collect();
        Self {
            rows: visited(rows),
            parent: visited(&parent),
            counts: visited(&counts),
        }
    }

    /// Renumbers the first `count` rows in the order of their elimination, and returns the old
    /// number of each.
    pub fn renumber(&mut self, count: usize) -> Vec<u32> {
        let first = self.rows.iter_mut().filter(|row| (**row as usize) < count);
        first
            .zip(0..)
            .map(|(row, new)| std::mem::replace(row, new))
            .collect()
    }

    /// The entries of the factor.
    pub fn entries(&self) -> f64 {
        self.counts.iter().copied().map(f64::from).sum()
    }

    /// The multiplications and additions of one factorisation.
    pub fn flops(&self) -> f64 {
        self.counts.iter().map(|&it| f64::from(it).powi(2)).sum()
    }
}

/// The longest column among siblings comes last, where it may join its parent's supernode.
fn postorder(parent: &[u32], counts: &[u32]) -> Vec<u32> {
    let children = lists(parent.len() + 1, parent.iter().copied().zip(0_u32..));
    let (mut visits, mut open) = (Vec::new(), list(&children, parent.len()).to_vec());
    while let Some(node) = open.pop() {
        visits.push(node);
        let first = open.len();
        open.extend(list(&children, node as usize));
        open[first..].sort_by_key(|&child| counts[child as usize]);
    }
    visits.reverse();
    visits
}
