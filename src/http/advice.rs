//! The advice of errors and warnings in the terms of the service: its flags, its routes, and curl.

use crate::base::Remedy;

/// The service's [`Wording`](crate::base::Wording).
pub fn wording(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::RaiseDeadline => "raise --deadline",
        Remedy::RaiseMaxCells => "raise --max-cells",
        Remedy::RaiseMaxBody => "raise --max-body",
        Remedy::SendModel => "send a model, as in curl --data-binary @plan.svg",
        Remedy::SendContent => "curl sends its content with --data-binary @FILE",
        Remedy::KeepLineBreaks => "curl -d strips them; use --data-binary",
        Remedy::AddExpression => "add one for each, as in -F 'expression=a - b'",
        Remedy::OperandsToBoolean => "send operands to /v1/booleans",
        Remedy::PartsToBoolean => "/v1/booleans takes several",
        Remedy::EvaluateOnly => "/v1/models keeps them",
        Remedy::ArrangeFirst => "triangulate the answer of /v1/arrangements",
        Remedy::ArrangeToCheck => "/v1/arrangements checks any surface",
        Remedy::EscapeHash => "in a URL, write # as %23",
    })
}
