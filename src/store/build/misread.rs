//! Signs in the whole graph that its input was misread, which no sample of the input can show.

use serde::{Deserialize, Serialize};

/// So many nodes are a handful.
const HANDFUL: usize = 10;
const REMEDY: &str = "`fastfp inspect` shows the reading, and --columns or --format changes it";

/// The largest degrees, in falling order.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct LargestDegrees([u32; HANDFUL + 1]);

impl LargestDegrees {
    #[inline]
    pub fn note(&mut self, degree: u32) {
        if degree > self.0[HANDFUL] {
            self.0[HANDFUL] = degree;
            self.0.sort_unstable_by(|a, b| b.cmp(a));
        }
    }

    pub fn absorb(&mut self, other: Self) {
        other.0.into_iter().for_each(|degree| self.note(degree));
    }

    /// The fewest nodes that nearly every edge ends in, if they are a handful among many.
    fn hubs(&self, nodes: u64, edges: u64) -> Option<usize> {
        (1..=HANDFUL).find(|&count| {
            let (ends, hubs) =
                (self.0[..count].iter().copied().map(u64::from).sum::<u64>(), count as u64);
            // An edge between two of them is counted twice, which matters only in a small graph.
            let at_least = ends.saturating_sub(hubs * (hubs - 1) / 2);
            let stand_out = ends >= edges && self.0[count - 1] / 2 >= self.0[count];
            nodes >= 6 * hubs && (20 * at_least >= 19 * edges || stand_out)
        })
    }
}

/// `rows` counts the input's edges, with self-loops and repeats.
pub fn warning(
    rows: u64,
    self_loops: u64,
    nodes: u64,
    edges: u64,
    largest: LargestDegrees,
) -> Option<String> {
    const FEWEST_ROWS: u64 = 4;
    const FEWEST_EDGES: u64 = 20;
    let sign = if rows >= FEWEST_ROWS && 10 * self_loops >= 9 * rows {
        format!(
            "{self_loops} of its {rows} edges are self-loops, as when both columns hold the same id"
        )
    } else {
        let hubs = largest.hubs(nodes, edges).filter(|_| edges >= FEWEST_EDGES)?;
        format!(
            "nearly all of its {edges} edges end in just {hubs} of its {nodes} nodes, as when one \
             column holds a relation, a rating or a date"
        )
    };
    Some(format!("THE GRAPH LOOKS MISREAD: {sign}; {REMEDY}"))
}
