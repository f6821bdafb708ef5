use std::collections::BTreeSet;

use super::*;

fn text(arguments: &str) -> String {
    let Arguments { graph } = Arguments::parse_from(format!("fastfp-gen {arguments}").split(' '));
    let mut bytes = Vec::new();
    graph.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn edges(arguments: &str) -> Vec<(u64, u64)> {
    let text = text(arguments);
    let ends = text.lines().skip(1).map(|line| line.split_once('\t').unwrap());
    ends.map(|(u, v)| (u.parse().unwrap(), v.parse().unwrap())).collect()
}

#[test]
fn the_stand_ins_never_change() {
    let digest = |arguments| xxhash_rust::xxh3::xxh3_64(text(arguments).as_bytes());
    assert_eq!(digest("youtube --scale 0.02"), 0x98d3_6035_3c01_3913);
    assert_eq!(digest("livejournal --scale 0.002 --seed 7"), 0xa23c_6616_9133_6b03);
}

#[test]
fn the_shapes_have_their_edges() {
    assert_eq!(edges("star --leaves 3"), [(0, 1), (0, 2), (0, 3)]);
    assert_eq!(edges("bipartite --left 2 --right 2"), [(0, 2), (0, 3), (1, 2), (1, 3)]);
    assert_eq!(edges("clique --nodes 3"), [(0, 1), (0, 2), (1, 2)]);
    assert_eq!(edges("path --nodes 3"), [(0, 1), (1, 2)]);
    assert_eq!(
        edges("ring --cliques 3 --size 2"),
        [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)]
    );
    assert_eq!(edges("ring").len(), 30 * 11);
}

#[test]
fn planted_edges_come_at_their_chances_and_once_each() {
    let edges = edges("planted --communities 40 --size 50 --inside 0.7 --between 0.01");
    assert_eq!(BTreeSet::from_iter(&edges).len(), edges.len());
    let inside = edges.iter().filter(|(u, v)| u / 50 == v / 50).count();
    for (count, pairs, chance) in
        [(inside, 40.0 * 1225.0, 0.7), (edges.len() - inside, 780.0 * 2500.0, 0.01f64)]
    {
        let deviation = (pairs * chance * (1.0 - chance)).sqrt();
        assert!((count as f64 - pairs * chance).abs() < 4.0 * deviation, "{count}");
    }
}

#[test]
fn certain_and_impossible_edges_are_exact() {
    let planted = |chances| edges(&format!("planted --communities 2 --size 2 {chances}"));
    assert_eq!(planted("--inside 1 --between 0"), [(0, 1), (2, 3)]);
    assert_eq!(planted("--inside 0 --between 1"), edges("bipartite --left 2 --right 2"));
}

#[test]
fn impossible_sizes_are_refused() {
    for arguments in
        ["youtube --scale 0", "youtube --scale nan", "planted --inside 2", "ring --size 1"]
    {
        assert!(Arguments::try_parse_from(format!("fastfp-gen {arguments}").split(' ')).is_err());
    }
}
