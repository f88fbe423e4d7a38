//! Every timer and counter of the engine, in one table each.

macro_rules! table {
    ($name:ident { $($(#[$only:meta])? $variant:ident => $label:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($(#[$only])? $variant,)* }

        impl $name {
            pub const LABELS: &[&str] = &[$($(#[$only])? $label,)*];
            pub const COUNT: usize = Self::LABELS.len();
        }
    };
}

table!(Phase {
    Presolve => "presolve",
    Simplex => "simplex",
    Factor => "simplex.factor",
    Rebuild => "simplex.rebuild",
    Choose => "simplex.choose",
    Btran => "simplex.btran",
    Price => "simplex.price",
    RatioTest => "simplex.ratio_test",
    Ftran => "simplex.ftran",
    Update => "simplex.update",
    Ordering => "ordering",
    Interior => "interior_point",
    Crossover => "crossover",
    Perron => "perron",
    Sweep => "sweep",
    BlockPivoting => "block_pivoting",
    Lemke => "lemke",
    Specialists => "specialists",
    Search => "search",
    Propagation => "propagation",
    Cuts => "cuts",
    Heuristics => "heuristics",
    Branching => "branching",
    DenseSubtrees => "dense_subtrees",
    Learning => "learning",
    Covering => "covering",
    #[cfg(feature = "ems")]
    Race => "comparing_plans",
    #[cfg(feature = "ems")]
    Ceiling => "ceiling",
    #[cfg(feature = "ems")]
    Forecast => "forecast",
    SecondOpinion => "second_opinion",
    Postsolve => "postsolve",
    Verify => "verify",
});

table!(Counter {
    Nodes => "nodes",
    Iterations => "iterations",
    DenseNodes => "dense_nodes",
    MostOpenNodes => "most_open_nodes",
    Probes => "probes",
    CancelledProbes => "cancelled_probes",
    StolenNodes => "stolen_nodes",
    Factorizations => "factorizations",
    InteriorSteps => "interior_steps",
    Pushes => "crossover_pushes",
    PerronSteps => "perron_steps",
    SweepVertices => "sweep_vertices",
    Presolves => "presolves",
    RemovedRows => "removed_rows",
    RemovedColumns => "removed_columns",
    Cuts => "cuts",
    Conflicts => "conflicts",
    OrbitalFixings => "orbital_fixings",
    Restarts => "restarts",
    Solutions => "solutions",
    Corrections => "corrections",
});

/// Where a solve spent its effort. The labels describe the engine's insides and
/// may change between releases.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Seconds by phase, summed over threads. `a.b` is a part of `a`. The phases without a dot
    /// do not overlap, and on one thread they add up to the solve's time.
    pub seconds: Vec<(&'static str, f64)>,
    /// Events by kind.
    pub counts: Vec<(&'static str, u64)>,
    /// Each technique that was called, if [`stats`](super::OptionsBuilder::stats) was set.
    pub techniques: Vec<TechniqueStats>,
}

/// What one technique cost, and what it brought.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TechniqueStats {
    /// The name of its switch among the [`parameters`](crate::parameters()).
    pub name: &'static str,
    /// How often it ran.
    pub calls: u64,
    /// Its time, with all that it called.
    pub seconds: f64,
    /// Its yield: the reductions, cuts, better solutions, fixings or settled problems.
    pub found: u64,
}

/// The time that no phase has claimed.
const OTHER: &str = "other";

impl Stats {
    /// Makes the phases add up to `seconds`, at least.
    pub(crate) fn account_for(&mut self, seconds: f64) {
        self.seconds.retain(|it| it.0 != OTHER);
        let phases = self.seconds.iter().filter(|it| !it.0.contains('.'));
        let rest = seconds - phases.map(|it| it.1).sum::<f64>();
        self.seconds.extend((rest > 0.0).then_some((OTHER, rest)));
    }

    #[cfg(feature = "ems")]
    pub(super) fn add(&mut self, part: &Self) {
        merge(
            &mut self.seconds,
            &part.seconds,
            |it| it.0,
            |sum, it| sum.1 += it.1,
        );
        merge(
            &mut self.counts,
            &part.counts,
            |it| it.0,
            |sum, it| sum.1 += it.1,
        );
        merge(
            &mut self.techniques,
            &part.techniques,
            |it| it.name,
            |sum, it| {
                sum.calls += it.calls;
                sum.seconds += it.seconds;
                sum.found += it.found;
            },
        );
    }
}

#[cfg(feature = "ems")]
fn merge<T: Copy>(sums: &mut Vec<T>, parts: &[T], label: fn(&T) -> &str, add: fn(&mut T, &T)) {
    for part in parts {
        match sums.iter_mut().find(|sum| label(sum) == label(part)) {
            Some(sum) => add(sum, part),
            None => sums.push(*part),
        }
    }
}
