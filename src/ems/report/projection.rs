//! The flat sheet that the map is drawn on, in kilometres east and north of its middle.
//!
//! The projection is sinusoidal, so one scale bar holds at every latitude.

use crate::ems::geo::{self, KM_PER_DEGREE, Position, median};

/// Zones measured to find how far apart zones usually are.
const SAMPLED_ZONES: usize = 500;
const NEIGHBOURS: usize = 8;
/// On a grid, rounding moves a zone out of line by less than this part of a cell.
const OUT_OF_LINE: f64 = 0.04;
/// The spacing of zones that all stand on one spot.
const LONE_ZONE_KM: f64 = 1.0;

pub(super) struct Sheet {
    origin: Position,
    pub zones: Vec<[f64; 2]>,
    /// The usual distance between neighbouring zones.
    pub spacing: f64,
    /// The width and height of a cell, when the zones are a grid.
    pub lattice: Option<[f64; 2]>,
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
        let neighbourhoods = neighbourhoods(zones);
        let mut sheet = Self {
            origin: Position {
                lat: mean(&|at| at.lat),
                lon: first.lon + mean(&|at| at.east_of(first)),
            },
            zones: Vec::new(),
            spacing: spacing(&neighbourhoods),
            lattice: lattice(&neighbourhoods),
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

/// For a sample of zones, the steps east and north to their nearest others, nearest first.
fn neighbourhoods(zones: &[Position]) -> Vec<Vec<[f64; 2]>> {
    let index = geo::spatial_index(zones.iter().copied().enumerate());
    let steps = |&at: &Position| {
        let others = index
            .nearest_neighbor_iter(at.unit_vector())
            .map(|it| zones[it.data as usize]);
        let step = |to: Position| {
            let east = to.east_of(at) * at.lat.to_radians().cos();
            [east, to.lat - at.lat].map(|degrees| degrees.abs() * KM_PER_DEGREE)
        };
        others
            .filter(|&other| other != at)
            .take(NEIGHBOURS)
            .map(step)
            .collect()
    };
    let sample = zones.iter().step_by(zones.len().div_ceil(SAMPLED_ZONES));
    sample.map(steps).collect()
}

/// The median distance to the third-nearest zone.
fn spacing(neighbourhoods: &[Vec<[f64; 2]>]) -> f64 {
    let third = |steps: &Vec<[f64; 2]>| steps.get(2).or(steps.last()).map(|it| it[0].hypot(it[1]));
    let spacing = median(neighbourhoods.iter().filter_map(third).collect());
    spacing.filter(|&km| km > 0.0).unwrap_or(LONE_ZONE_KM)
}

/// The width and height of a cell, when most zones line up with their neighbours.
fn lattice(neighbourhoods: &[Vec<[f64; 2]>]) -> Option<[f64; 2]> {
    let side = |axis: usize| {
        let in_line = |steps: &Vec<[f64; 2]>| {
            let is_along = |step: &&[f64; 2]| step[1 - axis] < OUT_OF_LINE * step[axis];
            steps.iter().find(is_along).map(|step| step[axis])
        };
        let sides: Vec<_> = neighbourhoods.iter().filter_map(in_line).collect();
        let usual = median(sides.clone())?;
        let regular = sides
            .iter()
            .filter(|&side| (side - usual).abs() < OUT_OF_LINE * usual);
        (2 * regular.count() > neighbourhoods.len()).then_some(usual)
    };
    Some([side(0)?, side(1)?])
}
