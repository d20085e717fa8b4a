//! Names for stored things as they stood at one time.

use std::hash::{BuildHasher, RandomState};

/// A random number. A count or a transaction id would not do: a database that is restored to an
/// earlier point gives those out again, for other content.
pub type Token = i64;

pub fn new_token() -> Token {
    // Each `RandomState` has keys of its own, from the operating system's generator.
    RandomState::new().hash_one(()).cast_signed()
}
