//! Answers as arrays that only need writing down.

use super::report::text_bytes;
use super::{CellProperties, OriginLists, Report};
use crate::base::{Budget, Result, Wording, reword_warnings};
use crate::location::Location;

/// What a route answers with, in any format.
#[derive(Debug)]
pub enum Answer {
    Complex(Report),
    Booleans(Booleans),
    Chain(Chain),
    Locations(Locations),
}

impl Answer {
    /// The warnings. Those of a Boolean are the same in its arrangement and in each result.
    pub fn warnings(&self) -> &[String] {
        match self {
            Self::Complex(Report { warnings, .. })
            | Self::Chain(Chain { warnings, .. })
            | Self::Locations(Locations { warnings, .. }) => warnings,
            Self::Booleans(Booleans { atoms, results }) => {
                let models = results.iter().filter_map(|result| result.model.as_ref());
                let mut reports = atoms.iter().map(|(arrangement, _)| arrangement).chain(models);
                reports.next().map_or(&[], |report| &report.warnings)
            }
        }
    }

    /// Adds to every list of warnings in the answer.
    pub fn warn(&mut self, more: &[String], budget: &Budget) -> Result<()> {
        if more.is_empty() {
            return Ok(());
        }
        for warnings in self.warning_lists() {
            budget.admit_bytes(text_bytes(more), "the warnings")?;
            warnings.extend_from_slice(more);
        }
        Ok(())
    }

    /// Puts the remedies of all warnings in a front end's words.
    pub fn reword(&mut self, wording: Wording) {
        for warnings in self.warning_lists() {
            reword_warnings(warnings, wording);
        }
    }

    fn warning_lists(&mut self) -> Vec<&mut Vec<String>> {
        match self {
            Self::Complex(Report { warnings, .. })
            | Self::Chain(Chain { warnings, .. })
            | Self::Locations(Locations { warnings, .. }) => vec![warnings],
            Self::Booleans(Booleans { atoms, results }) => {
                let models = results.iter_mut().filter_map(|result| result.model.as_mut());
                let reports = atoms.iter_mut().map(|(arrangement, _)| arrangement).chain(models);
                reports.map(|report| &mut report.warnings).collect()
            }
        }
    }
}

/// An operand's name and chain.
pub type OperandAtoms = (String, Vec<u32>);

/// The values of some expressions. `M` is the form in which each keeps its complex.
#[derive(Debug)]
pub struct Booleans<M = Report> {
    /// The arrangement and each operand's atoms, unless only models were asked for.
    pub atoms: Option<(Report, Vec<OperandAtoms>)>,
    pub results: Vec<BooleanResult<M>>,
}

#[derive(Debug)]
pub struct BooleanResult<M = Report> {
    pub expression: String,
    /// Its atoms, or the facets of the arrangement if it is made of those.
    pub chain: Option<Vec<u32>>,
    /// It is a region that `split` has cut.
    pub is_split: bool,
    pub unbounded: bool,
    pub measure: f64,
    pub model: Option<M>,
}

impl<M> Default for BooleanResult<M> {
    fn default() -> Self {
        Self { expression: String::new(), chain: None, is_split: false, unbounded: false, measure: 0.0, model: None }
    }
}

#[derive(Debug)]
pub struct Chain {
    pub dimension: usize,
    pub cells: Vec<u32>,
    pub coefficients: Vec<i64>,
    pub warnings: Vec<String>,
}

#[derive(Debug)]
pub struct Locations {
    /// One for each point.
    pub places: Vec<Option<Location>>,
    /// For each point, those of the cells that hold it, if they were asked for.
    pub parents: Option<OriginLists>,
    pub properties: Option<CellProperties>,
    pub warnings: Vec<String>,
}
