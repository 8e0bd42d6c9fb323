//! Walking JSON. Each key and value is searched as decoded text, and judged by what it stands under.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use sealtrail_event::json::Kind;
use sealtrail_event::{Json, JsonRef};

use super::{Scrubber, spared_under, surroundings};
use crate::Tally;
use crate::detect::{self, Findings, Scan, Signs};
use crate::judge::{Demand, Form, Name};
use crate::rule::DROP_FIELDS;
use crate::splice::Splice;

/// Nothing shorter is a secret by its form alone.
const SHORTEST_SHAPE: usize = 6;
const SHORTEST_CARD: usize = 13;
const EMBEDDED_LAYERS: u8 = 2;

pub(super) fn clean(scrubber: &Scrubber, json: &Json, tally: &mut Tally) -> Option<Json> {
    let path = if scrubber.dropped.is_empty() { "" } else { ".data" };
    clean_layer(scrubber, json, tally, path.to_owned(), EMBEDDED_LAYERS)
}

fn clean_layer(
    scrubber: &Scrubber,
    json: &Json,
    tally: &mut Tally,
    path: String,
    layers_left: u8,
) -> Option<Json> {
    let mut walk = Walk { scrubber, tally, splice: Splice::new(json), path, layers_left };
    walk.value(json.root(), &Place { key: "", parent: json.root(), name: None });
    walk.splice.finish()
}

struct Walk<'a> {
    scrubber: &'a Scrubber,
    tally: &'a mut Tally,
    splice: Splice<'a>,
    /// The keys above, each after a dot. It is kept only when there are fields to drop.
    path: String,
    layers_left: u8,
}

/// What a value stands under.
#[derive(Clone, Copy)]
struct Place<'a> {
    key: &'a str,
    /// The nearest object.
    parent: JsonRef<'a>,
    name: Option<(Name, Form)>,
}

impl<'a> Walk<'a> {
    #[inline]
    fn value(&mut self, value: JsonRef<'a>, place: &Place<'a>) {
        let is_plain = place.name.is_none() && self.scrubber.user_rules.is_empty();
        match value.kind() {
            Kind::Object => self.object(value, place),
            Kind::Array => self.array(value, place, &[]),
            Kind::String if is_plain && value.span().len() < SHORTEST_SHAPE + 2 => {}
            Kind::Number if is_plain && value.span().len() < SHORTEST_CARD => {}
            Kind::String | Kind::Number => self.scalar(value, place, Vec::new()),
            Kind::Null | Kind::Bool => {}
        }
    }

    fn scalar(&mut self, value: JsonRef<'a>, place: &Place<'a>, mut known: Findings<'a>) {
        let text = value.to_text();
        let scan = Scan::of(text.as_bytes());
        if let Some((name, form)) = place.name {
            detect::judge_whole(name, text.as_bytes(), form, &mut known);
        }
        if known.is_empty() && self.scrubber.is_quiet(&scan) && self.scrubber.dropped.is_empty() {
            return;
        }
        let spared = spared_under(place.key, &text);
        let clean = self.scrubber.clean(&text, &scan, spared, known, self.tally);
        if let Some(clean) = self.embedded(clean.as_deref().unwrap_or(&text), &scan).or(clean) {
            self.splice.replace(value, &clean);
        }
    }

    /// A string that is itself JSON, such as a tool call's arguments, has a structure to read too.
    /// It loses its spacing only if that finds what the search of its text did not.
    fn embedded(&mut self, text: &str, scan: &Scan) -> Option<String> {
        let may_hide = scan.has(Signs::NAME) || !self.scrubber.dropped.is_empty();
        if self.layers_left == 0 || !may_hide || !text.starts_with(['{', '[']) {
            return None;
        }
        let json = Json::parse(text).ok()?;
        clean_layer(self.scrubber, &json, self.tally, self.path.clone(), self.layers_left - 1)
            .map(Json::into_text)
    }

