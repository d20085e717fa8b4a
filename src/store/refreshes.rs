//! Passes a change in a family's records on to its live tools.

use std::time::Duration;

use super::{connection::Store, error::Error};

/// A refresh queues a family's tools this far apart on average, sixteen at a time, and the next
/// refresh waits for its end. That bounds the work that one family can cause, however large and
/// busy it is.
const REFRESH_SPACING: Duration = Duration::from_millis(10);

impl Store {
    /// Queues a job for a tool that has no event waiting.
    pub async fn refresh_tool(&self, id: &str) -> Result<(), Error> {
        let mut transaction = self.begin("begin isolation level read committed").await?;
        sqlx::query!("insert into jobs (tool) select key from tools where id = $1", id)
            .execute(&mut *transaction)
            .await?;
        Ok(transaction.commit().await?)
    }

    /// Queues a job for each live tool of the families whose records have changed, the most urgent
    /// first.
    pub async fn refresh_families(&self) -> Result<(), Error> {
        let waiting = sqlx::query_scalar!("select family from refreshes where wanted limit 1");
        if waiting.fetch_optional(&mut *self.reader().await?).await?.is_none() {
            return Ok(());
        }
        let mut transaction = self.begin("begin isolation level read committed").await?;
        sqlx::query!(
            "with taken as (
                 delete from refreshes where (family, id) in (
                     select family, id from refreshes
                     where family in (select family from refreshes where wanted)
                         and family not in (select family from refreshes where due_at > now())
                     for update skip locked)
                 returning family, wanted
             ), live as (
                 select tool, family,
                     row_number() over (partition by family order by urgency, holes_remaining) as place
                 from states where family in (select family from taken where wanted) and urgency < 3
             ), queued as (
                 insert into jobs (tool, queued_at, due_at)
                 select tool, due_at, due_at
                 from live, lateral (select now() + make_interval(secs => $1::float8 * (place - place % 16))) d (due_at)
             )
             insert into refreshes (family, wanted, due_at)
             select family, false, now() + make_interval(secs => $1 * count(*))
             from live group by family",
            REFRESH_SPACING.as_secs_f64()
        )
        .execute(&mut *transaction)
        .await?;
        Ok(transaction.commit().await?)
    }
}
