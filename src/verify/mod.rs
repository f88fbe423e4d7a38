//! Checks answers against the original model. It shares no code with the solver,
//! so that one mistake cannot both make a wrong answer and pass it.

mod complementarity;
mod logic;
mod optimality;
mod point;
mod rays;
mod sum;
mod violation;

pub use complementarity::check_lcp;
pub(crate) use optimality::{is_sharp, proves_optimal};
pub use point::{check, check_objective, whole_objective};
pub(crate) use point::{check_row, has_lost_digits};
pub(crate) use rays::{proves_infeasible, proves_unbounded};
pub use violation::Violation;
