//! The pages that take a spreadsheet. Each shows how it was read before anything is stored.

mod backtest;
mod lives;
pub mod options;
mod past_lives;
mod preview;
mod sheet;

use axum::{Router, extract::DefaultBodyLimit};

use crate::api::{App, imports::request::MAX_FORM_BYTES};

pub fn routes() -> Router<App> {
    (sheet::routes().merge(lives::routes()).merge(backtest::routes()))
        .layer(DefaultBodyLimit::max(MAX_FORM_BYTES))
        .merge(past_lives::routes())
}
