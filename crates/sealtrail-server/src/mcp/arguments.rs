//! The arguments of a tool: its own come from a type, and the filters from the library's table.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use sealtrail::{Filter, FilterParameter, Zone};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::ToolError;

const MOST_ITEMS: u64 = 200;

/// What a tool takes.
#[derive(Default)]
pub(super) struct Parameters {
    properties: Map<String, Value>,
    required: Vec<String>,
}

impl Parameters {
    /// The fields of `T`.
    pub(super) fn of<T: JsonSchema>() -> Parameters {
        let schema = SchemaSettings::draft2020_12().into_generator().into_root_schema_for::<T>();
        let mut parameters = Parameters::default();
        for (name, property) in
            schema.get("properties").and_then(Value::as_object).into_iter().flatten()
        {
            parameters.properties.insert(name.clone(), simplified(property.clone()));
        }
        for name in schema.get("required").and_then(Value::as_array).into_iter().flatten() {
            parameters.required.push(plain(name));
        }
        parameters
    }

    /// The filters, and the fields of `T`.
    pub(super) fn filters_and<T: JsonSchema>() -> Parameters {
        let own = Parameters::of::<T>();
        let mut properties = Parameters::filters().properties;
        properties.extend(own.properties);
        Parameters { properties, required: own.required }
    }

    pub(super) fn filters() -> Parameters {
        let filters = Filter::PARAMETERS.iter();
        let properties = filters.map(|filter| (filter.name.to_owned(), filter_schema(filter)));
        Parameters { properties: properties.collect(), required: Vec::new() }
    }

    /// With `timezone`, for a tool that is asked about days.
    pub(super) fn with_zone(mut self) -> Parameters {
        let schema = json!({ "type": "string", "description": Zone::HELP });
        self.properties.insert("timezone".to_owned(), schema);
        self
    }

    pub(super) fn into_schema(self) -> Map<String, Value> {
        Map::from_iter([
            ("type".to_owned(), "object".into()),
            ("properties".to_owned(), self.properties.into()),
            ("required".to_owned(), self.required.into()),
        ])
    }

    /// Models write numbers as strings and unused arguments as `""` or `[]`. All of that passes.
    pub(super) fn check(&self, given: Map<String, Value>) -> Result<Arguments, ToolError> {
        let mut checked = Map::new();
        for (name, value) in given {
            if value.is_null() || value == "" || value.as_array().is_some_and(Vec::is_empty) {
                continue;
            }
            // To pass over a misspelt filter would give a confident answer to another question.
            let Some(property) = self.properties.get(&name) else {
                return Err(self.unknown(&name));
            };
            let value = converted(value, property)
                .map_err(|fault| ToolError(format!("{name:?} {fault}")))?;
            checked.insert(name, value);
        }
        if let Some(name) = self.required.iter().find(|name| !checked.contains_key(*name)) {
            return Err(ToolError(format!("{name:?} is required")));
        }
        Ok(Arguments(checked))
    }

    fn unknown(&self, name: &str) -> ToolError {
        let name: String = name.chars().take(60).collect();
        let names: Vec<_> = self.properties.keys().map(String::as_str).collect();
        ToolError(format!("no parameter {name:?}; there are: {}", names.join(", ")))
    }
}

/// Some providers of models refuse a list of types, or a format such as `uint64`.
fn simplified(mut property: Value) -> Value {
    if let Some(keywords) = property.as_object_mut() {
        keywords.shift_remove("format");
        if let Some(kind) = keywords.get("type").and_then(|types| types.get(0)).cloned() {
            keywords.insert("type".to_owned(), kind);
        }
    }
    property
}

fn filter_schema(filter: &FilterParameter) -> Value {
    if !filter.repeats {
        return json!({ "type": "string", "description": filter.help });
    }
    let text = json!({ "type": "string" });
    json!({ "anyOf": [text, { "type": "array", "items": text }], "description": filter.help })
}

/// The value in the type that its property has.
fn converted(value: Value, property: &Value) -> Result<Value, &'static str> {
    let text = plain(&value);
    match property.get("type").and_then(Value::as_str) {
        Some("integer") => {
            let number = text.trim_end_matches(".0").parse::<u64>();
            number.map(Value::from).or(Err("must be a whole number"))
        }
        Some("boolean") => text.parse::<bool>().map(Value::from).or(Err("must be true or false")),
        // Every filter takes a list, as on the command line.
        _ if value.is_array() => Ok(value),
        _ => Ok(text.into()),
    }
}

/// The checked arguments of one call.
#[derive(Clone)]
pub(super) struct Arguments(Map<String, Value>);

impl Arguments {
    /// Those that are no filters.
    pub(super) fn own<T: DeserializeOwned>(&self) -> Result<T, ToolError> {
        serde_json::from_value(self.0.clone().into()).map_err(|error| ToolError(error.to_string()))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(super) fn set_cursor(&mut self, cursor: u64) {
        self.0.insert("cursor".to_owned(), cursor.into());
    }

    pub(super) fn zone(&self) -> Result<Zone, ToolError> {
        let zone = self.0.get("timezone").map(|zone| plain(zone).parse()).transpose();
        Ok(zone.map_err(|error| ToolError(format!("timezone: {error}")))?.unwrap_or_default())
    }

    pub(super) fn filter(&self) -> Result<Filter, ToolError> {
        let zone = self.zone()?;
        let mut filter = Filter::new();
        for name in Filter::NAMES {
            let Some(given) = self.0.get(*name) else { continue };
            for value in given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
                let mut value = plain(value);
                if *name == "type" && value.ends_with('.') {
                    value.push('*');
                }
                filter
                    .add_in(name, &value, &zone)
                    .map_err(|error| ToolError(format!("{name}: {error}")))?;
            }
        }
        Ok(filter)
    }
}

/// How many items a page may have.
pub(super) fn page_size(asked: Option<u64>, usual: usize) -> usize {
    asked.map_or(usual, |asked| asked.clamp(1, MOST_ITEMS) as usize)
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
