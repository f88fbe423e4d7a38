//! Cuts that wait outside the relaxation. Each round takes the deepest that are
//! not nearly parallel; one that is not violated for some rounds is forgotten.

use super::Cut;
use crate::model::{Parameters, Tuning, tolerance};

const OLDEST: u32 = 4;
/// Cuts that score less than this share of the round's best wait for a later one.
const LEAST_SHARE_OF_BEST: f64 = 0.02;

#[derive(Debug)]
struct Entry {
    cut: Cut,
    norm: f64,
    age: u32,
}

#[derive(Debug, Default)]
pub(super) struct Pool {
    entries: Vec<Entry>,
}

impl Pool {
    pub fn insert(&mut self, cut: Cut) {
        let norm = cut.norm();
        self.entries.push(Entry { cut, norm, age: 0 });
    }

    /// Takes out the cuts to add against `vertex`, and ages the others.
    pub fn select(&mut self, vertex: &[f64], parameters: &Parameters, work: &mut u64) -> Vec<Cut> {
        let most = parameters.get(Tuning::CutsPerRound) as usize;
        let most_parallel = parameters.get(Tuning::CutParallelism);
        let mut violated = Vec::new();
        for (place, entry) in self.entries.iter_mut().enumerate() {
            let terms = &entry.cut.terms;
            *work += terms.len() as u64;
            let efficacy = entry.cut.violation(vertex) / entry.norm;
            entry.age += 1;
            if efficacy > tolerance::EFFICACY {
                // Every term slows every later pivot, so short cuts go first.
                violated.push((efficacy / (10.0 + terms.len() as f64).powf(0.25), place));
            }
        }
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let least = violated
            .first()
            .map_or(0.0, |best| LEAST_SHARE_OF_BEST * best.0);

        // For each variable, its unit coefficient in each chosen cut.
        let mut by_column: Vec<Vec<(usize, f64)>> = vec![Vec::new(); vertex.len()];
        let (mut chosen, mut cosines) = (Vec::new(), Vec::new());
        for (score, place) in violated {
            if chosen.len() == most || score < least {
                break;
            }
            let entry = &mut self.entries[place];
            cosines.clear();
            cosines.resize(chosen.len(), 0.0);
            for &(j, a) in &entry.cut.terms {
                *work += 1 + by_column[j].len() as u64;
                by_column[j]
                    .iter()
                    .for_each(|&(other, b)| cosines[other] += a * b);
            }
            let nearest = cosines
                .iter()
                .fold(0.0, |most, &cosine| f64::max(most, cosine))
                / entry.norm;
            if nearest <= most_parallel {
                for &(j, a) in &entry.cut.terms {
                    by_column[j].push((chosen.len(), a / entry.norm));
                }
                chosen.push(entry.cut.clone());
            }
            // A cut that was taken, or that repeats one, has no more use here.
            if !(most_parallel..0.999_999).contains(&nearest) {
                entry.age = u32::MAX;
            }
        }
        self.entries.retain(|entry| entry.age <= OLDEST);
        chosen
    }
}
