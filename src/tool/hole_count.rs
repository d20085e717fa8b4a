//! Decides whether an event may join a tool's ledger, and how many holes it stands for.

use serde::{Deserialize, Serialize};

use super::{
    count_doubt::{CountDoubt, Refused},
    counter::Counter,
    event::{Event, WhichEdge},
    marks::{Admission, Marks},
    refusal::Refusal,
    report::Report,
    setup::Setup,
};
use crate::physics::process::Process;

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
    #[serde(flatten)]
    marks: Marks,
    /// No total or counter reading has been stored since the last regrind.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_unread: bool,
    /// The one field that does not follow from the ledger.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    refused: Option<Refused>,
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
            marks: Marks::default(),
            is_unread: false,
            refused: None,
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
            Event::Holes(report) => self.marks.admit(report, &self.counter, self.counted_anew()),
            _ => Ok(Admission::Append),
        }
    }

    /// The holes of a restarted total that have been counted all the same, once it passed its old
    /// mark or by hand.
    fn counted_anew(&self) -> u64 {
        let restart = self.refused.as_ref().filter(|run| run.has_lost_holes());
        restart.map_or(0, |run| self.marks.total_mark.saturating_sub(run.total_mark))
    }

    /// Takes note of what became of an event, stored or not. Tells whether that changes anything.
    pub fn note(&mut self, event: &Event, refusal: Option<&Refusal>) -> bool {
        let Event::Holes(Report { count: Some(count), .. }) = *event else { return false };
        let run = self.refused.as_ref();
        let now = match refusal {
            Some(refusal) if refusal.is_of_a_count() => {
                let (counter, mark) = (&self.counter, self.marks.total_mark);
                Some(Refused::after(run, count, refusal, counter, mark, self.is_unread))
            }
            Some(_) => return false,
            None => run.filter(|run| !run.is_ended_by(count)).cloned(),
        };
        std::mem::replace(&mut self.refused, now) != self.refused
    }

    pub fn doubt(&self) -> Option<CountDoubt> {
        let held = self.marks.held.map(|reading| CountDoubt::Held { reading });
        self.refused.as_ref().map(Refused::doubt).or(held).filter(|_| !self.retired)
    }

    pub fn has_refusal(&self) -> bool {
        self.refused.is_some()
    }

    /// For a count that was made again from the ledger, which has no refusals.
    pub fn with_refusal_of(self, stored: &Self) -> Self {
        Self { refused: stored.refused.clone(), ..self }
    }

    /// Takes an event of the ledger into account.
    pub fn apply(&mut self, event: &Event, voided: bool) {
        match event {
            Event::Holes(report) => {
                // The marks follow the sender's registers, which know nothing of a void.
                self.marks.apply(report);
                self.is_unread &= report.count.is_none();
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
                if let Some(counter) = change.counter {
                    (self.counter, self.refused) = (counter, None);
                }
            }
            Event::Regrind { .. } => {
                self.previous_holes = Some(std::mem::take(&mut self.holes));
                // Any holes that were missed were the last edge's.
                (self.is_unread, self.refused) = (true, None);
            }
            Event::Retire { .. } => self.retired = true,
            Event::Void { rewind: Some(rewind), .. } => {
                self.marks = rewind.marks;
                self.refused.take_if(|run| self.marks.fits(run.last, &self.counter));
            }
            Event::Register(_) | Event::Measurement(_) | Event::Void { .. } => {}
        }
    }
}
