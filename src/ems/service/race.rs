//! Hundreds of changes to one plan, simulated together on the same calls.
//!
//! Each changed plan is one bit, its *lane*, of every word of the state, so one pass along a
//! zone's sites dispatches in all of them (multi-spin coding: Jacobs and Rebbi 1981, Journal of
//! Computational Physics 41). A vehicle returns at the same step in every lane, wherever it is
//! based, so the lanes differ by little but their changes. The steps are those of
//! [`sampling`](super::sampling).

use std::array::from_fn;
use std::sync::OnceLock;

use fastrand::Rng;
use perron_kernels::vectorized;

use super::calls::{Alias, Calls, below, odds};
use super::change::{Change, Gain};
use super::ranking::Ranking;
use super::sampling::WARM_UP;
use crate::ems::scenario::Scenario;
use crate::model::Control;

const WORDS: usize = 4;
/// Lane 0 runs the plan unchanged, so a race takes one change fewer than this.
pub(in crate::ems) const LANES: usize = 64 * WORDS;
/// Independent runs, whose spread gives the errors.
const BATCHES: usize = 8;
/// Zones are sampled to one for this many calls, which keeps ranking them cheap.
const CALLS_A_ZONE: usize = 48;
/// The places listed for every zone. The rest are ranked for a zone when a call first needs them.
const DEPTH: usize = 40;
/// Calls counted in the low planes before they are carried into the totals.
const PLANES: usize = 10;

type Lanes = [u64; WORDS];

pub(in crate::ems) struct Race<'a> {
    pub scenario: &'a Scenario,
    pub calls: &'a Calls,
    /// The vehicles that these calls keep busy.
    pub load: f64,
    pub vehicles: &'a [u32],
}

/// The places where some lane has a vehicle.
struct Track<'a> {
    ranking: Ranking<'a>,
    /// By zone: the places past those that the ranking lists.
    further: Vec<OnceLock<Vec<u32>>>,
    alias: Alias,
    call_odds: u32,
    /// By place: the lanes that use it.
    present: Vec<Lanes>,
    /// By vehicle: its places, each with the lanes in which it is there.
    homes: Vec<Vec<(usize, Lanes)>>,
}

impl Race<'_> {
    /// Runs about `count` calls. Returns the share of them that find a free vehicle in reach
    /// under the unchanged plan, and what each change adds to that; `None` when it was stopped.
    pub fn run(
        &self,
        changes: &[Change],
        count: usize,
        random: &mut Rng,
        control: &Control,
    ) -> Option<(f64, Vec<Gain>)> {
        let calls = self.calls.thinned(count.div_ceil(CALLS_A_ZONE), random);
        let track = self.track(&calls, changes, control);
        let each = count.div_ceil(BATCHES);
        let seeds = [(); BATCHES].map(|_| random.u64(..));
        let warm_up = (WARM_UP * self.load) as usize;
        let late = control.map(BATCHES, |it| track.late(warm_up, each, seeds[it], control));
        let gain = |lane: usize| {
            let gains = late.iter().map(|late| (late[0] - late[lane]) / each as f64);
            let mean = gains.clone().sum::<f64>() / BATCHES as f64;
            let squares: f64 = gains.map(|gain| (gain - mean).powi(2)).sum();
            let error = (squares / (BATCHES * (BATCHES - 1)) as f64).sqrt();
            Gain { mean, error }
        };
        let share = 1.0 - late.iter().map(|late| late[0]).sum::<f64>() / (each * BATCHES) as f64;
        (!control.should_stop()).then(|| (share, (1..=changes.len()).map(gain).collect()))
    }

    fn track(&self, calls: &Calls, changes: &[Change], control: &Control) -> Track<'_> {
        let mut most_new = vec![0; self.vehicles.len()];
        for change in changes {
            for &site in &change.to {
                let arrivals = change.to.iter().filter(|&&it| it == site).count() as u32;
                most_new[site as usize] = arrivals.max(most_new[site as usize]);
            }
        }
        // A site has a place for each of its own vehicles, and then for those that come.
        let (mut sites, mut homes) = (Vec::new(), Vec::new());
        let mut ends = Vec::with_capacity(self.vehicles.len());
        for (site, (&own, &new)) in (0..).zip(self.vehicles.iter().zip(&most_new)) {
            for _ in 0..own {
                homes.push(vec![(sites.len(), [u64::MAX; WORDS])]);
                sites.push(site);
            }
            ends.push((homes.len(), sites.len()));
            sites.extend(std::iter::repeat_n(site, new as usize));
        }
        let placed = homes.len();
        for (lane, change) in (1..).zip(changes) {
            let (word, bit) = (lane / 64, 1 << (lane % 64));
            let earlier = |list: &[u32], at: usize| {
                let site = list[at];
                (
                    ends[site as usize],
                    list[..at].iter().filter(|&&it| it == site).count(),
                )
            };
            for at in 0..change.from.len().max(change.to.len()) {
                let vehicle = if at < change.from.len() {
                    let ((end, _), gone) = earlier(&change.from, at);
                    homes[end - 1 - gone][0].1[word] &= !bit;
                    end - 1 - gone
                } else {
                    placed + at - change.from.len()
                };
                if at < change.to.len() {
                    let ((_, first), come) = earlier(&change.to, at);
                    homes.resize(homes.len().max(vehicle + 1), Vec::new());
                    let home = &mut homes[vehicle];
                    let known = home.iter().position(|it| it.0 == first + come);
                    let entry = known.unwrap_or_else(|| {
                        home.push((first + come, [0; WORDS]));
                        home.len() - 1
                    });
                    home[entry].1[word] |= bit;
                }
            }
        }
        let mut present = vec![[0; WORDS]; sites.len()];
        for &(place, lanes) in homes.iter().flatten() {
            present[place] = from_fn(|word| present[place][word] | lanes[word]);
        }
        Track {
            ranking: Ranking::new(self.scenario, calls, &sites, DEPTH, control),
            further: vec![OnceLock::new(); calls.zones.len()],
            alias: Alias::new(&calls.rates),
            call_odds: odds(self.load / (self.load + homes.len() as f64)),
            present,
            homes,
        }
    }
}

