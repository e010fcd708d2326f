//! Content negotiation.

use crate::format::Format;

/// The format of the highest quality; among equals a named one before a wildcard, and then the first. JSON where the
/// header names no format that is written.
pub fn preferred_format(accept: &str) -> Format {
    let mut best = (Format::Json, (0.0, true));
    for entry in accept.split(',') {
        let mut words = entry.split(';').map(str::trim);
        let range = words.next().unwrap_or_default().to_ascii_lowercase();
        let quality = words.find_map(|word| word.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0);
        let rank = (quality, !range.ends_with('*'));
        let matches = |format: &Format| match range.strip_suffix('*') {
            Some(prefix) => prefix == "*/" || format.media_type().starts_with(prefix),
            None => format.media_type() == range || *format == Format::Off && range == "model/off",
        };
        if let Some(format) = Format::ALL.into_iter().find(matches).filter(|_| rank > best.1) {
            best = (format, rank);
        }
    }
    best.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quality_decides_then_precision_then_order() {
        for (accept, format) in [
            ("", Format::Json),
            ("text/html", Format::Json),
            ("application/json, text/plain, */*", Format::Json),
            ("*/*, Image/SVG+XML", Format::Svg),
            ("image/*", Format::Svg),
            ("model/stl;q=0.5, model/obj; q=0.9, */*;q=0.1", Format::Obj),
            ("model/stl, model/obj", Format::Stl),
            ("image/svg+xml;q=0", Format::Json),
        ] {
            assert_eq!(preferred_format(accept), format, "{accept}");
        }
    }
}
