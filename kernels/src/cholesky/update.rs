//! What one finished panel subtracts from a later one: the product of two runs of its rows.
//!
//! The product's columns lie scattered in the target, and adding them one by one would cost more
//! than a shallow product does. So the right factor is packed with zeros for the gaps, and whole
//! vectors go from the registers into the target.

use crate::lanes::Lanes;

/// Multiplications below which packing costs more than it saves.
const LEAST_PACKED: usize = 200;

/// Adding one scattered entry takes as long as this many vector multiplications.
const SCATTER_COST: usize = 3;

/// The rows of a tile of the product.
const TILE_HEIGHT: usize = 6;

/// A right factor, transposed and cut into strips of a tile's width.
#[derive(Default)]
pub(super) struct Packed {
    values: Vec<f64>,
    /// For each vector across the strips, its place in a row of the product.
    offsets: Vec<usize>,
    /// For each row of the factor, its vector times the lanes, plus its lane.
    lanes: Vec<usize>,
    /// Tiles that are yet to be scattered; otherwise zero.
    sums: Vec<f64>,
}

/// The vectors across a tile: as many as the registers hold.
#[inline(always)]
fn tile_width<L: Lanes>() -> usize {
    L::WIDTH / 2
}

/// Some rows of a panel: their numbers, and their values by row.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub numbers: &'a [u32],
    pub values: &'a [f64],
}

/// The panel that is being made.
pub(super) struct Target<'a> {
    pub values: &'a mut [f64],
    pub width: usize,
    pub first_column: u32,
    /// The place in the panel of each row.
    pub local: &'a [u32],
}

