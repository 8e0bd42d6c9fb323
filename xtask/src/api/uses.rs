//! Writes, for each public item, a function that compiles only while callers of that item do.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::catalog::{Catalog, Item, list, text, variant};
use super::syntax::{Generics, Syntax, angled};

const HEADING: &str =
    "// A use of every public item of one release. Written by `cargo xtask api`.\n";
/// The lifetime that takes the place of an elided one.
const NAMED: &str = "'s";
const PROMISED_AUTO_TRAITS: [&str; 2] = ["Send", "Sync"];
/// A caller cannot name these in a bound.
const UNNAMEABLE_TRAITS: [&str; 3] = ["Drop", "StructuralPartialEq", "TrivialClone"];

pub(super) fn source(catalog: &Catalog) -> Result<String> {
    let mut writer = Writer { catalog, out: HEADING.to_owned(), count: 0 };
    writer.paths();
    for (definition, name) in &catalog.names {
        writer.item(catalog.item(definition)?, name).with_context(|| format!("at {name}"))?;
    }
    Ok(writer.out)
}

struct Writer<'a> {
    catalog: &'a Catalog,
    out: String,
    count: usize,
}

/// The `impl` blocks with equal targets are checked by one function.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    name: String,
    generics: Generics,
}

impl<'a> Writer<'a> {
    /// Imports every path. The first path of an item also brings its name into scope.
    fn paths(&mut self) {
        let mut in_scope = BTreeSet::new();
        let mut modules: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for export in &self.catalog.exports {
            let name = &export.name;
            let is_short = self.catalog.names.get(&export.definition) == Some(name);
            let alias = if is_short && in_scope.insert(name) { "" } else { " as _" };
            modules.entry(&export.module).or_default().push(format!("{name}{alias}"));
        }
        for (module, names) in modules {
            self.out.push_str(&format!("use {module}::{{{}}};\n", names.join(", ")));
        }
    }

    /// The underscore tells the compiler that nothing is meant to call it.
    fn check(&mut self, keyword: &str, generics: &Generics, signature: &str, body: &str) {
        self.count += 1;
        let head = format!("{keyword} _{}{}", self.count, generics.parameters());
        self.out.push_str(&format!("{head}{signature}{} {{ {body} }}\n", generics.where_clause()));
    }

    fn item(&mut self, item: Item<'a>, name: &str) -> Result<()> {
        let library = item.library;
        let syntax = Syntax { catalog: self.catalog, library, self_type: "", elided: "'_" };
        let (kind, inner) = item.inner();
        let generics = syntax.generics(&Generics::default(), &inner["generics"])?;
        let full_name = format!("{name}{}", generics.parameters());
        match kind {
            "function" => self.call(syntax, &Generics::default(), name, inner),
            "constant" => self.constant(syntax, name, inner),
            "type_alias" => {
                let signature = format!("(x: {full_name}) -> {}", syntax.type_of(&inner["type"])?);
                self.check("fn", &generics, &signature, "x");
                Ok(())
            }
            "struct" | "enum" => {
                let syntax = Syntax { self_type: &full_name, ..syntax };
                let arms = arms(syntax, item, name)?;
                if !arms.is_empty() {
                    let body = format!("match x {{ {} }}", arms.join(" "));
                    self.check("fn", &generics, &format!("(x: &{full_name})"), &body);
                }
                self.impls(syntax, item)
            }
            "trait" => self.own_trait(syntax, item, name),
            _ => bail!("cannot write a use of a {kind}"),
        }
    }

    fn constant(&mut self, syntax: Syntax<'_>, path: &str, constant: &Value) -> Result<()> {
        let output = Syntax { elided: "'static", ..syntax }.output(&constant["type"])?;
        self.check("const fn", &Generics::default(), &format!("(){output}"), path);
        Ok(())
    }

