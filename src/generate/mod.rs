//! Seeded generators of programs of the kinds the method was published with.
