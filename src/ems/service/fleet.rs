//! Dispatch call by call. Nothing here is random.
//!
//! A call takes the free vehicle with the shortest drive, at its site or on its way back. Calls
//! that find none wait, and a vehicle that becomes free takes the oldest of the most urgent from
//! where it is.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::arrivals::Call;
use super::ranking::Ranking;
use crate::ems::scenario::{Scenario, Spot, WayBack};

/// A queue this long never ends, so further calls are lost and take no memory.
const LONGEST_QUEUE: usize = 100_000;
/// In place of the place of a vehicle that goes off duty after its call.
const OFF_DUTY: u32 = u32::MAX;
/// A drive that meets the standard exactly stays in time, though rounded on the way.
const ROUNDING: f64 = 1.0 + 1e-7;

/// How a call fared, in minutes.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Answer {
    pub zone: u32,
    pub site: u32,
    pub wait: f64,
    pub drive: f64,
    /// To the hospital.
    pub transport: f64,
    /// From the vehicle's dispatch until it is free.
    pub busy: f64,
    /// The delay, the wait and the drive.
    pub response: f64,
    pub is_in_time: bool,
}

struct Returning {
    way: WayBack,
    place: u32,
    /// The minute at which it is back.
    until: f64,
}

/// The vehicles on duty. A *place* is a site's number among those that the ranking was made for.
pub(super) struct Fleet<'a> {
    scenario: &'a Scenario,
    ranking: &'a Ranking<'a>,
    /// By place: its vehicles, and those that stand there.
    staff: Vec<u32>,
    idle: Vec<u32>,
    idle_count: u32,
    returning: Vec<Returning>,
    /// When each is free, its place, and where it is then. Minutes sort as their bits do.
    out: BinaryHeap<Reverse<(u64, u32, Spot)>>,
    /// By priority.
    queues: Vec<VecDeque<Call>>,
}

impl<'a> Fleet<'a> {
    /// `vehicles` are by site, and only at those of the ranking.
    pub fn new(scenario: &'a Scenario, ranking: &'a Ranking<'a>, vehicles: &[u32]) -> Self {
        let staff = ranking.sites().iter().map(|&it| vehicles[it as usize]);
        Self::of_places(scenario, ranking, staff.collect())
    }

    pub fn of_places(scenario: &'a Scenario, ranking: &'a Ranking<'a>, staff: Vec<u32>) -> Self {
        Self {
            scenario,
            ranking,
            idle: staff.clone(),
            idle_count: staff.iter().sum(),
            staff,
            returning: Vec::new(),
            out: BinaryHeap::new(),
            queues: vec![VecDeque::new(); scenario.service.priorities.len()],
        }
    }

    /// Calls come in order. `observe` gets each when a vehicle is sent, which may be at a later
    /// call. Returns whether this one has to wait.
    #[inline]
    pub fn take(&mut self, call: &Call, observe: &mut impl FnMut(&Call, &Answer)) -> bool {
        self.advance(call.time, observe);
        let (scenario, row) = (self.scenario, call.row as usize);
        let zone = self.ranking.zone(row);
        let (mut nearest, mut drive) = (None, f64::INFINITY);
        if let Some(trips) = &scenario.trips {
            for (number, it) in self.returning.iter_mut().enumerate() {
                let own = trips.drive(scenario, &mut it.way, it.until - call.time, zone);
                if own < drive {
                    (nearest, drive) = (Some(number), own);
                }
            }
        }
        let standing =
            (self.idle_count > 0).then(|| self.ranking.nearest(row, |it| self.idle[it] > 0));
        let standing = standing
            .flatten()
            .map(|it| (it, scenario.drive(self.ranking.sites()[it], zone)));
        let place = match (standing.filter(|it| it.1 <= drive), nearest) {
            (Some((place, own)), _) => {
                self.idle[place] -= u32::from(!call.is_probe);
                self.idle_count -= u32::from(!call.is_probe);
                drive = own;
                place as u32
            }
            (None, Some(number)) if call.is_probe => self.returning[number].place,
            (None, Some(number)) => self.returning.swap_remove(number).place,
            (None, None) => {
                let queue = &mut self.queues[call.priority as usize];
                queue.extend((queue.len() < LONGEST_QUEUE).then_some(*call));
                return true;
            }
        };
        self.send(call, call.time, place, drive, observe);
        false
    }

