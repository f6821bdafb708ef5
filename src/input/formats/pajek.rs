//! Pajek: sections that start with `*Vertices`, `*Edges`, `*Arcs`, `*Edgeslist`, `*Arcslist` or `*Matrix`.

use super::declared::check_node_count;
use super::head::{lines, words};
use super::opened::{Opened, Request};
use super::tokenizer::Tokenizer;
use crate::error::Result;
use crate::input::batch::{Batch, Batches};
use crate::input::id::plain_number;
use crate::input::notes::{Oddity, quote};
use crate::input::rows::declared_node;
use crate::input::text::Text;
use crate::input::{Id, MOST_NODES, Sink};

pub fn open(mut text: Text, request: &Request) -> Result<Opened> {
    let weighted = request.wants_own_weights(&text, "Pajek")?;
    let first_node = u64::from(!counts_from_zero(text.peek_lines()?.0));
    let tokens = Tokenizer::new(text);
    let section = Section::Top;
    let pajek = Pajek {
        tokens,
        weighted,
        section,
        nodes: None,
        first: first_node,
        first_mode: 0,
        vertex_lines: 0,
    };
    Ok(Opened::batches("Pajek", pajek))
}

/// Whether one of the first lines starts a network. A title may stand above it.
pub fn is_pajek(head: &[u8]) -> bool {
    lines(head).take(10).enumerate().any(|(at, line)| {
        let has_count = words(line).nth(1).is_none_or(|count| plain_number(count).is_some());
        starts_with(line, "*vertices") && (at == 0 || has_count)
            || at == 0 && starts_with(line, "*network")
    })
}

fn starts_with(line: &[u8], section: &str) -> bool {
    let name = words(line).next().map(|first| first.strip_suffix(b":").unwrap_or(first));
    name.is_some_and(|name| name.eq_ignore_ascii_case(section.as_bytes()))
}

/// Whether the first lines name a node 0, as those of programs that count from there do.
fn counts_from_zero(head: &[u8]) -> bool {
    let mut ids_a_line = 0;
    lines(head).any(|line| {
        if line.starts_with(b"*") {
            let ids = [
                ("*vertices", 1),
                ("*edges", 2),
                ("*arcs", 2),
                ("*edgeslist", usize::MAX),
                ("*arcslist", usize::MAX),
            ];
            let is_first = |name: &str| name != "*vertices" || ids_a_line == 0;
            let section = ids.iter().find(|(name, _)| starts_with(line, name) && is_first(name));
            ids_a_line = section.map_or(0, |section| section.1);
            return false;
        }
        words(line).take(ids_a_line).any(|id| id == b"0")
    })
}

/// The parameters for drawing that may follow a line's ends, where it has no value.
const DRAWING: &[&str] = &[
    "w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font", "h1", "h2",
    "a1", "a2", "k1", "k2",
];
/// The value of a line that gives none.
const UNIT: &str = "1";

struct Pajek {
    tokens: Tokenizer,
    weighted: bool,
    section: Section,
    /// How many there are: [`MOST_NODES`] if the file does not say.
    nodes: Option<u64>,
    /// The first node's number, 1 or 0.
    first: u64,
    /// In a two-mode network, the number of nodes that are rows of its matrix. Else 0.
    first_mode: u64,
    vertex_lines: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Top,
    Vertices,
    Pairs,
    /// With the node whose line is being read.
    Lists(Option<u64>),
    /// With the number of values read.
    Matrix(u64),
    /// The partitions and vectors of a project file.
    Skipped,
}

impl Batches for Pajek {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        while !batch.is_full() {
            if let Section::Lists(Some(node)) = self.section {
                if self.tokens.take_word()? {
                    self.edge([node, self.node()?], UNIT, batch)?;
                    continue;
                }
                self.section = Section::Lists(None);
            }
            match self.tokens.peek_filled_line()? {
                None => return self.end_section(true).map(|()| false),
                Some(b'*') => self.start_section(batch)?,
                Some(_) => self.read_entry(batch)?,
            }
        }
        Ok(true)
    }
}

impl Pajek {
    fn node(&self) -> Result<u64> {
        // In a list, a sign says how Pajek draws the line.
        let is_list = matches!(self.section, Section::Lists(_));
        let word = &self.tokens.word[..];
        let word = word.strip_prefix(b"-").filter(|_| is_list).unwrap_or(word);
        let nodes = self.nodes.unwrap_or(0);
        match plain_number(word) {
            Some(node) if self.first == 0 && node < nodes => Ok(node),
            _ if self.first == 0 => Err(self.tokens.error(format!(
                "{} is not among the {nodes} nodes that the file declares, which start at 0",
                quote(&self.tokens.word_text())
            ))),
            _ => self.tokens.check(declared_node(word, nodes)),
        }
    }

    fn edge(&self, ends: [u64; 2], value: &str, batch: &mut Batch) -> Result<()> {
        self.tokens.check(batch.edge_with(
            ends.map(Id::Number),
            value,
            self.weighted,
            self.tokens.line,
        ))
    }

    fn matrix_size(&self) -> [u64; 2] {
        let columns = self.nodes.unwrap_or(0) - self.first_mode;
        [if self.first_mode > 0 { self.first_mode } else { columns }, columns]
    }

