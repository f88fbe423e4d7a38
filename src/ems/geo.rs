//! Positions on the globe, and a spatial index over them.
//!
//! The index holds unit vectors, whose straight distances rank as great-circle
//! distances do, so the poles and the date line are not special.

use rstar::RTree;
use rstar::primitives::GeomWithData;

pub(super) const EARTH_RADIUS_KM: f64 = 6371.0088;
pub(super) const KM_PER_DEGREE: f64 = EARTH_RADIUS_KM * std::f64::consts::PI / 180.0;

/// Latitude and longitude, in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Position {
    pub lat: f64,
    pub lon: f64,
}

impl Position {
    /// The great-circle distance, by the haversine formula.
    pub fn km_to(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let across = self.lat.to_radians().cos() * other.lat.to_radians().cos();
        let angle = haversine(other.lat - self.lat) + across * haversine(other.lon - self.lon);
        2.0 * EARTH_RADIUS_KM * angle.sqrt().min(1.0).asin()
    }

    pub fn unit_vector(self) -> [f64; 3] {
        let (sin_lat, cos_lat) = self.lat.to_radians().sin_cos();
        let (sin_lon, cos_lon) = self.lon.to_radians().sin_cos();
        [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
    }

    /// Its place along Morton's curve, on which near positions are mostly near.
    pub fn z_order(self) -> u64 {
        let spread = |degrees: f64| {
            let steps = u64::from(((degrees + 180.0) / 360.0 * f64::from(u32::MAX)) as u32);
            [16, 8, 4, 2, 1].into_iter().fold(steps, |bits, shift| {
                (bits | bits << shift) & (u64::MAX / ((1 << shift) + 1))
            })
        };
        spread(self.lat) << 1 | spread(self.lon)
    }

    pub fn swapped(self) -> Self {
        Self {
            lat: self.lon,
            lon: self.lat,
        }
    }

    pub fn is_on_earth(self) -> bool {
        self.lat.abs() <= 90.0 && self.lon.abs() <= 180.0
    }

    /// A key that two positions share only if they are the same.
    pub fn bits(self) -> (u64, u64) {
        (self.lat.to_bits(), self.lon.to_bits())
    }

    /// Degrees east of `origin`, the short way round.
    pub fn east_of(self, origin: Self) -> f64 {
        (self.lon - origin.lon + 180.0).rem_euclid(360.0) - 180.0
    }
}

/// Unit vectors, each with the number of what stands there.
pub(super) type SpatialIndex = RTree<GeomWithData<[f64; 3], u32>>;

pub(super) fn spatial_index(places: impl Iterator<Item = (usize, Position)>) -> SpatialIndex {
    let entry =
        |(number, at): (usize, Position)| GeomWithData::new(at.unit_vector(), number as u32);
    RTree::bulk_load(places.map(entry).collect())
}

/// The straight distance between unit vectors that are `km` apart on the ground.
pub(super) fn chord(km: f64) -> f64 {
    2.0 * ((km / EARTH_RADIUS_KM).min(std::f64::consts::PI) / 2.0).sin()
}

/// Of the straight line between two unit vectors.
#[inline]
pub(super) fn squared_distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum()
}

/// The middle one of some distances, speeds or times.
pub(super) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
