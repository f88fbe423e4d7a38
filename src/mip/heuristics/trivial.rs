//! Each variable at the bound that no row objects to. That solves any covering or packing problem,
//! if badly, before its relaxation is begun.

use super::Heuristic;
use crate::mip::view::View;
use crate::model::Technique;

pub(super) const TRIVIAL: Heuristic = Heuristic {
    technique: Technique::Trivial,
    applies: |_| true,
    run,
};

fn run(view: &mut View, _budget: u64) {
    let (locks, domain) = (&view.context.locks, &view.domain);
    let safest = |j: usize| match locks[j] {
        [0, _] => Some(domain.lower(j)).filter(|x| x.is_finite()),
        [_, 0] => Some(domain.upper(j)).filter(|x| x.is_finite()),
        _ => domain.is_fixed(j).then(|| domain.lower(j)),
    };
    if let Some(point) = (0..locks.len()).map(safest).collect::<Option<Vec<_>>>() {
        view.submit(&point);
    }
}
