//! What is wrong with an import, by row and column.

use crate::sheet::Error;

/// Enough to show what to mend. Looking for more only delays the answer.
pub const MOST_FAULTS: usize = 20;

#[derive(Debug, Default)]
pub struct Faults {
    pub errors: Vec<Error>,
    /// The file is sound in itself, and does not fit what is stored.
    pub is_conflict: bool,
}

impl Faults {
    pub(super) fn of_conflict() -> Self {
        Self { errors: Vec::new(), is_conflict: true }
    }

    pub(super) fn add(&mut self, error: Error) {
        if !self.is_full() && !self.errors.contains(&error) {
            self.errors.push(error);
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.errors.len() >= MOST_FAULTS
    }

    pub(super) fn finish(self) -> Result<(), Self> {
        if self.errors.is_empty() { Ok(()) } else { Err(self) }
    }
}

impl From<Error> for Faults {
    fn from(error: Error) -> Self {
        Self { errors: vec![error], is_conflict: false }
    }
}
