//! An import's events as if sent to each tool's own route, and its faults as problems.

use axum::http::StatusCode;

use crate::{
    api::{
        FieldError, Problem,
        tools::{
            Sender, rejected,
            reports::{HoleReport, MeasurementReport},
        },
    },
    imports::{Content, Entry, Faults, Plan, Rejected, Routes},
    sheet,
    store::{Author, Store, Submission},
    tool::{Event, Measurement},
};

pub struct ToolRoutes<'a> {
    pub store: &'a Store,
    pub author: &'a Author,
}

impl Routes for ToolRoutes<'_> {
    type Error = Problem;

    async fn submission(&self, entry: &Entry, tool: &str) -> Result<Submission, Problem> {
        let sender = Sender {
            tool: tool.into(),
            author: self.author.clone(),
            idempotency_key: Some(entry.id.clone().into()),
        };
        let at = entry.when.map(|when| when.instant);
        let report = HoleReport { at, ..HoleReport::default() };
        let mut submission = match entry.content {
            Content::Holes(holes) => {
                HoleReport { holes: Some(holes), ..report }.submission(self.store, &sender).await?
            }
            Content::Total { total, reset } => {
                let report = HoleReport { total_holes: Some(total), reset: Some(reset), ..report };
                report.submission(self.store, &sender).await?
            }
            Content::Reading(ref reading) => {
                let Measurement { hole, flute, values, .. } = **reading;
                MeasurementReport { hole, flute, values, at, ..Default::default() }
                    .submission(&sender)?
            }
        };
        if let Event::Measurement(reading) = &mut submission.event {
            reading.hole = reading.hole.or(entry.late_at_hole);
        }
        Ok(submission)
    }

    fn refusal(&self, plan: &Plan, all: Vec<Rejected>) -> Problem {
        let (mut status, mut errors) = (None, Vec::new());
        for Rejected { entry, rejection, wording } in all {
            let problem = rejected(rejection, &plan.tools[entry.tool], entry.content.kind());
            status.get_or_insert(problem.status_code());
            for error in problem.errors {
                let field = if error.field == "id" { "tool" } else { &error.field };
                errors.push(placed(plan.error(
                    entry,
                    field,
                    wording.clone().unwrap_or(error.message),
                )));
            }
        }
        Problem::of_fields(status.unwrap_or(StatusCode::CONFLICT), errors)
    }
}

fn placed(error: sheet::Error) -> FieldError {
    FieldError { field: error.place().unwrap_or_else(|| "body".into()), message: error.message }
}

impl From<Faults> for Problem {
    fn from(Faults { errors, is_conflict }: Faults) -> Self {
        let status = match errors.first() {
            Some(first) if first.too_large => StatusCode::PAYLOAD_TOO_LARGE,
            Some(first) if first.row.is_none() => return Self::unreadable(first),
            _ if is_conflict => StatusCode::CONFLICT,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self::of_fields(status, errors.into_iter().map(placed).collect())
    }
}
