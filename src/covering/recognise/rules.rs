//! The rows that are not zones: fleets, facility links and facility limits.
//!
//! Rows that decide nothing are cleared away first, such as a bound written as a row, the
//! link of a switch that nothing limits, or a zone whose slack is free.

use super::super::model::Model;
use super::{Columns, MOST_VEHICLES, same_size, whole_below};
use crate::model::{Problem, tolerance};

/// The longest chain of consequences that clearing follows.
const CLEARING_PASSES: usize = 8;

pub(super) struct Site {
    pub column: usize,
    pub direction: f64,
    capacity: u32,
    /// For a facility: the column that opens it, and the way it moves to do so.
    pub switch: Option<(usize, f64)>,
}

/// Sites that share vehicles.
#[derive(Default)]
pub(super) struct Fleet {
    pub sites: Vec<Site>,
    /// A fleet with a least size is filled up at posts, which harms nothing.
    least: u32,
    most: u32,
    facility_limit: Option<u32>,
}

impl Fleet {
    /// The model, still without zones.
    pub fn model(&self) -> Model {
        Model {
            fleet: self.most,
            facility_limit: self.facility_limit.unwrap_or(0),
            capacity: self.sites.iter().map(|site| site.capacity).collect(),
            is_facility: self.sites.iter().map(|it| it.switch.is_some()).collect(),
            ..Model::default()
        }
    }

    /// Moves the sites and switches from their origin to `plan`.
    pub fn place(&self, plan: &[u32], values: &mut [f64]) {
        let mut spare = self.least.saturating_sub(plan.iter().sum());
        for (site, &count) in self.sites.iter().zip(plan) {
            let mut added = 0;
            match site.switch {
                Some((column, direction)) if count > 0 => values[column] += direction,
                Some(_) => {}
                None => added = spare.min(site.capacity - count),
            }
            spare -= added;
            values[site.column] += site.direction * f64::from(count + added);
        }
    }
}

/// A row without its fixed columns.
struct Rule {
    terms: Vec<(usize, f64)>,
    lower: f64,
    upper: f64,
}

impl Rule {
    fn drop_fixed(&mut self, columns: &Columns) {
        let fixed = self.terms.extract_if(.., |it| !columns.is_free(it.0));
        let constant: f64 = fixed.map(|(column, a)| a * columns.lower[column]).sum();
        (self.lower, self.upper) = (self.lower - constant, self.upper - constant);
    }

    fn negate(&mut self) {
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
        (self.lower, self.upper) = (-self.upper, -self.lower);
    }

    /// The least sum for `sign` 1, the greatest for −1.
    fn extreme(&self, columns: &Columns, sign: f64) -> f64 {
        let term = |&(column, a): &(usize, f64)| a * columns.origin(column, sign * a);
        self.terms.iter().map(term).sum()
    }

    fn always_holds(&self, columns: &Columns) -> bool {
        let finest = self.terms.iter().map(|it| it.1.abs()).fold(1.0, f64::min);
        let noise = tolerance::EQUAL * finest;
        self.lower - noise <= self.extreme(columns, 1.0)
            && self.extreme(columns, -1.0) <= self.upper + noise
    }

    /// The least and the most steps that the columns may take in all, from the least sum.
    fn counts(&self, columns: &Columns) -> Option<(u32, u32)> {
        let (size, least) = (self.terms[0].1.abs(), self.extreme(columns, 1.0));
        if !least.is_finite() || !self.terms.iter().all(|term| same_size(size, term.1)) {
            return None;
        }
        let fewest = -whole_below(((least - self.lower) / size).min(0.0))?;
        let most = whole_below((self.upper - least) / size)?;
        (fewest <= most && most < MOST_VEHICLES).then_some((fewest as u32, most as u32))
    }
}

