//! Reads the id and the properties of a feature.

use crate::base::Result;
use crate::format::json::Cursor;
use crate::model::{Interner, Properties, PropertyValue};
use serde::de::IgnoredAny;
use std::sync::Arc;

/// A string, or a number as it is typed.
pub fn identifier(cursor: &mut Cursor) -> Result<Option<Arc<str>>> {
    Ok(match cursor.peek() {
        Some(b'"') => Some(cursor.string("an id")?.into()),
        Some(b'-' | b'0'..=b'9') => Some(cursor.skip()?.into()),
        _ => cursor.skip().map(|_| None)?,
    })
}

/// The property `id` of the object at the cursor, which stands in for a feature's own.
pub fn id_among_properties(cursor: &mut Cursor) -> Result<Option<Arc<str>>> {
    Ok(cursor.find_key(&["id"])?.and_then(|(_, mut value)| identifier(&mut value).unwrap_or_default()))
}

/// Reads the object at the cursor. Each value keeps its type.
pub fn read_properties(cursor: &mut Cursor, interner: &mut Interner) -> Result<Properties> {
    let budget = cursor.budget();
    let mut list = Vec::new();
    cursor.object("the properties, which are an object", |cursor, name| {
        let value = if cursor.peek() == Some(b'"') {
            PropertyValue::Text(interner.text(&cursor.string("a property")?, budget)?)
        } else {
            // Python writes numbers that JSON does not have, and the answer must be valid all the same.
            match cursor.skip()? {
                "NaN" | "Infinity" | "-Infinity" => PropertyValue::Json(interner.text("null", budget)?),
                json if serde_json::from_str::<IgnoredAny>(json).is_ok() => {
                    PropertyValue::Json(interner.text(json, budget)?)
                }
                other => PropertyValue::Text(interner.text(other, budget)?),
            }
        };
        list.push((interner.text(name, budget)?, value));
        Ok(())
    })?;
    interner.properties(list, budget)
}
