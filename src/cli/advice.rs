//! The advice of errors and warnings in the terms of the command line.

use crate::base::Remedy;

/// The commands' [`Wording`](crate::base::Wording).
pub fn wording(remedy: Remedy) -> Option<&'static str> {
    match remedy {
        Remedy::RaiseDeadline => Some("raise --deadline"),
        Remedy::RaiseMaxCells => Some("raise --max-cells"),
        Remedy::RaiseMaxBody => Some("raise --max-body"),
        Remedy::SendModel => Some("give a file that holds a model"),
        Remedy::SendContent => Some("give that name as the argument"),
        Remedy::OperandsToBoolean => Some("give this file to larchain boolean"),
        Remedy::EvaluateOnly => Some("larchain model keeps them"),
        Remedy::ArrangeFirst => Some("triangulate the answer of larchain arrange"),
        Remedy::ArrangeToCheck => Some("larchain arrange checks any surface"),
        Remedy::EscapeHash => Some("in a shell, put a # in quotes"),
        Remedy::KeepLineBreaks | Remedy::AddExpression | Remedy::PartsToBoolean => None,
    }
}
