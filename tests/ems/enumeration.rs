//! Tiny random scenarios against every possible plan, scored by the covering program's
//! formulas as they are written.

use std::fmt::Write;
use std::time::Duration;

use perron::ems::{self, Scenario};
use perron::{Method, Options, Status};

use crate::sandbox::Sandbox;

const SITES: usize = 4;
const PERIODS: usize = 2;
const RELIABILITY: f64 = 0.9;

struct Zone {
    reached_by: [bool; SITES],
    calls: [f64; PERIODS],
    required: Option<u32>,
}

struct Site {
    facility: bool,
    capacity: Option<u32>,
    minimum: u32,
}

struct Case {
    zones: Vec<Zone>,
    sites: [Site; SITES],
    fleets: [u32; PERIODS],
    max_facilities: usize,
}

fn factorial(n: u32) -> f64 {
    (1..=n).map(f64::from).product()
}

/// `Q(N, ρ, k − 1) (1 − ρ) ρ^(k − 1)`.
fn weight(fleet: u32, busy: f64, k: u32) -> f64 {
    let (j, size) = (k - 1, f64::from(fleet));
    let term = |m: u32| {
        factorial(fleet - j - 1) * f64::from(fleet - m) / factorial(m - j) * size.powi(m as i32)
            / factorial(fleet)
            * busy.powi((m - j) as i32)
    };
    let state = |i: u32| (size * busy).powi(i as i32) / factorial(i);
    let below = (1.0 - busy) * (0..fleet).map(state).sum::<f64>() + state(fleet);
    (j..fleet).map(term).sum::<f64>() / below * (1.0 - busy) * busy.powi(j as i32)
}

impl Case {
    fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let zone = |_| Zone {
            reached_by: std::array::from_fn(|_| random.f64() < 0.4),
            calls: std::array::from_fn(|_| f64::from(random.u32(1..30)) / 100.0),
            required: (random.f64() < 0.2).then(|| random.u32(0..6)),
        };
        Self {
            zones: (0..6).map(zone).collect(),
            sites: std::array::from_fn(|site| Site {
                facility: random.bool(),
                capacity: random.bool().then(|| random.u32(u32::from(site == 0)..3)),
                minimum: u32::from(site == 0 && random.bool()),
            }),
            fleets: std::array::from_fn(|_| random.u32(2..=5)),
            max_facilities: random.usize(1..=2),
        }
    }

    fn write(&self, sandbox: &Sandbox) -> std::fmt::Result {
        let optional = |value: Option<u32>| value.map_or(String::new(), |it| it.to_string());
        let mut demand = String::from("id,period,calls_per_hour,required\n");
        let mut travel = String::from("site,demand,minutes\n");
        for (id, zone) in self.zones.iter().enumerate() {
            for (period, calls) in zone.calls.iter().enumerate() {
                writeln!(
                    demand,
                    "z{id},p{period},{calls},{}",
                    optional(zone.required)
                )?;
            }
            for (site, &reached) in zone.reached_by.iter().enumerate() {
                writeln!(travel, "{site},z{id},{}", if reached { 8.0 } else { 8.01 })?;
            }
        }
        let mut sites = String::from("id,kind,capacity,minimum\n");
        for (id, site) in self.sites.iter().enumerate() {
            let kind = if site.facility { "facility" } else { "post" };
            writeln!(
                sites,
                "{id},{kind},{},{}",
                optional(site.capacity),
                site.minimum
            )?;
        }
        let scenario = format!(
            "demand = 'demand.csv'\nsites = 'sites.csv'\ntravel = 'travel.csv'\n\
             vehicles = {{ p0 = {}, p1 = {} }}\nstandard_minutes = 8\nservice_minutes = 60\n\
             objective = 'cover'\nreliability = {RELIABILITY}\nmax_facilities = {}",
            self.fleets[0], self.fleets[1], self.max_facilities
        );
        sandbox
            .write("demand.csv", demand)
            .write("sites.csv", sites);
        sandbox
            .write("travel.csv", travel)
            .write("scenario.toml", scenario);
        Ok(())
    }

    /// The objective, unless the plan breaks a rule.
    fn judge(&self, period: usize, plan: [u32; SITES]) -> Option<f64> {
        let fleet = self.fleets[period];
        let sites = || self.sites.iter().zip(plan);
        let fits = |(site, count): (&Site, u32)| {
            (site.minimum..=site.capacity.unwrap_or(fleet)).contains(&count)
        };
        let open = sites()
            .filter(|&(site, count)| site.facility && count > 0)
            .count();
        if !sites().all(fits) || plan.iter().sum::<u32>() > fleet || open > self.max_facilities {
            return None;
        }
        let busy = self.zones.iter().map(|it| it.calls[period]).sum::<f64>() / f64::from(fleet);
        let level = ((1.0 - RELIABILITY).ln() / busy.ln() - 1e-9).ceil() as u32;
        let mut objective = 0.0;
        for zone in &self.zones {
            let present: u32 = (0..SITES)
                .filter(|&it| zone.reached_by[it])
                .map(|it| plan[it])
                .sum();
            let calls = |k| zone.calls[period] * weight(fleet, busy, k);
            let level = zone.required.unwrap_or(level.clamp(1, fleet));
            objective += (present + 1..=level).map(calls).sum::<f64>();
        }
        Some(objective)
    }

    fn optimum(&self) -> f64 {
        let plan = |code: u32| std::array::from_fn(|site| code / 6_u32.pow(site as u32) % 6);
        let best = |period| {
            let all =
                (0..6_u32.pow(SITES as u32)).filter_map(|code| self.judge(period, plan(code)));
            all.fold(f64::INFINITY, f64::min)
        };
        (0..PERIODS).map(best).sum()
    }

    /// Checks the outcome's own figures, and returns its objective and bound.
    fn confirm(&self, outcome: &ems::Outcome) -> (f64, f64) {
        let mut objective = 0.0;
        for period in 0..PERIODS {
            let mut plan = [0; SITES];
            for (site, counts) in outcome.plan.sites() {
                plan[site.parse::<usize>().unwrap()] = counts[period];
            }
            objective += self.judge(period, plan).expect("the plan breaks a rule");
        }
        assert!((outcome.solution.objective.unwrap() - objective).abs() < 1e-12);
        (objective, outcome.solution.bound.unwrap())
    }
}

