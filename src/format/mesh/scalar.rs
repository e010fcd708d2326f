//! The kinds of number in binary mesh files.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    /// In bytes.
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The number at the start of `bytes`, or `None` if they are too few.
    #[inline]
    pub fn read(self, bytes: &[u8], order: ByteOrder) -> Option<f64> {
        Some(match self {
            Self::I8 => i8::from_le_bytes(little_endian(bytes, order)?).into(),
            Self::U8 => u8::from_le_bytes(little_endian(bytes, order)?).into(),
            Self::I16 => i16::from_le_bytes(little_endian(bytes, order)?).into(),
            Self::U16 => u16::from_le_bytes(little_endian(bytes, order)?).into(),
            Self::I32 => i32::from_le_bytes(little_endian(bytes, order)?).into(),
            Self::U32 => u32::from_le_bytes(little_endian(bytes, order)?).into(),
            Self::I64 => i64::from_le_bytes(little_endian(bytes, order)?) as f64,
            Self::U64 => u64::from_le_bytes(little_endian(bytes, order)?) as f64,
            Self::F32 => f32::from_le_bytes(little_endian(bytes, order)?).into(),
            Self::F64 => f64::from_le_bytes(little_endian(bytes, order)?),
        })
    }
}

#[inline]
fn little_endian<const N: usize>(bytes: &[u8], order: ByteOrder) -> Option<[u8; N]> {
    let mut first = *bytes.first_chunk()?;
    if order == ByteOrder::Big {
        first.reverse();
    }
    Some(first)
}
