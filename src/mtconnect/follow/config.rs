//! All that a follower is told.

use std::path::PathBuf;
use std::time::Duration;

use super::http::Address;
use super::items::Wanted;
use super::rules::Rules;

pub struct Config {
    pub agent: Address,
    pub service: Address,
    pub key: Option<String>,
    pub ca_file: Option<PathBuf>,
    pub state_file: PathBuf,
    pub interval: Duration,
    pub wanted: Wanted,
    pub rules: Rules,
}
