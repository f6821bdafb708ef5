//! Weights, from the input to the exports.

use std::fmt::Write;

use serde_json::Value;

use crate::common::{Random, Sandbox, social_graph};

type Row = (u64, u64, i64);

/// Each pair once, mostly for within groups of eight and mostly against between them.
fn signed_rows(nodes: u64) -> Vec<Row> {
    let mut random = Random::new(7);
    let pair = |line: &str| {
        let (u, v) = line.split_once('\t').unwrap();
        let [u, v] = [u, v].map(|end| end.parse::<u64>().unwrap());
        (u.min(v), u.max(v))
    };
    let pairs: std::collections::BTreeSet<_> = social_graph(nodes).lines().map(pair).collect();
    let weighed = |(u, v)| (u, v, random.below(99) as i64 - if u / 8 == v / 8 { 20 } else { 70 });
    pairs.into_iter().map(weighed).collect()
}

pub fn signed_graph(nodes: u64) -> String {
    text_of(&signed_rows(nodes), "")
}

/// `exponent`, such as `e-6`, follows each weight.
fn text_of(rows: &[Row], exponent: &str) -> String {
    rows.iter().fold("source,target,weight\n".to_owned(), |mut text, (u, v, weight)| {
        writeln!(text, "{u},{v},{weight}{exponent}").unwrap();
        text
    })
}

fn score(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.succeed(&format!("fastfp score {arguments} --json")).stdout)
        .unwrap()
}

fn figure(object: &Value, name: &str) -> f64 {
    object[name].as_f64().unwrap_or_else(|| panic!("no {name} in {object}"))
}

#[test]
fn repeats_fold_by_the_rule_that_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "source,target,w\na,b,1\nb,a,2\na,b,6\nb,c,-0.5\nc,c,9\n");
    sandbox.write("p.txt", "a b c\n");
    for (flags, inner) in
        [("", 8.5), ("--repeats sum", 8.5), ("--repeats max", 5.5), ("--repeats mean", 2.5)]
    {
        let found = score(&sandbox, &format!("g.csv p.txt --weights w {flags}"));
        assert_eq!(figure(&found, "quality"), inner, "{flags}");
        assert_eq!(figure(&found["weighted"], "inner_weight"), inner);
        assert_eq!(found["weighted"]["fp"], Value::Null);
    }
    // Each rule has a store of its own, though the file is the same.
    sandbox.succeed("fastfp-prep g.csv --weights w --out store").printing("from -0.5 to 9");
    sandbox
        .succeed("fastfp-prep g.csv --weights w --repeats max --out store")
        .printing("from -0.5 to 6");
    sandbox.run("fastfp run store --repeats mean").with_status(2).saying("another rule");
    sandbox.run("fastfp run g.csv --repeats max").with_status(2).saying("needs --weights");
}

#[test]
fn long_decimals_score_within_a_millionth() {
    let (sandbox, mut random) = (Sandbox::new(), Random::new(3));
    let (mut text, mut exact) = ("source,target,weight\n".to_owned(), 0.0);
    for (u, v, _) in signed_rows(400).into_iter().filter(|row| row.0 != row.1) {
        // From 1e-6 to 1e3, each with all its digits.
        let weight = 10f64.powf(random.below(1 << 40) as f64 / (1u64 << 40) as f64 * 9.0 - 6.0);
        writeln!(text, "{u},{v},{weight:e}").unwrap();
        exact += if u / 8 == v / 8 { weight } else { 0.0 };
    }
    sandbox.write("g.csv", text);
    let rows: String = (0..400).map(|node| format!("{node},{}\n", node / 8)).collect();
    sandbox.write("p.csv", format!("node,community\n{rows}"));
    let quality = figure(&score(&sandbox, "g.csv p.csv --weights auto --resolution 0"), "quality");
    assert!((quality / exact - 1.0).abs() < 1e-6, "{quality} is not {exact}");
}

