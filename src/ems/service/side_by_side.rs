//! Plans for several variants of one scenario, all run on the same calls.
//!
//! Calls are drawn for the variant that has most. Each has a random mark, and a variant with fewer
//! takes those whose marks are low (thinning: Lewis and Shedler 1979).

use fastrand::Rng;

use super::arrivals::{Arrivals, Call};
use super::calls::Calls;
use super::fleet::{Answer, Fleet};
use super::forecast::STUDENT_T;
use super::ranking::Ranking;
use super::sampling::DEPTH;
use super::tally::groups;
use crate::ems::scenario::Scenario;
use crate::model::Control;

/// A run has this many calls over the day, and at least so many in a period.
const CALLS: (f64, f64) = (50_000.0, 2000.0);
/// The runs that are added at a time.
const RUNS: usize = 16;

/// A plan, by period and site, under so many times the scenario's calls.
#[derive(Clone, Copy)]
pub(in crate::ems) struct Entrant<'a> {
    pub vehicles: &'a [Vec<u32>],
    pub growth: f64,
}

/// By entrant, by run and by group: the calls in a day, and those in time.
pub(in crate::ems) struct SideBySide(Vec<Vec<Vec<[f64; 2]>>>);

impl SideBySide {
    /// Adds runs until there are `most`, or time is up.
    pub fn run(
        scenario: &Scenario,
        entrants: &[Entrant],
        most: usize,
        seed: u64,
        control: &Control,
    ) -> Self {
        let growth = entrants.iter().map(|it| it.growth).fold(0.0, f64::max);
        let ground = |period: usize| {
            let calls = Calls::of_period(scenario, period);
            let plans: Vec<_> = entrants.iter().map(|it| &it.vehicles[period]).collect();
            let sites = super::used_by_any(&plans);
            (
                Ranking::new(scenario, &calls, &sites, 2 * DEPTH, control),
                Arrivals::new(scenario, &calls, 0),
            )
        };
        let grounds: Vec<_> = (0..scenario.periods.len()).map(ground).collect();
        let run = |number: usize| {
            let mut random = Rng::with_seed(seed ^ (number as u64) << 40).fork();
            let mut counts = vec![vec![[0.0; 2]; scenario.group_count()]; entrants.len()];
            for (period, (ranking, arrivals)) in grounds.iter().enumerate() {
                let a_day = scenario.periods[period].calls_a_day();
                let count = (CALLS.0 * a_day / scenario.calls_a_day())
                    .max(CALLS.1)
                    .max(arrivals.warm_up() as f64);
                let warm_up = (count / 10.0 + growth * arrivals.warm_up() as f64) as usize;
                let stream = arrivals
                    .stream(random.u64(..))
                    .take(warm_up + count as usize);
                let calls: Vec<_> = stream
                    .map(|it| {
                        (
                            Call {
                                time: it.time / growth,
                                ..it
                            },
                            growth * random.f64(),
                        )
                    })
                    .collect();
                for (entrant, counts) in entrants.iter().zip(&mut counts) {
                    let mut fleet = Fleet::new(scenario, ranking, &entrant.vehicles[period]);
                    for (number, (call, _)) in calls
                        .iter()
                        .enumerate()
                        .filter(|it| it.1.1 < entrant.growth)
                    {
                        let weight = if number < warm_up {
                            0.0
                        } else {
                            growth * a_day / count
                        };
                        let mut add = |call: &Call, side: usize| {
                            groups(scenario, call.priority, ranking.zone(call.row as usize))
                                .for_each(|it| counts[it][side] += weight);
                        };
                        add(call, 0);
                        fleet.take(call, &mut |call, answer: &Answer| {
                            _ = answer.is_in_time.then(|| add(call, 1))
                        });
                    }
                }
            }
            counts
        };
        let mut all = vec![Vec::new(); entrants.len()];
        while all[0].is_empty() || all[0].len() < most && !control.should_stop() {
            let done = all[0].len();
            for counts in control.map(RUNS, |it| run(done + it)) {
                all.iter_mut()
                    .zip(counts)
                    .for_each(|(runs, it)| runs.push(it));
            }
        }
        Self(all)
    }

    fn sums(&self, entrant: usize, group: usize) -> [f64; 2] {
        [0, 1].map(|side| self.0[entrant].iter().map(|run| run[group][side]).sum())
    }

    /// By group.
    pub fn shares(&self, entrant: usize) -> Vec<f64> {
        let share = |[calls, in_time]: [f64; 2]| if calls > 0.0 { in_time / calls } else { 1.0 };
        (0..self.0[entrant][0].len())
            .map(|group| share(self.sums(entrant, group)))
            .collect()
    }

    /// What one entrant's share of a group has over another's, and half the width of its 95% interval.
    pub fn difference(&self, entrants: [usize; 2], group: usize) -> (f64, f64) {
        let sums = entrants.map(|it| self.sums(it, group));
        let [own, other] = sums.map(|[calls, in_time]| in_time / calls.max(f64::MIN_POSITIVE));
        let residual = |side: usize, run: usize| {
            let [calls, in_time] = self.0[entrants[side]][run][group];
            (in_time - [own, other][side] * calls) / sums[side][0].max(f64::MIN_POSITIVE)
        };
        let runs = self.0[0].len();
        let squares: f64 = (0..runs)
            .map(|run| (residual(0, run) - residual(1, run)).powi(2))
            .sum();
        (
            own - other,
            STUDENT_T * (squares * runs as f64 / (runs - 1) as f64).sqrt(),
        )
    }
}
