use std::path::PathBuf;

use super::*;
use crate::partition::{Model, Objective};
use crate::report::StageSummary;
use crate::testing::{AWKWARD_IDS, StoredGraph, run_stage};

/// `message` stands for every text that is not an id.
fn page_by(objective: Objective, graph: &StoredGraph, labels: &[u32], message: &str) -> String {
    let (path, lists) = (graph.folder.path().join("report.html"), graph.store.graph().unwrap());
    run_stage(0, |context| {
        let (measures, quality) = partition::evaluate(&lists, labels, objective, context)?;
        let stage = StageSummary {
            name: "merge".to_owned(),
            edits: Some(measures.edits),
            ..StageSummary::default()
        };
        let (notices, warnings) = (vec![message.to_owned(); 100], vec![message.to_owned(); 100]);
        let (stages, lower_bound) = (vec![stage], Some(1));
        let summary = Summary {
            measures,
            quality,
            lower_bound,
            stages,
            notices,
            warnings,
            ..Summary::default()
        };
        let about = About { inputs: &[message.into()], settings: message };
        write_html(&path, &summary, about, &graph.store, &lists, labels, context)
    });
    std::fs::read_to_string(path).unwrap()
}

fn page(graph: &StoredGraph, labels: &[u32], message: &str) -> String {
    page_by(Objective::FP, graph, labels, message)
}

/// A clique on these nodes, without the edges that `is_missing` picks.
fn near_clique(nodes: usize, is_missing: impl Fn(usize, usize) -> bool) -> StoredGraph {
    let edges = layout::all_pairs(nodes).filter(|&(a, b)| !is_missing(a, b));
    StoredGraph::new(&edges.map(|(a, b)| format!("{a} {b}\n")).collect::<String>())
}

#[test]
fn ids_messages_and_settings_stay_text() {
    let page = page(&StoredGraph::awkward(), &[0; AWKWARD_IDS.len()], "<script>");
    assert!(!page.contains("<script") && page.contains("<h1>&lt;script&gt;</h1>"));
    assert!(page.contains("<li>&lt;/title&gt;&lt;script&gt;alert(1)&lt;/script&gt;</li>"));
    assert!(page.find("Worse than leaving every node alone").unwrap() < page.find("<svg").unwrap());
}

#[test]
fn the_graph_is_named_after_its_input() {
    let name = |inputs: &[&str]| {
        let inputs: Vec<_> = inputs.iter().map(PathBuf::from).collect();
        About { inputs: &inputs, settings: "" }.graph_name()
    };
    assert_eq!(name(&["data/calls.csv.gz"]), "calls.csv.gz");
    assert_eq!(name(&["a.txt", "b.txt", "c.txt"]), "a.txt and 2 more");
    assert_eq!(name(&["out/calls/graph/"]), "calls/graph");
    assert_eq!(name(&["-"]), "Standard input");
}

#[test]
fn a_page_is_judged_by_its_objective_and_shows_communities_before_costs() {
    let halves = near_clique(12, |a, b| a / 6 != b / 6 && a + b != 11 || a % 6 > 1 && b % 6 > 1);
    let labels: Vec<_> = (0..12).map(|node| node / 6).collect();
    for (model, resolution) in [(Model::Potts, 0.1), (Model::Modularity, 1.0)] {
        let page = page_by(Objective { model, resolution }, &halves, &labels, "");
        assert!(page.contains("The bound is about fp alone") && !page.contains("from optimal"));
        let order =
            ["Objective<", "Quality<", "Edits<", "One by one", "How they are linked", "Stages<"];
        assert!(order.map(|text| page.find(text).unwrap()).is_sorted());
        assert!(page.contains("<title>0 and 1: 4 edges</title>"), "{page}");
    }
}

