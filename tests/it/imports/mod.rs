//! `POST /v1/imports`.

mod again;
mod files;
mod layouts;
mod released;

use serde_json::Value;

use crate::support::{Reply, Shop, setup};

/// A shop with the tools `A` and `B`.
fn shop() -> Shop {
    let shop = Shop::open();
    shop.register("A", setup());
    shop.register("B", setup());
    shop
}

/// In `rows`, a bar ends a line.
fn import(shop: &Shop, query: &str, rows: &str) -> Reply {
    let file = rows.replace('|', "\r\n");
    shop.send("POST", &format!("/v1/imports?wait=30&{query}"), "text/csv", file.as_bytes())
}

#[track_caller]
fn counted(shop: &Shop, query: &str, rows: &str) -> u64 {
    import(shop, query, rows).expect(200)["holes_counted"].as_u64().unwrap()
}

fn holes(shop: &Shop) -> [u64; 2] {
    ["A", "B"].map(|id| shop.state(id)["holes_drilled"].as_u64().unwrap())
}

/// All but the registration.
fn events(shop: &Shop, id: &str) -> Vec<Value> {
    shop.get(&format!("/v1/tools/{id}/events"))["events"].as_array().unwrap()[1..].to_vec()
}