impl Target<'_> {
    #[inline(always)]
    fn start_of(&self, row: u32) -> usize {
        self.local[row as usize] as usize * self.width
    }

    /// Adds `factor × left × rightᵀ`, for rows of `depth` values, where `right` is the first rows
    /// of `left`. What falls above the diagonal is never used.
    #[inline(always)]
    pub fn add<L: Lanes>(
        &mut self,
        lanes: L,
        factor: f64,
        [left, right]: [Rows; 2],
        depth: usize,
        packed: &mut Packed,
    ) {
        let (height, width) = (left.numbers.len(), right.numbers.len());
        let is_worth_packing =
            width * depth > 4 && height >= 4 && height * right.values.len() >= LEAST_PACKED;
        let has_gaps = is_worth_packing && self.plan_gaps::<L>(right.numbers, depth, packed);
        match depth {
            _ if has_gaps || is_worth_packing && depth > 4 => {
                self.add_packed(lanes, factor, [left, right], has_gaps, packed);
            }
            1 => self.add_narrow::<1>(factor, left, right),
            2 => self.add_narrow::<2>(factor, left, right),
            3 => self.add_narrow::<3>(factor, left, right),
            4 => self.add_narrow::<4>(factor, left, right),
            _ => self.add_small(factor, left, right, depth),
        }
    }

    #[inline(always)]
    fn add_narrow<const N: usize>(&mut self, factor: f64, left: Rows, right: Rows) {
        let (lefts, rights) = (
            left.values.as_chunks::<N>().0,
            right.values.as_chunks::<N>().0,
        );
        let dot = |a: &[f64; N], b: &[f64; N]| (1..N).fold(a[0] * b[0], |sum, k| sum + a[k] * b[k]);
        if let ([column], [b]) = (right.numbers, rights) {
            let (column, b) = (
                (column - self.first_column) as usize,
                b.map(|it| factor * it),
            );
            for (&row, a) in left.numbers.iter().zip(lefts) {
                let place = self.start_of(row) + column;
                self.values[place] += dot(a, &b);
            }
            return;
        }
        for (count, (&row, a)) in left.numbers.iter().zip(lefts).enumerate() {
            let (start, a) = (self.start_of(row), a.map(|it| factor * it));
            let values = &mut self.values[start..start + self.width];
            for (&column, b) in right.numbers.iter().zip(rights).take(count + 1) {
                values[(column - self.first_column) as usize] += dot(&a, b);
            }
        }
    }

    #[inline(always)]
    fn add_small(&mut self, factor: f64, left: Rows, right: Rows, depth: usize) {
        for (&row, a) in left.numbers.iter().zip(left.values.chunks_exact(depth)) {
            let start = self.start_of(row);
            for (&column, b) in right.numbers.iter().zip(right.values.chunks_exact(depth)) {
                let dot: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
                self.values[start + (column - self.first_column) as usize] += factor * dot;
            }
        }
    }

    /// Covers the columns with vectors that lie in the target as they are. Returns whether that
    /// beats packing them tightly.
    #[inline(always)]
    fn plan_gaps<L: Lanes>(&self, columns: &[u32], depth: usize, packed: &mut Packed) -> bool {
        let Some(last_offset) = self.width.checked_sub(L::WIDTH) else {
            return false;
        };
        packed.offsets.clear();
        packed.lanes.clear();
        let mut end = 0;
        for column in columns.iter().map(|it| (it - self.first_column) as usize) {
            if column >= end {
                packed.offsets.push(column.min(last_offset));
                end = column.min(last_offset) + L::WIDTH;
            }
            packed
                .lanes
                .push(packed.offsets.len() * L::WIDTH + column - end);
        }
        let tight = columns.len().div_ceil(L::WIDTH) * depth + SCATTER_COST * columns.len();
        packed.offsets.len() * (depth + SCATTER_COST) < tight
    }

    #[inline(always)]
    fn add_packed<L: Lanes>(
        &mut self,
        lanes: L,
        factor: f64,
        [left, right]: [Rows; 2],
        has_gaps: bool,
        packed: &mut Packed,
    ) {
        let (width, strip) = (right.numbers.len(), tile_width::<L>() * L::WIDTH);
        let depth = right.values.len() / width;
        if !has_gaps {
            packed.offsets.clear();
            packed.offsets.extend((0..width).step_by(L::WIDTH));
            packed.lanes.clear();
            packed.lanes.extend(0..width);
            packed
                .sums
                .resize(packed.sums.len().max(TILE_HEIGHT * (width + L::WIDTH)), 0.0);
        }
        let across = packed.offsets.len() * L::WIDTH;
        packed.values.clear();
        packed.values.resize(across * depth + L::WIDTH, 0.0);
        let skipped = packed
            .values
            .as_ptr()
            .align_offset(L::WIDTH * size_of::<f64>())
            .min(L::WIDTH);
        for (&lane, row) in packed.lanes.iter().zip(right.values.chunks_exact(depth)) {
            let first = lane - lane % strip;
            let places = packed.values[skipped + first * depth + lane % strip..].iter_mut();
            (places.step_by(strip.min(across - first)).zip(row))
                .for_each(|(it, value)| *it = factor * value);
        }
        let right = Rows {
            numbers: right.numbers,
            values: &packed.values[skipped..],
        };
        let (offsets, sums) = (
            &packed.offsets[..],
            (!has_gaps).then_some(&mut packed.sums[..]),
        );
        let mut job = Product {
            left,
            right,
            depth,
            offsets,
            sums,
        };
        self.add_tiles::<L, TILE_HEIGHT>(lanes, &mut job);
        self.add_tiles::<L, 2>(lanes, &mut job);
        self.add_tiles::<L, 1>(lanes, &mut job);
    }

    /// Takes `R` rows at a time off the left factor.
    #[inline(always)]
    fn add_tiles<L: Lanes, const R: usize>(&mut self, lanes: L, job: &mut Product) {
        let (depth, across) = (job.depth, job.offsets.len() * L::WIDTH);
        while let Some((rows, later)) = job.left.numbers.split_first_chunk::<R>() {
            let (values, later_values) = job.left.values.split_at(R * depth);
            job.left = Rows {
                numbers: later,
                values: later_values,
            };
            let (mut starts, mut in_sums) = ([0; R], [0; R]);
            for r in 0..R {
                (starts[r], in_sums[r]) = (self.start_of(rows[r]), r * across);
            }
            let diagonal = (rows[R - 1] - self.first_column) as usize;
            let (out, places) = match &mut job.sums {
                Some(sums) => (&mut **sums, in_sums),
                None => (&mut *self.values, starts),
            };
            let strips = job
                .right
                .values
                .chunks(tile_width::<L>() * L::WIDTH * depth);
            for (offsets, strip) in job.offsets.chunks(tile_width::<L>()).zip(strips) {
                match offsets.len() {
                    _ if offsets[0] > diagonal => break,
                    1 => tile::<L, R, 1>(lanes, values, strip, offsets, places, out),
                    3 if tile_width::<L>() > 2 => {
                        tile::<L, R, 3>(lanes, values, strip, offsets, places, out)
                    }
                    4 if tile_width::<L>() > 2 => {
                        tile::<L, R, 4>(lanes, values, strip, offsets, places, out)
                    }
                    _ => tile::<L, R, 2>(lanes, values, strip, offsets, places, out),
                }
            }
            for (sums, start) in job
                .sums
                .iter_mut()
                .flat_map(|it| it.chunks_exact_mut(across))
                .zip(starts)
            {
                let values = &mut self.values[start..start + self.width];
                for (&column, sum) in job.right.numbers.iter().zip(sums) {
                    values[(column - self.first_column) as usize] += std::mem::take(sum);
                }
            }
        }
    }
}

/// What is left of a product. Its right factor's values are packed.
struct Product<'a> {
    left: Rows<'a>,
    right: Rows<'a>,
    depth: usize,
    offsets: &'a [usize],
    /// Where the tiles go, unless straight into the target.
    sums: Option<&'a mut [f64]>,
}

/// Adds the product of `R` rows and `V` vectors to `out`.
#[inline(always)]
fn tile<L: Lanes, const R: usize, const V: usize>(
    lanes: L,
    left: &[f64],
    strip: &[f64],
    offsets: &[usize],
    starts: [usize; R],
    out: &mut [f64],
) {
    let depth = left.len() / R;
    let (mut sums, mut rows) = ([[lanes.splat(0.0); V]; R], [left; R]);
    for r in 0..R {
        rows[r] = &left[r * depth..][..depth];
    }
    for (k, right) in (0..depth).zip(strip.chunks_exact(V * L::WIDTH)) {
        for r in 0..R {
            let factor = lanes.splat(rows[r][k]);
            for v in 0..V {
                sums[r][v] = lanes.mul_add(factor, lanes.load(&right[v * L::WIDTH..]), sums[r][v]);
            }
        }
    }
    for v in 0..V {
        for r in 0..R {
            let place = &mut out[starts[r] + offsets[v]..];
            lanes.store(place, lanes.add(lanes.load(place), sums[r][v]));
        }
    }
}
