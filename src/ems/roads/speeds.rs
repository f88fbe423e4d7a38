//! Which ways an emergency vehicle can drive, in which direction and how fast.

use std::collections::BTreeMap;

use crate::ems::table::{Field, Naming, Source, Table, suggestion};
use crate::model::Result;

const ROAD: Field = &[
    "road",
    "highway",
    "class",
    "road_class",
    "road_type",
    "type",
];
const KMH: Field = &["kmh", "speed_kmh", "km/h", "kph", "speed_kph", "speed"];
const OFF_ROAD: &str = "off_road";
/// In km/h on a call, stops at junctions included.
const DEFAULTS: [(&str, f64); 12] = [
    ("motorway", 100.0),
    ("trunk", 80.0),
    ("primary", 55.0),
    ("secondary", 50.0),
    ("tertiary", 40.0),
    ("busway", 40.0),
    ("unclassified", 35.0),
    ("residential", 30.0),
    ("road", 30.0),
    ("living_street", 15.0),
    ("service", 15.0),
    (OFF_ROAD, 15.0),
];
/// The other classes of OpenStreetMap that a table may name.
const PATHS: [&str; 9] = [
    "track",
    "pedestrian",
    "footway",
    "cycleway",
    "path",
    "bridleway",
    "bus_guideway",
    "construction",
    "steps",
];
/// On a paved track, and on a path that is open to emergency vehicles.
const PATH_KMH: f64 = 15.0;
/// A vehicle averages this part of a speed limit, but at most so many times its class's speed.
const OF_LIMIT: f64 = 0.9;
const OF_CLASS: f64 = 1.5;
const KM_A_MILE: f64 = 1.609_344;
const POSSIBLE_KMH: std::ops::RangeInclusive<f64> = 0.1..=1000.0;

#[derive(Clone, Debug)]
pub(in crate::ems) struct Speeds {
    by_class: BTreeMap<String, f64>,
    /// Whether they come from the user's table, which holds whatever a way's tags say.
    are_given: bool,
}

impl Default for Speeds {
    fn default() -> Self {
        Self {
            by_class: DEFAULTS.map(|(class, kmh)| (class.into(), kmh)).into(),
            are_given: false,
        }
    }
}

impl Speeds {
    pub fn read(source: &Source, naming: Naming, warnings: &mut Vec<String>) -> Result<Self> {
        let table = Table::read(source, &[ROAD, KMH], naming)?;
        let class = table.column(ROAD)?.ok_or_else(|| table.missing(ROAD))?;
        let speed = table.find(KMH, |it| table.says(it, &["speed", "mph.", "km"]))?;
        let speed = speed.ok_or_else(|| table.missing(KMH))?;
        let unit = match table.says(speed, &["mph.", "mile"]) {
            true => KM_A_MILE,
            false => 1.0,
        };
        let known = || DEFAULTS.iter().map(|it| it.0).chain(PATHS);
        let mut by_class = BTreeMap::new();
        for row in table.rows()? {
            let name = table.filled(row, class)?.to_lowercase();
            let name = name.replace([' ', '-'], "_").replace("offroad", OFF_ROAD);
            let kmh = unit * table.amount(row, speed)?;
            if !POSSIBLE_KMH.contains(&kmh) {
                let why = "but a speed is from 0.1 to 1000 km/h; to close a class, leave it out";
                return Err(table.cell_fault(row, speed, why));
            }
            if !known().any(|it| it == name.trim_end_matches("_link")) {
                let hint = suggestion(&name, known());
                table.warn(row, format!("`{name}` is no usual class of road{hint}"));
            }
            if by_class.insert(name, kmh).is_some_and(|it| it != kmh) {
                return Err(table.cell_fault(row, class, "which has another speed above"));
            }
        }
        warnings.extend(table.take_warnings());
        Ok(Self {
            by_class,
            are_given: true,
        })
    }

    pub(super) fn off_road(&self) -> f64 {
        let default = DEFAULTS[DEFAULTS.len() - 1].1;
        self.by_class.get(OFF_ROAD).copied().unwrap_or(default)
    }

