use std::collections::BTreeSet;

use super::*;

fn text(arguments: &str) -> String {
    let arguments = Arguments::parse_from(format!("fastfp-gen {arguments}").split(' '));
    let mut bytes = Vec::new();
    arguments.write(&mut bytes).unwrap();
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
    for arguments in [
        "youtube --scale 0",
        "youtube --scale nan",
        "planted --inside 2",
        "ring --size 1",
        "ring --weights 1",
        "ring --weights 2,1",
        "ring --weights 0,inf",
    ] {
        assert!(Arguments::try_parse_from(format!("fastfp-gen {arguments}").split(' ')).is_err());
    }
    for arguments in ["overlapping --nodes 50", "overlapping --smallest 9 --largest 8"] {
        let parsed = Arguments::parse_from(format!("fastfp-gen {arguments}").split(' '));
        assert!(parsed.graph.fault().is_some(), "{arguments}");
    }
}

#[test]
fn overlapping_cliques_are_whole_and_share_nodes() {
    let one = edges("overlapping --nodes 9000 --cliques 1 --smallest 30 --largest 30");
    let members: BTreeSet<_> = one.iter().flat_map(|&(u, v)| [u, v]).collect();
    assert!((20..=30).contains(&members.len()), "{members:?}");
    assert_eq!(BTreeSet::from_iter(&one).len(), members.len() * (members.len() - 1) / 2);

    let many = edges("overlapping --nodes 500 --cliques 50 --largest 40");
    assert!(many.iter().all(|&(u, v)| u < v && v < 500));
    assert!(BTreeSet::from_iter(&many).len() < many.len(), "some edges are in several cliques");
}

#[test]
fn weights_cover_their_range_and_leave_the_edges_alone() {
    let graph = "youtube --scale 0.001";
    let weighted = text(&format!("{graph} --weights -0.1,0.1 --decimals 2"));
    let rows: Vec<_> = weighted.lines().skip(1).map(|row| row.rsplit_once('\t').unwrap()).collect();
    assert!(rows.iter().map(|row| row.0).eq(text(graph).lines().skip(1)));
    let found: BTreeSet<_> = rows.iter().map(|row| row.1.to_owned()).collect();
    assert_eq!(found, (-10..=10).map(|units| format!("{:.2}", f64::from(units) / 100.0)).collect());

    // The ring of two cliques of two nodes ends in 3-0, which the star has as 0-3.
    let last_weight =
        |graph| text(&format!("{graph} --weights 0,1")).rsplit('\t').next().map(String::from);
    assert_eq!(last_weight("ring --cliques 2 --size 2"), last_weight("star --leaves 3"));
    assert!(text("path --nodes 2 --weights 7,7 --decimals 0").ends_with("\n0\t1\t7\n"));
}