fn for_each_case(count: u64, check: impl Fn(u64, &Case, &Scenario)) {
    let sandbox = Sandbox::new();
    for seed in 0..count {
        let case = Case::random(seed);
        case.write(&sandbox).unwrap();
        check(
            seed,
            &case,
            &Scenario::read(sandbox.path("scenario.toml")).unwrap(),
        );
    }
}

#[test]
fn both_methods_find_the_best_plan() {
    for_each_case(60, |seed, case, scenario| {
        let optimum = case.optimum();
        for method in [Method::Auto, Method::Paper] {
            let options = Options::builder()
                .method(method)
                .threads(1 + seed as usize % 3);
            let outcome = ems::plan(scenario, &options.build().unwrap(), |_| {}).unwrap();
            let (objective, bound) = case.confirm(&outcome);
            assert_eq!(outcome.solution.reason, None, "seed {seed}");
            assert_eq!(outcome.solution.status, Status::Optimal, "seed {seed}");
            assert!((objective - optimum).abs() < 1e-7, "seed {seed}");
            assert!((bound - optimum).abs() < 1e-6, "seed {seed}");
        }
    });
}

#[test]
fn no_time_at_all_still_gives_a_valid_plan_and_bound() {
    for_each_case(150, |seed, case, scenario| {
        let options = Options::builder()
            .time_limit(Duration::ZERO)
            .build()
            .unwrap();
        let mut first_plans = 0;
        let outcome = ems::plan(scenario, &options, |plan| {
            first_plans += usize::from(plan.faults().is_empty());
        });
        let (objective, bound) = case.confirm(&outcome.unwrap());
        assert!(
            (bound - 1e-12..=objective + 1e-12).contains(&case.optimum()),
            "seed {seed}"
        );
        assert_eq!(first_plans, 1);
    });
}

#[test]
fn the_written_model_has_the_same_optimum() {
    for_each_case(30, |seed, case, scenario| {
        let options = Options::builder().threads(1).build().unwrap();
        let solution = perron::solve(&scenario.program().unwrap(), &options).unwrap();
        assert!(
            (solution.objective.unwrap() - case.optimum()).abs() < 1e-6,
            "seed {seed}"
        );
    });
}
