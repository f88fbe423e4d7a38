//! Scenarios as programs: the full one that the model's page writes, for other
//! solvers, and the merged one of a single period, for the paper's method.

use rustc_hash::FxHashSet;

use super::cover::{Cover, Standard};
use super::scenario::{Scenario, Site};
use crate::covering::direct::{self, Covering};
use crate::model::{Control, Program, ProgramBuilder, Result, Sense};

/// A side that does not bind.
const NONE: f64 = f64::INFINITY;
const ROWS_BETWEEN_CHECKS: usize = 4096;

impl Scenario {
    /// The program of all periods, with a row for every zone. Its variables are
    /// `x_PERIOD_SITE`, `z_PERIOD_SITE` and `y_PERIOD_ZONE_K`.
    ///
    /// # Errors
    /// [`crate::Error::Invalid`] when it is too large to index.
    pub fn program(&self) -> Result<Program> {
        let periods = labels(self.periods());
        let sites = labels(self.site_places.all_ids());
        let zones = labels(self.zones.all_ids());
        let mut builder = Program::builder(Sense::Minimize);
        builder.set_name("ems");
        for (number, (period, label)) in self.periods.iter().zip(&periods).enumerate() {
            let fleet = self.fleets[number];
            let name = |kind: &str, site: Option<usize>| match site {
                Some(site) => format!("{kind}_{label}_{}", sites[site]),
                None => format!("{kind}_{label}"),
            };
            let room: Vec<_> = self.sites.iter().map(|site| site.room(fleet)).collect();
            let first = self.add_sites(&mut builder, &room, &name);
            let standard = Standard::new(self, number, fleet);
            for demand in &period.demand {
                let zone = format!("{label}_{}", zones[demand.zone as usize]);
                let level = standard.level_of(demand);
                let lacks = (0..level).map(|present| {
                    let cost = standard.weight(present) * demand.calls;
                    builder.add_binary(&format!("y_{zone}_{}", present + 1), cost)
                });
                let in_reach = self.reach.sites(self.reach.class_of(demand.zone)).iter();
                let columns = in_reach.map(|&site| first + site as usize).chain(lacks);
                let terms: Vec<_> = columns.map(|column| (column, 1.0)).collect();
                builder.add_row(&format!("cover_{zone}"), level.into(), NONE, terms);
            }
            self.add_fleet_row(&mut builder, first, fleet, &name);
            self.add_facilities(&mut builder, first, &room, &name);
        }
        builder.build()
    }

    /// Adds a column for each site's vehicles, and the limits on them, all without names.
    pub(super) fn add_limits(&self, builder: &mut ProgramBuilder, room: &[u32], fleet: u32) {
        let unnamed = |_: &str, _| String::new();
        let first = self.add_sites(builder, room, &unnamed);
        self.add_fleet_row(builder, first, fleet, &unnamed);
        if self.facility_limit().is_some() {
            self.add_facilities(builder, first, room, &unnamed);
        }
    }

    /// The covering problem in which a site takes the vehicles in its `range`, and a class's
    /// first, second, ... vehicle saves its `steps`.
    pub(super) fn covering<Steps: Iterator<Item = f64>>(
        &self,
        fleet: u32,
        range: impl Fn(Site) -> (u32, u32),
        steps: impl Fn(usize) -> Steps,
    ) -> Option<Covering> {
        let limits = |&site: &Site| {
            let (minimum, capacity) = range(site);
            direct::Site {
                minimum,
                capacity,
                is_facility: site.is_facility,
            }
        };
        let sites: Vec<_> = self.sites.iter().map(limits).collect();
        let zones = (0..self.reach.class_count()).map(|it| (self.reach.sites(it), steps(it)));
        let facilities = self.facility_limit().unwrap_or(u32::MAX);
        Covering::new(&sites, fleet, facilities, zones)
    }

    /// Adds one column a site and returns the first.
    fn add_sites(&self, builder: &mut ProgramBuilder, room: &[u32], name: Namer) -> usize {
        let first = builder.program.cost.len();
        for (number, (site, &room)) in self.sites.iter().zip(room).enumerate() {
            builder.add_integer(
                &name("x", Some(number)),
                0.0,
                site.minimum.into(),
                room.into(),
            );
        }
        first
    }

    fn add_fleet_row(&self, builder: &mut ProgramBuilder, first: usize, fleet: u32, name: Namer) {
        let terms = (0..self.sites.len()).map(|site| (first + site, 1.0));
        builder.add_row(&name("fleet", None), -NONE, fleet.into(), terms);
    }

