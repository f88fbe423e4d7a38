//! A plan as GeoJSON points, one for each site or zone in each period, with the same
//! flat properties on every feature of a layer, as GIS tools want them.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use crate::ems::plan::Plan;
use crate::ems::scenario::Scenario;
use crate::ems::scenario::places::Places;
use crate::formats::write_atomically;
use crate::model::{Error, Result};

impl Scenario {
    /// Checks that there is something to put on a map. Call it before a long solve.
    ///
    /// # Errors
    /// [`Error::Invalid`] when neither zones nor sites have positions.
    #[doc(hidden)]
    pub fn check_positions(&self) -> Result<()> {
        if self.zones.positions.is_empty() && self.site_places.positions.is_empty() {
            let cause = "GeoJSON needs positions: add `lat` and `lon` to the zones and the sites";
            return Err(Error::Invalid(cause.into()));
        }
        Ok(())
    }
}

impl Plan<'_> {
    /// Writes the sites and zones that have positions as GeoJSON, atomically.
    ///
    /// # Errors
    /// [`Error::Invalid`] when nothing has a position, and [`Error::Io`] when writing fails.
    pub fn write_geojson(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let scenario = self.scenario;
        scenario.check_positions()?;
        write_atomically(path, |out| {
            out.write_all(br#"{"type":"FeatureCollection","features":["#)?;
            let mut features = Features { out, separator: "" };
            for (number, period) in scenario.periods.iter().enumerate() {
                for (zone, in_time) in self.zones(number) {
                    let properties = json!({
                        "layer": "zone",
                        "period": period.name,
                        "calls_per_hour": zone.demand.calls,
                        "vehicles_in_reach": zone.in_reach,
                        "level": zone.level,
                        "in_time": (in_time * 1e6).round() / 1e6,
                    });
                    features.add(&scenario.zones, zone.demand.zone as usize, properties)?;
                }
            }
            // Sites come last, so that they are drawn on top.
            for (period, vehicles) in scenario.periods.iter().zip(&self.vehicles) {
                for (number, site) in scenario.sites.iter().enumerate() {
                    let properties = json!({
                        "layer": "site",
                        "period": period.name,
                        "kind": site.kind(),
                        "vehicles": vehicles[number],
                    });
                    features.add(&scenario.site_places, number, properties)?;
                }
            }
            features.out.write_all(b"\n]}\n")
        })
    }
}

struct Features<'a> {
    out: &'a mut dyn Write,
    separator: &'static str,
}

impl Features<'_> {
    fn add(&mut self, places: &Places, place: usize, mut properties: Value) -> io::Result<()> {
        let Some(at) = places.positions.get(place) else {
            return Ok(());
        };
        properties["id"] = places.ids[place].as_ref().into();
        properties["name"] = places.name(place).into();
        let separator = std::mem::replace(&mut self.separator, ",");
        let point = format_args!(
            r#"{{"type":"Point","coordinates":[{},{}]}}"#,
            at.lon, at.lat
        );
        write!(
            self.out,
            "{separator}\n{{\"type\":\"Feature\",\"geometry\":{point},\"properties\":{properties}}}"
        )
    }
}