    fn object(&mut self, object: JsonRef<'a>, place: &Place<'a>) {
        let announced = LazyCell::new(|| surroundings::announced_by_fields(object));
        let mut new_keys = None;
        for (key, value) in object.entries() {
            let text = key.to_text();
            let scan = Scan::of(text.as_bytes());
            let mut name = None;
            if !self.scrubber.is_quiet(&scan) {
                match self.scrubber.clean(&text, &scan, None, Vec::new(), self.tally) {
                    Some(clean) => {
                        let keys = new_keys.get_or_insert_with(|| UniqueKeys::of(object));
                        name = surroundings::under_key(&clean, value);
                        self.splice.replace(key, &keys.claim(clean));
                    }
                    None if scan.has(Signs::NAME) => name = surroundings::under_key(&text, value),
                    None => {}
                }
            }
            let inherited = || {
                surroundings::inherited(
                    text.as_bytes(),
                    value.kind() != Kind::Object,
                    place.name,
                    || *announced,
                )
            };
            let is_firm = |(name, _): &(Name, Form)| !matches!(name.demand, Demand::Signature);
            let name = match name.filter(is_firm) {
                // A bare `key` says more inside `credentials` than it does alone.
                Some((own, _)) if own.demand == Demand::MixedCase => inherited().or(name),
                firm => firm.or_else(inherited),
            };
            let inner = Place { key: key.escaped(), parent: object, name };
            if self.scrubber.dropped.is_empty() {
                self.value(value, &inner);
            } else {
                self.drop_or_enter(&text, value, &inner);
            }
        }
    }

    fn drop_or_enter(&mut self, key: &str, value: JsonRef<'a>, place: &Place<'a>) {
        let parent = self.path.len();
        self.path.push('.');
        self.path.extend(key.chars().map(|letter| letter.to_ascii_lowercase()));
        let is_dropped =
            |path: &String| self.path.strip_suffix(path).is_some_and(|up| up.ends_with('.'));
        if !self.scrubber.dropped.iter().any(is_dropped) {
            self.value(value, place);
        } else if !value.is_null() && value.escaped() != DROP_FIELDS.marker {
            self.splice.replace(value, DROP_FIELDS.marker);
            self.tally.add(DROP_FIELDS.name, 1);
        }
        self.path.truncate(parent);
    }

    /// `columns` is what the header says of each item, if the array is a row of a table.
    fn array(&mut self, array: JsonRef<'a>, place: &Place<'a>, columns: &[Option<Name>]) {
        let header = surroundings::table_header(array, place.parent);
        let mut passwords =
            surroundings::in_arguments(array, place.key, place.parent).into_iter().peekable();
        let mut previous = None;
        for (index, item) in array.items().enumerate() {
            let column = columns.get(index).copied().flatten().map(|name| (name, Form::Line));
            let name = place.name.or(column).or_else(|| surroundings::after_item(previous?, item));
            let inner = Place { name, ..*place };
            let of_item = std::iter::from_fn(|| passwords.next_if(|(at, _)| *at == index));
            let known: Findings<'_> = of_item.map(|(_, finding)| finding).collect();
            if item.kind() == Kind::Array {
                self.array(item, &inner, &header);
            } else if known.is_empty() {
                self.value(item, &inner);
            } else {
                self.scalar(item, &inner, known);
            }
            previous = Some(item);
        }
    }
}

/// Numbers the keys of an object that redaction makes equal, so that each keeps its value.
struct UniqueKeys<'a> {
    original: HashSet<Cow<'a, str>>,
    last_number: HashMap<String, usize>,
}

impl<'a> UniqueKeys<'a> {
    fn of(object: JsonRef<'a>) -> UniqueKeys<'a> {
        let original = object.entries().map(|(key, _)| key.to_text()).collect();
        UniqueKeys { original, last_number: HashMap::new() }
    }

    fn claim(&mut self, key: String) -> String {
        let number = self.last_number.entry(key.clone()).or_default();
        loop {
            *number += 1;
            let numbered = if *number == 1 { key.clone() } else { format!("{key}#{number}") };
            if !self.original.contains(numbered.as_str()) {
                return numbered;
            }
        }
    }
}
