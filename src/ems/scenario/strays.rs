//! Places that cannot be where their table says: at (0, 0), on another continent, or where a
//! lost sign or a swap has put them.

use super::places::Places;
use super::sites::Site;
use crate::ems::geo::Position;
use crate::ems::table::Source;
use crate::ems::words::counted;
use crate::formats::input_error;
use crate::model::Error;

/// Kilometres outside the other table's extent: too far for any place, and too far for one that
/// a slip of the hand would explain.
const FAR_KM: f64 = 1500.0;
const SUSPECT_KM: f64 = 100.0;
const NEAR_KM: f64 = 30.0;

/// `files` are those of the sites and of the zones.
pub(super) fn find(
    sites: (&Places, &[Site]),
    zones: &Places,
    files: [&Source; 2],
) -> Option<Error> {
    let open = (0..).zip(sites.0.positions.iter().copied());
    let open: Vec<_> = open
        .filter(|it: &(usize, _)| sites.1[it.0].capacity != Some(0))
        .collect();
    let all: Vec<_> = zones.positions.iter().copied().enumerate().collect();
    let (file, cause) = match stray(sites.0, &open, &all, ["site", "zones"]) {
        Some(cause) => (files[0], cause + "; correct it, or give it a capacity of 0"),
        None => (files[1], stray(zones, &all, &open, ["zone", "sites"])?),
    };
    Some(input_error(file.name(), None, cause))
}

pub(super) fn of_hospitals(hospitals: &Places, zones: &Places, file: &Source) -> Option<Error> {
    let [own, others] =
        [hospitals, zones].map(|it| it.positions.iter().copied().enumerate().collect::<Vec<_>>());
    let cause = stray(hospitals, &own, &others, ["hospital", "zones"])?;
    Some(input_error(file.name(), None, cause))
}

fn stray(
    places: &Places,
    own: &[(usize, Position)],
    others: &[(usize, Position)],
    [kind, other_kind]: [&str; 2],
) -> Option<String> {
    let ends = |axis: fn(&Position) -> f64| {
        let values = others.iter().map(|it| axis(&it.1));
        Some((values.clone().reduce(f64::min)?, values.reduce(f64::max)?))
    };
    let (lats, lons) = (ends(|it| it.lat)?, ends(|it| it.lon)?);
    let outside = |at: Position| {
        let inside = Position {
            lat: at.lat.clamp(lats.0, lats.1),
            lon: at.lon.clamp(lons.0, lons.1),
        };
        if inside == at { 0.0 } else { at.km_to(inside) }
    };
    let slip = |at: Position| {
        let slips = [
            (at.swapped(), "its latitude and longitude look swapped"),
            (
                Position { lon: -at.lon, ..at },
                "its longitude seems to have the wrong sign",
            ),
            (
                Position { lat: -at.lat, ..at },
                "its latitude seems to have the wrong sign",
            ),
        ];
        let missing = (at == Position::default()).then_some("(0, 0) stands for a missing position");
        missing.or(slips
            .iter()
            .find(|it| outside(it.0) <= NEAR_KM)
            .map(|it| it.1))
    };
    let far: Vec<_> = own.iter().filter(|it| outside(it.1) > SUSPECT_KM).collect();
    // In a list that covers a wider region, some place may well mirror this one.
    let is_odd = far.len() == own.len() || far.len() <= 2.max(own.len() / 10);
    let is_stray = |at: Position| outside(at) > FAR_KM || is_odd && slip(at).is_some();
    let mut strays = far.into_iter().filter(|it| is_stray(it.1));
    let &(first, at) = strays.next()?;
    let hint = slip(at).map_or(String::new(), |slip| format!(": {slip}"));
    let more = match strays.count() {
        0 => String::new(),
        count => format!(", like {} more,", counted(count, kind)),
    };
    Some(format!(
        "the {kind} `{}`{more} lies {:.0} km from the {other_kind}, at ({}, {}){hint}",
        places.ids[first],
        outside(at),
        at.lat,
        at.lon
    ))
}
