//! The job queue: taking tools that have work waiting, and putting off those that fail.

use std::time::Duration;

use super::{Claim, Error, Store, planner::BEGIN_JOB, states::FAILURES_TO_REPORT};

/// The wait after a first failure; it doubles with each one, up to [`LONGEST_RETRY`].
const FIRST_RETRY: Duration = Duration::from_millis(200);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

pub struct QueueDepth {
    pub tools: i64,
    pub failed_tools: i64,
    pub oldest_seconds: f64,
}

impl Store {
    /// Takes the tools of up to `limit` queue rows that are due and that no other worker holds.
    pub async fn claim_due(&self, limit: i64) -> Result<(Claim, Vec<i64>), Error> {
        let mut transaction = self.begin(BEGIN_JOB).await?;
        let mut tools = sqlx::query_scalar!(
            "select s.tool from jobs j,
                 lateral (select tool from states where tool = j.tool
                          for no key update skip locked) s
             where j.due_at <= now() order by j.due_at limit $1",
            limit
        )
        .fetch_all(&mut *transaction)
        .await?;
        tools.sort_unstable();
        tools.dedup();
        Ok((Claim { transaction }, tools))
    }

    /// Takes one tool, unless another worker holds it.
    pub async fn claim(&self, tool: i64) -> Result<Option<Claim>, Error> {
        let mut transaction = self.begin(BEGIN_JOB).await?;
        let taken = sqlx::query!(
            "select tool from states where tool = $1 for no key update skip locked",
            tool
        )
        .fetch_optional(&mut *transaction)
        .await?;
        Ok(taken.map(|_| Claim { transaction }))
    }

    /// Notes a failure and puts the tool's job off. A new event brings it forward again.
    pub async fn postpone(&self, tool: i64, cause: &str) -> Result<(), Error> {
        let mut transaction = self.begin(BEGIN_JOB).await?;
        sqlx::query!(
            "with failed as (
                 update states set failures = least(failures + 1, 1000), failure = $2,
                     changed_in = pg_current_xact_id()
                 where tool = $1 and exists (select from jobs where tool = $1) returning failures
             )
             update jobs
             set due_at = now() + make_interval(secs => least($3 * 2 ^ (failures - 1)::float8, $4))
             from failed where tool = $1",
            tool,
            cause.replace('\0', " "),
            FIRST_RETRY.as_secs_f64(),
            LONGEST_RETRY.as_secs_f64()
        )
        .execute(&mut *transaction)
        .await?;
        Ok(transaction.commit().await?)
    }

    pub async fn queue_depth(&self) -> Result<QueueDepth, Error> {
        Ok(sqlx::query_as!(
            QueueDepth,
            r#"select count(*) as "tools!",
                   count(*) filter (where (select failures from states s where s.tool = q.tool) >= $1)
                       as "failed_tools!",
                   coalesce(extract(epoch from now() - min(since)), 0)::float8 as "oldest_seconds!"
               from (select tool, min(queued_at) as since from jobs group by tool) q"#,
            FAILURES_TO_REPORT
        )
        .fetch_one(&mut *self.reader().await?)
        .await?)
    }
}
