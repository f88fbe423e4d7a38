//! A deployment, valued by the covering program.
//!
//! Greedy placing gives the plan and the bound that stand until the engine has
//! better ones, so that even a time limit of zero returns both.

use crate::ems::cover::Cover;
use crate::ems::planner::deployment::Deployment;

pub(super) struct Placement<'a> {
    cover: &'a Cover<'a>,
    pub deployment: Deployment<'a>,
}

impl<'a> Placement<'a> {
    pub fn new(cover: &'a Cover<'a>, vehicles: Vec<u32>) -> Self {
        let deployment = Deployment::new(cover.scenario, cover.fleet, vehicles);
        Self { cover, deployment }
    }

    /// The minimums, then the rest of the fleet.
    pub fn greedy(cover: &'a Cover<'a>) -> Self {
        let minimums = cover.scenario.sites.iter().map(|site| site.minimum);
        Self::adapted(cover, minimums.collect())
    }

    /// A plan for another fleet, with vehicles taken or added until it fits this one.
    pub fn adapted(cover: &'a Cover<'a>, vehicles: Vec<u32>) -> Self {
        let mut placement = Self::new(cover, vehicles);
        let saving = |class, present| cover.saving(class, present);
        placement.deployment.shed_surplus(saving);
        placement.deployment.fill(saving);
        placement
    }

    pub fn vehicles(&self) -> &[u32] {
        &self.deployment.vehicles
    }

    pub fn into_vehicles(self) -> Vec<u32> {
        self.deployment.vehicles
    }

    /// The objective does not count vehicles past a zone's level, so a best plan may
    /// leave some unplaced. They go where they answer most calls.
    pub fn place_spares(&mut self) {
        let cover = self.cover;
        (self.deployment)
            .fill(|class, present| cover.calls[class] * cover.standard.weight(present));
    }

    pub fn objective(&self) -> f64 {
        self.cover.objective(&self.deployment.in_reach)
    }

    /// Adds a vehicle and returns the fall in the objective.
    pub fn add(&mut self, site: usize) -> f64 {
        let mut gain = 0.0;
        (self.deployment).add(site, |class, others| {
            gain += self.cover.saving(class, others)
        });
        gain
    }

    /// Removes a vehicle and returns the rise in the objective.
    pub fn remove(&mut self, site: usize) -> f64 {
        let mut loss = 0.0;
        (self.deployment).remove(site, |class, others| {
            loss += self.cover.saving(class, others)
        });
        loss
    }

    /// A value that no plan can beat: the larger of the cost with every site full, and
    /// this plan's cost less the most that a whole second fleet could save beside it.
    pub fn bound(&self) -> f64 {
        let Cover {
            scenario, fleet, ..
        } = *self.cover;
        let room: Vec<_> = scenario.sites.iter().map(|site| site.room(fleet)).collect();
        let with_all = self
            .cover
            .objective(&scenario.reach.vehicles_in_reach(&room));

        let next = (self.deployment).by_class(|class, n| self.cover.saving(class, n));
        let saving = |site| self.deployment.worth(site, |class| next[class]);
        let mut savings: Vec<_> = (0..room.len()).map(|it| (saving(it), room[it])).collect();
        savings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let each = (savings.into_iter())
            .flat_map(|(saving, room)| std::iter::repeat_n(saving, room as usize));
        with_all.max(self.objective() - each.take(fleet as usize).sum::<f64>())
    }
}
