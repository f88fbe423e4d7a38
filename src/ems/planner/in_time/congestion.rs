//! A covering problem that stands in for the service near one plan.
//!
//! Each class has its own busy fraction `ρ`, that of the vehicles in its reach when last sampled.
//! Neighbours are busy together, as balls from Pólya's urn are: after `k` busy ones, the next is
//! busy with the chance `(ρ + kθ) / (1 + kθ)`, where `θ` is fitted to the late calls sampled.
//!
//! A vehicle gains more than the calls that only it could reach. For the fraction `ρ` of its time
//! it does work that another would have had, and in a good plan that other's time is worth as
//! much as its own. So its direct gain is divided by `1 − ρ`, which is what gives a busy city
//! the vehicles for its load.

use fastrand::Rng;

use crate::covering::direct::Covering;
use crate::ems::planner::deployment::Deployment;
use crate::ems::scenario::Scenario;
use crate::ems::service::{Calls, Sampler};
use crate::model::Control;

/// Sampling for busy fractions takes this many zones a vehicle, and batches.
const ZONES_A_VEHICLE: usize = 30;
const BATCHES: usize = 4;
const FIRST_CONTAGION: f64 = 0.1;
const BISECTIONS: usize = 8;
/// Plans swing from city to country and back unless each sample has a falling weight.
const LEAST_WEIGHT: f64 = 0.15;
/// A class takes no more vehicles once the next would save this little of its calls, or it has
/// this many beyond twice the load around it.
const NEGLIGIBLE: f64 = 1e-4;
const SPARE_STEPS: f64 = 24.0;

pub(super) struct Congestion {
    /// By class: its calls an hour, and `ρ`.
    calls: Vec<f64>,
    busy: Vec<f64>,
    /// By class: the most vehicles in reach that count.
    most: Vec<u32>,
    contagion: f64,
    samples: u32,
}

/// What each class's first, second, ... vehicle in reach saves, in calls an hour.
pub(super) struct Savings {
    starts: Vec<usize>,
    steps: Vec<f64>,
}

impl Congestion {
    /// A first guess: the load around a class has vehicles by the square-root rule of staffing
    /// (Halfin and Whitt 1981, Operations Research 29).
    pub fn new(scenario: &Scenario, calls: &Calls, load: f64) -> Self {
        let reach = &scenario.reach;
        let by_class = calls.by_class(reach);
        let load_a_call = load / calls.total().max(f64::MIN_POSITIVE);
        let load_at = |site| reach.classes(site).map(|it| by_class[it]).sum::<f64>() * load_a_call;
        let by_site: Vec<_> = (0..scenario.sites.len()).map(load_at).collect();
        let around = (0..by_class.len()).map(|class| {
            let loads = reach.sites(class).iter().map(|&it| by_site[it as usize]);
            loads.sum::<f64>() / reach.sites(class).len().max(1) as f64
        });
        Self {
            busy: (around.clone().map(|it| it / (it + it.sqrt() + 0.3))).collect(),
            most: (around.map(|it| (2.0 * it + SPARE_STEPS) as u32)).collect(),
            calls: by_class,
            contagion: FIRST_CONTAGION,
            samples: 0,
        }
    }

    /// Calls an hour, by class.
    pub fn calls(&self) -> &[f64] {
        &self.calls
    }

    /// Samples the service under a plan that can keep up with the `load`, and learns from it.
    /// Returns the share of calls that find a free vehicle in reach, of those that find any free.
    pub fn observe(
        &mut self,
        plan: &Deployment,
        calls: &Calls,
        load: f64,
        random: &mut Rng,
        control: &Control,
    ) -> f64 {
        let calls = calls.thinned(ZONES_A_VEHICLE * plan.placed as usize, random);
        let sampler = Sampler::new(plan.scenario, &calls, &plan.vehicles, load, control);
        let seen = sampler.sample(BATCHES, random, control);
        let mut busy = vec![0.0; self.busy.len()];
        for (site, fraction) in sampler.busy(&seen) {
            for class in plan.scenario.reach.classes(site) {
                let part = f64::from(plan.vehicles[site]) / f64::from(plan.in_reach[class]);
                busy[class] += part * fraction;
            }
        }
        let late = |chance: &dyn Fn(usize) -> f64| -> f64 {
            (0..busy.len()).map(|it| self.calls[it] * chance(it)).sum()
        };
        let sampled = late(&|class| 1.0 - sampler.availability(&seen, class));
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (low + high);
            let all_busy = |class: usize| {
                let others = 0..plan.in_reach[class];
                others
                    .map(|k| next_is_busy(busy[class], middle, k))
                    .product()
            };
            *(if late(&all_busy) > sampled {
                &mut high
            } else {
                &mut low
            }) = middle;
        }
        self.samples += 1;
        let weight = (1.0 / f64::from(self.samples + 1)).max(LEAST_WEIGHT);
        self.contagion += weight * (high - self.contagion);
        for class in (0..busy.len()).filter(|&class| plan.in_reach[class] > 0) {
            self.busy[class] += weight * (busy[class] - self.busy[class]);
            self.most[class] = self.most[class].max(plan.in_reach[class] + 2);
        }
        1.0 - sampled / self.calls.iter().sum::<f64>()
    }

    /// The first `floors[class]` vehicles of a class save more than any site's other calls.
    pub fn savings(&self, plan: &Deployment, floors: &[u32]) -> Savings {
        let sites = (0..plan.vehicles.len()).filter(|_| floors.iter().any(|&it| it > 0));
        let worths = sites.map(|site| plan.worth(site, |class| self.calls[class]));
        let forced = 1.0 + 4.0 * worths.fold(0.0, f64::max);
        let (mut starts, mut steps) = (vec![0], Vec::new());
        for (class, &calls) in self.calls.iter().enumerate() {
            let (floor, mut all_busy) = (floors[class], 1.0);
            for others in 0..self.most[class].max(floor).min(plan.fleet) {
                let saving = calls * all_busy / (1.0 + f64::from(others) * self.contagion);
                if others >= floor && saving <= NEGLIGIBLE * calls {
                    break;
                }
                steps.push(saving + if others < floor { forced } else { 0.0 });
                all_busy *= next_is_busy(self.busy[class], self.contagion, others);
            }
            starts.push(steps.len());
        }
        Savings { starts, steps }
    }
}

fn next_is_busy(busy: f64, contagion: f64, others: u32) -> f64 {
    let pull = f64::from(others) * contagion;
    (busy + pull) / (1.0 + pull)
}

impl Savings {
    fn of_class(&self, class: usize) -> &[f64] {
        &self.steps[self.starts[class]..self.starts[class + 1]]
    }

    /// What one more vehicle saves a class that has `present` in reach.
    #[inline]
    pub fn next(&self, class: usize, present: u32) -> f64 {
        (self.of_class(class).get(present as usize).copied()).unwrap_or(0.0)
    }

    pub fn covering(&self, scenario: &Scenario, fleet: u32) -> Option<Covering> {
        let steps = |class| self.of_class(class).iter().copied();
        scenario.covering(fleet, |site| (site.minimum, site.room(fleet)), steps)
    }
}