#[test]
fn weights_of_one_score_as_no_weights() {
    let sandbox = Sandbox::new();
    let ones: Vec<Row> = signed_rows(100).into_iter().map(|(u, v, _)| (u, v, 1)).collect();
    sandbox.write("ones.csv", text_of(&ones, ""));
    sandbox.succeed("fastfp run ones.csv --out job --effort 0.2");
    for flags in ["", "--resolution 0.1", "--objective modularity"] {
        let arguments = format!("ones.csv job/communities.tsv {flags}");
        let (plain, weighted) =
            (score(&sandbox, &arguments), score(&sandbox, &format!("{arguments} --weights 3")));
        for name in ["quality", "disagreement", "edits", "fp"] {
            let [plain, weighted] =
                [&plain, &weighted].map(|score| score[name].as_f64().unwrap_or(-1.0));
            assert!(
                (plain - weighted).abs() < 1e-9,
                "{name} with `{flags}`: {plain} and {weighted}"
            );
        }
        assert!(
            (figure(&weighted["weighted"], "fp_all_pairs") - figure(&plain, "fp")).abs() < 1e-12
        );
    }
}

#[test]
fn a_weighted_store_is_a_weighted_graph_and_an_unweighted_one_cannot_become_one() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", signed_graph(60));
    sandbox.succeed("fastfp-prep g.csv --weights auto --out weighted");
    sandbox.succeed("fastfp run g.csv --weights auto --out direct");
    for flags in ["", "--weights auto"] {
        let ran = sandbox.succeed(&format!("fastfp run weighted --out job {flags}"));
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        ran.saying("the edges have weights, from -").saying("the resolution is 0");
        assert!(sandbox.communities("job") == sandbox.communities("direct"));
    }
    sandbox.succeed("fastfp plan g.csv --weights auto").printing("The job fits");
    sandbox.succeed("fastfp-prep g.csv --out plain");
    for command in ["run", "plan"] {
        let ran = sandbox.run(&format!("fastfp {command} plain --weights auto"));
        ran.with_status(2).saying("fastfp-prep --weights");
    }
}

#[test]
fn what_knows_no_weights_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", signed_graph(30));
    sandbox.succeed("fastfp-prep g.csv --weights weight --out store");
    for graph in ["g.csv --weights weight", "store"] {
        for (command, asked) in [
            ("run", "--algorithm fastfp"),
            ("run", "--algorithm fpgreed"),
            ("run", "--start fastfp"),
            ("run", "--bound"),
            ("run", "--export threshold-graph"),
            ("plan", "--bound"),
        ] {
            let ran = sandbox.run(&format!("fastfp {command} {graph} {asked} --out job"));
            ran.with_status(2)
                .saying(&format!("{asked} cannot be used with weights"))
                .saying("no weights");
        }
        let sweep = sandbox.run(&format!("fastfp sweep {graph} --thresholds 3,4 --out job"));
        sweep.with_status(2).saying("--resolutions");
        assert!(!sandbox.path("job").exists());
    }
    for command in ["run", "plan"] {
        let ran = sandbox.run(&format!("fastfp {command} store --objective modularity"));
        ran.with_status(2).saying("negative weights");
    }
}

#[test]
fn a_resolution_that_settles_the_answer_gets_a_warning_with_the_range() {
    let sandbox = Sandbox::new();
    sandbox.write("g.txt", "a b 2\nb c 7\nc d 3\n");
    sandbox.write("zeros.txt", "a b 0\nb c 0\n");
    for (arguments, warning) in [
        ("g.txt --resolution 7", Some("left alone, as the weights run from 2 to 7")),
        ("g.txt --resolution 0", Some("connected components, as the weights run from 2 to 7")),
        ("zeros.txt", Some("left alone, as the weights run from 0 to 0")),
        ("g.txt --resolution 2.5", None),
    ] {
        let ran =
            sandbox.succeed(&format!("fastfp run {arguments} --weights 3 --effort 0.01 --out job"));
        assert_eq!(ran.stderr.contains("warning"), warning.is_some(), "{}", ran.stderr);
        assert!(warning.is_none_or(|text| sandbox.read("job/report.html").contains(text)));
    }
}
