//! Reads the parts of the input in order, and cuts them into chunks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::bytes::part::{Listing, Part};
use super::chunk::{Chunk, Content, Shared};
use super::formats::{self, Body, Request};
use super::notes::{Findings, Notes};
use super::parts;
use super::rows::RowFormat;
use super::{Options, Sink};
use crate::error::{Error, Result};

/// A place between two chunks, with all that was noted before it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Position {
    #[serde(rename = "place")]
    cursor: Cursor,
    findings: Vec<Findings>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Cursor {
    part: usize,
    /// Bytes of text, or batches, taken from that part.
    taken: u64,
    line: u64,
    /// That of the last edge list, which a part without a header may continue.
    #[serde(rename = "earlier_layout")]
    earlier_rows: Option<RowFormat>,
    /// How the first part of the current folder or archive was read.
    group_format: Option<String>,
    /// The columns of the last Parquet table, and which were its ends.
    #[serde(default)]
    earlier_ends: Option<(Vec<String>, [usize; 2])>,
    /// A sample of the graph's ids, by which a table of nodes is understood.
    #[serde(default)]
    known_ids: Vec<String>,
}

pub struct Input {
    /// Each with the number of the path that it came from. The list of nodes comes last.
    parts: Vec<(usize, Part)>,
    graph_paths: usize,
    /// What was passed over in finding the parts.
    passed_over: Notes,
    options: Options,
    memory: u64,
    cursor: Cursor,
    body: Option<Body>,
    /// Batches read from the current part by this attempt.
    batches: u64,
    shared: Shared,
    /// Shared with an oversize chunk while that is unparsed.
    oversize: Arc<()>,
}

impl Input {
    /// `memory` bounds what a decompressor or Parquet's pages may take, beside the chunks.
    pub fn open(paths: &[PathBuf], options: &Options, memory: u64) -> Result<Self> {
        Self::resume(paths, options, memory, Position::default())
    }

    /// Carries on from a position in the same files, read with the same options.
    pub fn resume(
        paths: &[PathBuf],
        options: &Options,
        memory: u64,
        from: Position,
    ) -> Result<Self> {
        Self::new(paths, options, memory, from, u64::MAX)
    }

    /// Like [`Input::open`], but it looks no further into a compressed archive than its first edges.
    pub(super) fn glimpse(paths: &[PathBuf], options: &Options, memory: u64) -> Result<Self> {
        Self::new(paths, options, memory, Position::default(), 4 << 20)
    }

    fn new(
        paths: &[PathBuf],
        options: &Options,
        memory: u64,
        from: Position,
        enough_bytes: u64,
    ) -> Result<Self> {
        let (mut parts, mut passed_over) = (Vec::new(), Notes::default());
        let enough =
            |name: &str, end| end > enough_bytes && parts::name_says_edges(name) != Some(false);
        for (group, path) in paths.iter().chain(&options.nodes_file).enumerate() {
            let request =
                Request { lists_nodes: group == paths.len(), ..Request::new(options, memory) };
            let listing = Listing::of(path, memory, enough)?;
            let selected = parts::select(path, listing, &request, &mut passed_over)?;
            parts.extend(selected.into_iter().map(|part| (group, part)));
        }
        let shared = Shared::default();
        shared.lock().parts = from.findings;
        let (options, graph_paths) = (options.clone(), paths.len());
        Ok(Self {
            parts,
            graph_paths,
            passed_over,
            options,
            memory,
            cursor: from.cursor,
            body: None,
            batches: 0,
            shared,
            oversize: Arc::default(),
        })
    }

    /// Where reading stands, or `None` if a pipe is among the inputs. Every chunk so far must have
    /// been parsed.
    pub fn position(&self) -> Option<Position> {
        self.total_bytes()?;
        Some(Position { cursor: self.cursor.clone(), findings: self.shared.lock().parts.clone() })
    }

    /// The size of the inputs as stored, or `None` if a pipe is among them.
    pub fn total_bytes(&self) -> Option<u64> {
        self.parts.iter().try_fold(0u64, |sum, (_, part)| Some(sum.saturating_add(part.bytes?)))
    }