#[test]
fn a_dense_community_shows_what_is_missing_and_a_pair_gets_no_panel() {
    let squares = |page: &str, class: &str| {
        let path = page.lines().find(|line| line.contains(&format!("class=\"cell {class}\"")));
        path.map_or(0, |path| path.matches('z').count())
    };
    let nearly = page(&near_clique(20, |a, b| a + b == 5), &[0; 20], "");
    assert_eq!((squares(&nearly, "missing"), squares(&nearly, "edge")), (2 * 3, 2 * 187));
    let whole = page(&near_clique(20, |_, _| false), &[0; 20], "");
    assert!(whole.contains("Its members are all adjacent") && !whole.contains("class=\"portrait"));
    let pairs = page(&StoredGraph::new("a b\nc d\n"), &[0, 0, 1, 1], "");
    assert!(pairs.contains(">a, b</td>") && !pairs.contains("Inside the largest"));
}

#[test]
fn weights_show_in_the_table_the_map_and_the_review() {
    let graph = StoredGraph::weighted("a b 2.5\nb c 1\na c -0.5\nd e 4\nc d -3\nb e 0.25\n");
    let page =
        page_by(Objective { model: Model::Potts, resolution: 0.0 }, &graph, &[0, 0, 0, 1, 1], "");
    assert!(
        page.contains("<td>3</td><td>100%</td><td>3</td><td class=\"best\" title=\"b, a, c\">")
    );
    assert!(page.contains("0 and 1: 2 edges, weight -2.75"));
    let [first, second] =
        ["a – c</td><td>-0.5", "b – e</td><td>0.25"].map(|row| page.find(row).unwrap());
    assert!(first < second);
}

#[test]
fn the_last_hours_of_a_night_have_a_scale_of_their_own() {
    let hours = [(0.0, 9_000_000), (0.01, 700_000), (1.0, 606_900), (5.0, 606_740), (7.5, 606_731)];
    let stage = StageSummary {
        seconds: 8.0 * 3600.0,
        edits: Some(606_731),
        edits_over_time: hours.map(|(hour, edits)| (hour * 3600.0, edits)).into(),
        ..StageSummary::default()
    };
    let curves = progress::curves(&Summary { stages: vec![stage], ..Summary::default() });
    let [whole, last] = [0, 1].map(|at| curves[at].to_string());
    assert!(whole.contains(">700,000<") && whole.contains("reached after 7 h 30 min of 8 h 0 min"));
    assert!(last.contains(">606,730<") && last.contains(">606,740<"));
    assert!(last.contains("The last 2 h 0 min saved 9."));
}

#[test]
fn members_go_by_their_labels_where_they_have_them() {
    let graph = StoredGraph::new("*Vertices 3\n1 \"Ann\"\n3 \"Cy\"\n*Edges\n1 2\n2 3\n");
    let page = page(&graph, &[0, 0, 0], "");
    assert!(page.contains("<li>2</li><li>Ann</li><li>Cy</li>"));
    assert!(page.contains("2 edges inside (66.7% of its pairs), and 0 leaving. Orange"));
}

#[test]
fn long_names_are_drawn_by_what_tells_them_apart() {
    let url = |name| format!("https://example.org/{name}");
    let graph =
        StoredGraph::new(&format!("{0}\t{1}\n{0}\t{2}\n", url("ann"), url("abe"), url("al")));
    let page = page(&graph, &[0, 0, 0], "");
    assert!(page.contains(">…ann<title>") && page.contains("<li>https://example.org/ann</li>"));
}

#[test]
fn the_longest_text_that_escapes_worst_stays_under_two_megabytes() {
    let id = |node: u32| format!("{node:04}{}", "'&".repeat(100));
    let edges: String =
        (0..1800).map(|node| format!("{}\t{}\n", id(node), id((node + 6) % 1800))).collect();
    let labels = (0..1800).map(|node| if node < 1200 { node % 6 } else { node / 6 }).collect();
    let labels = partition::canonical(labels);
    let page = page(&StoredGraph::new(&edges), &labels, &"\"".repeat(100_000));
    assert_eq!(
        page.matches("<circle").count(),
        6 * portrait::MOST_DRAWN + survey::MOST_COMMUNITIES
    );
    assert!(page.len() < 2_000_000, "{}", page.len());
}

#[test]
fn a_single_node_has_a_page_without_undefined_numbers() {
    let page = page(&StoredGraph::new("1 1\n"), &[0], "");
    assert!(page.contains("<b>undefined</b>"));
    assert!(!page.contains("NaN") && !page.contains("inf"));
}
