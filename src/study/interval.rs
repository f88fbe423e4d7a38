//! The interval between the best solution and the bound as it closes, with each probe
//! as a line at its `k`.

use super::plot::{Axis, Plot, number};
use crate::model::{Bounds, Log, ProbeEnd, ProbeSpan, Solution};

/// The first values are often far off. The picture is scaled to this share of them, the latest.
const SHOWN_SHARE: f64 = 0.7;
const ENDS: [(ProbeEnd, &str); 4] = [
    (ProbeEnd::Answered, "answered"),
    (ProbeEnd::Refuted, "refuted"),
    (ProbeEnd::Cancelled, "cancelled"),
    (ProbeEnd::Unfinished, "unfinished"),
];

pub(super) fn draw(log: &Log, answer: &Solution) -> String {
    let Some(&last) = log.standings.last() else {
        return "<p>The solve ended with no search.</p>".into();
    };
    let seconds = answer.seconds.max(last.seconds);
    let last = Bounds {
        seconds,
        objective: answer.objective.unwrap_or(last.objective),
        bound: answer.bound.unwrap_or(last.bound),
    };
    let standings = [&log.standings[..], &[last]].concat();
    let edges: [fn(&Bounds) -> f64; 2] = [|it| it.objective, |it| it.bound];
    let latest = |edge| {
        let mut values: Vec<f64> = standings.iter().map(edge).collect();
        values.dedup();
        values.split_off(((1.0 - SHOWN_SHARE) * values.len() as f64) as usize)
    };
    let plot = Plot {
        across: Axis::logarithmic("seconds", standings[0].seconds, seconds),
        up: Axis::over("k", edges.into_iter().flat_map(latest), 0.0),
        height: 440.0,
    };
    let [objective, bound] = edges.map(|edge| {
        let step = |pair: &[Bounds]| [0, 1].map(|end| (pair[end].seconds, edge(&pair[0])));
        let steps = standings.windows(2).flat_map(step);
        steps.chain([(seconds, edge(&last))]).collect::<Vec<_>>()
    });
    let mut marks = plot.path("band", objective.iter().chain(bound.iter().rev()).copied());
    marks += &(plot.path("edge", objective) + &plot.path("edge", bound));

    let end_of = |probe: &ProbeSpan| probe.end.unwrap_or((seconds, ProbeEnd::Unfinished));
    let mut key = String::new();
    for (end, word) in ENDS {
        let probes = log.probes.iter().filter(|probe| end_of(probe).1 == end);
        key += &format!(
            r#"<span class="{word}">● {} {word}</span> "#,
            probes.clone().count()
        );
        for probe in probes {
            let (k, stop) = (probe.k, end_of(probe).0);
            marks += &format!(
                r#"<g class="{word}"><title>k = {}: {word} after {:.3} ms</title>{}{}</g>"#,
                number(k),
                1e3 * (stop - probe.start),
                plot.path("", [(probe.start, k), (stop, k)]),
                plot.dot((stop, k)),
            );
        }
    }
    if log.probes_left_out > 0 {
        key += &format!("<span>{} later ones not drawn</span>", log.probes_left_out);
    }
    format!(
        "<p>The band lies between the best solution and the proven bound. Each line is a probe, \
         from its start to its end. Values off the scale are drawn at its edge.</p>\n\
         <p class=\"key\">{key}</p>\n{}",
        plot.finish(&marks)
    )
}
