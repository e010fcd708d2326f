//! Writes the JSON document of an answer. Its long values are handed on, to be written in place or into an npz.

use super::long_value::LongValue;
use crate::base::Result;
use crate::format::chunks::{Buffer, Chunks};
use crate::operation::{Answer, BooleanResult, Booleans, BoundaryMatrix, Chain, Field, Locations, Report};

/// Takes the path of a value in the document, the value, and the document up to its place.
type WriteLongValue<'a> = dyn FnMut(&str, LongValue, &mut Chunks) -> Result<()> + 'a;

pub fn write(answer: Answer, out: &mut Chunks) -> Result<()> {
    write_document(answer, out, &mut |_, value, out| value.write_json(out))
}

pub(super) fn write_document(answer: Answer, out: &mut Chunks, write_long_value: &mut WriteLongValue) -> Result<()> {
    let mut writer = AnswerWriter { out, write_long_value };
    match answer {
        Answer::Complex(report) => writer.complex("", report),
        Answer::Booleans(answer) => writer.booleans(answer),
        Answer::Chain(chain) => writer.chain(chain),
        Answer::Locations(locations) => writer.locations(locations),
    }?;
    out.text("\n");
    Ok(())
}

/// In its methods, `parent` is the path of the object that is being written: empty, or with a closing slash.
struct AnswerWriter<'a, 'b> {
    out: &'a mut Chunks,
    write_long_value: &'a mut WriteLongValue<'b>,
}

impl AnswerWriter<'_, '_> {
    fn chain(&mut self, chain: Chain) -> Result<()> {
        self.out.text("{\"dimension\":").integer(chain.dimension);
        self.member("", "cells", Some(LongValue::Indices(chain.cells)))?;
        self.member("", "coefficients", Some(LongValue::Coefficients(chain.coefficients)))?;
        self.close_with_warnings(&chain.warnings);
        Ok(())
    }

    fn locations(&mut self, Locations { places, parents, properties, warnings }: Locations) -> Result<()> {
        self.out.text("{\"locations\":");
        self.value("locations", LongValue::Locations(places))?;
        self.member("", Field::Parents.name(), parents.map(LongValue::Origins))?;
        self.member("", Field::Properties.name(), properties.map(LongValue::Properties))?;
        self.close_with_warnings(&warnings);
        Ok(())
    }

    /// Ends an answer that has the member `warnings` only if there are any.
    fn close_with_warnings(&mut self, warnings: &[String]) {
        if !warnings.is_empty() {
            strings(self.key("warnings"), warnings);
        }
        self.out.text("}");
    }

    fn booleans(&mut self, answer: Booleans) -> Result<()> {
        self.out.text("{");
        if let Some((arrangement, operands)) = answer.atoms {
            self.out.text("\"complex\":");
            self.complex("complex/", arrangement)?;
            self.key("operands");
            self.each(["{", "}"], operands, |writer, position, (name, atoms)| {
                writer.out.string(&name).text(":");
                writer.value(&format!("operands/{position}"), LongValue::Indices(atoms))
            })?;
            self.out.text(",");
        }
        self.out.text("\"results\":");
        self.each(["[", "]}"], answer.results, |writer, position, result| {
            writer.result(&format!("results/{position}/"), result)
        })
    }

    fn result(&mut self, parent: &str, result: BooleanResult) -> Result<()> {
        self.out.text("{\"expression\":").string(&result.expression);
        self.member(parent, "chain", result.chain.map(LongValue::Indices))?;
        self.key("unbounded").serialized(&result.unbounded);
        self.key("measure").float(result.measure);
        if let Some(model) = result.model {
            self.key("model");
            self.complex(&format!("{parent}model/"), model)?;
        }
        self.out.text("}");
        Ok(())
    }

    fn complex(&mut self, parent: &str, mut report: Report) -> Result<()> {
        self.out.text("{\"dimension\":").integer(report.dimension);
        self.key("counts").serialized(&report.counts);
        self.key("measure").float(report.measure);
        self.key("tolerance").float(report.tolerance);
        strings(self.key("warnings"), &report.warnings);
        for field in std::mem::take(&mut report.order) {
            self.field(parent, field, &mut report)?;
        }
        self.out.text("}");
        Ok(())
    }

