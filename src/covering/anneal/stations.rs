//! Moves of a whole *station*: a facility with all its vehicles.
//!
//! Where a facility is worth more than a vehicle, it pays only with several, so it cannot move
//! one vehicle at a time. A move is first estimated, with any vehicles that it frees or needs at
//! their price. Only one that passes is made, and it is taken back if it then falls short.

use super::super::model::Model;
use super::super::proximity::Proximity;
use super::Annealer;

/// The places that a station looks at in a turn, of which the last is a distant one.
const TRIES: usize = 4;
/// A distant place is the best of this many for one more vehicle.
const CANDIDATES: usize = 16;

/// What a relaxation says a vehicle and a facility are worth, in units of cost.
#[derive(Clone, Copy, Debug)]
pub(in crate::covering) struct StationPrices {
    pub vehicle: f64,
    pub facility: f64,
    /// A station's temperature over a vehicle's.
    pub heat: f64,
}

pub(super) struct Stations {
    proximity: Proximity,
    facilities: Vec<usize>,
    /// In the table's units.
    vehicle_price: f64,
    pub heat: f64,
}

impl Stations {
    /// `scale` is that of the table of moves.
    pub fn new(model: &Model, prices: StationPrices, scale: f64) -> Self {
        let sites = 0..model.site_count();
        Self {
            proximity: Proximity::of(model),
            facilities: sites.filter(|&site| model.is_facility[site]).collect(),
            vehicle_price: prices.vehicle * scale,
            heat: prices.heat,
        }
    }
}

/// The model and the plan with a last site that reaches no zone, where spare vehicles wait.
pub(super) fn with_depot(model: &Model, plan: &[u32]) -> (Model, Vec<u32>) {
    let room: u64 = model.capacity.iter().copied().map(u64::from).sum();
    let vehicles = room.min(model.fleet.into()) as u32;
    let mut model = model.clone();
    model.capacity.push(vehicles);
    model.is_facility.push(false);
    model.zones.push([]);
    let spare = vehicles.saturating_sub(plan.iter().sum());
    (model, [plan, &[spare]].concat())
}

impl Annealer<'_> {
    /// Gives each station a turn to move or close; whether any did.
    pub(super) fn sweep_stations(
        &mut self,
        stations: &Stations,
        temperature: f64,
        grace: u64,
    ) -> bool {
        let mut any = false;
        for &home in &stations.facilities {
            if self.moves.plan[home] > 0 && self.has_time(grace) {
                any |= self.take_station_turn(stations, home, temperature);
            }
        }
        any
    }

    /// Closes the stations that are worth least, until the limit holds.
    pub(super) fn close_to_limit(&mut self, stations: &Stations) {
        while self.excess() > 0.0 && self.has_time(super::LAST_WORK) {
            let mut open = stations.facilities.clone();
            open.retain(|&site| self.moves.plan[site] > 0);
            let profits =
                (open.into_iter()).map(|home| (self.station_profit(stations, home), home));
            if let Some((_, home)) = profits.min_by(|a, b| a.0.total_cmp(&b.0)) {
                self.move_station(home, None, f64::NEG_INFINITY);
            }
        }
    }

    fn station_profit(&mut self, stations: &Stations, home: usize) -> f64 {
        self.moves.saved_at(home) as f64 - stations.vehicle_price * f64::from(self.moves.plan[home])
    }

    fn take_station_turn(&mut self, stations: &Stations, home: usize, temperature: f64) -> bool {
        let profit = self.station_profit(stations, home);
        for number in 1..=TRIES {
            let place = match number {
                TRIES => self.distant_place(stations),
                _ => stations.proximity.neighbour(home, self.random),
            };
            let is_closed =
                |&site: &usize| self.model.is_facility[site] && self.moves.plan[site] == 0;
            let Some(place) = place.filter(is_closed) else {
                continue;
            };
            let savings = self.moves.savings_instead(home, place).iter();
            let profits = savings.map(|&saving| saving as f64 - stations.vehicle_price);
            let gain = profits.take_while(|&it| it > 0.0).sum::<f64>() - profit;
            let least = -self.draw_loss(temperature);
            if gain > least && self.move_station(home, Some(place), least) {
                return true;
            }
        }
        let least = -self.draw_loss(temperature) - self.facility_price(true);
        -profit > least && self.move_station(home, None, least)
    }

    fn distant_place(&mut self, stations: &Stations) -> Option<usize> {
        let drawn = (0..CANDIDATES).filter_map(|_| self.random.choice(&stations.facilities));
        let closed = drawn.copied().filter(|&site| self.moves.plan[site] == 0);
        closed.max_by_key(|&site| self.moves.next_saving(site))
    }

    /// Empties `home` and perhaps opens `place`, if that saves more than `least`; whether it did.
    fn move_station(&mut self, home: usize, place: Option<usize>, least: f64) -> bool {
        let (before, mut made) = (self.moves.saved, Vec::new());
        let mut relocate = |annealer: &mut Self, vehicle: usize, to: usize| {
            made.push((vehicle, annealer.moves.position[vehicle] as usize));
            annealer.moves.relocate(vehicle, to);
        };
        let has_room = |annealer: &Self, site: usize| {
            annealer.moves.plan[site] < annealer.model.capacity[site]
        };
        for vehicle in 0..self.moves.position.len() {
            if self.moves.position[vehicle] as usize == home {
                let to = place.filter(|&place| self.moves.plan[place] == 0);
                let to = to.unwrap_or_else(|| self.best_open_site(vehicle, place));
                relocate(self, vehicle, to);
            }
        }
        while let Some(place) = place.filter(|&place| has_room(self, place))
            && let Some(vehicle) = self.keenest_vehicle(place)
        {
            relocate(self, vehicle, place);
        }
        let is_kept = (self.moves.saved - before) as f64 > least;
        for &(vehicle, from) in made.iter().rev().filter(|_| !is_kept) {
            self.moves.relocate(vehicle, from);
        }
        is_kept
    }

    /// Where the vehicle saves most without opening a facility. `likely` is a guess.
    fn best_open_site(&mut self, vehicle: usize, likely: Option<usize>) -> usize {
        let (model, home) = (self.model, self.moves.position[vehicle] as usize);
        let likely = likely.filter(|&site| self.moves.plan[site] < model.capacity[site]);
        let fallback = likely.unwrap_or(model.site_count() - 1);
        let threshold = self.moves.saving(vehicle, fallback);
        self.moves.sites_above(vehicle, threshold, &mut self.found);
        let is_open = |&site: &usize| {
            let count = self.moves.plan[site];
            site != home && count < model.capacity[site] && (count > 0 || !model.is_facility[site])
        };
        let sites = self.found.iter().map(|&site| site as usize).filter(is_open);
        (sites.max_by_key(|&site| self.moves.saving(vehicle, site))).unwrap_or(fallback)
    }

    /// The vehicle that gains most by coming to the site, if any gains.
    fn keenest_vehicle(&mut self, site: usize) -> Option<usize> {
        self.moves.work += 8 * self.moves.position.len() as u64;
        let gain = |(vehicle, &home): (usize, &u32)| {
            let saving = |site| self.moves.saving(vehicle, site);
            (saving(site) - saving(home as usize), vehicle)
        };
        let best = self.moves.position.iter().enumerate().map(gain).max();
        best.filter(|it| it.0 > 0).map(|it| it.1)
    }
}
