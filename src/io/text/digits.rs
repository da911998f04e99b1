//! Reading up to eight digits at once.
//!
//! A general parser branches on the sign and on every digit, and on real data it guesses wrong about
//! once a number, which is most of its time.

const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [f64; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// A run of one to seven digits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Digits {
    value: u32,
    pub length: usize,
}

impl Digits {
    pub const NONE: Self = Self { value: 0, length: 0 };

    /// `None` if the run at `start` is empty or longer, or if fewer than eight bytes are left.
    #[inline(always)]
    pub fn at(bytes: &[u8], start: usize) -> Option<Self> {
        let word = u64::from_le_bytes(*bytes.get(start..)?.first_chunk()?) ^ (0x30 * EVERY_BYTE);
        let above_nine = (word.wrapping_add(0x76 * EVERY_BYTE) | word) & (0x80 * EVERY_BYTE);
        let length = above_nine.trailing_zeros() as usize / 8;
        if !(1..8).contains(&length) {
            return None;
        }
        // Neighbouring digits merge into pairs, those into fours, and those into the number.
        let ones = word << (64 - 8 * length);
        let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        Some(Self { value: (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, length })
    }

    /// The number with these digits before its decimal mark. Only the division rounds, so the
    /// result is the nearest `f64`.
    #[inline(always)]
    pub fn with_fraction(self, fraction: Self, is_negative: bool) -> f64 {
        let unit = POWERS_OF_TEN[fraction.length];
        let size = (f64::from(self.value) * unit + f64::from(fraction.value)) / unit;
        f64::from_bits(size.to_bits() | u64::from(is_negative) << 63)
    }
}
