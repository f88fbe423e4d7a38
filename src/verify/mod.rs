//! Checks an answer against the original model, sharing no code with the solver.
