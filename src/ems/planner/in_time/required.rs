//! The zones that ask for vehicles in reach, which come before the share.
//!
//! Where the limits do not allow all, a plan meets as many zones as it can, and then comes as
//! near as it can in the rest.

use std::collections::BTreeMap;

use crate::ems::planner::deployment::Deployment;
use crate::ems::planner::job::Task;
use crate::ems::scenario::Scenario;
use crate::model::{Options, Program, Result, Sense, Status};

/// The nodes after which the search for the least shortfall makes do with its best.
const MOST_NODES: u64 = 20_000;
/// The part of the time left that it may use.
const TIME_SHARE: f64 = 0.5;

/// How far a plan is from what is required. Less is better, the first field first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::ems::planner) struct Shortfall {
    zones: u64,
    vehicles: u64,
}

/// Zones of one class that all require the same.
struct Need {
    class: usize,
    vehicles: u32,
    zones: u64,
}

/// By rising class, and then by rising vehicles.
pub(in crate::ems::planner) struct Required(Vec<Need>);

impl Required {
    pub fn new(scenario: &Scenario, period: usize) -> Self {
        let mut counts = BTreeMap::new();
        for demand in &scenario.periods[period].demand {
            if let Some(vehicles @ 1..) = demand.required {
                let class = scenario.reach.class_of(demand.zone);
                *counts.entry((class, vehicles)).or_default() += 1;
            }
        }
        let need = |((class, vehicles), zones)| Need {
            class,
            vehicles,
            zones,
        };
        Self(counts.into_iter().map(need).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `in_reach` is by class.
    pub fn shortfall(&self, in_reach: &[u32]) -> Shortfall {
        let mut shortfall = Shortfall::default();
        for need in self.0.iter().filter(|it| it.vehicles > in_reach[it.class]) {
            shortfall.zones += need.zones;
            shortfall.vehicles += need.zones * u64::from(need.vehicles - in_reach[need.class]);
        }
        shortfall
    }

    /// By class: the vehicles in reach that keep a plan as near as this one.
    pub fn floors(&self, in_reach: &[u32]) -> Vec<u32> {
        let mut floors = vec![0; in_reach.len()];
        for need in &self.0 {
            floors[need.class] = need.vehicles.min(in_reach[need.class]);
        }
        floors
    }

    /// A deployment with the least shortfall, and whether that is proven. It may leave vehicles
    /// unplaced. It is one of so many `jobs`, which share the time.
    pub(super) fn meet<'a>(
        &self,
        task: &Task<'a>,
        fleet: u32,
        jobs: usize,
    ) -> Result<(Deployment<'a>, bool)> {
        let (scenario, options) = (task.scenario, &task.options);
        let mut greedy = Deployment::of_minimums(scenario, fleet);
        greedy.fill(|class, present| {
            let needs = self.0[self.0.partition_point(|it| it.class < class)..].iter();
            let open = needs
                .take_while(|it| it.class == class)
                .filter(|it| it.vehicles > present);
            open.map(|need| need.zones as f64 / f64::from(need.vehicles))
                .sum()
        });
        let room: Vec<_> = scenario.sites.iter().map(|site| site.room(fleet)).collect();
        let most = scenario.reach.vehicles_in_reach(&room);
        let most: Vec<_> = most.into_iter().map(|it| it.min(fleet)).collect();
        if self.shortfall(&greedy.in_reach) == self.shortfall(&most) {
            return Ok((greedy, true));
        }
        let options = Options {
            threads: Some(1),
            node_limit: Some(MOST_NODES),
            time_limit: task.part_of_time(TIME_SHARE / jobs as f64).remaining(),
            cancel: options.cancel.clone(),
            memory_limit: options.memory_limit,
            ..Options::default()
        };
        let answer = crate::solve(&self.program(scenario, fleet, &most)?, &options)?;
        let found = answer.values.as_deref().map(|values| {
            let vehicles = values[..room.len()].iter().map(|it| it.round() as u32);
            Deployment::new(scenario, fleet, vehicles.collect())
        });
        let plans = [Some(greedy), found].into_iter().flatten();
        let best = plans.min_by_key(|it| self.shortfall(&it.in_reach));
        let best = best.unwrap_or_else(|| Deployment::of_minimums(scenario, fleet));
        let is_proven = answer.status == Status::Optimal
            || self.shortfall(&best.in_reach) == self.shortfall(&most);
        Ok((best, is_proven))
    }

    /// Its first columns are the sites' vehicles. No plan has more than `most` in reach of a class.
    fn program(&self, scenario: &Scenario, fleet: u32, most: &[u32]) -> Result<Program> {
        let mut builder = Program::builder(Sense::Minimize);
        let room: Vec<_> = scenario.sites.iter().map(|site| site.room(fleet)).collect();
        scenario.add_limits(&mut builder, &room, fleet);
        let attainable = |need: &Need| f64::from(need.vehicles.min(most[need.class]));
        let lacks = self.0.iter().map(|it| it.zones as f64 * attainable(it));
        // One zone that is not met outweighs all the vehicles that could be lacking.
        let unmet_cost = 1.0 + lacks.sum::<f64>();
        for need in self.0.iter().filter(|need| most[need.class] > 0) {
            let (zones, wanted) = (need.zones as f64, attainable(need));
            let lacking = builder.add_integer("", zones, 0.0, wanted);
            let sites = scenario.reach.sites(need.class).iter();
            let columns = sites.map(|&site| site as usize).chain([lacking]);
            builder.add_row("", wanted, f64::INFINITY, columns.map(|it| (it, 1.0)));
            if need.vehicles <= most[need.class] {
                let unmet = builder.add_binary("", zones * unmet_cost);
                builder.add_row("", 0.0, f64::INFINITY, [(unmet, wanted), (lacking, -1.0)]);
            }
        }
        builder.build()
    }
}
