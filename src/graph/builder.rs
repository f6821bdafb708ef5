//! A graph that a stage makes for its own use: in memory as far as that fits, and the rest on disk.
//!
//! Its files have no names, so nothing is left to clear away after a kill.

use std::os::unix::fs::FileExt;

use super::codec::{EncodedLists, PADDING};
use super::index::{Graph, Shard, Source};
use crate::context::Context;
use crate::error::{Error, Result};

/// Offsets within a shard have 32 bits.
const FILE_BYTES: u32 = 1 << 30;

pub struct GraphBuilder<'a> {
    graph: Graph,
    context: &'a Context,
    /// What further lists may take in memory.
    room: u64,
}

impl<'a> GraphBuilder<'a> {
    pub fn new(nodes: u32, memory: u64, context: &'a Context) -> Self {
        Self { graph: Graph::with_room_for(nodes as usize), context, room: memory }
    }

    /// Adds the lists of the next nodes.
    pub fn append(&mut self, lists: &EncodedLists) -> Result<()> {
        const WHOLE: &str = "the table was just written";
        let EncodedLists { bytes, sizes, nodes, .. } = lists;
        let padded = (bytes.len() + PADDING) as u64;
        if padded <= self.room && self.graph.shards.len() < Graph::MOST_SHARDS / 2 {
            self.room -= padded;
            let source = Source::Memory([&bytes[..], &[0; PADDING]].concat());
            self.graph.add_shard(source, 0, *nodes, sizes).expect(WHOLE);
            return Ok(());
        }
        self.room = 0;
        loop {
            if let Some(Shard { source: Source::Temporary(file, folder), lists_end, .. }) =
                self.graph.shards.last().filter(|last| last.lists_end < FILE_BYTES)
            {
                let end = u64::from(*lists_end);
                file.write_all_at(bytes, end)
                    .and_then(|()| file.set_len(end + padded))
                    .map_err(|cause| Error::io("write a file in", folder, cause))?;
                self.context.scratch().count_spilled(bytes.len() as u64);
                self.graph.extend_last_shard(*nodes, sizes).expect(WHOLE);
                return Ok(());
            }
            let (file, folder) = self.context.scratch().create_temporary()?;
            self.graph.add_shard(Source::Temporary(file, folder), 0, 0, &[]).expect(WHOLE);
        }
    }

    pub fn finish(self) -> Graph {
        self.graph
    }
}
