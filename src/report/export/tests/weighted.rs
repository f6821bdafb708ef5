//! Exports of weighted graphs, held against loops over all pairs.

use std::collections::BTreeMap;

use super::*;
use crate::partition::Model;
use crate::report::disagreement::CutOff;

const NODES: u32 = 24;

/// Long, so that they do not all fit in the least memory.
fn id(node: u32) -> String {
    format!("a-rather-long-name-{node:02}")
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn weighted_exports_match_plain_loops_at_any_budget(
        draws in prop::collection::btree_map((0..NODES, 0..NODES), -12..12i32, 1..300),
        labels in prop::collection::vec(0..NODES, NODES as usize),
        groups in prop::sample::select(&[3, NODES]),
        cut_off in prop_oneof![Just(0), 1..8i32],
        min_size in 1..3u32,
    ) {
        // Weights and the cut-off are in tenths, which floating point does not hold exactly.
        let shown = |tenths: i32| (f64::from(tenths) / 10.0).to_string();
        let edges: BTreeMap<_, _> = draws.into_iter().filter(|((u, v), _)| u < v).collect();
        let rows = edges.iter().map(|(&ends, &weight)| (ends, weight)).chain((0..NODES).map(|node| ((node, node), 0)));
        let text: String = rows.map(|((u, v), weight)| format!("{},{},{}\n", id(u), id(v), shown(weight))).collect();
        let graph = StoredGraph::weighted(&format!("source,target,weight\n{text}"));
        let labels = canonical(labels.iter().map(|label| label % groups).collect());
        let (label, sizes) = (|node: u32| labels[node as usize], partition::sizes(&labels));
        let kept = |node: u32| sizes[label(node) as usize] >= min_size;

        let (mut against, mut subgraph) = (Vec::new(), "Source,Target,Weight,Type\n".to_owned());
        let (mut inner, mut cut, mut gexf) = (vec![0; sizes.len()], vec![0; sizes.len()], Vec::new());
        for (u, v) in (0..NODES).flat_map(|u| (u + 1..NODES).map(move |v| (u, v))) {
            let (weight, together) = (edges.get(&(u, v)).copied(), label(u) == label(v));
            let cost = (weight.unwrap_or(0) - cut_off) * if together { -1 } else { 1 };
            if cost > 0 {
                against.push((-cost, weight.is_none(), u, v, weight, if together { "together" } else { "apart" }));
            }
            let Some(weight) = weight else { continue };
            if together {
                inner[label(u) as usize] += weight;
            } else {
                cut[label(u) as usize] += weight;
                cut[label(v) as usize] += weight;
            }
            if together && label(u) == 0 {
                writeln!(subgraph, "{},{},{},Undirected", id(u), id(v), shown(weight)).unwrap();
            }
            if kept(u) && kept(v) {
                gexf.push(format!(r#"<edge source="{}" target="{}" id="{}" weight="{}"/>"#, id(u), id(v), gexf.len(), shown(weight)));
            }
        }
        against.sort();
        let mut review = "Source,Target,Weight,Cost,Placed,SourceCommunity,TargetCommunity\n".to_owned();
        for &(cost, _, u, v, weight, placed) in against.iter().filter(|row| kept(row.2) && kept(row.3)) {
            let weight = weight.map(shown).unwrap_or_default();
            writeln!(review, "{},{},{weight},{},{placed},{},{}", id(u), id(v), shown(-cost), label(u), label(v)).unwrap();
        }
        let listed = sizes.iter().filter(|&&size| size >= min_size).count();
        let sums = Vec::from_iter((0..listed).map(|at| format!("{},{}", shown(inner[at]), shown(cut[at]))));

        let objective = Objective { model: Model::Potts, resolution: f64::from(cut_off) / 10.0 };
        for memory in [0, AMPLE_MEMORY] {
            let text = |what| std::fs::read_to_string(graph.export_for(objective, &labels, what, min_size, memory).unwrap()).unwrap();
            prop_assert_eq!(&text(Export::Disagreements), &review);
            prop_assert_eq!(&text(Export::Subgraph(0)), &subgraph);
            prop_assert!(text(Export::Gexf).lines().filter(|line| line.starts_with("<edge ")).eq(&gexf));
            let table = text(Export::Table);
            prop_assert!(table.lines().skip(1).map(|row| row.splitn(6, ',').last().unwrap()).eq(&sums));
        }
        let stored = graph.store.graph().unwrap();
        let heaviest = run_stage(0, |context| CutOff::of(&stored, objective).heaviest(5, &stored, &labels, context));
        let expected = against.iter().filter(|row| !row.1).take(5).map(|row| [row.2, row.3]);
        prop_assert!(heaviest.iter().map(|edge| edge.ends).eq(expected));
    }
}

#[test]
fn the_threshold_graph_is_refused_with_weights() {
    let graph = StoredGraph::weighted("1 2 0.5\n");
    let error = graph.export(&[0, 0], Export::ThresholdGraph, 1, 0).unwrap_err();
    assert!(error.to_string().contains("knows none"), "{error}");
}
