//! The pages' addresses.
//!
//! Each is relative to the dashboard's root, which a page names in its `<base>` by the way up from
//! itself. So the pages work behind a proxy's path prefix without being told of it.

use axum::response::{IntoResponse, Redirect, Response};

use crate::store::Address;

pub const FLOOR: &str = "./";
pub const ADD_TOOL: &str = "add-tool";
pub const ADD_POCKET: &str = "add-pocket";
pub const CHECK: &str = "checks";
pub const PARTS: &str = "parts";
pub const FAMILIES: &str = "families";
pub const SHEET: &str = "imports";
pub const LIVES: &str = "lives";
pub const BACKTEST: &str = "backtest";
pub const WHAT_IF: &str = "what-if";
pub const EXIT_DAMAGE: &str = "analyses/exit-damage";
pub const SERVICE: &str = "service";
pub const UNITS: &str = "units";

/// The route that serves an address.
pub fn route(address: &str) -> String {
    format!("/{}", address.trim_start_matches(FLOOR))
}

pub fn redirect(address: &str) -> Response {
    Redirect::to(&route(address)).into_response()
}

/// To the page that a form names as the next, as long as it is one of this site's.
pub fn redirect_onward(next: Option<&str>) -> Response {
    // Browsers read a backslash as a slash, and skip tabs and line breaks.
    let is_plain = |byte: u8| byte.is_ascii_graphic() && byte != b'\\';
    let is_ours = |path: &&str| {
        path.starts_with('/') && !path.starts_with("//") && path.bytes().all(is_plain)
    };
    Redirect::to(next.filter(is_ours).unwrap_or("/")).into_response()
}

pub fn tool(id: &str) -> String {
    format!("tools/{}", segment(id))
}

pub fn void(id: &str, seq: i64) -> String {
    format!("{}/events/{seq}/void", tool(id))
}

pub fn cell(name: &str) -> String {
    with_query(FLOOR, &[("cell", Some(name))])
}

pub fn pocket(Address { cell, pocket }: &Address) -> String {
    format!("cells/{}/pockets/{}", segment(cell), segment(pocket))
}

pub fn family(name: &str) -> String {
    format!("{FAMILIES}/{}", segment(name))
}

pub fn part(serial: &str) -> String {
    format!("{PARTS}/{}", segment(serial))
}

pub fn run(id: &str) -> String {
    format!("{EXIT_DAMAGE}/{}", segment(id))
}

/// Any text as one segment of a path.
pub fn segment(text: &str) -> String {
    // A plus that was in the text has become %2B, so those that are left stand for spaces.
    form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>().replace('+', "%20")
}

/// A path with those of the parameters that have a value.
pub fn with_query(path: &str, parameters: &[(&str, Option<&str>)]) -> String {
    let given = parameters.iter().filter_map(|(name, value)| Some((name, (*value)?)));
    match form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish() {
        query if query.is_empty() => path.to_owned(),
        query => format!("{path}?{query}"),
    }
}
