//! Reads which top-level modules of a crate name which others. Test-only code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree};

const GLOB: &str = "*";

pub(super) struct Crate {
    pub(super) modules: BTreeSet<String>,
    pub(super) imports: Vec<Import>,
    /// Those without a trait.
    pub(super) impl_blocks: Vec<ImplBlock>,
}

/// A `use`, or a path written out in place.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Import {
    pub(super) from: String,
    pub(super) to: String,
    pub(super) place: String,
}

pub(super) struct ImplBlock {
    pub(super) module: String,
    pub(super) type_name: String,
    pub(super) place: String,
}

/// A name in the crate's root, as a top-level module mentions it.
struct Mention {
    from: String,
    name: String,
    place: String,
}

#[derive(Default)]
struct Reader {
    file: PathBuf,
    /// The module being read, from the root down.
    module: Vec<String>,
    /// Modules whose files are still to be read.
    unread: Vec<Vec<String>>,
    modules: BTreeSet<String>,
    /// The module from which the root takes each name.
    re_exports: BTreeMap<String, String>,
    /// The modules from which the root takes every name.
    globs: Vec<String>,
    /// The names that each top-level module defines or imports.
    names: BTreeMap<String, BTreeSet<String>>,
    mentions: Vec<Mention>,
    impl_blocks: Vec<ImplBlock>,
}

impl Crate {
    /// `root` is the crate's `lib.rs` or `main.rs`, relative to `checkout`.
    pub(super) fn read(checkout: &Path, root: &Path) -> Result<Crate> {
        let mut reader = Reader { unread: vec![Vec::new()], ..Reader::default() };
        while let Some(module) = reader.unread.pop() {
            let file = file_of(checkout, root, &module);
            let failure = format!("cannot read {}", file.display());
            let text = fs::read_to_string(checkout.join(&file)).context(failure.clone())?;
            let syntax = syn::parse_file(&text).context(failure)?;
            reader.file = file;
            reader.module = module;
            reader.visit_file(&syntax);
        }
        let mut imports = BTreeSet::new();
        for Mention { from, name, place } in &reader.mentions {
            for to in reader.modules.iter().filter(|to| *to != from && reader.gives(to, name)) {
                imports.insert(Import { from: from.clone(), to: to.clone(), place: place.clone() });
            }
        }
        let imports = imports.into_iter().collect();
        Ok(Crate { modules: reader.modules, imports, impl_blocks: reader.impl_blocks })
    }
}

fn file_of(checkout: &Path, root: &Path, module: &[String]) -> PathBuf {
    if module.is_empty() {
        return root.to_owned();
    }
    let folder = root.with_file_name(module.join("/"));
    let file = folder.with_extension("rs");
    if checkout.join(&file).exists() { file } else { folder.join("mod.rs") }
}

impl Reader {
    /// Whether `crate::name` comes from `module`.
    fn gives(&self, module: &String, name: &String) -> bool {
        name == GLOB
            || name == module
            || self.re_exports.get(name) == Some(module)
            || (self.globs.contains(module)
                && !self.modules.contains(name)
                && !self.re_exports.contains_key(name)
                && self.names.get(module).is_some_and(|names| names.contains(name)))
    }

    fn place(&self, span: Span) -> String {
        format!("{}:{}", self.file.display(), span.start().line)
    }

    fn define(&mut self, name: String) {
        if let [module] = &self.module[..] {
            self.names.entry(module.clone()).or_default().insert(name);
        }
    }

    fn mention(&mut self, path: &[String], span: Span) {
        let Some(from) = self.module.first() else { return };
        let path = path.strip_prefix(&["self".to_owned()]).unwrap_or(path);
        let ups = path.iter().take_while(|segment| *segment == "super").count();
        let name = match path {
            [first, name, ..] if first == "crate" => Some(name),
            _ if ups == self.module.len() => path.get(ups),
            _ => None,
        };
        if let Some(name) = name {
            let place = self.place(span);
            self.mentions.push(Mention { from: from.clone(), name: name.clone(), place });
        }
    }

