//! What earlier imports have stored.

use std::collections::HashSet;

use futures_util::TryStreamExt;

use super::{Error, Ledgers, Store};

/// Marks the spans that today's reader stores. Release 0.1.0's are 1.
const READER: i16 = 2;

/// An event's repeat id, as an import would give it.
pub struct Sought<'a> {
    pub tool: &'a str,
    pub kind: &'a str,
    pub id: &'a str,
}

/// Where an event with a sought id is.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub seq: i64,
    /// `None` if no import stored it.
    pub sheet: Option<i64>,
    /// An import of release 0.1.0 stored it.
    pub is_by_first_reader: bool,
    pub is_voided: bool,
}

/// An event that has a repeat id and has not been voided.
#[derive(Clone, Debug)]
pub struct Standing {
    pub tool: String,
    pub seq: i64,
    pub id: String,
}

/// The events that one import adds to one ledger.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub tool: i64,
    pub first_seq: i64,
    pub last_seq: i64,
}

impl Store {
    /// Of all tools, so that one can be known in a heading or a title.
    pub async fn tool_ids(&self) -> Result<HashSet<String>, Error> {
        let mut connection = self.reader().await?;
        Ok(sqlx::query_scalar!("select id from tools")
            .fetch(&mut *connection)
            .try_collect()
            .await?)
    }

    /// Whether release 0.1.0 imported anything.
    pub async fn has_first_reader_sheets(&self) -> Result<bool, Error> {
        let exists = sqlx::query_scalar!(
            r#"select exists (select from sheet_spans where reader = 1) as "exists!""#
        );
        Ok(exists.fetch_one(&mut *self.reader().await?).await?)
    }

    /// Answers for each, in order.
    pub async fn find_events(&self, sought: &[Sought<'_>]) -> Result<Vec<Option<Found>>, Error> {
        let tools: Vec<_> = sought.iter().map(|one| one.tool).collect();
        let kinds: Vec<_> = sought.iter().map(|one| one.kind).collect();
        let ids: Vec<_> = sought.iter().map(|one| one.id).collect();
        let rows = sqlx::query!(
            r#"select e.seq as "seq?", s.sheet as "sheet?", s.reader as "reader?",
                   (select v.seq from events v where v.tool = e.tool and v.voids = e.seq) as voided_by
               from unnest($1::text[], $2::text[], $3::text[]) with ordinality as sent (tool, kind, id, place)
               left join tools t on t.id = sent.tool
               left join lateral (select tool, seq, kind from events
                   where tool = t.key and repeat_id = sent.id order by kind offset 0) e on e.kind = sent.kind
               left join lateral (select sheet, reader, last_seq from sheet_spans
                   where tool = e.tool and first_seq <= e.seq order by first_seq desc limit 1) s
                   on s.last_seq >= e.seq
               order by place"#,
            &tools as _,
            &kinds as _,
            &ids as _
        )
        .fetch_all(&mut *self.prober().await?)
        .await?;
        let found = rows.into_iter().map(|row| {
            let (is_by_first_reader, is_voided) = (row.reader == Some(1), row.voided_by.is_some());
            Some(Found { seq: row.seq?, sheet: row.sheet, is_by_first_reader, is_voided })
        });
        Ok(found.collect())
    }

    /// The events whose ids are from one text up to another, for each `(tool, from, to)`.
    pub async fn events_with_ids(
        &self,
        ranges: &[(&str, String, String)],
    ) -> Result<Vec<Standing>, Error> {
        let tools: Vec<_> = ranges.iter().map(|range| range.0).collect();
        let (from, to): (Vec<&str>, Vec<&str>) =
            ranges.iter().map(|r| (r.1.as_str(), r.2.as_str())).unzip();
        Ok(sqlx::query_as!(
            Standing,
            r#"select t.id as tool, e.seq, e.repeat_id as "id!"
               from unnest($1::text[], $2::text[], $3::text[]) as sent (tool, least, beyond)
               join tools t on t.id = sent.tool,
               lateral (select seq, repeat_id from events
                   where tool = t.key and repeat_id >= sent.least and repeat_id < sent.beyond
                   order by repeat_id) e
               where not exists (select from events v where v.tool = t.key and v.voids = e.seq)"#,
            &tools as _,
            &from as _,
            &to as _
        )
        .fetch_all(&mut *self.prober().await?)
        .await?)
    }

    /// Visits the events of these sheets without holding them all.
    pub async fn visit_sheets(
        &self,
        sheets: &[i64],
        mut visit: impl FnMut(Standing),
    ) -> Result<(), Error> {
        let mut connection = self.prober().await?;
        let mut events = sqlx::query_as!(
            Standing,
            r#"select t.id as tool, e.seq, e.repeat_id as "id!"
               from sheet_spans s join tools t on t.key = s.tool
               join events e on e.tool = s.tool and e.seq between s.first_seq and s.last_seq
               where s.sheet = any($1) and e.repeat_id is not null
                   and not exists (select from events v where v.tool = e.tool and v.voids = e.seq)"#,
            sheets
        )
        .fetch(&mut *connection);
        while let Some(event) = events.try_next().await? {
            visit(event);
        }
        Ok(())
    }

    /// Plans outlive the statistics that they were made on, and an import can make a table a
    /// thousand times larger at once. So scans and sorts are off, and each probe's `order by` picks
    /// its index.
    async fn prober(&self) -> Result<sqlx::Transaction<'static, sqlx::Postgres>, Error> {
        self.begin(
            "begin read only; set local enable_seqscan = off; set local enable_sort = off; \
             set local jit = off",
        )
        .await
    }
}

impl Ledgers {
    /// Notes that these events are rows of `sheet`, or of a new one.
    pub async fn add_to_sheet(&mut self, sheet: Option<i64>, spans: &[Span]) -> Result<(), Error> {
        let tools: Vec<_> = spans.iter().map(|span| span.tool).collect();
        let (first, last): (Vec<_>, Vec<_>) =
            spans.iter().map(|span| (span.first_seq, span.last_seq)).unzip();
        sqlx::query!(
            "insert into sheet_spans (tool, first_seq, last_seq, sheet, reader)
             select *, (select coalesce($4, nextval('sheet_numbers'))), $5
             from unnest($1::bigint[], $2::bigint[], $3::bigint[])",
            &tools,
            &first,
            &last,
            sheet,
            READER
        )
        .execute(&mut *self.transaction)
        .await?;
        Ok(())
    }
}
