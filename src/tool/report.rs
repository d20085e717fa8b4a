//! A report of holes, as the ledger stores it.

use serde::{Deserialize, Serialize};

use crate::physics::{laminate::Laminate, process::Process};

/// A batch of holes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// As sent, or as the [`HoleCount`](super::HoleCount) worked out from the register.
    pub holes: u64,
    /// The register that the holes were read from, if they were not sent as such.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<Count>,
    /// On the batch's last hole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thrust_n: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<Process>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub laminate: Option<Box<Laminate>>,
}

impl Report {
    pub(super) fn has_own_cut(&self) -> bool {
        self.process.is_some() || self.laminate.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Count {
    Total {
        total: u64,
        reset: bool,
    },
    Counter {
        reading: i64,
        reset: bool,
    },
    /// A counter reading that counts nothing unless the next bears it out.
    Held {
        reading: i64,
    },
}

impl Count {
    pub(super) fn is_of_counter(self) -> bool {
        !matches!(self, Self::Total { .. })
    }

    pub(super) fn without_reset(self) -> Self {
        match self {
            Self::Total { total, .. } => Self::Total { total, reset: false },
            Self::Counter { reading, .. } => Self::Counter { reading, reset: false },
            held @ Self::Held { .. } => held,
        }
    }
}
