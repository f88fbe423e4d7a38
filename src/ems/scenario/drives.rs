//! From a scenario's places to the drives between them: by road, by table or by straight line.

use std::convert::Infallible;

use super::places::Places;
use super::travel::Routes;
use super::trips::Trips;
use super::{Reach, Scenario, Travel, weighted_mean};
use crate::ems::geo::{Position, median};
use crate::ems::roads::Network;
use crate::ems::table::{Source, listing};
use crate::ems::words::counted;
use crate::formats::input_error;
use crate::model::{Control, Result};

/// A zone keeps its road times from the sites within the standard, and from its nearest sites:
/// its part of this many pairs, and at least so many.
const KEPT: (usize, usize) = (1 << 22, 48);
/// A place that is further from the nearest road is named.
const FAR_KM: f64 = 1.0;
/// Where most places are this far from the roads, the map is of another region.
const ELSEWHERE_KM: f64 = 20.0;
/// The minutes of a straight kilometre where no drive tells.
const USUAL_MINUTES_A_KM: f64 = 2.0;

impl Scenario {
    /// Works out all that follows from the places and from `travel` or `roads`.
    pub(super) fn lay_out(&mut self, control: &Control) -> Result<()> {
        let (zones, sites) = (&self.zones.positions, &self.site_places.positions);
        let longest = self.service.longest_standard();
        if let Some(network) = &self.roads {
            self.travel = Travel::Routes(by_road(network, sites, zones, longest, control));
        }
        // A pair that a table leaves out is out of reach.
        self.least_unlisted = longest * 1.001;
        match &self.travel {
            &Travel::Straight { speed_kmh } => {
                self.reach = Reach::from_positions(zones, sites, speed_kmh, self.reach_minutes)?;
                self.minutes_a_km = 60.0 / speed_kmh;
            }
            Travel::Routes(routes) => {
                self.reach = Reach::from_routes(routes, self.sites.len(), self.reach_minutes)?;
                self.minutes_a_km =
                    minutes_a_km(routes, sites, zones).unwrap_or(USUAL_MINUTES_A_KM);
                if !self.has_positions() {
                    let listed = routes.iter().flatten().map(|route| route.1);
                    self.least_unlisted = listed.fold(self.least_unlisted, f64::max);
                }
            }
        }
        self.trips = self
            .service
            .has_steps
            .then(|| Trips::new(self, control).into());
        self.estimate_service_minutes();
        Ok(())
    }

    /// Gives each period the minutes of a call that the nearest site answers.
    pub(super) fn estimate_service_minutes(&mut self) {
        let Some(trips) = &self.trips else { return };
        let open = (self.site_places.positions.iter().copied().enumerate())
            .filter(|it| self.sites[it.0].room(1) > 0);
        let index = crate::ems::geo::spatial_index(open);
        let nearest = |zone: u32| match &self.travel {
            Travel::Straight { .. } => {
                let site =
                    index.nearest_neighbor(self.zones.positions[zone as usize].unit_vector());
                site.map_or(0.0, |site| self.drive(site.data, zone))
            }
            Travel::Routes(routes) => {
                let listed = routes[zone as usize].iter().map(|route| route.1);
                listed.reduce(f64::min).unwrap_or(self.least_unlisted)
            }
        };
        let nearest: Vec<_> = (0..self.zones.count() as u32).map(nearest).collect();
        let of_period = |period: usize| {
            let (mut calls, mut minutes) = (0.0, 0.0);
            for demand in &self.periods[period].demand {
                let (drive, transport) = (
                    nearest[demand.zone as usize],
                    trips.transport(demand.zone).1,
                );
                for (it, share) in self
                    .service
                    .priorities
                    .iter()
                    .zip(self.mix(period, demand.zone))
                {
                    let after = it.scene.mean + it.transported * (transport + it.handover.mean);
                    minutes += demand.calls
                        * share
                        * (it.start_minutes + it.pace.mean * drive + after + it.other_minutes);
                }
                calls += demand.calls;
            }
            minutes / calls.max(f64::MIN_POSITIVE)
        };
        let minutes: Vec<_> = (0..self.periods.len()).map(of_period).collect();
        (self.periods.iter_mut().zip(minutes)).for_each(|(period, it)| period.service_minutes = it);
    }

    /// The drive from a site to a zone; infinite where the travel table has none.
    #[inline]
    pub(in crate::ems) fn minutes(&self, site: u32, zone: u32) -> f64 {
        match &self.travel {
            Travel::Straight { speed_kmh } => self.km(site, zone) / speed_kmh * 60.0,
            Travel::Routes(routes) => {
                let routes = &routes[zone as usize];
                let found = match routes.len() == self.sites.len() {
                    true => Ok(site as usize),
                    false => routes.binary_search_by_key(&site, |route| route.0),
                };
                found.map_or(f64::INFINITY, |route| routes[route].1)
            }
        }
    }

