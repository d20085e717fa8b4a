//! From a tool's events to its worn edge.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use time::OffsetDateTime;

use super::{
    Entry, Event, Figures, Measurement, Report, Setup, Status, Summary, Teaching, teaching::Teacher,
};
use crate::{
    life::{Edge, Forecasts, Knowledge, Outlook, Quantity, Reading, Reason, Values},
    physics::{Cut, Unsolvable, wear::Section},
};

/// A tool after some of its events. Its size does not grow with their number.
#[derive(Clone, Serialize, Deserialize)]
pub struct Tool {
    /// As changed since registration.
    pub setup: Setup,
    edge: Edge,
    regrinds: u32,
    retired: Option<Reason>,
    teacher: Teacher,
    #[serde(with = "time::serde::rfc3339::option")]
    last_report_at: Option<OffsetDateTime>,
}

impl Tool {
    pub fn new(setup: Setup) -> Result<Self, Unsolvable> {
        let edge = Edge::new(setup.model, &setup.cut)?;
        let teacher = Teacher::from_the_start();
        Ok(Self { setup, edge, regrinds: 0, retired: None, teacher, last_report_at: None })
    }

    /// On the present edge.
    pub fn holes(&self) -> u64 {
        self.edge.holes()
    }

    /// How many edges came before the present one.
    pub fn regrinds(&self) -> u32 {
        self.regrinds
    }

    /// The present edge's readings, as [`Edge::readings`] keeps them.
    pub fn readings(&self) -> Vec<(i64, Reading)> {
        self.edge.readings()
    }

    /// A void does nothing here: it takes a replay from [`Tool::new`], which skips what it cancels.
    pub fn apply(&mut self, entry: &Entry) -> Result<(), Unsolvable> {
        match &entry.event {
            _ if entry.voided => {}
            Event::Register(_) | Event::Void { .. } => {}
            Event::Holes(report) => {
                self.drill(report, report.holes)?;
                self.last_report_at = Some(entry.received_at);
                // An unchanged register brings the thrust of a hole that was already reported.
                if let Some(thrust_n) = report.thrust_n
                    && (report.holes > 0 || report.count.is_none())
                {
                    let values = Values::of(Quantity::Thrust, thrust_n);
                    self.observe(entry.seq, &Measurement { values, ..Default::default() });
                }
            }
            Event::Measurement(measurement) => self.observe(entry.seq, measurement),
            Event::Change(change) => {
                let setup = &mut self.setup;
                if let Some(limits) = &change.limits {
                    setup.limits = limits.applied_to(Some(&setup.limits));
                }
                if let Some(cell) = &change.cell {
                    setup.cell.clone_from(cell);
                }
                setup.cut.process = change.process.unwrap_or(setup.cut.process);
                setup.counter = change.counter.unwrap_or(setup.counter);
                if change.limits.is_some() {
                    self.teacher.teach(&self.edge, &self.setup, self.retired);
                }
            }
            Event::Regrind { edge_radius_um, reason, .. } => {
                self.teacher.teach(&self.edge, &self.setup, Some(*reason));
                self.teacher.close(&mut self.edge, self.regrinds);
                let drill = &mut self.setup.cut.drill;
                drill.edge_radius_um = edge_radius_um.unwrap_or(drill.edge_radius_um);
                self.edge = Edge::new(self.setup.model, &self.setup.cut)?;
                self.regrinds = self.regrinds.saturating_add(1);
            }
            Event::Retire { reason, .. } => {
                self.retired = Some(*reason);
                self.teacher.teach(&self.edge, &self.setup, self.retired);
            }
        }
        Ok(())
    }

    /// Drills holes that are in no ledger, under the present setup.
    pub fn drill_on(&mut self, holes: u64) -> Result<(), Unsolvable> {
        self.edge.drill(&self.setup.cut, holes)
    }

