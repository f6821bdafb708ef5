//! Puts the nodes' labels in node order.

use std::path::Path;

use super::records::Records;
use crate::disk::{Merge, RunWriter, SpillId, merge_surplus};
use crate::error::Result;
use crate::graph::Node;
use crate::memory::MIB;
use crate::store::id_map::IdLookup;
use crate::store::manifest::LABELS_FILE;
use crate::store::table::{Table, TableWriter};

/// A node with several labels gets the least, so that the order of the input does not matter.
pub fn write(
    folder: &Path,
    nodes: u32,
    spills: impl IntoIterator<Item = SpillId>,
    records: Records,
    lookup: &IdLookup,
    memory: u64,
) -> Result<Table> {
    let scratch = records.context.scratch();
    let mut sorter = RunWriter::new(scratch, memory.min(48 * MIB));
    for spill in spills {
        records.for_each_block(spill, |block| {
            block.for_each_label(|id, label| {
                let node = lookup.node_of(id).expect("every id was numbered");
                sorter.push(&[&node.to_be_bytes(), label.as_bytes()])
            })
        })?;
    }
    let mut runs = sorter.finish()?;
    while merge_surplus(scratch, &mut runs, memory)? {}

    let mut merge = Merge::open(scratch, &runs)?;
    let mut table = TableWriter::create(folder, LABELS_FILE)?;
    while let Some((node, label)) = merge.next_record()?.and_then(<[u8]>::split_first_chunk) {
        let node = u64::from(Node::from_be_bytes(*node));
        (table.names()..node).try_for_each(|_| table.push_text(b""))?;
        if table.names() == node {
            table.push_text(label)?;
        }
    }
    (table.names()..nodes.into()).try_for_each(|_| table.push_text(b""))?;
    runs.iter().try_for_each(|run| scratch.release_spill(run.spill))?;
    table.finish()
}
