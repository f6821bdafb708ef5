use super::*;
use crate::partition::{Agreement, Likeness, Measures, Quality};
use crate::testing::temporary_folder;

fn written(steps: &Steps) -> [String; 2] {
    let folder = temporary_folder();
    let [tsv, html] = ["sweep.tsv", "sweep.html"].map(|name| folder.path().join(name));
    let about = About { inputs: &["<g>.txt".into()], settings: "<script>" };
    steps.write(&tsv, &html, about, &["<script>".to_owned()]).unwrap();
    [tsv, html].map(|path| std::fs::read_to_string(path).unwrap())
}

#[test]
fn a_sweep_names_its_best_threshold() {
    let steps = [(3, 180, 7), (8, 53, 18)].map(|(threshold, edits, communities)| {
        let graph = Measures { nodes: 34, edges: 78, ..Measures::default() };
        let measures = Measures { edits, communities, fp: Some(0.5), ..graph };
        ThresholdStep { threshold, measures, spill_bytes: 2048, seconds: 0.25 }
    });
    let steps = Steps::Thresholds(steps.into());
    assert_eq!(
        steps.table(Path::new("job")),
        "\
threshold       edits      fp  communities  spilled    time
3                 180  0.6791            7  2.0 KiB  0.25 s
8                  53  0.9055           18  2.0 KiB  0.25 s
all singletons     78  0.8610           34
"
    );
    let [tsv, html] = written(&steps);
    assert_eq!(tsv.lines().nth(2), Some("8\t53\t0.5\t18\t2048\t0.250"));
    assert!(html.contains("Threshold 8 gives the fewest edits"));
    assert_eq!(html.matches("<svg").count(), 4);
}

/// On 100 nodes, from each one's resolution, ARI with the one before, largest size and modularity.
fn steps(figures: &[(f64, f64, u64, f64)]) -> Vec<ResolutionStep> {
    let step =
        |(at, &(resolution, ari, largest_community, modularity)): (usize, &_)| ResolutionStep {
            quality: Quality { resolution, value: Some(at as f64), ..Quality::default() },
            measures: Measures {
                nodes: 100,
                communities: 100 / largest_community,
                largest_community,
                modularity: Some(modularity),
                ..Measures::default()
            },
            median_size: largest_community,
            likeness: (at > 0).then_some(Likeness { ari, nmi: ari }),
            ..ResolutionStep::default()
        };
    figures.iter().enumerate().map(step).collect()
}

const PLATEAU: [(f64, f64, u64, f64); 7] = [
    (0.8, 0.0, 4, 0.2),
    (0.4, 0.4, 10, 0.6),
    (0.2, 0.98, 10, 0.61),
    (0.1, 0.97, 10, 0.62),
    (0.01, 0.2, 100, 0.0),
    (0.001, 1.0, 100, 0.0),
    (0.0, 1.0, 100, 0.0),
];

#[test]
fn the_middle_of_a_plateau_is_suggested_unless_it_is_trivial_or_narrow() {
    let suggestion = suggestion::of(&steps(&PLATEAU));
    assert_eq!(suggestion.step, 2);
    assert!(suggestion.reason.contains("from 0.4 down to 0.1"));

    let narrow = steps(&[(0.5, 0.0, 4, 0.2), (0.49, 1.0, 4, 0.2), (0.1, 0.3, 20, 0.5)]);
    let suggestion = suggestion::of(&narrow);
    assert_eq!(suggestion.step, 2);
    assert!(suggestion.reason.contains("highest modularity, 0.5000. It is the lowest"));

    let mut signed = narrow;
    signed.iter_mut().for_each(|step| step.measures.modularity = None);
    assert!(suggestion::of(&signed).reason.contains("nearest to 0"));
}

#[test]
fn a_truth_decides_over_a_plateau() {
    let mut steps = steps(&PLATEAU);
    for overlapping in [false, true] {
        for (at, step) in steps.iter_mut().enumerate() {
            let [pair_f1, f1] = [0, 3].map(|best| if at == best { 0.9 } else { 0.5 });
            let pair_f1 = (!overlapping).then_some(pair_f1);
            step.truth = Some(Agreement { pair_f1, f1, ..Agreement::default() });
        }
        assert_eq!(suggestion::of(&steps).step, if overlapping { 3 } else { 0 });
    }
}

#[test]
fn a_resolution_sweep_has_a_row_a_step_and_marks_its_suggestion() {
    let steps = Steps::Resolutions(steps(&PLATEAU));
    let table = steps.table(Path::new("job"));
    let marked = table.lines().find(|line| line.ends_with("<-")).unwrap();
    let cells: Vec<_> = marked.split_whitespace().collect();
    assert_eq!(cells[..8], ["0.2", "2", "10", "0", "10", "10", "0.610", "0.980"]);
    assert!(!table.contains("NMI") && table.ends_with("fastfp export job --resolution 0.2 csv\n"));

    let [tsv, html] = written(&steps);
    assert_eq!(tsv.lines().count(), 8);
    assert!(tsv.lines().all(|line| line.split('\t').count() == 18));
    assert!(tsv.lines().nth(3).unwrap().ends_with("\ttrue"));
    assert!(html.contains("Suggested resolution: 0.2.") && html.contains("<h1>&lt;g&gt;.txt</h1>"));
    assert!(!html.contains("<script") && !html.contains("NaN") && !html.contains("inf"));
    assert_eq!(html.matches("<svg").count(), 6);
}

#[test]
fn the_median_size_is_that_of_the_median_node() {
    assert_eq!(median_size(vec![1, 1, 0, 1, 9, 1, 5]), 9);
    assert_eq!(median_size(vec![1, 1, 1, 1, 1, 9, 5]), 5);
    assert_eq!(median_size(Vec::new()), 0);
}
