//! Smaller models cut out of a larger one.
//!
//! Narrowing the sites' ranges leaves a model of the same kind: vehicles that must be
//! placed take their zones' first steps, zones that only differed in a lost site become
//! one, and more sites are then dominated. One routine so serves the first reduction,
//! the core that reduced costs leave, and every neighbourhood.

use super::model::{Model, SiteCost, ZoneMerger};

const ABSENT: u32 = u32::MAX;
/// A pass over a model that merges its zones costs this many plain passes.
const MERGE_PASSES: u64 = 6;
/// The search for dominated sites, which is quadratic in a zone's sites, ends after this many
/// comparisons and as many passes.
const DOMINANCE_WORK: u64 = 1 << 24;
const DOMINANCE_PASSES: u64 = 16;

/// The least and the most vehicles at each site.
#[derive(Clone, Debug)]
pub(super) struct Ranges {
    pub lower: Vec<u32>,
    pub upper: Vec<u32>,
}

impl Ranges {
    pub fn of(model: &Model) -> Self {
        Self {
            lower: vec![0; model.site_count()],
            upper: model.capacity.clone(),
        }
    }
}

/// A model whose plans stand for plans of its parent, at the same cost.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub model: Model,
    /// Each site's number in the parent.
    pub origin: Vec<u32>,
    /// The parent's plan when this model's is empty.
    base: Vec<u32>,
    /// The ticks that it took to make.
    pub work: u64,
}

impl Part {
    /// A part that holds a best plan within `ranges`; `None` when they hold no plan.
    pub fn within(parent: &Model, ranges: &Ranges) -> Option<Self> {
        if !parent.admits(&ranges.lower) {
            return None;
        }
        let mut part = Self::cut(parent, ranges, 0..parent.site_count() as u32);
        while let Some(ranges) = without_dominated(&part.model) {
            let before = part.model.site_count();
            part = part.narrowed(&ranges, 0..before as u32);
            if 10 * part.model.site_count() > 9 * before {
                break;
            }
        }
        Some(part)
    }

    /// The model as a part of itself.
    pub fn whole(model: Model) -> Self {
        Self {
            origin: (0..model.site_count() as u32).collect(),
            base: vec![0; model.site_count()],
            work: 0,
            model,
        }
    }

    /// The same part with its sites in this order, and its zones in that of their sites.
    pub fn reordered(&self, order: Vec<u32>) -> Self {
        let mut part = self.narrowed(&Ranges::of(&self.model), order.into_iter());
        part.model.sort_zones();
        part
    }

    pub fn lift(&self, plan: &[u32]) -> Vec<u32> {
        let mut lifted = self.base.clone();
        for (&site, count) in self.origin.iter().zip(plan) {
            lifted[site as usize] += count;
        }
        lifted
    }

    /// What this part can hold of a parent's plan. It may break the facility limit.
    pub fn project(&self, plan: &[u32]) -> Vec<u32> {
        let mut left = self.model.fleet;
        let count = |(&site, &capacity): (&u32, &u32)| {
            let beyond = plan[site as usize].saturating_sub(self.base[site as usize]);
            let count = beyond.min(capacity).min(left);
            left -= count;
            count
        };
        (self.origin.iter().zip(&self.model.capacity))
            .map(count)
            .collect()
    }

    /// What this part sees of a parent's fractional plan.
    pub fn project_fractional(&self, plan: &[f64]) -> Vec<f64> {
        let beyond = |&site: &u32| plan[site as usize] - f64::from(self.base[site as usize]);
        self.origin.iter().map(|it| beyond(it).max(0.0)).collect()
    }

    /// A part of this part, as a part of this one's parent.
    pub fn around(&self, inner: Self) -> Self {
        let origin = inner.origin.iter().map(|&site| self.origin[site as usize]);
        Self {
            origin: origin.collect(),
            base: self.lift(&inner.base),
            work: self.work + inner.work,
            model: inner.model,
        }
    }

    fn narrowed(&self, ranges: &Ranges, order: impl Iterator<Item = u32>) -> Self {
        self.around(Self::cut(&self.model, ranges, order))
    }

