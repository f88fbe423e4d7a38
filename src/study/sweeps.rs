//! The violation of complementarity along each sweep from a root.

use super::plot::{Axis, Plot, number};
use crate::model::{Log, tolerance};

pub(super) fn draw(log: &Log) -> String {
    let Some(((first_k, first), others)) = log.sweeps.split_first() else {
        return "<p>No sweep visited a vertex. The method <code>paper</code> sweeps at every node; \
                <code>auto</code> only at the root of a small 0-1 program that is still open.</p>"
            .into();
    };
    let all = || log.sweeps.iter().map(|sweep| &sweep.1);
    let lengths = all().map(|violations| violations.len() as f64);
    let plot = Plot {
        across: Axis::over("vertex", lengths.chain([1.0]), 1.0),
        up: Axis::over("Σ x(1 − x)", all().flatten().copied().chain([0.0]), 0.0),
        height: 300.0,
    };
    let points = |violations: &[f64]| -> Vec<(f64, f64)> {
        (1..)
            .map(f64::from)
            .zip(violations.iter().copied())
            .collect()
    };
    let mut marks = String::new();
    for (_, violations) in others {
        marks += &plot.path("other", points(violations));
    }
    marks += &plot.path("edge", points(first));
    let is_whole = |point: &(f64, f64)| point.1 <= tolerance::INTEGRALITY;
    let whole: Vec<_> = all().flat_map(|it| points(it)).filter(is_whole).collect();
    let dots: String = whole.iter().map(|&point| plot.dot(point)).collect();
    marks += &format!(r#"<g class="answered">{dots}</g>"#);
    let aim = match first_k.is_finite() {
        true => format!(", at k = {}", number(*first_k)),
        false => String::new(),
    };
    format!(
        "<p>The strong line is the first sweep{aim}; faint ones are the roots of later probes. \
         A dot is a whole vertex. Sweeps drawn: {}. Whole vertices: {}.</p>\n{}",
        log.sweeps.len(),
        whole.len(),
        plot.finish(&marks)
    )
}
