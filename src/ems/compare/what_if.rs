//! An option as a user writes it, and the scenario that it makes.

use std::str::FromStr;

use crate::ems::geo::Position;
use crate::ems::scenario::{MAX_FLEET, Scenario};
use crate::ems::table::{Index, parse_number};
use crate::ems::words::{counted, given_percent};
use crate::model::{Error, Result};

const EXAMPLE: &str = "NAME: close=s3 add=53.5,-113.4 growth=10% vehicles=+2";
const KEYS: [&str; 5] = ["close", "open", "add", "growth", "vehicles"];
/// Further than this from every zone, a new site has its latitude and longitude wrong.
const FAR_KM: f64 = 100.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Edit {
    Close(String),
    /// Lifts a capacity of 0.
    Open(String),
    Add(Position),
    /// The factor on all calls.
    Growth(f64),
    Vehicles(u32),
    MoreVehicles(i64),
    /// Lets one more facility be used.
    MoreFacilities,
    /// The best of several `Add`s, and of several `Close`s.
    AddBest,
    CloseLeast,
}

/// A change to a scenario, parsed from text such as `North: close=s3 add=53.5,-113.4 growth=10% vehicles=+2`.
#[derive(Clone, Debug, PartialEq)]
pub struct WhatIf {
    pub(super) name: String,
    pub(super) edits: Vec<Edit>,
}

impl FromStr for WhatIf {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refuse = |why: &str| Error::Invalid(format!("the option `{text}` {why}"));
        // A value runs until the next key, so that a site's name may hold spaces.
        let starts_key = |&(at, _): &(usize, char)| {
            let is_word = text[..at].ends_with([' ', ':', ';', ',']) || at == 0;
            is_word
                && text[at..]
                    .split_once('=')
                    .is_some_and(|it| !it.0.is_empty() && it.0.chars().all(char::is_alphabetic))
        };
        let starts: Vec<_> = text
            .char_indices()
            .filter(starts_key)
            .map(|it| it.0)
            .chain([text.len()])
            .collect();
        let name = text[..starts[0]].trim();
        let name = name
            .strip_suffix(':')
            .or(name.is_empty().then_some(text.trim()))
            .filter(|_| starts.len() > 1);
        let name = name.ok_or_else(|| refuse(&format!("should look like `{EXAMPLE}`")))?;
        let mut edits = Vec::new();
        for entry in starts.windows(2).map(|it| &text[it[0]..it[1]]) {
            let (key, value) = entry.split_once('=').unwrap_or_default();
            let value = value.trim_matches([' ', ',', ';', '"', '\'']);
            let edit = Edit::new(&key.to_lowercase(), value);
            edits.push(edit.map_err(|why| refuse(&format!("has `{key}={value}`, but {why}")))?);
        }
        if edits.iter().filter(|it| it.is_search()).count() > 1 {
            return Err(refuse(
                "can search for only one station; make two options of it",
            ));
        }
        Ok(Self {
            name: name.trim().into(),
            edits,
        })
    }
}

impl Edit {
    /// Whether it stands for the best of several others.
    pub fn is_search(&self) -> bool {
        matches!(self, Self::AddBest | Self::CloseLeast)
    }

    /// `None` for a search, whose choice follows it.
    pub fn words(&self) -> Option<String> {
        Some(match self {
            Self::Close(site) => format!("close {site}"),
            Self::Open(site) => format!("open {site}"),
            Self::Add(at) => format!("add a station at {:.5},{:.5}", at.lat, at.lon),
            Self::Growth(factor) if *factor < 1.0 => {
                format!("{} fewer calls", given_percent(1.0 - factor))
            }
            Self::Growth(factor) => format!("{} more calls", given_percent(factor - 1.0)),
            Self::Vehicles(fleet) => counted(*fleet as usize, "vehicle"),
            Self::MoreVehicles(more) => {
                format!(
                    "{} {}",
                    counted(more.unsigned_abs() as usize, "vehicle"),
                    if *more < 0 { "fewer" } else { "more" }
                )
            }
            Self::MoreFacilities => "use one more facility".into(),
            Self::AddBest | Self::CloseLeast => return None,
        })
    }

