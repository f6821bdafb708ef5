//! Reads the parts of the input in order, and cuts them into chunks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::chunk::{Chunk, Content, Shared};
use super::files::Part;
use super::formats::{self, Body, Request};
use super::layout::Layout;
use super::notes::{Findings, Notes};
use super::{Options, Sink};
use crate::error::{Error, Result};

/// A place between two chunks, with all that was noted before it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Position {
    place: Place,
    findings: Vec<Findings>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Place {
    part: usize,
    /// Bytes of text, or batches, taken from that part.
    taken: u64,
    line: u64,
    /// That of the last edge list, which a part without a header may continue.
    earlier_layout: Option<Layout>,
    /// How the first part of the current folder or archive was read.
    group_format: Option<String>,
}

pub struct Input {
    /// Each with the number of the path that it came from. The list of nodes comes last.
    parts: Vec<(usize, Part)>,
    graph_paths: usize,
    options: Options,
    memory: u64,
    place: Place,
    body: Option<Body>,
    /// Batches read from the current part by this attempt.
    batches: u64,
    shared: Shared,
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
        let mut parts = Vec::new();
        for (group, path) in paths.iter().chain(&options.nodes_file).enumerate() {
            parts.extend(Part::list(path)?.into_iter().map(|part| (group, part)));
        }
        let shared = Shared::default();
        shared.lock().parts = from.findings;
        let (options, graph_paths) = (options.clone(), paths.len());
        Ok(Self {
            parts,
            graph_paths,
            options,
            memory,
            place: from.place,
            body: None,
            batches: 0,
            shared,
        })
    }

    /// Where reading stands, or `None` if a pipe is among the inputs. Every chunk so far must have
    /// been parsed.
    pub fn position(&self) -> Option<Position> {
        self.total_bytes()?;
        Some(Position { place: self.place.clone(), findings: self.shared.lock().parts.clone() })
    }

    /// The size of the inputs as stored, or `None` if a pipe is among them.
    pub fn total_bytes(&self) -> Option<u64> {
        self.parts.iter().try_fold(0u64, |sum, (_, part)| Some(sum.saturating_add(part.bytes?)))
    }

    /// How much of [`Input::total_bytes`] has been read.
    pub fn bytes_read(&self) -> u64 {
        let sizes =
            self.parts.iter().take(self.place.part + 1).enumerate().map(|(at, (_, part))| {
                part.bytes.filter(|_| at < self.place.part).unwrap_or(part.bytes_read.load(Relaxed))
            });
        sizes.fold(0, u64::saturating_add)
    }

    /// A chunk may be empty: resuming a compressed file yields such chunks while it catches up.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        if let Some((_, error)) = &self.shared.lock().error {
            return Err(error.clone());
        }
        while self.place.part < self.parts.len() {
            let part = self.place.part;
            match self.next_content() {
                Ok(Some(content)) => {
                    return Ok(Some(Chunk { shared: self.shared.clone(), part, content }));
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
        let notes = Notes::gather(&state.parts);
        if state.parts.iter().all(|part| part.tally.edges == 0 && !part.tally.has_nodes) {
            return Err(Error::input(format!("{}, with no edges or nodes", notes.understood)));
        }
        Ok(notes)
    }

    /// The next piece of the current part. At the part's end, it moves to the next.
    fn next_content(&mut self) -> Result<Option<Content>> {
        const MOST_SKIPPED_AT_ONCE: usize = 64;
        let Some(body) = &mut self.body else { return self.open_part() };
        let place = &mut self.place;
        match body {
            Body::Rows(text, layout) => {
                for _ in 0..MOST_SKIPPED_AT_ONCE {
                    if text.offset() < place.taken {
                        text.skip_toward(place.taken, place.line)?;
                    }
                }
                if text.offset() < place.taken {
                    return Ok(Some(Content::Batch(Batch::default())));
                }
                let mut buffer = self.shared.lock().spare_buffers.pop().unwrap_or_default();
                let line = text.line();
                let rows = text.take_rows(layout.dialect, &mut buffer)?;
                (place.taken, place.line) = (text.offset(), text.line());
                if !rows.is_empty() {
                    return Ok(Some(Content::Rows {
                        layout: Arc::clone(layout),
                        buffer,
                        rows,
                        line,
                    }));
                }
                place.earlier_layout = Some(Layout::clone(layout));
                self.end_part();
                Ok(None)
            }
            Body::Batches(batches) => {
                for _ in 0..MOST_SKIPPED_AT_ONCE {
                    let mut batch = Batch::default();
                    let more = batches.fill(&mut batch)?;
                    self.batches += 1;
                    if self.batches > place.taken || !more {
                        place.taken = self.batches;
                        if !more {
                            self.end_part();
                        }
                        return Ok(Some(Content::Batch(batch)));
                    }
                }
                Ok(Some(Content::Batch(Batch::default())))
            }
            Body::Empty => {
                self.end_part();
                Ok(None)
            }
        }
    }

    /// Opens the current part. Unless it is being resumed, this yields the nodes that it declares.
    fn open_part(&mut self) -> Result<Option<Content>> {
        let (group, part) = &self.parts[self.place.part];
        let request = Request {
            options: &self.options,
            memory: self.memory,
            lists_nodes: *group == self.graph_paths,
            earlier_layout: self.place.earlier_layout.as_ref(),
        };
        let mut opened = formats::open(part, &request)?;
        if let Body::Empty = opened.body {
            let alone = self.parts.iter().filter(|(other, _)| other == group).count() == 1;
            if alone && self.parts.len() > 1 {
                opened.findings.warnings.push("it has no edges or nodes".to_owned());
            }
        } else {
            let first = self.place.group_format.get_or_insert_with(|| opened.kind.clone());
            if *first != opened.kind {
                return Err(Error::input(format!(
                    "{} is unlike the files before it in its folder or archive ({}, not {first}); \
                     name the files to read one by one",
                    part.name(),
                    opened.kind,
                )));
            }
        }
        self.body = Some(opened.body);
        let findings = &mut self.shared.lock().parts;
        if findings.len() > self.place.part {
            findings[self.place.part].name = opened.findings.name;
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
        let group = |at: usize| self.parts.get(at).map(|(group, _)| group);
        if group(self.place.part) != group(self.place.part + 1) {
            self.place.group_format = None;
        }
        (self.place.part, self.place.taken) = (self.place.part + 1, 0);
        (self.body, self.batches) = (None, 0);
    }
}