    fn add_facilities(
        &self,
        builder: &mut ProgramBuilder,
        first: usize,
        room: &[u32],
        name: Namer,
    ) {
        let mut opens = Vec::new();
        for site in (0..self.sites.len()).filter(|&site| self.sites[site].is_facility) {
            let open = builder.add_binary(&name("z", Some(site)), 0.0);
            let terms = [(first + site, 1.0), (open, -f64::from(room[site]))];
            builder.add_row(&name("open", Some(site)), -NONE, 0.0, terms);
            opens.push((open, 1.0));
        }
        if let Some(limit) = self.max_facilities.filter(|_| !opens.is_empty()) {
            builder.add_row(&name("facilities", None), -NONE, limit.into(), opens);
        }
    }
}

/// Names a column or row from its kind and, where it has one, its site.
type Namer<'a> = &'a dyn Fn(&str, Option<usize>) -> String;

/// The ids where every format can hold them and they stay distinct, else 1, 2, 3, ...
/// With no `_` inside a label, joined labels are distinct too.
fn labels<'a>(ids: impl Iterator<Item = &'a str>) -> Vec<String> {
    let plain = |id: &str| id.replace(|c: char| !c.is_ascii_alphanumeric(), ".");
    let labels: Vec<_> = ids.map(plain).collect();
    let mut seen = FxHashSet::default();
    if labels.iter().all(|it| it.len() <= 60 && seen.insert(it)) {
        return labels;
    }
    (1..=labels.len()).map(|it| it.to_string()).collect()
}

impl Cover<'_> {
    /// The classes that need a row: some site reaches them, and they have calls.
    fn open_classes(&self) -> impl Iterator<Item = usize> {
        let reach = &self.scenario.reach;
        (0..reach.class_count())
            .filter(|&class| !reach.sites(class).is_empty() && !self.costs(class).is_empty())
    }

    /// The engine's objective over the model's. Rates can be millionths, so the costs are brought
    /// near 1, by a power of two that loses no digit.
    pub fn scale(&self) -> f64 {
        let costs = || self.open_classes().flat_map(|class| self.costs(class));
        match costs().sum::<f64>() / costs().count() as f64 {
            mean if mean > 1e-200 => (-mean.log2().round()).exp2(),
            _ => 1.0,
        }
    }

    /// The problem for the covering engine.
    pub fn covering(&self, scale: f64) -> Option<Covering> {
        let steps = |class| {
            self.costs(class)
                .iter()
                .map(move |it| it * scale)
                .filter(|&it| it > 0.0)
        };
        self.scenario.covering(
            self.fleet,
            |site| (site.minimum, site.room(self.fleet)),
            steps,
        )
    }

    /// The same as a program, whose first columns are the sites' vehicles. `None` when `control`
    /// stops the building.
    pub fn program(&self, scale: f64, control: &Control) -> Result<Option<Program>> {
        let (scenario, fleet, reach) = (self.scenario, self.fleet, &self.scenario.reach);
        // More vehicles at one site than the highest level in its reach gain nothing.
        let useful = |site: usize| {
            let level = reach.classes(site).map(|it| self.costs(it).len()).max();
            let site = scenario.sites[site];
            (level.unwrap_or(0) as u32).clamp(site.minimum, site.room(fleet))
        };
        let room: Vec<_> = (0..scenario.sites.len()).map(useful).collect();

        let mut builder = Program::builder(Sense::Minimize);
        let unnamed = |_: &str, _| String::new();
        scenario.add_sites(&mut builder, &room, &unnamed);
        for (row, class) in self.open_classes().enumerate() {
            if row % ROWS_BETWEEN_CHECKS == 0 && control.should_stop() {
                return Ok(None);
            }
            let first = builder.program.cost.len();
            for cost in self.costs(class) {
                builder.add_binary("", cost * scale);
            }
            let lacks = first..builder.program.cost.len();
            let level = lacks.len() as f64;
            let columns = reach.sites(class).iter().map(|&site| site as usize);
            builder.add_row("", level, NONE, columns.chain(lacks).map(|it| (it, 1.0)));
        }
        scenario.add_fleet_row(&mut builder, 0, fleet, &unnamed);
        if scenario.facility_limit().is_some() {
            scenario.add_facilities(&mut builder, 0, &room, &unnamed);
        }
        let unreached = (0..reach.class_count()).filter(|&class| reach.sites(class).is_empty());
        builder.set_offset(unreached.flat_map(|it| self.costs(it)).sum::<f64>() * scale);
        builder.build().map(Some)
    }
}
