//! MTConnect: tools as assets, and a follower that turns an agent's counts into
//! hole reports.

pub mod assets;
pub mod follow;
pub mod probe;
pub mod streams;
mod xml;
