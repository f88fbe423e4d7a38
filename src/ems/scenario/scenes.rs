//! A scenario whose zones are the very places of a log's calls, so that a replay drives to those.

use rustc_hash::FxHashMap;

use super::places::Places;
use super::{Scenario, Travel};
use crate::ems::geo::{KM_PER_DEGREE, Position, spatial_index};
use crate::model::{Control, Error, Result};

/// Calls share a place when they are in one square of this side, in km. It doubles until there
/// are no more places than this.
const FIRST_SIDE: f64 = 0.01;
const MOST_PLACES: usize = 30_000;

impl Scenario {
    /// That scenario, and the zone of each of `scenes` in it. A travel table knows only its own
    /// zones, so there a call goes to the nearest of those.
    pub(in crate::ems) fn at_scenes(
        &self,
        scenes: &[Position],
        control: &Control,
    ) -> Result<(Self, Vec<u32>)> {
        if self.zones.positions.is_empty() {
            let cause = "a log's calls cannot be placed, because the zones have no `lat` and `lon`";
            return Err(Error::Invalid(cause.into()));
        }
        let index = spatial_index(self.zones.positions.iter().copied().enumerate());
        let nearest = |at: &Position| {
            index
                .nearest_neighbor(at.unit_vector())
                .map_or(0, |it| it.data)
        };
        if matches!(self.travel, Travel::Routes(_)) && self.roads.is_none() {
            return Ok((self.clone(), scenes.iter().map(nearest).collect()));
        }
        let (positions, zone_of_scene) = gathered(scenes, FIRST_SIDE);
        let homes: Vec<_> = positions.iter().map(nearest).collect();
        let mut scenario = self.clone();
        let count = self.service.priorities.len();
        for period in &mut scenario.periods {
            let mixes = homes
                .iter()
                .filter_map(|&it| period.mixes.get(it as usize * count..)?.get(..count));
            (period.mixes, period.demand) = (mixes.flatten().copied().collect(), Vec::new());
        }
        scenario.districts = self.districts.over(&homes);
        scenario.zones = Places::unnamed(positions);
        scenario.lay_out(control)?;
        Ok((scenario, zone_of_scene))
    }
}

/// The places, each that of its first scene, and each scene's number among them.
fn gathered(scenes: &[Position], side: f64) -> (Vec<Position>, Vec<u32>) {
    let (mut places, mut numbers) = (Vec::new(), FxHashMap::default());
    let number = |&at: &Position| {
        let square = [at.lat, at.lon].map(|it| (it * KM_PER_DEGREE / side).floor() as i64);
        *numbers.entry(square).or_insert_with(|| {
            places.push(at);
            places.len() as u32 - 1
        })
    };
    let numbers = scenes.iter().map(number).collect();
    match places.len() <= MOST_PLACES {
        true => (places, numbers),
        false => gathered(scenes, 2.0 * side),
    }
}
