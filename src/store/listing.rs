//! Many tools' states at once.

use sqlx::QueryBuilder;

use super::{Error, State, Store, search, states::StateRow, writes::runs_out};
use crate::tool::Status;

#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub cell: Option<String>,
    pub family: Option<String>,
    pub status: Option<Status>,
    /// Whether it is to be changed now: `warning` or `expired`.
    pub due: Option<bool>,
    /// Part of the id, in any case.
    pub search: Option<String>,
    /// Leaves out the retired ones.
    pub in_use: bool,
    /// Only those that have no cell.
    pub without_cell: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sort {
    #[default]
    Id,
    /// Fewest first, with retired tools last.
    HolesRemaining,
    /// By status, then by holes remaining.
    Urgency,
    /// Soonest first, and last those that have no rate.
    RunsOut,
}

/// A tool's place in an order; the next page starts after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub urgency: i16,
    /// In holes, or for [`Sort::RunsOut`] as a time.
    pub left: i64,
    pub id: String,
}

impl Position {
    pub fn new(state: &State, sort: Sort) -> Self {
        let figures = &state.summary.figures;
        Self {
            urgency: figures.status.urgency(),
            left: match sort {
                Sort::RunsOut => runs_out(&state.summary),
                _ => figures.holes_remaining.cast_signed(),
            },
            id: state.id.clone(),
        }
    }
}

impl Store {
    pub async fn states(
        &self,
        filter: &Filter,
        sort: Sort,
        after: Option<&Position>,
        limit: i64,
    ) -> Result<Vec<State>, Error> {
        // Built, not fixed, so that each mix of filters is planned on the index that suits it.
        let mut query = QueryBuilder::new(
            "select tool as key, id, (select last_seq from tools where key = tool) as last_seq,
                 applied_seq, failures, failure, format, summary::text
             from states where true",
        );
        if let Some(cell) = &filter.cell {
            query.push(" and cell = ").push_bind(cell);
        }
        if filter.without_cell {
            query.push(" and cell is null");
        }
        if filter.in_use {
            // In the terms of each index, so that no scan runs on through the retired tools.
            let retired = Status::Retired.urgency();
            query.push(format_args!(" and urgency < {retired} and (urgency = {retired}) < true"));
        }
        if let Some(family) = &filter.family {
            query.push(" and family = ").push_bind(family);
        }
        if let Some(status) = filter.status {
            query.push(" and urgency = ").push(status.urgency());
        }
        if let Some(due) = filter.due {
            let [expired, warning] = [Status::Expired, Status::Warning].map(Status::urgency);
            let not = if due { "" } else { "not" };
            query.push(format_args!(" and urgency {not} in ({expired}, {warning})"));
        }
        if let Some(part) = &filter.search {
            query.push(" and id ~* ").push_bind(search::pattern(part));
        }
        let sort = match (sort, filter.status) {
            (Sort::HolesRemaining, Some(_)) => Sort::Urgency,
            _ => sort,
        };
        let order = match sort {
            Sort::Id => "id",
            Sort::HolesRemaining => "urgency = 3, holes_remaining, id",
            Sort::Urgency => "urgency, holes_remaining, id",
            Sort::RunsOut => "runs_out, id",
        };
        if let Some(after) = after {
            let mut bound = query.push(format_args!(" and ({order}) > (")).separated(", ");
            match sort {
                Sort::Id => &mut bound,
                Sort::HolesRemaining => bound
                    .push_bind(after.urgency == Status::Retired.urgency())
                    .push_bind(after.left),
                Sort::Urgency => bound.push_bind(after.urgency).push_bind(after.left),
                Sort::RunsOut => bound.push_bind(after.left),
            }
            .push_bind(&after.id)
            .push_unseparated(")");
        }
        query.push(format_args!(" order by {order} limit ")).push_bind(limit);
        let rows = query.build_query_as::<StateRow>().fetch_all(&mut *self.reader().await?).await?;
        rows.into_iter().map(State::try_from).collect()
    }

    /// How many tools have each status, most urgent first.
    pub async fn count_by_status(&self) -> Result<[(Status, i64); 4], Error> {
        let rows =
            sqlx::query!(r#"select urgency, count(*) as "tools!" from states group by urgency"#)
                .fetch_all(&mut *self.reader().await?)
                .await?;
        Ok(Status::ALL.map(|status| {
            (
                status,
                rows.iter().find(|row| row.urgency == status.urgency()).map_or(0, |row| row.tools),
            )
        }))
    }

    /// Up to `limit` of the cells that have a tool or a pocket, in order.
    pub async fn cells(&self, limit: i64) -> Result<Vec<String>, Error> {
        // One step down an index for each cell, where `distinct` would read every tool.
        Ok(sqlx::query_scalar!(
            r#"with recursive of_tools (cell) as (
                   select min(cell) from states
                   union all
                   select (select min(cell) from states where cell > of_tools.cell) from of_tools
                   where cell is not null
               ), of_pockets (cell) as (
                   select min(cell) from pockets
                   union all
                   select (select min(cell) from pockets where cell > of_pockets.cell) from of_pockets
                   where cell is not null
               )
               select cell as "cell!" from (
                   (select cell collate "C" from of_tools where cell is not null limit $1)
                   union (select cell from of_pockets where cell is not null limit $1)) named
               order by cell limit $1"#,
            limit
        )
        .fetch_all(&mut *self.reader().await?)
        .await?)
    }
}
