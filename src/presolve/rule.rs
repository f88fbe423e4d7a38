//! The kinds of reduction, for counting what presolve did.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    RedundantRow,
    SingletonRow,
    ForcingRow,
    FixedColumn,
    DualFixing,
    TightRow,
    SlackColumn,
    Doubleton,
    Substitution,
    ParallelRows,
    MergedColumns,
    DearerColumn,
    Bound,
    Coefficient,
    Divisor,
    ImpliedInteger,
    ScaledColumn,
    SufficientBound,
    ReplaceableColumn,
    DominatedColumn,
    Gate,
    NestedRow,
    Clique,
    FailedProbe,
    Equivalence,
    ProbedBound,
    ProbedCoefficient,
}

impl Rule {
    pub const COUNT: usize = Self::ProbedCoefficient as usize + 1;
}
