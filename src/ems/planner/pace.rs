//! How one round of jobs shares the time and the threads.
//!
//! A solve cannot gain a thread once it runs. So a short first round closes the easy jobs and
//! gives every other a good plan and a real gap, by which the rest of the time is shared.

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

    /// The time for the first of the jobs with these gaps, which share what is `left`.
    pub fn slice(self, left: Duration, gaps: &[f64], workers: usize) -> Duration {
        let equal = left / gaps.len().div_ceil(workers) as u32;
        match self {
            Self::Equal => equal,
            Self::Glance => equal.mul_f64(GLANCE_SHARE).min(LONGEST_GLANCE),
            Self::ByGap => match workers as f64 * gaps[0] / gaps.iter().sum::<f64>() {
                share if share < 0.999 => left.mul_f64(share),
                _ => left,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_glance_time_follows_the_gaps() {
        let slice = |pace: Pace, seconds, gaps: &[f64]| {
            let workers = pace.workers(gaps.len(), 2);
            (pace.slice(Duration::from_secs(seconds), gaps, workers)).as_secs_f64()
        };
        assert_eq!(slice(Pace::Equal, 64, &[1.0, 3.0, 4.0]), 32.0);
        assert_eq!(slice(Pace::Glance, 64, &[1.0, 3.0, 4.0]), 4.0);
        assert_eq!(slice(Pace::Glance, u64::MAX, &[1.0, 3.0]), 5.0);
        assert_eq!(slice(Pace::ByGap, 64, &[1.0, 3.0, 4.0]), 8.0);
        assert_eq!(slice(Pace::ByGap, 64, &[1.0; 8]), 16.0);
        assert_eq!(slice(Pace::ByGap, 64, &[0.0]), 64.0);
    }
}