    /// Writes a field if the report has it, and takes its arrays out of the report.
    fn field(&mut self, parent: &str, field: Field, report: &mut Report) -> Result<()> {
        let key = field.name();
        let value = match field {
            Field::Points => report.points.take().map(LongValue::Points),
            Field::EDGES => report.incidences.remove(&(1, 0)).map(LongValue::Edges),
            Field::Incidence(from, to) => report.incidences.remove(&(from, to)).map(LongValue::Lists),
            Field::Measures => report.measures.take().map(LongValue::Measures),
            Field::Centroids => report.centroids.take().map(LongValue::Points),
            Field::Loops => report.loops.take().map(LongValue::Loops),
            Field::Bridged => report.bridged.take().map(LongValue::Lists),
            Field::Triangles => report.triangles.take().map(LongValue::Triangles),
            Field::Sources => report.sources.take().map(LongValue::Origins),
            Field::Parents => report.parents.take().map(LongValue::Origins),
            Field::Properties => report.properties.take().map(LongValue::Properties),
            Field::Crs => Some(LongValue::Crs(report.crs.take())),
            Field::Bounds => report.bounds.take().map(LongValue::Points),
            Field::Components => report.components.take().map(LongValue::Lists),
            Field::Blocks => report.blocks.take().map(LongValue::Lists),
            Field::Radial => report.radial.take().map(LongValue::Lists),
            Field::Cells => {
                return self.optional(key, report.cells.take(), |writer, skeletons| {
                    writer.each(["[", "]"], skeletons, |writer, dimension, cells| {
                        writer.value(&format!("{parent}{key}/{dimension}"), LongValue::Lists(cells))
                    })
                });
            }
            Field::Boundary => {
                return self.optional(key, report.boundary.take(), |writer, operators| {
                    writer.each(["{", "}"], operators, |writer, position, matrix| {
                        let dimension = position + 1;
                        writer.out.text("\"").integer(dimension).text("\":");
                        writer.operator(&format!("{parent}{key}/{dimension}/"), matrix)
                    })
                });
            }
            Field::Captions => {
                return self.optional(key, report.captions.take(), |writer, cells| {
                    writer.out.long_array(cells.len(), |out, row| strings(out, &cells[row])).map(drop)
                });
            }
            Field::Layers => {
                return self.optional(key, report.layers.take(), |writer, layers| {
                    writer.out.long_array(layers.len(), |out, row| out.string(&layers[row])).map(drop)
                });
            }
            Field::Betti => {
                if let Some(numbers) = &report.betti {
                    self.key(key).serialized(numbers);
                }
                return Ok(());
            }
        };
        self.member(parent, key, value)
    }

    fn operator(&mut self, parent: &str, matrix: BoundaryMatrix) -> Result<()> {
        self.out.text("{\"shape\":").serialized(&matrix.shape());
        let (starts, rows, signs) = matrix.into_raw_storage();
        self.member(parent, "indptr", Some(LongValue::Indices(starts)))?;
        self.member(parent, "indices", Some(LongValue::Indices(rows)))?;
        self.member(parent, "data", Some(LongValue::Signs(signs)))?;
        self.out.text("}");
        Ok(())
    }

    /// Starts a further member of an object.
    fn key(&mut self, key: &str) -> &mut Buffer {
        self.out.text(",\"").text(key).text("\":")
    }

    /// Writes a further member of an object, if it has a value.
    fn optional<T>(&mut self, key: &str, value: Option<T>, write: impl Fn(&mut Self, T) -> Result<()>) -> Result<()> {
        let Some(value) = value else { return Ok(()) };
        self.key(key);
        write(self, value)
    }

    fn member(&mut self, parent: &str, key: &str, value: Option<LongValue>) -> Result<()> {
        self.optional(key, value, |writer, value| writer.value(&format!("{parent}{key}"), value))
    }

    fn value(&mut self, path: &str, value: LongValue) -> Result<()> {
        (self.write_long_value)(path, value, self.out)
    }

    /// Writes items between brackets, with commas between them. `write` also gets the position of each.
    fn each<T>(
        &mut self,
        [opening, closing]: [&str; 2],
        items: Vec<T>,
        write: impl Fn(&mut Self, usize, T) -> Result<()>,
    ) -> Result<()> {
        self.out.text(opening);
        for (position, item) in items.into_iter().enumerate() {
            self.out.text(if position > 0 { "," } else { "" });
            write(self, position, item)?;
        }
        self.out.text(closing);
        Ok(())
    }
}

fn strings<'a>(out: &'a mut Buffer, texts: &[String]) -> &'a mut Buffer {
    out.array(texts, |out, text| out.string(text))
}
