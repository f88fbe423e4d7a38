//! Numbers as text: read quickly, and written so that they read back the same.

use std::fmt;

use super::fault::{Fault, Parsed};

/// A double holds every whole number of up to this many digits.
const EXACT_DIGITS: usize = 15;
/// A double holds every whole number up to this.
pub(super) const EXACT_LIMIT: f64 = crate::model::LARGEST_EXACT;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

/// The nearest double, or an infinity; never NaN.
#[inline]
pub(super) fn parse(token: &str) -> Option<f64> {
    short_decimal(token.as_bytes()).or_else(|| any_decimal(token))
}

/// A bound or a side, which may be infinite.
#[inline]
pub(super) fn bound(token: &str) -> Parsed<f64> {
    parse(token).ok_or_else(|| Fault::expected("a number", token))
}

/// A coefficient or a value, which may not.
#[inline]
pub(super) fn finite(token: &str) -> Parsed<f64> {
    (parse(token).filter(|value| value.is_finite()))
        .ok_or_else(|| Fault::expected("a finite number", token))
}

/// Both the digits and the power of ten are exact, so one division rounds correctly.
#[inline]
fn short_decimal(token: &[u8]) -> Option<f64> {
    let (negative, body) = match token {
        [b'-', body @ ..] => (true, body),
        [b'+', body @ ..] => (false, body),
        body => (false, body),
    };
    if body.len() > EXACT_DIGITS {
        return None;
    }
    let (mut digits, mut decimals) = (0, None);
    for (position, &byte) in body.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(body.len() - 1 - position),
            _ => return None,
        }
    }
    if body.len() == usize::from(decimals.is_some()) {
        return None;
    }
    let whole = if negative { -digits } else { digits } as f64;
    Some(decimals.map_or(whole, |decimals| whole / POWERS_OF_TEN[decimals]))
}

fn any_decimal(token: &str) -> Option<f64> {
    let fortran = || token.replacen(['d', 'D'], "e", 1).parse().ok();
    let value: f64 = token.parse().ok().or_else(fortran)?;
    // Adding zero turns −0 into 0.
    (!value.is_nan()).then_some(value + 0.0)
}

/// Shows the shortest text that reads back as the same double.
#[derive(Clone, Copy)]
pub(super) struct Shortest(pub f64);

impl fmt::Display for Shortest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.0;
        if value.abs() <= EXACT_LIMIT && value as i64 as f64 == value {
            (value as i64).fmt(formatter)
        } else if (1e-5..1e16).contains(&value.abs()) && value.fract() != 0.0 {
            value.fmt(formatter)
        } else {
            fmt::LowerExp::fmt(&value, formatter)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_path_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let alphabet = b"00112233445566778899..-+e";
            let length = random.usize(..20);
            let pick = |_| char::from(alphabet[random.usize(..alphabet.len())]);
            let token: String = (0..length).map(pick).collect();
            assert_eq!(parse(&token), token.parse().ok(), "{token}");
        }
    }

    #[test]
    fn written_numbers_read_back() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..20_000 {
            let decimal = f64::from(random.i32(..)) / 1e4;
            for value in [
                f64::from_bits(random.u64(..)),
                decimal,
                random.i64(..) as f64,
            ] {
                if value.is_finite() {
                    assert_eq!(parse(&Shortest(value).to_string()), Some(value));
                }
            }
        }
    }

    #[test]
    fn odd_spellings() {
        assert_eq!(parse("1.5D+2"), Some(150.0));
        assert_eq!(parse("-Infinity"), Some(f64::NEG_INFINITY));
        assert!(finite("1e999").is_err());
        for token in ["nan", "", ".", "-", "1,5", "0x10"] {
            assert_eq!(parse(token), None, "{token}");
        }
    }
}
