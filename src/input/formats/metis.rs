//! METIS: `NODES EDGES [FLAGS [WEIGHTS]]`, then one line a node that lists its neighbours.

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::detect::words;
use super::scanner::Scanner;
use super::{Opened, check_node_count};
use crate::error::Result;
use crate::input::batch::{Batch, Batches};
use crate::input::fields::Dialect;
use crate::input::id::plain_number;
use crate::input::text::Text;
use crate::input::{Id, Sink};

#[derive(Clone, Copy)]
struct Header {
    nodes: u64,
    edges: u64,
    /// The node's size and weights, which come before its neighbours.
    leading_words: u64,
    edge_weights: bool,
}

impl Header {
    fn new(numbers: &[u64]) -> Option<Self> {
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

pub fn open(text: Text) -> Result<Opened> {
    let mut scanner = Scanner::new(text);
    let mut numbers = Vec::new();
    scanner.peek_filled_line()?;
    while numbers.len() <= 4 && !matches!(scanner.peek_word()?, None | Some(b'\n')) {
        numbers.push(scanner.take_count()?);
    }
    let expected = "expected a METIS header: nodes, edges, and perhaps flags such as 011";
    let header = Header::new(&numbers).ok_or_else(|| scanner.error(expected))?;
    let nodes = check_node_count(header.nodes).map_err(|cause| scanner.error(cause))?;
    scanner.skip_line()?;
    let lists = Lists { scanner, header, node: 0, in_list: false, edges: 0, imbalance: 0 };
    let mut opened = Opened { nodes, ..Opened::batches("METIS", lists) };
    if header.leading_words > 0 || header.edge_weights {
        opened.findings.notices.push("the weights are ignored".to_owned());
    }
    Ok(opened)
}

/// Delivers each edge once, from its smaller end, and checks that the other end lists it too.
struct Lists {
    scanner: Scanner,
    header: Header,
    node: u64,
    in_list: bool,
    edges: u64,
    /// The hashes of the edges as their smaller ends list them, less those as the larger ends do.
    imbalance: u64,
}

impl Lists {
    /// Moves to the next node's neighbours. Returns false at the end of the file.
    fn start_list(&mut self) -> Result<bool> {
        if self.node == self.header.nodes && self.scanner.peek_filled_line()?.is_some() {
            let cause = format!("the header declares {} nodes, and this is one more", self.node);
            return Err(self.scanner.error(cause));
        }
        while let Some(b'%' | b'#') = self.scanner.peek_word()? {
            self.scanner.skip_line()?;
        }
        if self.scanner.peek()?.is_none() {
            return Ok(false);
        }
        for _ in 0..self.header.leading_words {
            if !self.scanner.take_word()? {
                return Err(self
                    .scanner
                    .error("the node lacks the weights that the header declares"));
            }
        }
        (self.node, self.in_list) = (self.node + 1, true);
        Ok(true)
    }

    fn read_neighbour(&mut self, batch: &mut Batch) -> Result<()> {
        let (node, other) = (self.node, self.scanner.word_as_node(self.header.nodes)?);
        let hash = xxh3_64(&(node.min(other) << 32 | node.max(other)).to_le_bytes());
        if node < other {
            (self.edges, self.imbalance) = (self.edges + 1, self.imbalance.wrapping_add(hash));
        } else if node > other {
            self.imbalance = self.imbalance.wrapping_sub(hash);
        }
        if node <= other {
            batch.edge(Id::Number(node), Id::Number(other));
        }
        if self.header.edge_weights {
            if !self.scanner.take_word()? {
                return Err(self
                    .scanner
                    .error("an edge lacks the weight that the header declares"));
            }
            if node <= other {
                batch.tally.note_weight(self.scanner.word_as_value()?, self.scanner.line);
            }
        }
        Ok(())
    }

    fn finish(&self, batch: &mut Batch) -> Result<()> {
        let Header { nodes, edges, .. } = self.header;
        let lines = format!("it declares {nodes} nodes but has lines for {}", self.node);
        match (self.imbalance, self.node < nodes) {
            (0, false) => {}
            (0, true) => batch.warnings.push(format!("{lines}; the others have no edges")),
            (_, true) => return Err(self.scanner.error(format!("{lines}; is it cut off?"))),
            (_, false) => {
                return Err(self.scanner.error(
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
            if self.scanner.take_word()? {
                self.read_neighbour(batch)?;
            } else {
                self.scanner.skip_line()?;
                self.in_list = false;
            }
        }
        Ok(true)
    }
}

/// Whether a file that starts with `head` is METIS, and not an edge list. METIS has no magic, but
/// its lines mirror each other, which an edge list's do only by chance, and they vary in length.
pub fn recognise(head: &[u8], whole: bool, name: &str) -> Result<bool, &'static str> {
    let end = if whole {
        head.len()
    } else {
        head.iter().rposition(u8::is_ascii_whitespace).unwrap_or(0)
    };
    let lines = head[..end].split_inclusive(|&byte| byte == b'\n');
    let mut lines = lines
        .filter(|line| !Dialect::PLAIN.is_comment(line))
        .skip_while(|line| line.trim_ascii().is_empty());
    let Some(first) = lines.next() else { return Ok(false) };
    let numbers: Option<Vec<u64>> =
        words(first).map(|word| str::from_utf8(word).ok()?.parse().ok()).collect();
    let Some(numbers) = numbers else { return Ok(false) };

    let mut widths = FxHashSet::from_iter([numbers.len()]);
    let mut is_numeric = true;
    for line in lines.clone().filter(|line| whole || line.ends_with(b"\n")) {
        is_numeric &= words(line).all(|word| word.iter().all(u8::is_ascii_digit));
        widths.extend(Some(words(line).count()).filter(|&width| width > 0));
    }
    let has_hub = lines.clone().any(|line| words(line).nth(100).is_some());
    let fit = Header::new(&numbers).and_then(|header| Fit::of(header, lines, whole));
    let named = name.split('.').skip(1).any(|extension| ["graph", "metis"].contains(&extension));
    let uneven = widths.len() > 1;
    match fit {
        Some(Fit { exact: true, .. }) if uneven || named => Ok(true),
        Some(Fit { mirrored: true, .. }) if uneven || named => Ok(true),
        Some(_) if !whole && (widths.len() > 2 || has_hub || named) => Ok(true),
        Some(Fit { exact, mirrored }) if exact || (mirrored && !whole) => {
            Err("it can be read as METIS or as an edge list; pass --format metis or --format edges")
        }
        None if named && uneven && Header::new(&numbers).is_some() => Ok(true),
        _ if is_numeric && widths.iter().filter(|&&width| width > 1).count() > 3 => {
            Err("its lines differ in length like adjacency lists, but are not valid METIS; pass \
             --format metis to see why, or --format edges to read two ids from each line")
        }
        _ => Ok(false),
    }
}

/// How well lines that break no rule of METIS bear it out.
struct Fit {
    /// The whole file was seen, and both counts are right.
    exact: bool,
    /// Some edge was seen from both ends.
    mirrored: bool,
}

impl Fit {
    fn of<'a>(header: Header, lines: impl Iterator<Item = &'a [u8]>, whole: bool) -> Option<Self> {
        let (mut unanswered, mut mirrored, mut node) = (FxHashSet::default(), 0, 0);
        for line in lines {
            node += 1;
            let after_leading = words(line).skip(header.leading_words.try_into().ok()?);
            for word in after_leading.step_by(1 + usize::from(header.edge_weights)) {
                let other =
                    plain_number(word).filter(|other| (1..=header.nodes).contains(other))?;
                let follows_rules = if other < node {
                    mirrored += 1;
                    unanswered.remove(&(other, node))
                } else {
                    other > node && unanswered.insert((node, other))
                };
                if !follows_rules || node > header.nodes {
                    return None;
                }
            }
        }
        let exact = whole && unanswered.is_empty() && mirrored == header.edges;
        let exact = exact && (mirrored > 0 || (node > 0 && node == header.nodes));
        // The last line may be cut short.
        unanswered
            .iter()
            .all(|&(_, other)| other >= node)
            .then_some(Self { exact, mirrored: mirrored > 0 })
    }
}
