//! The queue of finite-element runs, and their results.

use std::{collections::BTreeMap, time::Duration};

use serde::{Serialize, de::DeserializeOwned};
use sqlx::PgConnection;
use time::OffsetDateTime;
use utoipa::ToSchema;

use super::{
    connection::Store,
    error::Error,
    json::{self, FORMAT},
    token::{Token, new_token},
};

/// Queued and running together, on all replicas.
pub const MOST_UNFINISHED_RUNS: i64 = 16;
/// A run is kept this long after its end,
pub const RUNS_KEPT_DAYS: i32 = 7;
/// unless this many have ended since.
const MOST_ENDED_RUNS: i64 = 1000;
/// A run that has lost this many replicas may be what kills them.
const MOST_ATTEMPTS: i32 = 3;

const BEGIN: &str = "begin isolation level read committed";
/// The advisory lock under which the queue is counted and added to.
const QUEUE_LOCK: i64 = i64::from_be_bytes(*b"edgeruns");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RunStatus {
    Queued,
    Running,
    Done,
    Failed,
    Cancelled,
}

/// Where a run stands.
#[derive(Clone, Debug)]
pub struct Run {
    pub id: String,
    pub author: Option<String>,
    pub status: RunStatus,
    pub progress: f64,
    /// Since the present attempt began.
    pub running_seconds: f64,
    /// Unfinished runs that were queued before it.
    pub ahead: i64,
    pub attempts: i32,
    pub queued_at: OffsetDateTime,
    pub ended_at: Option<OffsetDateTime>,
    pub cause: Option<String>,
}

/// A replica's hold on a run. It writes nothing once the run is cancelled or another has taken it.
pub struct RunLease {
    pub id: String,
    token: Token,
    format: i16,
    study: String,
}

impl RunLease {
    pub fn study<T: DeserializeOwned>(&self) -> Result<T, Error> {
        json::decode(self.format, &self.study)
    }
}

impl Store {
    /// None if the queue is full. With an `id` that is taken, it gives that run and queues nothing.
    pub async fn queue_run(
        &self,
        study: &impl Serialize,
        author: Option<&str>,
        id: Option<&str>,
    ) -> Result<Option<Run>, Error> {
        let study = serde_json::to_string(study)?;
        let mut transaction = self.begin(BEGIN).await?;
        sqlx::query!("select from pg_advisory_xact_lock($1)", QUEUE_LOCK)
            .execute(&mut *transaction)
            .await?;
        prune(&mut transaction).await?;
        if id.is_some()
            && let Some(run) = runs(&mut transaction, id).await?.pop()
        {
            return Ok(Some(run));
        }
        let id = sqlx::query_scalar!(
            "insert into simulations (id, author, format, study)
             select coalesce($5, gen_random_uuid()::text), $1, $2, $3::text::json
             where (select count(*) from simulations where ending is null) < $4
             returning id",
            author,
            FORMAT,
            study,
            MOST_UNFINISHED_RUNS,
            id
        )
        .fetch_optional(&mut *transaction)
        .await?;
        let Some(id) = id else { return Ok(None) };
        let run = runs(&mut transaction, Some(&id)).await?.pop();
        transaction.commit().await?;
        Ok(run)
    }

    /// The one with this id, or all that are kept, the newest first.
    pub async fn runs(&self, id: Option<&str>) -> Result<Vec<Run>, Error> {
        runs(&mut *self.reader().await?, id).await
    }

    pub async fn unfinished_runs(&self) -> Result<i64, Error> {
        let count = sqlx::query_scalar!(
            r#"select count(*) as "runs!" from simulations where ending is null"#
        );
        Ok(count.fetch_one(&mut *self.reader().await?).await?)
    }

    /// Only a run that is done has one.
    pub async fn run_result<T: DeserializeOwned>(&self, id: &str) -> Result<Option<T>, Error> {
        let row = sqlx::query!(
            r#"select format, result::text as "result!" from simulations where id = $1 and result is not null"#,
            id
        )
        .fetch_optional(&mut *self.reader().await?)
        .await?;
        row.map(|row| json::decode(row.format, &row.result)).transpose()
    }

    pub async fn run_map(&self, id: &str, name: &str) -> Result<Option<String>, Error> {
        let map = sqlx::query_scalar!(
            "select maps ->> $2::text from simulations where id = $1",
            id,
            name
        );
        Ok(map.fetch_optional(&mut *self.reader().await?).await?.flatten())
    }

    /// Does nothing to a run that has ended.
    pub async fn cancel_run(&self, id: &str) -> Result<(), Error> {
        let mut connection = self.for_one_statement(BEGIN).await?;
        sqlx::query!(
            "update simulations set ending = 'cancelled', ended_at = now() where id = $1 and ending is null",
            id
        )
        .execute(&mut *connection)
        .await?;
        connection.commit().await
    }

