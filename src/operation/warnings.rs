//! Bounds on the warnings of an answer, which would otherwise grow with its operands and members.

/// Of each stage: reading, evaluating and arranging.
const MOST_WARNINGS: usize = 16;
/// In bytes. Only the user's own names and pointers make a warning longer.
const LONGEST_WARNING: usize = 1000;

/// The first of the warnings, and the number of the others. A long one loses its middle, which is in a name.
pub fn bounded(warnings: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut warnings = warnings.into_iter();
    let mut kept: Vec<_> = warnings.by_ref().take(MOST_WARNINGS).map(shortened).collect();
    match warnings.count() {
        0 => {}
        rest => kept.push(format!("further warnings were left out: {rest}")),
    }
    kept
}

fn shortened(warning: String) -> String {
    if warning.len() <= LONGEST_WARNING {
        return warning;
    }
    let boundary = |from: usize| (from..).find(|&at| warning.is_char_boundary(at)).unwrap_or(from);
    let (head, tail) = (boundary(LONGEST_WARNING / 4), boundary(warning.len() - LONGEST_WARNING / 2));
    format!("{}…{}", &warning[..head], &warning[tail..])
}
