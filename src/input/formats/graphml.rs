//! GraphML: `node` and `edge` elements, whose `data` are explained by the `key` elements above them.
//! Nested graphs are flattened.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::entities::{entity, unescape};
use super::opened::{Opened, Request};
use super::xml_source::Source;
use crate::error::{Error, Result};
use crate::input::batch::{Batch, Batches};
use crate::input::notes::{list, quote};
use crate::input::table::weights;
use crate::input::text::{LONGEST_ROW, Text};
use crate::input::{Id, Sink};

/// Nodes inside nodes, and elements inside those.
const DEEPEST: usize = 200;
const MOST_KEYS: usize = 10_000;

pub fn open(text: Text, request: &Request) -> Result<Opened> {
    let mut reader = Reader::from_reader(Source::new(text));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let weighted = request.options.weights_column.is_some();
    let mut graph = GraphMl {
        reader,
        buffer: Vec::new(),
        open: Vec::new(),
        weighted,
        weight: None,
        label: None,
    };
    let keys = graph.read_keys()?;
    let of = |element: &'static str| keys.iter().filter(move |key| key.is_for(element));
    let is_label = |name: &str| of("node").find(|key| key.name.eq_ignore_ascii_case(name));
    graph.label = ["label", "name", "yfiles"].into_iter().find_map(is_label).cloned();

    let edge_keys: Vec<_> = of("edge").collect();
    let names: Vec<_> = edge_keys.iter().map(|key| key.name.clone()).collect();
    let is_named = |key: &&Key, name: &str| key.name.eq_ignore_ascii_case(name) || key.id == name;
    let weight = match request.options.named_weights() {
        Some(name) => edge_keys.iter().find(|key| is_named(key, name)).copied(),
        None => {
            match weights::likeliest(&names, 0..names.len(), |at| edge_keys[at].is_number)[..] {
                [only] => Some(edge_keys[only]),
                _ => None,
            }
        }
    };
    if weighted && weight.is_none() {
        let found = match list(names.iter().map(|name| quote(name))) {
            names if names.is_empty() => "its edges have no attributes; leave --weights out".into(),
            names => format!("pass --weights with one of its edges' attributes: {names}"),
        };
        return Err(graph.error(format!("no one attribute is the weight; {found}")));
    }
    graph.weight = weight.cloned();
    Ok(Opened::batches("GraphML", graph))
}

/// An attribute that nodes or edges may have.
#[derive(Clone, Default)]
struct Key {
    id: String,
    name: String,
    domain: String,
    is_number: bool,
    default: String,
}

impl Key {
    fn is_for(&self, element: &str) -> bool {
        [element, "all", ""].contains(&&*self.domain)
    }
}

/// An element that has begun and not ended.
enum Open {
    Node {
        id: String,
        label: String,
    },
    Edge {
        ends: [String; 2],
        weight: String,
    },
    /// The `data` that holds its parent's label or weight.
    Value(String),
    Graph,
    Other,
}

/// What comes next in the file.
enum Piece {
    Start(BytesStart<'static>),
    Text(String),
    End,
    EndOfFile,
}

struct GraphMl {
    reader: Reader<Source>,
    buffer: Vec<u8>,
    open: Vec<Open>,
    weighted: bool,
    weight: Option<Key>,
    label: Option<Key>,
}

impl GraphMl {
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.reader.get_ref().text.error(self.reader.get_ref().line, cause)
    }

