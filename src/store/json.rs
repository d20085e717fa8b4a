//! The version of the JSON that rows hold.

use serde::de::DeserializeOwned;

use super::Error;

/// Raise this when a stored type changes in a way that an older release would misread, and go on
/// reading every earlier format here.
pub const FORMAT: i16 = 2;

pub fn decode<T: DeserializeOwned>(format: i16, json: &str) -> Result<T, Error> {
    if format > FORMAT {
        return Err(Error::Unreadable(format!(
            "format {format} was written by a newer edgelife; this one reads up to {FORMAT}"
        )));
    }
    Ok(serde_json::from_str(json)?)
}
