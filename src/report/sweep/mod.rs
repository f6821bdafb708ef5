//! The results of a sweep over thresholds, as tables and plots.

mod page;
mod row;

use std::path::Path;

use super::figures::{self, count};
use super::html::About;
use super::table::align;
use crate::disk::AtomicFile;
use crate::error::Result;
use crate::partition::Measures;
use page::sweep_page;

pub use row::SweepRow;

/// The table for standard output. It ends in a newline.
pub fn sweep_table(rows: &[SweepRow]) -> String {
    align(&cells(rows))
}

/// Writes the figures as a table at `tsv`, and their plots at `html`. There is at least one row.
pub fn write_sweep(tsv: &Path, html: &Path, about: About, rows: &[SweepRow]) -> Result<()> {
    let mut text = "threshold\tedits\tfp\tcommunities\tspill_bytes\tseconds\n".to_owned();
    for SweepRow { threshold, measures, spill_bytes, seconds } in rows {
        let Measures { edits, communities, .. } = measures;
        let fp = measures.fp.map(|fp| fp.to_string()).unwrap_or_default();
        text +=
            &format!("{threshold}\t{edits}\t{fp}\t{communities}\t{spill_bytes}\t{seconds:.3}\n");
    }
    AtomicFile::holding(tsv, text.as_bytes())?.commit()?;
    AtomicFile::holding(html, sweep_page(&about.graph_name(), rows, &cells(rows)).as_bytes())?
        .commit()
}

fn cells(rows: &[SweepRow]) -> Vec<[String; 6]> {
    let row = |name: String, graph: &Measures, edits, communities, [spill, time]: [String; 2]| {
        [name, count(edits), figures::fp(graph, edits), count(communities), spill, time]
    };
    let mut cells =
        vec![["threshold", "edits", "fp", "communities", "spilled", "time"].map(String::from)];
    cells.extend(rows.iter().map(|SweepRow { threshold, measures, spill_bytes, seconds }| {
        let cost = [figures::bytes(*spill_bytes), figures::seconds(*seconds)];
        row(threshold.to_string(), measures, measures.edits, measures.communities, cost)
    }));
    cells.extend(rows.first().map(|SweepRow { measures: graph, .. }| {
        row("all singletons".to_owned(), graph, graph.edges, graph.nodes, Default::default())
    }));
    cells
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::temporary_folder;

    #[test]
    fn a_sweep_names_its_best_threshold() {
        let rows = [(3, 180, 7), (8, 53, 18)].map(|(threshold, edits, communities)| {
            let graph = Measures { nodes: 34, edges: 78, ..Measures::default() };
            let measures = Measures { edits, communities, fp: Some(0.5), ..graph };
            SweepRow { threshold, measures, spill_bytes: 2048, seconds: 0.25 }
        });
        assert_eq!(
            sweep_table(&rows),
            "\
threshold       edits      fp  communities  spilled    time
3                 180  0.6791            7  2.0 KiB  0.25 s
8                  53  0.9055           18  2.0 KiB  0.25 s
all singletons     78  0.8610           34
"
        );
        let folder = temporary_folder();
        let [tsv, html] = ["sweep.tsv", "sweep.html"].map(|name| folder.path().join(name));
        write_sweep(&tsv, &html, About { inputs: &[], settings: "" }, &rows).unwrap();
        let [tsv, html] = [tsv, html].map(|path| std::fs::read_to_string(path).unwrap());
        assert_eq!(tsv.lines().nth(2), Some("8\t53\t0.5\t18\t2048\t0.250"));
        assert!(html.contains("Threshold 8 gives the fewest edits"));
        assert_eq!(html.matches("<svg").count(), 4);
    }
}