    fn new(key: &str, value: &str) -> std::result::Result<Self, String> {
        let edit = match (key, value) {
            ("add", "best") => Some(Self::AddBest),
            ("close", "least") => Some(Self::CloseLeast),
            ("close", _) => Some(Self::Close(value.into())),
            ("open", _) => Some(Self::Open(value.into())),
            ("add", _) => {
                let degrees = value
                    .trim_matches(['(', ')'])
                    .split_once(',')
                    .map(|it| [it.0, it.1].map(|it| it.trim().parse().ok()));
                let at = degrees.and_then(|[lat, lon]| {
                    Some(Position {
                        lat: lat?,
                        lon: lon?,
                    })
                });
                at.filter(|it| it.is_on_earth()).map(Self::Add)
            }
            ("growth", _) => {
                let percent = value.strip_suffix('%').and_then(parse_number);
                percent
                    .filter(|&it| it > -100.0 && it <= 1000.0)
                    .map(|it| Self::Growth(1.0 + it / 100.0))
            }
            ("vehicles", _) if value.starts_with(['+', '-']) => value
                .parse::<i32>()
                .ok()
                .map(|it| Self::MoreVehicles(it.into())),
            ("vehicles", _) => value.parse().ok().map(Self::Vehicles),
            _ => return Err(format!("the keys are {}", KEYS.join(", "))),
        };
        edit.ok_or_else(|| match key {
            "add" => {
                "a new site is a latitude and a longitude, as in 53.5,-113.4, or `best`".into()
            }
            "growth" => "growth is a percentage above -100% and up to 1000%, as in 10%".into(),
            _ => "vehicles are a whole number, or a change such as +2".to_owned(),
        })
    }
}

/// The id of the site that is added at this position.
pub(super) fn new_site(at: Position) -> String {
    format!("new {:.5},{:.5}", at.lat, at.lon)
}

pub(super) fn growth(edits: &[Edit]) -> f64 {
    edits
        .iter()
        .map(|it| {
            if let Edit::Growth(factor) = it {
                *factor
            } else {
                1.0
            }
        })
        .product()
}

/// Refuses what can be told before any plan is made.
pub(super) fn check(scenario: &Scenario, option: &WhatIf) -> Result<()> {
    let refuse = |why: String| Error::Invalid(format!("the option `{}`: {why}", option.name));
    for edit in &option.edits {
        if let Edit::Add(at) = edit
            && scenario
                .zones
                .positions
                .iter()
                .all(|zone| zone.km_to(*at) > FAR_KM)
            && scenario.has_positions()
        {
            return Err(refuse(format!(
                "({}, {}) lies over {FAR_KM} km from every zone; give the latitude first",
                at.lat, at.lon
            )));
        }
    }
    let known: Vec<_> = option
        .edits
        .iter()
        .filter(|it| !matches!(it, Edit::Add(_)))
        .cloned()
        .collect();
    edited(scenario, &known).map(drop).map_err(refuse)
}

/// `scenario` already has every new site, closed.
pub(super) fn edited(scenario: &Scenario, edits: &[Edit]) -> std::result::Result<Scenario, String> {
    let places = &scenario.site_places;
    let (ids, labels) = (
        Index::new(places.all_ids()),
        Index::new((0..places.count()).map(|it| places.label(it))),
    );
    let find = |id: &str| ids.find(id).or_else(|| labels.find(id));
    // A list, unless a site is called so.
    let sites = |list: &str| match find(list) {
        Some(site) => Ok(vec![site]),
        None => list
            .split(',')
            .map(|id| find(id.trim()).ok_or_else(|| ids.unknown("site", id.trim())))
            .collect(),
    };
    let mut variant = scenario.clone();
    for edit in edits {
        match edit {
            Edit::Close(list) => {
                for site in sites(list)? {
                    (variant.sites[site].capacity, variant.sites[site].minimum) = (Some(0), 0);
                }
            }
            Edit::Open(list) => {
                for site in sites(list)? {
                    let capacity = variant.sites[site].capacity.take_if(|it| *it == 0);
                    capacity.ok_or_else(|| {
                        format!(
                            "`{}` is open already: its capacity is not 0",
                            places.ids[site]
                        )
                    })?;
                }
            }
            Edit::Add(at) => variant.sites[sites(&new_site(*at))?[0]].capacity = None,
            Edit::Growth(factor) => variant.multiply_calls(*factor),
            Edit::Vehicles(fleet) => variant.fleets.fill(*fleet),
            Edit::MoreVehicles(more) => {
                (variant.fleets.iter_mut())
                    .for_each(|it| *it = (i64::from(*it) + more).clamp(0, u32::MAX.into()) as u32);
            }
            Edit::MoreFacilities => {
                variant.max_facilities = variant.max_facilities.map(|it| it + 1)
            }
            Edit::AddBest | Edit::CloseLeast => {}
        }
    }
    let least = variant.least_placed().max(1);
    match variant
        .fleets
        .iter()
        .find(|&&it| !(least..=MAX_FLEET.into()).contains(&it.into()))
    {
        Some(fleet) => Err(format!(
            "it leaves {fleet} vehicles, but a fleet here has from {least} to {MAX_FLEET}"
        )),
        None => Ok(variant),
    }
}