    /// The km/h along a way with these tags and against it, 0 where that is forbidden. `None` if
    /// it is no road.
    pub(super) fn of_way<'a>(&self, tag: impl Fn(&str) -> Option<&'a str>) -> Option<[f32; 2]> {
        let class = tag("highway")?;
        let of_road = || self.by_class.get(class.strip_suffix("_link")?);
        let listed = self.by_class.get(class).or_else(of_road).copied();
        let mut one_way = tag("oneway");
        let [along, against] = if self.are_given {
            [listed?; 2]
        } else {
            one_way = tag("oneway:emergency").or(one_way);
            let kmh = open_speed(class, listed, &tag)?;
            ["maxspeed:forward", "maxspeed:backward"].map(|key| {
                let limit = tag(key).or_else(|| tag("maxspeed")).and_then(limit_kmh);
                limit.map_or(kmh, |limit| (OF_LIMIT * limit).min(OF_CLASS * kmh))
            })
        }
        .map(|it| it as f32);
        let is_round = matches!(tag("junction"), Some("roundabout" | "circular"));
        Some(match one_way {
            Some("yes" | "true" | "1") => [along, 0.0],
            Some("-1" | "reverse") => [0.0, against],
            None if class == "motorway" || is_round => [along, 0.0],
            _ => [along, against],
        })
    }
}

/// The speed of a class, if the way's access tags let an emergency vehicle in.
fn open_speed<'a>(
    class: &str,
    listed: Option<f64>,
    tag: &impl Fn(&str) -> Option<&'a str>,
) -> Option<f64> {
    let allows = |key| matches!(tag(key), Some("yes" | "designated" | "permissive"));
    if tag("emergency") == Some("no") || allows("area") {
        return None;
    }
    // The most particular tag holds.
    let access = ["motorcar", "motor_vehicle", "vehicle", "access"].into_iter();
    let access = access.filter_map(tag).next();
    if allows("emergency")
        || access == Some("emergency")
        || tag("service") == Some("emergency_access")
    {
        let is_path = PATHS.contains(&class) && !["steps", "construction"].contains(&class);
        return listed.or(is_path.then_some(PATH_KMH));
    }
    let is_paved = class == "track" && tag("tracktype") == Some("grade1");
    let is_open = access != Some("no") || allows("bus") || allows("psv");
    listed.or(is_paved.then_some(PATH_KMH)).filter(|_| is_open)
}

/// `50` or `30 mph`. Words such as `none` or `DE:urban` leave the class's speed.
fn limit_kmh(text: &str) -> Option<f64> {
    let (number, unit) = match text.strip_suffix("mph") {
        Some(number) => (number, KM_A_MILE),
        None => (text.trim_end_matches("km/h"), 1.0),
    };
    let kmh = unit * number.trim().parse::<f64>().ok()?;
    (5.0..=300.0).contains(&kmh).then_some(kmh)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_way(speeds: &Speeds, tags: &str) -> Option<[f32; 2]> {
        let pairs = || tags.split(',').filter_map(|it| it.split_once('='));
        speeds.of_way(|key| pairs().find(|it| it.0 == key).map(|it| it.1))
    }

    #[test]
    fn the_defaults_follow_limits_and_access() {
        for (tags, expected) in [
            ("highway=primary_link", Some([55.0; 2])),
            ("highway=primary,maxspeed=50,oneway=-1", Some([0.0, 45.0])),
            ("highway=residential,maxspeed=100", Some([45.0; 2])),
            ("highway=motorway,maxspeed=none", Some([100.0, 0.0])),
            ("highway=motorway,oneway=no", Some([100.0; 2])),
            ("highway=tertiary,junction=roundabout", Some([40.0, 0.0])),
            (
                "highway=road,oneway=yes,oneway:emergency=no",
                Some([30.0; 2]),
            ),
            ("highway=service,access=private", Some([15.0; 2])),
            ("highway=service,access=no", None),
            ("highway=road,access=no,bus=yes", Some([30.0; 2])),
            ("highway=footway", None),
            ("highway=footway,emergency=yes", Some([15.0; 2])),
            ("highway=primary,emergency=no", None),
            ("building=yes", None),
        ] {
            assert_eq!(of_way(&Speeds::default(), tags), expected, "{tags}");
        }
        assert_eq!(limit_kmh("25 mph"), Some(25.0 * KM_A_MILE));
    }

    #[test]
    fn a_table_holds_whatever_the_tags_say() {
        let text = b"road,kmh\nprimary,60\ntrunk,70\ntrunk_link,35\n";
        let source = Source::Memory("speeds", text.to_vec().into());
        let speeds = Speeds::read(&source, Naming::default(), &mut Vec::new()).unwrap();
        for (tags, expected) in [
            (
                "highway=primary_link,maxspeed=30,access=no",
                Some([60.0; 2]),
            ),
            ("highway=trunk_link,oneway=yes", Some([35.0, 0.0])),
            ("highway=residential", None),
        ] {
            assert_eq!(of_way(&speeds, tags), expected, "{tags}");
        }
    }
}