    /// As [`Self::minutes`], with a straight line for a pair that has none.
    #[inline]
    pub(in crate::ems) fn drive(&self, site: u32, zone: u32) -> f64 {
        if let (Travel::Straight { .. }, Some(trips)) = (&self.travel, &self.trips)
            && let Some(minutes) = trips.line(site, zone)
        {
            return minutes;
        }
        match self.minutes(site, zone) {
            f64::INFINITY if self.has_positions() => {
                (self.km(site, zone) * self.minutes_a_km).max(self.least_unlisted)
            }
            f64::INFINITY => self.least_unlisted,
            minutes => minutes,
        }
    }

    fn km(&self, site: u32, zone: u32) -> f64 {
        self.zones.positions[zone as usize].km_to(self.site_places.positions[site as usize])
    }

    /// Of all calls, the share that comes from zones with no site in reach.
    pub(in crate::ems) fn unreached_share(&self) -> f64 {
        let zones = (0..).zip(self.calls_by_zone());
        weighted_mean(zones.map(|(zone, calls)| (calls, f64::from(!self.is_reachable(zone)))))
    }
}

fn by_road(
    network: &Network,
    sites: &[Position],
    zones: &[Position],
    standard: f64,
    control: &Control,
) -> Routes {
    let kept = (KEPT.0 / zones.len()).max(KEPT.1);
    let (mut routes, mut limits) = (
        vec![Vec::new(); zones.len()],
        vec![f64::INFINITY; zones.len()],
    );
    let trim = |routes: &mut Vec<(u32, f64)>| {
        let mut times: Vec<_> = routes.iter().map(|route| route.1).collect();
        let limit = times
            .select_nth_unstable_by(kept, f64::total_cmp)
            .1
            .max(standard);
        routes.retain(|route| route.1 <= limit);
        limit
    };
    let ends = (&network.join(sites)[..], &network.join(zones)[..]);
    let Ok(()) = network.for_each_row(
        ends,
        control,
        |site, row| (site as u32, row.to_vec()),
        |(site, row)| {
            for ((routes, limit), minutes) in routes.iter_mut().zip(&mut limits).zip(row) {
                if minutes <= *limit {
                    if routes.len() == routes.capacity() && routes.len() > kept {
                        *limit = trim(routes);
                    }
                    routes.extend((minutes <= *limit).then_some((site, minutes)));
                }
            }
            Ok::<_, Infallible>(())
        },
    );
    routes
}

/// The median over a sample of the pairs.
fn minutes_a_km(routes: &Routes, sites: &[Position], zones: &[Position]) -> Option<f64> {
    let sample = routes.iter().zip(zones).step_by(routes.len().div_ceil(200));
    let pairs = sample.flat_map(|(routes, at)| {
        let some = routes.iter().step_by(routes.len().div_ceil(20).max(1));
        some.filter_map(|&(site, minutes)| Some((at.km_to(*sites.get(site as usize)?), minutes)))
    });
    median(
        pairs
            .filter(|it| it.0 > 0.1)
            .map(|(km, minutes)| minutes / km)
            .collect(),
    )
}

/// Names the places of one table that lie outside the map or far from its roads.
pub(super) fn check_on_map(
    network: &Network,
    (places, kind, table): (&Places, &str, &Source),
    map: &Source,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let (joined, [low, high]) = (network.join(&places.positions), network.extent());
    let mut far: Vec<_> = (0..joined.len())
        .filter(|&it| joined[it].km > FAR_KM)
        .collect();
    far.sort_by(|&a, &b| joined[b].km.total_cmp(&joined[a].km));
    let is_outside = |&place: &usize| {
        let at = places.positions[place];
        !((low.lat..=high.lat).contains(&at.lat) && (low.lon..=high.lon).contains(&at.lon))
    };
    let sentence = |some: &[usize], place: &str| {
        let (count, ids) = (
            counted(some.len(), kind),
            listing(some.iter().map(|&it| &*places.ids[it])),
        );
        let verb = if some.len() == 1 { "lies" } else { "lie" };
        let (km, map) = (joined[some[0]].km, map.name());
        format!("{count} {verb} {place} {map}, up to {km:.1} km from the nearest road: {ids}")
    };
    let elsewhere = &far[..far.partition_point(|&it| joined[it].km > ELSEWHERE_KM)];
    if 2 * elsewhere.len() > joined.len() {
        let cause = sentence(elsewhere, "far outside") + "; is that the map of this region?";
        return Err(input_error(table.name(), None, cause));
    }
    let (outside, inside): (Vec<_>, Vec<_>) = far.into_iter().partition(is_outside);
    for (some, place) in [
        (outside, "outside the map"),
        (inside, "far from any road of"),
    ] {
        if !some.is_empty() {
            let cause = sentence(&some, place) + "; that stretch is driven at the speed `off_road`";
            warnings.push(input_error(table.name(), None, cause).to_string());
        }
    }
    Ok(())
}
