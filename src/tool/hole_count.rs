//! Decides whether an event may join a tool's ledger, and how many holes it stands for.

use serde::{Deserialize, Serialize};

use super::{Count, Counter, Event, Report, Setup, WhichEdge};
use crate::physics::process::Process;

pub const MAX_HOLES_PER_REPORT: u64 = 100_000;

/// Why an event that is valid in itself does not fit the ledger.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the tool is retired; void its retirement if that was a mistake")]
    Retired,
    #[error(
        "{total} is lower than the {mark} holes already reported; if the total has started \
         again, send it with reset and a batch_id"
    )]
    TotalFell { mark: u64, total: u64 },
    #[error(
        "{total} after {mark} is more than the {MAX_HOLES_PER_REPORT} holes one report may add"
    )]
    TotalJumped { mark: u64, total: u64 },
    #[error(
        "{reading} after {last} runs against the counter's direction; if the counter was set \
         anew, send the reading with reset and a batch_id"
    )]
    CounterWentBack { last: i64, reading: i64 },
    #[error(
        "{reading} after {last} would be {holes} holes, and one reading may add {most}; if the \
         counter was set anew, send the reading with reset and a batch_id"
    )]
    CounterJumped { last: i64, reading: i64, holes: u128, most: u64 },
    #[error("{hole} is beyond the {drilled} holes that this edge has drilled")]
    HoleNotDrilled { hole: u64, drilled: u64 },
    #[error("is previous, but this tool has not been reground")]
    NoPreviousEdge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admission {
    Append,
    /// Append: the reading counts no holes, but later ones count from it.
    StartsCounter,
    /// The event would change nothing.
    Redundant,
}

/// What a request needs to know of the ledger so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HoleCount {
    pub diameter_mm: f64,
    pub process: Process,
    pub cell: Option<String>,
    counter: Counter,
    retired: bool,
    /// On the present edge.
    holes: u64,
    /// On the edge before the last regrind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    previous_holes: Option<u64>,
    /// The last total received, plus the holes reported in other ways since.
    total_mark: u64,
    counter_mark: Option<i64>,
}

impl HoleCount {
    pub fn new(setup: &Setup) -> Self {
        Self {
            diameter_mm: setup.cut.drill.diameter_mm,
            process: setup.cut.process,
            cell: setup.cell.clone(),
            counter: setup.counter,
            retired: false,
            holes: 0,
            previous_holes: None,
            total_mark: 0,
            counter_mark: None,
        }
    }

    /// Checks a new event, and fills in the holes of a report that was read from a register.
    pub fn admit(&self, event: &mut Event) -> Result<Admission, Refusal> {
        match event {
            // A drill is often measured only once it is out of the machine.
            Event::Measurement(measurement) => {
                let drilled = match measurement.edge {
                    Some(WhichEdge::Previous) => {
                        self.previous_holes.ok_or(Refusal::NoPreviousEdge)?
                    }
                    Some(WhichEdge::Present) | None => self.holes,
                };
                match measurement.hole {
                    Some(hole) if hole > drilled => Err(Refusal::HoleNotDrilled { hole, drilled }),
                    _ => Ok(Admission::Append),
                }
            }
            Event::Void { .. } => Ok(Admission::Append),
            Event::Retire { .. } if self.retired => Ok(Admission::Redundant),
            _ if self.retired => Err(Refusal::Retired),
            Event::Holes(report) => self.count(report),
            _ => Ok(Admission::Append),
        }
    }

    fn count(&self, report: &mut Report) -> Result<Admission, Refusal> {
        let (holes, reset) = match report.count {
            None => return Ok(Admission::Append),
            Some(Count::Total { total, reset }) => {
                let mark = if reset { 0 } else { self.total_mark };
                let holes = total.checked_sub(mark).ok_or(Refusal::TotalFell { mark, total })?;
                if holes > MAX_HOLES_PER_REPORT {
                    return Err(Refusal::TotalJumped { mark, total });
                }
                (holes, reset)
            }
            Some(Count::Counter { reading, reset }) => match self.counter_mark {
                Some(last) if !reset => (self.counter.holes_between(last, reading)?, false),
                _ => return Ok(Admission::StartsCounter),
            },
        };
        report.holes = holes;
        Ok(if holes == 0 && !reset { Admission::Redundant } else { Admission::Append })
    }

    /// Takes an event of the ledger into account.
    pub fn apply(&mut self, event: &Event, voided: bool) {
        match event {
            Event::Holes(report) => {
                // The marks follow the sender's registers, which know nothing of a void.
                self.total_mark = match report.count {
                    Some(Count::Total { total, .. }) => total,
                    _ => self.total_mark.saturating_add(report.holes),
                };
                if let Some(Count::Counter { reading, .. }) = report.count {
                    self.counter_mark = Some(reading);
                }
                if !voided {
                    self.holes = self.holes.saturating_add(report.holes);
                }
            }
            _ if voided => {}
            Event::Change(change) => {
                self.process = change.process.unwrap_or(self.process);
                if let Some(cell) = &change.cell {
                    self.cell.clone_from(cell);
                }
                self.counter = change.counter.unwrap_or(self.counter);
            }
            Event::Regrind { .. } => self.previous_holes = Some(std::mem::take(&mut self.holes)),
            Event::Retire { .. } => self.retired = true,
            Event::Register(_) | Event::Measurement(_) | Event::Void { .. } => {}
        }
    }
}
