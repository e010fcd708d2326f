//! The options `dissolve=false` and `dissolve_by`: which walls a result keeps, and which of its cells are one feature.
//!
//! Each atom gets a key, which stands for the features that it lies in or for their values. A wall stays where the keys
//! on its two sides differ, and the cells that have one key are a group.

use super::Options;
use super::properties::{address, distinct_names, distinct_rows};
use crate::arrangement::{CellAssignment, CellId};
use crate::base::{BATCH, Budget, Code, Error, InShares, Lists, Result, unknown_word};
use crate::model::{Origin, PropertyValue};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, HashMap};

/// Gives keys to lists of origins. Two lists get equal keys if the options would merge their cells.
pub enum Classifier {
    /// For each origin, the number of its feature. The polygons of a MultiPolygon share one.
    ByFeature(Vec<u32>),
    ByValue(ValueTable),
}

/// The values of the properties that `dissolve_by` names.
pub struct ValueTable {
    row_of_origin: Vec<u32>,
    operand_of_row: Vec<u32>,
    /// For each row, a number for each of those values that it has, in rising order.
    values: Lists<u32>,
}

impl Classifier {
    /// `None` if the options merge everything.
    pub fn new(origins: &[Origin], operands: &[String], options: &Options, budget: &Budget) -> Result<Option<Self>> {
        Ok(if !options.dissolve_by.is_empty() {
            Some(Self::ByValue(ValueTable::new(origins, operands, &options.dissolve_by, budget)?))
        } else if options.keep_features {
            Some(Self::ByFeature(feature_numbers(origins, budget)?))
        } else {
            None
        })
    }

    /// The key of each list. `origin_of` turns an entry into an index of the origins. An index beyond those stands for
    /// a feature of its own that has no properties.
    pub fn keys<T: Copy + Sync>(
        &self,
        lists: &Lists<T>,
        origin_of: impl Fn(T) -> u32 + Sync,
        budget: &Budget,
    ) -> Result<Lists<u32>> {
        Lists::try_par_build(lists.len(), budget, |index, key| {
            let origins = lists[index].iter().map(|&entry| origin_of(entry));
            budget.check_if_heavy(lists[index].len())?;
            match self {
                Self::ByFeature(numbers) => {
                    key.extend(origins.map(|origin| numbers.get(origin as usize).copied().unwrap_or(origin)));
                }
                Self::ByValue(table) => table.add_agreed(origins, key, budget)?,
            }
            key.sort_unstable();
            key.dedup();
            Ok(())
        })
    }
}

/// Numbers the features in the order of their operands and files.
fn feature_numbers(origins: &[Origin], budget: &Budget) -> Result<Vec<u32>> {
    // The parts of a feature follow each other as a rule, and only the first of such a run is compared by its text.
    let mut runs = Vec::new();
    let mut start = 0;
    for run in origins.chunk_by(|a, b| a.identity() == b.identity()) {
        runs.push(start..start + run.len());
        start += run.len();
    }
    budget.check()?;
    runs.par_sort_by_key(|run| &origins[run.start]);
    let mut numbers = vec![0; origins.len()];
    for (number, equals) in (0..).zip(runs.chunk_by(|a, b| origins[a.start] == origins[b.start])) {
        equals.iter().for_each(|run| numbers[run.clone()].fill(number));
    }
    Ok(numbers)
}

