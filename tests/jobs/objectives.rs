//! A run is judged by what it optimised, everywhere that it is shown.

use serde_json::{Value, json};

use crate::common::Sandbox;

const FIELDS: [&str; 4] = ["objective", "resolution", "quality", "disagreement"];

fn score(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.succeed(&format!("fastfp score {arguments} --json")).stdout)
        .unwrap()
}

#[test]
fn two_triangles_score_as_worked_out_by_hand() {
    let sandbox = Sandbox::new();
    sandbox.write("g.txt", "a b\nb c\na c\nc d\nd e\ne f\nd f\n");
    sandbox.write("p.txt", "a b c\nd e f\n");
    let fields = |flags: &str| {
        let score = score(&sandbox, &format!("g.txt p.txt {flags}"));
        json!(FIELDS.map(|field| score[field].clone()))
    };
    assert_eq!(fields(""), json!(["potts", 0.5, 3.0, 0.5]));
    assert_eq!(fields("--resolution 0.25"), json!(["potts", 0.25, 4.5, 0.75]));
    let modularity = fields("--resolution 2 --objective modularity");
    assert!((modularity[2].as_f64().unwrap() - (6.0 / 7.0 - 1.0)).abs() < 1e-12);
    assert_eq!((&modularity[0], &modularity[3]), (&json!("modularity"), &Value::Null));
}

#[test]
fn the_table_the_status_the_summary_and_a_score_agree() {
    let sandbox = Sandbox::new();
    for (flags, head) in [
        ("", "objective       potts\nresolution      0.5\nquality         14\n"),
        ("--resolution 0.05", "objective       potts\nresolution      0.05\nquality  "),
        ("--objective modularity", "objective       modularity\nresolution      1\nquality  "),
    ] {
        let ran = sandbox.succeed(&format!("fastfp run karate.txt --out job {flags}"));
        assert!(ran.stdout.starts_with(head), "{}", ran.stdout);
        sandbox.succeed("fastfp status job").printing(head);
        sandbox.succeed("fastfp verify job");
        let summary = sandbox.summary("job");
        let score = score(&sandbox, &format!("karate.txt job/communities.tsv {flags}"));
        FIELDS.iter().for_each(|field| assert_eq!(summary[field], score[field], "{flags}"));
        let has_fastfp = summary["stages"].as_array().unwrap().iter().any(|s| s["name"] == "peel");
        assert_eq!(has_fastfp, !flags.contains("modularity"));
    }
}

#[test]
fn a_run_at_another_resolution_is_not_held_against_fp() {
    let sandbox = Sandbox::new();
    let ran = sandbox.succeed("fastfp run karate.txt --out job --resolution 0.05 --bound");
    for text in [ran.stdout, sandbox.read("job/report.html")] {
        assert!(text.contains("The bound is about fp alone"), "{text}");
        assert!(!text.contains("Worse than") && !text.contains("from optimal"), "{text}");
    }
}

#[test]
fn a_resolution_that_the_objective_does_not_allow_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    for command in ["run karate.txt --out job", "plan karate.txt", "score karate.txt karate.txt"] {
        let refused = sandbox.run(&format!("fastfp {command} --resolution 1.5")).with_status(2);
        refused.saying("above 0 and below 1");
    }
    assert!(!sandbox.path("job").exists());
}

#[test]
fn modularity_alone_has_the_higher_floor() {
    let sandbox = Sandbox::new();
    let usual_floor = (32 << 20) + 32 * 34;
    let run = format!("fastfp run karate.txt --out job --memory {usual_floor}B");
    sandbox.succeed(&run);
    sandbox.run(&format!("{run} --objective modularity")).with_status(2).saying("too small");
    sandbox.succeed(&format!("{run} --objective modularity --memory {}B", usual_floor + 8 * 34));
}
