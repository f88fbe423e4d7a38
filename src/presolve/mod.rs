//! Reductions that shrink a problem, each with its own undo.
