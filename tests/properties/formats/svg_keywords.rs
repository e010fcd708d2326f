use super::{answer, svg, warnings};
use crate::support::measure;
use larchain::Route;

const SMALL: &str = r#"<rect width="1" height="1"/>"#;

#[test]
fn keywords_in_capitals_mean_the_same() {
    for unfilled in [
        r#"<g fill="none"><rect width="2" height="2" fill="INHERIT" rx="AUTO" transform="None"/></g>"#,
        r#"<style>@MEDIA Screen { .a { fill: NONE } }</style><rect class="a" width="2" height="2"/>"#,
    ] {
        assert_eq!(measure(&answer(Route::Models, "", svg(&format!("{unfilled}{SMALL}")))), 1.0, "{unfilled}");
    }
}

#[test]
fn a_paint_that_is_not_resolved_is_warned_of() {
    let warned = |attributes: &str| warnings(&answer(Route::Models, "", svg(&format!("<g {attributes}>{SMALL}</g>"))));
    assert!(warned(r#"style="--f: none; fill: var(--f)""#).contains("CSS variables"));
    assert!(warned(r#"color="transparent" fill="currentColor""#).contains("currentColor"));
    assert_eq!(warned(r#"color="red" fill="currentColor" stroke="var(--s)" stroke-width=".01""#), "");
}
