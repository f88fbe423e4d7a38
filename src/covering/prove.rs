//! Closing a block's gap: an exact search of the core that reduced costs leave.
//!
//! The core goes to this engine's own tree. One whose bases would be too large to invert
//! densely, or whose bound rests on the pieces, goes to the general search, in ever longer
//! attempts.

use std::sync::Arc;

use parking_lot::Mutex;

use super::block::{Block, PartClient};
use super::general;
use super::part::{Part, Ranges};
use super::tree::Tree;
use crate::model::Control;
use crate::search::Config;

/// The most fractional sites that the tree takes on.
const MOST_LOOSE_SITES: usize = 500;
/// A tree is started over for a core with this share of its sites, or fewer.
const RESTART_SHARE: f64 = 0.75;
/// The core is reviewed when the room below the cutoff has shrunk to this share.
const REVIEW_SHARE: f64 = 0.9;
/// The ticks of a first turn, and of the longest in the tree, for each tick of a pass.
const FIRST_PASSES: u64 = 2000;
const LONGEST_TURN: u64 = 200_000_000;

struct Core {
    part: Part,
    /// `None` when it is too large for one, or in pieces.
    tree: Option<Tree>,
    is_disaggregated: bool,
    /// An estimate: some pivots a zone, each over the square of the fractional sites.
    root_work: u64,
}

impl Core {
    fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref().filter(|tree| !tree.is_overtaxed())
    }
}

#[derive(Default)]
pub(super) struct Prover {
    /// With the distance from the relaxation's bound to the cutoff when it was last reviewed.
    core: Mutex<Option<(Arc<Core>, f64)>>,
}

/// What the next turn would be.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Opening {
    /// Whether it can run beside another.
    pub is_shared: bool,
    /// Whether it goes to the general search, with little hope.
    pub is_long_shot: bool,
    /// Whether it goes there with the pieces.
    pub is_disaggregated: bool,
    /// The ticks that it would take before it shows anything.
    pub stake: u64,
    /// What the tree has proven.
    pub bound: Option<f64>,
}

impl Prover {
    pub fn opening(&self) -> Opening {
        let Some(core) = self
            .core
            .try_lock()
            .and_then(|slot| Some(slot.as_ref()?.0.clone()))
        else {
            return Opening::default();
        };
        let Some(tree) = core.tree() else {
            return Opening {
                is_long_shot: !core.is_disaggregated,
                is_disaggregated: core.is_disaggregated,
                stake: FIRST_PASSES * core.part.model.size(),
                ..Opening::default()
            };
        };
        let has_root = tree.root().is_some();
        Opening {
            is_shared: has_root && tree.has_waiting_node(),
            is_long_shot: false,
            is_disaggregated: false,
            stake: if has_root { 0 } else { core.root_work },
            bound: has_root.then(|| tree.bound()),
        }
    }

    /// Takes one turn, after `spent` ticks of earlier ones. Returns its own.
    pub fn advance(&self, block: &Block, spent: u64, config: &Config, control: &Control) -> u64 {
        let (core, work) = self.current_core(block, config);
        let Some(core) = core else {
            block.close();
            return work;
        };
        // A new core waits for the scheduler to weigh its stake.
        if work > 0 {
            return work;
        }
        let (model, client) = (&core.part.model, PartClient::new(block, &core.part));
        let least = FIRST_PASSES * model.size();
        let Some(tree) = core.tree() else {
            return general::search(
                model,
                core.is_disaggregated,
                &client,
                &config.for_part(least.max(3 * spent)),
                control,
            );
        };
        // The root comes alone, as its reduced costs may shrink the core unless the pieces' are better.
        let budget = tree
            .root()
            .map_or(0, |_| least.max(spent / 2).min(LONGEST_TURN));
        let work = tree.advance(model, &client, budget, control);
        client.raise_bound(tree.bound());
        work
    }

    /// The core, made anew if it has become much smaller; `None` when it holds no plan.
    fn current_core(&self, block: &Block, config: &Config) -> (Option<Arc<Core>>, u64) {
        let mut slot = self.core.lock();
        let cutoff = block.state.lock().cutoff();
        let old = slot.as_ref().map(|known| known.0.clone());
        let whole = block.state.lock().best_guide();
        let disaggregated_bound =
            (block.state.lock().disaggregated_guide()).map(|it| it.lagrangian.bound);
        let root = old
            .as_ref()
            .and_then(|core| Some((core, core.tree()?.root()?)))
            .filter(|(_, root)| Some(root.lagrangian.bound) >= disaggregated_bound);
        let (model, guide) = match root {
            Some((core, root)) => (&core.part.model, Some(root)),
            None => (block.model(), whole),
        };
        let room = guide
            .as_ref()
            .map_or(f64::MAX, |it| (cutoff - it.lagrangian.bound).max(0.0));
        if slot
            .as_ref()
            .is_some_and(|known| room >= REVIEW_SHARE * known.1)
        {
            return (old, 0);
        }
        let mut ranges = Ranges::of(model);
        let fractional = match &guide {
            Some(guide) => {
                guide.lagrangian.narrow(model, &mut ranges, room);
                // The tree solves the plain relaxation.
                let plain = block.state.lock().guide.clone();
                let plain = plain.filter(|_| std::ptr::eq(model, block.model()));
                plain.as_ref().unwrap_or(guide).fractional.clone()
            }
            None => block
                .state
                .lock()
                .plan
                .iter()
                .copied()
                .map(f64::from)
                .collect(),
        };
        let Some(mut part) = Part::within(model, &ranges) else {
            return (None, 0);
        };
        let (sites, work) = (part.model.site_count(), part.work);
        let tree_bound = old.as_ref().and_then(|core| Some(core.tree()?.bound()));
        let is_disaggregated =
            tree_bound < disaggregated_bound && block.state.lock().needs_disaggregation();
        let is_kept = |core: &Arc<Core>| {
            core.tree.is_some()
                && !is_disaggregated
                && sites as f64 > RESTART_SHARE * core.part.model.site_count() as f64
        };
        let core = old.clone().filter(is_kept).unwrap_or_else(|| {
            let start = part.project_fractional(&fractional);
            let loose = start
                .iter()
                .filter(|it| (*it - it.round()).abs() > 0.01)
                .count();
            let tree = (loose <= MOST_LOOSE_SITES && !is_disaggregated)
                .then(|| Tree::new(&part.model, start).with_memory(config.memory_limit));
            if let Some(old) = old
                .as_ref()
                .filter(|old| std::ptr::eq(model, &old.part.model))
            {
                part = old.part.around(part);
            }
            let root_work = (4 * part.model.zone_count() * (loose * loose + 6 * sites)) as u64;
            Arc::new(Core {
                part,
                tree,
                is_disaggregated,
                root_work,
            })
        });
        *slot = Some((core.clone(), room));
        (Some(core), work)
    }
}
