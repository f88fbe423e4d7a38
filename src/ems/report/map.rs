//! The data behind the page's map, packed small.
//!
//! Numbers by zone travel as base64 of their little-endian bytes. Where even that
//! would be too large, neighbouring zones are drawn as one cell.

use serde_json::{Value, json};

use super::areas::Area;
use super::projection::Sheet;
use crate::ems::plan::Plan;

/// The most that the cells may add to the page.
const BUDGET_BYTES: usize = 7_000_000;
/// In place of a percentage: no site reaches the cell.
const UNREACHABLE: u8 = 254;
/// In place of a percentage: the cell is not in this period.
const ABSENT: u8 = 255;

/// The zones as they are drawn.
struct Cells {
    of_zone: Vec<usize>,
    count: usize,
    spacing: f64,
    /// By cell; none when zones are merged.
    labels: Option<Vec<String>>,
}

impl Cells {
    fn new(plans: &[&Plan], sheet: &Sheet) -> Self {
        let scenario = plans[0].scenario;
        let zones = &scenario.zones;
        let bytes_each = (8 + scenario.periods.len() * (4 + 2 * plans.len())) * 4 / 3;
        let label = |zone| match zones.name(zone) {
            Some(name) => format!("{name} ({})", zones.ids[zone]),
            None => zones.ids[zone].to_string(),
        };
        let labels: Vec<_> = (0..zones.count()).map(label).collect();
        let label_bytes: usize = labels.iter().map(|label| label.len() + 3).sum();
        let mut cells = Self {
            of_zone: (0..zones.count()).collect(),
            count: zones.count(),
            spacing: sheet.spacing,
            labels: (zones.count() * bytes_each + label_bytes <= BUDGET_BYTES).then_some(labels),
        };
        while cells.count * bytes_each > BUDGET_BYTES && cells.spacing < sheet.extent {
            cells.spacing *= 1.5;
            (cells.of_zone, cells.count) = sheet.squares(cells.spacing);
        }
        cells
    }

    fn centres(&self, sheet: &Sheet, axis: usize) -> String {
        let mut sums = vec![(0.0, 0.0); self.count];
        for (&cell, point) in self.of_zone.iter().zip(&sheet.zones) {
            sums[cell] = (sums[cell].0 + point[axis], sums[cell].1 + 1.0);
        }
        floats(sums.into_iter().map(|(sum, zones)| sum / zones))
    }

    fn calls(&self, plan: &Plan, period: usize) -> String {
        let mut calls = vec![0.0; self.count];
        for demand in &plan.scenario.periods[period].demand {
            calls[self.of_zone[demand.zone as usize]] += demand.calls;
        }
        floats(calls.into_iter())
    }

    /// One plan in one period. A merged cell shows the mean of its zones, by calls.
    fn layer(&self, plan: &Plan, period: usize) -> Value {
        let mut sums = vec![(0.0, 0.0, 0.0, false); self.count];
        for (zone, chance) in plan.zones(period) {
            let (calls, in_time, in_reach, reachable) =
                &mut sums[self.of_zone[zone.demand.zone as usize]];
            let weight = zone.demand.calls.max(1e-100);
            *calls += weight;
            *in_time += weight * chance;
            *in_reach += weight * f64::from(zone.in_reach);
            *reachable |= plan.scenario.is_reachable(zone.demand.zone);
        }
        let percent = |&(calls, in_time, _, reachable): &(f64, f64, f64, bool)| match reachable {
            _ if calls == 0.0 => ABSENT,
            false => UNREACHABLE,
            true => ((100.0 * in_time / calls + 1e-9) as u8).max(u8::from(in_time > 0.0)),
        };
        json!({
            "percent": base64(sums.iter().map(percent).collect()),
            "inReach": base64(sums.iter().map(|sum| (sum.2 / sum.0).round() as u8).collect()),
            "vehicles": plan.vehicles[period],
        })
    }
}

/// The map of `plans`, as JSON that can stand inside a script element.
pub(super) fn data(plans: &[&Plan], sheet: &Sheet, areas: &[Area]) -> String {
    let scenario = plans[0].scenario;
    let cells = Cells::new(plans, sheet);
    let merged = cells.count < scenario.zones.count();
    let periods = || 0..scenario.periods.len();
    let rounded = |point: [f64; 2]| point.map(|km| (km * 1000.0).round() / 1000.0);
    let places = &scenario.site_places;
    let sites = places.positions.iter().enumerate().map(|(site, &at)| {
        let facility = scenario.sites[site].is_facility;
        json!({"at": rounded(sheet.project(at)), "label": places.label(site), "facility": facility})
    });
    let layers = |plan: &&Plan| periods().map(|it| cells.layer(plan, it)).collect::<Value>();
    let data = json!({
        "spacing": cells.spacing,
        "lattice": if merged { Some([cells.spacing; 2]) } else { sheet.lattice },
        "east": cells.centres(sheet, 0),
        "north": cells.centres(sheet, 1),
        "labels": cells.labels,
        "merged": merged,
        "hoursAYear": scenario.periods.iter().map(|it| it.hours * 365.0).collect::<Value>(),
        "calls": periods().map(|period| cells.calls(plans[0], period)).collect::<Value>(),
        "layers": plans.iter().map(layers).collect::<Value>(),
        "sites": sites.collect::<Value>(),
        "areas": areas.iter().map(|area| rounded(sheet.zones[area.worst_zone])).collect::<Value>(),
    });
    // `<` occurs only inside strings, where this spelling cannot end the element.
    data.to_string().replace('<', "\\u003c")
}

fn floats(values: impl Iterator<Item = f64>) -> String {
    let bytes = values.flat_map(|value| (value as f32).to_le_bytes());
    base64(bytes.collect())
}

/// Without padding, which browsers do not need.
fn base64(bytes: Vec<u8>) -> String {
    base64::Engine::encode(&base64::prelude::BASE64_STANDARD_NO_PAD, bytes)
}
