//! The dichotomy, its workers and the tree.
