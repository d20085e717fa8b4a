//! The digests by which a repeat is known.

use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

/// Identifies a request's content, however it was spelt. Digests are stored, so absent fields are
/// left out: a later release may add more.
pub fn digest(request: &impl Serialize) -> i64 {
    let mut value = serde_json::to_value(request).unwrap_or_default();
    drop_nulls(&mut value);
    value.sort_all_objects();
    let hash = Sha256::digest(value.to_string());
    hash.first_chunk().map_or(0, |bytes| i64::from_be_bytes(*bytes))
}

pub fn drop_nulls(value: &mut Value) {
    if let Value::Object(fields) = value {
        fields.retain(|_, field| !field.is_null());
        fields.values_mut().for_each(drop_nulls);
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_digest_never_changes() {
        // The first 8 bytes of the SHA-256 of {"batch_id":"a","holes":12}.
        let digest = digest(&json!({"holes": 12, "thrust_n": null, "batch_id": "a"}));
        assert_eq!(format!("{digest:016x}"), "b565d566785f9d54");
    }
}
