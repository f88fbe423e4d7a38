//! Random small services, and Larson's hypercube equations for them, written vehicle by vehicle.

use std::fmt::Write;

use perron::ems::{Plan, Scenario};

use crate::sandbox::Sandbox;

const STANDARD_MINUTES: f64 = 8.0;
const SERVICE_MINUTES: f64 = 30.0;

pub struct Zone {
    pub calls: f64,
    /// By site.
    pub minutes: Vec<f64>,
    pub required: u32,
}

#[derive(Clone)]
pub struct Site {
    pub is_facility: bool,
    pub capacity: u32,
    pub minimum: u32,
}

pub struct Service {
    pub zones: Vec<Zone>,
    pub sites: Vec<Site>,
    pub fleet: u32,
    pub max_facilities: usize,
}

impl Service {
    /// Zones and sites strewn over a square, with calls of very uneven rates and no limits.
    pub fn random(seed: u64, zones: usize, sites: usize, fleet: u32) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let (side, busy) = (14.0 + 14.0 * random.f64(), 0.15 + 0.5 * random.f64());
        let mut point = || (side * random.f64(), side * random.f64(), random.f64());
        let places: Vec<_> = (0..sites).map(|_| point()).collect();
        let zone = |(x, y, size): (f64, f64, f64)| Zone {
            calls: 0.01 + size.powi(4),
            minutes: (places.iter().map(|at| (at.0 - x).hypot(at.1 - y))).collect(),
            required: 0,
        };
        let mut zones: Vec<_> = (0..zones).map(|_| zone(point())).collect();
        let load = zones.iter().map(|it| it.calls).sum::<f64>() * SERVICE_MINUTES / 60.0;
        (zones.iter_mut()).for_each(|it| it.calls *= busy * f64::from(fleet) / load);
        let site = Site {
            is_facility: false,
            capacity: 99,
            minimum: 0,
        };
        Self {
            zones,
            sites: vec![site; sites],
            fleet,
            max_facilities: sites,
        }
    }

    /// Adds capacities, a minimum, a limit on facilities and zones that require vehicles.
    pub fn with_limits(mut self, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(!seed);
        for site in &mut self.sites {
            (site.is_facility, site.capacity) = (random.bool(), random.u32(1..4));
        }
        (self.sites[0].minimum, self.sites[0].capacity) = (random.u32(0..2), self.fleet);
        self.sites[0].is_facility = false;
        self.max_facilities = random.usize(1..3);
        for zone in self.zones.iter_mut().filter(|_| seed.is_multiple_of(2)) {
            zone.required = random.u32(0..9).saturating_sub(5);
        }
        self
    }

    pub fn scenario(&self, sandbox: &Sandbox) -> Scenario {
        let mut demand = String::from("id,calls_per_hour,required\n");
        let mut travel = String::from("site,demand,minutes\n");
        for (id, zone) in self.zones.iter().enumerate() {
            writeln!(demand, "z{id},{},{}", zone.calls, zone.required).unwrap();
            for (site, minutes) in zone.minutes.iter().enumerate() {
                writeln!(travel, "{site},z{id},{minutes}").unwrap();
            }
        }
        let mut sites = String::from("id,kind,capacity,minimum\n");
        for (id, site) in self.sites.iter().enumerate() {
            let kind = if site.is_facility { "facility" } else { "post" };
            writeln!(sites, "{id},{kind},{},{}", site.capacity, site.minimum).unwrap();
        }
        let keys = format!(
            "demand = 'demand.csv'\nsites = 'sites.csv'\ntravel = 'travel.csv'\nvehicles = {}\n\
             standard_minutes = {STANDARD_MINUTES}\nservice_minutes = {SERVICE_MINUTES}\n\
             max_facilities = {}",
            self.fleet, self.max_facilities
        );
        (sandbox.write("demand.csv", demand)).write("sites.csv", sites);
        (sandbox.write("travel.csv", travel)).write("scenario.toml", keys);
        Scenario::read(sandbox.path("scenario.toml")).unwrap()
    }

    pub fn calls(&self) -> f64 {
        self.zones.iter().map(|it| it.calls).sum()
    }

    pub fn vehicles_of(&self, plan: &Plan) -> Vec<u32> {
        let mut vehicles = vec![0; self.sites.len()];
        (plan.sites()).for_each(|(id, counts)| vehicles[id.parse::<usize>().unwrap()] = counts[0]);
        vehicles
    }

    /// Every plan that keeps the limits with at most `fleet` vehicles.
    pub fn plans(&self, fleet: u32) -> Vec<Vec<u32>> {
        let mut plans = vec![Vec::new()];
        for site in &self.sites {
            let longer = |plan: Vec<u32>| {
                let most = site.capacity.min(fleet - plan.iter().sum::<u32>());
                (site.minimum..=most).map(move |count| [&plan[..], &[count]].concat())
            };
            plans = plans.into_iter().flat_map(longer).collect();
        }
        plans.retain(|plan| {
            let sites = self.sites.iter().zip(plan);
            sites.filter(|it| it.0.is_facility && *it.1 > 0).count() <= self.max_facilities
        });
        plans
    }

    /// The zones without what they require, and the vehicles that they lack.
    pub fn shortfall(&self, plan: &[u32]) -> (usize, u32) {
        let lacking = self.zones.iter().map(|zone| {
            let near = (zone.minutes.iter().zip(plan)).filter(|it| *it.0 <= STANDARD_MINUTES);
            zone.required.saturating_sub(near.map(|it| it.1).sum())
        });
        (lacking.clone().filter(|&it| it > 0).count(), lacking.sum())
    }

    /// The least shortfall of any plan, and the best share among the plans that have it.
    pub fn optimum(&self, fleet: u32) -> ((usize, u32), f64) {
        let plans = self.plans(fleet);
        let least = plans.iter().map(|it| self.shortfall(it)).min().unwrap();
        let nearest = plans.iter().filter(|it| self.shortfall(it) == least);
        (least, nearest.map(|it| self.share(it)).fold(0.0, f64::max))
    }

    pub fn share(&self, plan: &[u32]) -> f64 {
        let zones = self.zones.iter().zip(self.by_zone(plan));
        zones.map(|(zone, share)| zone.calls * share).sum::<f64>() / self.calls()
    }

    /// A state has a bit for each vehicle that is out. Time is in service times.
    pub fn by_zone(&self, plan: &[u32]) -> Vec<f64> {
        let copies = |(site, &count): (usize, &u32)| std::iter::repeat_n(site, count as usize);
        let homes: Vec<_> = plan.iter().enumerate().flat_map(copies).collect();
        let (size, load) = (homes.len(), self.calls() * SERVICE_MINUTES / 60.0);
        if load >= size as f64 {
            return vec![0.0; self.zones.len()];
        }
        let full = (1_usize << size) - 1;
        let order = |zone: &Zone| {
            let mut order: Vec<_> = (0..size).collect();
            order.sort_by(|&a, &b| zone.minutes[homes[a]].total_cmp(&zone.minutes[homes[b]]));
            order
        };
        let orders: Vec<_> = self.zones.iter().map(order).collect();
        let sent = |zone: usize, state: usize| {
            *orders[zone]
                .iter()
                .find(|&it| state >> it & 1 == 0)
                .unwrap()
        };
        let mut rates = vec![0.0; full * size];
        for (state, zone) in (0..full).flat_map(|it| (0..orders.len()).map(move |zone| (it, zone)))
        {
            rates[state * size + sent(zone, state)] += self.zones[zone].calls * load / self.calls();
        }

        // Gauss-Seidel. `full` is the state with no call waiting, and balances with the queue.
        let mut chances = vec![1.0; full + 1];
        let mut change = 1.0;
        while change > 1e-11 {
            change = 0.0;
            for state in 0..=full {
                let inflow = (0..size).map(|it| match state >> it & 1 {
                    0 => chances[state | 1 << it],
                    _ => chances[state ^ 1 << it] * rates[(state ^ 1 << it) * size + it],
                });
                let outflow = f64::from(state.count_ones()) + f64::from(state != full) * load;
                let chance = inflow.sum::<f64>() / outflow;
                change += (chance - chances[state]).abs();
                chances[state] = chance;
            }
            change /= chances.iter().sum::<f64>();
        }
        chances[full] /= 1.0 - load / size as f64;
        let total: f64 = chances.iter().sum();

        let share = |(number, zone): (usize, &Zone)| {
            let spare = |vehicle: usize| STANDARD_MINUTES - zone.minutes[homes[vehicle]];
            let at_once = (0..full).filter(|&state| spare(sent(number, state)) >= 0.0);
            let wait_ends = |it| 1.0 - ((load - size as f64) * spare(it) / SERVICE_MINUTES).exp();
            let after_wait = (0..size).map(|it| wait_ends(it).max(0.0) / size as f64);
            let at_once: f64 = at_once.map(|state| chances[state]).sum();
            (at_once + chances[full] * after_wait.sum::<f64>()) / total
        };
        self.zones.iter().enumerate().map(share).collect()
    }
}
