//! Adds a plan's events to the ledgers, in a transaction that the caller commits or drops.

use std::collections::BTreeSet;

use super::{
    entry::{Content, Entry},
    faults::{Faults, MOST_FAULTS},
    notes::listed,
    plan::Plan,
    released::Difference,
};
use crate::{
    sheet::quoted,
    store::{self, Ledgers, Outcome, Receipt, Rejection, Span, Submission},
    tool::Refusal,
};

/// Events in one statement.
pub const CHUNK: usize = 2000;

/// The tool's own routes. An import goes by their rules and words, so that a batch sent both ways
/// counts once.
pub trait Routes: Sync {
    type Error: From<Faults> + From<store::Error> + Send;

    fn submission(
        &self,
        entry: &Entry,
        tool: &str,
    ) -> impl Future<Output = Result<Submission, Self::Error>> + Send;

    fn refusal(&self, plan: &Plan, rejected: Vec<Rejected>) -> Self::Error;
}

pub struct Rejected<'a> {
    pub entry: &'a Entry,
    pub rejection: Rejection,
    /// Where the route's own advice would not suit a sheet.
    pub wording: Option<String>,
}

pub struct Added {
    /// These three are in the order of the plan's tools.
    pub holes: Vec<u64>,
    pub measurements: Vec<u64>,
    pub spans: Vec<Option<Span>>,
    pub new_rows: BTreeSet<u32>,
    pub repeated_rows: BTreeSet<u32>,
    pub warnings: Vec<String>,
}

pub async fn append<R: Routes>(
    ledgers: &mut Ledgers,
    plan: &Plan,
    differences: &[Difference],
    routes: &R,
) -> Result<Added, R::Error> {
    check_tools(ledgers, plan)?;
    let mut added = Added {
        holes: vec![0; plan.tools.len()],
        measurements: vec![0; plan.tools.len()],
        spans: vec![None; plan.tools.len()],
        new_rows: BTreeSet::new(),
        repeated_rows: BTreeSet::new(),
        warnings: Vec::new(),
    };
    // A row id holds the row's content. One of the row's own may have been used for other content.
    let is_settled =
        |entry: &&Entry| entry.is_settled || entry.stored_as.is_some() && !entry.has_own_id;
    let (settled, open): (Vec<&Entry>, Vec<&Entry>) = plan.entries.iter().partition(is_settled);
    added.repeated_rows.extend(settled.iter().map(|entry| entry.row));
    let (mut rejected, mut twice_in_file) = (Vec::new(), BTreeSet::new());
    for entries in open.chunks(CHUNK) {
        let mut submissions = Vec::with_capacity(entries.len());
        for entry in entries {
            submissions.push(routes.submission(entry, &plan.tools[entry.tool]).await?);
        }
        for (entry, answer) in entries.iter().zip(ledgers.append(&submissions).await?) {
            match answer {
                Ok(receipt) if receipt.outcome == Outcome::Repeated => {
                    twice_in_file.extend(added.holds(entry, receipt.seq).then_some(entry.row));
                    added.repeated_rows.insert(entry.row);
                }
                Ok(receipt) => added.count(entry, receipt),
                Err(rejection) => {
                    let wording = added.wording(plan, entry, &rejection, differences);
                    rejected.push(Rejected { entry, rejection, wording });
                }
            }
        }
        if rejected.len() >= MOST_FAULTS {
            rejected.truncate(MOST_FAULTS);
            break;
        }
    }
    if !rejected.is_empty() {
        return Err(routes.refusal(plan, rejected));
    }
    added.repeated_rows.retain(|row| !added.new_rows.contains(row));

    let is_blind_repeat =
        |entry: &&&Entry| entry.is_anonymous() && matches!(entry.content, Content::Holes(_));
    let blind_repeats =
        BTreeSet::from_iter(settled.iter().filter(is_blind_repeat).map(|entry| entry.row));
    let warnings = [
        listed("Rows counted once with an earlier row that has the same id", &Vec::from_iter(twice_in_file)),
        listed("Rows not counted because they equal rows imported before", &Vec::from_iter(blind_repeats)).map(|rows| {
            rows + " They have no time of day or batch id; if they are new work, give this file a sheet_name."
        }),
    ];
    added.warnings.extend(warnings.into_iter().flatten());
    Ok(added)
}

/// Names each unknown tool once, at its first row.
fn check_tools(ledgers: &Ledgers, plan: &Plan) -> Result<(), Faults> {
    let mut faults = Faults::default();
    for entries in plan.entries.chunk_by(|one, next| one.tool == next.tool) {
        let tool = &plan.tools[entries[0].tool];
        if ledgers.state(tool).is_none() {
            faults.add(plan.error(
                &entries[0],
                "tool",
                format!("no tool is registered as {}", quoted(tool)),
            ));
        }
    }
    faults.finish()
}

impl Added {
    fn count(&mut self, entry: &Entry, Receipt { tool, seq, holes, .. }: Receipt) {
        self.new_rows.insert(entry.row);
        self.holes[entry.tool] += holes;
        self.measurements[entry.tool] += u64::from(entry.content.is_reading());
        self.spans[entry.tool]
            .get_or_insert(Span { tool, first_seq: seq, last_seq: seq })
            .last_seq = seq;
    }

    /// Whether this import added event `seq` of the entry's tool.
    fn holds(&self, entry: &Entry, seq: i64) -> bool {
        self.spans[entry.tool].is_some_and(|span| seq >= span.first_seq)
    }

    fn wording(
        &self,
        plan: &Plan,
        entry: &Entry,
        rejection: &Rejection,
        differences: &[Difference],
    ) -> Option<String> {
        Some(match rejection {
            Rejection::IdTaken { id, seq } if self.holds(entry, *seq) => format!(
                "{id:?} is on an earlier row of this tool with other values. An id counts once; if \
                 this column names lots, set columns to batch_id: to leave it unread"
            ),
            Rejection::Refused(Refusal::TotalFell { mark, total, .. }) => {
                let misread = differences.iter().filter(|one| one.tool == plan.tools[entry.tool]);
                let remedy = match &misread.map(|one| one.seq.to_string()).collect::<Vec<_>>()[..] {
                    [] => "if the total has started again, put yes in a reset column".into(),
                    events => format!(
                        "release 0.1.0 read the rows above differently, so void events {} and send the file again",
                        events.join(", ")
                    ),
                };
                format!("{total} is lower than the {mark} holes already reported; {remedy}")
            }
            Rejection::Refused(refusal @ Refusal::HoleNotDrilled { .. }) => format!(
                "{refusal}; if this column is also their count, set columns to total_holes:<its heading>"
            ),
            _ => return None,
        })
    }
}
