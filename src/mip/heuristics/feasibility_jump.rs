//! A short [walk](crate::mip::walk) from the root's vertex, for a first solution.

use super::Heuristic;
use crate::mip::view::View;
use crate::mip::walk::Walk;
use crate::model::Technique;

pub(super) const FEASIBILITY_JUMP: Heuristic = Heuristic {
    technique: Technique::FeasibilityJump,
    applies: |context| context.is_outermost() && !context.has_solution(),
    run: jump,
};

fn jump(view: &mut View, budget: u64) {
    let store = view.context.store;
    let mut walk = Walk::new(store, view.domain, &view.root.values, view.random.u64(..));
    if let Some(values) = walk.run(store, budget, view.control) {
        view.submit(values);
        if !view.context.is_all_integer() && !view.root.values.is_empty() {
            view.complete(values);
        }
    }
    *view.other_work += walk.work();
}
