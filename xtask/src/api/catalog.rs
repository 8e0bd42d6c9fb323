//! The public items of the libraries, and the paths by which a caller reaches them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use super::LIBRARIES;

/// An item, with the JSON of the library that defines it.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub(super) library: &'a Value,
    pub(super) json: &'a Value,
}

/// Where an item is defined, which may be a private module. It is the same in every library's JSON.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Definition {
    pub(super) path: Vec<String>,
    kind: String,
}

/// One public path of an item.
pub(super) struct Export {
    pub(super) module: String,
    pub(super) name: String,
    pub(super) definition: Definition,
}

pub(super) struct Catalog {
    libraries: Vec<Value>,
    pub(super) exports: Vec<Export>,
    /// What the source calls each item: its name if no other has that, or else a full path.
    pub(super) names: BTreeMap<Definition, String>,
}

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// The name and content of one of rustdoc's enums.
pub(super) fn variant(value: &Value) -> (&str, &Value) {
    match value.as_object().and_then(|object| object.iter().next()) {
        Some((name, content)) => (name, content),
        None => (text(value), &Value::Null),
    }
}

impl Definition {
    pub(super) fn of(library: &Value, id: &Value) -> Option<Definition> {
        let summary = library["paths"].get(id.to_string())?;
        let path = list(&summary["path"]).iter().map(|part| text(part).to_owned()).collect();
        Some(Definition { path, kind: text(&summary["kind"]).to_owned() })
    }
}

impl Export {
    pub(super) fn path(&self) -> String {
        format!("{}::{}", self.module, self.name)
    }
}

impl<'a> Item<'a> {
    pub(super) fn name(self) -> &'a str {
        text(&self.json["name"])
    }

    pub(super) fn inner(self) -> (&'a str, &'a Value) {
        variant(&self.json["inner"])
    }

    /// Another item of the same library. A private or hidden one is absent.
    pub(super) fn other(self, id: &Value) -> Option<Item<'a>> {
        Some(Item { json: self.library["index"].get(id.to_string())?, ..self })
    }

    pub(super) fn others(self, ids: &'a Value) -> impl Iterator<Item = Item<'a>> {
        list(ids).iter().filter_map(move |id| self.other(id))
    }

    pub(super) fn is_non_exhaustive(self) -> bool {
        list(&self.json["attrs"]).iter().any(|attribute| attribute == "non_exhaustive")
    }
}

impl Catalog {
    pub(super) fn read(folder: &Path) -> Result<Catalog> {
        let mut libraries = Vec::new();
        for name in LIBRARIES {
            let file = folder.join(format!("{name}.json"));
            let bytes =
                fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
            libraries.push(serde_json::from_slice(&bytes)?);
        }
        let mut catalog = Catalog { libraries, exports: Vec::new(), names: BTreeMap::new() };
        let mut exports = Vec::new();
        for name in LIBRARIES {
            let root = Definition { path: vec![name.to_owned()], kind: "module".to_owned() };
            catalog.walk(catalog.item(&root)?, name, &mut exports)?;
        }
        exports.sort_by_key(Export::path);
        catalog.names = names(&exports);
        catalog.exports = exports;
        Ok(catalog)
    }

    pub(super) fn item(&self, definition: &Definition) -> Result<Item<'_>> {
        for library in &self.libraries {
            let items = library["index"].as_object().context("rustdoc's JSON has no index")?;
            for json in items.values().filter(|json| json["crate_id"] == 0) {
                if definition.path.last().is_some_and(|name| json["name"] == **name)
                    && Definition::of(library, &json["id"]).as_ref() == Some(definition)
                {
                    return Ok(Item { library, json });
                }
            }
        }
        anyhow::bail!("{} is exported, but not documented", definition.path.join("::"))
    }

    fn walk(&self, module: Item<'_>, path: &str, exports: &mut Vec<Export>) -> Result<()> {
        for item in module.others(&module.inner().1["items"]) {
            let (name, id, is_glob) = match item.inner() {
                ("use", import) => {
                    (text(&import["name"]), &import["id"], import["is_glob"] == true)
                }
                _ => (item.name(), &item.json["id"], false),
            };
            // A private module has no definition on record, but its items may be re-exported.
            if is_glob && let Some(source) = item.other(id) {
                self.walk(source, path, exports)?;
                continue;
            }
            let definition = Definition::of(item.library, id)
                .with_context(|| format!("cannot tell where {path}::{name} is defined"))?;
            if is_glob {
                self.walk(self.item(&definition)?, path, exports)?;
                continue;
            }
            if definition.kind == "module" {
                self.walk(self.item(&definition)?, &format!("{path}::{name}"), exports)?;
            }
            exports.push(Export { module: path.to_owned(), name: name.to_owned(), definition });
        }
        Ok(())
    }
}

fn names(exports: &[Export]) -> BTreeMap<Definition, String> {
    let mut names = BTreeMap::new();
    for export in exports.iter().filter(|export| export.definition.kind != "module") {
        let is_shared = ["Result", "Error"].contains(&&*export.name)
            || exports
                .iter()
                .any(|it| it.name == export.name && it.definition != export.definition);
        let name = if is_shared { export.path() } else { export.name.clone() };
        names.entry(export.definition.clone()).or_insert(name);
    }
    names
}
