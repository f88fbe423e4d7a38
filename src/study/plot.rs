//! A frame with two labelled axes, in SVG.

use std::fmt::Write;

const WIDTH: f64 = 900.0;
const LEFT: f64 = 100.0;
const RIGHT: f64 = 20.0;
const TOP: f64 = 28.0;
const BOTTOM: f64 = 44.0;
/// About this many labels go along an axis.
const TICKS: f64 = 6.0;

pub(super) struct Axis {
    name: &'static str,
    from: f64,
    to: f64,
    least_step: f64,
    is_logarithmic: bool,
}

impl Axis {
    /// One that holds the finite `values`, with labels at least `least_step` apart.
    pub fn over(name: &'static str, values: impl Iterator<Item = f64>, least_step: f64) -> Self {
        let widen = |(from, to): (f64, f64), value: f64| (from.min(value), to.max(value));
        let finite = values.filter(|value| value.is_finite());
        let (from, to) = finite.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        let (from, to) = if from <= to { (from, to) } else { (0.0, 0.0) };
        let margin = match to - from {
            0.0 => 1_f64.max(0.01 * to.abs()),
            span => (0.03 * span).max(1e-9 * to.abs()),
        };
        Self {
            name,
            from: from - margin,
            to: to + margin,
            least_step,
            is_logarithmic: false,
        }
    }

    /// One that spans a power of ten at least, up to `to`.
    pub fn logarithmic(name: &'static str, from: f64, to: f64) -> Self {
        let to = to.max(1e-6).log10();
        Self {
            name,
            from: from.max(1e-7).log10().min(to - 1.0),
            to,
            least_step: 1.0,
            is_logarithmic: true,
        }
    }

    /// How far along `value` lies, from 0 to 1. What is off the axis goes to its end.
    fn share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic {
            value.log10()
        } else {
            value
        };
        ((value - self.from) / (self.to - self.from)).clamp(0.0, 1.0)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        let rough = ((self.to - self.from) / TICKS).max(self.least_step);
        let power = 10_f64.powf(rough.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
        let step = steps.find(|&step| step >= rough).unwrap_or(10.0 * power);
        let first = (self.from / step).ceil();
        let places = (0..=TICKS as u32).map(move |tick| (first + f64::from(tick)) * step);
        let value = |place| {
            if self.is_logarithmic {
                10_f64.powf(place)
            } else {
                place
            }
        };
        places.filter(|&place| place <= self.to).map(value)
    }
}

pub(super) struct Plot {
    pub across: Axis,
    pub up: Axis,
    pub height: f64,
}

impl Plot {
    pub fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            LEFT + (WIDTH - LEFT - RIGHT) * self.across.share(x),
            self.height - BOTTOM - (self.height - TOP - BOTTOM) * self.up.share(y),
        )
    }

    pub fn path(&self, class: &str, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let mut places = String::new();
        for (x, y) in points.into_iter().map(|point| self.place(point)) {
            let _ = write!(places, " {x:.1},{y:.1}");
        }
        format!(r#"<path class="{class}" d="M{places}"/>"#)
    }

    pub fn dot(&self, point: (f64, f64)) -> String {
        let (x, y) = self.place(point);
        format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5"/>"#)
    }

    /// The whole picture, with `marks` over the grid.
    pub fn finish(&self, marks: &str) -> String {
        let (height, floor, end) = (self.height, self.height - BOTTOM, WIDTH - RIGHT);
        let (across, up) = (self.across.name, self.up.name);
        let mut svg = format!(
            r#"<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{up} against {across}">"#
        );
        let text = |class: &str, x: f64, y: f64, text: &str| {
            format!(r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{text}</text>"#)
        };
        for tick in self.across.ticks() {
            let (x, _) = self.place((tick, 0.0));
            svg += &format!(r#"<path class="rule" d="M{x:.1},{TOP}V{floor}"/>"#);
            svg += &text("", x, floor + 18.0, &number(tick));
        }
        for tick in self.up.ticks() {
            let (_, y) = self.place((1.0, tick));
            svg += &format!(r#"<path class="rule" d="M{LEFT},{y:.1}H{end}"/>"#);
            svg += &text("side", LEFT - 8.0, y + 4.0, &number(tick));
        }
        svg += &text("", 0.5 * (LEFT + end), height - 4.0, across);
        svg += &text("side", LEFT - 8.0, 14.0, up);
        svg + marks + "</svg>"
    }
}

/// To nine digits, with no zeros after them.
pub(super) fn number(value: f64) -> String {
    let rounded = format!("{value:.8e}").parse().unwrap_or(value) + 0.0;
    match rounded == 0.0 || (1e-6..1e12).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}
