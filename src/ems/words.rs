//! Numbers as they stand in a sentence for a planner.

/// One decimal, but never "0.0%" for some or "100.0%" for nearly all.
#[doc(hidden)]
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        value if value > 0.0 && value < 0.05 => "<0.1%".into(),
        value if (99.95..100.0 - 1e-9).contains(&value) => ">99.9%".into(),
        value => format!("{value:.1}%"),
    }
}

/// "91.18% to 91.24%", rounded outwards; "exact" where the share needed no simulation.
#[doc(hidden)]
pub fn interval(low: f64, high: f64) -> String {
    let [low, high] = [low, high].map(|share| share * 1e4);
    match high - low < 1e-4 {
        true => "exact".into(),
        false => format!("{:.2}% to {:.2}%", low.floor() / 100.0, high.ceil() / 100.0),
    }
}

/// "7", "7 and 8", "7 to 12": rising whole numbers, with their runs shortened.
pub(super) fn runs(numbers: &[u32]) -> String {
    let run = |run: &[u32]| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(u32::to_string).collect(),
    };
    let mut parts: Vec<_> = numbers.chunk_by(|a, b| a + 1 == *b).flat_map(run).collect();
    match parts.pop() {
        Some(last) if !parts.is_empty() => format!("{} and {last}", parts.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// A share that the user chose, with the digits they gave it.
pub(super) fn given_percent(share: f64) -> String {
    format!("{}%", (share * 1e10).round() / 1e8)
}

/// A whole number with commas between its thousands.
pub(super) fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// "1 zone", "1,200 zones", "3 facilities".
pub(super) fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "facility") => format!("{} facilities", grouped(count)),
        _ => format!("{} {noun}s", grouped(count)),
    }
}

/// "1 minute", "7.5 minutes".
pub(super) fn minutes(count: f64) -> String {
    format!("{count} minute{}", if count == 1.0 { "" } else { "s" })
}

/// A rate with six significant digits and no exponent, for a table.
pub(super) fn significant(rate: f64) -> String {
    if rate == 0.0 {
        return "0".into();
    }
    let decimals = (5.0 - rate.log10().floor()).max(0.0) as usize;
    format!("{rate:.decimals$}")
}
