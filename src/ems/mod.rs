//! Plans where emergency vehicles should wait.
//!
//! A plan is chosen for the share of calls that the service answers in time, or, with the
//! scenario's `objective` set to `cover`, for the paper's covering program.
//!
//! ```
//! use perron::{Options, ems};
//!
//! let scenario = ems::Scenario::read("examples/town/scenario.toml")?;
//! let options = Options::builder().time_limit(std::time::Duration::from_secs(1)).build()?;
//! let best = ems::plan(&scenario, &options, |_better| {})?;
//! println!("{:.1}% in time", 100.0 * best.score.shares.in_time);
//! for (site, vehicles_by_period) in best.plan.sites() {
//!     println!("{site}: {vehicles_by_period:?}");
//! }
//! # Ok::<(), perron::Error>(())
//! ```

mod geo;
mod queue;
mod table;
mod words;

mod roads;
mod seal;

mod scenario;

mod cover;
mod plan;
mod program;
mod service;
mod shifts;

mod breakdown;
mod score;

mod calls;
mod generate;
mod planner;

mod replay;

mod compare;
mod fit;
mod report;

pub use breakdown::{Breakdown, Responses, Workload};
pub use calls::{CallLog, CallSummary, SetAside};
pub use compare::{Comparison, Effect, Variant, WhatIf, compare};
pub use fit::{Fitted, HeldOut};
pub use generate::Shape;
pub use plan::Plan;
pub use planner::{Aim, Frontier, FrontierPoint, Outcome, Roster, frontier, plan, roster};
pub use replay::Replay;
pub use report::Report;
pub use scenario::{Scenario, Settings, TravelSummary};
pub use score::{PeriodScore, Score, Shares};
pub use service::{Simulated, Simulation};
pub use shifts::Shifts;
pub use words::{interval, percent};
