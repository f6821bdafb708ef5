//! Reading a partition, or known communities, that any tool wrote.

use std::path::Path;

use super::compare::{Agreement, Comparison};
use super::groups::Groups;
use super::labels::canonical;
use super::layout::FileLayout;
use super::mismatch::{Mentions, Mismatch, NODES_ARE};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::NodeSet;
use crate::memory;
use crate::store::Store;

/// Canonical labels, in which missing nodes are alone. A node in two communities is an error.
/// Without a layout, it is detected. The context's scratch folder holds a sort meanwhile.
pub fn read(
    path: &Path,
    layout: Option<FileLayout>,
    store: &Store,
    context: &Context,
) -> Result<(Vec<u32>, Mismatch)> {
    const UNSET: u32 = u32::MAX;
    let groups = Groups::read(path, layout, store, context)?;
    let mut labels = memory::filled(store.info().nodes as usize, UNSET);
    let mut torn = NodeSet::empty(store.info().nodes);
    let mismatch = groups.for_each(|members| {
        for &node in &*members {
            if std::mem::replace(&mut labels[node as usize], members[0]) != UNSET {
                torn.insert(node);
            }
        }
    })?;
    let torn = Mentions::of(torn.iter(), store)?;
    if torn.count > 0 {
        return Err(Error::input(format!(
            "{} is not a partition, since {}; overlapping communities can only be a --truth",
            path.display(),
            torn.describe(NODES_ARE, "repeated in different communities"),
        )));
    }
    for (node, label) in (0..).zip(&mut labels).filter(|(_, label)| **label == UNSET) {
        *label = node;
    }
    Ok((canonical(labels), mismatch))
}

/// Compares labels with the communities in a file, which may overlap and leave nodes out.
pub fn compare_with(
    truth: &Path,
    layout: Option<FileLayout>,
    labels: &[u32],
    store: &Store,
    context: &Context,
) -> Result<(Agreement, Mismatch)> {
    let groups = Groups::read(truth, layout, store, context)?;
    let mut comparison = Comparison::new(labels);
    let mismatch = groups.for_each(|members| comparison.add(members))?;
    Ok((comparison.finish(labels.len() as u64 - mismatch.missing.count), mismatch))
}
