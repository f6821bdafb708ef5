//! The report's section on a weighted graph: the edges that the result goes against most.

use super::markup::{Html, card, cell, note, row, section, table_of};
use super::names::names_of;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::partition::{Model, Objective};
use crate::report::disagreement::{CutOff, Disagreement};
use crate::report::figures::{resolution, rounded};
use crate::store::Store;

const MOST_ROWS: usize = 15;

/// Empty for a graph without weights, whose disagreements all cost the same.
pub fn render(
    store: &Store,
    graph: &Graph,
    labels: &[u32],
    objective: Objective,
    context: &Context,
) -> Result<Html> {
    let Some(range) = graph.weights() else { return Ok(Html::default()) };
    let cut_off = CutOff::of(graph, objective);
    let edges = cut_off.heaviest(MOST_ROWS, graph, labels, context)?;
    let names = names_of(edges.iter().flat_map(|edge| &edge.ends), store)?;
    let line = |edge: &Disagreement| {
        let placed = match edge.ends.map(|end| labels[end as usize]) {
            [first, second] if first == second => format!("together in {first}"),
            [first, second] => format!("apart, in {first} and {second}"),
        };
        let [first, second] = edge.ends.map(|end| &names[&end]);
        [
            format!("{first} – {second}"),
            rounded(range.value(edge.weight)),
            rounded(cut_off.cost(edge)),
            placed,
        ]
    };
    let meaning = match objective.model {
        Model::Potts => format!(
            "An edge above {} speaks for one community, and an edge below it for two. Going \
             against it costs the difference.",
            resolution(objective.resolution)
        ),
        Model::Modularity => "An edge between communities costs its weight.".to_owned(),
    };
    let mut content = vec![note(&format!("The weights run {range}. {meaning}"))];
    if edges.is_empty() {
        content.push(note("The result goes against no edge."));
    } else {
        let rows = edges.iter().map(|edge| row("", line(edge).map(cell)));
        content.push(table_of("review", &["edge", "weight", "cost", "placed"], rows));
        content.push(note("The export “disagreements” lists them all."));
    }
    Ok(section(
        "For review",
        [card("The edges that the result goes against most", content.into_iter().collect())],
    ))
}
