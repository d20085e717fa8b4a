//! A prediction as a command to paste into a shell.

use axum::http::{HeaderMap, header};
use serde_json::json;

use crate::api::{predictions::PredictionRequest, read};

/// Addressed as the page was, and with the key left to a variable.
pub fn command(request: &PredictionRequest, page: &HeaderMap, needs_key: bool) -> String {
    let header = |name: &str| page.get(name).and_then(|value| value.to_str().ok());
    let scheme = if header("x-forwarded-proto") == Some("https") { "https" } else { "http" };
    let host = header("x-forwarded-host").or(header(header::HOST.as_str())).unwrap_or("localhost");
    let prefix = header("x-forwarded-prefix").unwrap_or_default().trim_end_matches('/');
    let url = quoted(&format!("{scheme}://{host}{prefix}/v1/predictions"));
    let key = if needs_key { r#" -H "Authorization: Bearer $EDGELIFE_KEY""# } else { "" };

    let mut body = json!(request.setup);
    body["holes"] = request.holes.into();
    read::drop_nulls(&mut body);
    let parts = body.as_object().into_iter().flatten();
    let lines: Vec<_> = parts.map(|(name, part)| format!("  \"{name}\": {part}")).collect();
    let body = quoted(&format!("{{\n{}\n}}", lines.join(",\n")));
    format!("curl {url}{key} -d {body}")
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
