//! The cuts during the tree. Every row slows every pivot, so each worker
//! keeps in its relaxation only the cuts that have lately bounded a node, and takes
//! others back when a vertex violates them.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::at_node::Returns;
use super::{Cut, add_rows};
use crate::mip::dichotomy::PackedBasis;
use crate::mip::relaxation::Relaxation;
use crate::model::{BasisStatus, Inequality};

/// A cut may leave after this many nodes without a dual value.
const IDLE_NODES: u32 = 10;
/// A cut comes back when it lies this far from the vertex.
const LEAST_EFFICACY: f64 = 0.01;
const MOST_AT_ONCE: usize = 20;
/// The tree adds about this many cuts to the root's.
const MOST_NEW: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(crate) struct TreeCuts {
    /// Every worker's cuts. It only grows, so that a stored basis means the same to each.
    shared: Arc<Mutex<Vec<Arc<Cut>>>>,
    /// The place there of each row from a callback, by its id.
    places: Arc<Mutex<FxHashMap<usize, usize>>>,
    /// As much of that as this worker has seen.
    pool: Vec<Arc<Cut>>,
    /// So many cuts at the start of the pool are the root's.
    from_root: usize,
    /// Whether the relaxation has failed with later cuts in it.
    has_failed: bool,
    pub returns: Returns,
    /// For each cut in the relaxation, its place in the pool and its idle nodes.
    active: Vec<(usize, u32)>,
    statuses: Vec<BasisStatus>,
}

impl TreeCuts {
    /// Takes charge of the rows of `lp` from `first` on.
    pub fn new(lp: &Relaxation, first: usize) -> Self {
        let rows = first..lp.rows.row_count();
        let pool: Vec<_> = rows.map(|i| Cut::from_row(&lp.rows, i).into()).collect();
        Self {
            active: (0..pool.len()).map(|place| (place, 0)).collect(),
            shared: Arc::new(Mutex::new(pool.clone())),
            from_root: pool.len(),
            pool,
            ..Self::default()
        }
    }

    pub(super) fn wants_more(&self) -> bool {
        !self.has_failed && self.pool.len() < self.from_root + MOST_NEW
    }

    /// After numerical trouble, takes out the cuts made at nodes; returns whether any.
    pub fn withdraw(&mut self, lp: &mut Relaxation) -> bool {
        let from_root = self.from_root;
        let has_any = self.active.iter().any(|cut| cut.0 >= from_root);
        if has_any {
            self.retain(|cut| cut.0 < from_root, lp);
            self.has_failed = true;
        }
        has_any
    }

    fn retain(&mut self, stays: impl Fn(&(usize, u32)) -> bool, lp: &mut Relaxation) {
        let mut keep = vec![true; lp.rows.row_count() - self.active.len()];
        keep.extend(self.active.iter().map(&stays));
        lp.delete_rows(&keep);
        self.active.retain(stays);
    }

    /// Adds cuts to the relaxation, and to every worker's pool.
    pub(super) fn add_new(&mut self, cuts: Vec<Cut>, lp: &mut Relaxation) {
        let mut shared = self.shared.lock();
        let places: Vec<usize> = (shared.len()..).take(cuts.len()).collect();
        shared.extend(cuts.into_iter().map(Arc::new));
        drop(shared);
        self.catch_up();
        self.activate(&places, lp);
    }

    /// Adds those of the caller's rows that the relaxation lacks; returns whether any.
    pub fn add_from_callbacks(&mut self, rows: &[Inequality], lp: &mut Relaxation) -> bool {
        if rows.is_empty() {
            return false;
        }
        let (mut known, mut shared) = (self.places.lock(), self.shared.lock());
        let place = |row: &Inequality| {
            *known.entry(row.id).or_insert_with(|| {
                shared.push(Cut::from_callback(row).into());
                shared.len() - 1
            })
        };
        let mut places: Vec<usize> = rows.iter().map(place).collect();
        drop((known, shared));
        self.catch_up();
        places.retain(|&place| self.active.iter().all(|cut| cut.0 != place));
        self.activate(&places, lp);
        !places.is_empty()
    }

    fn catch_up(&mut self) {
        let seen = self.pool.len();
        self.pool.extend_from_slice(&self.shared.lock()[seen..]);
    }

    /// Ages the cuts after a solve that gave duals.
    pub fn observe(&mut self, lp: &Relaxation) {
        let duals = lp.simplex.duals();
        let duals = &duals[duals.len() - self.active.len()..];
        for ((_, idle), &dual) in self.active.iter_mut().zip(duals) {
            *idle = if dual == 0.0 {
                idle.saturating_add(1)
            } else {
                0
            };
        }
    }

    /// The basis of `lp`, with a status for every cut in the pool.
    pub fn pack(&mut self, lp: &Relaxation) -> PackedBasis {
        let statuses = lp.simplex.statuses();
        let (model, cuts) = statuses.split_at(statuses.len() - self.active.len());
        model.clone_into(&mut self.statuses);
        (self.statuses).resize(model.len() + self.pool.len(), BasisStatus::Basic);
        for (&(place, _), &status) in self.active.iter().zip(cuts) {
            self.statuses[model.len() + place] = status;
        }
        PackedBasis::pack(&self.statuses)
    }

    /// Loads a basis, with the cuts that are tight in it; idle ones may leave.
    pub fn load(&mut self, basis: &PackedBasis, lp: &mut Relaxation) {
        self.catch_up();
        let model = lp.simplex.statuses().len() - self.active.len();
        basis.unpack(model + self.pool.len(), &mut self.statuses);
        let stored = self.statuses.split_off(model);
        let is_tight = |place: usize| stored[place] != BasisStatus::Basic;
        let stays = |&(place, idle): &(usize, u32)| idle < IDLE_NODES || is_tight(place);
        // Reshaping the relaxation has its own cost, so idle cuts leave in batches.
        if 5 * self.active.iter().filter(|cut| !stays(cut)).count() > self.active.len() {
            self.retain(stays, lp);
        }
        let missing: Vec<usize> = self.inactive().filter(|&place| is_tight(place)).collect();
        self.activate(&missing, lp);
        (self.statuses).extend(self.active.iter().map(|&(place, _)| stored[place]));
        lp.simplex.load_statuses(&self.statuses);
    }

    /// Takes back the cuts that the vertex of `lp` violates most; returns whether any.
    pub fn add_violated(&mut self, lp: &mut Relaxation, work: &mut u64) -> bool {
        let mut violated = Vec::new();
        for place in self.inactive() {
            let cut = &self.pool[place];
            *work += cut.terms.len() as u64;
            let violation = cut.violation(lp.simplex.values());
            if violation > 0.0 && violation > LEAST_EFFICACY * cut.norm() {
                violated.push((violation / cut.norm(), place));
            }
        }
        violated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let places: Vec<usize> = violated
            .iter()
            .take(MOST_AT_ONCE)
            .map(|cut| cut.1)
            .collect();
        self.activate(&places, lp);
        !places.is_empty()
    }

    fn inactive(&self) -> impl Iterator<Item = usize> + use<> {
        let mut is_active = vec![false; self.pool.len()];
        (self.active.iter()).for_each(|&(place, _)| is_active[place] = true);
        (0..self.pool.len()).filter(move |&place| !is_active[place])
    }

    fn activate(&mut self, places: &[usize], lp: &mut Relaxation) {
        add_rows(lp, places.iter().map(|&place| &*self.pool[place]));
        self.active.extend(places.iter().map(|&place| (place, 0)));
    }
}
