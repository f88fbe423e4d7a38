//! The drives of a call after it is reached: to a hospital, back to the site, and from anywhere
//! on that way to the next call.

use super::Scenario;
use crate::ems::geo::{EARTH_RADIUS_KM, Position, spatial_index, squared_distance};
use crate::ems::roads::Waypoints;
use crate::model::Control;

type Point = [f64; 3];

/// Where a vehicle becomes free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::ems) enum Spot {
    Scene(u32),
    Hospital(u32),
}

/// A free vehicle's drive to its site.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct WayBack {
    pub minutes: f64,
    from: Spot,
    site: u32,
    /// The last that it has passed.
    waypoint: u32,
}

#[derive(Clone, Debug)]
enum Ground {
    Roads(Waypoints),
    Lines(Lines),
    /// Without positions, a vehicle on its way back drives by way of its site.
    Unknown,
}

#[derive(Clone, Debug)]
struct Lines {
    zones: Vec<Point>,
    sites: Vec<Point>,
    hospitals: Vec<Point>,
    minutes_a_km: f64,
}

#[derive(Clone, Debug)]
pub(in crate::ems) struct Trips {
    /// By zone: the nearest hospital and the minutes to it. Empty without hospitals.
    to_hospital: Vec<(u32, f64)>,
    ground: Ground,
}

impl Lines {
    #[inline]
    fn minutes(&self, from: Point, to: Point) -> f64 {
        let half_chord = squared_distance(from, to).sqrt() / 2.0;
        // The arc sine's series, which is exact to a metre in a thousand kilometres.
        let half_arc = half_chord * (1.0 + half_chord * half_chord / 6.0);
        2.0 * EARTH_RADIUS_KM * self.minutes_a_km * half_arc
    }

    fn point(&self, spot: Spot) -> Point {
        match spot {
            Spot::Scene(zone) => self.zones[zone as usize],
            Spot::Hospital(hospital) => self.hospitals[hospital as usize],
        }
    }
}

impl Trips {
    pub(super) fn new(scenario: &Scenario, control: &Control) -> Self {
        let places = [&scenario.zones, &scenario.site_places, &scenario.hospitals]
            .map(|it| &it.positions[..]);
        let [zones, _, hospitals] = places;
        let minutes_a_km = scenario.minutes_a_km;
        let lines = || {
            let [zones, sites, hospitals] =
                places.map(|it| it.iter().map(|at| at.unit_vector()).collect());
            Ground::Lines(Lines {
                zones,
                sites,
                hospitals,
                minutes_a_km,
            })
        };
        if let Some(network) = &scenario.roads {
            let joined = places.map(|it| network.join(it));
            let waypoints = Waypoints::new(network, joined.each_ref().map(|it| &it[..]), control);
            let to_hospital =
                (!hospitals.is_empty()).then(|| network.nearest(&joined[0], &joined[2]));
            return Self {
                to_hospital: to_hospital.unwrap_or_default(),
                ground: waypoints.map_or_else(lines, Ground::Roads),
            };
        }
        let index = spatial_index(hospitals.iter().copied().enumerate());
        let nearest = |at: &Position| {
            let hospital = index.nearest_neighbor(at.unit_vector())?.data;
            Some((
                hospital,
                at.km_to(hospitals[hospital as usize]) * minutes_a_km,
            ))
        };
        Self {
            to_hospital: zones.iter().filter_map(nearest).collect(),
            ground: if scenario.has_positions() {
                lines()
            } else {
                Ground::Unknown
            },
        }
    }

    /// Whether the ways back follow the roads.
    pub fn are_by_road(&self) -> bool {
        matches!(self.ground, Ground::Roads(_))
    }

    /// Where a vehicle takes a patient from this zone, and the minutes of that drive.
    #[inline]
    pub fn transport(&self, zone: u32) -> (Spot, f64) {
        (self.to_hospital.get(zone as usize))
            .map_or((Spot::Scene(zone), 0.0), |it| (Spot::Hospital(it.0), it.1))
    }

    /// The drive from a site to a zone along a straight line, where such lines are kept.
    #[inline]
    pub(super) fn line(&self, site: u32, zone: u32) -> Option<f64> {
        let Ground::Lines(lines) = &self.ground else {
            return None;
        };
        Some(lines.minutes(lines.sites[site as usize], lines.zones[zone as usize]))
    }

    #[inline]
    pub fn way_back(&self, scenario: &Scenario, from: Spot, site: u32) -> WayBack {
        let (waypoint, minutes) = match (&self.ground, from) {
            (Ground::Roads(waypoints), _) => {
                let (first, minutes) = match from {
                    Spot::Scene(zone) => waypoints.entry(zone),
                    Spot::Hospital(hospital) => (hospital, 0.0),
                };
                (first, minutes + waypoints.minutes_back(first, site))
            }
            (_, Spot::Scene(zone)) => (0, scenario.drive(site, zone)),
            (Ground::Lines(lines), _) => (
                0,
                lines.minutes(lines.point(from), lines.sites[site as usize]),
            ),
            (Ground::Unknown, _) => (0, 0.0),
        };
        WayBack {
            minutes,
            from,
            site,
            waypoint,
        }
    }

    /// The drive to `zone` with minutes `left` of the way back.
    #[inline]
    pub fn drive(&self, scenario: &Scenario, way: &mut WayBack, left: f64, zone: u32) -> f64 {
        let from_site = scenario.drive(way.site, zone);
        match &self.ground {
            _ if left <= 0.0 => from_site,
            _ if way.from == Spot::Scene(zone) && left >= way.minutes => 0.0,
            Ground::Roads(waypoints) => {
                waypoints.drive(&mut way.waypoint, way.site, left, zone, from_site)
            }
            Ground::Lines(lines) => {
                let (site, start) = (lines.sites[way.site as usize], lines.point(way.from));
                let (scene, part) = (lines.zones[zone as usize], left / way.minutes);
                let at = std::array::from_fn(|it| site[it] + part * (start[it] - site[it]));
                // Near its site, it has the detours that a table gives the site.
                let detour = (1.0 - part) * (from_site - lines.minutes(site, scene));
                (lines.minutes(at, scene) + detour).max(0.0)
            }
            Ground::Unknown => left + from_site,
        }
    }
}
