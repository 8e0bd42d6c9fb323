//! Writes rustdoc's types, bounds and generics as Rust.

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::catalog::{Catalog, Definition, list, text, variant};

#[rustfmt::skip]
const PRELUDE: &[&str] = &[
    "AsRef", "Box", "Clone", "Copy", "Default", "Eq", "Fn", "FnMut", "FnOnce", "From", "Into",
    "IntoIterator", "Iterator", "Option", "Ord", "PartialEq", "PartialOrd", "Send", "Sized",
    "String", "Sync", "Vec",
];

#[derive(Clone, Copy)]
pub(super) struct Syntax<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) library: &'a Value,
    /// What `Self` stands for.
    pub(super) self_type: &'a str,
    /// What an elided lifetime is written as.
    pub(super) elided: &'a str,
}

/// The generic parameters of a declaration, and all their bounds.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Generics {
    pub(super) lifetimes: Vec<String>,
    pub(super) types: Vec<String>,
    pub(super) predicates: Vec<String>,
}

/// `<A, B>`, or nothing.
pub(super) fn angled(parts: &[String]) -> String {
    if parts.is_empty() { String::new() } else { format!("<{}>", parts.join(", ")) }
}

impl Generics {
    pub(super) fn parameters(&self) -> String {
        angled(&[&self.lifetimes[..], &self.types[..]].concat())
    }

    pub(super) fn where_clause(&self) -> String {
        if self.predicates.is_empty() {
            return String::new();
        }
        format!(" where {}", self.predicates.join(", "))
    }
}

