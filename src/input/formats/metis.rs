//! METIS: `NODES EDGES [FLAGS [WEIGHTS]]`, then one line a node that lists its neighbours.

use xxhash_rust::xxh3::xxh3_64;

use super::declared::check_node_count;
use super::opened::{Opened, Request};
use super::tokenizer::Tokenizer;
use crate::error::Result;
use crate::input::Id;
use crate::input::batch::{Batch, Batches};
use crate::input::text::Text;

#[derive(Clone, Copy)]
pub struct Header {
    pub nodes: u64,
    pub edges: u64,
    /// The node's size and weights, which come before its neighbours.
    pub leading_words: u64,
    pub edge_weights: bool,
}

impl Header {
    pub fn new(numbers: &[u64]) -> Option<Self> {
        let (nodes, edges, flags, weights) = match *numbers {
            [nodes, edges] => (nodes, edges, 0, 1),
            [nodes, edges, flags] => (nodes, edges, flags, 1),
            [nodes, edges, flags, weights] => (nodes, edges, flags, weights.max(1)),
            _ => return None,
        };
        let [sizes, node_weights, edge_weights] = [flags / 100, flags / 10 % 10, flags % 10];
        (sizes | node_weights | edge_weights <= 1).then(|| Self {
            nodes,
            edges,
            leading_words: sizes.saturating_add(node_weights * weights),
            edge_weights: edge_weights == 1,
        })
    }
}

pub fn open(text: Text, request: &Request) -> Result<Opened> {
    let weighted = request.wants_own_weights(&text, "METIS")?;
    let mut tokens = Tokenizer::new(text);
    let mut numbers = Vec::new();
    tokens.peek_filled_line()?;
    while numbers.len() <= 4 && !matches!(tokens.peek_word()?, None | Some(b'\n')) {
        numbers.push(tokens.take_count()?);
    }
    let expected = "expected a METIS header: nodes, edges, and perhaps flags such as 011";
    let header = Header::new(&numbers).ok_or_else(|| tokens.error(expected))?;
    let nodes = check_node_count(header.nodes).map_err(|cause| tokens.error(cause))?;
    if weighted && !header.edge_weights {
        return Err(tokens.error("the header declares no weights of edges; leave --weights out"));
    }
    tokens.skip_line()?;
    let lists = Lists { tokens, header, weighted, node: 0, in_list: false, edges: 0, imbalance: 0 };
    let mut opened = Opened { nodes, ..Opened::batches("METIS", lists) };
    if header.leading_words > 0 {
        opened.findings.notices.push("the nodes' weights are ignored".to_owned());
    }
    Ok(opened)
}

/// Delivers each edge once, from its smaller end, and checks that the other end lists it too.
struct Lists {
    tokens: Tokenizer,
    header: Header,
    weighted: bool,
    node: u64,
    in_list: bool,
    edges: u64,
    /// The hashes of the edges as their smaller ends list them, less those as the larger ends do.
    imbalance: u64,
}

impl Lists {
    /// Moves to the next node's neighbours. Returns false at the end of the file.
    fn start_list(&mut self) -> Result<bool> {
        if self.node == self.header.nodes && self.tokens.peek_filled_line()?.is_some() {
            let cause = format!("the header declares {} nodes, and this is one more", self.node);
            return Err(self.tokens.error(cause));
        }
        while let Some(b'%' | b'#') = self.tokens.peek_word()? {
            self.tokens.skip_line()?;
        }
        if self.tokens.peek()?.is_none() {
            return Ok(false);
        }
        for _ in 0..self.header.leading_words {
            if !self.tokens.take_word()? {
                return Err(self
                    .tokens
                    .error("the node lacks the weights that the header declares"));
            }
        }
        (self.node, self.in_list) = (self.node + 1, true);
        Ok(true)
    }

    fn read_neighbour(&mut self, batch: &mut Batch) -> Result<()> {
        let (node, other) = (self.node, self.tokens.word_as_node(self.header.nodes)?);
        if self.header.edge_weights && !self.tokens.take_word()? {
            return Err(self.tokens.error("an edge lacks the weight that the header declares"));
        }
        let has_weight = self.header.edge_weights;
        let weight = if has_weight { self.tokens.word_as_value()? } else { 1.0 };
        let compared = if self.weighted { weight.to_bits() } else { 0 };
        let hash = xxh3_64(bytemuck::bytes_of(&[node.min(other), node.max(other), compared]));
        if node < other {
            (self.edges, self.imbalance) = (self.edges + 1, self.imbalance.wrapping_add(hash));
        } else if node > other {
            self.imbalance = self.imbalance.wrapping_sub(hash);
        }
        if node <= other {
            let text = if has_weight { self.tokens.word_text() } else { "".into() };
            let ends = [node, other].map(Id::Number);
            self.tokens.check(batch.edge_with(ends, &text, self.weighted, self.tokens.line))?;
        }
        Ok(())
    }

    fn finish(&self, batch: &mut Batch) -> Result<()> {
        let Header { nodes, edges, .. } = self.header;
        let lines = format!("it declares {nodes} nodes but has lines for {}", self.node);
        match (self.imbalance, self.node < nodes) {
            (0, false) => {}
            (0, true) => batch.warnings.push(format!("{lines}; the others have no edges")),
            (_, true) => return Err(self.tokens.error(format!("{lines}; is it cut off?"))),
            (_, false) if self.weighted => {
                return Err(self.tokens.error("some edge is listed by only one of its ends, or with two weights, and METIS needs both ends to agree"));
            }
            (_, false) => {
                return Err(self.tokens.error(
                    "some edge is listed by only one of its ends, and METIS needs both; \
                     pass --format edges if this is an edge list",
                ));
            }
        }
        if self.edges != edges {
            batch.warnings.push(format!("it declares {edges} edges but holds {}", self.edges));
        }
        Ok(())
    }
}

impl Batches for Lists {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        while !batch.is_full() {
            if !self.in_list && !self.start_list()? {
                return self.finish(batch).map(|()| false);
            }
            if self.tokens.take_word()? {
                self.read_neighbour(batch)?;
            } else {
                self.tokens.skip_line()?;
                self.in_list = false;
            }
        }
        Ok(true)
    }
}
