//! One `.npy` array: a header in the syntax of a Python dictionary, and then the numbers.

use crate::base::batches::{each_job, tabulate};
use crate::base::{Budget, Code, Error, NONE, Result, quoted};
use crate::format::chunks::Chunks;
use crate::format::mesh::{ByteOrder, Scalar};
use bytes::Bytes;

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy pads a header to a multiple of this, so that the numbers are aligned if the array is.
pub(super) const ALIGNMENT: usize = 64;
/// NumPy refuses longer ones too.
const LONGEST_HEADER: usize = 10_000;
/// The numbers that one task converts.
const NUMBERS_PER_TASK: usize = 1 << 16;

/// NumPy's codes, which follow the sign for the byte order.
const SCALARS: [(&str, Scalar); 11] = [
    ("b1", Scalar::U8),
    ("i1", Scalar::I8),
    ("u1", Scalar::U8),
    ("i2", Scalar::I16),
    ("u2", Scalar::U16),
    ("i4", Scalar::I32),
    ("u4", Scalar::U32),
    ("i8", Scalar::I64),
    ("u8", Scalar::U64),
    ("f4", Scalar::F32),
    ("f8", Scalar::F64),
];

/// An array whose header has been read, and agrees with the length of its data.
pub struct NpyArray<'a> {
    pub shape: Vec<usize>,
    scalar: Scalar,
    byte_order: ByteOrder,
    is_fortran_order: bool,
    data: &'a [u8],
}

impl<'a> NpyArray<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let bad_header = || Error::new(Code::Malformed, "it does not start with the header of an .npy array");
        let (header, data) = split_header(bytes).ok_or_else(bad_header)?;
        let dtype = value_of("descr", header).ok_or_else(bad_header)?;
        let (scalar, byte_order) = scalar_type(dtype)?;
        let is_fortran_order = value_of("fortran_order", header).ok_or_else(bad_header)?.starts_with("True");
        let shape = value_of("shape", header).and_then(tuple).ok_or_else(bad_header)?;
        if shape.iter().try_fold(scalar.size(), |size, &length| size.checked_mul(length)) != Some(data.len()) {
            let detail = format!("its {} bytes of numbers do not fit its shape and type", data.len());
            return Err(Error::new(Code::Malformed, detail));
        }
        Ok(Self { shape, scalar, byte_order, is_fortran_order, data })
    }

    /// The count of its numbers.
    pub fn len(&self) -> usize {
        self.data.len() / self.scalar.size()
    }

    pub fn is_single_precision(&self) -> bool {
        self.scalar == Scalar::F32
    }

    /// The numbers in C order, which is row by row.
    pub fn numbers<T: FromNumber>(&self, budget: &Budget) -> Result<Vec<T>> {
        // A member can be named any number of times, so its copies count together.
        budget.hold_cells(Budget::cells_for(self.len().saturating_mul(size_of::<T>())), "the arrays of the npz")?;
        let mut numbers = vec![T::default(); self.len()];
        let sources = self.data.chunks(NUMBERS_PER_TASK * self.scalar.size());
        let jobs = sources.zip(numbers.chunks_mut(NUMBERS_PER_TASK)).collect();
        let convert = |(source, target)| budget.check().map(|()| self.convert(source, target));
        each_job(jobs, convert).into_iter().collect::<Result<()>>()?;
        if !self.is_fortran_order {
            return Ok(numbers);
        }
        tabulate(numbers.len(), budget, |mut rest| {
            let mut transposed = 0;
            for length in self.shape.iter().rev() {
                transposed = transposed * length + rest % length;
                rest /= length;
            }
            numbers[transposed]
        })
    }

    /// Has a loop for each type, so that the loops are vectorised.
    fn convert<T: FromNumber>(&self, source: &[u8], target: &mut [T]) {
        macro_rules! each {
            ($stored:ty, $from:ident) => {{
                let pairs = source.as_chunks().0.iter().zip(target);
                match self.byte_order {
                    ByteOrder::Little => pairs.for_each(|(&x, to)| *to = T::$from(<$stored>::from_le_bytes(x).into())),
                    ByteOrder::Big => pairs.for_each(|(&x, to)| *to = T::$from(<$stored>::from_be_bytes(x).into())),
                }
            }};
        }
        match self.scalar {
            Scalar::I8 => each!(i8, from_integer),
            Scalar::U8 => each!(u8, from_integer),
            Scalar::I16 => each!(i16, from_integer),
            Scalar::U16 => each!(u16, from_integer),
            Scalar::I32 => each!(i32, from_integer),
            Scalar::U32 => each!(u32, from_integer),
            Scalar::I64 => each!(i64, from_integer),
            Scalar::U64 => each!(u64, from_integer),
            Scalar::F32 => each!(f32, from_float),
            Scalar::F64 => each!(f64, from_float),
        }
    }
}

