//! The forms of a pocket.

mod change;
mod pattern;

use axum::Router;

use crate::api::App;

pub fn routes() -> Router<App> {
    pattern::routes().merge(change::routes())
}
