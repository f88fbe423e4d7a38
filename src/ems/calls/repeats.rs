//! Rows that belong to a call already counted, as when each vehicle sent has its own.
//!
//! They are known by an id, which is the column whose equal values go with one time and place,
//! whatever it is called. Without one, by more rows of equal time and place than chance gives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::ID;
use super::moment::DAY;
use super::sift::Call;
use crate::ems::table::{Table, is_blank};
use crate::model::Result;

/// Rows with one id are one call within this many seconds; some services reuse ids daily.
const SAME_CALL: i64 = DAY / 2;
const SAME_PLACE_KM: f64 = 1.0;
/// The calls, from the first on, by which a column is tried as the id.
const TRIED_CALLS: usize = 5000;
/// Fewer equal rows than this share may well be calls of their own.
const FEW: f64 = 0.02;

fn is_elsewhere(a: &Call, b: &Call) -> bool {
    a.at.zip(b.at)
        .is_some_and(|it| it.0.km_to(it.1) > SAME_PLACE_KM)
}

/// A spreadsheet rounds a long id to `2.4E+11`.
fn is_id(cell: &str) -> bool {
    !is_blank(cell) && !cell.contains("E+")
}

/// Each call that has the id of an earlier one, with that one. `calls` are in order of time.
fn sharing(table: &Table, column: usize, calls: &[Call]) -> Vec<(usize, usize)> {
    let mut latest = FxHashMap::default();
    let pair = |(own, call): (usize, &Call)| {
        let id = table.text(call.row, column);
        let earlier = latest.insert(id, own).filter(|_| is_id(id))?;
        Some((own, earlier))
    };
    calls.iter().enumerate().filter_map(pair).collect()
}

pub(super) fn id_column(table: &Table, calls: &[Call]) -> Result<Option<usize>> {
    if let Some(named) = table.named(ID[0])? {
        return Ok(named);
    }
    let calls = &calls[..calls.len().min(TRIED_CALLS)];
    let repeats = |column| {
        let pairs = sharing(table, column, calls);
        let is_same = |&&(own, earlier): &&(usize, usize)| {
            let (own, earlier) = (&calls[own], &calls[earlier]);
            own.time - earlier.time < SAME_CALL / 2 && !is_elsewhere(own, earlier)
        };
        // One value that stands for "none" must not spoil the rest.
        let id = |it: &(usize, usize)| table.text(calls[it.0].row, column);
        let odd: FxHashSet<_> = pairs.iter().filter(|it| !is_same(it)).map(id).collect();
        let sound: FxHashSet<_> = pairs
            .iter()
            .map(id)
            .filter(|it| !odd.contains(it))
            .collect();
        (sound.len() >= 3.max(4 * odd.len())).then_some(sound.len())
    };
    let usual = table.column(&ID[1..]).unwrap_or_default();
    let is_no_time = |&it: &usize| {
        !table.holds(it, |cell| {
            super::moment::parse(cell, false).is_some_and(|it| it.clock.is_some())
        })
    };
    let tried = usual.into_iter().chain(table.free().filter(is_no_time));
    let best = tried
        .filter_map(|column| Some((repeats(column)?, column)))
        .max();
    let own = usual.and_then(repeats);
    let better = best.filter(|it| own.is_none_or(|own| 10 * it.0 > 11 * own));
    Ok(better.map(|it| it.1).or(usual))
}

/// For each call that repeats an earlier one: its number, and that of the earlier.
pub(super) fn by_id(table: &Table, column: usize, calls: &[Call]) -> Vec<(usize, usize)> {
    let mut pairs = sharing(table, column, calls);
    pairs.retain(|&(own, earlier)| calls[own].time - calls[earlier].time < SAME_CALL);
    // A value such as 0, which many calls in other places have, is no id.
    let mut tallies = FxHashMap::<_, [usize; 2]>::default();
    let id = |call: usize| table.text(calls[call].row, column);
    for &(own, earlier) in &pairs {
        tallies.entry(id(own)).or_default()
            [usize::from(is_elsewhere(&calls[own], &calls[earlier]))] += 1;
    }
    pairs.retain(|it| {
        let [same, elsewhere] = tallies[id(it.0)];
        elsewhere < 10.max(same) && !id(it.0).trim_matches(['0', '-']).is_empty() || elsewhere == 0
    });
    pairs
}

/// Rows at the very place of one just before, if they are many and chance does not explain them.
pub(super) fn close_in_time(calls: &[Call]) -> Vec<(usize, usize)> {
    const SOON: i64 = 300;
    const LAG: i64 = 3600;
    let (mut places, mut repeats, mut by_chance) =
        (FxHashMap::<_, Vec<usize>>::default(), Vec::new(), 0);
    for (own, call) in calls.iter().enumerate() {
        let Some(at) = call.at else { continue };
        let earlier = places.entry(at.bits()).or_default();
        let soon_before = |time: i64| {
            let last = earlier[..earlier.partition_point(|&it| calls[it].time <= time)].last();
            last.copied().filter(|&it| time - calls[it].time < SOON)
        };
        repeats.extend(soon_before(call.time).map(|it| (own, it)));
        by_chance += usize::from(soon_before(call.time - LAG).is_some());
        earlier.push(own);
    }
    if repeats.len() <= (5 * by_chance + 5).max(calls.len() / 10) {
        repeats.clear();
    }
    repeats
}

/// How often rows share a time and a place, beside how often they would by chance.
pub(super) struct Coincidence {
    /// As [`by_id`].
    pub repeats: Vec<(usize, usize)>,
    pairs: usize,
    /// The pairs at one place that are one step of the log's clock apart.
    chance_pairs: usize,
    /// That step, in seconds.
    pub step: i64,
}

impl Coincidence {
    pub fn new(calls: &[Call]) -> Self {
        let is_step = |step: &i64| calls.iter().all(|it| (it.time - calls[0].time) % step == 0);
        let step = [DAY, 3600, 1800, 900, 600, 300, 60]
            .into_iter()
            .find(is_step)
            .unwrap_or(1);
        let mut found = Self {
            repeats: Vec::new(),
            pairs: 0,
            chance_pairs: 0,
            step,
        };
        let mut seen = FxHashMap::<_, (usize, usize)>::default();
        for (number, call) in calls.iter().enumerate() {
            // Rows without a position are alike too, where the clock is fine enough to tell.
            let place = call.at.map(|at| at.bits());
            if place.is_none() && step > 60 {
                continue;
            }
            let earlier = seen.get(&(call.time - step, place)).map_or(0, |it| it.1);
            let (first, count) = seen.entry((call.time, place)).or_insert((number, 0));
            found
                .repeats
                .extend((*count > 0).then_some((number, *first)));
            // They are no evidence, though.
            if place.is_some() {
                found.chance_pairs += earlier;
                found.pairs += *count;
            }
            *count += 1;
        }
        found
    }

    pub fn are_repeats(&self, calls: usize) -> bool {
        self.pairs > 3 * self.chance_pairs + 2 && self.repeats.len() as f64 > FEW * calls as f64
    }

    /// Whether chance would have given equal rows, and there is none: then each sums several.
    pub fn are_sums(&self) -> bool {
        self.pairs == 0 && self.chance_pairs >= 20 && self.step >= 3600
    }
}
