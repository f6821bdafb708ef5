use proptest::prelude::*;

use super::*;
use crate::testing::{SmallGraph, seeded};

/// Checks the clean edges, and a fifth node that is only declared.
#[track_caller]
fn declares_five(file: &str, format: Format) -> Collected {
    assert_eq!(try_read(file, &with_format(format)).unwrap().pairs(), CLEAN);
    reads_as(file.replace('\n', "\r\n"), CLEAN);
    let collected = reads_as(file, CLEAN);
    assert_eq!(collected.ranges, [1..=5]);
    collected
}

fn labels(collected: &Collected) -> Vec<Option<&str>> {
    collected.nodes.iter().map(|(_, label)| label.as_deref()).collect()
}

fn matrix(kind: &str, rest: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% a comment\n{rest}")
}

#[test]
fn matrix_market() {
    declares_five(
        &matrix("coordinate pattern general", &format!("5 5 4\n{CLEAN_FILE}")),
        Format::Mtx,
    );
    let real = format!("\n 5  5  4\n{}", CLEAN_FILE.replace('\n', " 1.5e0\n"));
    declares_five(&matrix("COORDINATE REAL GENERAL", &real), Format::Mtx).notices("ignored");
    reads_as(matrix("array real general", "2 2\n0\n3\n0\n0\n"), "2-1");
    reads_as(matrix("array integer symmetric", "3 3\n0\n1\n0\n0\n1\n1\n"), "2-1 3-2 3-3");
    reads_as(matrix("array complex skew-symmetric", "3 3\n0 1\n0 0\n1 0\n"), "2-1 3-2");
    refused(matrix("array real general", "2 2\n0\n3\n"), &["cut off"]);

    let sparse = |rest| matrix("coordinate real general", rest);
    let wide = read(sparse("2 3 2\n1 1 1\n2 3 1\n"));
    wide.warns("not square");
    assert_eq!((&*wide.pairs(), wide.ranges), ("1-3 2-5", vec![1..=5]));
    read(sparse("2 2 2\n1 2 1\n")).warns("declares 2 edges but holds 1");
    read(sparse("2 2 1\n1 2 -1\n")).warns("negative");
    refused(sparse("2 2 1\n0 1 1\n"), &["line 4", "1 to 2"]);
    refused(sparse("2 2\n"), &["line 3", "rows, columns and entries"]);
}

#[test]
fn dimacs_and_pace() {
    let tagged =
        |tag: &str| CLEAN_FILE.lines().map(|line| format!("{tag} {line}\n")).collect::<String>();
    declares_five(&format!("c a graph\np edge 5 4\nn 1 7\n{}c end\n", tagged("e")), Format::Dimacs);
    declares_five(&format!("p sp 5 4\n{}", tagged("a").replace('\n', " 9\n")), Format::Dimacs);
    declares_five(&format!("p cep 5 4\nc\n{CLEAN_FILE}"), Format::Dimacs);
    assert_eq!(reads_as("p cep 1 0", "").ranges, [1..=1]);
    read("p cep 5 2\n1 2\n").warns("declares 2 edges but holds 1");
    refused(
        format!("p edge 5 99\n{}e 1 6\n{}", tagged("e"), tagged("e").repeat(9)),
        &["line 6", "1 to 5"],
    );
    refused("Title\np edge 2 1\ne 1 2\n", &["line 1", "problem line"]);
    reads_as("p q 1 2\nq r 3 4\n", "p-q q-r");
}

#[test]
fn konect() {
    declares_five(&format!("% sym unweighted\n% 4 5 5\n{CLEAN_FILE}"), Format::Konect);
    reads_as(format!("% asym unweighted\n{CLEAN_FILE}"), CLEAN);
    read("% sym signed\n1 2 -1\n").warns("negative");
    read("% sym unweighted\n% 1 2 2\n1 3\n").warns("beyond the declared");
    for (counts, pairs) in [("", "left:1-right:1 left:2-right:1"), ("% 2 2 2\n", "1-3 2-3")] {
        let file = format!("% bip unweighted\n{counts}1 1\n2 1\n");
        read(&file).warns("bipartite");
        assert_eq!(read(&file).pairs(), pairs);
        assert_eq!(try_read(&file, &with_format(Format::Edges)).unwrap().pairs(), "1-1 2-1");
    }
}

