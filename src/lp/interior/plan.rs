//! The symbolic work before the first step, which also foretells what the method will cost.

use std::sync::Arc;

use perron_kernels::{Ordering, Pattern};

use super::normal::{LONGEST_ELIMINATED, Layout};
use super::standard::StandardForm;
use crate::lp::simplex::Scaled;
use crate::model::{Control, Phase};

/// The bytes that the method may take, if there is no memory limit.
const MOST_BYTES: f64 = 4e9;

/// A factor's bytes for each entry, with its padding and its indices.
const BYTES_AN_ENTRY: f64 = 10.0;

/// The bytes of the points and of the copies of the program, for each of its entries.
const BYTES_BESIDES: f64 = 200.0;

/// The steps of a usual run.
const USUAL_STEPS: f64 = 40.0;

/// Dense products do this many flops in the time of one tick.
const FLOPS_A_TICK: f64 = 100.0;

/// The ticks of nested dissection, for each entry and for each row of the pattern.
const DISSECTION_WORK: [f64; 2] = [300.0, 4000.0];

/// The simplex's ticks that justify the memory of one entry of the factor.
const STAKE_AN_ENTRY: f64 = 20.0;

/// An ordering of more entries than this gets a thread of its own, as it cannot be stopped.
const QUICK_PATTERN: usize = 50_000;

pub(in crate::lp) struct Plan {
    form: StandardForm,
    layout: Arc<Layout>,
    ordering: Ordering,
    /// The ordering's entries and flops.
    size: [f64; 2],
    has_tried_dissection: bool,
}

fn order(
    layout: &Arc<Layout>,
    control: &Control,
    method: impl FnOnce(&Pattern) -> Option<Ordering> + Send + 'static,
) -> Option<Ordering> {
    let layout = Arc::clone(layout);
    control.timed(Phase::Ordering, || match layout.pattern.index.len() {
        ..QUICK_PATTERN => method(&layout.pattern),
        _ => control.unless_stopped(move || method(&layout.pattern))?,
    })
}

fn size_of(ordering: &Ordering) -> [f64; 2] {
    [ordering.entries(), ordering.flops()]
}

fn factor_work([entries, flops]: [f64; 2]) -> f64 {
    flops / FLOPS_A_TICK + 6.0 * entries
}

impl Plan {
    /// `None` if some bounds cross, the factor would be too large, or the solve is stopped.
    pub fn new(lp: &Scaled, control: &Control) -> Option<Self> {
        let _timer = control.timer(Phase::Interior);
        (!lp.has_crossed_bounds()).then_some(())?;
        let form = StandardForm::new(lp);
        let bytes = control.memory_limit().map_or(MOST_BYTES, |it| it as f64)
            - BYTES_BESIDES * lp.columns.entry_count() as f64;
        let layout = Arc::new(Layout::new(&form, bytes, control)?);
        let ordering = order(&layout, control, move |it| {
            Ordering::by_degree(it, bytes / BYTES_AN_ENTRY)
        })?;
        Some(Self {
            size: size_of(&ordering),
            form,
            layout,
            ordering,
            has_tried_dissection: false,
        })
    }

    /// The ticks of nested dissection, if that is yet to be tried and may well repay them.
    pub fn dissection_work(&self) -> Option<f64> {
        let pattern = &self.layout.pattern;
        let work = DISSECTION_WORK[0] * pattern.index.len() as f64
            + DISSECTION_WORK[1] * pattern.order() as f64;
        let may_pay = USUAL_STEPS * self.size[1] / FLOPS_A_TICK > 2.0 * work;
        (may_pay && !self.has_tried_dissection).then_some(work)
    }

    /// Takes the order of nested dissection, if that is worth a try and turns out better.
    pub fn dissect(&mut self, control: &Control) {
        if self.dissection_work().is_some()
            && let Some(other) = order(&self.layout, control, Ordering::by_dissection)
            && factor_work(size_of(&other)) < factor_work(self.size)
        {
            (self.size, self.ordering) = (size_of(&other), other);
        }
        self.has_tried_dissection = true;
    }

    /// Renumbers the rows as they are eliminated, which keeps each step's loops in the cache.
    pub(super) fn in_order_of_elimination(
        self,
        control: &Control,
    ) -> Option<(StandardForm, Layout, Ordering)> {
        let Self {
            mut form,
            layout,
            mut ordering,
            ..
        } = self;
        drop(layout);
        form.reorder(ordering.renumber(form.side.len()), LONGEST_ELIMINATED);
        let layout = Layout::new(&form, f64::INFINITY, control)?;
        Some((form, layout, ordering))
    }

    fn solve_work(&self) -> f64 {
        let (form, order) = (&self.form, self.layout.pattern.order());
        self.size[0] + (2 * form.columns.entry_count() + 10 * form.cost.len() + 25 * order) as f64
    }

    fn factor_work(&self) -> f64 {
        factor_work(self.size)
            + (2 * self.layout.product_count() + 50 * self.layout.pattern.order()) as f64
    }

    /// The dearer a factorisation beside a solve, the more correctors pay.
    pub(super) fn most_correctors(&self) -> usize {
        (1.0 + (self.factor_work() / self.solve_work()).log2()).clamp(1.0, 6.0) as usize
    }

    pub(super) fn step_work(&self) -> f64 {
        self.factor_work() + (4 + self.most_correctors() / 2) as f64 * self.solve_work()
    }

    /// Whether most of a step is work that threads can share.
    pub fn gains_from_threads(&self) -> bool {
        factor_work(self.size) > 0.5 * self.step_work()
    }

    /// The ticks that the simplex should have spent before a race takes the factor's memory, or
    /// begins a dissection, which cannot be called off.
    pub fn stake(&self) -> f64 {
        (0.3 * self.dissection_work().unwrap_or(0.0)).max(STAKE_AN_ENTRY * self.size[0])
    }

    /// The ticks that the method is likely to take.
    pub fn work(&self) -> f64 {
        USUAL_STEPS * self.step_work()
    }
}