    /// Takes the oldest run that no replica holds, and fails those that have lost too many.
    pub async fn lease_run(&self, time: Duration) -> Result<Option<RunLease>, Error> {
        let token = new_token();
        let given_up = format!(
            "the service stopped answering during each of {MOST_ATTEMPTS} attempts, so the run was \
             given up; see whether it ran out of memory or lost its database"
        );
        let mut connection = self.for_one_statement(BEGIN).await?;
        let row = sqlx::query!(
            r#"with free as (
                   select key, attempts from simulations
                   where ending is null and leased_until <= now() and format <= $1
                   for no key update skip locked
               ), given_up as (
                   update simulations set ending = 'failed', ended_at = now(), cause = $2
                   where key in (select key from free where attempts >= $3)
               )
               update simulations set lease = $4, leased_until = now() + make_interval(secs => $5),
                   attempts = attempts + 1, started_at = now(), progress = 0
               where key = (select min(key) from free where attempts < $3)
               returning id, format, study::text as "study!""#,
            FORMAT,
            given_up,
            MOST_ATTEMPTS,
            token,
            time.as_secs_f64()
        )
        .fetch_optional(&mut *connection)
        .await?;
        connection.commit().await?;
        Ok(row.map(|row| RunLease { id: row.id, token, format: row.format, study: row.study }))
    }

    /// False if the run is no longer this lease's to do.
    pub async fn renew_run(
        &self,
        lease: &RunLease,
        time: Duration,
        progress: f64,
    ) -> Result<bool, Error> {
        let mut connection = self.for_one_statement(BEGIN).await?;
        let renewed = sqlx::query!(
            "update simulations set leased_until = now() + make_interval(secs => $3), progress = $4
             where id = $1 and lease = $2 and ending is null",
            lease.id,
            lease.token,
            time.as_secs_f64(),
            progress
        )
        .execute(&mut *connection)
        .await?;
        connection.commit().await?;
        Ok(renewed.rows_affected() == 1)
    }

    /// Puts a run back in its place in the queue, and does not count the attempt.
    pub async fn hand_back_run(&self, lease: &RunLease) -> Result<(), Error> {
        let mut connection = self.for_one_statement(BEGIN).await?;
        sqlx::query!(
            "update simulations set lease = null, leased_until = '-infinity', attempts = attempts - 1
             where id = $1 and lease = $2 and ending is null",
            lease.id,
            lease.token
        )
        .execute(&mut *connection)
        .await?;
        connection.commit().await
    }

    pub async fn finish_run(
        &self,
        lease: &RunLease,
        result: &impl Serialize,
        maps: &BTreeMap<String, String>,
    ) -> Result<(), Error> {
        let (result, maps) = (serde_json::to_string(result)?, serde_json::to_string(maps)?);
        let mut connection = self.for_one_statement(BEGIN).await?;
        sqlx::query!(
            "update simulations set ending = 'done', ended_at = now(), progress = 1, format = $3,
                 result = $4::text::json, maps = $5::text::jsonb
             where id = $1 and lease = $2 and ending is null",
            lease.id,
            lease.token,
            FORMAT,
            result,
            maps
        )
        .execute(&mut *connection)
        .await?;
        connection.commit().await
    }

    pub async fn fail_run(&self, lease: &RunLease, cause: &str) -> Result<(), Error> {
        let mut connection = self.for_one_statement(BEGIN).await?;
        sqlx::query!(
            "update simulations set ending = 'failed', ended_at = now(), cause = $3
             where id = $1 and lease = $2 and ending is null",
            lease.id,
            lease.token,
            cause
        )
        .execute(&mut *connection)
        .await?;
        connection.commit().await
    }

    pub async fn prune_runs(&self) -> Result<(), Error> {
        let mut connection = self.for_one_statement(BEGIN).await?;
        prune(&mut connection).await?;
        connection.commit().await
    }
}

async fn prune(connection: &mut PgConnection) -> Result<(), Error> {
    sqlx::query!(
        "delete from simulations where key in (
             select key from simulations
             where ended_at <= now() - make_interval(days => $1) or key in (
                 select key from simulations where ending is not null order by ended_at desc offset $2)
             for update skip locked)",
        RUNS_KEPT_DAYS,
        MOST_ENDED_RUNS
    )
    .execute(connection)
    .await?;
    Ok(())
}

async fn runs(connection: &mut PgConnection, id: Option<&str>) -> Result<Vec<Run>, Error> {
    let rows = sqlx::query!(
            r#"select id, author, ending, leased_until > now() as "is_leased!", progress, attempts,
                   queued_at, ended_at, cause,
                   coalesce(extract(epoch from now() - started_at), 0)::float8 as "running_seconds!",
                   (select count(*) from simulations where ending is null and key < s.key) as "ahead!"
               from simulations s
               where ($1::text is null or id = $1)
                   and (ending is null or ended_at > now() - make_interval(days => $2))
               order by key desc"#,
            id,
            RUNS_KEPT_DAYS
        )
        .fetch_all(connection)
        .await?;
    let runs = rows.into_iter().map(|row| {
        let status = match row.ending.as_deref() {
            None if row.is_leased => RunStatus::Running,
            None => RunStatus::Queued,
            Some("done") => RunStatus::Done,
            Some("cancelled") => RunStatus::Cancelled,
            Some(_) => RunStatus::Failed,
        };
        Run {
            id: row.id,
            author: row.author,
            status,
            // What a lost replica had done is done again.
            progress: if status == RunStatus::Queued { 0.0 } else { row.progress },
            running_seconds: row.running_seconds,
            ahead: row.ahead,
            attempts: row.attempts,
            queued_at: row.queued_at,
            ended_at: row.ended_at,
            cause: row.cause,
        }
    });
    Ok(runs.collect())
}
