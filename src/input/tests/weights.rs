use super::*;

fn wanting(column: &str) -> Options {
    Options { weights_column: Some(column.into()), ..Options::default() }
}

#[track_caller]
fn weights(file: &str, column: &str) -> Vec<f64> {
    let collected = try_read(file, &wanting(column)).unwrap();
    assert_eq!(collected.edges.len(), collected.weights.len());
    assert!(!collected.notes.notices.iter().any(|notice| notice.contains("--weights")));
    collected.weights
}

#[test]
fn a_column_by_name_or_number() {
    assert_eq!(
        weights("w;from;to\n0,5;a;b\n2e1;b;c\n\u{2212}1,5E-1;c;a\n", "W"),
        [0.5, 20.0, -0.15]
    );
    assert_eq!(weights("1 2 3\n2 5 -4\n", "3"), [3.0, -4.0]);
    assert_eq!(weights("1 2 {'a': 1, 'weight': 1.5}\n", "weight"), [1.5]);
    assert_eq!(weights("1 2 {'edge_cost': 1, 'cost': np.float64(2.5)}\n", "cost"), [2.5]);
    fails(try_read("from,to\na,b\n", &wanting("to")), &["one of an edge's ends"]);
}

#[test]
fn each_format_gives_a_pair_the_weight_that_it_writes() {
    for file in [
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2.5\n3 2 -1e0\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n2.5\n0\n0\n-1\n0\n",
        "p sp 3 2\na 1 2 2.5\na 2 3 -1\n",
        "% sym signed\n1 2 2.5 1345217385\n2 3 -1 1345217386\n",
        "*Vertices 3\n*Edges\n1 2 2,5 c Blue\n2 3 -1\n",
        "*Vertices 3\n*Matrix\n0 2.5 0\n0 0 -1\n0 0 0\n",
        "graph [ edge [ source 1 target 2 value 2.5 ] edge [ source 2 target 3 weight -1 ] ]",
        "1 2 {'weight': 2.5}\n2 3 {'kind': 'a', 'weight': -1}\n",
        "from,to,year,combined_score\n1,2,2001,2.5\n2,3,2002,-1\n",
        ",from,to,kind,x\n0,1,2,a,2.5\n1,2,3,b,-1\n",
    ] {
        assert_eq!(weights(file, "auto"), [2.5, -1.0], "{file}");
        read(file).notices("--weights");
    }
    assert_eq!(weights("3 2 1\n2 5\n1 5 3 7\n2 7\n", "auto"), [5.0, 7.0]);
    assert_eq!(weights("*Vertices 3\n*Arcs\n1 2 c Red\n*Edgeslist\n2 3\n", "auto"), [1.0, 1.0]);
}

#[test]
fn auto_takes_no_id_or_time_and_names_its_column() {
    let auto = |file| try_read(file, &wanting("auto"));
    fails(auto("id,from,to\n0,1,2\n1,2,3\n"), &["finds no columns", "\"id\""]);
    fails(auto("% sym unweighted\n1 2\n"), &["no weights"]);
    let read = auto("from,to,timestamp,x\n1,2,1600000000,3\n").unwrap();
    assert!(read.notes.understood.contains("weights in column \"x\""), "{:?}", read.notes);
}

#[test]
fn weights_go_with_any_reading() {
    for file in [
        "2.5 a b\n-1 b c\n",
        "a -> b 2.5\nb -> c -1\n",
        "a likes b 2.5\nb likes c -1\nc likes a 1\n",
        "a::b::2.5\nb::c::-1\n",
    ] {
        assert_eq!(weights(file, "auto")[..2], [2.5, -1.0], "{file}");
    }
    assert_eq!(weights("7 1 2\n9 1 3\n", "1"), [7.0, 9.0]);
}

#[test]
fn a_comma_in_a_weight_is_not_misread_silently() {
    let read = |rows: &str| try_read(format!("from,to,w\n{rows}"), &wanting("w")).unwrap();
    read("a,b,\"1,500\"\nb,c,950\n").warns("line 2 has a weight such as 1,500");
    assert_eq!(read("a,b,\"1,500\"\nb,c,\"0,25\"\n").notes.warnings, [""; 0]);
    read("a,b,1,5\nb,c,2\n").warns("line 2 has a weight with a further column");
    read("a,b,1,5\na,c,2,5\n").warns("further column");
    fails(try_read("a b 1\nb c\n", &wanting("3")), &["line 2", "no weight"]);
}

#[test]
fn auto_refuses_to_guess() {
    for (file, words) in [
        ("from,to,x,y\n1,2,3,4\n", &["several", "\"x\", \"y\""][..]),
        ("from,to,kind\n1,2,a\n", &["no columns", "\"kind\""]),
        ("1 2\n", &["no column of weights"]),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", &["pattern"]),
        ("3 2\n2\n1 3\n2\n", &["no weights"]),
        ("p cep 2 1\n1 2\n", &["line 2", "--weights"]),
        ("graph [\nedge [ source 1 target 2 ] ]", &["line 2", "no weight"]),
        ("3 2 1\n2 5\n1 6 3 7\n2 7\n", &["two weights"]),
    ] {
        fails(try_read(file, &wanting("auto")), words);
    }
}

#[test]
fn what_is_no_weight_is_refused_with_its_line() {
    let good = lines(50, |row| format!("{row},{},{row}.5", row / 2 + 100));
    let expected: Vec<_> = (0..50).map(|row| f64::from(row) + 0.5).collect();
    assert_eq!(weights(&format!("from,to,w\n{good}"), "w"), expected);
    for bad in ["", "nan", "NaN", "inf", "-Infinity", "1e999", "high", "1.2.3"] {
        let file = format!("from,to,w\n{good}1,2,{bad}\n{good}");
        fails(try_read(file, &wanting("w")), &["line 52", "weight"]);
    }
}
