//! Annealing (Kirkpatrick, Gelatt and Vecchi, 1983) by moves of one vehicle, and of whole
//! [`stations`] where facilities are scarce.
//!
//! Each vehicle in turn draws how much it may lose, and goes to any site within that loss. While it
//! is warm the facility limit is only a price, steered so that the count hovers at the limit: held
//! strictly, it would stop one facility from replacing a distant one.

mod stations;

use fastrand::Rng;

use super::model::Model;
use super::moves::Moves;
use crate::model::Control;
pub(super) use stations::StationPrices;
use stations::Stations;

/// What each facility past the limit adds to the price, in temperatures.
const TETHER: f64 = 0.3;
/// Among stations, it also adds this share of the price.
const STATION_TETHER: f64 = 0.1;
/// How fast the price follows the excess, in temperatures a sweep.
const STEERING: f64 = 0.05;
/// The ticks of finding the stations' neighbours, for each tick of a pass.
const PROXIMITY_PASSES: u64 = 12;
/// Ticks between two looks at the clock.
const CLOCK_WORK: u64 = 1 << 20;
/// The ticks that the descent still gets once it is told to stop.
const LAST_WORK: u64 = 16 * CLOCK_WORK;

/// Temperatures are in units of cost.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cooling {
    pub hot: f64,
    pub cold: f64,
    /// The turns that each vehicle gets.
    pub sweeps: u64,
    /// With these, stations get turns too.
    pub stations: Option<StationPrices>,
}

struct Annealer<'a> {
    model: &'a Model,
    moves: Moves<'a>,
    random: &'a mut Rng,
    control: &'a Control,
    /// In ticks: the next look at the clock, and the one that said to stop.
    next_look: u64,
    stopped_at: Option<u64>,
    price: f64,
    tether: f64,
    found: Vec<u32>,
    best: Option<Vec<u32>>,
    best_saved: i64,
}

/// The best plan met on the way from `start`, which may break the facility limit; and the
/// ticks spent. Once told to stop, it descends from where it is.
pub(super) fn anneal(
    model: &Model,
    start: &[u32],
    cooling: Cooling,
    random: &mut Rng,
    control: &Control,
) -> (Option<Vec<u32>>, u64) {
    let site_count = model.site_count();
    let prices =
        (cooling.stations).filter(|_| model.is_facility.contains(&true) && !control.should_stop());
    let widened = prices.map(|_| stations::with_depot(model, start));
    let (model, start) = (widened.as_ref()).map_or((model, start), |it| (&it.0, &it.1));
    let mut moves = Moves::new(model, start);
    let stations = prices.map(|prices| Stations::new(model, prices, moves.scale));
    moves.work += u64::from(stations.is_some()) * PROXIMITY_PASSES * model.size();
    let mut annealer = Annealer {
        model,
        price: prices.map_or(0.0, |prices| prices.facility * moves.scale),
        moves,
        random,
        control,
        next_look: 0,
        stopped_at: None,
        tether: 0.0,
        found: Vec::new(),
        best: None,
        best_saved: i64::MIN,
    };
    annealer.keep_if_best();
    let mut temperature = cooling.hot * annealer.moves.scale;
    let decay = (cooling.cold / cooling.hot).powf(1.0 / cooling.sweeps as f64);
    for _ in 0..cooling.sweeps {
        if !annealer.has_time(0) {
            break;
        }
        annealer.sweep(temperature, stations.as_ref());
        temperature *= decay;
    }
    annealer.descend(temperature, stations.as_ref());
    if let Some(best) = &mut annealer.best {
        best.truncate(site_count);
    }
    (annealer.best, annealer.moves.work)
}

