//! One period's vehicles while they are being placed.
//!
//! Greedy placing gives the plan and the bound that stand until the engine has
//! better ones, so that even a time limit of zero returns both.

use std::collections::BinaryHeap;

use crate::ems::cover::Cover;

pub(super) struct Placement<'a> {
    cover: &'a Cover<'a>,
    pub vehicles: Vec<u32>,
    /// By class.
    in_reach: Vec<u32>,
    placed: u32,
    open_facilities: u32,
}

impl<'a> Placement<'a> {
    pub fn new(cover: &'a Cover<'a>, vehicles: Vec<u32>) -> Self {
        let sites = cover.scenario.sites.iter().zip(&vehicles);
        let open = sites.filter(|(site, count)| site.is_facility && **count > 0);
        Self {
            cover,
            in_reach: cover.scenario.reach.vehicles_in_reach(&vehicles),
            placed: vehicles.iter().sum(),
            open_facilities: open.count() as u32,
            vehicles,
        }
    }

    /// The minimums, then the rest of the fleet.
    pub fn greedy(cover: &'a Cover<'a>) -> Self {
        let minimums = cover.scenario.sites.iter().map(|site| site.minimum);
        Self::adapted(cover, minimums.collect())
    }

    /// A plan for another fleet, with vehicles taken or added until it fits this one.
    pub fn adapted(cover: &'a Cover<'a>, vehicles: Vec<u32>) -> Self {
        let mut placement = Self::new(cover, vehicles);
        placement.shed_surplus();
        placement.fill(|class, present| cover.saving(class, present));
        placement
    }

    /// The objective does not count vehicles past a zone's level, so a best plan may
    /// leave some unplaced. They go where they answer most calls.
    pub fn place_spares(&mut self) {
        let cover = self.cover;
        self.fill(|class, present| cover.calls[class] * cover.standard.weight(present));
    }

    pub fn objective(&self) -> f64 {
        self.cover.objective(&self.in_reach)
    }

    pub fn can_add(&self, site: usize) -> bool {
        let scenario = self.cover.scenario;
        let (rules, count) = (scenario.sites[site], self.vehicles[site]);
        let may_open = (scenario.max_facilities).is_none_or(|limit| self.open_facilities < limit);
        self.placed < self.cover.fleet
            && count < rules.room(self.cover.fleet)
            && (count > 0 || !rules.is_facility || may_open)
    }

    pub fn can_remove(&self, site: usize) -> bool {
        self.vehicles[site] > self.cover.scenario.sites[site].minimum
    }

    /// Adds a vehicle and returns the fall in the objective.
    pub fn add(&mut self, site: usize) -> f64 {
        let scenario = self.cover.scenario;
        self.open_facilities +=
            u32::from(scenario.sites[site].is_facility && self.vehicles[site] == 0);
        self.vehicles[site] += 1;
        self.placed += 1;
        let mut gain = 0.0;
        for class in scenario.reach.classes(site) {
            gain += self.cover.saving(class, self.in_reach[class]);
            self.in_reach[class] += 1;
        }
        gain
    }

    /// Removes a vehicle and returns the rise in the objective.
    pub fn remove(&mut self, site: usize) -> f64 {
        let scenario = self.cover.scenario;
        self.vehicles[site] -= 1;
        self.placed -= 1;
        self.open_facilities -=
            u32::from(scenario.sites[site].is_facility && self.vehicles[site] == 0);
        let mut loss = 0.0;
        for class in scenario.reach.classes(site) {
            self.in_reach[class] -= 1;
            loss += self.cover.saving(class, self.in_reach[class]);
        }
        loss
    }

    fn worth(&self, site: usize, value: impl Fn(usize) -> f64) -> f64 {
        let classes = self.cover.scenario.reach.classes(site);
        classes.fold(0.0, |sum, class| sum + value(class))
    }

    /// Each class's `value` at the vehicles now in its reach.
    fn by_class(&self, value: impl Fn(usize, u32) -> f64) -> Vec<f64> {
        let classes = self.in_reach.iter().enumerate();
        classes.map(|(class, &n)| value(class, n)).collect()
    }

    /// A site's worth only falls as others fill, so it is weighed again only when it
    /// comes to the top. Worths are not negative, so their bits sort as they do.
    fn fill(&mut self, value: impl Fn(usize, u32) -> f64) {
        let reach = &self.cover.scenario.reach;
        let open = (0..self.vehicles.len()).filter(|&site| self.can_add(site));
        let mut queue: BinaryHeap<_> = open.map(|site| (u64::MAX, site)).collect();
        if queue.is_empty() {
            return;
        }
        let mut next = self.by_class(&value);
        while let Some((_, site)) = queue.pop() {
            if !self.can_add(site) {
                continue;
            }
            let worth = self.worth(site, |class| next[class]).to_bits();
            if worth > 0 {
                if queue.peek().is_none_or(|next| worth >= next.0) {
                    self.add(site);
                    for class in reach.classes(site) {
                        next[class] = value(class, self.in_reach[class]);
                    }
                }
                queue.push((worth, site));
            }
        }
    }

    fn shed_surplus(&mut self) {
        while self.placed > self.cover.fleet {
            let last = |class: usize| self.cover.saving(class, self.in_reach[class] - 1);
            let loss = |site| self.worth(site, last);
            let movable = (0..self.vehicles.len()).filter(|&site| self.can_remove(site));
            let Some((_, site)) = movable.map(|site| (loss(site).to_bits(), site)).min() else {
                return;
            };
            self.remove(site);
        }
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

        let next = self.by_class(|class, n| self.cover.saving(class, n));
        let saving = |site| self.worth(site, |class| next[class]);
        let mut savings: Vec<_> = (0..room.len()).map(|it| (saving(it), room[it])).collect();
        savings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let each = (savings.into_iter())
            .flat_map(|(saving, room)| std::iter::repeat_n(saving, room as usize));
        with_all.max(self.objective() - each.take(fleet as usize).sum::<f64>())
    }
}
