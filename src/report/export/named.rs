//! Text that names nodes in any order, although ids can only be read in node order.
//!
//! If all names fit in memory they are loaded once. Otherwise text is held back with holes in it,
//! and one pass over the ids fills them. The memory grows with the nodes, and so does the text
//! that a pass serves, which keeps the cost linear.

use super::selection::Selection;
use super::spellings::{Spellings, Style};
use crate::error::Result;
use crate::graph::{Node, NodeSet};
use crate::memory::{self, MIB};
use crate::partition::{Output, window_bytes};

pub struct NamedOutput<'a> {
    output: &'a mut Output,
    selection: &'a Selection<'a>,
    style: Style,
    /// The names that are loaded, end to end. A node's lies between its bound and the next.
    names: Vec<u8>,
    bounds: Vec<u32>,
    /// `None` when every name is loaded.
    held: Option<HeldText>,
}

struct HeldText {
    text: Vec<u8>,
    /// A place in `text`, and the node to name there.
    holes: Vec<(u32, Node)>,
    wanted: NodeSet,
    /// No name is longer than 2 to the power of its entry.
    length_powers: Vec<u8>,
    /// Of the text, its holes and their names.
    bytes: u64,
    room: u64,
}

impl<'a> NamedOutput<'a> {
    /// The caller holds `held_bytes`, besides the labels and a walk over the lists.
    pub fn new(
        output: &'a mut Output,
        selection: &'a Selection<'a>,
        style: impl Into<Style>,
        held_bytes: usize,
    ) -> Result<Self> {
        let (graph, style) = (selection.source.graph, style.into());
        let walk = window_bytes(graph) + 8 * u64::from(graph.max_degree());
        let taken = held_bytes as u64 + walk + 10 * u64::from(graph.nodes()) + 4 * MIB;
        let room = selection.context.memory().saturating_sub(taken).clamp(256, 1 << 31);

        let mut spellings = Spellings::open(selection.source.store, style)?;
        let (mut length_powers, mut total) = (Vec::with_capacity(graph.nodes() as usize), 0);
        for _ in 0..graph.nodes() {
            let length = spellings.next()?.len();
            length_powers.push(length.next_power_of_two().ilog2() as u8);
            total += length as u64;
        }
        let bounds = memory::zeroed(length_powers.len() + 1);
        let mut named = Self { output, selection, style, names: Vec::new(), bounds, held: None };
        if total <= room {
            named.load(|node| selection.has(node))?;
        } else {
            let (text, holes, wanted) = (Vec::new(), Vec::new(), NodeSet::empty(graph.nodes()));
            named.held = Some(HeldText { text, holes, wanted, length_powers, bytes: 0, room });
        }
        Ok(named)
    }

    /// Writes the node's name, then `after`.
    #[inline]
    pub fn put(&mut self, node: Node, after: &[u8]) -> Result<()> {
        let Some(held) = &mut self.held else {
            self.append_name(node);
            return self.output.put(after);
        };
        held.holes.push((held.text.len() as u32, node));
        held.text.extend_from_slice(after);
        held.bytes += (size_of::<(u32, Node)>() + after.len()) as u64;
        if !held.wanted.contains(node) {
            held.wanted.insert(node);
            held.bytes += 1 << held.length_powers[node as usize];
        }
        if held.bytes < held.room { Ok(()) } else { self.fill_holes() }
    }

    /// Writes text that names no node.
    pub fn put_text(&mut self, text: &[u8]) -> Result<()> {
        let Some(held) = &mut self.held else { return self.output.put(text) };
        held.text.extend_from_slice(text);
        held.bytes += text.len() as u64;
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.fill_holes()
    }

    #[inline]
    fn append_name(&mut self, node: Node) {
        let [start, end] = [0, 1].map(|step| self.bounds[node as usize + step] as usize);
        self.output.text.extend_from_slice(&self.names[start..end]);
    }

    fn load(&mut self, wanted: impl Fn(Node) -> bool) -> Result<()> {
        self.selection.context.check_stop()?;
        let mut spellings = Spellings::open(self.selection.source.store, self.style)?;
        for (node, end) in (0..).zip(&mut self.bounds[1..]) {
            if wanted(node) {
                self.names.extend_from_slice(spellings.next()?);
            } else {
                spellings.skip()?;
            }
            *end = self.names.len() as u32;
        }
        Ok(())
    }

    fn fill_holes(&mut self) -> Result<()> {
        let Some(mut held) = self.held.take() else { return Ok(()) };
        self.load(|node| held.wanted.contains(node))?;
        let mut written = 0;
        for &(place, node) in &held.holes {
            self.output.put(&held.text[written..place as usize])?;
            self.append_name(node);
            written = place as usize;
        }
        self.output.put(&held.text[written..])?;
        // Freed rather than cleared, since the next batch may share the room out differently.
        (self.names, held.text, held.holes, held.bytes) = Default::default();
        held.wanted.clear();
        self.held = Some(held);
        Ok(())
    }
}