    /// How much of [`Input::total_bytes`] has been read.
    pub fn bytes_read(&self) -> u64 {
        let sizes =
            self.parts.iter().take(self.cursor.part + 1).enumerate().map(|(at, (_, part))| {
                part.bytes
                    .filter(|_| at < self.cursor.part)
                    .unwrap_or(part.bytes_read.load(Relaxed))
            });
        sizes.fold(0, u64::saturating_add)
    }

    /// Chunks are empty while a resumed file catches up, and while a chunk with a very long row is
    /// unparsed, since several of those may not fit in memory. So this never waits for another thread.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        if let Some((_, error)) = &self.shared.lock().error {
            return Err(error.clone());
        }
        while self.cursor.part < self.parts.len() {
            let part = self.cursor.part;
            let content = if Arc::strong_count(&self.oversize) > 1 {
                std::thread::yield_now();
                Ok(Some(Content::Nothing))
            } else {
                self.next_content()
            };
            match content {
                Ok(Some(content)) => {
                    let _oversize = content.is_oversize().then(|| self.oversize.clone());
                    return Ok(Some(Chunk {
                        shared: self.shared.clone(),
                        part,
                        content,
                        _oversize,
                    }));
                }
                Ok(None) => {}
                Err(error) => return Err(self.shared.lock().fail((part, u64::MAX), error)),
            }
        }
        Ok(None)
    }

    /// The error that comes first in the input, if it has any, else `other`. Ask once every chunk
    /// that was handed out has been parsed, and the answer does not depend on the threads.
    pub fn earliest_error(&self, other: Error) -> Error {
        self.shared.lock().error.as_ref().map_or(other, |(_, error)| error.clone())
    }

    /// Call it after the last chunk has been parsed. An input without any node is an error.
    pub fn finish(self) -> Result<Notes> {
        let state = self.shared.lock();
        if let Some((_, error)) = &state.error {
            return Err(error.clone());
        }
        let notes = self.notes(&state.parts);
        if state.parts.iter().all(|part| part.counts.edges == 0 && !part.counts.has_nodes) {
            return Err(Error::input(format!("{}, with no edges or nodes", notes.understood)));
        }
        Ok(notes)
    }

    fn notes(&self, parts: &[Findings]) -> Notes {
        let mut notes = Notes::gather(parts);
        notes.notices.extend_from_slice(&self.passed_over.notices);
        notes.warnings.extend_from_slice(&self.passed_over.warnings);
        notes
    }

    /// The notes on an input that was not read to its end, which say nothing of its totals.
    pub(super) fn notes_so_far(self) -> Notes {
        let parts = &mut self.shared.lock().parts;
        parts.retain(|part| !part.name.is_empty());
        parts.iter_mut().for_each(|part| part.declared = None);
        self.notes(parts)
    }

    /// Those of the first table that has any.
    pub(super) fn other_columns(&self) -> Vec<(String, String)> {
        let parts = &self.shared.lock().parts;
        let mut columns = parts.iter().map(|part| &part.other_columns);
        columns.find(|columns| !columns.is_empty()).cloned().unwrap_or_default()
    }

    /// The number of the path that a chunk came from.
    pub(super) fn path_of(&self, chunk: &Chunk) -> usize {
        self.parts[chunk.part].0
    }

    /// Leaves the rest of a chunk's path unread.
    pub(super) fn skip_path(&mut self, chunk: &Chunk) {
        while self.parts.get(self.cursor.part).is_some_and(|next| next.0 == self.path_of(chunk)) {
            self.end_part();
        }
        self.shared.lock().parts.resize_with(self.cursor.part, Findings::default);
    }

    /// The next piece of the current part. At the part's end, it moves to the next.
    fn next_content(&mut self) -> Result<Option<Content>> {
        const MOST_SKIPPED_AT_ONCE: usize = 64;
        let Some(body) = &mut self.body else { return self.open_part() };
        let cursor = &mut self.cursor;
        match body {
            Body::Rows(text, row_format) => {
                for _ in 0..MOST_SKIPPED_AT_ONCE {
                    if text.offset() < cursor.taken {
                        text.skip_toward(cursor.taken, cursor.line)?;
                    }
                }
                if text.offset() < cursor.taken {
                    return Ok(Some(Content::Nothing));
                }
                let mut buffer = self.shared.lock().spare_buffers.pop().unwrap_or_default();
                let line = text.line();
                let (rows, is_last) = text.take_rows(row_format.dialect, &mut buffer)?;
                (cursor.taken, cursor.line) = (text.offset(), text.line());
                if !rows.is_empty() {
                    return Ok(Some(Content::Rows {
                        row_format: Arc::clone(row_format),
                        buffer,
                        rows,
                        line,
                        is_last,
                    }));
                }
                self.end_part();
                Ok(None)
            }
            Body::Batches(batches) => {
                for _ in 0..MOST_SKIPPED_AT_ONCE {
                    let mut batch = Batch::default();
                    let more = batches.fill(&mut batch)?;
                    self.batches += 1;
                    let is_graph = self.parts[cursor.part].0 < self.graph_paths;
                    if cursor.known_ids.is_empty() && self.options.nodes_file.is_some() && is_graph
                    {
                        cursor.known_ids = batch.first_ids();
                    }
                    if self.batches > cursor.taken || !more {
                        cursor.taken = self.batches;
                        if !more {
                            self.end_part();
                        }
                        return Ok(Some(Content::Batch(batch)));
                    }
                }
                Ok(Some(Content::Nothing))
            }
            Body::Empty => {
                self.end_part();
                Ok(None)
            }
        }
    }

    /// Opens the current part. Unless it is being resumed, this yields the nodes that it declares.
    fn open_part(&mut self) -> Result<Option<Content>> {
        let (group, part) = &self.parts[self.cursor.part];
        let lists_nodes = *group == self.graph_paths;
        let request = Request {
            options: &self.options,
            memory: self.memory,
            lists_nodes,
            earlier_rows: self.cursor.earlier_rows.as_ref(),
            earlier_ends: self.cursor.earlier_ends.as_ref(),
            known_ids: &self.cursor.known_ids,
            folders: &part.folders,
        };
        let mut opened = formats::open(part, &request)?;
        if let Body::Empty = opened.body {
            let alone = self.parts.iter().filter(|(other, _)| other == group).count() == 1;
            if alone && self.parts.len() > 1 {
                opened.findings.warnings.push("it has no edges or nodes".to_owned());
            }
        } else {
            let first = self.cursor.group_format.get_or_insert_with(|| opened.kind.clone());
            if *first != opened.kind {
                return Err(Error::input(format!(
                    "{} is unlike the files before it in its folder or archive ({}, not {first}); \
                     name the files to read one by one",
                    part.name(),
                    opened.kind,
                )));
            }
        }
        if self.cursor.known_ids.is_empty() && self.options.nodes_file.is_some() && !lists_nodes {
            let declared = (1..=opened.nodes.min(1000)).map(|node| node.to_string());
            self.cursor.known_ids = opened.ids.into_iter().chain(declared).collect();
        }
        self.cursor.earlier_ends = opened.ends.or(self.cursor.earlier_ends.take());
        self.body = Some(opened.body);
        let findings = &mut self.shared.lock().parts;
        if findings.len() > self.cursor.part {
            findings[self.cursor.part].name = opened.findings.name;
            return Ok(None);
        }
        findings.push(opened.findings);
        Ok((opened.nodes > 0).then(|| {
            let mut batch = Batch::default();
            batch.nodes(1..=opened.nodes);
            Content::Batch(batch)
        }))
    }

    fn end_part(&mut self) {
        if let Some(Body::Rows(_, row_format)) = &self.body {
            self.cursor.earlier_rows = Some(RowFormat::clone(row_format));
        }
        let group = |at: usize| self.parts.get(at).map(|(group, _)| group);
        if group(self.cursor.part) != group(self.cursor.part + 1) {
            self.cursor.group_format = None;
        }
        (self.cursor.part, self.cursor.taken) = (self.cursor.part + 1, 0);
        (self.body, self.batches) = (None, 0);
    }
}