    fn next(&mut self) -> Result<Piece> {
        loop {
            self.buffer.clear();
            self.reader.get_mut().in_event = 0;
            return Ok(match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(start)) => Piece::Start(start.into_owned()),
                Ok(Event::End(_)) => Piece::End,
                Ok(Event::Text(text)) => Piece::Text(text.xml10_content().into_owned()),
                Ok(Event::CData(text)) => Piece::Text(text.xml10_content().into_owned()),
                Ok(Event::GeneralRef(name)) => {
                    let name = name.into_inner();
                    Piece::Text(entity(&name).map_or_else(|| format!("&{name};"), String::from))
                }
                Ok(Event::Eof) => Piece::EndOfFile,
                Ok(_) => continue,
                Err(cause) => {
                    let fault = self.reader.get_mut().fault.take();
                    return Err(
                        fault.unwrap_or_else(|| self.error(format!("the XML is broken: {cause}")))
                    );
                }
            });
        }
    }

    /// The values of these attributes, or empty ones.
    fn attributes<const N: usize>(
        &self,
        start: &BytesStart,
        names: [&str; N],
    ) -> Result<[String; N]> {
        let mut values = [const { String::new() }; N];
        for attribute in start.attributes().with_checks(false) {
            let attribute =
                attribute.map_err(|cause| self.error(format!("the XML is broken: {cause}")))?;
            if let Some(at) = names.iter().position(|&name| name == attribute.key.0) {
                values[at] = unescape(attribute.value.into_owned());
            }
        }
        Ok(values)
    }

    /// Reads up to the start of the graph.
    fn read_keys(&mut self) -> Result<Vec<Key>> {
        let (mut keys, mut in_default) = (Vec::<Key>::new(), false);
        loop {
            match self.next()? {
                Piece::Start(start) if name(&start) == "graph" => break,
                Piece::Start(start) if name(&start) == "key" && keys.len() < MOST_KEYS => {
                    let wanted = ["id", "attr.name", "for", "attr.type", "yfiles.type"];
                    let [id, name, domain, kind, drawing] = self.attributes(&start, wanted)?;
                    let is_number = ["int", "long", "float", "double"].contains(&&*kind);
                    // yEd keeps a node's label in its drawing.
                    let unnamed = if drawing == "nodegraphics" { "yfiles" } else { &id };
                    let name = if name.is_empty() { unnamed.to_owned() } else { name };
                    keys.push(Key { id, name, domain, is_number, default: String::new() });
                }
                Piece::Start(start) => in_default = name(&start) == "default",
                Piece::Text(text) if in_default => {
                    keys.last_mut().into_iter().for_each(|key| key.default.clone_from(&text));
                }
                Piece::Text(_) => {}
                Piece::End => in_default = false,
                Piece::EndOfFile => return Err(self.error("there is no <graph>")),
            }
        }
        self.open = vec![Open::Other, Open::Graph];
        Ok(keys)
    }

    fn begin(&self, start: &BytesStart) -> Result<Open> {
        let is_wanted = |key: &Option<Key>| -> Result<bool> {
            let [id] = self.attributes(start, ["key"])?;
            Ok(key.as_ref().is_some_and(|key| key.id == id))
        };
        Ok(match (name(start), self.open.last()) {
            _ if self.open.len() > DEEPEST => {
                return Err(self.error("elements are nested too deep"));
            }
            ("node", Some(Open::Graph)) => match self.attributes(start, ["id"])? {
                [id] if id.is_empty() => return Err(self.error("the node has no id")),
                [id] => Open::Node { id, label: String::new() },
            },
            ("edge", Some(Open::Graph)) => match self.attributes(start, ["source", "target"])? {
                ends if ends.iter().any(String::is_empty) => {
                    return Err(self.error("the edge lacks its source or target"));
                }
                ends => {
                    let weight = self.weight.as_ref().map(|key| key.default.clone());
                    Open::Edge { ends, weight: weight.unwrap_or_default() }
                }
            },
            ("hyperedge", Some(Open::Graph)) => {
                return Err(self.error("a hyperedge is not a pair of nodes; write it as edges"));
            }
            ("graph", Some(Open::Node { .. } | Open::Edge { .. })) => Open::Graph,
            ("graph", _) if self.open.len() <= 1 => {
                return Err(self.error("a second graph starts here; give each a file of its own"));
            }
            ("data", Some(Open::Node { .. })) if is_wanted(&self.label)? => {
                Open::Value(String::new())
            }
            ("data", Some(Open::Edge { .. })) if is_wanted(&self.weight)? => {
                Open::Value(String::new())
            }
            _ => Open::Other,
        })
    }

    fn end(&mut self, batch: &mut Batch) -> Result<()> {
        match (self.open.pop(), self.open.last_mut()) {
            (
                Some(Open::Value(value)),
                Some(Open::Node { label: place, .. } | Open::Edge { weight: place, .. }),
            ) => *place = value,
            (Some(Open::Node { id, label }), _) => batch.node(Id::new(&id), Some(label.trim())),
            (Some(Open::Edge { ends: [from, to], weight }), _) => {
                let (ends, line) = ([Id::new(&from), Id::new(&to)], self.reader.get_ref().line);
                let added = batch.edge_with(ends, weight.trim(), self.weighted, line);
                added.map_err(|cause| self.error(cause))?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn name<'a>(start: &'a BytesStart) -> &'a str {
    start.name().0.rsplit(':').next().unwrap_or_default()
}

impl Batches for GraphMl {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        while !batch.is_full() {
            match self.next()? {
                Piece::Start(start) => self.open.push(self.begin(&start)?),
                Piece::Text(text) => {
                    let parent = self.open.iter_mut().rfind(|open| !matches!(open, Open::Other));
                    if let Some(Open::Value(value)) = parent.filter(|_| text.len() < LONGEST_ROW)
                        && value.len() < LONGEST_ROW
                    {
                        value.push_str(&text);
                    }
                }
                Piece::End => self.end(batch)?,
                Piece::EndOfFile if self.open.len() <= 1 => return Ok(false),
                Piece::EndOfFile => {
                    return Err(self.error("the file ends inside the graph; is it cut off?"));
                }
            }
        }
        Ok(true)
    }
}
