//! The pairs that the result goes against, costliest first, for a person to review.

use std::io::Write;

use super::named::NamedOutput;
use super::pairs::{for_each_edit, start_edge_table};
use super::selection::Selection;
use crate::disk::{Merge, RunWriter, merge_surplus};
use crate::error::Result;
use crate::graph::{Decimal, Node};
use crate::memory::MIB;
use crate::partition::{Output, Quoting, window_bytes};
use crate::report::disagreement::{CutOff, Disagreement};

/// What the open runs of the sort may take while the rows are written.
const MERGE_BYTES: u64 = 4 * MIB;

/// Edges are sorted on disk. Pairs without an edge all cost the same and are found in order, so they
/// are put in where that cost falls, after the edges that share it.
pub fn table(selection: &Selection, output: &mut Output) -> Result<()> {
    let (source, context) = (selection.source, selection.context);
    let (cut_off, scratch) = (CutOff::of(source.graph, source.objective), context.scratch());
    let taken = size_of_val(source.labels) as u64 + window_bytes(source.graph) + MERGE_BYTES;
    let memory = (context.memory().saturating_sub(taken) / 2).clamp(1024, 256 * MIB);
    let (mut sorter, mut count) = (RunWriter::new(scratch, memory), 0);
    selection.begin("finding disagreements");
    selection.for_each_edge(selection.nodes(), |ends, weight| {
        let Some(edge) = cut_off.against(ends, weight, source.labels) else { return Ok(()) };
        count += 1;
        sorter.push(&[edge.to_bytes().as_flattened()])
    })?;
    let mut runs = sorter.finish()?;
    while merge_surplus(scratch, &mut runs, MERGE_BYTES)? {
        context.check_stop()?;
    }

    start_edge_table(selection, output, "Weight,Cost,Placed,SourceCommunity,TargetCommunity")?;
    let mut members = (cut_off.value() > 0.0).then(|| selection.members());
    let held_bytes = MERGE_BYTES as usize + 2 * size_of_val(source.labels);
    let named = NamedOutput::new(output, selection, Quoting::Csv, held_bytes)?;
    let mut rows = Rows { named, labels: source.labels, rest: Vec::new() };
    let mut merge = Merge::open(scratch, &runs)?;
    let begin =
        |done| context.progress().begin("exporting disagreements", "pairs", done, Some(count));
    begin(0);
    for done in 0..=count {
        let edge = merge.next_record()?.map(Disagreement::from_bytes);
        let is_cheaper = edge.is_none_or(|edge| cut_off.cost(&edge) < cut_off.value());
        if let Some(members) = members.take_if(|_| is_cheaper) {
            selection.begin("exporting pairs without an edge");
            for_each_edit(selection, members, |ends, is_edge| {
                if is_edge { Ok(()) } else { rows.put(ends, None, cut_off.value()) }
            })?;
            begin(done);
        }
        if let Some(edge) = edge {
            rows.put(edge.ends, Some(cut_off.range.value(edge.weight)), cut_off.cost(&edge))?;
        }
        context.progress().set(done);
        context.check_stop()?;
    }
    rows.named.finish()?;
    runs.iter().try_for_each(|run| scratch.release_spill(run.spill))
}

struct Rows<'a> {
    named: NamedOutput<'a>,
    labels: &'a [u32],
    rest: Vec<u8>,
}

impl Rows<'_> {
    fn put(&mut self, ends: [Node; 2], weight: Option<f64>, cost: f64) -> Result<()> {
        let [first, second] = ends.map(|end| self.labels[end as usize]);
        let placed = if first == second { "together" } else { "apart" };
        let weight = weight.map(|weight| Decimal(weight).to_string()).unwrap_or_default();
        self.rest.clear();
        writeln!(self.rest, ",{weight},{},{placed},{first},{second}", Decimal(cost))
            .expect("a vector takes any text");
        self.named.put(ends[0], b",")?;
        self.named.put(ends[1], &self.rest)
    }
}
