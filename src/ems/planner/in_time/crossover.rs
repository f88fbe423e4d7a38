//! Changes that take over another plan's vehicles in one neighbourhood.
//!
//! Two good plans are each better in some places. The sites where they differ are gathered
//! outwards from each in turn, and any gathering that gives up as many vehicles as it takes is a
//! change.

use rustc_hash::FxHashMap;

use crate::ems::planner::deployment::Deployment;
use crate::ems::service::Change;

/// The most sites in one gathering, and the most changes taken from it.
const MOST_SITES: usize = 16;
const CHANGES_A_SITE: usize = 3;

/// The sites where two plans differ, and how much their reaches overlap.
pub(super) struct Difference {
    /// Each with the vehicles that the other plan has more.
    sites: Vec<(u32, i64)>,
    /// By entry of `sites`: other entries, each with the share of its calls that both reach.
    overlaps: Vec<Vec<(usize, f64)>>,
}

impl Difference {
    /// `calls` are by class.
    pub fn new(plan: &Deployment, other: &[u32], calls: &[f64]) -> Self {
        let reach = &plan.scenario.reach;
        let more =
            (plan.vehicles.iter().zip(other)).map(|(&own, &it)| i64::from(it) - i64::from(own));
        let sites: Vec<(u32, i64)> = (0..).zip(more).filter(|it| it.1 != 0).collect();
        let mut entries_of_class = vec![Vec::new(); calls.len()];
        for (entry, site) in sites.iter().enumerate() {
            (reach.classes(site.0 as usize)).for_each(|it| entries_of_class[it].push(entry));
        }
        let totals: Vec<_> = (sites
            .iter()
            .map(|it| plan.worth(it.0 as usize, |c| calls[c])))
        .collect();
        let mut shared = vec![0.0; sites.len()];
        let overlaps = (0..sites.len()).map(|entry| {
            for class in reach.classes(sites[entry].0 as usize) {
                (entries_of_class[class].iter()).for_each(|&other| shared[other] += calls[class]);
            }
            let met = shared.iter_mut().map(std::mem::take).enumerate();
            (met.filter(|&(other, both)| both > 0.0 && other != entry))
                .map(|(other, both)| (other, both / (totals[entry] + totals[other] - both)))
                .collect()
        });
        let overlaps = overlaps.collect();
        Self { sites, overlaps }
    }

    /// All of it. Each vehicle goes to a site near its own where it can, which keeps a race close.
    pub fn whole(&self) -> Change {
        self.change(&(0..self.sites.len()).collect::<Vec<_>>())
    }

    /// No change comes twice.
    pub fn parts(&self) -> Vec<Change> {
        let mut parts = Vec::new();
        for seed in 0..self.sites.len() {
            let (mut gathered, mut pull) = (vec![seed], FxHashMap::<usize, f64>::default());
            let (mut balance, mut found) = (self.sites[seed].1, 0);
            while gathered.len() < MOST_SITES && found < CHANGES_A_SITE {
                for &(other, overlap) in &self.overlaps[gathered[gathered.len() - 1]] {
                    *pull.entry(other).or_default() += overlap;
                }
                // Sites that restore the balance come first.
                let merit = |&(&entry, &pull): &(&usize, &f64)| {
                    (balance * self.sites[entry].1 <= 0, pull.to_bits(), entry)
                };
                let outside = pull.iter().filter(|it| !gathered.contains(it.0));
                let Some((&next, _)) = outside.max_by_key(merit) else {
                    break;
                };
                gathered.push(next);
                balance += self.sites[next].1;
                if balance == 0 {
                    let mut entries = gathered.clone();
                    entries.sort_unstable();
                    parts.push(entries);
                    found += usize::from(gathered.len() > 2);
                }
            }
        }
        parts.sort_unstable();
        parts.dedup();
        parts.iter().map(|entries| self.change(entries)).collect()
    }

    /// `entries` must rise.
    fn change(&self, entries: &[usize]) -> Change {
        let mut left: Vec<_> = entries.iter().map(|&entry| self.sites[entry].1).collect();
        let mut pairs = Vec::new();
        for (from, &entry) in entries.iter().enumerate().filter(|it| left[it.0] < 0) {
            for &(other, overlap) in &self.overlaps[entry] {
                pairs.extend(
                    entries
                        .binary_search(&other)
                        .ok()
                        .map(|to| (overlap, from, to)),
                );
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut change, site) = (Change::default(), |at: usize| self.sites[entries[at]].0);
        for (_, from, to) in pairs {
            while left[from] < 0 && left[to] > 0 {
                change.from.push(site(from));
                change.to.push(site(to));
                (left[from], left[to]) = (left[from] + 1, left[to] - 1);
            }
        }
        for (at, &more) in left.iter().enumerate() {
            let list = if more < 0 {
                &mut change.from
            } else {
                &mut change.to
            };
            list.extend(std::iter::repeat_n(site(at), more.unsigned_abs() as usize));
        }
        change
    }
}
