//! Finds the rows, or the columns, that are multiples of one another, by hashing (Tomlin and Welch,
//! 1986).

use super::matrix::OuterVectors;
use crate::model::tolerance::NOISE;

/// An outer vector that is `factor` times the pattern of its class.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub outer: usize,
    pub factor: f64,
}

/// Classes of two or more parallel outer vectors, end to end.
#[derive(Debug, Default)]
pub(super) struct Classes {
    members: Vec<Member>,
    sizes: Vec<usize>,
}

impl Classes {
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [Member]> {
        let mut rest = &mut self.members[..];
        self.sizes
            .iter()
            .map_while(move |&size| rest.split_off_mut(..size))
    }
}

/// The entry of least index, or only its sign if the outer vector may not be scaled.
fn factor(vectors: &OuterVectors, outer: usize, rigid: bool) -> f64 {
    let first = vectors
        .terms(outer)
        .min_by_key(|term| term.0)
        .map_or(1.0, |term| term.1);
    if rigid { first.signum() } else { first }
}

/// A hash that ignores the order of the entries and their last digits.
fn fingerprint(vectors: &OuterVectors, outer: usize, rigid: bool) -> u32 {
    let scale = factor(vectors, outer, rigid).recip();
    let sum = vectors
        .terms(outer)
        .fold(u64::from(rigid), |sum, (index, value)| {
            let digits = if rigid {
                (value * scale).to_bits()
            } else {
                u64::from(((value * scale) as f32).to_bits()) << 32
            };
            let mixed = u128::from(digits ^ index as u64) * 0x9e37_79b9_7f4a_7c15;
            let mixed = (mixed as u64 ^ (mixed >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
            sum.wrapping_add(mixed ^ (mixed >> 29))
        });
    (sum ^ (sum >> 32)) as u32
}

/// Groups the nonempty outer vectors, whose indices are below `width`. A rigid outer vector only
/// matches another that is exactly equal or opposite.
pub(super) fn classes(
    vectors: &OuterVectors,
    width: usize,
    is_rigid: impl Fn(usize) -> bool,
) -> Classes {
    let mut keys: Vec<u64> = (0..vectors.count())
        .filter(|&outer| vectors.len(outer) > 0)
        .map(|outer| u64::from(fingerprint(vectors, outer, is_rigid(outer))) << 32 | outer as u64)
        .collect();
    keys.sort_unstable();
    let mut classes = Classes::default();
    let mut pattern = vec![0.0; width];
    for run in keys
        .chunk_by(|a, b| a >> 32 == b >> 32)
        .filter(|run| run.len() > 1)
    {
        let leader = run[0] as u32 as usize;
        let rigid = is_rigid(leader);
        let tolerance = if rigid { 0.0 } else { NOISE };
        let leading_factor = factor(vectors, leader, rigid);
        vectors
            .terms(leader)
            .for_each(|(index, value)| pattern[index] = value / leading_factor);
        let start = classes.members.len();
        for outer in run.iter().map(|&key| key as u32 as usize) {
            let factor = factor(vectors, outer, rigid);
            let matches = |(index, value): (usize, f64)| {
                (value - factor * pattern[index]).abs() <= tolerance * value.abs()
            };
            if is_rigid(outer) == rigid
                && vectors.len(outer) == vectors.len(leader)
                && vectors.terms(outer).all(matches)
            {
                classes.members.push(Member { outer, factor });
            }
        }
        match classes.members.len() - start {
            0 | 1 => classes.members.truncate(start),
            size => classes.sizes.push(size),
        }
        vectors.unscatter(leader, &mut pattern);
    }
    classes
}
