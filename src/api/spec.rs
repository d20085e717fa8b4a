//! The OpenAPI document, and the reference page that shows it.

use axum::{Router, http::Method};
use serde_json::{Value, json};
use utoipa::OpenApi;
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::{App, Problem, access, read, tools::Recording};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "edgelife",
        description = "How many holes each drill has left in carbon-fibre laminates.\n\n\
            Every quantity's name ends in its unit. A request may write `_in` where a name has \
            `_mm`, and `_mm` or `_in` where it has `_um`; answers are metric. \
            Unknown fields are refused. Numbers may come as strings."
    ),
    tags(
        (name = "tools", description = "Each drill's setup, state and history"),
        (name = "reports", description = "What controllers and people send as a drill works"),
        (name = "cells", description = "Pockets, groups of spares and job checks"),
        (name = "parts", description = "Which drills made a part, and which parts to inspect"),
        (name = "predictions", description = "Life of a setup; stores nothing"),
        (name = "analyses", description = "The models on their own; change no tool"),
        (name = "definitions", description = "Stored drills and laminates, and built-in materials"),
        (name = "operations", description = "Health and metrics")
    ),
    components(schemas(Problem, Recording))
)]
struct Outline;

pub(super) fn outline() -> utoipa::openapi::OpenApi {
    Outline::openapi()
}

pub(super) fn reference() -> Router<App> {
    // Relative, so that it also loads behind a proxy's path prefix.
    let config = Config::from("../openapi.json").validator_url("none");
    SwaggerUi::new("/docs").external_url_unchecked("/openapi.json", spec()).config(config).into()
}

/// What the routes declare, plus what holds for all of them.
pub fn spec() -> Value {
    let mut spec = json!(super::routes().into_openapi());
    spec["components"]["securitySchemes"] = json!({"key": {"type": "http", "scheme": "bearer"}});
    spec["components"]["responses"] = json!({"Problem": {
        "description": "400 unreadable, 401 no key, 403 not allowed, 404, 409 conflicts with what is \
            stored, 413 too large, 422 invalid, 429 or 503 try again after `Retry-After`",
        "content": {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    }});
    for (route, operations) in spec["paths"].as_object_mut().into_iter().flatten() {
        for (method, operation) in operations.as_object_mut().into_iter().flatten() {
            for status in ["4XX", "503"] {
                operation["responses"][status] = json!({"$ref": "#/components/responses/Problem"});
            }
            let method = method.to_uppercase().parse().unwrap_or(Method::POST);
            if let Some(role) = access::least_role(&method, route) {
                operation["x-least-role"] = role.name().into();
                // No key is needed until one has been made.
                operation["security"] = json!([{"key": []}, {}]);
            }
        }
    }
    flatten_unions(&mut spec["components"]["schemas"]);
    add_unit_twins(&mut spec);
    spec.sort_all_objects();
    spec
}

/// Client generators cannot take an `allOf` over a `oneOf`, which is what a flattened enum gives.
/// Each of its forms gets the shared fields instead, and a title to name its class by.
fn flatten_unions(schemas: &mut Value) {
    let known = schemas.clone();
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let resolved = |part: &Value| {
        let name = part["$ref"].as_str().and_then(|path| path.rsplit('/').next());
        name.map_or(part, |name| &known[name]).clone()
    };
    let merge = |into: &mut Value, part: &Value| {
        for (name, field) in part["properties"].as_object().into_iter().flatten() {
            into["properties"][name] = field.clone();
        }
        into["required"] = [list(&into["required"]), list(&part["required"])].concat().into();
    };
    for (name, schema) in schemas.as_object_mut().into_iter().flatten() {
        let parts = list(&schema["allOf"]);
        let (unions, shared): (Vec<_>, Vec<_>) =
            parts.iter().map(resolved).partition(|part| part["oneOf"].is_array());
        let ([union], Some(fields)) = (&unions[..], schema.as_object_mut()) else { continue };
        fields.remove("allOf");
        schema["type"] = "object".into();
        shared.iter().for_each(|part| merge(schema, part));
        let mut forms: Vec<_> = list(&union["oneOf"]).iter().map(resolved).collect();
        for form in &mut forms {
            if let Some(kind) = form["properties"]["kind"]["enum"][0].as_str() {
                form["title"] = format!("{name} {kind}").into();
            }
            merge(form, schema);
        }
        schema["oneOf"] = forms.into();
    }
}

/// Gives each length that has a range, and so is an input, its twins in other units.
fn add_unit_twins(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(add_unit_twins),
        Value::Object(object) => {
            object.values_mut().for_each(add_unit_twins);
            let Some(Value::Object(properties)) = object.get_mut("properties") else { return };
            let inputs = properties.iter().filter(|(_, schema)| schema.get("maximum").is_some());
            let inputs: Vec<_> = inputs.map(|(name, _)| name.clone()).collect();
            for name in inputs {
                let description = format!("In place of `{name}`.");
                let schema =
                    json!({"type": "number", "writeOnly": true, "description": description});
                for twin in read::twins(&name) {
                    properties.entry(twin.name).or_insert_with(|| schema.clone());
                }
            }
        }
        _ => {}
    }
}