#[test]
fn metis_with_every_flag() {
    let lists: [&[u8]; 5] = [&[2, 3], &[1, 3], &[1, 2, 4], &[3], &[]];
    for (flags, leading) in [
        ("", 0),
        ("0", 0),
        ("1", 0),
        ("10", 1),
        ("011", 1),
        ("100", 1),
        ("101", 1),
        ("110", 2),
        ("111", 2),
        ("010 3", 3),
    ] {
        let weight = if flags.ends_with('1') { " 9" } else { "" };
        let line = |list: &[u8]| {
            "7 ".repeat(leading)
                + &list.iter().map(|node| format!("{node}{weight} ")).collect::<String>()
        };
        let body = lists.map(line).join("\n% between\n");
        declares_five(&format!("% top\n5 4 {flags}\n{body}\n"), Format::Metis);
    }
}

#[test]
fn faulty_metis() {
    read("4 5\n2 3\n1 3\n1 2 4\n3\n").warns("declares 5 edges but holds 4");
    read("6 4\n2 3\n1 3\n1 2 4\n3\n").warns("declares 6 nodes");
    refused("4 4\n2 3\n1 3\n1 2 4\n", &["cut off"]);
    let forced = |file| try_read(file, &with_format(Format::Metis));
    fails(forced("3 2\n2 3\n1\n\n"), &["only one of its ends"]);
    fails(forced("2 1\n2\n3\n"), &["line 3", "1 to 2"]);
    fails(forced("2 1\n2\n1\n1\n"), &["line 4", "one more"]);
    fails(forced("2 1 1\n2 5\n1\n"), &["line 3", "weight"]);
}

#[test]
fn a_ring_may_be_metis_or_an_edge_list() {
    for nodes in [3, 40_000] {
        let line = |node| format!("{} {}", (node + nodes - 1) % nodes + 1, (node + 1) % nodes + 1);
        let ring = format!("{nodes} {nodes}\n{}", lines(nodes, line));
        refused(&ring, &["--format metis", "--format edges"]);
        let edges = |format| try_read(&ring, &with_format(format)).unwrap().edges.len() as u64;
        assert_eq!([Format::Metis, Format::Edges].map(edges), [nodes, nodes + 1]);
    }
}

#[test]
fn a_metis_hub_may_be_longer_than_what_is_sampled() {
    let hub: String = (2..=50_001).map(|leaf| format!("{leaf} ")).collect();
    let folder = temporary_folder();
    let paths = [folder.path().join("star")];
    fs::write(&paths[0], format!("50001 50000\n{hub}\n{}", "1\n".repeat(50_000))).unwrap();
    assert_eq!(collect(&paths, &Options::default(), MEMORY, false).unwrap().edges.len(), 50_000);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn metis_and_edge_lists_are_never_mistaken(graph in SmallGraph::strategy(9)) {
        let matrix = graph.matrix();
        let neighbours = |node: usize| (0..matrix.len()).filter(|&other| matrix[node][other]).map(|other| other + 1).collect::<Vec<_>>();
        let arcs: Vec<_> = (0..matrix.len()).flat_map(|node| neighbours(node).into_iter().map(move |other| (node + 1, other))).collect();
        let once: Vec<_> = arcs.iter().copied().filter(|(from, to)| from < to).collect();
        let lists = lines(graph.nodes.into(), |node| neighbours(node as usize).iter().map(|other| format!("{other} ")).collect());
        let mut files = vec![(format!("{} {}\n{lists}", graph.nodes, once.len()), once)];
        let given: Vec<_> = graph.edges.iter().map(|&(from, to)| (from as usize, to as usize)).collect();
        for edges in [arcs, given].into_iter().filter(|edges| !edges.is_empty()) {
            files.push((edges.iter().map(|(from, to)| format!("{from} {to}\n")).collect(), edges));
        }
        for (file, edges) in files {
            let expected: Vec<_> = edges.iter().map(|&(from, to)| [from, to].map(|id| id.to_string())).collect();
            match try_read(&file, &Options::default()) {
                Ok(collected) => prop_assert_eq!(collected.edges, expected, "{}", file),
                Err(error) => prop_assert!(error.to_string().contains("--format metis or"), "{error}: {file}"),
            }
        }
    }
}

