//! Sections of real edges, from a profilometer. See `docs/scans.md`.

mod analysis;
mod answer;
mod overlay;
mod section;
mod stored;
mod upload;

use utoipa_axum::router::OpenApiRouter;

pub use self::{
    answer::{AtLimit, rounded_radii},
    overlay::overlay,
    stored::{ToolScan, store},
    upload::Upload,
};
use super::App;

pub(super) fn routes() -> OpenApiRouter<App> {
    analysis::routes().merge(stored::routes())
}