/// The text of the header, and the data after it.
fn split_header(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match *bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, ref rest @ ..] => (u16::from_le_bytes([a, b]).into(), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length).filter(|_| length <= LONGEST_HEADER)?;
    Some((str::from_utf8(header).ok()?, data))
}

/// The header from the value of `key` on.
fn value_of<'a>(key: &str, header: &'a str) -> Option<&'a str> {
    let after_key = header.split_once(key)?.1.strip_prefix(['\'', '"'])?;
    Some(after_key.trim_start().strip_prefix(':')?.trim_start())
}

fn tuple(text: &str) -> Option<Vec<usize>> {
    let inside = text.strip_prefix('(')?.split_once(')')?.0.trim();
    inside.split_terminator(',').map(|length| length.trim().parse().ok()).collect()
}

fn scalar_type(text: &str) -> Result<(Scalar, ByteOrder)> {
    // A list, and no string, describes an array of records.
    let dtype = text.strip_prefix(['\'', '"']).and_then(|rest| rest.split(['\'', '"']).next()).unwrap_or("record");
    let byte_order = if dtype.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little };
    let code = dtype.strip_prefix(['<', '>', '|']).unwrap_or(dtype);
    if let Some(&(_, scalar)) = SCALARS.iter().find(|(known, _)| *known == code) {
        return Ok((scalar, byte_order));
    }
    let detail = match code {
        "O" => "it holds Python objects; give lists of unequal length as one flat array and its offsets".to_owned(),
        _ => format!("its type is {}; use integers, float32 or float64", quoted(dtype)),
    };
    Err(Error::new(Code::Malformed, detail))
}

/// What the numbers of an array can be read as.
pub trait FromNumber: Copy + Default + Send + Sync {
    fn from_integer(value: i128) -> Self;
    fn from_float(value: f64) -> Self;
}

impl FromNumber for f64 {
    fn from_integer(value: i128) -> Self {
        value as f64
    }

    fn from_float(value: f64) -> Self {
        value
    }
}

/// An index. A number that is none becomes [`NONE`].
impl FromNumber for u32 {
    fn from_integer(value: i128) -> Self {
        value.try_into().unwrap_or(NONE)
    }

    fn from_float(value: f64) -> Self {
        if f64::from(value as u32) == value { value as u32 } else { NONE }
    }
}

impl FromNumber for Option<i64> {
    fn from_integer(value: i128) -> Self {
        value.try_into().ok()
    }

    fn from_float(value: f64) -> Self {
        if value.fract() == 0.0 { Self::from_integer(value as i128) } else { None }
    }
}

/// A type of number that is written.
pub trait NpyElement: bytemuck::Pod + Send {
    const DTYPE: &str;

    /// The value whose bytes in memory are those of the file.
    fn as_stored(self) -> Self;
}

macro_rules! integer_elements {
    ($($integer:ty: $dtype:literal),*) => {$(
        impl NpyElement for $integer {
            const DTYPE: &str = $dtype;

            fn as_stored(self) -> Self {
                self.to_le()
            }
        }
    )*};
}

integer_elements!(i8: "|i1", i32: "<i4", u32: "<u4", i64: "<i8");

impl NpyElement for f64 {
    const DTYPE: &str = "<f8";

    /// Zero has no sign, as in JSON.
    fn as_stored(self) -> Self {
        Self::from_bits((self + 0.0).to_bits().to_le())
    }
}

struct StoredNumbers<T>(Vec<T>);

impl<T: NpyElement> AsRef<[u8]> for StoredNumbers<T> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

/// Writes an array that is flat, or has rows of a `width`. The vector itself becomes a piece of the answer.
pub fn write_npy<T: NpyElement>(mut numbers: Vec<T>, width: Option<usize>, out: &mut Chunks) -> Result<()> {
    let shape = match width {
        None => format!("({},)", numbers.len()),
        Some(width) => format!("({}, {width})", numbers.len().checked_div(width).unwrap_or(0)),
    };
    let header = format!("{{'descr': '{}', 'fortran_order': False, 'shape': {shape}, }}", T::DTYPE);
    // The version and the length follow the magic, and a line break ends the header.
    let start = MAGIC.len() + 4;
    let length = (start + header.len() + 1).next_multiple_of(ALIGNMENT) - start;
    out.bytes(MAGIC).bytes(&[1, 0]).bytes(&(length as u16).to_le_bytes());
    out.text(&format!("{header:0$}\n", length - 1));
    numbers.iter_mut().for_each(|number| *number = number.as_stored());
    numbers.shrink_to_fit();
    out.attach(Bytes::from_owner(StoredNumbers(numbers)))
}