/// The fleets, if these rows say no more than that. Afterwards every column outside the
/// zones' rows is fixed, a site or a switch.
pub(super) fn read(
    problem: &Problem,
    is_zone: &[bool],
    columns: &mut Columns,
) -> Option<Vec<Fleet>> {
    let rule = |row| Rule {
        terms: problem.rows.entries(row).collect(),
        lower: problem.row_lower[row],
        upper: problem.row_upper[row],
    };
    let rows = (0..problem.row_count()).filter(|&row| !is_zone[row]);
    let mut rules: Vec<Rule> = rows.map(rule).collect();
    let is_outside =
        |&j: &usize| !(problem.columns.outer(j).0.iter()).any(|&i| is_zone[i as usize]);
    let outside: Vec<usize> = (0..problem.column_count()).filter(is_outside).collect();
    (0..CLEARING_PASSES)
        .map(|_| clear(problem, &mut rules, &outside, columns))
        .find(|changed| *changed != Some(true))??;

    let (mut sizes, mut links, mut limits) = (Vec::new(), Vec::new(), Vec::new());
    for mut rule in rules {
        if !rule.terms.iter().all(|term| problem.integer[term.0]) {
            return None;
        }
        let is_site = |term: &&(usize, f64)| columns.direction[term.0] != 0;
        let site = rule.terms.iter().find(is_site).copied();
        if site.map_or(rule.upper == f64::INFINITY, |(j, a)| {
            a * f64::from(columns.direction[j]) < 0.0
        }) {
            rule.negate();
        }
        let is_one_sided = rule.lower == f64::NEG_INFINITY;
        match rule.terms.iter().filter(is_site).count() {
            0 if is_one_sided => limits.push(rule),
            0 => return None,
            1 if is_one_sided && rule.terms.len() == 2 => links.push(rule),
            _ => sizes.push(rule),
        }
    }
    let mut roster = Roster {
        fleets: Vec::new(),
        places: vec![None; problem.column_count()],
        switched: vec![None; problem.column_count()],
    };
    for rule in &sizes {
        roster.add_fleet(rule.terms.iter().copied(), rule.counts(columns)?, columns)?;
    }
    let is_loose = |&j: &usize| columns.direction[j] != 0 && columns.is_free(j);
    let loose = (0..problem.column_count()).filter(|&j| roster.places[j].is_none());
    let loose: Vec<usize> = loose.filter(is_loose).collect();
    if !loose.is_empty() {
        let most: f64 = loose.iter().map(|&j| columns.width(j)).sum();
        let terms = loose.iter().map(|&j| (j, columns.direction[j].into()));
        roster.add_fleet(
            terms,
            (0, (most < MOST_VEHICLES).then_some(most)? as u32),
            columns,
        )?;
    }
    for rule in &links {
        roster.add_link(rule, columns)?;
    }
    for rule in &limits {
        roster.add_limit(rule, columns)?;
    }
    let can_fill = |fleet: &Fleet| {
        let posts = fleet.sites.iter().filter(|site| site.switch.is_none());
        posts.map(|site| u64::from(site.capacity)).sum::<u64>() >= fleet.least.into()
    };
    let is_complete = roster.switched.iter().all(Option::is_none);
    (is_complete && roster.fleets.iter().all(can_fill)).then_some(roster.fleets)
}

/// One pass of clearing; whether it changed anything.
fn clear(
    problem: &Problem,
    rules: &mut Vec<Rule>,
    outside: &[usize],
    columns: &mut Columns,
) -> Option<bool> {
    let mut changed = false;
    // Whether some row objects to a column's falling, and to its rising.
    let mut locks = vec![[false; 2]; problem.column_count()];
    for mut rule in std::mem::take(rules) {
        rule.drop_fixed(columns);
        if rule.always_holds(columns) {
            changed = true;
        } else if let [(column, a)] = rule.terms[..] {
            if a < 0.0 {
                rule.negate();
            }
            let most = |side: f64| match side.is_finite() && problem.integer[column] {
                true => whole_below(side / a.abs()),
                false => Some(side / a.abs()),
            };
            columns.lower[column] = columns.lower[column].max(-most(-rule.lower)?);
            columns.upper[column] = columns.upper[column].min(most(rule.upper)?);
            (columns.width(column) >= 0.0).then_some(())?;
            changed = true;
        } else if rule.terms.is_empty() {
            return None;
        } else {
            for &(column, a) in &rule.terms {
                locks[column][usize::from(a < 0.0)] |= rule.lower.is_finite();
                locks[column][usize::from(a > 0.0)] |= rule.upper.is_finite();
            }
            changed |= open_if_needed(problem, &rule, columns);
            rules.push(rule);
        }
    }
    for &column in outside {
        let (lower, upper) = (columns.lower[column], columns.upper[column]);
        let value = match (locks[column], problem.cost[column]) {
            _ if lower == upper => continue,
            (_, cost) if cost != 0.0 => columns.origin(column, cost),
            ([false, false], _) => lower.max(upper.min(0.0)),
            ([false, true], _) => lower,
            ([true, false], _) => upper,
            ([true, true], _) => continue,
        };
        columns.fix(column, value)?;
        changed = true;
    }
    Some(changed)
}

