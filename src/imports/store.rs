//! Stores a plan's new events, all or none.

use super::{
    append::{self, Added, Routes},
    earlier, placing,
    plan::Plan,
    released::Difference,
};
use crate::store::{Lock, Store};

pub struct Stored {
    pub added: Added,
    pub differences: Vec<Difference>,
}

/// With `dry_run` it does all the same work, and takes it back.
pub async fn store<R: Routes>(
    store: &Store,
    plan: &mut Plan,
    routes: &R,
    allow_missing_rows: bool,
    dry_run: bool,
) -> Result<Stored, R::Error> {
    let known = earlier::recognise(store, plan).await?;
    earlier::check_for_other_reading(store, plan).await??;
    if !allow_missing_rows {
        earlier::check_for_edits(store, plan, &known).await??;
        earlier::check_for_lost_zeros(store, plan).await??;
    }
    placing::check_regrinds(store, plan).await??;
    placing::place_late_readings(store, plan).await??;

    let mut ledgers = store.ledgers(&plan.tools, Lock::Wait).await?;
    let added = append::append(&mut ledgers, plan, &known.differences, routes).await?;
    if !dry_run {
        let spans: Vec<_> = added.spans.iter().flatten().copied().collect();
        ledgers.add_to_sheet(known.sheets.last().copied(), &spans).await?;
        ledgers.commit().await?;
    }
    Ok(Stored { added, differences: known.differences })
}
