//! Shares a basic variable out between two, for the postsolve of reductions that merged
//! them: one of the two must come to rest on a limit.

/// Which limit a chosen value is on, with its direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rest {
    Own(f64),
    Window(f64),
    /// All four limits are infinite.
    Nowhere,
}

/// A value within its `own` limits and, as far as they allow, within `window`, at
/// an end of one of the two.
pub(super) fn split(own: (f64, f64), window: (f64, f64)) -> (f64, Rest) {
    if own.0.is_finite() && own.0 >= window.0 {
        (own.0, Rest::Own(-1.0))
    } else if own.1.is_finite() && own.1 <= window.1 {
        (own.1, Rest::Own(1.0))
    } else if window.0.is_finite() {
        (window.0, Rest::Window(-1.0))
    } else if window.1.is_finite() {
        (window.1, Rest::Window(1.0))
    } else {
        (0.0, Rest::Nowhere)
    }
}
