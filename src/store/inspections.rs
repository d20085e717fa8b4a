//! Which suspect parts someone has inspected.

use time::OffsetDateTime;

use super::{connection::Store, error::Error};

#[derive(Clone, Debug)]
pub struct Inspection {
    pub at: OffsetDateTime,
    /// The name of the key that recorded it.
    pub author: Option<String>,
    pub note: Option<String>,
}

impl Store {
    /// Covers those of the part's reports that are suspect now, and have no inspection yet.
    pub async fn add_inspection(
        &self,
        part: &str,
        author: Option<&str>,
        note: Option<&str>,
    ) -> Result<(), Error> {
        let mut transaction = self.begin("begin isolation level read committed").await?;
        sqlx::query!(
            "insert into inspections (tool, seq, author, note)
             select tool, seq, $2, $3 from suspect_reports where part = $1 order by tool, seq
             on conflict do nothing",
            part,
            author,
            note
        )
        .execute(&mut *transaction)
        .await?;
        Ok(transaction.commit().await?)
    }

    pub async fn remove_inspections(&self, part: &str) -> Result<(), Error> {
        let mut transaction = self.begin("begin isolation level read committed").await?;
        sqlx::query!(
            "delete from inspections i using events e
             where e.part = $1 and i.tool = e.tool and i.seq = e.seq",
            part
        )
        .execute(&mut *transaction)
        .await?;
        Ok(transaction.commit().await?)
    }
}
