//! Line charts. Their axes take round values, and only as many labels as have room.

use super::markup::{Html, Text, colour, html};
use crate::report::figures::grouped;

const LETTER_WIDTH: f64 = 7.0;

#[derive(Clone, Copy)]
pub enum Scale {
    /// With the finest step that makes sense.
    Linear(f64),
    /// For values that are not negative. Zero lies a power of ten below the others.
    Logarithmic,
}

/// Round values that enclose some data. On a logarithmic scale the fields are exponents.
struct Axis {
    low: f64,
    step: f64,
    steps: usize,
    logarithmic: bool,
    from_zero: bool,
}

impl Axis {
    fn enclosing(values: &[f64], scale: Scale) -> Self {
        let from_zero = values.contains(&0.0);
        let (mut places, least_step, logarithmic) = match scale {
            Scale::Linear(least_step) => (values.to_vec(), least_step, false),
            Scale::Logarithmic => (
                values.iter().filter(|&&value| value > 0.0).map(|value| value.log10()).collect(),
                1.0,
                true,
            ),
        };
        places.sort_by(f64::total_cmp);
        let [mut least, most] =
            [places.first(), places.last()].map(|end| end.copied().unwrap_or(0.0));
        least -= f64::from(logarithmic && from_zero);
        // Steps finer than the values' own precision would all get one label.
        let rough = ((most - least) / 5.0).max(least_step).max(most.abs().max(least.abs()) * 1e-10);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|&s| s >= rough);
        let step = step.unwrap_or(10.0 * power);
        let low = (least / step + 1e-9).floor() * step;
        let steps = (((most - low) / step - 1e-9).ceil() as usize).max(1);
        Self { low, step, steps, logarithmic, from_zero }
    }

    /// From 0 at the low end to 1 at the high end.
    fn share(&self, value: f64) -> f64 {
        let place = if self.logarithmic { value.log10().max(self.low) } else { value };
        (place - self.low) / (self.step * self.steps as f64)
    }

    /// Each with its share.
    fn ticks(&self) -> Vec<(f64, String)> {
        let decimals = |unit: f64| (-unit.log10() - 1e-9).ceil().max(0.0) as usize;
        let label = |at: usize| match self.low + at as f64 * self.step {
            place if !self.logarithmic => grouped(place, decimals(self.step)),
            _ if at == 0 && self.from_zero => "0".to_owned(),
            place @ -4.5..6.5 => grouped(10f64.powf(place), decimals(10f64.powf(place))),
            place => format!("1e{place:.0}"),
        };
        (0..=self.steps).map(|at| (at as f64 / self.steps as f64, label(at))).collect()
    }
}

pub struct Series<'a> {
    /// For the legend, which a chart of one series does not have.
    pub name: &'a str,
    /// By rising x.
    pub points: Vec<(f64, f64)>,
}

pub struct Chart<'a> {
    /// Says what the picture shows, for those who cannot see it.
    pub description: &'a str,
    pub x_name: &'a str,
    pub scales: [Scale; 2],
    pub series: Vec<Series<'a>>,
    /// A named horizontal line.
    pub level: Option<(&'a str, f64)>,
    /// An x to point out.
    pub marked: Option<f64>,
}

impl<'a> Chart<'a> {
    pub fn new(description: &'a str, x_name: &'a str, scales: [Scale; 2]) -> Self {
        Self { description, x_name, scales, series: Vec::new(), level: None, marked: None }
    }

    pub fn with(mut self, name: &'a str, points: Vec<(f64, f64)>) -> Self {
        self.series.extend((!points.is_empty()).then_some(Series { name, points }));
        self
    }

