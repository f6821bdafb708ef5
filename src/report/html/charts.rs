//! Bars and curves. Bars are table rows, so that their text keeps its size on a phone.

use super::markup::{Html, Text, html};

pub struct Bar {
    pub name: String,
    pub length: f64,
    /// A class of the style sheet, or empty.
    pub style: &'static str,
    pub figures: Vec<String>,
}

/// `head` names the first column and the figures. Bars past `longest` fade out there.
pub fn bars(head: &[&str], bars: &[Bar], longest: f64) -> Html {
    let full = bars.iter().map(|bar| bar.length).fold(f64::MIN_POSITIVE, f64::max).min(longest);
    let head = head.iter().enumerate().map(|(at, name)| {
        html!("<th colspan=\"{}\">{}</th>", if at == 0 { 2usize } else { 1 }, Text(name))
    });
    let rows = bars.iter().map(|bar| {
        html!(
            "<tr><td>{}</td><td class=\"track\"><i class=\"{}{}\" style=\"width:{:.1}%\"></i></td>{}</tr>\n",
            Text(&bar.name),
            Text(bar.style),
            Text(if bar.length > full { " cut" } else { "" }),
            100.0 * (bar.length / full.max(f64::MIN_POSITIVE)).min(1.0),
            Html::from_iter(bar.figures.iter().map(|cell| html!("<td>{}</td>", Text(cell)))),
        )
    });
    html!(
        "<table class=\"bars\"><tr>{}</tr>\n{}</table>\n",
        Html::from_iter(head),
        Html::from_iter(rows)
    )
}

/// Round values that enclose some data.
struct Axis {
    low: f64,
    step: f64,
    steps: usize,
}

impl Axis {
    fn enclosing(values: impl Iterator<Item = f64> + Clone, least_step: f64) -> Self {
        let least = values.clone().fold(f64::INFINITY, f64::min);
        let most = values.fold(least, f64::max);
        let rough = ((most - least) / 5.0).max(least_step);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|digit| digit * power).into_iter().find(|&s| s >= rough);
        let step = step.unwrap_or(10.0 * power);
        let low = (least / step).floor() * step;
        Self { low, step, steps: (((most - low) / step).ceil() as usize).max(1) }
    }

    /// From 0 at the low end to 1 at the high end.
    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.step * self.steps as f64)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        (0..=self.steps).map(|at| self.low + at as f64 * self.step).map(|value| {
            let label = if self.step >= 1.0 {
                crate::report::figures::count(value.round() as u64)
            } else {
                format!("{value:.*}", (-self.step.log10() - 1e-9).ceil() as usize)
            };
            (value, label)
        })
    }
}

pub struct Curve<'a> {
    /// Says what the picture shows, for those who cannot see it.
    pub description: &'a str,
    pub x_name: &'a str,
    /// At least one, by rising x.
    pub points: &'a [(f64, f64)],
    /// The finest steps that make sense on the two axes.
    pub least_steps: (f64, f64),
    /// Named horizontal lines.
    pub levels: &'a [(&'a str, f64)],
}

impl Curve<'_> {
    pub fn draw(&self) -> Html {
        const RIGHT: f64 = 400.0;
        const TOP: f64 = 18.0;
        const BOTTOM: f64 = 200.0;
        const MOST_DOTS: usize = 24;
        let across = Axis::enclosing(self.points.iter().map(|point| point.0), self.least_steps.0);
        let heights = self.points.iter().map(|point| point.1);
        let up =
            Axis::enclosing(heights.chain(self.levels.iter().map(|l| l.1)), self.least_steps.1);
        let left = 12.0 + 7.0 * up.ticks().map(|tick| tick.1.len()).max().unwrap_or(0) as f64;
        let x = |value| left + across.share(value) * (RIGHT - left);
        let y = |value| BOTTOM - up.share(value) * (BOTTOM - TOP);
        let rule = |class, value| {
            html!("<path class=\"{}\" d=\"M{} {:.1}H{}\"/>", Text(class), left, y(value), RIGHT)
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

        let mut parts = vec![label((left + RIGHT) / 2.0, BOTTOM + 35.0, "middle", self.x_name)];
        for (value, text) in up.ticks() {
            parts.extend([rule("grid", value), label(left - 6.0, y(value) + 4.0, "end", &text)]);
        }
        parts.extend(across.ticks().map(|(at, text)| label(x(at), BOTTOM + 18.0, "middle", &text)));
        for &(name, value) in self.levels {
            parts.extend([rule("level", value), label(left + 4.0, y(value) - 5.0, "start", name)]);
        }
        let places = || self.points.iter().map(|point| (x(point.0), y(point.1)));
        let line: Html = places().map(|(x, y)| html!("{:.1},{:.1} ", x, y)).collect();
        parts.push(html!("<polyline class=\"curve\" points=\"{}\"/>\n", line));
        let undotted = if self.points.len() > MOST_DOTS { self.points.len() - 1 } else { 0 };
        let dots = places().skip(undotted);
        parts.extend(dots.map(|(x, y)| html!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"4\"/>", x, y)));
        html!(
            "<svg viewBox=\"0 0 420 240\" role=\"img\" aria-label=\"{}\">\n{}</svg>\n",
            Text(self.description),
            Html::from_iter(parts)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_enclose_the_data() {
        let ticks = |values: &[f64], least_step| {
            let axis = Axis::enclosing(values.iter().copied(), least_step);
            axis.ticks().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            ticks(&[607_543.0, 615_183.0], 1.0),
            "606,000 608,000 610,000 612,000 614,000 616,000"
        );
        assert_eq!(ticks(&[0.02, 0.41], 0.001), "0.0 0.1 0.2 0.3 0.4 0.5");
        assert_eq!(ticks(&[50.0], 1.0), "50 51");
    }
}