#[test]
fn pajek() {
    let top = "% note\n*Network club\n*vertices 5\n1 \"Ann \"A\"Lee\" 0.1 0.2\n2 Bo\n3\n";
    for body in [
        "*Arcs\n1 2 1.0 c Blue\n1 3\n*Edges :2 \"likes\"\n 2: 2 3\n\n3 4\n",
        "*Arcslist\n1 2 3\n*Edgeslist\n2 3\n3 4\n5\n*Partition p\n*Vertices 5\n1\n1\n2\n2\n2\n",
        "*Matrix\n0 1 1 0 0\n0 0 1 0 0\n0 0 0 2.5 0\n0 0 0 0 0\n0 0 0 0 0\n",
    ] {
        let collected = declares_five(&format!("{top}{body}"), Format::Pajek);
        assert_eq!(labels(&collected), [Some("Ann \"A\"Lee"), Some("Bo"), None]);
    }
    reads_as("*Vertices 3 1\n*Matrix\n0 1\n", "1-3");
    refused("*Vertices 2\n*Edges\n1 3\n", &["line 3", "1 to 2"]);
    refused("*Vertices 2\n*Edges\n1\n2 1\n", &["line 3", "one id"]);
    refused("*Vertices 2\n*Matrix\n0 1\n", &["fewer"]);
    refused("*Vertices 2\n*Network other\n", &["line 2", "second network"]);
}

#[test]
fn gml() {
    let file = "Creator \"a [ b\"\n# note\ngraph\n[ directed 1 label \"node\"\n\
        node [ id 1 label \"Zo&#235; &amp; &c\" graphics [ id 9 label \"x\" ] ]\n\
        node[name \"two\nlines\" id 2]node [ id 5 ]\n\
        edge [ source 1 target 2 value 0.5 ] edge [ target 3 source 1 ]\n\
        edge [ source \"2\" target \"3\" ] edge [ source 3 target 4 ] ]\n";
    let collected = reads_as(file, CLEAN);
    assert_eq!(labels(&collected), [Some("Zoë & &c"), Some("two\nlines"), None]);
    assert_eq!(collected.nodes[2].0, "5");
    refused(&file[..file.len() - 3], &["line 9", "cut off"]);
    refused("graph [\nedge [ source 1 ]\n]", &["line 2", "target"]);
    refused("graph [\nnode [ id 1 label \"a ]\n]", &["line 2", "quote"]);
    refused("graph [ node [ id 1 2 ] ]", &["where a key should"]);
    refused("graph [ ] graph [ ]", &["second graph"]);
    refused(format!("graph [ {}", "a [ ".repeat(100_000)), &["cut off"]);
}

#[test]
fn matrix_market_with_its_sizes_in_a_comment() {
    let real = CLEAN_FILE.replace('\n', " 9\n");
    declares_five(&matrix("coordinate integer general", &format!("% 5 5 4\n{real}")), Format::Mtx);
    declares_five(
        &matrix("coordinate pattern general", &format!("%5 5 4\n%\n{CLEAN_FILE}")),
        Format::Mtx,
    );
    declares_five(
        &matrix("coordinate integer general", &format!("% 1 2 3\n5 5 4\n{real}")),
        Format::Mtx,
    );
    reads_as(matrix("coordinate integer general", "% 5 5 2\n5 5 9\n1 2 1\n"), "5-5 1-2");
}

#[test]
fn pajek_as_people_write_it() {
    let edges = format!("*Edges\n{CLEAN_FILE}");
    for top in ["My club, 2026\n\n*Vertices 5", "*Network c\n*Description d\nmore\n*Vertices 5"] {
        declares_five(&format!("{top}\n{edges}"), Format::Pajek);
    }
    declares_five(&format!("*Vertices 5\n*Links 4\n{CLEAN_FILE}"), Format::Pajek);
    declares_five("*Vertices 5\n*Arcslist\n1 -2 3\n2 3\n3 -4\n", Format::Pajek);
    let uncounted = reads_as(format!("*Vertices\n1 a\n9 b\n{edges}"), CLEAN);
    assert_eq!((uncounted.nodes.len(), uncounted.ranges), (2, vec![]));
    assert_eq!(reads_as("*Vertices 3\n*Edges\n1 2\n0 1\n", "1-2 0-1").ranges, [0..=2]);
    assert_eq!(reads_as("*Vertices 2\n1 a 0 0\n*Edges\n1 2 1 0\n", "1-2").ranges, [1..=2]);
    refused("*Vertices 3\n*Edges\n0 1\n2 3\n", &["line 4", "start at 0"]);
    refused("*Vertices\n*Matrix\n0\n", &["line 2", "number of nodes"]);
}

