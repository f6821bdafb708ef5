mod weighted;

use std::fmt::Write;

use parquet::file::reader::{FileReader, SerializedFileReader};
use proptest::prelude::*;

use super::*;
use crate::partition::Objective;
use crate::partition::{Mismatch, canonical};
use crate::testing::{AMPLE_MEMORY, AWKWARD_IDS, SmallGraph, StoredGraph, run_stage, seeded};

/// A triangle with a tail, and its nodes' labels.
const PAJEK: &str = "*Vertices 5\n1 \"Ann\"\n2 \"=Bo\"\n3 \"Cy, Jr\"\n4 \"Di\"\n5 \"Ed\"\n\
                     *Edges\n1 2\n1 3\n2 3\n3 4\n4 5\n";

impl StoredGraph {
    fn export(&self, labels: &[u32], what: Export, min_size: u32, memory: u64) -> Result<PathBuf> {
        self.export_for(Objective::FP, labels, what, min_size, memory)
    }

    fn export_for(
        &self,
        objective: Objective,
        labels: &[u32],
        what: Export,
        min_size: u32,
        memory: u64,
    ) -> Result<PathBuf> {
        let (store, graph) = (&self.store, &self.store.graph()?);
        let source = Source { store, graph, labels, objective, threshold: 3, kept_pairs: None };
        let folder = self.folder.path().join("exports");
        run_stage(memory, |context| Ok(export(&source, &[what], min_size, &folder, context)))
            .map(|mut paths| paths.remove(0))
    }

    fn text(&self, labels: &[u32], what: Export, min_size: u32, memory: u64) -> String {
        std::fs::read_to_string(self.export(labels, what, min_size, memory).unwrap()).unwrap()
    }

