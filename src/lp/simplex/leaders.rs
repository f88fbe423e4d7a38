//! Hypersparse pricing: the best merit for its weight, without a scan of them all (after Hall and
//! McKinnon, 2005).
//!
//! A pivot of a large sparse program changes few merits. Each block of them keeps its best, so only
//! the blocks that changed are scanned. The choice is the one that a whole scan would make.

use perron_kernels::best_weighted;

const BLOCK: usize = 64;

/// Fewer merits than this are always scanned.
const LEAST_BLOCKED: usize = 2048;

/// The merit of a block whose leader is to be found again.
const STALE: f64 = -1.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Leaders {
    /// By block: its leader, with that one's merit and weight. All are empty while the blocks rest.
    leader: Vec<u32>,
    merit: Vec<f64>,
    weight: Vec<f64>,
    stale: Vec<u32>,
    /// How many changes in a row have been sparse.
    sparse_streak: u32,
}

impl Leaders {
    /// Any merit or weight may have changed.
    pub fn forget(&mut self) {
        self.merit.clear();
    }

    #[inline]
    pub fn touch(&mut self, index: usize) {
        if let Some(merit) = self.merit.get_mut(index / BLOCK).filter(|it| **it != STALE) {
            *merit = STALE;
            self.stale.push((index / BLOCK) as u32);
        }
    }

    /// These `count` of `total` have changed.
    #[inline]
    pub fn touch_all(&mut self, indices: impl Iterator<Item = usize>, count: usize, total: usize) {
        if total < LEAST_BLOCKED || count > total / (BLOCK / 2) {
            self.sparse_streak = 0;
            self.forget();
        } else {
            self.sparse_streak += u32::from(self.sparse_streak < u32::MAX);
            indices.for_each(|index| self.touch(index));
        }
    }

    /// The first with the greatest positive `merit / weight`. Adds its ticks to `work`.
    #[inline]
    pub fn choose(&mut self, merit: &[f64], weight: &[f64], work: &mut u64) -> Option<usize> {
        if self.sparse_streak < 2 {
            *work += 20 + merit.len() as u64 / 4;
            return best_weighted(merit, weight);
        }
        if self.merit.is_empty() {
            let blocks = merit.len().div_ceil(BLOCK);
            self.leader.resize(blocks, 0);
            self.merit.resize(blocks, STALE);
            self.weight.resize(blocks, 1.0);
            self.stale.clear();
            self.stale.extend(0..blocks as u32);
        }
        *work += (20 + self.stale.len() * BLOCK / 2 + self.merit.len() / 4) as u64;
        for block in self.stale.drain(..).map(|it| it as usize) {
            let range = block * BLOCK..merit.len().min((block + 1) * BLOCK);
            let best = best_weighted(&merit[range.clone()], &weight[range.clone()]);
            let best = range.start + best.unwrap_or(0);
            (self.leader[block], self.merit[block], self.weight[block]) =
                (best as u32, merit[best], weight[best]);
        }
        best_weighted(&self.merit, &self.weight).map(|block| self.leader[block] as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_choice_is_that_of_a_whole_scan() {
        let (mut random, total) = (fastrand::Rng::with_seed(1), 3 * LEAST_BLOCKED + 5);
        let (mut merit, mut weight) = (vec![0.0; total], vec![1.0; total]);
        let (mut leaders, mut work, mut chosen) = (Leaders::default(), 0, None);
        for step in 0..600 {
            let count = if step % 50 == 49 {
                total / 2
            } else {
                random.usize(..9)
            };
            let changed: Vec<_> = (0..count)
                .map(|_| random.usize(..total))
                .chain(chosen)
                .collect();
            for &index in &changed {
                merit[index] = f64::from(random.u8(..3)) * f64::from(random.u8(..40));
                weight[index] = f64::from(1 << random.u8(..5));
            }
            leaders.touch_all(changed.iter().copied(), changed.len(), total);
            chosen = leaders.choose(&merit, &weight, &mut work);
            assert_eq!(chosen, best_weighted(&merit, &weight), "step {step}");
        }
        assert!(work < 600 * total as u64 / 8);
    }
}
