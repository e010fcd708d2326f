use super::{answer, svg, warnings};
use crate::support::{assert_close, measure, read};
use larchain::Route;
use std::f64::consts::PI;

const BOX: &str = r#"width="2" height="1""#;

#[track_caller]
fn assert_bounds(content: &str, expected: [f64; 4]) {
    let content = content.replace("BOX", BOX);
    let complex = answer(Route::Arrangements, "fields=bounds&dangling=keep&flatness=1e-5", svg(&content));
    let bounds: [[f64; 2]; 2] = read(&complex, "bounds");
    let is_near = bounds.as_flattened().iter().zip(expected).all(|(got, wanted)| (got - wanted).abs() < 2e-5);
    assert!(is_near, "{content}: {bounds:?}");
}

fn region(content: &str) -> f64 {
    let body = serde_json::json!({"operands": {"a": {"svg": svg(&content.replace("BOX", BOX))}}, "expressions": ["a"]});
    measure(&answer(Route::Booleans, "", body.to_string())["results"][0])
}

#[test]
fn transforms_apply_in_the_syntax_of_attributes_and_of_css() {
    for (attributes, bounds) in [
        (r#"transform="translate(1-2),scale(2.5.5)""#, [1.0, -2.0, 6.0, -1.5]),
        (r#"transform="rotate(90 2 1)""#, [2.0, -1.0, 3.0, 1.0]),
        (r#"transform="skewX(45)""#, [0.0, 0.0, 3.0, 1.0]),
        (r#"transform="scale(9)" style="transform: translate(50%, 1in) rotate(.5turn)""#, [98.0, 95.0, 100.0, 96.0]),
        (r#"transform="scale(2)" transform-origin="bottom right""#, [-200.0, -100.0, -196.0, -98.0]),
        (
            r#"x="4" style="transform:rotate(90deg);transform-box:fill-box;transform-origin:center""#,
            [4.5, -0.5, 5.5, 1.5],
        ),
    ] {
        assert_bounds(&format!("<rect BOX {attributes}/>"), bounds);
    }
}

#[test]
fn a_quarter_turn_is_exact() {
    let complex = answer(Route::Models, "", svg(r#"<line x2="1000" transform="rotate(-270)"/>"#));
    assert_eq!(read::<Vec<[f64; 2]>>(&complex, "V"), [[0.0, 0.0], [0.0, 1000.0]]);
}

#[test]
fn lengths_have_units() {
    assert_bounds(r#"<rect x="25.4mm" y="72pt" width="10%" height="10%"/>"#, [96.0, 96.0, 116.0, 106.0]);
    assert_bounds(
        r#"<g font-size="10"><rect width="2em" height="1e1ex" font-size="50%"/></g>"#,
        [0.0, 0.0, 10.0, 25.0],
    );
    assert_bounds(r#"<style>circle { r: 2px; cx: 5px }</style><circle r="9"/>"#, [3.0, -2.0, 7.0, 2.0]);
}

#[test]
fn viewports_fit_their_view_box() {
    for (aspect, bounds) in [
        ("xMidYMid", [10.0, 5.0, 30.0, 15.0]),
        ("xMinYMax meet", [10.0, 10.0, 30.0, 20.0]),
        ("xMaxYMin slice", [-10.0, 0.0, 30.0, 20.0]),
        ("none", [10.0, 0.0, 30.0, 20.0]),
    ] {
        let view = format!(r#"viewBox="0,0,2,1" preserveAspectRatio="{aspect}"><rect width="100%" height="1"/>"#);
        assert_bounds(&format!(r#"<svg x="10" width="20" height="20" {view}</svg>"#), bounds);
        assert_bounds(
            &format!(r##"<symbol id="s" {view}</symbol><use href="#s" x="10" width="20" height="20"/>"##),
            bounds,
        );
    }
}

#[test]
fn the_cascade_decides_what_is_hidden() {
    for (css, attributes, is_shown) in [
        ("rect{display:none}", r#"display="inline""#, false),
        ("rect{display:none}", r#"style="display:inline""#, true),
        ("rect{display:none !important}", r#"style="display:inline""#, false),
        ("#r{display:inline} g .a.b{display:none}", r#"id="r" class="b a""#, true),
        (".a{display:inline}.b{display:none}", r#"class="b a""#, false),
        ("svg>rect{display:none}", "", true),
        (":root line+rect[width^='2'],x{DISPLAY:None}", "", false),
        (r"/* } */ @font-face{src:url(a;b)} .\31 ä{fill:url(#a);display:none}", r#"class="1ä""#, false),
        ("@media print{rect{display:none}}", "", true),
        ("@media screen{rect{display:none}}", "", false),
        ("g{visibility:hidden}", "", false),
        ("g{visibility:hidden}", r#"visibility="visible""#, true),
        ("g{display:none}", r#"display="inline""#, false),
        ("", r#"style="-inkscape-font-specification:'Sans; Bold';display:none;""#, false),
    ] {
        let content = format!("<g><line/><rect {BOX} {attributes}/></g><style><![CDATA[{css}]]></style>");
        assert_eq!(measure(&answer(Route::Arrangements, "", svg(&content))) > 0.0, is_shown, "{content}");
    }
}

#[test]
fn paint_is_inherited_through_use_and_picks_the_region() {
    let rings = r#"<defs fill="none"><path id="p" d="M0 0h4v4H0zM1 1h2v2H1z"/></defs>"#;
    assert_eq!(region(&format!(r##"{rings}<use href="#p"/>"##)), 16.0);
    assert_eq!(region(&format!(r##"{rings}<g fill-rule="evenodd"><use xlink:href="#p"/></g>"##)), 12.0);
    assert_eq!(region(r#"<rect BOX/><rect x="5" BOX fill="none"/><rect x="9" BOX style="fill-opacity:0"/>"#), 2.0);
    assert_eq!(region(r#"<path d="M0 0H2"/><path d="M2 0 0 2"/><line y2="2"/>"#), 2.0);
}

#[test]
fn only_what_a_browser_draws_counts() {
    let content = r#"
        <defs><rect x="9" BOX/></defs><symbol><rect x="9" BOX/></symbol><mask><rect x="9" BOX/></mask>
        <clipPath><rect x="9" BOX/></clipPath><pattern><rect x="9" BOX/></pattern><marker><rect x="9" BOX/></marker>
        <x:rect xmlns:x="urn:other" x="9" BOX/><sodipodi:namedview><rect x="9" BOX/></sodipodi:namedview>
        <rect x="9" width="2" height="0"/><rect x="9" BOX transform="scale(1 0)"/>
        <switch><foreignObject requiredExtensions="urn:ai"/><rect systemLanguage="de" x="9" BOX/>
            <a><rect BOX/></a><rect x="9" BOX/></switch>"#;
    assert_bounds(content, [0.0, 0.0, 2.0, 1.0]);
}

#[test]
fn a_doctype_may_declare_values_and_markup() {
    let body = r#"
        <?xml version="1.0"?><!-- Generator: <unknown> -->
        <!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [
            <!-- <!ENTITY w "9"> --> <!ENTITY w "&#51;"> <!ENTITY hide 'display:none;'>
            <!ENTITY room "<rect width='&w;' height='2'/>"> <!ENTITY other SYSTEM "other.svg">
        ]>
        <s:svg><title>A & B&nbsp;</title>&room;&other;<s:rect width="9" height="9" style="&hide;"/></s:svg>"#;
    let complex = answer(Route::Arrangements, "", body);
    assert_eq!(measure(&complex), 6.0);
    assert!(warnings(&complex).contains("other files were not read"));
}

#[test]
fn what_is_not_applied_is_named_once_with_its_line() {
    for (content, words) in [
        (
            "\n<text>a</text><text>b</text>",
            "text was skipped; convert it to paths if it should count (2 elements, the first on line 2)",
        ),
        (r#"<image href="plan.png"/>"#, "images"),
        (r#"<g clip-path="url(#c)"><rect BOX/></g>"#, "clip paths"),
        (r#"<rect BOX style="mask:url(#m)"/>"#, "masks"),
        (r#"<g style="marker:url(#m)"><line x2="1"/></g>"#, "markers"),
        (r#"<use href="other.svg#a"/>"#, "use was skipped"),
        (r#"<svg width="1" height="1"><rect BOX/></svg>"#, "not clipped"),
        ("<style>rect:nth-child(2){fill:none}</style>", "nth-child"),
        (r#"<rect BOX><set attributeName="x" to="1"/></rect>"#, "animation"),
    ] {
        let warnings = warnings(&answer(Route::Models, "", svg(&content.replace("BOX", BOX))));
        assert!(warnings.contains(words) && !warnings.contains('\n'), "{content}: {warnings}");
    }
    let quiet = format!(r#"<text display="none"/><svg width="2" height="1"><rect {BOX} clip-path="none"/></svg>"#);
    assert_eq!(warnings(&answer(Route::Models, "", svg(&quiet))), "");
}

#[test]
fn arcs_follow_their_flags_and_grow_to_fit() {
    let rise = 3f64.sqrt();
    assert_bounds(r#"<path d="M0 0A2 2 0 0 1 2 0"/>"#, [0.0, rise - 2.0, 2.0, 0.0]);
    assert_bounds(r#"<path d="M0 0A2 2 0 0 0 2 0"/>"#, [0.0, 0.0, 2.0, 2.0 - rise]);
    assert_bounds(r#"<path d="M0 0A2 2 0 1 1 2 0"/>"#, [-1.0, -rise - 2.0, 3.0, 0.0]);
    assert_bounds(r#"<path d="M0 0a2 2 0 102 0"/>"#, [-1.0, 0.0, 3.0, rise + 2.0]);
    assert_bounds(r#"<path d="M0 0A.2-.1 90 0 1 2 0"/>"#, [0.0, -2.0, 2.0, 0.0]);
    assert_bounds(r#"<path d="M0 0A0 1 0 0 1 2 0A1e30 1e30 0 0 1 2 1"/>"#, [0.0, 0.0, 2.0, 1.0]);
    assert_bounds(r#"<path d="M0 0A1e7 1e7 0 0 1 200 0"/>"#, [0.0, -5e-4, 200.0, 0.0]);
}

#[test]
fn smooth_curves_mirror_their_control_points() {
    assert_bounds(r#"<path d="M0 0q1 2 2 0t2 0"/>"#, [0.0, -1.0, 4.0, 1.0]);
    assert_bounds(r#"<path d="M0 0c0 4 2 4 2 0s2-4 2 0zl-1 0"/>"#, [-1.0, -3.0, 4.0, 3.0]);
}

#[test]
fn chords_stay_within_the_flatness_under_any_transform_and_ends_stay_as_typed() {
    for flatness in [1.0, 1e-2, 1e-4] {
        let body = svg(r#"<circle r="0.5" transform="rotate(17) scale(20)"/>"#);
        let complex = answer(Route::Arrangements, &format!("flatness={flatness}"), body);
        let points: Vec<[f64; 2]> = read(&complex, "V");
        points.iter().for_each(|[x, y]| assert_close(x.hypot(*y), 10.0));
        let stray = 10.0 * (1.0 - (PI / points.len() as f64).cos());
        assert!(stray <= flatness && stray > flatness / 4.0, "{stray} at {flatness}");
    }
    let body = svg(r#"<path d="M0.1 0.7A3.3 1.7 33 1 0 2.3 0.9C5 5 9 1 7.7 0.3"/>"#);
    let points: Vec<[f64; 2]> = read(&answer(Route::Models, "", body), "V");
    assert!([[0.1, 0.7], [2.3, 0.9], [7.7, 0.3]].iter().all(|end| points.contains(end)));
}

#[test]
fn a_curve_drawn_twice_leaves_no_slivers() {
    for (content, faces) in [
        (r#"<path d="M0 0C3.1 2 -2 5.3 1 9H-9Z"/><path d="M1 9C-2 5.3 3.1 2 0 0H9Z"/>"#, 2),
        (r#"<circle cx="7.1" r="3.3"/><path d="M3.8 0a3.3 3.3 0 0 0 6.6 0 3.3 3.3 0 0 0-6.6 0"/>"#, 1),
        (r#"<circle cx="5" cy="5" r="5"/><rect width="10" height="10" rx="99"/><rect width="10" height="10"/>"#, 5),
    ] {
        assert_eq!(answer(Route::Arrangements, "", svg(content))["counts"][2], faces, "{content}");
    }
    assert_eq!(answer(Route::Models, "", svg(r#"<path d="M0 0C0 0 9 9 9 9"/>"#))["counts"][0], 2);
}

#[test]
fn a_fill_that_cannot_be_seen_is_no_part_of_the_region() {
    for paint in ["fill='Transparent'", "fill='rgba(9,9,9,0)'", "fill='#fff0'", "opacity='0'", "style='opacity:0%'"] {
        assert_eq!(
            region(&format!("<g {paint}><rect width='9' height='9' opacity='1'/></g><rect BOX/>")),
            2.0,
            "{paint}"
        );
    }
    assert_eq!(region("<rect width='9' height='9' fill='#fff1' opacity='.1'/><rect BOX/>"), 81.0);
}

#[test]
fn the_nulls_of_web_editors_are_no_values() {
    assert_bounds(r#"<rect BOX rx="null" x="undefined" transform="null"/>"#, [0.0, 0.0, 2.0, 1.0]);
}

#[test]
fn what_may_have_moved_or_hidden_a_shape_is_not_dropped_in_silence() {
    for (content, words) in [
        ("<layer><circle r='1'/></layer>", "elements that SVG does not have"),
        ("<circle r='1' style='scale: 2'/>", "the property scale"),
        ("<style>@layer base { circle { display: none } }</style>", "@layer base"),
        ("<style>g { circle { display: none } }</style>", "the CSS under \"g\""),
    ] {
        assert!(warnings(&answer(Route::Models, "", svg(content))).contains(words), "{content}");
    }
}

#[test]
fn a_singular_matrix_leaves_no_stray_lines() {
    let body = svg(r#"<rect width="2" height="1"/><path d="M5 5h4v3" fill="none" transform="matrix(1 1 1 1 0 0)"/>"#);
    assert_eq!(answer(Route::Models, "", body)["counts"], serde_json::json!([4, 4, 1]));
}

#[test]
fn a_keyword_in_capitals_is_no_fault() {
    assert_eq!(
        answer(Route::Models, "", svg(r#"<rect width="2" height="1" style="transform:NONE"/>"#))["measure"],
        2.0
    );
}
