//! Values in PostgreSQL's binary form.

use std::error::Error;

use bytes::{BufMut, BytesMut};
use postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};

use crate::store::sql::Value;

/// PostgreSQL counts microseconds from 2000.
const EPOCH_MILLIS: i64 = 946_684_800_000;

type Converted<T> = Result<T, Box<dyn Error + Sync + Send>>;

/// The type of a column of `records`.
pub(super) fn type_of(column: &str) -> Type {
    match column {
        "seq" | "removed_by" => Type::INT8,
        "recorded" | "time" => Type::TIMESTAMPTZ,
        _ => Type::TEXT,
    }
}

impl ToSql for Value<'_> {
    fn to_sql(&self, _: &Type, out: &mut BytesMut) -> Converted<IsNull> {
        match self {
            Value::Null => return Ok(IsNull::Yes),
            Value::Integer(number) => out.put_i64(*number),
            Value::Text(text) => out.put_slice(text.as_bytes()),
            Value::Time(millis) => out.put_i64((millis - EPOCH_MILLIS) * 1000),
        }
        Ok(IsNull::No)
    }

    fn accepts(kind: &Type) -> bool {
        [Type::INT8, Type::TEXT, Type::TIMESTAMPTZ].contains(kind)
    }

    to_sql_checked!();
}

impl<'a> FromSql<'a> for Value<'a> {
    fn from_sql(kind: &Type, raw: &'a [u8]) -> Converted<Value<'a>> {
        Ok(match *kind {
            Type::INT8 => Value::Integer(i64::from_sql(kind, raw)?),
            Type::TIMESTAMPTZ => Value::Time(i64::from_sql(kind, raw)? / 1000 + EPOCH_MILLIS),
            _ => <&str>::from_sql(kind, raw)?.into(),
        })
    }

    fn from_sql_null(_: &Type) -> Converted<Value<'a>> {
        Ok(Value::Null)
    }

    fn accepts(kind: &Type) -> bool {
        <Value<'_> as ToSql>::accepts(kind)
    }
}
