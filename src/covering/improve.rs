//! Looking for better plans, in three ways that share the work.
//!
//! Annealing the whole block, ever longer, settles how many vehicles and facilities each
//! area gets. Annealing one region keeps whatever it gains there. An exact search picks the
//! best mixture of the good plans so far.

use std::ops::Range;

use fastrand::Rng;
use parking_lot::Mutex;

use super::anneal::{Cooling, StationPrices, anneal};
use super::block::{Block, PartClient};
use super::greedy;
use super::lagrangian::Lagrangian;
use super::moves::Moves;
use super::part::{Part, Ranges};
use super::tree::Tree;
use crate::model::Control;
use crate::search::furthest_behind;

/// A larger table of moves is too slow to search, and the block is annealed in large regions.
const MOST_CELLS: usize = 1 << 24;
const LEAST_CELLS: usize = 1 << 18;
/// The vehicles in an ordinary region.
const REGION: Range<u32> = 12..48;
/// In vehicles' worth: the first temperature, and the reduced cost past which a site is left out.
const HOT: Range<f64> = 0.03..0.09;
const ROOM: f64 = 0.12;
const COOLING: f64 = 5.0;
/// Stations move as one when a facility's price is over this many times a vehicle's.
const SCARCE_FACILITY: f64 = 1.0;
/// A vehicle then counts as worth at least this share of a facility's price.
const LEAST_WORTH: f64 = 0.1;
/// A station counts as worth one vehicle and this many facilities, which sets its temperature.
const STATION_WORTH: f64 = 3.0;
/// The sweeps of the first whole run, and of the longest.
const SWEEPS: Range<u64> = 16..1 << 17;
/// Whole runs double in length at first, and then grow slowly, which gives more plans to mix.
const DOUBLINGS: i32 = 5;
const GROWTH: f64 = 1.25;
const REGION_SWEEPS: u64 = 1000;
const ELITE: usize = 6;
const OTHER_PARENTS: usize = 2;
/// Whole runs get this many times the work of regions, and of mixtures.
const WHOLE_SHARE: f64 = 3.0;
/// The ticks of an exact search, for each tick of a pass over its model.
const MIXTURE_PASSES: u64 = 4000;
const LONGEST_MIXTURE: u64 = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Whole,
    Region,
    Mixture,
}

#[derive(Default)]
struct Memory {
    /// By way.
    work: [u64; 3],
    whole_runs: u32,
    /// The best results of whole runs with their costs, and the latest at the end.
    elite: Vec<(f64, Vec<u32>)>,
    /// Mixtures of the whole block that are still worth a try.
    mixtures_due: u32,
    /// How often a mixture's region has been widened, less how often narrowed.
    widenings: i32,
}

impl Memory {
    fn remember(&mut self, cost: f64, plan: Vec<u32>) {
        self.elite.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.elite.dedup_by(|a, b| a.0 == b.0);
        self.elite.truncate(ELITE);
        self.elite.push((cost, plan));
    }

    /// The latest plan and a few others.
    fn parents(&self, random: &mut Rng) -> Vec<Vec<u32>> {
        let mut plans = self.elite.iter().map(|it| it.1.clone());
        let latest = plans.next_back();
        let mut parents = random.choose_multiple(plans, OTHER_PARENTS);
        parents.extend(latest);
        parents
    }
}

pub(super) struct Improver {
    memory: Mutex<Memory>,
    most_cells: usize,
}

struct Turn<'a> {
    block: &'a Block,
    best: Vec<u32>,
    most_cells: usize,
    random: &'a mut Rng,
    control: &'a Control,
}

impl Improver {
    /// No turn's table of moves takes more than `bytes`, unless an ordinary region's does.
    pub fn new(bytes: u64) -> Self {
        Self {
            memory: Mutex::default(),
            most_cells: (bytes / 4).clamp(LEAST_CELLS as u64, MOST_CELLS as u64) as usize,
        }
    }

    /// Takes one turn, and returns the ticks spent.
    pub fn advance(&self, block: &Block, random: &mut Rng, control: &Control) -> u64 {
        let (model, mut memory) = (block.model(), self.memory.lock());
        let mut turn = Turn {
            block,
            best: block.state.lock().plan.clone(),
            most_cells: self.most_cells,
            random,
            control,
        };
        // A table grows with the square of the vehicles; a large region takes a quarter of the most.
        let fitting = (self.most_cells as f64 / Moves::cells(model) as f64).sqrt();
        let is_huge = fitting < 1.0;
        let large_region = ((0.5 * fitting * f64::from(model.fleet)) as u32).max(1);
        let has_regions = model.fleet >= REGION.end;
        let [whole, regions, mixtures] = memory.work;
        let ways = [
            (memory.mixtures_due > 0).then_some((Way::Mixture, mixtures, 1.0)),
            Some((Way::Whole, whole, WHOLE_SHARE)),
            has_regions.then_some((Way::Region, regions, 1.0)),
        ];
        let way = furthest_behind(ways.into_iter().flatten()).unwrap_or(Way::Whole);
        let work = match way {
            Way::Whole => {
                let rounds = if is_huge {
                    model.fleet.div_ceil(large_region)
                } else {
                    1
                };
                let runs = (memory.whole_runs / rounds) as i32;
                let growth =
                    2_f64.powi(runs.min(DOUBLINGS)) * GROWTH.powi((runs - DOUBLINGS).max(0));
                let sweeps = ((SWEEPS.start as f64 * growth) as u64).min(SWEEPS.end);
                memory.whole_runs += 1;
                drop(memory);
                let (plan, work) = turn.anneal(is_huge.then_some(large_region), sweeps);
                memory = self.memory.lock();
                if let Some(plan) = plan.filter(|_| !is_huge && sweeps > SWEEPS.start) {
                    memory.remember(model.cost(&plan), plan);
                    memory.mixtures_due = 1 + model.fleet / REGION.start;
                }
                work
            }
            Way::Region => {
                drop(memory);
                let vehicles = turn.random.u32(REGION);
                let sweeps = REGION_SWEEPS.min(SWEEPS.start + whole / model.size());
                let (_, work) = turn.anneal(Some(vehicles), sweeps);
                memory = self.memory.lock();
                work
            }
            Way::Mixture => {
                let vehicles = (f64::from(REGION.end) * 1.2_f64.powi(memory.widenings)) as u32;
                let elite = memory.parents(turn.random);
                memory.mixtures_due -= 1;
                drop(memory);
                let (is_done, work) = turn.mix(&elite, vehicles);
                memory = self.memory.lock();
                match (is_done, vehicles >= model.fleet) {
                    (true, true) => memory.mixtures_due = 0,
                    (true, false) => memory.widenings += 1,
                    (false, _) => memory.widenings = (memory.widenings - 2).max(-8),
                }
                work
            }
        };
        memory.work[way as usize] += work;
        work
    }
}

