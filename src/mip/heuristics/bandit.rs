//! Which heuristic runs next in the tree, and whether any does.
//!
//! They are the arms of a bandit, whose reward is the part of the gap that a run closes (Hendel,
//! 2022). Together they share a part of the tree's work. That grows while they succeed, and while
//! anything else still finds better solutions.

use rustc_hash::FxHashMap;

use super::schedule::IN_THE_TREE;
use crate::mip::tree::Context;
use crate::model::{Control, Technique, Tuning};

/// Heuristics get this much more of the tree's work while every run succeeds.
const SHARE_FOR_SUCCESS: f64 = 0.5;
/// The success that is assumed before any run, and at least while there is no solution.
const FIRST_SUCCESS: f64 = 0.15;
const SUCCESS_WITHOUT_SOLUTION: f64 = 0.5;
/// They get this much more while the incumbent is new, in a tree of well over so many ticks.
const SHARE_FOR_NEWS: f64 = 0.5;
const YOUNG_TREE: f64 = 1e9;
/// A run that closes this part of the gap is a full success.
const FULL_GAIN: f64 = 0.01;
/// Each run makes earlier successes count this much: of all heuristics, and of its own.
const FADING: [f64; 2] = [0.93, 0.7];
/// A heuristic that always succeeds gets this many times more of the work.
const FAVOUR: f64 = 8.0;
/// A run may take one part in this many of the tree's work, so that runs grow once they fail...
const TREE_PARTS: f64 = 20.0;
/// ...and success adds up to this many parts, since many small runs then do more.
const PARTS_FOR_SUCCESS: f64 = 300.0;

/// What the heuristics of one tree have cost and found.
#[derive(Debug, Default)]
pub(in crate::mip) struct Bandit {
    arms: [Arm; IN_THE_TREE.len()],
    all: Arm,
    /// The incumbent's value, and the tree's work when it was first seen.
    news: Option<(f64, u64)>,
    /// From 0 to 1: how late in the tree's work that was.
    freshness: f64,
    widenings: FxHashMap<Technique, i32>,
}

#[derive(Clone, Copy, Debug)]
struct Arm {
    /// Its work, each tick divided by the share that it had at the time.
    pass: f64,
    /// The fading mean of the reward.
    success: f64,
}

impl Default for Arm {
    fn default() -> Self {
        Self {
            pass: 0.0,
            success: FIRST_SUCCESS,
        }
    }
}

impl Bandit {
    /// How often a neighbourhood has been widened, less how often narrowed.
    pub(super) fn widenings(&mut self, technique: Technique) -> &mut i32 {
        self.widenings.entry(technique).or_default()
    }

    /// The place in [`IN_THE_TREE`] of the one that should run now.
    pub(super) fn due(
        &mut self,
        tree_work: u64,
        context: &Context,
        control: &Control,
    ) -> Option<usize> {
        let value = context.store.value();
        let news = self
            .news
            .filter(|news| news.0 == value)
            .unwrap_or((value, tree_work));
        (self.news, self.freshness) = (
            Some(news),
            (news.1 as f64 * tree_work as f64).sqrt() / (tree_work as f64 + YOUNG_TREE),
        );
        if self.all.pass >= tree_work as f64 {
            return None;
        }
        let is_ready = |index: usize| IN_THE_TREE[index].0.is_ready(context, control);
        let ready = (0..IN_THE_TREE.len()).filter(|&index| is_ready(index));
        let next = ready.min_by(|&a, &b| self.arms[a].pass.total_cmp(&self.arms[b].pass))?;
        // One that cannot run saves nothing up.
        let pass = self.arms[next].pass;
        self.arms
            .iter_mut()
            .for_each(|arm| arm.pass = arm.pass.max(pass));
        Some(next)
    }

    /// Charges an arm for `work`.
    pub(super) fn charge(
        &mut self,
        index: usize,
        work: f64,
        has_solution: bool,
        control: &Control,
    ) {
        let success = self.all.success.max(if has_solution {
            0.0
        } else {
            SUCCESS_WITHOUT_SOLUTION
        });
        let share = control.parameters().get(Tuning::TreeEffort)
            + SHARE_FOR_SUCCESS * success
            + SHARE_FOR_NEWS * self.freshness;
        self.all.pass += work / share.clamp(1e-6, 1.0);
        let arm = &mut self.arms[index];
        arm.pass += work / (IN_THE_TREE[index].1 * (1.0 + FAVOUR * arm.success));
    }

    /// The ticks that a run may take for the size of the tree.
    pub(super) fn budget(&self, tree_work: u64) -> u64 {
        (tree_work as f64 / (TREE_PARTS + PARTS_FOR_SUCCESS * self.all.success)) as u64
    }

    /// Records that a run closed this part of the gap.
    pub(super) fn reward(&mut self, index: usize, gain: f64) {
        let reward = (gain / FULL_GAIN).min(1.0);
        for (arm, fading) in [&mut self.all, &mut self.arms[index]]
            .into_iter()
            .zip(FADING)
        {
            arm.success = fading * arm.success + (1.0 - fading) * reward;
        }
    }
}