    /// A function with the same signature, which passes its arguments on.
    fn call(&mut self, syntax: Syntax<'_>, outer: &Generics, path: &str, of: &Value) -> Result<()> {
        let mut generics = syntax.generics(outer, &of["generics"])?;
        let own_types = angled(&generics.types[outer.types.len()..]);
        let inputs = list(&of["sig"]["inputs"]);
        // Without `self`, the compiler could not tell which argument the output borrows from.
        let borrows_self = inputs
            .first()
            .is_some_and(|input| input[0] == "self" && variant(&input[1]).0 == "borrowed_ref");
        let of_self = if borrows_self { Syntax { elided: NAMED, ..syntax } } else { syntax };
        let output = of_self.output(&of["sig"]["output"])?;
        let lends = output.contains(&format!("{NAMED} ")) || output.contains(&format!("{NAMED}>"));
        if lends {
            generics.lifetimes.push(NAMED.to_owned());
        }
        let mut parameters = Vec::new();
        let mut arguments = Vec::new();
        for (input, name) in inputs.iter().zip('a'..) {
            let syntax = if lends && input[0] == "self" { of_self } else { syntax };
            parameters.push(format!("{name}: {}", syntax.type_of(&input[1])?));
            arguments.push(name.to_string());
        }
        let keyword = if of["header"]["is_const"] == true { "const fn" } else { "fn" };
        let separator = if own_types.is_empty() { "" } else { "::" };
        let body = format!("{path}{separator}{own_types}({})", arguments.join(", "));
        self.check(keyword, &generics, &format!("({}){output}", parameters.join(", ")), &body);
        Ok(())
    }

    fn impls(&mut self, syntax: Syntax<'_>, item: Item<'a>) -> Result<()> {
        let mut traits: BTreeMap<Target, BTreeSet<String>> = BTreeMap::new();
        for block in item.others(&item.inner().1["impls"]) {
            let inner = block.inner().1;
            if inner["trait"].is_null() {
                self.methods(syntax, block)?;
            } else if is_promised(inner) {
                let (target, bound) = trait_bound(syntax, block)?;
                traits.entry(target).or_default().insert(bound);
            }
        }
        for (target, bounds) in traits {
            let bounds = Vec::from_iter(bounds).join(" + ");
            let signature = format!("(x: {}) -> impl {bounds}", target.name);
            self.check("fn", &target.generics, &signature, "x");
        }
        Ok(())
    }

    fn methods(&mut self, syntax: Syntax<'_>, block: Item<'a>) -> Result<()> {
        let inner = block.inner().1;
        let self_type = syntax.type_of(&inner["for"])?;
        let syntax = Syntax { self_type: &self_type, ..syntax };
        let generics = syntax.generics(&Generics::default(), &inner["generics"])?;
        for member in block.others(&inner["items"]) {
            let path = format!("{}::{}", self_type.replacen('<', "::<", 1), member.name());
            match member.inner() {
                ("function", function) => self.call(syntax, &generics, &path, function)?,
                (_, constant) => self.constant(syntax, &path, constant)?,
            }
        }
        Ok(())
    }

    /// Callers both call a trait and implement it.
    fn own_trait(&mut self, syntax: Syntax<'_>, item: Item<'a>, name: &str) -> Result<()> {
        let inner = item.inner().1;
        let generics = Generics {
            types: vec!["T".to_owned()],
            predicates: vec![format!("T: {name}")],
            ..Generics::default()
        };
        let mut required = String::new();
        for method in item.others(&inner["items"]) {
            let function = method.inner().1;
            let path = format!("T::{}", method.name());
            self.call(Syntax { self_type: "T", ..syntax }, &generics, &path, function)?;
            if function["has_body"] == false {
                required.push_str(&declaration(Syntax { self_type: "Self", ..syntax }, method)?);
                required.push_str(" { loop {} } ");
            }
        }
        let output = if inner["is_dyn_compatible"] == true { "Box<dyn" } else { "Box<impl" };
        let body = format!("struct Own; impl {name} for Own {{ {required}}} Box::new(Own)");
        self.check("fn", &Generics::default(), &format!("() -> {output} {name}>"), &body);
        for block in item.others(&inner["implementations"]) {
            let (target, bound) = trait_bound(syntax, block)?;
            self.check(
                "fn",
                &target.generics,
                &format!("(x: {}) -> impl {bound}", target.name),
                "x",
            );
        }
        Ok(())
    }
}

