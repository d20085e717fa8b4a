//! A tool's page, and the forms that lead from it.

pub mod add;
mod amend;
mod endings;
mod entries;
mod history;
mod save;
mod scan;
mod view;
mod void;

use axum::Router;

use crate::api::App;

pub fn routes() -> Router<App> {
    view::routes()
        .merge(add::routes())
        .merge(amend::routes())
        .merge(endings::routes())
        .merge(scan::routes())
        .merge(void::routes())
}
