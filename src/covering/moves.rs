//! What moving any vehicle to any site would save, kept up to date (fast interchange: Resende and
//! Werneck, 2007).
//!
//! Row 0 of the table is what one more vehicle saves at each site. Each vehicle has a row of what
//! that rises by once the vehicle is gone from where it is. A move changes only the zones that one
//! of its two sites reaches, and looking at all of a vehicle's moves is one pass over two rows.
//! Costs are scaled to whole numbers, so the table never drifts.

use crate::graph::Adjacency;
use perron_kernels::{Level, Patch, Spread, TILE, Tile};

use super::model::Model;

/// No site saves more than this, which leaves room in 32 bits.
const LARGEST_SAVING: f64 = (1 << 29) as f64;

pub(super) struct Moves<'a> {
    model: &'a Model,
    level: Level,
    /// Whole units in one unit of cost.
    pub scale: f64,
    steps: Adjacency<i32>,
    /// By zone: its sites.
    patches: Adjacency<Patch>,
    /// The tiles in a row.
    width: usize,
    table: Vec<Tile>,
    /// By zone: where the rows of the vehicles in reach begin.
    in_reach: Vec<Vec<u32>>,
    /// By vehicle: its site.
    pub position: Vec<u32>,
    pub plan: Vec<u32>,
    pub facilities: u32,
    /// What the plan saves over the empty one.
    pub saved: i64,
    pub work: u64,
    marks: Vec<u8>,
    changed: Vec<u32>,
    spreads: Vec<Spread>,
    savings: Vec<i64>,
}

/// Makes the change of a row of the table by an amount, at all the sites of a zone.
#[inline(always)]
fn spread_over(patches: &Adjacency<Patch>, zone: usize) -> impl Fn(u32, i32) -> Spread + use<> {
    let (from, to) = (patches.start[zone], patches.start[zone + 1]);
    move |row, amount| Spread {
        from,
        to,
        row,
        amount,
    }
}

impl<'a> Moves<'a> {
    /// The cells of the table that this model needs.
    pub fn cells(model: &Model) -> usize {
        let room = model.capacity.iter().map(|&it| it as usize).sum::<usize>();
        model.site_count() * room.min(model.fleet as usize)
    }

    pub fn new(model: &'a Model, plan: &[u32]) -> Self {
        let first_saving = |site: usize| -> f64 {
            let zones = model.zones[site].iter();
            zones.map(|&zone| model.steps[zone as usize][0]).sum()
        };
        let largest = (0..model.site_count())
            .map(first_saving)
            .fold(0.0, f64::max);
        let scale = LARGEST_SAVING / largest;
        let steps = model
            .steps
            .items
            .iter()
            .map(|step| (step * scale + 0.5) as i32);
        let mut patches = Adjacency::default();
        for zone in 0..model.zone_count() {
            let runs = model.sites[zone].chunk_by(|a, b| a / TILE as u32 == b / TILE as u32);
            patches.push(runs.map(|run| Patch {
                tile: run[0] / TILE as u32,
                mask: run.iter().map(|site| 1 << (site % TILE as u32)).sum(),
            }));
        }
        let width = model.site_count().div_ceil(TILE);
        let vehicles = plan.iter().sum::<u32>() as usize;
        let mut moves = Self {
            model,
            level: Level::best(),
            scale,
            steps: Adjacency {
                start: model.steps.start.clone(),
                items: steps.collect(),
            },
            patches,
            width,
            table: vec![Tile::default(); (vehicles + 1) * width],
            in_reach: vec![Vec::new(); model.zone_count()],
            position: Vec::new(),
            plan: plan.to_vec(),
            facilities: model.facilities_used(plan),
            saved: 0,
            work: 8 * model.size(),
            marks: vec![0; model.zone_count()],
            changed: vec![0; model.zone_count() + 1],
            spreads: Vec::new(),
            savings: Vec::new(),
        };
        moves.fill_table();
        moves
    }

    fn fill_table(&mut self) {
        for (site, &count) in self.plan.iter().enumerate() {
            for _ in 0..count {
                self.position.push(site as u32);
                for &zone in &self.model.zones[site] {
                    self.in_reach[zone as usize].push((self.position.len() * self.width) as u32);
                }
            }
        }
        for (zone, rows) in self.in_reach.iter().enumerate() {
            let steps = &self.steps[zone];
            let step = |number: usize| steps.get(number).copied().unwrap_or(0);
            let taken = steps.iter().take(rows.len());
            self.saved += taken.map(|&step| i64::from(step)).sum::<i64>();
            let spread = spread_over(&self.patches, zone);
            let (next, last) = (step(rows.len()), step(rows.len().wrapping_sub(1)));
            self.spreads.clear();
            self.spreads.push(spread(0, next));
            self.spreads
                .extend(rows.iter().map(|&row| spread(row, last - next)));
            (self.level).spread(&mut self.table, &self.patches.items, &self.spreads);
        }
    }

