//! Integers that a model has spelt out in binaries, such as a start with one binary for each time.
//!
//! Of a group of binaries at most one is 1, so a weighted sum of them takes one of its weights.
//! Term by term a row cannot see that, and deduces next to nothing. The sum therefore becomes a
//! variable, tied to the group by clauses (Bofill, Coll, Suy and Villaret, 2017). Rows whose
//! weights differ only by a shift or a factor share it.

use rustc_hash::FxHashMap;

use super::{LARGEST_BOUND, Model, Sum};
use crate::lcg::atom::Atom;
use crate::model::common_divisor;

/// A smaller group gains nothing.
const FEWEST_MEMBERS: usize = 4;

struct Group {
    members: Vec<usize>,
    /// Whether one member is sure to be 1.
    is_partition: bool,
}

pub(super) struct Encodings {
    groups: Vec<Group>,
    /// For each column, its group and its place there.
    places: Vec<Option<(usize, usize)>>,
    /// The variable for a group and the values of its members.
    known: FxHashMap<(usize, Vec<i64>), usize>,
}

impl Encodings {
    /// Chooses disjoint groups among rows with their sides: partitions first, and longest first.
    pub fn new(model: &mut Model, rows: &[(Sum, [i64; 2])]) -> Self {
        let is_binary = |j: usize| model.bounds[2 * j] >= 0 && model.bounds[2 * j + 1] >= -1;
        let group_of = |(sum, sides): &(Sum, [i64; 2])| {
            let sign = sum.first()?.1;
            let (most, least) = (sides[usize::from(sign > 0)], -sides[usize::from(sign < 0)]);
            let is_alike = sign.abs() == 1 && sum.iter().all(|&(j, a)| a == sign && is_binary(j));
            (is_alike && most == 1 && sum.len() >= FEWEST_MEMBERS).then(|| Group {
                members: sum.iter().map(|term| term.0).collect(),
                is_partition: least == 1,
            })
        };
        let mut found: Vec<Group> = rows.iter().filter_map(group_of).collect();
        found.sort_by_key(|group| (!group.is_partition, usize::MAX - group.members.len()));
        let (mut groups, mut places) = (Vec::new(), vec![None; model.variable_count()]);
        for group in found {
            if group.members.iter().all(|&j| places[j].is_none()) {
                let members = group.members.iter().enumerate();
                members.for_each(|(place, &j)| places[j] = Some((groups.len(), place)));
                groups.push(group);
            }
        }
        let known = FxHashMap::default();
        Self {
            groups,
            places,
            known,
        }
    }

    /// The same sum, with one term for each group that it weighs, and a constant.
    pub fn shorten(&mut self, model: &mut Model, mut sum: Sum) -> (Sum, i64) {
        let group_of = |term: &(usize, i64)| self.places[term.0].map(|place| place.0);
        sum.sort_by_key(group_of);
        let runs: Vec<_> = sum.chunk_by(|a, b| group_of(a) == group_of(b)).collect();
        let (mut short, mut constant) = (Vec::new(), 0);
        for run in runs {
            match self.encode(model, run) {
                Some((term, shift)) => {
                    short.push(term);
                    constant += shift;
                }
                None => short.extend(run),
            }
        }
        (short, constant)
    }

    fn encode(&mut self, model: &mut Model, terms: &[(usize, i64)]) -> Option<((usize, i64), i64)> {
        let index = self.places[terms[0].0]?.0;
        let group = &mut self.groups[index];
        let is_weighed = terms.iter().any(|term| term.1 != terms[0].1);
        if !is_weighed || terms.len() < FEWEST_MEMBERS.max(group.members.len() / 2) {
            return None;
        }
        if !std::mem::replace(&mut group.is_partition, true) {
            let others = group.members.iter().map(|&j| (j, -1)).collect();
            group.members.push(model.define(1, others, 0, 1));
            let all = group.members.iter().map(|&j| (j, 1)).collect();
            model.add_row(&all, 1, 1);
            model.add_row(&all, -1, -1);
        }
        let mut values = vec![0; group.members.len()];
        for &(j, a) in terms {
            values[self.places[j]?.1] = a;
        }
        let shift = values[0];
        let steps = values.iter().map(|value| value - shift);
        let sign = steps.clone().find(|&step| step != 0)?.signum();
        let factor = sign * steps.clone().map(i64::abs).fold(0, common_divisor);
        let values: Vec<i64> = steps.map(|step| step / factor).collect();
        if values
            .iter()
            .any(|value| value.abs() > LARGEST_BOUND as i64)
        {
            return None;
        }
        let known = self.known.entry((index, values));
        let variable = *known.or_insert_with_key(|key| channel(model, &group.members, &key.1));
        Some(((variable, factor), shift))
    }
}

/// Makes the variable that has the value of the member that is 1.
fn channel(model: &mut Model, members: &[usize], values: &[i64]) -> usize {
    let mut sum: Sum = members
        .iter()
        .copied()
        .zip(values.iter().copied())
        .collect();
    sum.sort_by_key(|term| term.1);
    let (least, most) = (sum[0].1 as i32, sum[sum.len() - 1].1 as i32);
    let variable = model.define(0, sum.clone(), least, most);
    let levels: Vec<_> = sum.chunk_by(|a, b| a.1 == b.1).collect();
    for (place, level) in levels.iter().enumerate() {
        let value = level[0].1 as i32;
        let chosen = level.iter().map(|term| Atom::at_least(term.0, 1));
        for bound in [
            Atom::at_least(variable, value),
            Atom::at_most(variable, value),
        ] {
            chosen
                .clone()
                .for_each(|member| model.clauses.push([!member, bound]));
        }
        let (below, above) = (
            Atom::at_most(variable, value - 1),
            Atom::at_least(variable, value + 1),
        );
        model.clauses.push(chosen.chain([below, above]));
        // No value lies between two levels.
        if let Some(next) = levels
            .get(place + 1)
            .filter(|next| next[0].1 > level[0].1 + 1)
        {
            model
                .clauses
                .push([!above, Atom::at_least(variable, next[0].1 as i32)]);
        }
    }
    variable
}
