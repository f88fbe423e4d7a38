//! Why a program is infeasible: an irreducible set of its rows and bounds.
