//! Clusters edges that are held in memory: `cargo run --example cluster_edges`.

use fastfp::Settings;

fn main() -> fastfp::Result<()> {
    // Three cliques of four nodes, joined in a ring.
    let mut edges = vec![(3, 4), (7, 8), (11, 0)];
    for first in [0, 4, 8] {
        edges.extend((first..first + 4).flat_map(|u| (first..u).map(move |v| (u, v))));
    }

    let found = fastfp::cluster(12, &edges, &Settings::new().set("bound", true)?)?;
    println!("communities: {:?}", found.labels);
    println!("{:?}", found.score);
    assert_eq!(found.labels, [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2]);
    assert_eq!((found.score.edits, found.score.lower_bound), (3, Some(3)));
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
