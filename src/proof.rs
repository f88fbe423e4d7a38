//! Proofs of infeasibility and optimality that the VeriPB checker accepts.
