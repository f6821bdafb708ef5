use super::*;

fn parse(text: &str) -> Result<Settings> {
    Settings::from_text(text, Path::new("/jobs/night.toml"))
}

const EVERY_KEY: &str = r#"
input = ["a.csv", "/data/b.csv"]
out = "."
resolutions = [0.5, 0.01]
truth = "teams.txt"
truth-layout = "lines"
thresholds = [3, 1_000]
export = ["csv", "edits"]
min-size = 3
algorithm = "fpgreed"
threshold = 0x10
common_neighbours = "input"
spill = "full"
start = ["last.tsv", "seed,2"]
effort = 2.5
time-limit = "1h 30m"
seed = "18446744073709551615"
resolution = 2
objective = "modularity"
bound = true
format = "csv"
columns = ["from", 3]
header = false
nodes = "nodes.txt"
weights = "score"
repeats = "max"
memory = "1.5GB"
threads = 7
checkpoint-every = "90s"
"#;

#[test]
fn recorded_settings_read_back_the_same() {
    let settings = parse(EVERY_KEY).unwrap();
    assert_eq!(settings.inputs, [Path::new("/jobs/a.csv"), Path::new("/data/b.csv")]);
    assert_eq!(settings.refine.time_limit, Some(Duration::from_mins(90)));
    assert_eq!((settings.fastfp.threshold, settings.memory), (16, Some(1_500_000_000)));
    for key in KEYS.iter().filter(|key| !["out", "quiet"].contains(&key.name)) {
        assert!((key.get)(&settings) != (key.get)(&Settings::new()), "{} is not set", key.name);
    }
    let again = parse(&settings.to_text(Path::new("/jobs"))).unwrap();
    assert_eq!(format!("{again:?}"), format!("{settings:?}"));
}

#[test]
fn a_fault_is_named_with_its_line_at_any_line_ends() {
    for (line, cause) in [
        ("treshold = 4", "unknown key `treshold`; did you mean `threshold`?"),
        ("[job]", "unknown key `job`"),
        ("threshold = 2", "bad value `2` for threshold"),
        ("threshold = 3.5", "whole number"),
        ("effort = nan", "for effort"),
        ("resolution = 1.5", "for resolution"),
        ("algorithm = 'leiden'", "refined, fastfp, fpgreed"),
        ("time-limit = '5M'", "minutes or months"),
        ("time-limit = 60", "with its unit"),
        ("memory = 2GiB", "`memory = 2GiB`"),
        ("effort =\u{a0}2", "no-break"),
        ("columns = ['a']", "two different columns"),
        ("bound = 'maybe'", "true or false"),
        ("Min_Size = 3", "set twice"),
        ("seed = { a = 1 }", "seed takes"),
        ("out = ''", "expected a path"),
    ] {
        for end in ["\n", "\r\n", "\r"] {
            let text = ["# a job", "min-size = 2", line, ""].join(end);
            let message = parse(&text).unwrap_err().to_string();
            assert!(message.starts_with("/jobs/night.toml, line 3: "), "{message}");
            assert!(message.contains(cause), "{message}");
        }
    }
}

#[test]
fn the_default_folder_is_named_after_the_job_file_or_the_input() {
    assert_eq!(parse("input = 'a.txt'").unwrap().folder(), Path::new("/jobs/out/night"));
    assert_eq!(Settings::new().input("/d/com-lj.ungraph.gz").folder(), Path::new("out/com-lj"));
    assert_eq!(Settings::new().input("-").folder(), Path::new("out/stdin"));
}

#[test]
fn settings_that_the_algorithm_does_not_read_are_pointed_out() {
    let settings = parse("algorithm = 'fastfp'\nthreshold = 5\ntime-limit = '1h'").unwrap();
    assert_eq!(settings.without_effect(), ["time-limit"]);
}

#[test]
fn the_manual_has_a_row_for_every_setting() {
    let manual = include_str!("../../../docs/jobs.md");
    for key in KEYS {
        assert!(manual.contains(&format!("\n| `{}` |", key.name)), "{} is missing", key.name);
    }
}
