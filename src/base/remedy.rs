//! Advice whose words depend on how larchain was called.
//!
//! A limit is raised by a flag of the server and by a method in a program, and an operation is a route to one user and
//! a subcommand to another. So a message names a [`Remedy`] in words that suit every caller, and a front end replaces
//! them by its own [`Wording`].

use std::fmt;

super::listed_enum! {
    /// What the user can do about an error or a warning.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Remedy {
        RaiseDeadline,
        RaiseMaxCells,
        RaiseMaxBody,
        /// The input is empty.
        SendModel,
        /// The input is the name of a file.
        SendContent,
        /// A format of lines came without any.
        KeepLineBreaks,
        /// A form has operands and no expression.
        AddExpression,
        /// Operands were given where a model belongs.
        OperandsToBoolean,
        /// Several files were given where one belongs.
        PartsToBoolean,
        /// Lone points survive only where nothing is arranged.
        EvaluateOnly,
        /// Unfilled outlines enclose cells once they are arranged.
        ArrangeFirst,
        /// An arrangement finds the crossings that the check of a mesh file gave up on.
        ArrangeToCheck,
        /// A selector does not parse, as when all from its `#` on was cut off.
        EscapeHash,
    }
}

/// A front end's words for a remedy, or `None` where the general ones suit it.
pub type Wording = fn(Remedy) -> Option<&'static str>;

impl Remedy {
    fn general_words(self) -> &'static str {
        match self {
            Self::RaiseDeadline => "allow more time",
            Self::RaiseMaxCells => "raise the limit on cells",
            Self::RaiseMaxBody => "raise the limit on bytes",
            Self::SendModel => "send a model",
            Self::SendContent => "send its content",
            Self::KeepLineBreaks => "they may have been stripped on the way",
            Self::AddExpression => "add one for each",
            Self::OperandsToBoolean => "give operands to a Boolean, or one `expression` beside them",
            Self::PartsToBoolean => "a Boolean takes several",
            Self::EvaluateOnly => "evaluating the model keeps them",
            Self::ArrangeFirst => "triangulate the model's arrangement",
            Self::ArrangeToCheck => "an arrangement checks any surface",
            Self::EscapeHash => "see that no # was lost on the way",
        }
    }

    /// Puts this remedy in a front end's words. The search starts at the end, since the user's own names come first.
    pub fn reword(self, message: &mut String, wording: Wording) {
        let general = self.general_words();
        if let Some(own) = wording(self)
            && let Some(start) = message.rfind(general)
        {
            message.replace_range(start..start + general.len(), own);
        }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.general_words())
    }
}

/// Puts the remedies of warnings in a front end's words. A warning that has a remedy ends with it.
pub fn reword_warnings(warnings: &mut [String], wording: Wording) {
    for warning in warnings {
        if let Some(remedy) = Remedy::ALL.into_iter().find(|remedy| warning.ends_with(remedy.general_words())) {
            remedy.reword(warning, wording);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_remedy_at_the_end_of_a_warning_is_reworded() {
        let remedy = Remedy::EvaluateOnly;
        let mut warnings = [format!("operand \"{remedy}\": points; {remedy}"), format!("\"{remedy}\" is unused")];
        reword_warnings(&mut warnings, |_| Some("do this"));
        assert_eq!(warnings, [format!("operand \"{remedy}\": points; do this"), format!("\"{remedy}\" is unused")]);
    }
}
