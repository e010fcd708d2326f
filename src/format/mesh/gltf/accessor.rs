//! Typed arrays within the binary chunk of a glb file.

use super::document::{Document, SparseArray, fault, item};
use crate::base::{Budget, Code, Result, quoted};
use crate::format::mesh::scalar::{ByteOrder, Scalar};
use std::array::from_fn;

/// Rows of `N` numbers, all of which are known to lie within their bytes.
#[derive(Clone, Copy)]
struct Strided<'a, const N: usize> {
    bytes: &'a [u8],
    stride: usize,
    scalar: Scalar,
}

impl<const N: usize> Strided<'_, N> {
    #[inline]
    fn get(&self, row: usize) -> [f64; N] {
        let start = |column: usize| row * self.stride + column * self.scalar.size();
        from_fn(|column| self.scalar.read(&self.bytes[start(column)..], ByteOrder::Little).unwrap_or_default())
    }
}

/// The data of an accessor, in rows of `N` numbers.
pub struct AccessorRows<'a, const N: usize> {
    pub count: usize,
    pub scalar: Scalar,
    /// Without it the rows are zeros.
    dense: Option<Strided<'a, N>>,
    /// The rows that are replaced, in rising order, and their values.
    sparse: Option<(Vec<u32>, Strided<'a, N>)>,
    normalized: bool,
}

impl<const N: usize> AccessorRows<'_, N> {
    /// `row` is less than the count.
    #[inline]
    pub fn get(&self, row: usize) -> [f64; N] {
        let replaced =
            |(rows, values): &(Vec<u32>, Strided<N>)| Some(values.get(rows.binary_search(&(row as u32)).ok()?));
        let values = self.sparse.as_ref().and_then(replaced).or_else(|| Some(self.dense?.get(row))).unwrap_or([0.0; N]);
        let largest: f64 = match self.scalar {
            Scalar::I8 if self.normalized => i8::MAX.into(),
            Scalar::U8 if self.normalized => u8::MAX.into(),
            Scalar::I16 if self.normalized => i16::MAX.into(),
            Scalar::U16 if self.normalized => u16::MAX.into(),
            _ => return values,
        };
        values.map(|value| (value / largest).max(-1.0))
    }
}

/// A file's description, with the only bytes that it may refer to.
#[derive(Clone, Copy)]
pub struct Buffers<'a> {
    pub document: &'a Document,
    pub binary: &'a [u8],
    pub budget: &'a Budget,
}

impl<'a> Buffers<'a> {
    pub fn accessor<const N: usize>(&self, index: usize) -> Result<AccessorRows<'a, N>> {
        let described = item(&self.document.accessors, "accessors", index)?;
        let malformed = |detail: &str| fault(Code::Malformed, "accessors", index, detail);
        let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1];
        if described.shape != shape {
            return Err(malformed(&format!("expected the type {shape}, found {}", quoted(&described.shape))));
        }
        let typed = |code: u32| scalar(code).ok_or_else(|| malformed(&format!("{code} is no componentType")));
        let count = described.count;
        let scalar = typed(described.component_type)?;
        let dense = described.buffer_view.map(|view| self.rows(index, view, described.byte_offset, scalar, count));
        let dense = dense.transpose()?;
        let mut sparse = None;
        if let Some(described) = &described.sparse {
            let SparseArray { buffer_view, byte_offset, component_type } = described.indices;
            let indices = self.rows::<1>(index, buffer_view, byte_offset, typed(component_type)?, described.count)?;
            self.budget.admit_cells(described.count / 6, "the mesh")?;
            let rows = self.budget.map(described.count, |row| indices.get(row)[0] as u32)?;
            if !rows.is_sorted_by(|a, b| a < b) || rows.last().is_some_and(|&last| last as usize >= count) {
                return Err(fault(Code::BadIndex, "accessors", index, "its sparse indices must rise, below its count"));
            }
            let SparseArray { buffer_view, byte_offset, .. } = described.values;
            sparse = Some((rows, self.rows(index, buffer_view, byte_offset, scalar, described.count)?));
        }
        Ok(AccessorRows { count, scalar, dense, sparse, normalized: described.normalized })
    }

    fn rows<const N: usize>(
        &self,
        accessor: usize,
        view: usize,
        offset: usize,
        scalar: Scalar,
        count: usize,
    ) -> Result<Strided<'a, N>> {
        let (bytes, stride) = self.view(view)?;
        let width = N * scalar.size();
        let stride = stride.filter(|&stride| stride > 0).unwrap_or(width);
        if stride < width {
            let detail = format!("its byteStride is less than the {width} bytes of a row");
            return Err(fault(Code::Malformed, "bufferViews", view, &detail));
        }
        let length = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(width));
        match bytes.get(offset..).and_then(|rest| rest.get(..length)) {
            Some(bytes) => Ok(Strided { bytes, stride, scalar }),
            None => Err(fault(Code::Malformed, "accessors", accessor, "it runs past the end of its bufferView")),
        }
    }

    /// The bytes of a buffer view, and its stride.
    fn view(&self, index: usize) -> Result<(&'a [u8], Option<usize>)> {
        let view = item(&self.document.buffer_views, "bufferViews", index)?;
        let is_inside = item(&self.document.buffers, "buffers", view.buffer)?.uri.is_none() && view.buffer == 0;
        if !is_inside && view.extensions.meshopt.is_some() {
            let detail = "meshopt compression is not read; export the file without it";
            return Err(fault(Code::UnknownFormat, "bufferViews", index, detail));
        }
        if !is_inside {
            let detail = "only the file's own binary chunk is read, and no URI; export one self-contained glb";
            return Err(fault(Code::Malformed, "buffers", view.buffer, detail));
        }
        match self.binary.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length)) {
            Some(bytes) => Ok((bytes, view.byte_stride)),
            None => Err(fault(Code::Malformed, "bufferViews", index, "it runs past the end of the binary chunk")),
        }
    }
}

fn scalar(component_type: u32) -> Option<Scalar> {
    match component_type {
        5120 => Some(Scalar::I8),
        5121 => Some(Scalar::U8),
        5122 => Some(Scalar::I16),
        5123 => Some(Scalar::U16),
        5125 => Some(Scalar::U32),
        5126 => Some(Scalar::F32),
        _ => None,
    }
}
