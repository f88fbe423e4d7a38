//! Numbers as people type them: decimal commas, typographic minus signs,
//! full-width digits, and degrees with a compass letter.

use unicode_normalization::UnicodeNormalization;

/// Ends a sentence about a value such as `1,250`.
pub(in crate::ems) const AMBIGUOUS: &str = "where the mark could separate either thousands or decimals; \
     write it without a thousands separator or trailing zeros";

/// A finite number. A comma is a decimal mark.
pub(in crate::ems) fn parse_number(text: &str) -> Option<f64> {
    let value = text.parse().ok().or_else(|| {
        let plain = |c| match c {
            ',' => '.',
            '\u{2212}' | '\u{2013}' => '-',
            other => other,
        };
        let text: String = text.nfkc().map(plain).collect();
        let text = text.trim();
        let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
        match text.strip_suffix('-').or_else(bracketed) {
            Some(size) if !size.starts_with(['-', '+']) => size.parse().ok().map(|it: f64| -it),
            _ => text.parse().ok(),
        }
    });
    value.filter(|value: &f64| value.is_finite())
}

/// Degrees, perhaps with minutes and seconds and with one of the two `compass` letters, of which
/// the second is negative.
pub(in crate::ems) fn parse_degrees(text: &str, compass: [char; 2]) -> Option<f64> {
    parse_number(text).or_else(|| {
        let written = text.trim_matches(compass).trim();
        let (degrees, rest) = written.split_once(['°', 'º']).unwrap_or((written, ""));
        let parts = rest.split(['\'', '"', '′', '″', '’', '”']).map(str::trim);
        let mut size = parse_number(degrees.trim())?;
        for (part, unit) in parts
            .filter(|it| !it.is_empty())
            .zip([60.0, 3600.0, f64::NAN])
        {
            let part = parse_number(part).filter(|it| (0.0..60.0).contains(it) && unit > 0.0)?;
            size += (part / unit).copysign(size);
        }
        match (text.contains(compass[0]), text.contains(compass[1])) {
            (false, false) => Some(size),
            (true, false) if size >= 0.0 => Some(size),
            (false, true) if size >= 0.0 => Some(-size),
            _ => None,
        }
    })
}

/// Whether `mark` could be a thousands separator in `text`.
pub(in crate::ems) fn may_be_grouped(text: &str, mark: char) -> bool {
    let digits = |part: &[u8]| part.iter().all(u8::is_ascii_digit);
    let Some((before, [found, after @ ..])) = text.as_bytes().split_last_chunk::<4>() else {
        return false;
    };
    char::from(*found) == mark
        && (1..=3).contains(&before.len())
        && digits(before)
        && digits(after)
        && before[0] != b'0'
}

/// Whether `text` is a number whose comma can only be a decimal mark.
pub(super) fn has_decimal_comma(text: &str) -> bool {
    text.contains(',') && !may_be_grouped(text, ',') && parse_number(text).is_some()
}

/// The marks that the numbers of a column have.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    pub point: bool,
    pub comma: bool,
    /// Whether some number has neither.
    pub none: bool,
}

impl Marks {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut marks = Self::default();
        for cell in cells.filter(|cell| cell.ends_with(|it: char| it.is_ascii_digit())) {
            match cell.bytes().find(|byte| matches!(byte, b'.' | b',')) {
                Some(b'.') => marks.point = true,
                Some(_) => marks.comma = true,
                None => marks.none = true,
            }
        }
        marks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_numbers_are_understood() {
        for text in [
            "-12.5",
            "-12,5",
            "−12.5",
            "(12.5)",
            "12.5-",
            "-1.25E+01",
            "-１２.５",
        ] {
            assert_eq!(parse_number(text), Some(-12.5), "{text}");
        }
        for text in [
            "", "NaN", "inf", "1e999", "1,234.5", "about 3", "#N/A", "-3-",
        ] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }

    #[test]
    fn compass_letters_give_the_sign() {
        let read = |text| parse_degrees(text, ['E', 'W']);
        assert_eq!(read("75.5° W"), Some(-75.5));
        assert_eq!(read("E 11,25"), Some(11.25));
        assert_eq!([read("0°30'W"), read("-0° 29′ 60″")], [Some(-0.5), None]);
        assert_eq!(read("-40°7'30\""), Some(-40.125));
        assert_eq!([read("-75.5 W"), read("40 N")], [None; 2]);
    }
}
