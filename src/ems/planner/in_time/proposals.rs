//! Changes to a plan that are worth a race, as the covering problem ranks them.
//!
//! Every move of one vehicle is valued at once (fast interchange: Whitaker 1983, INFOR 21). Where
//! the limit on facilities binds, a facility moves with all its vehicles.

use super::congestion::Savings;
use crate::ems::planner::deployment::Deployment;
use crate::ems::service::Change;

/// A vehicle may go to any site whose reach overlaps its own, and to this many of the best others.
const DISTANT_SITES: usize = 48;
/// The ranking is only a guide, so a site is in at most this many times its even share of the
/// moves, and a few more.
const QUOTA: (usize, usize) = (2, 3);
/// One change in this many moves a whole facility, where that is needed.
const STATION_SHARE: usize = 4;
/// Moves of a facility are made and valued for this many times as many as are wanted.
const STATION_TRIES: usize = 4;

/// A change, and what the covering problem says that it saves.
pub(super) type Proposal = (f64, Change);

/// Up to `count` changes that keep the sites' limits and that `is_wanted`, best first.
pub(super) fn moves(
    plan: &mut Deployment,
    savings: &Savings,
    count: usize,
    is_wanted: impl Fn(&Change) -> bool,
) -> Vec<Change> {
    let (mut singles, mut stations) = (Vec::new(), Vec::new());
    let sources = plan.vehicles.iter().filter(|&&count| count > 0).count();
    let quota = QUOTA.0 * count / sources.max(1) + QUOTA.1;
    for_each_source(plan, savings, |from, targets| {
        let rules = plan.scenario.sites[from];
        let is_shut = |to: usize| plan.is_closed_facility(to) && !plan.may_open_facility();
        let open = targets.iter().filter(|it| !is_shut(it.1));
        let open = open.map(|&(saving, to)| (saving, Change::single(from, to)));
        singles.extend(open.filter(|it| is_wanted(&it.1)).take(2 * quota));
        if rules.is_facility && rules.minimum == 0 {
            let shut = targets.iter().filter(|it| is_shut(it.1));
            let shut = shut.map(|&(saving, to)| (saving, station_move(plan, from, to, targets)));
            stations.extend(shut.filter(|it| is_wanted(&it.1)).take(2 * quota));
        }
    });
    let wanted = (count / STATION_SHARE).max(count.saturating_sub(singles.len()));
    let stations = best(stations, STATION_TRIES * wanted, STATION_TRIES * quota);
    let mut changes = best(valued(plan, savings, stations), wanted, quota);
    changes.extend(best(singles, count - changes.len(), quota));
    changes
}

/// Those of the changes that keep the sites' limits, each with what it saves.
pub(super) fn valued(plan: &mut Deployment, savings: &Savings, all: Vec<Change>) -> Vec<Proposal> {
    let value = |change: Change| {
        let saving = plan.apply(&change, |class, others| savings.next(class, others))?;
        plan.undo(&change);
        Some((saving, change))
    };
    all.into_iter().filter_map(value).collect()
}

/// The best `count`. Those past the quota of their first two sites come last.
pub(super) fn best(mut proposals: Vec<Proposal>, count: usize, quota: usize) -> Vec<Change> {
    proposals.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = rustc_hash::FxHashMap::<_, usize>::default();
    let changes = proposals.into_iter().map(|it| it.1);
    let (mut within, beyond): (Vec<_>, Vec<_>) = changes.partition(|change| {
        let ends = [
            (false, change.from.first().copied()),
            (true, change.to.first().copied()),
        ];
        let fits = ends
            .iter()
            .all(|end| uses.get(end).is_none_or(|&used| used < quota));
        (ends.into_iter()).for_each(|end| *uses.entry(end).or_default() += usize::from(fits));
        fits
    });
    within.extend(beyond);
    within.truncate(count);
    within
}

/// Gives each site that can spare a vehicle, with other sites that have room for it and what
/// the move would save, best first.
fn for_each_source(
    plan: &Deployment,
    savings: &Savings,
    mut take: impl FnMut(usize, &[(f64, usize)]),
) {
    let (reach, sites) = (&plan.scenario.reach, 0..plan.vehicles.len());
    let next = plan.by_class(|class, present| savings.next(class, present));
    let added: Vec<_> = (sites.clone().map(|it| plan.worth(it, |class| next[class]))).collect();
    let mut by_worth: Vec<_> = sites.clone().filter(|&site| plan.room(site) > 0).collect();
    by_worth.sort_by(|&a, &b| added[b].total_cmp(&added[a]));
    // Facilities that cannot open alone must not crowd out the other sites.
    let (closed, open): (Vec<_>, Vec<_>) =
        (by_worth.into_iter()).partition(|&site| plan.is_closed_facility(site));
    let distant = [closed, open].map(|it| it.into_iter().take(DISTANT_SITES));
    let distant: Vec<_> = distant.into_iter().flatten().collect();

    let mut regained = vec![0.0; sites.len()];
    for from in sites.clone().filter(|&site| plan.can_remove(site)) {
        let (mut loss, mut targets) = (0.0, Vec::new());
        for class in reach.classes(from) {
            let last = savings.next(class, plan.in_reach[class] - 1);
            loss += last;
            for &site in reach.sites(class) {
                regained[site as usize] += last - next[class];
            }
        }
        distant
            .iter()
            .for_each(|&site| regained[site] += f64::MIN_POSITIVE);
        for (to, regained) in regained.iter_mut().enumerate().filter(|it| *it.1 > 0.0) {
            let saving = added[to] + std::mem::take(regained) - loss;
            targets.extend((to != from && plan.room(to) > 0).then_some((saving, to)));
        }
        targets.sort_by(|a, b| b.0.total_cmp(&a.0));
        take(from, &targets);
    }
}

/// Closes one facility and opens another, which takes its vehicles and any unplaced ones.
/// Those that do not fit go to the best of the open `targets`.
fn station_move(plan: &Deployment, from: usize, to: usize, targets: &[(f64, usize)]) -> Change {
    let spare = plan.vehicles[from] + plan.fleet - plan.placed;
    let mut change = Change {
        from: vec![from as u32; plan.vehicles[from] as usize],
        to: vec![to as u32; spare.min(plan.room(to)) as usize],
    };
    let lacking = change.from.len().saturating_sub(change.to.len());
    let places = (0..lacking as u32).flat_map(|round| {
        let has_room =
            move |&site: &usize| !plan.is_closed_facility(site) && plan.room(site) > round;
        targets.iter().map(|it| it.1).filter(has_room)
    });
    change
        .to
        .extend(places.take(lacking).map(|site| site as u32));
    change
}
