//! Stacked bars over a period.

use maud::{Markup, html};
use sealtrail::analysis::Dollars;
use sealtrail::text::grouped;

use super::period::Period;
use super::query::link;
use super::widgets::compact;

/// The least height of a piece, in hundredths of the chart, so that one failure shows among thousands of events.
const LEAST_HEIGHT: f64 = 1.0;
/// A narrow chart shows every other one.
const LABELS: usize = 7;

/// What a chart's heights are of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Events,
    Tokens,
    Dollars,
}

/// One colour of a chart.
pub(super) struct Series {
    pub(super) name: String,
    /// The class that gives its colour.
    pub(super) class: &'static str,
    /// One for each bar.
    pub(super) values: Vec<f64>,
}

pub(super) struct Chart<'a> {
    pub(super) period: &'a Period,
    pub(super) unit: Unit,
    /// From the foot up.
    pub(super) series: Vec<Series>,
    /// The page that a bar leads to, with its `since` and `until`.
    pub(super) path: &'a str,
}

impl Unit {
    pub(super) fn exactly(self, value: f64) -> String {
        match self {
            Unit::Dollars => Dollars(value).to_string(),
            Unit::Events | Unit::Tokens => grouped(value as u64),
        }
    }

    fn briefly(self, value: f64) -> String {
        match self {
            Unit::Dollars if value.fract() == 0.0 => format!("${}", compact(value as u64)),
            Unit::Dollars => Dollars(value).to_string(),
            Unit::Events | Unit::Tokens => compact(value as u64),
        }
    }

    /// The next round number that can be halved.
    fn round_up(self, value: f64) -> f64 {
        let least = if self == Unit::Dollars { 0.0002 } else { 2.0 };
        let half = value.max(least) / 2.0;
        let step = 10f64.powf(half.log10().floor());
        (half / step).ceil() * step * 2.0
    }
}

impl Chart<'_> {
    pub(super) fn draw(&self) -> Markup {
        let bars = self.period.bars();
        let top = self.unit.round_up((0..bars).map(|bar| self.total(bar)).fold(0.0, f64::max));
        let between_labels = bars.div_ceil(LABELS);
        html! {
            div.chart {
                div.scale aria-hidden="true" { @for value in [top, top / 2.0, 0.0] { span { (self.unit.briefly(value)) } } }
                svg.plot viewBox={ "0 0 " (bars * 10) " 100" } preserveAspectRatio="none" aria-hidden="true" {
                    @for bar in (0..bars).filter(|bar| self.total(*bar) > 0.0) { (self.column(bar, top)) }
                }
                svg.times aria-hidden="true" {
                    @for bar in (0..bars).step_by(between_labels) {
                        @let middle = (bar as f64 + 0.5) * 100.0 / bars as f64;
                        text x=(format!("{middle:.1}%")) y="12" text-anchor="middle" { (self.period.label(bar)) }
                    }
                }
            }
            ul.legend {
                @for series in &self.series {
                    @let total = series.values.iter().sum::<f64>();
                    @if total > 0.0 { li { span.level.name.(series.class) { (series.name) } (self.unit.exactly(total)) } }
                }
            }
        }
    }

    fn total(&self, bar: usize) -> f64 {
        self.series.iter().map(|series| series.values[bar]).sum()
    }

    fn column(&self, bar: usize, top: f64) -> Markup {
        let since = self.period.edge(bar).to_string();
        let until = self.period.edge(bar + 1).to_string();
        let bounds = [("since", since.as_str()), ("until", until.as_str())];
        let present = || self.series.iter().filter(|series| series.values[bar] > 0.0);
        let mut floor = 100.0;
        let pieces = present().map(|series| {
            let height = (series.values[bar] * 100.0 / top).max(LEAST_HEIGHT);
            floor -= height;
            html! { rect.(series.class) x=(bar * 10 + 1) y=(format!("{floor:.1}")) width="8" height=(format!("{height:.1}")) {} }
        });
        html! {
            a href=(link(self.path, bounds)) tabindex="-1" {
                title {
                    (self.period.label(bar)) ": " (self.unit.exactly(self.total(bar)))
                    @for series in present() { "\n" (series.name) ": " (self.unit.exactly(series.values[bar])) }
                }
                rect.lane x=(bar * 10) width="10" height="100" {}
                @for piece in pieces { (piece) }
            }
        }
    }
}
