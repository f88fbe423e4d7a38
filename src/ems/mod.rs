//! Plans where emergency vehicles should wait.
//!
//! This module builds programs and explains answers; the engine does the solving.
//!
//! ```
//! use perron::{Options, ems};
//!
//! let scenario = ems::Scenario::read("examples/town/scenario.toml")?;
//! let options = Options::builder().gap(0.01).build()?;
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

mod scenario;

mod cover;
mod depot;
mod plan;
mod program;
mod score;

mod calls;
mod generate;
mod planner;
mod simulate;

mod report;

pub use calls::{CallLog, CallSummary, SetAside};
pub use generate::Shape;
pub use plan::Plan;
pub use planner::{Frontier, FrontierPoint, Outcome, frontier, plan};
pub use report::Report;
pub use scenario::{Scenario, Settings};
pub use score::{PeriodScore, Score, Shares};
pub use simulate::{Simulated, Simulation};
pub use words::percent;
