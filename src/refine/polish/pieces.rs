//! The pieces of each community that its positive edges connect.

use crate::error::Result;
use crate::graph::{Node, NodeSet};
use crate::refine::communities::Communities;
use crate::refine::union_find::UnionFind;
use crate::refine::workspace::Scan;

/// For each node of the `chosen` communities' members, the first node of its piece.
pub fn pieces(scan: &mut Scan, communities: &Communities, chosen: &NodeSet) -> Result<Vec<Node>> {
    let sets = UnionFind::new(communities.nodes());
    scan.for_each_node(
        |node| chosen.contains(node),
        |node, lists, buffer| {
            let own = communities.label(node);
            lists.visit_arcs(node, buffer, |neighbours, weights| {
                let earlier = neighbours.iter().zip(weights).take_while(|arc| *arc.0 < node);
                for (&other, &weight) in earlier {
                    if weight > 0 && communities.label(other) == own {
                        sets.join(node, other);
                    }
                }
            });
        },
    )?;
    Ok(sets.into_roots())
}