/// Where facilities are scarce: what a vehicle is worth, and the prices for moving stations.
fn among_stations(prices: &Lagrangian) -> Option<(f64, StationPrices)> {
    let (vehicle, facility) = (prices.vehicle_price, prices.facility_price);
    let worth = vehicle.max(LEAST_WORTH * facility);
    let prices = StationPrices {
        vehicle,
        facility,
        heat: 1.0 + STATION_WORTH * facility / worth,
    };
    (facility > SCARCE_FACILITY * vehicle).then_some((worth, prices))
}

impl Turn<'_> {
    /// The part that `ranges` leave, widened to hold the best plan, in a random region with
    /// this many vehicles or else in the whole block.
    fn part(&mut self, mut ranges: Ranges, vehicles: Option<u32>) -> Option<Part> {
        let centres = self.random.u32(1..=2);
        let region = |count| {
            self.block
                .proximity()
                .region(&self.best, count, centres, self.random)
        };
        let inside = vehicles
            .filter(|&count| count < self.block.model().fleet)
            .map(region);
        for (site, &count) in self.best.iter().enumerate() {
            let (lower, upper) = (&mut ranges.lower[site], &mut ranges.upper[site]);
            (*lower, *upper) = match inside.as_ref().is_none_or(|inside| inside[site]) {
                true => (count.min(*lower), count.max(*upper)),
                false => (count, count),
            };
        }
        Part::within(self.block.model(), &ranges).filter(|part| part.model.site_count() > 0)
    }

    /// Returns the plan that the run ended with, and the ticks spent.
    fn anneal(&mut self, vehicles: Option<u32>, sweeps: u64) -> (Option<Vec<u32>>, u64) {
        let model = self.block.model();
        let (value, guide, worth) = {
            let state = self.block.state.lock();
            (state.value, state.best_guide(), state.worth)
        };
        let scarce = guide.as_ref().and_then(|it| among_stations(&it.lagrangian));
        let (worth, stations) = (scarce.map_or(worth, |it| it.0), scarce.map(|it| it.1));
        let mut ranges = Ranges::of(model);
        if let Some(guide) = &guide {
            let heat = stations.map_or(1.0, |it| it.heat);
            let room = (value - guide.lagrangian.bound).min(ROOM * worth * heat);
            guide.lagrangian.narrow(model, &mut ranges, room);
        }
        let part = self.part(ranges, vehicles);
        let Some(part) = part.filter(|part| Moves::cells(&part.model) <= self.most_cells) else {
            return (None, 8 * model.size());
        };
        let mut start = match guide.filter(|_| vehicles.is_none()) {
            Some(guide) => {
                let mut fractional = part.project_fractional(&guide.fractional);
                if stations.is_some() {
                    let openings = part.origin.iter().map(|&it| guide.openings[it as usize]);
                    greedy::round_openings(&part.model, &mut fractional, openings, self.random);
                }
                greedy::round(&part.model, &fractional, self.random)
            }
            None => part.project(&self.best),
        };
        greedy::complete(&part.model, &mut start);
        let spread = self.random.f64();
        let hot = worth * HOT.start * (HOT.end / HOT.start).powf(spread);
        let cooling = Cooling {
            hot,
            cold: hot / COOLING,
            sweeps,
            stations,
        };
        let (plan, work) = anneal(&part.model, &start, cooling, self.random, self.control);
        let plan = plan.map(|plan| part.lift(&plan));
        if let Some(plan) = &plan {
            self.block.offer_change(&self.best, plan.clone());
        }
        (plan, work + part.work)
    }

    /// Searches the plans that lie between the best one and the elite. Returns whether it
    /// got to the end, and the ticks spent.
    fn mix(&mut self, elite: &[Vec<u32>], vehicles: u32) -> (bool, u64) {
        let mut ranges = Ranges {
            lower: self.best.clone(),
            upper: self.best.clone(),
        };
        for plan in elite {
            for (site, &count) in plan.iter().enumerate() {
                ranges.lower[site] = ranges.lower[site].min(count);
                ranges.upper[site] = ranges.upper[site].max(count);
            }
        }
        let Some(part) = self.part(ranges, Some(vehicles)) else {
            return (true, self.block.model().size());
        };
        let start = part
            .project(&self.best)
            .into_iter()
            .map(f64::from)
            .collect();
        let budget = (MIXTURE_PASSES * part.model.size()).min(LONGEST_MIXTURE);
        let tree = Tree::new(&part.model, start).with_patience(budget);
        let client = PartClient::new(self.block, &part);
        let work = tree.advance(&part.model, &client, budget, self.control);
        (!tree.has_waiting_node(), work + part.work)
    }
}
