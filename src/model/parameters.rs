//! The table of parameters: a switch for every technique, and the numbers worth tuning.
//!
//! A line here is all that a parameter needs to be listed and set from the command, Rust, C and
//! Python. A technique's line also gives it a row in the statistics.

/// One entry of the table of [`parameters`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Such as `cuts.gomory`.
    pub name: &'static str,
    /// A switch is on at 1 and off at 0.
    pub default: f64,
    /// The least value that it takes.
    pub min: f64,
    /// The greatest.
    pub max: f64,
    /// Whether it takes whole numbers only.
    pub is_whole: bool,
    /// A line of help.
    pub about: &'static str,
}

macro_rules! table {
    (
        switches { $($technique:ident $switch:literal $does:literal,)* }
        numbers { $($number:ident $name:literal: $kind:ident = $default:literal in $min:literal..=$max:literal $about:literal,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Technique { $($technique,)* }

        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Tuning { $($number,)* }

        pub(super) const TECHNIQUES: usize = [$($switch),*].len();
        const ALL: [Technique; TECHNIQUES] = [$(Technique::$technique),*];
        const DEFAULTS: [f64; [$($name),*].len()] = [$($default as f64),*];
        const TABLE: &[Parameter] = &[
            $(Parameter { name: $switch, default: 1.0, min: 0.0, max: 1.0, is_whole: true, about: $does },)*
            $(Parameter {
                name: $name,
                default: $default as f64,
                min: $min as f64,
                max: $max as f64,
                is_whole: 0.5 as $kind == 0 as $kind,
                about: $about,
            },)*
        ];
    };
}

table! {
    switches {
        Presolve "presolve" "Shrink the model before solving it; off overrides presolve.*",
        RedundantRow "presolve.redundant_row" "Drop the sides that a row's sum cannot pass",
        SingletonRow "presolve.singleton_row" "Turn a row with one entry into bounds",
        ForcingRow "presolve.forcing_row" "Fix the columns of a row that can only just be met",
        Doubleton "presolve.doubleton" "Eliminate a column by an equation in two",
        FixedColumn "presolve.fixed_column" "Remove a column whose bounds have met",
        DualFixing "presolve.dual_fixing" "Move a column as far as it can go at no cost",
        TightRow "presolve.tight_row" "Make an equation of the one row that stops a column",
        SlackColumn "presolve.slack_column" "Remove a column with one entry",
        Substitution "presolve.substitution" "Substitute an implied free column by an equation",
        ParallelRows "presolve.parallel_rows" "Merge rows that are multiples of one another",
        ParallelColumns "presolve.parallel_columns" "Merge columns that are multiples of one another",
        BoundTightening "presolve.bound_tightening" "Tighten bounds to what each row leaves",
        CoefficientTightening "presolve.coefficient_tightening" "Shrink coefficients of integers, such as a big M",
        Divisor "presolve.divisor" "Divide a row over integers by its greatest common divisor",
        SufficientBounds "presolve.sufficient_bounds" "Bound an integer where all its rows hold",
        Gates "presolve.gates" "Replace a column by the binary that switches it on",
        ReplaceableColumns "presolve.replaceable_columns" "Fix a column that cheaper ones replace together",
        ImpliedIntegers "presolve.implied_integers" "Find continuous columns that are whole in some optimum",
        NestedRows "presolve.nested_rows" "Simplify a row by another that lies within it",
        DominatedColumns "presolve.dominated_columns" "Fix a column that another dominates",
        CliqueMerging "presolve.clique_merging" "Merge at-most-one rows into cliques",
        Probing "presolve.probing" "Try both values of each binary, and keep what follows",
        InteriorPoint "lp.interior_point" "Let the LP method `auto` use the interior-point method",
        Cuts "cuts" "Add cutting planes; off overrides cuts.*",
        ImpliedBoundCuts "cuts.implied_bound" "Implied bound cuts",
        CliqueCuts "cuts.clique" "Clique cuts",
        AggregationCuts "cuts.aggregation" "Cuts from single rows and from paths of rows",
        GomoryCuts "cuts.gomory" "Gomory's mixed-integer cuts",
        Dicuts "cuts.dicut" "Dicuts, for fixed-charge flows and lot sizing",
        ZeroHalfCuts "cuts.zero_half" "Zero-half cuts",
        Mir "cuts.mir" "Mixed-integer rounding, which Gomory's and zero-half cuts need too",
        CoverCuts "cuts.cover" "A lifted cover of each combination of rows",
        FlowCoverCuts "cuts.flow_cover" "A lifted flow cover of each combination of rows",
        CardinalityCuts "cuts.cardinality" "Bound the sum of the integers by the two ends of the sweep",
        PatientCuts "cuts.patient" "Return to the root for many more rounds, if the tree is slow",
        NodeCuts "cuts.at_nodes" "Separate in the tree too",
        Heuristics "heuristics" "Look for solutions apart from the tree; off overrides heuristics.*",
        Trivial "heuristics.trivial" "Put each variable at the bound that no row objects to",
        SimpleRounding "heuristics.simple_rounding" "Round each node's vertex where no row objects",
        FixAndPropagate "heuristics.fix_and_propagate" "Round one variable at a time, and propagate",
        OneOpt "heuristics.one_opt" "Improve each solution by moving single integers",
        FeasibilityJump "heuristics.feasibility_jump" "Local search for a first solution and for better ones, with no LP",
        FeasibilityPump "heuristics.feasibility_pump" "Round and project in turn, for a first solution",
        SweepRounding "heuristics.sweep" "Round vertices of the sweep that the Perron vector steers",
        GuidedDiving "heuristics.guided_diving" "Dive towards the incumbent",
        PseudocostDiving "heuristics.pseudocost_diving" "Dive by pseudocosts",
        CoefficientDiving "heuristics.coefficient_diving" "Dive the way that endangers the fewest rows",
        VectorLengthDiving "heuristics.vector_length_diving" "Dive by cost for each row touched",
        Rins "heuristics.rins" "Search where the vertex and the incumbent differ",
        Rens "heuristics.rens" "Search where the vertex is fractional",
        Gins "heuristics.gins" "Search the variables that few rows part from a random one",
        Mutation "heuristics.mutation" "Search what is left beside a random part of the incumbent",
        Core "heuristics.core" "Search the variables of small reduced cost, as a probe",
        ConcurrentRoot "heuristics.concurrent" "Run heuristics on a second thread during the root",
        StrongBranching "mip.strong_branching" "Try both children until pseudocosts are reliable",
        ConflictAnalysis "mip.conflict_analysis" "Learn a no-good from each infeasible node",
        ReducedCostFixing "mip.reduced_cost_fixing" "Tighten bounds at nodes by reduced costs",
        Symmetry "mip.symmetry" "Find symmetries, for orbital fixing",
        SymmetricChoices "mip.symmetric_choices" "Make the choices that symmetry leaves open, before the search",
        BigMUnderCutoff "mip.big_m_restarts" "Start over when the cutoff shrinks the big Ms of a min-max model",
        Components "mip.components" "Solve independent components apart",
        DenseSubtrees "mip.dense_subtrees" "Search small nodes on a dense tableau",
        LearningProbes "mip.learning_probes" "Probe values of the objective by propagation and clause learning, with no LP",
        DenseEngine "engines.dense" "Try a tiny model on a dense tableau first",
        KnapsackEngine "engines.knapsack" "Solve a single knapsack row by dynamic programming",
        SatEngine "engines.sat" "Solve 0-1 models of logic by clause learning",
        CoveringEngine "engines.covering" "Solve covering models, such as a fleet's, in an engine of their own",
        LatticeEngine "engines.lattice" "Solve equations over wide integers in a reduced basis",
        CuttingPlaneLearning "sat.cutting_planes" "Learn rows by cutting planes, beside clauses",
        AtMostOneDetection "sat.at_most_one" "Recover at-most-one rows from clauses of two",
        LocalSearch "sat.local_search" "Choose phases by a random walk",
    }
    numbers {
        PresolveRounds "presolve.rounds": u32 = 6 in 0..=100 "The most rounds of probing and the other dear reductions",
        SimplexShare "lp.simplex_share": f64 = 0.2 in 0..=100 "On one thread, the simplex's work as a share of the interior-point method's likely cost",
        CutRounds "cuts.rounds": u32 = 60 in 0..=1000 "The most rounds of cuts at the root",
        CutsPerRound "cuts.per_round": u32 = 400 in 1..=100_000 "The most cuts that one round adds",
        CutParallelism "cuts.parallelism": f64 = 0.7 in 0..=0.99 "Of two cuts with a greater cosine, only one is added",
        RecutAfter "cuts.patient_after": f64 = 150 in 0..=1_000_000 "The tree's least work before the root gets more cuts, in millions of ticks",
        RootEffort "heuristics.root_effort": f64 = 0.6 in 0..=100 "A heuristic's usual work, as a share of the root's",
        TreeEffort "heuristics.tree_effort": f64 = 0.04 in 0..=1 "The least share of the tree's work that heuristics get",
        HeadStart "mip.head_start": f64 = 0 in 0..=1_000_000 "The work of the learning probes and the local search before any LP, in millions of ticks",
        Reliability "mip.reliability": u32 = 4 in 1..=100 "The observations after which a pseudocost is believed",
        Lookahead "mip.lookahead": u32 = 6 in 1..=1000 "Strong branching stops after this many trials without a gain",
        Restarts "mip.restarts": u32 = 12 in 0..=50 "The most times that the search starts over with presolve",
        RestartShare "mip.restart_share": f64 = 0.2 in 0.01..=1 "The share of integers fixed at the root that causes a restart",
    }
}

/// Every parameter that [`OptionsBuilder::set`](super::OptionsBuilder::set) takes. They steer
/// the speed of a solve and never what its status promises.
///
/// ```
/// assert!(perron::parameters().iter().any(|it| it.name == "cuts.gomory"));
/// let options = perron::Options::builder().set("cuts.gomory", false).set("cuts.rounds", 5).build()?;
/// # Ok::<(), perron::Error>(())
/// ```
pub fn parameters() -> &'static [Parameter] {
    TABLE
}

/// The values of one solve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Parameters {
    is_on: [bool; TECHNIQUES],
    numbers: [f64; DEFAULTS.len()],
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            is_on: [true; TECHNIQUES],
            numbers: DEFAULTS,
        }
    }
}

