//! The OpenAPI description, made from the operations that the router is made from.

use std::sync::LazyLock;

use axum::response::Response;
use serde_json::{Value, json};

use super::operation::Needs;
use super::{JSON, Operation, reply, schemas};
use crate::problem;

static DOCUMENT: LazyLock<String> = LazyLock::new(|| format!("{:#}\n", document()));

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Operation::get("/openapi.json", Needs::Nothing, describe)
            .named("get_description", "This description")
            .gives(json!({ "type": "object" })),
    ]
}

async fn describe() -> Response {
    reply(JSON, DOCUMENT.as_str())
}

fn document() -> Value {
    let mut paths = json!({});
    for Operation { method, path, needs, mut description, .. } in super::operations() {
        let requires = |scopes: Value| json!([{ "key": scopes }, { "signature": scopes }]);
        description["security"] = match needs {
            Needs::Nothing => json!([]),
            Needs::AnyClient => requires(json!([])),
            Needs::Scope(scope) => requires(json!([scope])),
        };
        let failure = &mut description["responses"]["default"];
        if failure.is_null() {
            *failure = json!({
                "description": "Refused. Send it again after `Retry-After` if it is 429 or 503",
                "content": { problem::MEDIA_TYPE: { "schema": schemas::named("Problem") } },
            });
        }
        paths[path][method.as_str().to_ascii_lowercase()] = description;
    }
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Sealtrail",
            "summary": "A tamper-evident flight recorder for AI agents",
            "version": env!("CARGO_PKG_VERSION"),
        },
        "paths": paths,
        "components": {
            "schemas": schemas::all(),
            "securitySchemes": {
                "key": { "type": "http", "scheme": "bearer" },
                "signature": {
                    "type": "apiKey",
                    "in": "header",
                    "name": "Signature",
                    "description": "An RFC 9421 signature with hmac-sha256, a nonce and the time",
                },
            },
        },
    })
}
