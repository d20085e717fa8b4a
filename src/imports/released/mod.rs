//! Files that release 0.1.0 imported.
//!
//! A row is known by an id that is made from its values, and 0.1.0 read some rows differently. So
//! `reader` works out the ids that it gave, and `compare` sets what it stored beside today's reading.

mod compare;
mod reader;

pub use self::compare::Difference;
pub(super) use self::{
    compare::compare,
    reader::{Former, read},
};
