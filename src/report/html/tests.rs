use super::*;
use crate::report::StageSummary;
use crate::testing::{AWKWARD_IDS, StoredGraph, run_stage};

fn page(graph: &StoredGraph, labels: &[u32], message: &str) -> String {
    let (path, lists) = (graph.folder.path().join("report.html"), graph.store.graph().unwrap());
    run_stage(0, |context| {
        let measures = partition::measure(&lists, labels, context)?;
        let stage = StageSummary {
            name: "merge".to_owned(),
            edits: Some(measures.edits),
            ..StageSummary::default()
        };
        let (notices, warnings) = (vec![message.to_owned(); 100], vec![message.to_owned(); 100]);
        let summary =
            Summary { measures, stages: vec![stage], notices, warnings, ..Summary::default() };
        write_html(&path, &summary, message, &graph.store, &lists, labels, context)
    });
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn ids_messages_and_settings_stay_text() {
    let page = page(&StoredGraph::awkward(), &[0; AWKWARD_IDS.len()], "<script>");
    assert!(!page.contains("<script"));
    assert!(page.contains("<li>&lt;/title&gt;&lt;script&gt;alert(1)&lt;/script&gt;</li>"));
    assert!(page.find("Worse than leaving every node alone") < page.find("<svg"));
}

#[test]
fn members_go_by_their_labels_where_they_have_them() {
    let graph = StoredGraph::new("*Vertices 3\n1 \"Ann\"\n3 \"Cy\"\n*Edges\n1 2\n2 3\n");
    let page = page(&graph, &[0, 0, 0], "");
    assert!(page.contains("<li>2</li><li>Ann</li><li>Cy</li>"));
    assert!(page.contains("2 edges inside (66.7% of its pairs), and 0 leaving. Dashed"));
}

#[test]
fn long_names_are_drawn_by_what_tells_them_apart() {
    let graph = StoredGraph::new("https://example.org/ann\thttps://example.org/abe\n");
    let page = page(&graph, &[0, 0], "");
    assert!(page.contains(">…ann</text>") && page.contains("<li>https://example.org/ann</li>"));
}

#[test]
fn the_longest_text_that_escapes_worst_stays_under_two_megabytes() {
    let id = |node: u32| format!("{node:04}{}", "'&".repeat(100));
    let edges: String =
        (0..1800).map(|node| format!("{}\t{}\n", id(node), id((node + 6) % 1800))).collect();
    let labels: Vec<_> = (0..1800).map(|node| node % 6).collect();
    let page = page(&StoredGraph::new(&edges), &labels, &"\"".repeat(100_000));
    assert_eq!(page.matches("<circle").count(), 6 * portraits::MOST_DRAWN + 1);
    assert!(page.len() < 2_000_000, "{}", page.len());
}

#[test]
fn a_single_node_has_a_page_without_undefined_numbers() {
    let page = page(&StoredGraph::new("1 1\n"), &[0], "");
    assert!(page.contains("<b>undefined</b>"));
    assert!(!page.contains("NaN") && !page.contains("inf"));
}
