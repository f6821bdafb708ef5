//! Parses adjacency lists: each row has a node, and then any number of its neighbours.

use crate::input::fields::{Field, Fields, Lists};
use crate::input::notes::{Counts, Oddity, quote};
use crate::input::{Id, Sink};

/// Reads the rest of `fields`, which are a row on `line`.
pub fn parse_row(
    lists: Lists,
    fields: &mut Fields,
    line: u64,
    counts: &mut Counts,
    sink: &mut impl Sink,
) -> Result<(), String> {
    let check = |field: Field, counts: &mut Counts| {
        if field.bytes.contains(&0) {
            return Err("it holds zero bytes, so the file is not text or is damaged".to_owned());
        }
        if str::from_utf8(field.bytes).is_err() {
            counts.note(Oddity::Windows1252, line);
        }
        Ok(())
    };
    let Some(first) = fields.next() else { return Ok(()) };
    check(first, counts)?;
    let (node, before) = (first.text(), counts.edges);
    let mut between = None;
    for (column, field) in (1..).zip(fields) {
        check(field, counts)?;
        let cell = field.text();
        if column < lists.first {
            between = Some(cell).filter(|cell| !cell.is_empty() && cell != "0");
            continue;
        }
        for neighbour in lists.ids(&cell) {
            if node.is_empty() {
                return Err(format!(
                    "the row lists {} as a neighbour of no node",
                    quote(neighbour)
                ));
            }
            sink.edge(Id::new(&node), Id::new(neighbour));
            counts.edges += 1;
        }
    }
    match between {
        _ if counts.edges > before || node.is_empty() => {}
        Some(relation) => {
            return Err(format!(
                "{} is followed by {} and no neighbour",
                quote(&node),
                quote(&relation)
            ));
        }
        None => {
            sink.node(Id::new(&node), None);
            counts.has_nodes = true;
        }
    }
    Ok(())
}