    fn end_section(&self, at_end: bool) -> Result<()> {
        let [rows, columns] = self.matrix_size();
        match self.section {
            Section::Top if at_end => Err(self.tokens.error("expected *Vertices")),
            Section::Matrix(values) if values < rows * columns => Err(self
                .tokens
                .error(format!("the matrix has fewer than {rows} by {columns} values"))),
            _ => Ok(()),
        }
    }

    fn start_section(&mut self, batch: &mut Batch) -> Result<()> {
        self.end_section(false)?;
        self.tokens.take_word()?;
        let name = self.tokens.word_text().to_lowercase();
        self.section = match (name.split(':').next().unwrap_or_default(), self.nodes) {
            ("*network" | "*description", None) => Section::Top,
            ("*description", Some(_)) => self.section,
            ("*vertices", None) => self.declare_nodes(batch)?,
            ("*vertices", Some(_)) if self.section == Section::Skipped => Section::Skipped,
            ("*network" | "*vertices", Some(_)) => {
                return Err(self
                    .tokens
                    .error("a second network starts here; give each a file of its own"));
            }
            ("*edges" | "*arcs" | "*links" | "*bipartite", Some(_)) => Section::Pairs,
            ("*edgeslist" | "*arcslist", Some(_)) => Section::Lists(None),
            ("*matrix", Some(MOST_NODES)) => {
                return Err(self
                    .tokens
                    .error("a matrix needs the number of nodes after *Vertices"));
            }
            ("*matrix", Some(_)) => Section::Matrix(0),
            ("*end", Some(_)) => Section::Skipped,
            ("*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy", Some(_)) => {
                Section::Skipped
            }
            (_, None) => return Err(self.tokens.error("expected *Vertices")),
            _ => {
                return Err(self
                    .tokens
                    .error(format!("{} is not a section of Pajek", quote(&name))));
            }
        };
        self.tokens.skip_line()
    }

    fn declare_nodes(&mut self, batch: &mut Batch) -> Result<Section> {
        if matches!(self.tokens.peek_word()?, None | Some(b'\n')) {
            self.nodes = Some(MOST_NODES);
            return Ok(Section::Vertices);
        }
        let nodes = check_node_count(self.tokens.take_count()?)
            .map_err(|cause| self.tokens.error(cause))?;
        if let Some(b'0'..=b'9') = self.tokens.peek_word()? {
            self.first_mode = self.tokens.take_count()?.min(nodes);
        }
        if nodes > 0 {
            batch.nodes(self.first..=nodes - (1 - self.first));
        }
        self.nodes = Some(nodes);
        Ok(Section::Vertices)
    }

    fn read_entry(&mut self, batch: &mut Batch) -> Result<()> {
        if matches!(self.section, Section::Top | Section::Skipped) {
            return self.tokens.skip_line();
        }
        self.tokens.take_word()?;
        match self.section {
            _ if self.tokens.word.starts_with(b"/*") => {}
            Section::Top | Section::Skipped => {}
            Section::Vertices => {
                self.vertex_lines += 1;
                if Some(self.vertex_lines) > self.nodes {
                    batch.counts.note(Oddity::SurplusVertex, self.tokens.line);
                }
                let node = self.node()?;
                self.take_label()?;
                let label = self.tokens.word_as_name(&mut batch.counts);
                batch.node(Id::Number(node), Some(&label));
            }
            Section::Pairs => self.read_pair(batch)?,
            Section::Lists(_) => {
                self.section = Section::Lists(Some(self.node()?));
                return Ok(());
            }
            Section::Matrix(values) => return self.read_value(values, batch),
        }
        self.tokens.skip_line()
    }

    fn take_label(&mut self) -> Result<()> {
        if self.tokens.peek_word()? != Some(b'"') {
            return self.tokens.take_word().map(drop);
        }
        // Pajek has no escapes, so the label ends at the first quote that ends a word.
        self.tokens.advance();
        self.tokens.take_until(|byte| byte == b'\n')?;
        let rest = &mut self.tokens.word;
        let ends =
            |at: &usize| rest[*at] == b'"' && rest.get(at + 1).is_none_or(u8::is_ascii_whitespace);
        rest.truncate((0..rest.len()).find(ends).unwrap_or(rest.trim_ascii_end().len()));
        Ok(())
    }

    fn read_pair(&mut self, batch: &mut Batch) -> Result<()> {
        // A multi-relational network may start a line with its relation, as in `2: 5 7`.
        if self.tokens.word.ends_with(b":") {
            self.tokens.take_word()?;
        }
        let from = self.node()?;
        if !self.tokens.take_word()? {
            return Err(self.tokens.error("the line has one id where an edge needs two"));
        }
        let to = self.node()?;
        self.tokens.take_word()?;
        let word = self.tokens.word_text();
        let has_none = word.is_empty() || word.starts_with('[') || DRAWING.contains(&&*word);
        self.edge([from, to], if has_none { UNIT } else { &word }, batch)
    }

    fn read_value(&mut self, values: u64, batch: &mut Batch) -> Result<()> {
        let [rows, columns] = self.matrix_size();
        if values == rows * columns {
            return Err(self
                .tokens
                .error(format!("the matrix has more than {rows} by {columns} values")));
        }
        let value = self.tokens.word_as_value()?;
        if value != 0.0 {
            let ends =
                [values / columns, self.first_mode + values % columns].map(|at| self.first + at);
            self.edge(ends, &self.tokens.word_text(), batch)?;
        }
        self.section = Section::Matrix(values + 1);
        Ok(())
    }
}
