//! What `fastfp score` prints.

use serde::Serialize;

use super::figures::{self, count, counted, percent, ratio};
use super::table::{align, labelled_lines};
use super::verdict::{census, judgement, quality_rows};
use crate::partition::{Agreement, Measures, Mismatch, Quality, Weighted};

#[derive(Debug, Serialize)]
pub struct Scorecard {
    #[serde(flatten)]
    pub quality: Quality,
    #[serde(flatten)]
    pub measures: Measures,
    #[serde(flatten)]
    pub mismatch: Mismatch,
    pub truth: Option<Truth>,
    pub weighted: Option<Weighted>,
    /// Of a job's own partition: whether that is only its best so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<bool>,
}

#[derive(Debug, Serialize)]
pub struct Truth {
    #[serde(flatten)]
    pub agreement: Agreement,
    #[serde(flatten)]
    pub mismatch: Mismatch,
}

impl Scorecard {
    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a score has string keys") + "\n"
    }

    pub fn text(&self) -> String {
        let measures = &self.measures;
        let row = |name: &str, ours, alone| [name.to_owned(), ours, alone];
        let lone = |name, value| row(name, ratio(value), String::new());
        let fp = |edits| figures::fp(measures, edits);
        let mut rows = vec![
            row("", "partition".to_owned(), "all singletons".to_owned()),
            row("edits", count(measures.edits), count(measures.edges)),
            row("fp", fp(measures.edits), fp(measures.edges)),
            lone("modularity", measures.modularity),
            lone("coverage", measures.coverage),
        ];
        let mut remarks = vec![census(measures), judgement(measures, &self.quality)];
        if let Some(Truth { agreement, .. }) = &self.truth {
            if agreement.nmi.is_some() {
                rows.extend([lone("NMI", agreement.nmi), lone("ARI", agreement.ari)]);
            }
            if !agreement.overlapping {
                rows.push(lone("pair precision", agreement.pair_precision));
                rows.push(lone("pair recall", agreement.pair_recall));
                rows.push(lone("pair F1", agreement.pair_f1));
            }
            rows.push(lone("best-match F1", Some(agreement.f1)));
            remarks.push(format!(
                "The truth has {}, covering {} of the nodes{}{}.",
                counted(agreement.communities, "community", "communities"),
                percent(agreement.covered_nodes, measures.nodes),
                if agreement.overlapping { " with overlaps" } else { "" },
                if agreement.nmi.is_none() { ", so NMI and ARI do not apply" } else { "" },
            ));
        }
        if let Some(weighted) = &self.weighted {
            rows.extend(
                measures.weighted_modularity().map(|q| lone("weighted modularity", Some(q))),
            );
            remarks.push(
                "Edits, fp, modularity and coverage count edges, whatever they weigh.".to_owned(),
            );
            if weighted.fp.is_some() {
                let like_fp =
                    |name, value| row(name, figures::like_fp(measures, value), String::new());
                rows.push(like_fp("weighted fp", weighted.fp));
                rows.push(like_fp("weighted fp, all pairs", weighted.fp_all_pairs));
                remarks.push(
                    "The weighted fp favours large communities: one of all nodes scores 1."
                        .to_owned(),
                );
            }
            if weighted.mirrored {
                remarks.push(
                    "Every edge is listed in both directions, and was weighed once.".to_owned(),
                );
            }
        }
        if self.partial == Some(true) {
            remarks.push("This is a partial result: the job is not finished.".to_owned());
        }
        let head = labelled_lines(&quality_rows(&self.quality));
        format!("{head}\n{}\n{}\n", align(&rows), remarks.join("\n"))
    }
}
