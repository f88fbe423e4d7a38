//! The roads behind the page's map: the fastest ones, as many as the page has room for.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::projection::Sheet;
use crate::ems::roads::Network;

const MOST_SEGMENTS: usize = 150_000;
/// Roads are kept or left out in classes of speed this wide.
const CLASS_KMH: f64 = 5.0;
/// Roads are drawn this far beyond the zones.
const MARGIN: f64 = 1.3;

/// Half the side of a square about the sheet's middle, in km, and the segments within it: east and
/// north of one end and then of the other, where the square's edge is at `i16::MAX`.
pub(super) fn segments(network: &Network, sheet: &Sheet) -> (f64, Vec<i16>) {
    let furthest = sheet
        .zones
        .iter()
        .flatten()
        .fold(0.0, |most, it| it.abs().max(most));
    let half = MARGIN * (furthest + sheet.spacing);
    // Ends are rounded ever more coarsely, which merges short segments, until one class fits.
    for step in [4.0, 32.0, 128.0, 512.0] {
        let mut classes = BTreeMap::<_, FxHashSet<_>>::new();
        for (ends, kmh) in network.arcs() {
            let mut ends = ends.map(|at| {
                sheet
                    .project(at)
                    .map(|km| (km / half * f64::from(i16::MAX) / step).round() * step)
            });
            ends.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            if ends[0] != ends[1]
                && ends
                    .as_flattened()
                    .iter()
                    .all(|it| it.abs() <= i16::MAX.into())
            {
                let class = classes.entry((kmh / CLASS_KMH).round() as u8).or_default();
                class.insert(ends.map(|end| end.map(|it| it as i16)));
            }
        }
        let mut kept = Vec::new();
        while let Some((_, class)) = classes
            .pop_last()
            .filter(|it| kept.len() + it.1.len() <= MOST_SEGMENTS)
        {
            kept.extend(class);
        }
        if !kept.is_empty() {
            return (half, kept.into_flattened().into_flattened());
        }
    }
    (half, Vec::new())
}