    /// What the vehicle would save at the site, were it taken from where it is.
    #[inline]
    pub fn saving(&self, vehicle: usize, site: usize) -> i32 {
        let cell = |row: usize| self.table[row * self.width + site / TILE].0[site % TILE];
        cell(0) + cell(vehicle + 1)
    }

    /// What one more vehicle would save at the site.
    pub fn next_saving(&self, site: usize) -> i32 {
        self.table[site / TILE].0[site % TILE]
    }

    /// What the site's vehicles save together.
    pub fn saved_at(&mut self, site: usize) -> i64 {
        let (zones, count) = (&self.model.zones[site], self.plan[site] as usize);
        self.work += 4 * zones.len() as u64;
        let own_steps = zones.iter().flat_map(|&zone| {
            let others = self.in_reach[zone as usize].len() - count;
            self.steps[zone as usize].iter().skip(others).take(count)
        });
        own_steps.map(|&step| i64::from(step)).sum()
    }

    /// What each further vehicle would save at `site`, were `emptied` without its own.
    pub fn savings_instead(&mut self, emptied: usize, site: usize) -> &[i64] {
        let (old, new) = (&self.model.zones[emptied], &self.model.zones[site]);
        self.work += (2 * old.len() + 6 * new.len()) as u64;
        self.savings.clear();
        (self.savings).resize(self.model.capacity[site] as usize, 0);
        old.iter().for_each(|&zone| self.marks[zone as usize] = 1);
        for zone in new.iter().map(|&zone| zone as usize) {
            let gone = usize::from(self.marks[zone]) * self.plan[emptied] as usize;
            let steps = self.steps[zone]
                .iter()
                .skip(self.in_reach[zone].len() - gone);
            for (saving, &step) in self.savings.iter_mut().zip(steps) {
                *saving += i64::from(step);
            }
        }
        old.iter().for_each(|&zone| self.marks[zone as usize] = 0);
        &self.savings
    }

    /// Lists the sites where the vehicle would save more than `threshold`, full or not.
    pub fn sites_above(&mut self, vehicle: usize, threshold: i32, found: &mut Vec<u32>) {
        let row = |row: usize| &self.table[row * self.width..][..self.width];
        self.level
            .sums_above(row(0), row(vehicle + 1), threshold, found);
        found.truncate(found.partition_point(|&site| (site as usize) < self.plan.len()));
        self.work += (40 + 2 * self.width + 4 * found.len()) as u64;
    }

    pub fn relocate(&mut self, vehicle: usize, to: usize) {
        let from = std::mem::replace(&mut self.position[vehicle], to as u32) as usize;
        let model = self.model;
        self.plan[from] -= 1;
        self.facilities -= u32::from(model.is_facility[from] && self.plan[from] == 0);
        self.facilities += u32::from(model.is_facility[to] && self.plan[to] == 0);
        self.plan[to] += 1;

        // Branch-free: a zone is always written, and kept by moving the end past it.
        let (old, new) = (&model.zones[from], &model.zones[to]);
        let (marks, changed, mut end) = (&mut self.marks[..], &mut self.changed[..], 0);
        new.iter().for_each(|&zone| marks[zone as usize] = 1);
        for &zone in old {
            changed[end] = zone;
            end += usize::from(1 - std::mem::take(&mut marks[zone as usize]));
        }
        let left = end;
        for &zone in new {
            changed[end] = zone;
            end += usize::from(std::mem::take(&mut marks[zone as usize]));
        }

        let own = ((vehicle + 1) * self.width) as u32;
        self.spreads.clear();
        for number in 0..left {
            self.shift::<false>(self.changed[number] as usize, own);
        }
        for number in left..end {
            self.shift::<true>(self.changed[number] as usize, own);
        }
        (self.level).spread(&mut self.table, &self.patches.items, &self.spreads);
        self.work += (old.len() + new.len() + 20 * end + 6 * self.spreads.len()) as u64;
    }

    /// The vehicle of row `own` comes into the zone's reach, or leaves it.
    #[inline(always)]
    fn shift<const ARRIVES: bool>(&mut self, zone: usize, own: u32) {
        let rows = &mut self.in_reach[zone];
        if !ARRIVES && let Some(last) = rows.pop() {
            for row in rows.iter_mut() {
                *row = if *row == own { last } else { *row };
            }
        }
        let (steps, others) = (&self.steps[zone], rows.len());
        if others <= steps.len() {
            let sign = if ARRIVES { 1 } else { -1 };
            let step = |number: usize| sign * steps.get(number).copied().unwrap_or(0);
            let (before, taken, after) =
                (step(others.wrapping_sub(1)), step(others), step(others + 1));
            let spread = spread_over(&self.patches, zone);
            self.saved += i64::from(taken);
            (self.spreads).extend([spread(0, after - taken), spread(own, taken - after)]);
            let change = (taken - after) - (before - taken);
            self.spreads
                .extend(rows.iter().map(|&row| spread(row, change)));
        }
        if ARRIVES {
            rows.push(own);
        }
    }
}