#[test]
fn gml_entities_and_lone_nodes() {
    let read = reads_as(
        "graph [ node [ id 1 label \"&Agrave;&yuml;&nbsp;\" ] node [ label \"1\" ] node [ ] ]",
        "",
    );
    assert_eq!(labels(&read), [Some("Àÿ\u{a0}"), Some("1"), None]);
    assert_eq!([&read.nodes[1].0, &read.nodes[2].0], ["unnamed:1", "unnamed:2"]);
}

#[test]
fn graphml() {
    let file = r#"<?xml version="1.0"?><!-- <graph> -->
        <graphml xmlns:y="y">
        <key id="d0" for="node" yfiles.type="nodegraphics"/>
        <key id="d1" for="edge" attr.name="weight" attr.type="double"><default>1.5</default></key>
        <key id="d2" for="edge" attr.name="year" attr.type="int"/>
        <graph edgedefault='directed'>
        <node id="1"><data key="d0"><y:Shape><y:NodeLabel>Zo&#235; &amp; <![CDATA[<b>]]></y:NodeLabel></y:Shape></data></node>
        <node id="a&lt;b"><graph><node id="5"/><edge source="1" target="2"/></graph></node>
        <edge target='3' source='1'><data key="d2">1999</data><data key="d1"> 2 </data></edge>
        <edge source="2" target="3"/><edge source="3" target="4"></edge>
        </graph></graphml>"#;
    let read = reads_as(file, CLEAN);
    assert_eq!(labels(&read), [Some("Zoë & <b>"), None, None]);
    assert_eq!(read.nodes[2].0, "a<b");
    read.notices("--weights");
    let weights = |name: &str| {
        try_read(file, &Options { weights_column: Some(name.into()), ..Options::default() })
    };
    assert_eq!(weights("auto").unwrap().weights, [1.5, 2.0, 1.5, 1.5]);
    fails(weights("year"), &["line 8", "no weight"]);
    fails(weights("cost"), &["\"weight\", \"year\""]);
    refused(&file[..file.len() - 18], &["line 11", "cut off"]);
    refused(file.replace("</edge>", "</node>"), &["line 9", "broken"]);
    refused(file.replace("</graphml>", "<graph/></graphml>"), &["second graph"]);
    refused(file.replace("<edge source=\"2\"", "<hyperedge"), &["line 10", "hyperedge"]);
    refused(file.replace("source=\"2\"", ""), &["line 10", "source or target"]);
    let many = lines(9000, |row| format!("<edge source='é{row}' target='東'/>"));
    let many = super::read(format!("<graphml><graph>{many}</graph></graphml>")).edges;
    assert!(many.into_iter().eq((0..9000).map(|row| [format!("é{row}"), "東".to_owned()])));
}

#[test]
fn huge_declared_counts_cost_nothing_or_are_refused() {
    let files = |nodes: u64| {
        [
            (matrix("coordinate pattern general", &format!("{nodes} {nodes} 0\n")), Format::Mtx),
            (format!("p cep {nodes} {}\n", u64::MAX), Format::Dimacs),
            (format!("% sym unweighted\n% 0 {nodes} {nodes}\n"), Format::Konect),
            (format!("*Vertices {nodes}\n"), Format::Pajek),
            (format!("{nodes} 0\n"), Format::Metis),
        ]
    };
    for (file, format) in files(4_000_000_000) {
        assert_eq!(try_read(file, &with_format(format)).unwrap().ranges, [1..=4_000_000_000]);
    }
    for (file, format) in files(u64::MAX) {
        fails(try_read(file, &with_format(format)), &["at most 4294967294"]);
    }
}