impl Track<'_> {
    /// By lane: the calls that found no free vehicle in reach, of `count` after `warm_up`.
    fn late(&self, warm_up: usize, count: usize, seed: u64, control: &Control) -> Vec<f64> {
        let (mut random, mut free) = (Rng::with_seed(seed), self.present.clone());
        for _ in 0..warm_up {
            self.next_call(&mut free, &mut random);
        }
        let mut totals = vec![0.0; LANES];
        for first in (0..count).step_by((1 << PLANES) - 1) {
            let count = (count - first).min((1 << PLANES) - 1);
            let planes = vectorized(
                #[inline(always)]
                || self.count_late(count, &mut free, &mut random),
            );
            for (lane, total) in totals.iter_mut().enumerate() {
                let bits = (0..PLANES).map(|it| (planes[it][lane / 64] >> (lane % 64) & 1) << it);
                *total += bits.sum::<u64>() as f64;
            }
            control.tick();
            if control.should_stop() {
                break;
            }
        }
        totals
    }

    /// Plane `k` of the result holds bit `k` of every lane's count.
    #[inline(always)]
    fn count_late(&self, count: usize, free: &mut [Lanes], random: &mut Rng) -> [Lanes; PLANES] {
        let (mut planes, mut own) = ([[0; WORDS]; PLANES], random.clone());
        for _ in 0..count {
            let mut carry = self.next_call(free, &mut own);
            for plane in &mut planes {
                (*plane, carry) = (
                    from_fn(|word| plane[word] ^ carry[word]),
                    from_fn(|word| plane[word] & carry[word]),
                );
            }
        }
        *random = own;
        planes
    }

    /// Steps to the next call, dispatches it, and returns the lanes in which it is late.
    #[inline(always)]
    fn next_call(&self, free: &mut [Lanes], random: &mut Rng) -> Lanes {
        let row = self.alias.draw(random);
        let places = self.ranking.row(row);
        let in_reach = self.ranking.in_reach[row] as usize;
        let (near, far) = places.split_at(in_reach.min(places.len()));
        loop {
            let bits = random.u64(..);
            if (bits as u32) < self.call_odds {
                break;
            }
            for &(place, lanes) in &self.homes[below(self.homes.len(), (bits >> 32) as u32)] {
                free[place] = from_fn(|word| free[place][word] | lanes[word]);
            }
        }
        let late = dispatch(near, free, [u64::MAX; WORDS]);
        let waiting = dispatch(far, free, late);
        if is_empty(waiting) || places.len() == free.len() {
            return late;
        }
        let further = self.further[row].get_or_init(|| self.ranking.unlisted(row));
        let (near, far) = further.split_at(in_reach - near.len());
        let still = dispatch(near, free, waiting);
        dispatch(far, free, still);
        if near.is_empty() { late } else { still }
    }
}

/// Sends the first free vehicle in each lane that is `waiting`, and returns those that still are.
#[inline(always)]
fn dispatch(places: &[u32], free: &mut [Lanes], mut waiting: Lanes) -> Lanes {
    for places in places.chunks(8) {
        if is_empty(waiting) {
            break;
        }
        for &place in places {
            let here = free[place as usize];
            free[place as usize] = from_fn(|word| here[word] & !waiting[word]);
            waiting = from_fn(|word| waiting[word] & !here[word]);
        }
    }
    waiting
}

#[inline(always)]
fn is_empty(lanes: Lanes) -> bool {
    lanes.iter().fold(0, |any, word| any | word) == 0
}
