//! How one round of jobs shares the time and the threads.
//!
//! A solve cannot gain a thread once it runs. So a short first round closes the easy jobs and
//! gives every other a good plan and a real gap, by which the rest of the time is shared.
//! Where a glance at one of many jobs proves too short for that, the rest get equal shares at once.

use std::time::Duration;

/// A glance takes this part of a job's equal share, and no longer than that.
const GLANCE_SHARE: f64 = 0.125;
const LONGEST_GLANCE: Duration = Duration::from_secs(5);
/// With fewer jobs for each thread, the last ones side by side would leave threads idle for long.
const JOBS_A_THREAD: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) enum Pace {
    Equal,
    Glance,
    /// Equal shares, with some kept for so many jobs whose glance was too short.
    AfterFutile(usize),
    ByGap,
}

impl Pace {
    /// How many jobs run side by side.
    pub fn workers(self, jobs: usize, threads: usize) -> usize {
        match self {
            Self::ByGap if jobs < JOBS_A_THREAD * threads => 1,
            _ => threads.min(jobs),
        }
    }

    /// The pace for the rest of a round of `jobs`, once so many glances were `futile`.
    pub fn after(self, futile: usize, jobs: usize, workers: usize) -> Self {
        match futile > 0 && jobs >= JOBS_A_THREAD * workers {
            true => Self::AfterFutile(futile),
            false => self,
        }
    }

    /// The time for the first of the jobs with these gaps, which share what is `left`. It is of
    /// no use below `least`; `None` when it is then better spent on the larger gaps that follow.
    pub fn slice(
        self,
        left: Duration,
        gaps: &[f64],
        workers: usize,
        least: Duration,
    ) -> Option<Duration> {
        let equal = left / gaps.len().div_ceil(workers) as u32;
        let share = match self {
            Self::Equal => equal,
            Self::AfterFutile(waiting) => {
                left / (gaps.len().div_ceil(workers) + waiting.div_ceil(workers)) as u32
            }
            Self::Glance => equal.mul_f64(GLANCE_SHARE).min(LONGEST_GLANCE),
            Self::ByGap => match workers as f64 * gaps[0] / gaps.iter().sum::<f64>() {
                share if share < 0.999 => left.mul_f64(share),
                _ => left,
            },
        };
        let gives_way = matches!(self, Self::ByGap) && share < least && gaps.len() > workers;
        (!gives_way).then(|| share.max(least))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_glance_time_follows_the_gaps() {
        let slice = |pace: Pace, seconds, gaps: &[f64]| {
            let workers = pace.workers(gaps.len(), 2);
            let slice = pace.slice(Duration::from_secs(seconds), gaps, workers, Duration::ZERO);
            slice.unwrap().as_secs_f64()
        };
        assert_eq!(slice(Pace::Equal, 64, &[1.0, 3.0, 4.0]), 32.0);
        assert_eq!(slice(Pace::Glance, 64, &[1.0, 3.0, 4.0]), 4.0);
        assert_eq!(slice(Pace::Glance, u64::MAX, &[1.0, 3.0]), 5.0);
        assert_eq!(slice(Pace::ByGap, 64, &[1.0, 3.0, 4.0]), 8.0);
        assert_eq!(slice(Pace::ByGap, 64, &[1.0; 8]), 16.0);
        assert_eq!(slice(Pace::ByGap, 64, &[0.0]), 64.0);
        // The last job of a round leaves time for one whose glance was futile.
        assert_eq!(slice(Pace::Glance.after(1, 8, 2), 64, &[1.0]), 32.0);
        assert_eq!(slice(Pace::Glance.after(1, 3, 2), 16, &[1.0]), 2.0);
    }

    #[test]
    fn small_gaps_do_not_take_the_time_of_a_large_one() {
        let [left, least] = [10, 4].map(Duration::from_secs);
        let gaps = [1.0, 1.0, 1.0, 97.0];
        let slices = [0, 1, 2, 3].map(|turn| Pace::ByGap.slice(left, &gaps[turn..], 1, least));
        assert_eq!(slices, [None, None, None, Some(left)]);
        assert_eq!(Pace::Equal.slice(left, &gaps, 1, least), Some(least));
    }
}
