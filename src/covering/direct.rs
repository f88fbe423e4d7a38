//! The way in for a caller that has a covering problem as such, and no matrix.
//!
//! Every call but [`Covering::solve`] works on the caller's thread and counts its work, so a seed
//! gives one result.

use fastrand::Rng;

use super::block::Block;
use super::first_order::FirstOrder;
use super::greedy;
use super::improve::Improver;
use super::lagrangian::Lagrangian;
use super::model::Model;
use super::part::{Part, Ranges};
use super::schedule::{self, Source};
use super::turns::Turns;
use crate::model::{Control, Options, Phase, Program, Result, Sense};
use crate::search::{Config, SolutionStore, common_step};

/// The memory of a table of moves.
const TABLE_BYTES: u64 = 1 << 26;
/// The prices found for one fleet also bound these multiples of it.
const NEARBY: [f64; 5] = [0.3, 0.7, 0.9, 1.0, 1.3];

/// What a site allows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub minimum: u32,
    pub capacity: u32,
    pub is_facility: bool,
}

/// Place vehicles so that they save most. A plan is the number of vehicles at each site.
pub(crate) struct Covering {
    part: Part,
    site_count: usize,
}

impl Covering {
    /// Each zone comes with its sites, rising, and with what its first, second, ... vehicle
    /// saves: positive and never rising. `None` when the minimums break a limit.
    pub fn new<'a, Steps: IntoIterator<Item = f64>>(
        sites: &[Site],
        fleet: u32,
        facility_limit: u32,
        zones: impl Iterator<Item = (&'a [u32], Steps)>,
    ) -> Option<Self> {
        let mut model = Model {
            fleet,
            facility_limit,
            capacity: sites.iter().map(|site| site.capacity).collect(),
            is_facility: sites.iter().map(|site| site.is_facility).collect(),
            ..Model::default()
        };
        for (sites, steps) in zones {
            model.sites.push(sites.iter().copied());
            model.steps.push(steps);
        }
        model.zones = model.sites.transposed(sites.len());
        let ranges = Ranges {
            lower: sites.iter().map(|site| site.minimum).collect(),
            upper: model.capacity.clone(),
        };
        Part::within(&model, &ranges).map(|part| Self {
            part,
            site_count: sites.len(),
        })
    }

    /// A program without rows, whose points stand for plans: the vehicles at each site, and then
    /// the cost. Where costs come in steps, that counts steps, so that bounds can be rounded.
    pub fn outline(&self) -> Result<Program> {
        let (model, mut builder) = (&self.part.model, Program::builder(Sense::Minimize));
        for _ in 0..self.site_count {
            builder.add_integer("", 0.0, 0.0, f64::INFINITY);
        }
        let least = model.steps.items.iter().copied().fold(1.0, f64::min);
        match common_step(&model.steps.items) {
            Some(step) => builder.add_integer("", step, 0.0, f64::INFINITY),
            None => builder.add_continuous("", least, 0.0, f64::INFINITY),
        };
        builder.set_offset(model.offset);
        builder.build()
    }

    /// The whole search, for a store of the [`Self::outline`]. It is no worse than `start`.
    pub fn solve(&self, start: &[u32], store: &SolutionStore, config: &Config, control: &Control) {
        let source = Outline {
            part: &self.part,
            unit: store.problem().cost[self.site_count],
        };
        store.offer(&source.point(&[self.part.project(start)]));
        if self.part.model.site_count() == 0 {
            return store.close();
        }
        let models = vec![self.part.model.clone()];
        control.timed(Phase::Covering, || {
            schedule::run(&source, models, store, config, control)
        });
    }

    /// The ticks of one pass over the problem.
    pub fn size(&self) -> u64 {
        self.part.model.size()
    }

    /// Places each vehicle in turn where it saves most.
    pub fn greedy(&self) -> Vec<u32> {
        let mut plan = vec![0; self.part.model.site_count()];
        greedy::complete(&self.part.model, &mut plan);
        self.part.lift(&plan)
    }

