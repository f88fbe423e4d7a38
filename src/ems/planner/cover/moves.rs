//! Among equally good plans, one that moves fewer vehicles between periods.
//!
//! Each period in turn tries its neighbours' whole plans, then shifts from a site
//! where a neighbour has fewer vehicles to one where it has more. A change stays
//! when it saves moves and the objective does not rise.

use super::placement::Placement;
use crate::ems::cover::Cover;
use crate::ems::plan::moves_between;
use crate::ems::planner::job::Choice;
use crate::ems::planner::outcome::SAME_COST;
use crate::ems::scenario::Scenario;

/// Classes and sites visited in all; some hundredths of a second.
const WORK_LIMIT: usize = 20_000_000;

/// `choices` has one entry a period, in order.
pub(in crate::ems::planner) fn reduce(scenario: &Scenario, choices: &mut [Choice]) {
    let count = choices.len();
    let mut work = 0;
    let mut improved = count > 1;
    while std::mem::take(&mut improved) {
        for period in 0..count {
            work += scenario.periods[period].demand.len();
            if work > WORK_LIMIT {
                return;
            }
            let cover = Cover::new(scenario, period, choices[period].job.fleet);
            let neighbours =
                [count - 1, 1].map(|step| &choices[(period + step) % count].vehicles[..]);
            let mut pass = Pass {
                cover: &cover,
                neighbours,
                placement: Placement::new(&cover, choices[period].vehicles.clone()),
                work: &mut work,
            };
            let before = pass.moves(pass.placement.vehicles());
            pass.copy_neighbours();
            pass.shift_vehicles();
            improved |= pass.moves(pass.placement.vehicles()) < before;
            choices[period].vehicles = pass.placement.into_vehicles();
        }
    }
}

struct Pass<'a, 'b> {
    cover: &'a Cover<'a>,
    neighbours: [&'b [u32]; 2],
    placement: Placement<'a>,
    work: &'b mut usize,
}

impl Pass<'_, '_> {
    fn moves(&self, vehicles: &[u32]) -> u64 {
        (self.neighbours.iter().map(|it| moves_between(it, vehicles))).sum()
    }

    fn copy_neighbours(&mut self) {
        for neighbour in self.neighbours {
            let own = &self.placement;
            let surplus = neighbour
                .iter()
                .sum::<u32>()
                .saturating_sub(self.cover.fleet);
            let cost = (surplus as usize + 1) * self.cover.scenario.reach.class_count();
            *self.work += cost;
            if self.moves(own.vehicles()) == 0 || *self.work > WORK_LIMIT {
                return;
            }
            let mut copy = Placement::adapted(self.cover, neighbour.to_vec());
            copy.place_spares();
            if self.moves(copy.vehicles()) < self.moves(own.vehicles())
                && copy.objective() <= own.objective() * (1.0 + SAME_COST)
            {
                self.placement = copy;
            }
        }
    }

    fn shift_vehicles(&mut self) {
        let sites_where = |differs: fn(&u32, &u32) -> bool| -> Vec<usize> {
            let own = self.placement.vehicles();
            let wanted = |&site: &usize| {
                self.neighbours
                    .iter()
                    .any(|it| differs(&own[site], &it[site]))
            };
            (0..own.len()).filter(wanted).collect()
        };
        let (sources, targets) = (sites_where(u32::gt), sites_where(u32::lt));
        for &from in &sources {
            for &to in targets.iter().filter(|&&to| to != from) {
                if *self.work > WORK_LIMIT {
                    return;
                }
                while self.shift(from, to, 1) {}
                // Under the limit on facilities, only emptying one lets another open.
                let all = self.placement.vehicles()[from];
                if all > 1 && self.cover.scenario.sites[from].is_facility {
                    self.shift(from, to, all);
                }
            }
        }
    }

    /// Keeps the shift if it is allowed, costs nothing and saves moves.
    fn shift(&mut self, from: usize, to: usize, count: u32) -> bool {
        let reach = &self.cover.scenario.reach;
        *self.work +=
            2 * count as usize * (reach.classes(from).len() + reach.classes(to).len() + 1);
        let (mut removed, mut added, mut loss, mut gain) = (0, 0, 0.0, 0.0);
        while removed < count && self.placement.deployment.can_remove(from) {
            loss += self.placement.remove(from);
            removed += 1;
        }
        while added < removed && self.placement.deployment.can_add(to) {
            gain += self.placement.add(to);
            added += 1;
        }
        if added == count && loss <= gain * (1.0 + SAME_COST) {
            let mut before = self.placement.vehicles().to_vec();
            (before[from], before[to]) = (before[from] + count, before[to] - count);
            *self.work += before.len();
            if self.moves(self.placement.vehicles()) < self.moves(&before) {
                return true;
            }
        }
        for _ in 0..added {
            self.placement.remove(to);
        }
        for _ in 0..removed {
            self.placement.add(from);
        }
        false
    }
}
