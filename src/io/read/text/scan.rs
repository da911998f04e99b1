//! A quick reading of numbers as programs write them: `-12.5`, `3`, `1.25e-07`.
//!
//! A general parser branches on the sign and on every digit, and often guesses wrong on real data.
//! Whatever is declined here goes to that parser, and what is read has the value that it would give.
//! On the kinds of file in `benches/reading.py`, rows take 1.2 to 1.9 times as long without this.

/// How much text must be left, so that words can be loaded beyond the number's end.
const WINDOW: usize = 48;
const EVERY_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// `10^-k` as 64 leading bits, rounded down, and the power of two that they are divided by.
const TENTHS: [(u64, u32); 28] = {
    let (mut table, mut k) = ([(0, 0); 28], 0);
    while k < table.len() {
        let fives = 5u128.pow(k as u32);
        let shift = 63 + fives.next_power_of_two().ilog2();
        table[k] = (((1 << shift) / fives) as u64, shift + k as u32);
        k += 1;
    }
    table
};

#[derive(Debug, Clone, Copy)]
pub(super) struct Scanned {
    pub value: f64,
    pub length: usize,
    /// Where the decimal mark is, if there is one.
    pub mark_at: Option<usize>,
}

/// The number that the bytes start with, if it has fewer than eight digits before its mark.
#[inline(always)]
pub(super) fn number(bytes: &[u8], mark: Option<u8>) -> Option<Scanned> {
    let bytes = bytes.first_chunk::<WINDOW>()?;
    let sign = usize::from(bytes[0] == b'-');
    let signed = |size: f64| f64::from_bits(size.to_bits() | (sign as u64) << 63);
    let (whole, n_whole @ 1..8) = append_digits(bytes, sign, 0)? else { return None };
    let at = sign + n_whole;
    if Some(bytes[at]) != mark {
        return Some(Scanned { value: signed(whole as i64 as f64), length: at, mark_at: None });
    }
    let (mantissa, decimals @ 1..) = append_digits(bytes, at + 1, whole)? else { return None };
    let (size, length) = match at + 1 + decimals {
        // Both numbers are exact, so only the division rounds.
        end if decimals < 8 && !matches!(bytes[end], b'e' | b'E') => {
            (mantissa as i64 as f64 / POWERS_OF_TEN[decimals] as i64 as f64, end)
        }
        end => finish(bytes, end, mantissa, decimals)?,
    };
    Some(Scanned { value: signed(size), length, mark_at: Some(at) })
}

/// Reads any further decimals from `end` on, and an exponent. Returns the size and the new end.
#[inline(never)]
fn finish(
    bytes: &[u8; WINDOW],
    mut end: usize,
    mut mantissa: u64,
    mut decimals: usize,
) -> Option<(f64, usize)> {
    for _ in 0..2 {
        let (digits, more) = append_digits(bytes, end, 0)?;
        mantissa = mantissa.checked_mul(POWERS_OF_TEN[more])?.checked_add(digits)?;
        (end, decimals) = (end + more, decimals + more);
    }
    if matches!(bytes[end], b'e' | b'E') {
        let (exponent, length @ 1..) = append_digits(bytes, end + 2, 0)? else { return None };
        decimals = match bytes[end + 1] {
            b'-' => decimals + exponent as usize,
            b'+' => decimals.checked_sub(exponent as usize)?,
            _ => return None,
        };
        end += 2 + length;
    }
    Some((nearest(mantissa, *TENTHS.get(decimals)?)?, end))
}

/// `value` with up to eight digits from `start` on appended, and how many those are.
#[inline(always)]
fn append_digits(bytes: &[u8; WINDOW], start: usize, value: u64) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*bytes.get(start..)?.first_chunk()?) ^ (0x30 * EVERY_BYTE);
    let above_nine = (word.wrapping_add(0x76 * EVERY_BYTE) | word) & (0x80 * EVERY_BYTE);
    let length = above_nine.trailing_zeros() as usize / 8;
    // Neighbouring digits merge into pairs, those into fours, and those into one number.
    let ones = word.unbounded_shl(64 - 8 * length as u32);
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let all = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
    Some((value * POWERS_OF_TEN[length] + all, length))
}

/// The `f64` nearest to `mantissa` times one of [`TENTHS`], after Eisel and Lemire. The exact
/// product lies between two integers, so if both round alike, it does too.
#[inline(always)]
fn nearest(mantissa: u64, (tenth, shift): (u64, u32)) -> Option<f64> {
    let zeros = (mantissa | 1).leading_zeros();
    let below = ((u128::from(mantissa << zeros) * u128::from(tenth)) >> 66) as i64;
    let above = below + 2 * i64::from(mantissa > 0);
    let unit = f64::from_bits(u64::from(1023 + 66 - shift - zeros) << 52);
    (below as f64 == above as f64).then_some(below as f64 * unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scan(text: &str) -> Option<Scanned> {
        number(format!("{text:WINDOW$}").as_bytes(), Some(b'.'))
    }

    #[test]
    fn what_is_read_has_the_standard_librarys_value() {
        let rounds =
            std::env::var("L0PRECISION_FUZZ_ROUNDS").map_or(20_000, |n| n.parse().unwrap());
        let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..rounds {
            let mut digits =
                |most| String::from_iter((0..rng.usize(..most)).map(|_| rng.digit(10)));
            let (whole, fraction, exponent) = (digits(10), digits(27), digits(4));
            let mut pick = |options: &[&'static str]| options[rng.usize(..options.len())];
            let (sign, mark) = (pick(&["", "-"]), pick(&[".", ".", ""]));
            let end = pick(&[",", "\n", "e-0", "E+0", "e-1", "e", "é", ":", "/", "."]);
            let text = format!("{sign}{whole}{mark}{fraction}{end}{exponent}");
            let Some(Scanned { value, length, .. }) = scan(&text) else { continue };
            assert_eq!(value.to_bits(), text[..length].parse::<f64>().unwrap().to_bits(), "{text}");
            read += 1;
        }
        assert!(read > rounds / 5, "{read}");
    }

    #[test]
    fn ties_are_declined_and_exact_values_are_read() {
        for tie in ["9.007199254740993e+15", "4503599.6273704965e+09", "1.125899906842624125e+15"] {
            assert!(scan(tie).is_none(), "{tie}");
        }
        for exact in ["0", "-0.000", "0.5", "1.000000000000000000e+00", "9999999.999999999999"] {
            assert_eq!(
                scan(exact).unwrap().value.to_bits(),
                exact.parse::<f64>().unwrap().to_bits()
            );
        }
    }
}