    /// The best plan that annealing finds in the work of about so many passes over the problem.
    /// It is no worse than `start`. `None` when it was stopped at once, or there is no choice.
    pub fn anneal(
        &self,
        start: Option<&[u32]>,
        passes: u64,
        random: &mut Rng,
        control: &Control,
    ) -> Option<Vec<u32>> {
        let (block, work) = (self.block(start, control)?, passes * self.size());
        let (improver, mut spent) = (Improver::new(TABLE_BYTES), 0);
        while spent < work && !block.state.lock().is_closed() && !control.should_stop() {
            spent += improver.advance(&block, random, control);
        }
        let plan = block.part.lift(&block.state.lock().plan);
        Some(self.part.lift(&plan))
    }

    /// A cost that no plan is below, from about `work` ticks of the whole search.
    pub fn least_cost(&self, work: u64, control: &Control) -> Option<f64> {
        let turns = Turns::new(self.block(None, control)?, TABLE_BYTES);
        let config = Config::new(&Options::default(), control).for_part(work);
        let (mut random, mut spent) = (Rng::with_seed(0), 0);
        while spent < work && turns.urgency().is_some() && !control.should_stop() {
            spent += turns.take(turns.book(), &mut random, &config, control);
        }
        Some(turns.block.state.lock().bound)
    }

    /// For each fleet up to this problem's, a cost that no plan is below. There must be no
    /// minimums. The relaxation takes so many `steps` at each of the `anchors`, which are fleets.
    ///
    /// A bound from any prices is a line in the fleet, whose slope is the price of a vehicle.
    pub fn least_costs(&self, anchors: &[u32], steps: u64, control: &Control) -> Vec<f64> {
        let mut model = self.part.model.clone();
        let mut costs = vec![model.offset; model.fleet as usize + 1];
        let mut method = None;
        for &anchor in anchors.iter().filter(|_| self.part.model.site_count() > 0) {
            if method.is_some() && control.should_stop() {
                break;
            }
            model.fleet = anchor;
            let method = method.get_or_insert_with(|| {
                let mut plan = vec![0; model.site_count()];
                greedy::complete(&model, &mut plan);
                FirstOrder::from_plan(&model, &plan)
            });
            let prices = method.advance(&model, steps, control).0.prices;
            for fleet in NEARBY.map(|factor| (factor * f64::from(anchor)).round() as u32) {
                model.fleet = fleet.max(1);
                let line = Lagrangian::disaggregated::<1>(&model, prices.as_chunks().0);
                for (fleet, cost) in (0..).zip(&mut costs) {
                    let fewer = f64::from(model.fleet) - f64::from(fleet);
                    *cost = cost.max(line.bound + line.vehicle_price * fewer);
                }
            }
        }
        costs
    }

    fn block(&self, start: Option<&[u32]>, control: &Control) -> Option<Block> {
        let start = start.map(|plan| self.part.project(plan));
        let model = Some(&self.part.model).filter(|it| it.site_count() > 0)?;
        Block::new(model, start.as_deref(), control)
    }
}

struct Outline<'a> {
    part: &'a Part,
    /// The cost of the outline's last variable.
    unit: f64,
}

impl Source for Outline<'_> {
    fn offset(&self) -> f64 {
        0.0
    }

    fn rounding(&self, cost: f64) -> f64 {
        f64::EPSILON * (4.0 + 0.5 * self.part.model.steps.items.len() as f64) * cost
    }

    fn size(&self) -> u64 {
        self.part.model.size()
    }

    fn point(&self, plans: &[Vec<u32>]) -> Vec<f64> {
        let (model, vehicles) = (&self.part.model, self.part.lift(&plans[0]));
        let cost = (model.cost(&plans[0]) - model.offset) / self.unit;
        vehicles.into_iter().map(f64::from).chain([cost]).collect()
    }

    fn plans(&self, values: &[f64]) -> Vec<Vec<u32>> {
        let vehicles: Vec<_> = values[..values.len() - 1]
            .iter()
            .map(|&it| it as u32)
            .collect();
        vec![self.part.project(&vehicles)]
    }
}