    fn read_use(&mut self, prefix: &[String], tree: &UseTree) {
        let (last, name) = match tree {
            UseTree::Path(path) => {
                return self.read_use(&[prefix, &[path.ident.to_string()]].concat(), &path.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.read_use(prefix, tree));
            }
            UseTree::Name(plain) => (plain.ident.to_string(), plain.ident.to_string()),
            UseTree::Rename(renamed) => (renamed.ident.to_string(), renamed.rename.to_string()),
            UseTree::Glob(_) => (GLOB.to_owned(), GLOB.to_owned()),
        };
        let path = [prefix, &[last]].concat();
        if !self.module.is_empty() {
            self.define(name);
            return self.mention(&path, tree.span());
        }
        let Some(module) = path.into_iter().find(|part| part != "crate" && part != "self") else {
            return;
        };
        if name == GLOB {
            self.globs.push(module);
        } else {
            self.re_exports.insert(name, module);
        }
    }

    /// A macro's arguments are not parsed, so this looks for words with `::` between them.
    fn read_tokens(&mut self, tokens: TokenStream) {
        let mut path = Vec::new();
        let mut colons = 0;
        let mut span = Span::call_site();
        for token in tokens {
            match token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(word) if colons == 2 => path.push(word.to_string()),
                TokenTree::Ident(word) => {
                    self.mention(&path, span);
                    path = vec![word.to_string()];
                    span = word.span();
                }
                TokenTree::Group(group) => self.read_tokens(group.stream()),
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
            colons = 0;
        }
        self.mention(&path, span);
    }
}

impl Visit<'_> for Reader {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, name) = match item {
            Item::Const(item) => (&item.attrs, Some(&item.ident)),
            Item::Enum(item) => (&item.attrs, Some(&item.ident)),
            Item::Fn(item) => (&item.attrs, Some(&item.sig.ident)),
            Item::Mod(item) => (&item.attrs, Some(&item.ident)),
            Item::Static(item) => (&item.attrs, Some(&item.ident)),
            Item::Struct(item) => (&item.attrs, Some(&item.ident)),
            Item::Trait(item) => (&item.attrs, Some(&item.ident)),
            Item::Type(item) => (&item.attrs, Some(&item.ident)),
            Item::Impl(item) => (&item.attrs, None),
            Item::Macro(item) => (&item.attrs, None),
            Item::Use(item) => (&item.attrs, None),
            _ => return visit::visit_item(self, item),
        };
        if attributes.iter().any(is_test_only) {
            return;
        }
        if let Some(name) = name {
            self.define(name.to_string());
        }
        visit::visit_item(self, item);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if self.module.is_empty() {
            self.modules.insert(item.ident.to_string());
        }
        self.module.push(item.ident.to_string());
        match item.content {
            Some(_) => visit::visit_item_mod(self, item),
            None => self.unread.push(self.module.clone()),
        }
        self.module.pop();
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.read_use(&[], &item.tree);
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        if item.trait_.is_none()
            && let syn::Type::Path(target) = &*item.self_ty
            && let Some(last) = target.path.segments.last()
        {
            self.impl_blocks.push(ImplBlock {
                module: self.module.first().cloned().unwrap_or_default(),
                type_name: last.ident.to_string(),
                place: self.place(last.ident.span()),
            });
        }
        visit::visit_item_impl(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let words: Vec<_> = path.segments.iter().map(|part| part.ident.to_string()).collect();
        self.mention(&words, path.span());
        visit::visit_path(self, path);
    }

    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        self.read_tokens(tokens.clone());
    }
}

/// `#[cfg(test)]` or `#[cfg(all(test, …))]`.
fn is_test_only(attribute: &Attribute) -> bool {
    let Ok(list) = attribute.meta.require_list() else { return false };
    let condition = list.tokens.to_string().replace(' ', "");
    list.path.is_ident("cfg") && (condition == "test" || condition.starts_with("all(test,"))
}
