//! Keeps moves within the communities of another partition, so that what forms are parts of those.
//!
//! The members of one such community start with consecutive labels. Whether a move is allowed then
//! shows in the target's label, and costs no look-up.

use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::graph::Node;
use crate::memory;
use crate::refine::Label;
use crate::refine::communities::ALONE;
use crate::refine::numbering::Numbering;

pub struct Enclosure {
    /// Each node's community, or [`ALONE`].
    communities: Vec<u32>,
    /// By community, its first label. A last item ends them.
    starts: Vec<Label>,
}

impl Enclosure {
    /// Also returns singletons that are labelled to suit it. A label may be [`ALONE`].
    pub fn new(mut communities: Vec<Label>) -> (Self, Vec<Label>) {
        let numbering = Numbering::of(&communities, |_| false);
        let mut starts = vec![0; numbering.count() as usize + 1];
        for community in &mut communities {
            *community = numbering.get(*community);
            starts[(*community).min(numbering.count()) as usize] += 1;
        }
        let mut end = 0;
        for size in &mut starts {
            end += *size;
            *size = end;
        }
        let mut labels = memory::zeroed(communities.len());
        for (label, &community) in labels.iter_mut().zip(&communities).rev() {
            let start = &mut starts[community.min(numbering.count()) as usize];
            *start -= 1;
            *label = *start;
        }
        (Self { communities, starts }, labels)
    }

    pub fn communities(&self) -> &[u32] {
        &self.communities
    }

    /// The first label that the node may take, and how many.
    #[inline(always)]
    pub fn allowed(&self, node: Node) -> (Label, u32) {
        let community = self.communities[node as usize];
        if community == ALONE {
            return (0, 0);
        }
        let first = self.starts[community as usize];
        (first, self.starts[community as usize + 1] - first)
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put_array(&self.communities)?;
        writer.put_array(&self.starts)
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self { communities: reader.get_array()?, starts: reader.get_array()? })
    }
}
