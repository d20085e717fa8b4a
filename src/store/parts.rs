//! Parts: the reports that name them, and those that may have been drilled past a limit.

use sqlx::PgConnection;
use time::OffsetDateTime;

use super::{
    connection::Store,
    error::Error,
    inspections::Inspection,
    json,
    writes::{NewState, column},
};
use crate::tool::{Event, Status, Suspect, SuspectChanges};

/// A report that names a part and is not voided.
pub struct PartReport {
    pub part: String,
    pub part_number: Option<String>,
    pub tool: String,
    pub seq: i64,
    pub at: OffsetDateTime,
    pub holes: u64,
    /// That of the first state that included it.
    pub status: Status,
    pub is_past_limit: bool,
    /// Only of a report that is past a limit.
    pub inspection: Option<Inspection>,
}

#[derive(Clone, Debug, Default)]
pub struct PartFilter {
    pub past_limit: Option<bool>,
    /// With `past_limit`: only the parts that this tool may have spoiled.
    pub tool: Option<i64>,
    /// With `past_limit`: whether all of its suspect holes have been inspected.
    pub inspected: Option<bool>,
}

impl Store {
    /// Up to `limit` serial numbers after `after`, in order.
    pub async fn parts(
        &self,
        filter: &PartFilter,
        after: &str,
        limit: i64,
    ) -> Result<Vec<String>, Error> {
        let connection = &mut *self.reader().await?;
        Ok(match (filter.past_limit, filter.tool) {
            (Some(true), Some(tool)) => {
                sqlx::query_scalar!(
                    r#"select part as "part!"
                       from (select * from suspect_reports where tool = $1 offset 0) s
                       where part > $2 group by part
                       having $4::boolean is null or $4 = bool_and(
                           exists (select from inspections where tool = s.tool and seq = s.seq offset 0))
                       order by 1 limit $3"#,
                    tool,
                    after,
                    limit,
                    filter.inspected
                )
                .fetch_all(connection)
                .await?
            }
            (Some(true), None) => {
                sqlx::query_scalar!(
                    "select part from suspect_reports s where part > $1 group by part
                     having $3::boolean is null or $3 = bool_and(
                         exists (select from inspections where tool = s.tool and seq = s.seq offset 0))
                     order by part limit $2",
                    after,
                    limit,
                    filter.inspected
                )
                .fetch_all(connection)
                .await?
            }
            // One step down the index for each part, however many reports it has.
            (past_limit, _) => {
                sqlx::query_scalar!(
                    r#"with recursive parts (part) as (
                           select min(part) from events where part > $1
                           union all
                           select (select min(part) from events where part > parts.part) from parts
                           where part is not null
                       )
                       select part as "part!" from parts p
                       where exists (select from events e where e.part = p.part
                               and exists (select from states where tool = e.tool offset 0)
                               and not exists (select from events where tool = e.tool and voids = e.seq offset 0)
                               offset 0)
                           and ($3 or not exists (select from suspect_reports where part = p.part offset 0))
                       limit $2"#,
                    after,
                    limit,
                    past_limit.is_none()
                )
                .fetch_all(connection)
                .await?
            }
        })
    }

    /// Up to `most` reports of each of these parts, by part and then by time. Suspect ones are kept first.
    pub async fn part_reports(
        &self,
        parts: &[String],
        most: i64,
    ) -> Result<Vec<PartReport>, Error> {
        let rows = sqlx::query!(
            r#"select p.part as "part!", r.id as "id!", r.seq as "seq!", r.at as "at!",
                   r.format as "format!", r.body::text as "body!", r.is_suspect as "is_suspect!",
                   coalesce((select before from status_changes where tool = r.tool and seq > r.seq
                             order by seq limit 1), r.urgency) as "urgency!",
                   i.at as "inspected_at?", i.author as inspector, i.note
               from unnest($1::text[]) with ordinality as p (part, place), lateral (
                   select e.*, s.id, s.urgency,
                       exists (select from suspect_reports where tool = e.tool and seq = e.seq offset 0)
                           as is_suspect
                   from events e, lateral (select * from states where tool = e.tool offset 0) s
                   where e.part = p.part collate "C"
                       and not exists (select from events where tool = e.tool and voids = e.seq offset 0)
                   order by is_suspect desc, e.at desc limit $2) r
                   left join lateral (select * from inspections
                       where r.is_suspect and tool = r.tool and seq = r.seq offset 0) i on true
               order by p.place, r.at, r.tool, r.seq"#,
            parts,
            most
        )
        .fetch_all(&mut *self.reader().await?)
        .await?;
        let reports = rows.into_iter().map(|row| {
            let (Event::Holes(report), Some(status)) =
                (json::decode(row.format, &row.body)?, Status::of_urgency(row.urgency))
            else {
                return Err(Error::Unreadable("a part's event is no report".into()));
            };
            Ok(PartReport {
                part: row.part,
                part_number: report.part_number,
                tool: row.id,
                seq: row.seq,
                at: row.at,
                holes: report.holes,
                status,
                is_past_limit: row.is_suspect,
                inspection: row.inspected_at.map(|at| Inspection {
                    at,
                    author: row.inspector,
                    note: row.note,
                }),
            })
        });
        reports.collect()
    }

    /// What a whole fold of a ledger up to `last_seq` calls for.
    pub async fn suspects_due(
        &self,
        tool: i64,
        last_seq: i64,
        changes: &SuspectChanges,
    ) -> Result<Vec<Suspect>, Error> {
        due(&mut *self.reader().await?, tool, last_seq, changes).await
    }
}