impl Parameters {
    #[inline]
    pub fn is_on(&self, technique: Technique) -> bool {
        self.is_on[technique as usize]
    }

    #[inline]
    pub fn get(&self, number: Tuning) -> f64 {
        self.numbers[number as usize]
    }

    /// Switches off every technique but those that `is_wanted` accepts, given with their names.
    pub fn keep_only(&mut self, is_wanted: impl Fn(Technique, &str) -> bool) {
        for (technique, parameter) in ALL.into_iter().zip(TABLE) {
            self.is_on[technique as usize] &= is_wanted(technique, parameter.name);
        }
    }

    /// The error says what is wrong with the name or the value.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), String> {
        let Some(place) = TABLE.iter().position(|it| it.name == name) else {
            let meant = TABLE
                .iter()
                .find(|it| it.name.split('.').any(|part| part == name));
            let hint = match meant {
                Some(it) => format!("did you mean `{}`?", it.name),
                None => "`perron parameters` lists them".into(),
            };
            return Err(format!(
                "there is no parameter {}; {hint}",
                super::quoted(name)
            ));
        };
        let Parameter {
            min, max, is_whole, ..
        } = TABLE[place];
        if !(min..=max).contains(&value) || is_whole && value.fract() != 0.0 {
            let kind = if is_whole {
                "a whole number"
            } else {
                "a number"
            };
            return Err(format!(
                "`{name}` must be {kind} from {min} to {max}, not {value}"
            ));
        }
        match place.checked_sub(TECHNIQUES) {
            None => self.is_on[place] = value == 1.0,
            Some(number) => self.numbers[number] = value,
        }
        Ok(())
    }
}

#[cfg(test)]
impl Parameters {
    /// The defaults for three seeds in four, and for the others a third of the switches off.
    pub fn varied(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(!seed);
        let is_varied = random.u32(..4) == 0;
        let mut varied = Self {
            is_on: [(); TECHNIQUES].map(|()| !is_varied || random.u32(..3) > 0),
            ..Self::default()
        };
        // Small models are over before these would begin.
        if is_varied && random.bool() {
            varied.numbers[Tuning::HeadStart as usize] = 2.0;
            varied.numbers[Tuning::RecutAfter as usize] = 0.0;
            varied.is_on[Technique::DenseEngine as usize] = false;
        }
        varied
    }
}
