//! Loading, in two passes over the shards, all the lists that some coming work will read.

use crate::error::Result;
use crate::graph::{Buffer, Lists, Node, Wanted};

/// Loads the lists of the first `centres`, and whatever `add_beyond` asks for given each of their
/// neighbours, for as many centres as fit. Returns how many that is. It is at least one, whose
/// lists may then be read singly, in rising order.
pub fn load_around(
    lists: &mut Lists,
    centres: impl Iterator<Item = Node> + Clone,
    mut add_beyond: impl FnMut(&mut Wanted, Node) -> bool,
) -> Result<usize> {
    let mut wanted = lists.wanted();
    let own_lists_fit = centres.clone().take_while(|&centre| wanted.add(centre)).count();
    lists.load(&wanted)?;
    drop(wanted);

    let (mut wanted, mut buffer, graph) = (lists.wanted(), Buffer::default(), lists.graph());
    let covered = centres
        .take(own_lists_fit)
        .take_while(|&centre| {
            let neighbours = lists.neighbours(centre, &mut buffer);
            neighbours.iter().take(64).for_each(|&neighbour| graph.prefetch(neighbour));
            wanted.add(centre)
                && neighbours.iter().all(|&neighbour| add_beyond(&mut wanted, neighbour))
        })
        .count();
    lists.load(&wanted)?;
    Ok(covered.max(1))
}
