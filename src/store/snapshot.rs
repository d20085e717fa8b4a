//! A [`Tool`] as it is stored, so that a job need not fold its ledger from the start.

use super::{
    error::Error,
    json::{self, FORMAT},
};
use crate::tool::Tool;

#[derive(Clone)]
pub struct Snapshot {
    /// The last event that it includes.
    pub seq: i64,
    pub(super) format: i16,
    pub(super) model_version: i32,
    pub(super) json: String,
}

impl Snapshot {
    pub fn of(tool: &Tool, seq: i64) -> Result<Self, Error> {
        let json = serde_json::to_string(tool)?;
        Ok(Self { seq, format: FORMAT, model_version: model_version(tool), json })
    }

    pub fn bytes(&self) -> usize {
        self.json.len()
    }

    /// `None` if there is none yet, or another version of the format or of the model wrote it.
    pub fn open(&self) -> Result<Option<Tool>, Error> {
        if self.seq == 0 || self.format != FORMAT {
            return Ok(None);
        }
        let tool = json::decode(self.format, &self.json)?;
        Ok((model_version(&tool) == self.model_version).then_some(tool))
    }
}

fn model_version(tool: &Tool) -> i32 {
    tool.setup().model.version().cast_signed()
}