pub(super) async fn stored(
    connection: &mut PgConnection,
    tool: i64,
) -> Result<Vec<Suspect>, Error> {
    let rows = sqlx::query!(
        "select seq, edge, part from suspect_reports where tool = $1 order by seq",
        tool
    )
    .fetch_all(connection)
    .await?;
    Ok(rows
        .into_iter()
        .map(|row| Suspect { seq: row.seq, edge: row.edge.cast_unsigned(), part: row.part })
        .collect())
}

pub(super) async fn write(
    connection: &mut PgConnection,
    tool: i64,
    state: &NewState,
) -> Result<(), Error> {
    let changes = &state.suspects;
    if changes.is_whole || !changes.edges.is_empty() {
        let edges: Vec<i32> = changes.edges.keys().map(|edge| edge.cast_signed()).collect();
        sqlx::query!(
            "delete from suspect_reports where tool = $1 and ($2 or edge = any($3))",
            tool,
            changes.is_whole,
            &edges
        )
        .execute(&mut *connection)
        .await?;
    }
    let new = due(connection, tool, state.applied_seq, changes).await?;
    if !new.is_empty() {
        sqlx::query!(
            "insert into suspect_reports (tool, seq, edge, part)
             select $1, * from unnest($2::bigint[], $3::integer[], $4::text[]) on conflict do nothing",
            tool,
            &column(&new, |it| it.seq),
            &column(&new, |it| it.edge.cast_signed()),
            &column(&new, |it| it.part.as_str()) as _
        )
        .execute(connection)
        .await?;
    }
    Ok(())
}

/// The reports that these changes make suspect. Each is placed on its edge by counting the ledger's
/// holes, as a void moves all that follow it.
async fn due(
    connection: &mut PgConnection,
    tool: i64,
    last_seq: i64,
    changes: &SuspectChanges,
) -> Result<Vec<Suspect>, Error> {
    let passed = changes
        .edges
        .iter()
        .filter_map(|(&edge, &hole)| Some((i64::from(edge), hole?.cast_signed())));
    let (edges, holes): (Vec<i64>, Vec<i64>) = passed.unzip();
    if edges.is_empty() {
        return Ok(changes.more.clone());
    }
    let rows = sqlx::query!(
        r#"with standing as (
               select seq, part, coalesce((body #>> '{holes,holes}')::bigint, 0) as holes,
                   count(*) filter (where kind = 'regrind') over (order by seq) as edge
               from events e
               where tool = $1 and seq <= $2 and kind in ('holes', 'regrind')
                   and coalesce((select v.seq from events v where v.tool = e.tool and v.voids = e.seq) > $2, true)
           ), placed as (
               select *, sum(holes) over (partition by edge order by seq) as last_hole from standing
           )
           select seq as "seq!", edge::integer as "edge!", part as "part!" from placed
           where part is not null and holes > 0
               and last_hole > ($4::bigint[])[array_position($3::bigint[], edge)]
           order by seq"#,
        tool,
        last_seq,
        &edges,
        &holes
    )
    .fetch_all(connection)
    .await?;
    let found = rows.into_iter().map(|row| Suspect {
        seq: row.seq,
        edge: row.edge.cast_unsigned(),
        part: row.part,
    });
    Ok(found.chain(changes.more.iter().cloned()).collect())
}