    fn drill(&mut self, report: &Report, holes: u64) -> Result<(), Unsolvable> {
        let mut cut = Cow::<Cut>::Borrowed(&self.setup.cut);
        if let Some(process) = report.process {
            cut.to_mut().process = process;
        }
        if let Some(laminate) = &report.laminate {
            cut.to_mut().laminate.clone_from(laminate);
        }
        self.edge.drill(&cut, holes)
    }

    fn observe(&mut self, seq: i64, measurement: &Measurement) {
        let now = self.holes();
        let reading = Reading {
            // A void can take away holes that a measurement was placed among.
            hole: measurement.hole.map_or(now, |hole| hole.min(now)),
            edge_radius_um: measurement.values.get(Quantity::EdgeRadius),
            flank_wear_um: measurement.values.get(Quantity::FlankWear),
            recession_um: measurement.values.get(Quantity::Recession),
            thrust_n: measurement.values.get(Quantity::Thrust),
        };
        self.edge.observe(seq, reading);
        if self.teacher.heeds(&reading) {
            self.teacher.teach(&self.edge, &self.setup, self.retired);
        }
    }

    /// What the events applied since the tool was made or read change in its lessons. Once only.
    pub fn take_teaching(&mut self) -> Teaching {
        self.teacher.take(&mut self.edge, self.regrinds)
    }

    /// Brings the worn profile up to date, and forecasts from it.
    pub fn outlook(&mut self, sisters: &Knowledge) -> Result<Outlook, Unsolvable> {
        self.edge.outlook(&self.setup.cut, &self.setup.limits, sisters)
    }

    /// See [`Edge::share_forecast`].
    pub fn share_forecast(
        &mut self,
        sisters: &Knowledge,
        others: &Forecasts,
    ) -> Result<Knowledge, Unsolvable> {
        self.edge.share_forecast(&self.setup.cut, &self.setup.limits, sisters, others)
    }

    /// Whether more holes under its own setup would need no new forecast.
    pub fn holds_forecast(&self) -> bool {
        self.edge.holds_forecast()
    }

    /// The worn profile as of the last [`Tool::outlook`].
    pub fn sections(&self) -> Result<Vec<Section>, Unsolvable> {
        self.edge.sections(&self.setup.cut)
    }

    /// The summary of a new [`Tool::outlook`].
    pub fn summarise(&mut self, sisters: &Knowledge) -> Result<Summary, Unsolvable> {
        self.outlook(sisters).map(|outlook| self.summary(&outlook))
    }

    pub fn summary(&self, outlook: &Outlook) -> Summary {
        let mut figures = Figures::new(self.setup.model, self.holes(), &self.setup.limits, outlook);
        if self.retired.is_some() {
            figures.status = Status::Retired;
        }
        Summary {
            figures,
            cell: self.setup.cell.clone(),
            family: self.setup.family.clone(),
            diameter_mm: self.setup.cut.drill.diameter_mm,
            limits: self.setup.limits,
            regrinds: self.regrinds,
            last_report_at: self.last_report_at,
            flagged: outlook.flagged.clone(),
            lessons: outlook.lessons.clone(),
        }
    }
}

/// A replay that stops at an earlier hole of a tool's present edge.
pub struct Rewind {
    regrinds: u32,
    hole: u64,
}

impl Rewind {
    pub fn new(now: &Tool, hole: u64) -> Self {
        Self { regrinds: now.regrinds, hole }
    }

    /// Like [`Tool::apply`], but drills no further than the hole.
    pub fn apply(&self, tool: &mut Tool, entry: &Entry) -> Result<(), Unsolvable> {
        if entry.voided || tool.regrinds < self.regrinds {
            return tool.apply(entry);
        }
        let room = self.hole.saturating_sub(tool.holes());
        match &entry.event {
            Event::Holes(report) if report.holes > room => tool.drill(report, room),
            Event::Holes(_) => tool.apply(entry),
            Event::Measurement(Measurement { hole: Some(hole), .. }) if *hole <= self.hole => {
                tool.apply(entry)
            }
            Event::Measurement(_) if room == 0 => Ok(()),
            _ => tool.apply(entry),
        }
    }
}