    /// The parent must admit `ranges.lower`.
    fn cut(parent: &Model, ranges: &Ranges, order: impl Iterator<Item = u32>) -> Self {
        let base = ranges.lower.clone();
        let coverage = parent.coverage(&base);
        let mut model = Model {
            offset: parent.offset + parent.site_costs_of(&base),
            fleet: parent.fleet - base.iter().sum::<u32>(),
            facility_limit: parent.facility_limit - parent.facilities_used(&base),
            ..Model::default()
        };
        let (mut origin, mut number) = (Vec::new(), vec![ABSENT; parent.site_count()]);
        let mut is_reached = vec![false; parent.zone_count()];
        for site in order.map(|site| site as usize) {
            let is_facility = parent.is_facility[site] && base[site] == 0;
            let room = (ranges.upper[site] - base[site]).min(model.fleet);
            if room == 0 || (is_facility && model.facility_limit == 0) {
                continue;
            }
            let mut useful = 0;
            for zone in parent.zones[site].iter().map(|&zone| zone as usize) {
                useful = useful.max(parent.steps_after(zone, coverage[zone]).len() as u32);
                is_reached[zone] = true;
            }
            if useful > 0 {
                number[site] = origin.len() as u32;
                origin.push(site as u32);
                model.capacity.push(room.min(useful));
                model.is_facility.push(is_facility);
                model
                    .site_costs
                    .extend(parent.site_costs.get(site).map(|&site_cost| SiteCost {
                        opening: f64::from(base[site] == 0) * site_cost.opening,
                        ..site_cost
                    }));
            }
        }
        let facilities = model.is_facility.iter().filter(|&&it| it).count() as u32;
        if facilities.min(model.fleet) <= model.facility_limit {
            model.is_facility.fill(false);
            model.facility_limit = 0;
        }

        let (mut merger, mut sites) = (ZoneMerger::default(), Vec::new());
        let (mut unavoidable, mut entries) = (0.0, 0);
        for zone in 0..parent.zone_count() {
            let steps = parent.steps_after(zone, coverage[zone]);
            let mut within_reach = 0;
            if is_reached[zone] && !steps.is_empty() {
                sites.clear();
                sites.extend(parent.sites[zone].iter().map(|&it| number[it as usize]));
                entries += sites.len() + 16;
                sites.retain(|&site| site != ABSENT);
                sites.sort_unstable();
                let room = sites.iter().take(steps.len());
                let room = room.map(|&site| model.capacity[site as usize] as usize);
                within_reach = (room.sum::<usize>().min(steps.len())).min(model.fleet as usize);
            }
            if within_reach > 0 {
                merger.add(&sites, &steps[..within_reach]);
            }
            unavoidable += steps[within_reach..].iter().sum::<f64>();
        }
        model.offset += unavoidable;
        Self {
            model: merger.finish(model),
            origin,
            base,
            work: parent.size() + MERGE_PASSES * entries as u64,
        }
    }
}

/// Closes each site whose vehicles can always move to sites that reach all its zones;
/// `None` when there is none. Once those sites are full, the zones must need no more.
fn without_dominated(model: &Model) -> Option<Ranges> {
    let (mut ranges, mut any, mut work) = (Ranges::of(model), false, 0);
    for site in 0..model.site_count() {
        if work > DOMINANCE_WORK + DOMINANCE_PASSES * model.size() {
            break;
        }
        if is_dominated(model, site, &ranges, &mut work) {
            (ranges.upper[site], any) = (0, true);
        }
    }
    any.then_some(ranges)
}

fn is_dominated(model: &Model, site: usize, ranges: &Ranges, work: &mut u64) -> bool {
    let zones = &model.zones[site];
    let reach = zones.iter().map(|&zone| &model.sites[zone as usize]);
    let Some(rarest) = reach.min_by_key(|sites| sites.len()) else {
        return false;
    };
    *work += rarest.len() as u64;
    let is_better = |&other: &usize| {
        let mut reaches = |&zone: &u32| {
            *work += 1;
            let sites = &model.sites[zone as usize];
            sites.binary_search(&(other as u32)).is_ok()
        };
        other != site
            && ranges.upper[other] > 0
            && model.zones[other].len() >= zones.len()
            && model.site_cost(other).of(1) <= model.site_cost(site).vehicle
            && (model.is_facility[site] || !model.is_facility[other])
            // Zones that are listed together are alike, so a sample fails sooner.
            && zones.iter().step_by(16).all(&mut reaches)
            && zones.iter().all(reaches)
    };
    let mut betters = rarest.iter().map(|&it| it as usize).filter(is_better);
    // Closing this facility pays for opening one other.
    let (mut at_posts, mut at_one_facility) = (0, 0);
    betters.any(|other| {
        match model.is_facility[other] {
            true => at_one_facility = at_one_facility.max(model.capacity[other] as usize),
            false => at_posts += model.capacity[other] as usize,
        }
        let room = at_posts + at_one_facility;
        (zones.iter()).all(|&zone| model.steps[zone as usize].len() <= room)
    })
}
