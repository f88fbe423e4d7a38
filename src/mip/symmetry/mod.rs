//! Orbital fixing (Margot, 2002; Ostrowski and others, 2011).
//!
//! Take a symmetry that maps the binaries branched to 1 onto themselves, and a binary
//! that is 0 at the node. A solution here with its image at 1 has a mirror image, as
//! good, under the 1-branch of an earlier decision. So that binary can be 0 too.
//! No other step of the tree may discard a solution that beats the cutoff.

mod choices;
mod generators;
mod partition;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

pub(super) use choices::make_choices;

use super::domain::{Bound, Domain};
use crate::model::Problem;

/// The symmetries kept, and the images that they may hold in all.
const MOST_ELEMENTS: usize = 256;
const MOST_IMAGES: usize = 4_000_000;
/// A node's orbits are made by at most this many of them.
const MOST_AT_A_NODE: usize = 32;
const UNMOVED: u32 = u32::MAX;

/// Some symmetries of a problem, as they act on its integer variables.
#[derive(Debug)]
pub(super) struct Symmetry {
    /// The integer variables that some symmetry moves; the rest speaks of places in this.
    columns: Vec<u32>,
    place: Vec<u32>,
    is_binary: Vec<bool>,
    elements: Vec<Vec<u32>>,
}

impl Symmetry {
    /// Looks for symmetries that move binaries, for about `budget` ticks; adds its own to `work`.
    pub fn find(problem: &Problem, budget: u64, work: &mut u64) -> Option<Self> {
        let count = problem.column_count();
        let most = MOST_ELEMENTS.min(MOST_IMAGES / count.max(1));
        let (generators, spent) = generators::find(problem, budget, most);
        *work += spent;
        let is_moved = |&j: &usize| generators.iter().any(|image| image[j] as usize != j);
        let integers = (0..count).filter(|&j| problem.integer[j]);
        let columns: Vec<u32> = integers.filter(is_moved).map(|j| j as u32).collect();
        let mut place = vec![UNMOVED; count];
        (columns.iter().zip(0..)).for_each(|(&j, at)| place[j as usize] = at);
        let range = |j: usize| (problem.column_lower[j], problem.column_upper[j]);
        let on_places = |image: &Vec<u32>| {
            let images = columns.iter().map(|&j| image[j as usize]);
            images.map(|j| place[j as usize]).collect()
        };
        let mut symmetry = Self {
            is_binary: (columns.iter().map(|&j| range(j as usize) == (0.0, 1.0))).collect(),
            elements: generators.iter().map(on_places).collect(),
            columns,
            place,
        };
        symmetry.add_elements(most, budget, work);
        symmetry.is_binary.contains(&true).then_some(symmetry)
    }

    /// A node uses only those elements that keep its decisions, so the generators alone
    /// would leave it too few. Conjugates, which are as sparse, come first; then products.
    fn add_elements(&mut self, most: usize, budget: u64, work: &mut u64) {
        let (generators, size) = (self.elements.len(), self.columns.len());
        let mut known: FxHashSet<Vec<u32>> = self.elements.iter().cloned().collect();
        known.insert((0..size as u32).collect());
        let limit = *work + budget;
        for is_conjugate in [true, false] {
            let mut next = 0;
            while next < self.elements.len() * generators && self.elements.len() < most {
                let [outer, inner] =
                    [next % generators, next / generators].map(|k| &self.elements[k]);
                let mut element = vec![0; size];
                for at in 0..size {
                    let from = if is_conjugate { outer[at] as usize } else { at };
                    element[from] = outer[inner[at] as usize];
                }
                if !known.contains(&element) {
                    known.insert(element.clone());
                    self.elements.push(element);
                }
                (next, *work) = (next + 1, *work + 2 * size as u64);
                if *work > limit {
                    return;
                }
            }
        }
    }

    /// The binaries that can be 0 at the node that these `decisions` lead to, where the
    /// last of them is the deepest level of `domain`. Returns whether they leave a symmetry.
    pub fn fixings(
        &self,
        decisions: impl Iterator<Item = Bound>,
        domain: &mut Domain,
        found: &mut Vec<Bound>,
    ) -> bool {
        found.clear();
        let moved = |bound: Bound| match self.place[bound.column()] {
            UNMOVED => None,
            place => Some((place as usize, bound.is_upper)),
        };
        let (mut zeros, mut kept) = (Vec::new(), Vec::new());
        for (place, is_upper) in decisions.filter_map(moved) {
            match is_upper && self.is_binary[place] {
                true => zeros.push(place),
                false => kept.push(place),
            }
        }
        let keeps = |element: &&Vec<u32>| {
            kept.iter().all(|&place| {
                let image = element[place] as usize;
                image == place || (self.is_binary[place] && kept.contains(&image))
            })
        };
        let elements: Vec<_> = (self.elements.iter().filter(keeps).take(MOST_AT_A_NODE)).collect();
        domain.work += 2 * self.elements.len() as u64;
        if elements.is_empty() {
            return false;
        }
        let deduced = domain.deepest_changes().filter_map(moved);
        let deduced = deduced.filter(|&(place, is_upper)| is_upper && self.is_binary[place]);
        zeros.extend(deduced.map(|(place, _)| place));
        let mut is_seen = vec![false; self.columns.len()];
        zeros.retain(|&place| !std::mem::replace(&mut is_seen[place], true));
        while let Some(place) = zeros.pop() {
            domain.work += elements.len() as u64;
            for image in elements.iter().map(|element| element[place] as usize) {
                if !std::mem::replace(&mut is_seen[image], true) {
                    zeros.push(image);
                    found.push(Bound::at_most(self.columns[image] as usize, 0.0));
                }
            }
        }
        true
    }
}
