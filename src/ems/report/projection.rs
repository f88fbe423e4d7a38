//! The flat sheet that the map is drawn on, in kilometres east and north of its middle.
//!
//! The projection is sinusoidal, so one scale bar holds at every latitude.

use crate::ems::geo::{self, EARTH_RADIUS_KM, KM_PER_DEGREE, Position};

/// Zones measured to find how far apart zones usually are.
const SAMPLED_ZONES: usize = 500;
/// The spacing of zones that all stand on one spot.
const LONE_ZONE_KM: f64 = 1.0;

pub(super) struct Sheet {
    origin: Position,
    pub zones: Vec<[f64; 2]>,
    /// The usual distance between neighbouring zones.
    pub spacing: f64,
    /// The longer side of the box around the zones.
    pub extent: f64,
}

impl Sheet {
    /// `None` without positions.
    pub fn new(zones: &[Position]) -> Option<Self> {
        let first = *zones.first()?;
        let mean = |axis: &dyn Fn(&Position) -> f64| {
            zones.iter().map(axis).sum::<f64>() / zones.len() as f64
        };
        let mut sheet = Self {
            origin: Position {
                lat: mean(&|at| at.lat),
                lon: first.lon + mean(&|at| at.east_of(first)),
            },
            zones: Vec::new(),
            spacing: spacing(zones),
            extent: 0.0,
        };
        sheet.zones = zones.iter().map(|&at| sheet.project(at)).collect();
        for axis in 0..2 {
            let values = || sheet.zones.iter().map(|point| point[axis]);
            let side = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
            sheet.extent = sheet.extent.max(side);
        }
        Some(sheet)
    }

    pub fn project(&self, at: Position) -> [f64; 2] {
        let east = at.east_of(self.origin) * at.lat.to_radians().cos();
        [
            east * KM_PER_DEGREE,
            (at.lat - self.origin.lat) * KM_PER_DEGREE,
        ]
    }

    /// For each zone, the number of its square on a grid of this side; and how many
    /// squares hold a zone.
    pub fn squares(&self, side: f64) -> (Vec<usize>, usize) {
        let mut numbers = rustc_hash::FxHashMap::default();
        let square = |point: &[f64; 2]| {
            let next = numbers.len();
            *numbers
                .entry(point.map(|km| (km / side).floor() as i64))
                .or_insert(next)
        };
        (self.zones.iter().map(square).collect(), numbers.len())
    }
}

/// The median distance to the third-nearest zone, which on a grid is the side of a cell.
fn spacing(zones: &[Position]) -> f64 {
    let index = geo::spatial_index(zones.iter().copied().enumerate());
    let third = |at: &Position| {
        let squares = index.nearest_neighbor_iter_with_distance_2(at.unit_vector());
        let square = squares
            .map(|it| it.1)
            .filter(|&it| it > 0.0)
            .take(3)
            .last()?;
        Some(square.sqrt() * EARTH_RADIUS_KM)
    };
    let sample = zones.iter().step_by(zones.len().div_ceil(SAMPLED_ZONES));
    let mut distances: Vec<_> = sample.filter_map(third).collect();
    distances.sort_by(f64::total_cmp);
    distances
        .get(distances.len() / 2)
        .copied()
        .unwrap_or(LONE_ZONE_KM)
}
