//! One method of one route: its handler, who may call it, and what the description says of it.

use axum::extract::Request;
use axum::handler::Handler;
use axum::http::Method;
use axum::middleware::{Next, from_fn};
use axum::routing::{MethodFilter, MethodRouter, on};
use sealtrail::Filter;
use serde_json::{Value, json};

use super::JSON;
use crate::access::{Caller, Scope};
use crate::problem::Problem;
use crate::state::AppState;

/// Who may call an operation.
#[derive(Clone, Copy)]
pub(super) enum Needs {
    Nothing,
    AnyClient,
    Scope(Scope),
}

pub(super) struct Operation {
    pub(super) method: Method,
    pub(super) path: &'static str,
    pub(super) needs: Needs,
    pub(super) handler: MethodRouter<AppState>,
    /// An OpenAPI operation object, without what follows from `needs`.
    pub(super) description: Value,
}

impl From<Scope> for Needs {
    fn from(scope: Scope) -> Needs {
        Needs::Scope(scope)
    }
}

impl Operation {
    pub(super) fn get<T: 'static>(
        path: &'static str,
        needs: impl Into<Needs>,
        handler: impl Handler<T, AppState>,
    ) -> Operation {
        Operation::new(Method::GET, path, needs.into(), on(MethodFilter::GET, handler))
    }

    pub(super) fn post<T: 'static>(
        path: &'static str,
        needs: impl Into<Needs>,
        handler: impl Handler<T, AppState>,
    ) -> Operation {
        Operation::new(Method::POST, path, needs.into(), on(MethodFilter::POST, handler))
    }

    fn new(
        method: Method,
        path: &'static str,
        needs: Needs,
        handler: MethodRouter<AppState>,
    ) -> Operation {
        let guard = from_fn(move |caller: Caller, request: Request, next: Next| async move {
            match needs {
                Needs::Nothing => {}
                Needs::AnyClient => caller.require_client()?,
                Needs::Scope(scope) => caller.require(scope)?,
            }
            Ok::<_, Problem>(next.run(request).await)
        });
        let description = json!({ "parameters": [] });
        Operation { method, path, needs, handler: handler.route_layer(guard), description }
    }

    /// Its `operationId`, which generated clients use as a function's name, and what it does.
    pub(super) fn named(mut self, id: &str, summary: &str) -> Operation {
        self.description["operationId"] = id.into();
        self.description["summary"] = summary.into();
        self
    }

    pub(super) fn query(self, name: &str, schema: Value, about: &str) -> Operation {
        self.parameter(
            json!({ "name": name, "in": "query", "schema": schema, "description": about }),
        )
    }

    pub(super) fn in_path(self, name: &str, schema: Value) -> Operation {
        self.parameter(json!({ "name": name, "in": "path", "required": true, "schema": schema }))
    }

    pub(super) fn filters(mut self) -> Operation {
        for filter in Filter::PARAMETERS {
            let texts = json!({ "type": "array", "items": { "type": "string" } });
            self = self.query(filter.name, texts, filter.help);
        }
        self.query("timezone", json!({ "type": "string" }), sealtrail::Zone::HELP)
    }

    pub(super) fn parameter(mut self, parameter: Value) -> Operation {
        if let Some(parameters) = self.description["parameters"].as_array_mut() {
            parameters.push(parameter);
        }
        self
    }

    pub(super) fn takes(mut self, media_type: &str, schema: Value) -> Operation {
        self.description["requestBody"]["content"][media_type]["schema"] = schema;
        self
    }

    pub(super) fn gives(self, schema: Value) -> Operation {
        self.answers("200", JSON, schema)
    }

    pub(super) fn gives_text(self, media_type: &str) -> Operation {
        self.answers("200", media_type, json!({ "type": "string" }))
    }

    pub(super) fn answers(mut self, status: &str, media_type: &str, schema: Value) -> Operation {
        let response = &mut self.description["responses"][status];
        response["description"] = if status == "200" { "Done" } else { "Refused" }.into();
        response["content"][media_type]["schema"] = schema;
        self
    }
}