fn declaration(syntax: Syntax<'_>, method: Item<'_>) -> Result<String> {
    let signature = &method.inner().1["sig"];
    let mut parameters = Vec::new();
    for input in list(&signature["inputs"]) {
        let name = if input[0] == "self" { "self" } else { "_" };
        parameters.push(format!("{name}: {}", syntax.type_of(&input[1])?));
    }
    let output = syntax.output(&signature["output"])?;
    Ok(format!("fn {}({}){output}", method.name(), parameters.join(", ")))
}

fn is_promised(block: &Value) -> bool {
    let name = text(&block["trait"]["path"]);
    if block["is_negative"] == true || !block["blanket_impl"].is_null() {
        return false;
    }
    if block["is_synthetic"] == true {
        return PROMISED_AUTO_TRAITS.contains(&name);
    }
    !UNNAMEABLE_TRAITS.contains(&name)
}

fn trait_bound(syntax: Syntax<'_>, block: Item<'_>) -> Result<(Target, String)> {
    let inner = block.inner().1;
    let syntax = Syntax { elided: NAMED, ..syntax };
    let name = syntax.type_of(&inner["for"])?;
    let syntax = Syntax { self_type: &name, ..syntax };
    let mut bindings = Vec::new();
    for member in block.others(&inner["items"]) {
        if let ("assoc_type", associated) = member.inner() {
            bindings.push(format!("{} = {}", member.name(), syntax.type_of(&associated["type"])?));
        }
    }
    let bound = syntax.path(&inner["trait"], bindings)?;
    let mut generics = syntax.generics(&Generics::default(), &inner["generics"])?;
    generics.lifetimes.push(NAMED.to_owned());
    Ok((Target { name, generics }, bound))
}

/// The arms of a `match`. They are exhaustive wherever a caller's can be.
fn arms(syntax: Syntax<'_>, item: Item<'_>, name: &str) -> Result<Vec<String>> {
    let (kind, inner) = item.inner();
    if kind == "struct" {
        let arm = arm(syntax, item, name)?;
        return Ok(if arm.contains("{ .. }") { Vec::new() } else { vec![arm] });
    }
    let mut arms = Vec::new();
    for case in item.others(&inner["variants"]) {
        arms.push(arm(syntax, case, &format!("{name}::{}", case.name()))?);
    }
    if item.is_non_exhaustive() || inner["has_stripped_variants"] == true {
        arms.push("_ => {}".to_owned());
    }
    Ok(arms)
}

/// The pattern of a struct or a variant, and the type of each public field.
fn arm(syntax: Syntax<'_>, item: Item<'_>, path: &str) -> Result<String> {
    let (shape, content) = variant(&item.inner().1["kind"]);
    let ids = if shape == "tuple" { content } else { &content["fields"] };
    let is_open = item.is_non_exhaustive()
        || (shape != "tuple" && content["has_stripped_fields"] == true)
        || list(ids).contains(&Value::Null);
    let is_tuple = shape == "tuple" && !is_open;
    let mut bindings = Vec::new();
    let mut checks = String::new();
    for field in item.others(ids) {
        let name = field.name();
        let variable = if shape == "tuple" { format!("x{name}") } else { name.to_owned() };
        checks.push_str(&format!(" let _: &{} = {variable};", syntax.type_of(field.inner().1)?));
        let is_numbered = shape == "tuple" && is_open;
        bindings.push(if is_numbered { format!("{name}: {variable}") } else { variable });
    }
    if is_open {
        bindings.push("..".to_owned());
    }
    let pattern = match bindings.join(", ") {
        none if content.is_null() && none.is_empty() => path.to_owned(),
        bindings if is_tuple => format!("{path}({bindings})"),
        bindings => format!("{path} {{ {bindings} }}"),
    };
    Ok(format!("{pattern} => {{{checks}}}"))
}
