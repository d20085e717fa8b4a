//! Everything under `/v1/cells`: pockets, which are fixed addresses for drills that change.

mod address;
pub mod change;
mod next_drill;
pub mod overview;
pub mod pocket;
pub mod reports;

use utoipa_axum::router::OpenApiRouter;

pub use self::address::{PocketSender, find};
use super::App;

pub(super) fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .merge(overview::routes())
        .merge(pocket::routes())
        .merge(change::routes())
        .merge(reports::routes())
}
