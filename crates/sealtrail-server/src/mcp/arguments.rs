//! The parameters of the tools: one table gives their JSON Schema and checks a call.

use sealtrail::Filter;
use serde_json::{Map, Value, json};

use super::ToolError;

#[derive(Clone, Copy)]
pub(super) struct Parameter {
    name: &'static str,
    shape: Shape,
    description: &'static str,
    is_required: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Text,
    Texts,
    Count,
    Flag,
}

impl Parameter {
    pub(super) const fn new(name: &'static str, shape: Shape, description: &'static str) -> Self {
        Parameter { name, shape, description, is_required: false }
    }

    pub(super) const fn required(self) -> Parameter {
        Parameter { is_required: true, ..self }
    }
}

/// They have the names and meanings of the command line's filters.
#[rustfmt::skip]
pub(super) const FILTERS: &[Parameter] = &[
    Parameter::new("run", Shape::Text, "Run id"),
    Parameter::new("session", Shape::Text, "Session id"),
    Parameter::new("trace", Shape::Text, "Trace id"),
    Parameter::new("request", Shape::Text, "Request id: a call and its result"),
    Parameter::new("type", Shape::Text, "Event type, or a prefix such as tool.*"),
    Parameter::new("actor", Shape::Text, "Who acted"),
    Parameter::new("resource", Shape::Text, "Name of the tool or model"),
    Parameter::new("outcome", Shape::Text, "ok, failed, allowed, blocked or rate_limited"),
    Parameter::new("class", Shape::Text, "security, audit, errors, debug or events"),
    Parameter::new("severity", Shape::Text, "At least debug, info, warn, error or critical"),
    Parameter::new("since", Shape::Text, "RFC 3339 time, date, or duration such as 15m or 2d"),
    Parameter::new("until", Shape::Text, "As since; exclusive"),
    Parameter::new("text", Shape::Text, "Text anywhere in the event, in any letter case"),
    Parameter::new("where", Shape::Texts, "Conditions such as duration_ms>500 or data.input.path=a.rs"),
];

pub(super) fn json_schema(parameters: &[Parameter]) -> Map<String, Value> {
    let property = |parameter: &Parameter| {
        let mut schema = match parameter.shape {
            Shape::Text => json!({ "type": "string" }),
            Shape::Texts => json!({ "type": "array", "items": { "type": "string" } }),
            Shape::Count => json!({ "type": "integer", "minimum": 0 }),
            Shape::Flag => json!({ "type": "boolean" }),
        };
        schema["description"] = parameter.description.into();
        (parameter.name.to_owned(), schema)
    };
    let required = parameters.iter().filter(|p| p.is_required).map(|p| p.name).collect::<Value>();
    Map::from_iter([
        ("type".to_owned(), "object".into()),
        ("properties".to_owned(), parameters.iter().map(property).collect()),
        ("required".to_owned(), required),
    ])
}

/// The arguments of one call. Models write numbers as strings and unused ones as `""`; both pass.
#[derive(Clone)]
pub(super) struct Arguments(Map<String, Value>);

impl Arguments {
    pub(super) fn check(
        mut given: Map<String, Value>,
        known: &[Parameter],
    ) -> Result<Self, ToolError> {
        given.retain(|_, value| !value.is_null() && value != "");
        // A misspelt filter that was passed over would give a confident answer to another question.
        if let Some(name) = given.keys().find(|name| known.iter().all(|p| p.name != *name)) {
            let name: String = name.chars().take(60).collect();
            let names: Vec<_> = known.iter().map(|parameter| parameter.name).collect();
            return Err(ToolError(format!(
                "no parameter {name:?}; there are: {}",
                names.join(", ")
            )));
        }
        let arguments = Arguments(given);
        for parameter in known {
            let name = parameter.name;
            let fault = match (arguments.text(name), parameter.shape) {
                (None, _) if parameter.is_required => "is required",
                (Some(_), Shape::Count) if arguments.count(name).is_none() => {
                    "must be a whole number"
                }
                (Some(text), Shape::Flag) if text.parse::<bool>().is_err() => {
                    "must be true or false"
                }
                _ => continue,
            };
            return Err(ToolError(format!("{name:?} {fault}")));
        }
        Ok(arguments)
    }

    pub(super) fn text(&self, name: &str) -> Option<String> {
        self.0.get(name).map(plain)
    }

    pub(super) fn count(&self, name: &str) -> Option<u64> {
        self.text(name)?.trim_end_matches(".0").parse().ok()
    }

    pub(super) fn flag(&self, name: &str) -> bool {
        self.text(name).is_some_and(|text| text == "true")
    }

    pub(super) fn limit(&self, default: usize) -> usize {
        self.count("limit").map_or(default, |limit| limit.clamp(1, 200) as usize)
    }

    pub(super) fn set_cursor(&mut self, cursor: u64) {
        self.0.insert("cursor".to_owned(), cursor.into());
    }

    pub(super) fn filter(&self) -> Result<Filter, ToolError> {
        let mut filter = Filter::new();
        for Parameter { name, .. } in FILTERS {
            let Some(given) = self.0.get(*name) else { continue };
            for value in given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
                let mut value = plain(value);
                if *name == "type" && value.ends_with('.') {
                    value.push('*');
                }
                filter.add(name, &value).map_err(|error| ToolError(format!("{name}: {error}")))?;
            }
        }
        Ok(filter)
    }
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
