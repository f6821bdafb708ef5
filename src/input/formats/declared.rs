//! The counts that files declare.

use crate::input::MOST_NODES;
use crate::input::notes::quote;

/// A number of nodes or edges that a file declares.
pub fn count(word: &str) -> Result<u64, String> {
    word.parse().map_err(|_| format!("{} stands where a count should", quote(word)))
}

/// Refuses more nodes than 32 bits can number.
pub fn check_node_count(nodes: u64) -> Result<u64, String> {
    if nodes > MOST_NODES {
        return Err(format!(
            "it declares {nodes} nodes, and fastfp can number at most {MOST_NODES}"
        ));
    }
    Ok(nodes)
}

/// Says how the two sides of a bipartite graph are told apart.
pub fn two_sides_warning(what: &str, [left, right]: [u64; 2]) -> String {
    format!(
        "{what}, so it is read as a bipartite graph: the first side is nodes 1 to {left}, \
         and 1 to {right} on the second side become nodes {} to {}",
        left + 1,
        left + right
    )
}