impl Syntax<'_> {
    pub(super) fn type_of(self, value: &Value) -> Result<String> {
        Ok(match variant(value) {
            ("generic", name) if name == "Self" => self.self_type.to_owned(),
            ("generic" | "primitive", name) => text(name).to_owned(),
            ("resolved_path", path) => self.path(path, Vec::new())?,
            ("slice", item) => format!("[{}]", self.type_of(item)?),
            ("array", it) => format!("[{}; {}]", self.type_of(&it["type"])?, text(&it["len"])),
            ("tuple", items) => match &self.types(items)?[..] {
                [one] => format!("({one},)"),
                items => format!("({})", items.join(", ")),
            },
            ("borrowed_ref", reference) => self.reference(reference)?,
            ("impl_trait", bounds) => format!("impl {}", self.bounds(bounds)?),
            ("dyn_trait", object) => {
                let traits = list(&object["traits"]).iter();
                let mut bounds = traits
                    .map(|bound| self.path(&bound["trait"], Vec::new()))
                    .collect::<Result<Vec<_>>>()?;
                bounds.extend(object["lifetime"].as_str().map(str::to_owned));
                format!("dyn {}", bounds.join(" + "))
            }
            ("qualified_path", path) => {
                format!("{}::{}", self.type_of(&path["self_type"])?, text(&path["name"]))
            }
            _ => bail!("cannot write the type {value}"),
        })
    }

    fn types(self, values: &Value) -> Result<Vec<String>> {
        list(values).iter().map(|value| self.type_of(value)).collect()
    }

    fn reference(self, reference: &Value) -> Result<String> {
        let lifetime = match self.lifetime(&reference["lifetime"]).as_str() {
            "'_" => String::new(),
            named => format!("{named} "),
        };
        let mutable = if reference["is_mutable"] == true { "mut " } else { "" };
        let target = self.type_of(&reference["type"])?;
        if target.contains(" + ") {
            return Ok(format!("&{lifetime}{mutable}({target})"));
        }
        Ok(format!("&{lifetime}{mutable}{target}"))
    }

    fn lifetime(self, value: &Value) -> String {
        match text(value) {
            "" | "'_" => self.elided.to_owned(),
            named => named.to_owned(),
        }
    }

    /// A type or trait with its arguments. `bindings` are further ones, such as `Item = u8`.
    pub(super) fn path(self, path: &Value, bindings: Vec<String>) -> Result<String> {
        let definition = Definition::of(self.library, &path["id"])
            .with_context(|| format!("cannot tell where {} is defined", path["path"]))?;
        let name = match self.catalog.names.get(&definition) {
            Some(name) => name.clone(),
            None => outside_path(&definition)?,
        };
        let (style, given) = variant(&path["args"]);
        if style == "parenthesized" {
            let inner = Syntax { elided: "'_", ..self };
            let inputs = inner.types(&given["inputs"])?.join(", ");
            return Ok(format!("{name}({inputs}){}", inner.output(&given["output"])?));
        }
        let mut arguments = Vec::new();
        for argument in list(&given["args"]) {
            arguments.push(match variant(argument) {
                ("lifetime", lifetime) => self.lifetime(lifetime),
                ("type", value) => self.type_of(value)?,
                _ => bail!("cannot write the argument {argument}"),
            });
        }
        for constraint in list(&given["constraints"]) {
            let value = self.type_of(&constraint["binding"]["equality"]["type"])?;
            arguments.push(format!("{} = {value}", text(&constraint["name"])));
        }
        arguments.extend(bindings);
        Ok(format!("{name}{}", angled(&arguments)))
    }

    /// ` -> T`, or nothing.
    pub(super) fn output(self, value: &Value) -> Result<String> {
        if value.is_null() {
            Ok(String::new())
        } else {
            Ok(format!(" -> {}", self.type_of(value)?))
        }
    }

    fn bounds(self, bounds: &Value) -> Result<String> {
        let mut parts = Vec::new();
        for bound in list(bounds) {
            parts.push(match variant(bound) {
                ("trait_bound", bound) => {
                    let maybe = if bound["modifier"] == "maybe" { "?" } else { "" };
                    format!("{maybe}{}", self.path(&bound["trait"], Vec::new())?)
                }
                ("outlives", lifetime) => self.lifetime(lifetime),
                ("use", captured) => {
                    let names = list(captured).iter().map(|name| self.lifetime(variant(name).1));
                    format!("use<{}>", names.collect::<Vec<_>>().join(", "))
                }
                _ => bail!("cannot write the bound {bound}"),
            });
        }
        Ok(parts.join(" + "))
    }

    /// `outer`, and the generics that `declared` adds to them.
    pub(super) fn generics(self, outer: &Generics, declared: &Value) -> Result<Generics> {
        let mut generics = outer.clone();
        for parameter in list(&declared["params"]) {
            let name = text(&parameter["name"]);
            match variant(&parameter["kind"]) {
                ("lifetime", _) => generics.lifetimes.push(name.to_owned()),
                // It stands for an `impl Trait` among the arguments.
                ("type", kind) if kind["is_synthetic"] == true => {}
                ("type", kind) => {
                    generics.types.push(name.to_owned());
                    if !list(&kind["bounds"]).is_empty() {
                        let bounds = self.bounds(&kind["bounds"])?;
                        generics.predicates.push(format!("{name}: {bounds}"));
                    }
                }
                _ => bail!("cannot write the parameter {parameter}"),
            }
        }
        for predicate in list(&declared["where_predicates"]) {
            let predicate = &predicate["bound_predicate"];
            let subject = self.type_of(&predicate["type"])?;
            generics.predicates.push(format!("{subject}: {}", self.bounds(&predicate["bounds"])?));
        }
        Ok(generics)
    }
}

/// The public path of an item of another project. rustdoc gives only where it is defined.
fn outside_path(definition: &Definition) -> Result<String> {
    let path: Vec<_> = definition.path.iter().map(String::as_str).collect();
    Ok(match path[..] {
        ["core", "result", "Result"] => "Result".to_owned(),
        ["core" | "alloc" | "std", .., name] if PRELUDE.contains(&name) => name.to_owned(),
        ["core", "sync", "atomic", name] => format!("std::sync::atomic::{name}"),
        ["core" | "alloc" | "std", module, .., name] => format!("std::{module}::{name}"),
        ["serde" | "serde_core", "de", "DeserializeOwned"] => "serde::de::DeserializeOwned".into(),
        ["serde" | "serde_core", .., name] => format!("serde::{name}"),
        ["serde_json", .., name] => format!("serde_json::{name}"),
        [library @ ("itoa" | "schemars"), name] => format!("{library}::{name}"),
        ["jiff", "tz", .., name] => format!("jiff::tz::{name}"),
        _ => bail!("{} is in a public signature, but has no known public path", path.join("::")),
    })
}
