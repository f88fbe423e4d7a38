//! The data behind the page's map, packed small.
//!
//! Numbers by zone travel as base64 of their little-endian bytes. Where even that
//! would be too large, neighbouring zones are drawn as one cell.

use std::ops::Range;

use serde_json::{Value, json};

use super::areas::Area;
use super::projection::Sheet;
use super::roads;
use crate::ems::geo::spatial_index;
use crate::ems::plan::Plan;
use crate::ems::scenario::{Scenario, Travel};

/// The most that the cells may add to the page.
const BUDGET_BYTES: usize = 6_500_000;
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
    fn new(plans: &[&Plan], views: usize, sheet: &Sheet) -> Self {
        let scenario = plans[0].scenario;
        let zones = &scenario.zones;
        let bytes_each = (8 + views * (4 + 5 * plans.len())) * 4 / 3;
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

    /// In a year.
    fn calls(&self, scenario: &Scenario, span: Range<usize>) -> String {
        let mut calls = vec![0.0; self.count];
        for period in &scenario.periods[span] {
            for demand in &period.demand {
                calls[self.of_zone[demand.zone as usize]] += demand.calls * period.hours * 365.0;
            }
        }
        floats(calls.into_iter())
    }

    /// By cell: which of the `staffed` sites is nearest by the time of the drive.
    fn nearest(&self, scenario: &Scenario, staffed: &[usize]) -> String {
        let index = spatial_index(
            staffed
                .iter()
                .map(|&it| scenario.site_places.positions[it])
                .enumerate(),
        );
        let mut nearest = vec![None; self.count];
        for (zone, &cell) in self.of_zone.iter().enumerate() {
            nearest[cell] = nearest[cell].or_else(|| match &scenario.travel {
                Travel::Straight { .. } => {
                    let site = index.nearest_neighbor(scenario.zones.positions[zone].unit_vector());
                    site.map(|it| it.data as usize)
                }
                Travel::Routes(routes) => (routes[zone].iter())
                    .filter_map(|it| Some((staffed.binary_search(&(it.0 as usize)).ok()?, it.1)))
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|it| it.0),
            });
        }
        let number =
            |it: Option<usize>| it.and_then(|it| u16::try_from(it).ok()).unwrap_or(u16::MAX);
        base64(
            nearest
                .into_iter()
                .flat_map(|it| number(it).to_le_bytes())
                .collect(),
        )
    }

    /// One plan in some periods. A cell shows the mean of its zones and periods, by calls.
    fn layer(&self, plan: &Plan, span: Range<usize>, areas: &[Area]) -> Value {
        let scenario = plan.scenario;
        let mut sums = vec![(0.0, 0.0, 0.0, false); self.count];
        for period in span.clone() {
            for (zone, chance) in plan.zones(period) {
                let (calls, in_time, in_reach, reachable) =
                    &mut sums[self.of_zone[zone.demand.zone as usize]];
                let weight = (zone.demand.calls * scenario.periods[period].hours).max(1e-100);
                *calls += weight;
                *in_time += weight * chance;
                *in_reach += weight * f64::from(zone.in_reach);
                *reachable |= scenario.is_reachable(zone.demand.zone);
            }
        }
        let mut area_of = vec![0; self.count];
        for (number, area) in (1..).zip(areas) {
            area.zones
                .iter()
                .for_each(|&zone| area_of[self.of_zone[zone]] = number);
        }
        let most = |site: usize| plan.vehicles[span.clone()].iter().map(|it| it[site]).max();
        let staffed: Vec<_> = (0..scenario.sites.len())
            .filter(|&it| most(it) > Some(0))
            .collect();
        let percent = |&(calls, in_time, _, reachable): &(f64, f64, f64, bool)| match reachable {
            _ if calls == 0.0 => ABSENT,
            false => UNREACHABLE,
            true => ((100.0 * in_time / calls + 1e-9) as u8).max(u8::from(in_time > 0.0)),
        };
        json!({
            "percent": base64(sums.iter().map(percent).collect()),
            "inReach": base64(sums.iter().map(|sum| (sum.2 / sum.0).round() as u8).collect()),
            "staffed": staffed,
            "vehicles": staffed.iter().map(|&it| most(it)).collect::<Value>(),
            "nearest": self.nearest(scenario, &staffed),
            "areaOf": base64(area_of),
            "pins": areas.iter().map(|it| self.of_zone[it.worst_zone]).collect::<Value>(),
        })
    }
}

/// The map of `plans` in each of the `spans`, as JSON that can stand inside a script element.
/// `areas` are by plan and by span.
pub(super) fn data(
    plans: &[&Plan],
    spans: &[Range<usize>],
    sheet: &Sheet,
    areas: &[Vec<Vec<Area>>],
) -> String {
    let scenario = plans[0].scenario;
    let cells = Cells::new(plans, spans.len(), sheet);
    let merged = cells.count < scenario.zones.count();
    let rounded = |point: [f64; 2]| point.map(|km| (km * 1000.0).round() / 1000.0);
    let places = &scenario.site_places;
    let sites = places.positions.iter().enumerate().map(|(site, &at)| {
        let facility = scenario.sites[site].is_facility;
        json!({"at": rounded(sheet.project(at)), "label": places.label(site), "facility": facility})
    });
    let layers = plans.iter().zip(areas).map(|(plan, areas)| {
        let views = spans.iter().zip(areas);
        views
            .map(|(span, areas)| cells.layer(plan, span.clone(), areas))
            .collect::<Value>()
    });
    let roads = scenario.roads.as_ref().map(|network| {
        let (half, ends) = roads::segments(network, sheet);
        json!({"kmAStep": half / f64::from(i16::MAX), "ends": base64(ends.into_iter().flat_map(i16::to_le_bytes).collect())})
    });
    let data = json!({
        "spacing": cells.spacing,
        "lattice": if merged { Some([cells.spacing; 2]) } else { sheet.lattice },
        "east": cells.centres(sheet, 0),
        "north": cells.centres(sheet, 1),
        "labels": cells.labels,
        "merged": merged,
        "calls": spans.iter().map(|span| cells.calls(scenario, span.clone())).collect::<Value>(),
        "layers": layers.collect::<Value>(),
        "sites": sites.collect::<Value>(),
        "roads": roads,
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
