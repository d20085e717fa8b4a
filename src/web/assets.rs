//! The stylesheet, the script and the icon, which are part of the binary.

use std::sync::LazyLock;

use axum::{Router, http::header, routing::get};

use crate::api::read;

/// Each file's path, type and content.
const FILES: [(&str, &str, &str); 3] = [
    ("/assets/style.css", "text/css; charset=utf-8", STYLESHEET),
    ("/assets/live.js", "text/javascript; charset=utf-8", include_str!("assets/live.js")),
    ("/assets/icon.svg", "image/svg+xml", include_str!("assets/icon.svg")),
];

const STYLESHEET: &str = concat!(
    include_str!("assets/theme.css"),
    include_str!("assets/parts.css"),
    include_str!("assets/floor.css"),
    include_str!("assets/pages.css"),
);

/// Changes with the files, so that a browser may keep them for ever.
static VERSION: LazyLock<i64> = LazyLock::new(|| read::digest(&FILES));

pub fn url(name: &str) -> String {
    format!("assets/{name}?{:x}", *VERSION)
}

pub fn routes() -> Router {
    FILES.into_iter().fold(Router::new(), |router, (path, kind, content)| {
        let headers =
            [(header::CONTENT_TYPE, kind), (header::CACHE_CONTROL, "max-age=31536000, immutable")];
        router.route(path, get((headers, content)))
    })
}