/// Fixes a two-valued column of a row of two, when the row cannot hold without its help.
fn open_if_needed(problem: &Problem, rule: &Rule, columns: &mut Columns) -> bool {
    if rule.terms.len() != 2 {
        return false;
    }
    for (sign, side) in [(1.0, rule.upper), (-1.0, rule.lower)] {
        let room = sign * (side - rule.extreme(columns, sign));
        for &(column, a) in &rule.terms {
            let is_switch = problem.integer[column] && columns.width(column) == 1.0;
            if is_switch && whole_below(room / a.abs()) == Some(0.0) {
                return (columns.fix(column, columns.origin(column, sign * a))).is_some();
            }
        }
    }
    false
}

/// The fleets so far, and where each column stands in them.
struct Roster {
    fleets: Vec<Fleet>,
    /// By site's column: its fleet and its place there.
    places: Vec<Option<(u32, u32)>>,
    /// The same by switch's column, until its limit is read.
    switched: Vec<Option<(u32, u32)>>,
}

impl Roster {
    fn add_fleet(
        &mut self,
        terms: impl Iterator<Item = (usize, f64)>,
        (least, most): (u32, u32),
        columns: &Columns,
    ) -> Option<()> {
        let mut sites = Vec::new();
        for (column, a) in terms {
            let place = (self.fleets.len() as u32, sites.len() as u32);
            let is_opposed = a * f64::from(columns.direction[column]) < 0.0;
            if self.places[column].replace(place).is_some() || is_opposed {
                return None;
            }
            sites.push(Site {
                column,
                direction: a.signum(),
                capacity: columns.width(column).min(most.into()) as u32,
                switch: None,
            });
        }
        self.fleets.push(Fleet {
            sites,
            least,
            most,
            facility_limit: None,
        });
        Some(())
    }

    fn add_link(&mut self, rule: &Rule, columns: &Columns) -> Option<()> {
        let first = usize::from(columns.direction[rule.terms[0].0] == 0);
        let ((column, a), (switch, b)) = (rule.terms[first], rule.terms[1 - first]);
        // Each is summed afresh: beside a big M, their difference would lose the side.
        let room = |switch_value: f64| {
            (rule.upper - b * switch_value - a * columns.origin(column, a)) / a.abs()
        };
        let open = room(columns.origin(switch, b));
        let closed = whole_below(room(columns.origin(switch, -b)))?;
        let place = self.places[column]?;
        let site = &mut self.fleets[place.0 as usize].sites[place.1 as usize];
        site.capacity = site.capacity.min(whole_below(open)? as u32);
        (closed == 0.0
            && columns.width(switch) == 1.0
            && self.places[switch].is_none()
            && self.switched[switch].replace(place).is_none()
            && site.switch.replace((switch, -b.signum())).is_none())
        .then_some(())
    }

    fn add_limit(&mut self, rule: &Rule, columns: &Columns) -> Option<()> {
        let (owner, _) = self.switched[rule.terms[0].0]?;
        let fleet = &mut self.fleets[owner as usize];
        for &(column, a) in &rule.terms {
            let (number, place) = self.switched[column].take()?;
            if number != owner || fleet.sites[place as usize].switch != Some((column, a.signum())) {
                return None;
            }
        }
        let (_, most) = rule.counts(columns)?;
        fleet.facility_limit.replace(most).is_none().then_some(())
    }
}
