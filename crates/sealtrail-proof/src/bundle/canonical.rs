//! The JSON Canonicalization Scheme, RFC 8785.

use std::io::{self, Write};

use serde_json::Value;

/// Writes the one spelling of `value` that RFC 8785 allows. Numbers are taken as doubles.
pub fn canonical_json(value: &Value, out: &mut impl Write) -> io::Result<()> {
    match value {
        // serde_json escapes exactly the characters that the RFC does, in the same way.
        Value::Null | Value::Bool(_) | Value::String(_) => Ok(serde_json::to_writer(out, value)?),
        Value::Number(number) => {
            let double = number.as_f64().ok_or(io::ErrorKind::InvalidData)?;
            out.write_all(ryu_js::Buffer::new().format(double).as_bytes())
        }
        Value::Array(items) => {
            out.write_all(b"[")?;
            for (index, item) in items.iter().enumerate() {
                out.write_all(separator(index))?;
                canonical_json(item, out)?;
            }
            out.write_all(b"]")
        }
        Value::Object(members) => {
            let mut members: Vec<_> = members.iter().collect();
            members.sort_by(|left, right| left.0.encode_utf16().cmp(right.0.encode_utf16()));
            out.write_all(b"{")?;
            for (index, (key, member)) in members.into_iter().enumerate() {
                out.write_all(separator(index))?;
                serde_json::to_writer(&mut *out, key)?;
                out.write_all(b":")?;
                canonical_json(member, out)?;
            }
            out.write_all(b"}")
        }
    }
}

fn separator(index: usize) -> &'static [u8] {
    if index == 0 { b"" } else { b"," }
}
