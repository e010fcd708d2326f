//! Reads the key `crs`.

use crate::base::{Code, Result};
use crate::format::json::Cursor;
use crate::model::Crs;

/// Room for a system that is spelt out in WKT. A longer value would take many times its size once it is parsed.
const LONGEST_CRS: usize = 1 << 14;

/// Reads the value at the cursor into the system that is `common` to a file. PostGIS repeats it in every geometry.
pub fn read_crs(cursor: &mut Cursor, common: &mut Option<Crs>) -> Result<()> {
    let text = cursor.skip()?;
    if !text.starts_with(['{', '"']) || common.as_ref().is_some_and(|known| known.json() == text) {
        return Ok(());
    }
    if text.len() > LONGEST_CRS {
        return Err(cursor.error(Code::TooComplex, format!("a crs has at most {LONGEST_CRS} bytes")));
    }
    let value = serde_json::from_str(text).map_err(|_| cursor.error(Code::Malformed, "the crs is not valid JSON"))?;
    Crs::join(common, Some(&Crs::new(value)))
}