    pub fn draw(&self) -> Html {
        const RIGHT: f64 = 396.0;
        const TOP: f64 = 12.0;
        const BOTTOM: f64 = 190.0;
        const MOST_DOTS: usize = 24;
        let all = || self.series.iter().flat_map(|series| &series.points);
        let across =
            Axis::enclosing(&Vec::from_iter(all().map(|p| p.0).chain(self.marked)), self.scales[0]);
        let heights = all().map(|point| point.1).chain(self.level.map(|level| level.1));
        let up = Axis::enclosing(&Vec::from_iter(heights), self.scales[1]);
        let width = |axis: &Axis| {
            12.0 + LETTER_WIDTH
                * axis.ticks().iter().map(|tick| tick.1.len()).max().unwrap_or(0) as f64
        };
        let left = width(&up);
        let x = |share: f64| left + share * (RIGHT - left);
        let y = |share: f64| BOTTOM - share * (BOTTOM - TOP);
        let rule = |class, share| {
            html!("<path class=\"{}\" d=\"M{} {:.1}H{}\"/>", Text(class), left, y(share), RIGHT)
        };
        let label = |x: f64, y: f64, anchor, text: &str| {
            html!(
                "<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"{}\">{}</text>\n",
                x,
                y,
                Text(anchor),
                Text(text)
            )
        };

        let mut parts = vec![label(x(0.5), BOTTOM + 36.0, "middle", self.x_name)];
        parts.extend(self.marked.map(|value| {
            html!(
                "<path class=\"marked\" d=\"M{:.1} {}V{}\"/>",
                x(across.share(value)),
                TOP,
                BOTTOM
            )
        }));
        for (share, text) in up.ticks() {
            parts.extend([rule("grid", share), label(left - 8.0, y(share) + 4.0, "end", &text)]);
        }
        let every = (width(&across) * across.steps as f64 / (RIGHT - left)).ceil() as usize;
        let ticks = across.ticks().into_iter().step_by(every.max(1));
        parts.extend(ticks.map(|(share, text)| label(x(share), BOTTOM + 19.0, "middle", &text)));
        if let Some((name, value)) = self.level {
            let share = up.share(value);
            parts.extend([rule("level", share), label(RIGHT, y(share) - 5.0, "end", name)]);
        }
        let mut legend = Vec::new();
        for (number, Series { name, points }) in self.series.iter().enumerate() {
            let places = || points.iter().map(|p| (x(across.share(p.0)), y(up.share(p.1))));
            let dots = places().skip(if points.len() > MOST_DOTS { points.len() - 1 } else { 0 });
            parts.push(html!(
                "<g class=\"series {}\"><polyline points=\"{}\"/>{}</g>\n",
                Text(colour(number)),
                Html::from_iter(places().map(|(x, y)| html!("{:.1},{:.1} ", x, y))),
                Html::from_iter(dots.map(|(x, y)| html!(
                    "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3.5\"/>",
                    x,
                    y
                ))),
            ));
            legend.push(html!(
                "<span class=\"key {}\">{}</span> ",
                Text(colour(number)),
                Text(name)
            ));
        }
        html!(
            "<svg class=\"chart\" viewBox=\"0 0 420 232\" role=\"img\" aria-label=\"{}\">\n{}</svg>\n{}",
            Text(self.description),
            Html::from_iter(parts),
            match legend.len() {
                0 | 1 => Html::default(),
                _ => html!("<p class=\"legend\">{}</p>\n", Html::from_iter(legend)),
            }
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(values: &[f64], scale: Scale) -> String {
        let ticks = Axis::enclosing(values, scale).ticks();
        ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_enclose_the_data() {
        assert_eq!(
            ticks(&[607_543.0, 615_183.0], Scale::Linear(1.0)),
            "606,000 608,000 610,000 612,000 614,000 616,000"
        );
        assert_eq!(ticks(&[0.02, 0.41], Scale::Linear(0.001)), "0.0 0.1 0.2 0.3 0.4 0.5");
        assert_eq!(ticks(&[50.0], Scale::Linear(1.0)), "50 51");
        assert_eq!(ticks(&[-1500.0, 900.0], Scale::Linear(1.0)), "-1,500 -1,000 -500 0 500 1,000");
        assert_eq!(ticks(&[0.002, 0.5], Scale::Logarithmic), "0.001 0.01 0.1 1");
        assert_eq!(ticks(&[0.0, 0.1, 20.0], Scale::Logarithmic), "0 0.1 1 10 100");
    }

    #[test]
    fn labels_that_would_overprint_are_left_out() {
        let points = vec![(1_000_000.0, 1e12), (1_000_005.0, 2e12)];
        let chart = Chart::new("", "", [Scale::Linear(1.0); 2]).with("", points).draw().to_string();
        assert!(chart.contains(">1,000,000<") && chart.contains(">1,000,002<"));
        assert!(!chart.contains(">1,000,001<"));
    }
}
