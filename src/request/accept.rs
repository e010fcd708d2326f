//! Content negotiation.

use super::Route;
use crate::format::Format;
use std::cmp::Reverse;

/// How narrowly a media range names a format.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Specificity {
    AnyType,
    AnySubtype,
    Named,
}

/// The format of the highest quality; among equals a named one before a wildcard, and then the first. A format has the
/// quality of the most specific range that matches it (RFC 9110, section 12.5.1). JSON where the header accepts no
/// format that the route offers.
pub fn preferred_format(accept: &str, route: Route) -> Format {
    let ranges: Vec<_> = accept.split(',').map(range_and_quality).collect();
    let rank = |format: Format| {
        let matches = ranges.iter().enumerate().filter_map(|(position, (range, quality))| {
            Some((specificity(range, format)?, Reverse(position), *quality))
        });
        let (specificity, position, quality) = matches.max()?;
        (quality > 0).then_some((quality, specificity == Specificity::Named, position))
    };
    let offered = Format::ALL.into_iter().filter(|&format| route.offers(format));
    let acceptable = offered.filter_map(|format| Some((format, rank(format)?)));
    acceptable.min_by_key(|&(_, rank)| Reverse(rank)).map_or(Format::Json, |(format, _)| format)
}

/// The quality is in thousandths.
fn range_and_quality(entry: &str) -> (String, u16) {
    let entry = entry.to_ascii_lowercase();
    let mut words = entry.split(';').map(str::trim);
    let range = words.next().unwrap_or_default().to_owned();
    let quality: f64 = words.find_map(|word| word.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0);
    (range, (quality.clamp(0.0, 1.0) * 1000.0).round() as u16)
}

fn specificity(range: &str, format: Format) -> Option<Specificity> {
    match range.strip_suffix('*') {
        Some("*/" | "") => Some(Specificity::AnyType),
        // DXF is registered as an image, but a client that asks for any image cannot show it.
        Some(_) if format == Format::Dxf => None,
        Some(prefix) => format.media_type().starts_with(prefix).then_some(Specificity::AnySubtype),
        None if format == Format::Off && range == "model/off" => Some(Specificity::Named),
        None => (format.media_type() == range).then_some(Specificity::Named),
    }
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
            ("image/vnd.dxf", Format::Dxf),
            ("model/stl;q=0.5, model/obj; q=0.9, */*;q=0.1", Format::Obj),
            ("model/stl, model/obj", Format::Stl),
            ("image/svg+xml;q=0", Format::Json),
            ("image/svg+xml;q=0, image/*", Format::Json),
            ("image/*, image/svg+xml; Q=0.0", Format::Json),
            ("image/*;q=0, image/svg+xml;q=0.001", Format::Svg),
            ("model/*, model/obj;q=0.5", Format::Off),
            ("application/*;q=0.2, image/*;q=0, */*", Format::Obj),
            ("application/json;q=0, application/*", Format::GeoJson),
        ] {
            assert_eq!(preferred_format(accept, Route::Models), format, "{accept}");
        }
        assert_eq!(preferred_format("model/stl, application/x-npz;q=0.5", Route::Chains), Format::Npz);
    }
}
