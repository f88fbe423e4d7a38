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
    Perron => "perron",
    Sweep => "sweep",
    Lemke => "lemke",
    Search => "search",
    Cuts => "search.cuts",
    Heuristics => "search.heuristics",
    Branching => "search.branching",
    Covering => "covering",
    #[cfg(feature = "ems")]
    Race => "race",
    #[cfg(feature = "ems")]
    Ceiling => "ceiling",
    #[cfg(feature = "ems")]
    Forecast => "forecast",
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
    PerronSteps => "perron_steps",
    SweepVertices => "sweep_vertices",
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
    /// Seconds by phase, summed over threads. `a.b` is a part of `a`.
    pub seconds: Vec<(&'static str, f64)>,
    /// Events by kind.
    pub counts: Vec<(&'static str, u64)>,
}
