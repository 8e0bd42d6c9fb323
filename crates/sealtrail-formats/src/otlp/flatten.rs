//! A message of either encoding as plain JSON, the same for both.
//!
//! Lists of keys and values become objects, so that attribute names are key names to redaction and
//! to queries. Fields at their default are left out, as protobuf does.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sealtrail_event::Number;
use sealtrail_event::json::JsonWriter;

use super::node::{Fault, Node};
use super::schema::{self, Field, Shape};

type Written = Result<(), Fault>;

pub(super) fn object(
    out: &mut JsonWriter,
    members: impl FnOnce(&mut JsonWriter) -> Written,
) -> Written {
    let mut result = Ok(());
    out.object(|out| result = members(out));
    result
}

fn array(out: &mut JsonWriter, items: impl FnOnce(&mut JsonWriter) -> Written) -> Written {
    let mut result = Ok(());
    out.array(|out| result = items(out));
    result
}

/// Writes the `fields` of `message` into an open object. Values may nest `depth` levels deep.
pub(super) fn members(
    out: &mut JsonWriter,
    message: Node<'_>,
    fields: &[Field],
    depth: usize,
) -> Written {
    fields.iter().try_for_each(|field| member(out, message, *field, depth))
}

fn member(out: &mut JsonWriter, message: Node<'_>, field: Field, depth: usize) -> Written {
    let Some(node) = message.get(field)? else { return Ok(()) };
    let mut text =
        |text: &str| out.optional(field.name, Some(text).filter(|text| !text.is_empty()));
    match field.shape {
        Shape::Text => text(&node.text()?),
        Shape::Id => text(&node.id()?),
        Shape::Count | Shape::Time => nonzero(out, field, node.unsigned()?),
        Shape::Choice(names) => nonzero(out, field, node.choice(names)?),
        Shape::Value => value(out.key(field.name), node, depth)?,
        Shape::Message(fields) => {
            object(out.key(field.name), |out| members(out, node, fields, depth))?;
        }
        _ if !message.has_any(field)? => {}
        Shape::Attributes => attributes(out.key(field.name), message, field, depth)?,
        Shape::Texts => array(out.key(field.name), |out| {
            message.each(field, |item| item.text().map(|text| out.string(&text)))
        })?,
        Shape::Messages(fields) => array(out.key(field.name), |out| {
            message.each(field, |item| object(out, |out| members(out, item, fields, depth)))
        })?,
        Shape::Special => {}
    }
    Ok(())
}

fn nonzero(out: &mut JsonWriter, field: Field, number: u64) {
    if number != 0 {
        out.key(field.name).integer(number);
    }
}

fn attributes(out: &mut JsonWriter, message: Node<'_>, field: Field, depth: usize) -> Written {
    object(out, |out| {
        message.each(field, |pair| {
            out.key(&pair.get(schema::KEY)?.map(Node::text).transpose()?.unwrap_or_default());
            match pair.get(schema::VALUE)? {
                Some(any) => value(out, any, depth)?,
                None => out.null(),
            }
            Ok(())
        })
    })
}

/// Writes an `AnyValue`. What JSON has no type for stays inside an object that names its type.
fn value(out: &mut JsonWriter, any: Node<'_>, depth: usize) -> Written {
    let depth = depth.checked_sub(1).ok_or("a value is nested too deeply")?;
    if let Some(text) = any.get(schema::STRING)? {
        out.string(&text.text()?);
    } else if let Some(number) = any.get(schema::INT)? {
        match number {
            Node::Bits(bits) => out.integer(bits.cast_signed()),
            _ => number_or_text(out, &number.text()?),
        }
    } else if let Some(flag) = any.get(schema::BOOL)? {
        match flag {
            Node::Json(flag) => out.bool(flag.as_bool().ok_or("a boolValue is not true or false")?),
            _ => out.bool(flag.unsigned()? != 0),
        }
    } else if let Some(number) = any.get(schema::DOUBLE)? {
        double(out, number)?;
    } else if let Some(list) = any.get(schema::ARRAY)? {
        array(out, |out| list.each(schema::VALUES, |item| value(out, item, depth)))?;
    } else if let Some(map) = any.get(schema::MAP)? {
        attributes(out, map, schema::VALUES, depth)?;
    } else if let Some(bytes) = any.get(schema::BYTES)? {
        let bytes = bytes.bytes()?;
        out.object(|out| match str::from_utf8(&bytes) {
            Ok(text) => out.key(schema::BYTES_AS_TEXT).string(text),
            Err(_) => out.key(schema::BYTES.name).string(&STANDARD.encode(&bytes)),
        });
    } else {
        out.null();
    }
    Ok(())
}

fn double(out: &mut JsonWriter, node: Node<'_>) -> Written {
    let number = match node {
        Node::Bits(bits) => f64::from_bits(bits),
        _ => node.text()?.parse().map_err(|_| "a doubleValue is not a number")?,
    };
    if number.is_finite() {
        // This form always has a point or an exponent, which tells it from an integer.
        number_or_text(out, &format!("{number:?}"));
    } else {
        let name = number.to_string().replace("inf", "Infinity");
        out.object(|out| out.key(schema::DOUBLE.name).string(&name));
    }
    Ok(())
}

fn number_or_text(out: &mut JsonWriter, text: &str) {
    match Number::parse(text) {
        Some(number) => out.number(&number),
        None => out.string(text),
    }
}
