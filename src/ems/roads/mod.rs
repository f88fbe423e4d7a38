//! Driving times over the roads of an OpenStreetMap extract.
//!
//! | Module | Gives |
//! |---|---|
//! | [`speeds`] | which ways are roads, in which direction and how fast |
//! | [`extract`] | those ways and their nodes, from PBF or XML |
//! | [`network`] | the graph, and where a place joins it |
//! | [`cache`] | a large graph as it was last read |
//! | [`dissection`] | the times between many places at once |
//! | [`waypoints`] | where a vehicle is on its way back, and the drives from there |

mod speeds;

mod extract;
mod network;

mod cache;
mod dissection;
mod times;
mod waypoints;

pub(super) use cache::read;
pub(super) use network::Network;
pub(super) use speeds::Speeds;
pub(super) use waypoints::Waypoints;