impl Annealer<'_> {
    /// False once `grace` ticks have passed since it was told to stop.
    #[inline]
    fn has_time(&mut self, grace: u64) -> bool {
        let work = self.moves.work;
        if work >= self.next_look && self.stopped_at.is_none() {
            self.next_look = work + CLOCK_WORK;
            self.stopped_at = self.control.should_stop().then_some(work);
        }
        self.stopped_at.is_none_or(|stop| work < stop + grace)
    }

    fn excess(&self) -> f64 {
        f64::from(self.moves.facilities) - f64::from(self.model.facility_limit)
    }

    fn keep_if_best(&mut self) {
        if self.moves.saved > self.best_saved && self.excess() <= 0.0 {
            self.best_saved = self.moves.saved;
            self.best
                .get_or_insert_default()
                .clone_from(&self.moves.plan);
        }
    }

    fn draw_loss(&mut self, temperature: f64) -> f64 {
        -temperature * f64::from((1.0 - self.random.f32()).ln())
    }

    /// Of one more facility, or of the last one if that `closes`.
    fn facility_price(&self, closes: bool) -> f64 {
        (self.price + self.tether * (self.excess() - f64::from(closes) + 0.5)).max(0.0)
    }

    fn sweep(&mut self, temperature: f64, stations: Option<&Stations>) {
        self.tether = TETHER * temperature + stations.map_or(0.0, |_| STATION_TETHER * self.price);
        for vehicle in 0..self.moves.position.len() {
            if !self.has_time(0) {
                break;
            }
            let loss = self.draw_loss(temperature);
            self.list_options(vehicle, loss);
            // Staying is one of the options.
            let choice = self.random.usize(..=self.found.len());
            if let Some(&site) = self.found.get(choice) {
                self.moves.relocate(vehicle, site as usize);
            }
        }
        let temperature = temperature * stations.map_or(1.0, |it| it.heat);
        if let Some(stations) = stations {
            self.keep_if_best();
            self.sweep_stations(stations, temperature, 0);
        }
        self.price = (self.price + STEERING * temperature * self.excess()).max(0.0);
        self.keep_if_best();
    }

    /// Lists the other sites where the vehicle would lose less than `loss`, prices included.
    fn list_options(&mut self, vehicle: usize, loss: f64) {
        let (model, home) = (self.model, self.moves.position[vehicle] as usize);
        let closes = model.is_facility[home] && self.moves.plan[home] == 1;
        let price = self.facility_price(closes);
        let at_home = f64::from(self.moves.saving(vehicle, home));
        let threshold = at_home - loss - if closes { price } else { 0.0 };
        (self.moves).sites_above(vehicle, threshold as i32, &mut self.found);
        let moves = &self.moves;
        self.found.retain(|&site| {
            let site = site as usize;
            let opens = model.is_facility[site] && moves.plan[site] == 0;
            site != home
                && moves.plan[site] < model.capacity[site]
                && (!opens || f64::from(moves.saving(vehicle, site)) > threshold + price)
        });
    }

    /// Closes facilities until the limit holds, then takes every move that saves.
    fn descend(&mut self, temperature: f64, stations: Option<&Stations>) {
        const RISE: f64 = 1.3;
        if let Some(stations) = stations {
            self.close_to_limit(stations);
        }
        self.tether = temperature.max(1.0);
        while self.excess() > 0.0 && self.price < i32::MAX.into() {
            self.price = RISE * self.price + self.tether;
            self.improve_each(|annealer| annealer.excess() > 0.0);
        }
        // Now a facility is free within the limit, and past all saving beyond it.
        (self.price, self.tether) = (0.0, 1e12);
        while self.excess() <= 0.0
            && (self.improve_each(|_| true)
                || stations.is_some_and(|it| self.sweep_stations(it, 0.0, LAST_WORK)))
        {}
        self.keep_if_best();
    }

    /// Gives each vehicle its best move while `goes_on`; whether any moved.
    fn improve_each(&mut self, goes_on: impl Fn(&Self) -> bool) -> bool {
        let mut any = false;
        for vehicle in 0..self.moves.position.len() {
            if !goes_on(self) || !self.has_time(LAST_WORK) {
                break;
            }
            self.list_options(vehicle, 0.0);
            let options = self.found.iter().map(|&site| site as usize);
            let merit = |&site: &usize| {
                let opens = self.model.is_facility[site] && self.moves.plan[site] == 0;
                f64::from(self.moves.saving(vehicle, site)) - self.price * f64::from(opens)
            };
            if let Some(site) = options.max_by(|a, b| merit(a).total_cmp(&merit(b))) {
                self.moves.relocate(vehicle, site);
                any = true;
            }
        }
        any
    }
}