    /// Lets all happen that does up to this minute.
    #[inline]
    pub fn advance(&mut self, now: f64, observe: &mut impl FnMut(&Call, &Answer)) {
        while let Some(&Reverse((bits, place, spot))) =
            self.out.peek().filter(|it| it.0.0 <= now.to_bits())
        {
            self.out.pop();
            if let Some(&site) = self.ranking.sites().get(place as usize) {
                let way =
                    (self.scenario.trips.as_ref()).map(|it| it.way_back(self.scenario, spot, site));
                self.release(f64::from_bits(bits), place, way, observe);
            }
        }
        for back in self.returning.extract_if(.., |it| it.until <= now) {
            self.idle[back.place as usize] += 1;
            self.idle_count += 1;
        }
    }

    /// A vehicle is free, with this `way` back to its place or else at it.
    #[inline]
    fn release(
        &mut self,
        now: f64,
        place: u32,
        way: Option<WayBack>,
        observe: &mut impl FnMut(&Call, &Answer),
    ) {
        let scenario = self.scenario;
        while let Some(call) = self.queues.iter_mut().find_map(VecDeque::pop_front) {
            let zone = self.ranking.zone(call.row as usize);
            let drive = match scenario.trips.as_ref().zip(way) {
                Some((trips, way)) => trips.drive(scenario, &mut { way }, way.minutes, zone),
                None => scenario.drive(self.ranking.sites()[place as usize], zone),
            };
            self.send(&call, now, place, drive, observe);
            if !call.is_probe {
                return;
            }
        }
        if let Some(way) = way {
            let until = now + way.minutes;
            return self.returning.push(Returning { way, place, until });
        }
        self.idle[place as usize] += 1;
        self.idle_count += 1;
    }

    #[inline]
    fn send(
        &mut self,
        call: &Call,
        now: f64,
        place: u32,
        drive: f64,
        observe: &mut impl FnMut(&Call, &Answer),
    ) {
        let (zone, drive) = (
            self.ranking.zone(call.row as usize),
            f64::from(call.start) + drive * f64::from(call.pace),
        );
        let (mut spot, mut transport, mut busy) = (Spot::Scene(zone), 0.0, f64::from(call.scene));
        if let Some(trips) = &self.scenario.trips {
            if call.is_transported {
                (spot, transport) = trips.transport(zone);
            }
            busy += drive + transport + f64::from(call.handover + call.other);
        }
        if !call.is_probe {
            self.out
                .push(Reverse(((now + busy).to_bits(), place, spot)));
        }
        let wait = now - call.time;
        let response = f64::from(call.delay) + wait + drive;
        let standard = self.scenario.service.priorities[call.priority as usize].standard_minutes;
        let answer = Answer {
            zone,
            site: self.ranking.sites()[place as usize],
            wait,
            drive,
            transport,
            busy,
            response,
            is_in_time: response <= standard * ROUNDING,
        };
        observe(call, &answer);
    }

    /// Changes the vehicles by place. A free one leaves at once, and any other after its call. Where
    /// it `moves`, it is the one that another place gains; otherwise that gets a new one at once.
    pub fn restaff(
        &mut self,
        now: f64,
        staff: &[u32],
        moves: bool,
        observe: &mut impl FnMut(&Call, &Answer),
    ) {
        self.advance(now, observe);
        let (mut surplus, mut vacancies) = (Vec::new(), Vec::new());
        for (place, &wanted) in staff.iter().enumerate() {
            let had = std::mem::replace(&mut self.staff[place], wanted);
            vacancies.extend((had..wanted).map(|_| place as u32));
            let standing = had.saturating_sub(wanted).min(self.idle[place]);
            self.idle[place] -= standing;
            self.idle_count -= standing;
            surplus.push(had.saturating_sub(wanted) - standing);
        }
        let mut leaves = |place: u32| {
            let spare = surplus.get_mut(place as usize).filter(|it| **it > 0);
            spare.map(|it| *it -= 1).is_some()
        };
        self.returning.retain(|it| !leaves(it.place));
        let mut out = std::mem::take(&mut self.out).into_sorted_vec();
        for Reverse((_, place, _)) in out.iter_mut().filter(|it| leaves(it.0.1)) {
            *place = vacancies.pop_if(|_| moves).unwrap_or(OFF_DUTY);
        }
        self.out = out.into();
        (vacancies.into_iter()).for_each(|place| self.release(now, place, None, observe));
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Call> {
        self.queues.iter().flatten()
    }
}
