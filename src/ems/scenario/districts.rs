//! The districts, by which a plan's figures are reported and a floor is set.

use rustc_hash::FxHashMap;

use super::places::Places;
use crate::ems::table::{is_blank, loose_key};

/// Each has figures of its own in every simulation.
pub(super) const MOST_DISTRICTS: usize = 10_000;
const NONE: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(in crate::ems) struct Districts {
    pub names: Vec<String>,
    /// Empty where there are no districts.
    of_zone: Vec<u32>,
}

impl Districts {
    /// From each zone's cell, in which a blank means none. `None` if they are too many.
    pub(super) fn new<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let (mut by_spelling, mut by_key) = (FxHashMap::default(), FxHashMap::default());
        let mut districts = Self::default();
        for cell in cells {
            let number = *by_spelling
                .entry(cell)
                .or_insert_with(|| match is_blank(cell) {
                    true => NONE,
                    false => *by_key.entry(loose_key(cell)).or_insert_with(|| {
                        districts.names.push(cell.into());
                        districts.names.len() as u32 - 1
                    }),
                });
            districts.of_zone.push(number);
            if districts.names.len() > MOST_DISTRICTS {
                return None;
            }
        }
        Some(districts)
    }

    /// The zones' names, where each is shared by several zones.
    pub(super) fn of_names(zones: &Places) -> Self {
        let names = (0..zones.count()).map(|zone| zones.name(zone).unwrap_or(""));
        let are_shared = |it: &Self| (2..=zones.count() / 2).contains(&it.names.len());
        Self::new(names).filter(are_shared).unwrap_or_default()
    }

    /// The same districts over other zones, each of which lies in one of these.
    pub(super) fn over(&self, zones: &[u32]) -> Self {
        Self {
            names: self.names.clone(),
            of_zone: zones
                .iter()
                .filter_map(|&it| self.of_zone.get(it as usize).copied())
                .collect(),
        }
    }

    #[inline]
    pub fn of(&self, zone: u32) -> Option<usize> {
        let district = self.of_zone.get(zone as usize).filter(|&&it| it != NONE);
        district.map(|&it| it as usize)
    }
}
