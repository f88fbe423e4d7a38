//! The whole pipeline against an exact oracle.

mod differential;
mod hard_cases;
mod judge;
mod kinds;
mod large_sums;
mod model;
mod oracle;
mod planted;
mod regressions;
mod strained;
mod tableau;
mod written;