    fn parquet_rows(&self, labels: &[u32], min_size: u32) -> Vec<String> {
        let path = self.export(labels, Export::Parquet, min_size, 0).unwrap();
        let reader = SerializedFileReader::new(std::fs::File::open(path).unwrap()).unwrap();
        reader.get_row_iter(None).unwrap().map(|row| row.unwrap().to_string()).collect()
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn exports_match_plain_loops_at_any_budget(
        small in SmallGraph::strategy(40),
        draws in prop::collection::vec(0..12u32, 40),
        min_size in 1..4u32,
    ) {
        let (n, adjacent) = (small.nodes as usize, small.matrix());
        let id = |node: usize| 1000 + 7 * node;
        let edges = (0..small.nodes).map(|node| (node, node)).chain(small.edges.iter().copied());
        let text: String = edges.map(|(u, v)| format!("{} {}\n", id(u as usize), id(v as usize))).collect();
        let graph = StoredGraph::new(&text);
        let labels = canonical(draws[..n].iter().map(|draw| draw % small.nodes).collect());
        let members = |label| Vec::from_iter((0..n).filter(|&node| labels[node] == label));
        let kept = |node: usize| members(labels[node]).len() >= min_size as usize;

        let (mut edits, mut subgraph, mut weighed) = (String::new(), "Source,Target,Type\n".to_owned(), Vec::new());
        for (u, v) in (0..n).flat_map(|u| (u + 1..n).map(move |v| (u, v))).filter(|&(u, v)| kept(u) && kept(v)) {
            if adjacent[u][v] != (labels[u] == labels[v]) {
                writeln!(edits, "{} {}", id(u), id(v)).unwrap();
            } else if adjacent[u][v] && labels[u] == 0 {
                writeln!(subgraph, "{},{},Undirected", id(u), id(v)).unwrap();
            }
            let common = Vec::from_iter((0..n).filter(|&w| adjacent[u][w] && adjacent[v][w]));
            let among = common.iter().flat_map(|&a| common.iter().filter(move |&&b| a < b).map(move |&b| (a, b)));
            let weight = 2 * common.len() + among.filter(|&(a, b)| adjacent[a][b]).count() + usize::from(adjacent[u][v]);
            weighed.extend((weight >= 3).then_some((std::cmp::Reverse(weight), id(u), id(v))));
        }
        weighed.sort();
        let mut threshold = "Source,Target,Weight,Type\n".to_owned();
        threshold.extend(weighed.iter().map(|(weight, u, v)| format!("{u},{v},{},Undirected\n", weight.0)));
        let lines = (0..small.nodes).map(members).filter(|members| members.len() >= min_size as usize);
        let snap = lines.map(|line| Vec::from_iter(line.iter().map(|&u| id(u).to_string())).join("\t") + "\n");

        let mut cases = vec![(Export::Edits, edits), (Export::ThresholdGraph, threshold), (Export::Snap, snap.collect())];
        cases.extend((!cases[2].1.is_empty()).then_some((Export::Subgraph(0), subgraph)));
        for (what, expected) in cases {
            for memory in [0, AMPLE_MEMORY] {
                prop_assert_eq!(&graph.text(&labels, what, min_size, memory), &expected, "{}", what);
            }
        }
    }
}

#[test]
fn tables_carry_labels_and_leave_small_communities_out() {
    let (graph, labels) = (StoredGraph::new(PAJEK), [0, 0, 0, 0, 1]);
    assert_eq!(
        graph.text(&labels, Export::Csv, 2, 0),
        "Id,Label,community\n1,Ann,0\n2,\"'=Bo\",0\n3,\"Cy, Jr\",0\n4,Di,0\n"
    );
    assert_eq!(
        graph.text(&labels, Export::Table, 1, 0),
        "community,size,inner_edges,density,cut_edges\n0,4,4,0.6666666666666666,1\n1,1,0,,1\n"
    );
    assert_eq!(
        graph.text(&[0, 0, 0, 1, 1], Export::Subgraph(1), 1, 0),
        "Source,SourceLabel,Target,TargetLabel,Type\n4,Di,5,Ed,Undirected\n"
    );
    let rows = graph.parquet_rows(&labels, 2);
    assert_eq!((rows.len(), &rows[1][..]), (4, r#"{node: 2, label: "=Bo", community: 0}"#));
    let error = graph.export(&labels, Export::Subgraph(1), 2, 0).unwrap_err().to_string();
    assert!(error.contains("has 1 community of 2 or more"), "{error}");
}

#[test]
fn parquet_ids_are_integers_only_where_none_would_change() {
    for (edge, first_row) in [
        ("-7 3", "{node: -7, community: 0}"),
        ("007 3", r#"{node: "007", community: 0}"#),
        ("3 18446744073709551615", r#"{node: "3", community: 0}"#),
    ] {
        assert_eq!(StoredGraph::new(edge).parquet_rows(&[0, 0], 1)[0], first_row);
    }
}

#[test]
fn awkward_ids_read_back_from_the_membership_exports() {
    let graph = StoredGraph::awkward();
    for communities in [3, AWKWARD_IDS.len() as u32] {
        let labels =
            canonical((0..AWKWARD_IDS.len() as u32).map(|node| node % communities).collect());
        for what in [Export::Csv, Export::Snap] {
            let path = graph.export(&labels, what, 1, 0).unwrap();
            let read = run_stage(0, |context| partition::read(&path, None, &graph.store, context));
            assert_eq!(read, (labels.clone(), Mismatch::default()), "{what}");
        }
    }
}

#[test]
fn gexf_spells_ids_as_they_are_and_leaves_small_communities_out() {
    let rows = ["@ann,DOM\\bo", "@ann,\"<a&\"\"b>\tc\"", "@ann,z\x01z"];
    let graph = StoredGraph::new(&format!("source,target\n{}\n", rows.join("\n")));
    let body = |min_size, memory| {
        let text = graph.text(&[0, 0, 0, 1], Export::Gexf, min_size, memory);
        text.split_once("<nodes>\n").unwrap().1.to_owned()
    };
    let odd = "&#60;a&#38;&#34;b&#62;&#9;c";
    let nodes = [odd, "@ann", "DOM\\bo"].map(|id| {
        let values = r#"<attvalues><attvalue for="community" value="0"/></attvalues>"#;
        format!("<node id=\"{id}\" label=\"{id}\">{values}</node>\n")
    });
    let expected = format!(
        r#"{}</nodes>
<edges>
<edge source="{odd}" target="@ann" id="0"/>
<edge source="@ann" target="DOM\bo" id="1"/>
</edges>
</graph>
</gexf>
"#,
        nodes.concat()
    );
    assert_eq!(body(2, AMPLE_MEMORY), expected);
    assert!(body(1, 0).contains("target=\"z\u{2401}z\""));
}

#[test]
fn only_unchanged_exports_are_replaced() {
    let graph = StoredGraph::new("1 2\n");
    let path = graph.export(&[0, 0], Export::Csv, 1, 0).unwrap();
    assert_eq!(graph.text(&[0, 1], Export::Csv, 1, 0), "Id,community\n1,0\n2,1\n");
    for (what, path) in [(Export::Edits, path.with_file_name("edits.txt")), (Export::Csv, path)] {
        std::fs::write(&path, "mine").unwrap();
        let error = graph.export(&[0, 0], what, 1, 0).unwrap_err();
        assert!(error.to_string().contains("is in the way"), "{error}");
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "mine");
    }
}

#[test]
fn names_parse_and_a_wrong_one_lists_the_choices() {
    for name in ["csv", "threshold-graph", "subgraph-12"] {
        assert_eq!(name.parse::<Export>().unwrap().to_string(), name);
    }
    assert!("subgraph".parse::<Export>().unwrap_err().contains("subgraph-N"));
}
