//! The number types of binary formats.

use ndarray::{Array2, ShapeBuilder};

use super::error::{Result, refuse};
use super::memory::require_table;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// How one number is stored.
#[derive(Debug, Clone, Copy)]
pub(super) struct Element {
    kind: Kind,
    size: usize,
    big_endian: bool,
}

impl Element {
    pub fn new(kind: Kind, size: usize, big_endian: bool) -> Option<Self> {
        let is_known = matches!(size, 2 | 4 | 8) || (size == 1 && kind != Kind::Float);
        is_known.then_some(Self { kind, size, big_endian })
    }

    pub fn decode(self, bytes: &[u8]) -> Vec<f64> {
        match self.size {
            1 => self.decode_sized::<1>(bytes),
            2 => self.decode_sized::<2>(bytes),
            4 => self.decode_sized::<4>(bytes),
            _ => self.decode_sized::<8>(bytes),
        }
    }

    fn decode_sized<const N: usize>(self, bytes: &[u8]) -> Vec<f64> {
        let unused = 64 - 8 * N as u32;
        let number = |chunk: &[u8; N]| {
            let mut padded = [0; 8];
            padded[..N].copy_from_slice(chunk);
            let bits = u64::from_le_bytes(padded);
            let bits = if self.big_endian { bits.swap_bytes() >> unused } else { bits };
            match (self.kind, N) {
                (Kind::Unsigned, _) => bits as f64,
                (Kind::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
                (Kind::Float, 2) => from_half(bits as u16),
                (Kind::Float, 4) => f64::from(f32::from_bits(bits as u32)),
                (Kind::Float, _) => f64::from_bits(bits),
            }
        };
        bytes.as_chunks::<N>().0.iter().map(number).collect()
    }

    /// The matrix in `bytes`. Its claimed shape is checked against them before anything is stored.
    pub fn matrix(
        self,
        bytes: &[u8],
        shape: (usize, usize),
        by_column: bool,
    ) -> Result<Array2<f64>> {
        let (rows, columns) = shape;
        if rows == 0 || columns == 0 {
            refuse!("the matrix is empty ({rows} x {columns}); check how it was saved");
        }
        let needed = rows.checked_mul(columns).and_then(|cells| cells.checked_mul(self.size));
        if needed != Some(bytes.len()) {
            refuse!(
                "the header claims {rows} x {columns} numbers, but the file holds {}; \
                 it is damaged or cut short, so save it again",
                bytes.len() / self.size
            );
        }
        require_table(rows, columns)?;
        Ok(Array2::from_shape_vec(shape.set_f(by_column), self.decode(bytes))
            .expect("the length was checked"))
    }
}

pub(super) fn from_half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-14),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