impl ValueTable {
    fn new(origins: &[Origin], operands: &[String], wanted: &[String], budget: &Budget) -> Result<Self> {
        let (rows, row_of_origin) = distinct_rows(origins, budget)?;
        let names = distinct_names(&rows, budget)?;
        let mut columns = BTreeMap::new();
        let mut column_of_name = FxHashMap::default();
        for word in wanted {
            budget.check()?;
            let is_named = |&&(operand, name): &&(u32, &str)| {
                let unprefixed = word.strip_prefix(&operands[operand as usize]).and_then(|rest| rest.strip_prefix('_'));
                word == name || unprefixed == Some(name)
            };
            let named: Vec<_> = names.iter().filter(is_named).collect();
            if named.is_empty() && !origins.is_empty() {
                return Err(unknown_property(word, &names));
            }
            for &(operand, name) in named {
                let next = columns.len();
                column_of_name.insert((operand, address(name)), *columns.entry((operand, name)).or_insert(next));
            }
        }

        let mut numbers = HashMap::<(usize, &PropertyValue), u32>::new();
        let mut numbers_by_address = FxHashMap::default();
        let mut values = Lists::default();
        for (step, row) in rows.iter().enumerate() {
            budget.tick(step + 1)?;
            budget.check_if_heavy(row.properties.as_slice().len())?;
            for (name, value) in row.properties.as_slice().iter().filter(|(_, value)| !value.is_null()) {
                let Some(&column) = column_of_name.get(&(row.operand, address(name))) else { continue };
                let identity = (column, address(value.as_str()), matches!(value, PropertyValue::Text(_)));
                values.push_item(*numbers_by_address.entry(identity).or_insert_with(|| {
                    let next = numbers.len() as u32;
                    *numbers.entry((column, value)).or_insert(next)
                }));
            }
            values.close();
            values[step].sort_unstable();
        }
        Ok(Self { row_of_origin, operand_of_row: rows.iter().map(|row| row.operand).collect(), values })
    }

    /// Adds the values on which the origins within each operand agree.
    fn add_agreed(&self, origins: impl Iterator<Item = u32>, key: &mut Vec<u32>, budget: &Budget) -> Result<()> {
        let rows = origins.filter_map(|origin| self.row_of_origin.get(origin as usize));
        let mut rows: Vec<_> = rows.map(|&row| (self.operand_of_row[row as usize], row as usize)).collect();
        rows.sort_unstable();
        for of_operand in rows.chunk_by(|a, b| a.0 == b.0) {
            let first = &self.values[of_operand[0].1];
            budget.check_if_heavy(first.len() * of_operand.len())?;
            let all_have =
                |value: &&u32| of_operand.iter().all(|&(_, row)| self.values[row].binary_search(value).is_ok());
            key.extend(first.iter().filter(all_have));
        }
        Ok(())
    }
}

fn unknown_property(word: &str, names: &[(u32, &str)]) -> Error {
    const MOST_LISTED: usize = 40;
    if names.is_empty() {
        return Error::new(Code::Malformed, "`dissolve_by` needs properties, and no operand has any");
    }
    let mut known: Vec<_> = names.iter().map(|&(_, name)| name).filter(|name| name.len() < 100).collect();
    known.sort_unstable();
    known.dedup();
    known.truncate(MOST_LISTED);
    Error::new(Code::Malformed, unknown_word("property in dissolve_by", word, &known))
}

/// The cells that have one key, for each key in rising order.
pub fn groups<'a>(cell_count: usize, key_of: impl Fn(usize) -> &'a [u32] + Sync) -> Lists<u32> {
    // The first two entries of a key decide most comparisons, and are kept beside it to spare the cache.
    let entry = |cell: usize| {
        let key = key_of(cell);
        let [first, second] = [0, 1].map(|at| u64::from(key.get(at).copied().unwrap_or(0)));
        (first << 32 | second, key, cell as u32)
    };
    let mut cells: Vec<_> = (0..cell_count).into_par_iter().in_shares(BATCH).map(entry).collect();
    cells.par_sort_unstable();
    cells.chunk_by(|a, b| a.0 == b.0 && a.1 == b.1).map(|equals| equals.iter().map(|&(.., cell)| cell)).collect()
}

/// The [`groups`] of cells that are made of atoms, given the key and the cell of each atom.
pub fn groups_of_pieces(keys: &Lists<u32>, CellAssignment { cell_of_atom, cell_count }: &CellAssignment) -> Lists<u32> {
    let mut atom_of_cell = vec![0; *cell_count];
    for (atom, &cell) in cell_of_atom.iter().enumerate().filter(|&(_, &cell)| cell != CellId::NONE) {
        atom_of_cell[cell] = atom;
    }
    groups(*cell_count, |cell| &keys[atom_of_cell[cell]])
}
