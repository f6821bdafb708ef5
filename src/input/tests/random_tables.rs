//! Random graphs with random further columns, orders, separators and headers.

use std::collections::BTreeSet;

use super::*;
use crate::split_mix;

struct Random(u64, u64);

impl Random {
    fn below(&mut self, limit: u64) -> u64 {
        self.1 += 1;
        split_mix::output(self.0, self.1) % limit
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u64) as usize]
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|at| items.swap(at, self.below(at as u64 + 1) as usize));
    }
}

/// A column's name and cells.
type Column = (&'static str, Vec<String>);

fn ends(random: &mut Random, has_spaces: bool) -> [Column; 2] {
    let rows = random.pick(&[12, 30, 30, 100, 100, 300, 1200]);
    let nodes = (rows * random.pick(&[1, 2, 4, 40]) / 4).max(8);
    let first = random.pick(&[0, 1, 5000, 3_000_000]);
    let mut edges = BTreeSet::new();
    while (edges.len() as u64) < rows {
        let (from, reach) = (random.below(nodes), 1 + random.below(nodes));
        let to = random.below(if rows.is_multiple_of(100) { reach } else { nodes });
        edges.extend((from != to).then_some([first + from, first + to]));
    }
    let mut edges = Vec::from_iter(edges);
    if random.below(2) == 0 {
        random.shuffle(&mut edges);
    }
    let style = random.below(if has_spaces { 7 } else { 6 });
    let id = |node: u64| match style {
        0..=2 => node.to_string(),
        3 => format!("n{node}"),
        4 => format!("{:08x}", split_mix::output(1, node) >> 32),
        5 => format!("sp|Q{node}|X"),
        _ => format!("Ann Lee{node}"),
    };
    let names = [["source", "target"], ["user_a", "user_b"], ["giver", "taker"], ["V1", "V2"]];
    let names = random.pick(&names);
    [0, 1].map(|end| (names[end], edges.iter().map(|edge| id(edge[end])).collect()))
}

fn further_column(random: &mut Random, rows: u64) -> Column {
    let kind = random.below(10);
    let names = ["weight", "rating", "date", "time", "id", "record", "type", "ok", "count", "year"];
    let name = if random.below(3) == 0 { "extra" } else { names[kind as usize] };
    let cell = |row: u64| match kind {
        0 => format!("0.{:03}", 1 + random.below(999)),
        1 => (1 + random.below(5)).to_string(),
        2 => format!("2026-{:02}-{:02}", 1 + random.below(12), 1 + random.below(28)),
        3 => (1_700_000_000 + 60 * row + random.below(60)).to_string(),
        4 => row.to_string(),
        5 => format!("R{}", 100_000 + 7 * row),
        6 => random.pick(&["binds", "cites", "likes"]).to_owned(),
        7 => random.pick(&["True", "False"]).to_owned(),
        8 => (1 + random.below(u64::MAX).trailing_zeros()).to_string(),
        _ => (1990 + random.below(30)).to_string(),
    };
    (name, (0..rows).map(cell).collect())
}

/// A file and its edges.
fn random_table(seed: u64) -> (String, Vec<[String; 2]>) {
    let random = &mut Random(seed, 0);
    let separator = random.pick(&["\t", ",", " ", ";", "|"]);
    let mut ends = ends(random, separator != " ");
    if separator == "|" {
        ends.iter_mut().flat_map(|end| &mut end.1).for_each(|id| *id = id.replace('|', "_"));
    }
    let rows = ends[0].1.len();
    let edges = (0..rows).map(|row| [0, 1].map(|end| ends[end].1[row].clone())).collect();
    let mut columns = Vec::from(ends);
    for _ in 0..random.below(4) {
        let at = random.below(columns.len() as u64 + 1) as usize;
        columns.insert(at, further_column(random, rows as u64));
    }
    let names: Vec<_> = columns.iter().map(|column| column.0).collect();
    let mut file = match random.pick(&[None, None, Some(""), Some(""), Some("# "), Some("#")]) {
        Some(mark) => format!("{mark}{}\n", names.join(separator)),
        None => String::new(),
    };
    let quote = if random.below(6) == 0 { "\"" } else { "" };
    for row in 0..rows {
        let cells = columns.iter().map(|column| format!("{quote}{}{quote}", column.1[row]));
        file += &(cells.collect::<Vec<_>>().join(separator) + "\n");
    }
    (file, edges)
}

#[test]
fn a_wrong_graph_never_comes_without_a_warning() {
    let cases = std::env::var("FASTFP_TEST_TABLES").map_or(400, |cases| cases.parse().unwrap());
    let folder = temporary_folder();
    let paths = [folder.path().join("data")];
    let (mut right, mut warned, mut refused, mut faults) = (0, 0, 0, Vec::new());
    // The last has a row number beside sources that also rise.
    for seed in (0..cases).chain([1414]) {
        let (file, edges) = random_table(seed);
        fs::write(&paths[0], &file).unwrap();
        let start = file.lines().take(4).collect::<Vec<_>>().join("\n");
        match collect(&paths, &Options::default(), MEMORY, false) {
            Ok(Collected { notes, .. })
                if !(notes.warnings.is_empty() && notes.if_keyed.is_empty()) =>
            {
                warned += 1;
            }
            Ok(read) if read.edges == edges => right += 1,
            Ok(read) => faults.push(format!("seed {seed}: {}\n{start}", read.notes.understood)),
            Err(error) => {
                assert!(error.to_string().contains("pass --"), "seed {seed}: {error}\n{start}");
                refused += 1;
            }
        }
    }
    let counts = format!("{right} right, {warned} warned of, {refused} refused");
    println!("{counts}");
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    // Doubting everything would pass the check above.
    assert!(10 * right >= 9 * cases, "{counts}");
}

/// A list that starts with its ends, and its edges. Many are stars, trees or memberships, whose
/// columns look least like ends.
fn plain_list(seed: u64) -> (String, Vec<[String; 2]>) {
    let random = &mut Random(seed, 1 << 32);
    let (rows, shape) = (random.pick(&[3, 4, 8, 20, 60, 300]), random.below(9));
    let edge = |at: u64| match shape {
        0 => [at - 1, at],
        1 => [at, random.below(at)],
        2 => [at, (at - 1) / 3],
        3 => [0, at],
        4 => [at, 0],
        5 => [2 * at, 2 * at + 1],
        6 => [100 + at, random.below(rows / 4 + 2)],
        7 => [at / 5, rows + random.below(20 * rows)],
        _ => [at / 2, (at / 2 + 1 + random.below(rows / 2 + 2)) % (rows / 2 + 3)],
    };
    let mut edges: Vec<_> = (1..=rows).map(edge).collect();
    if random.below(5) < 2 {
        random.shuffle(&mut edges);
    }
    let style = random.below(7);
    let id = |node: u64| match style {
        0 | 1 => node.to_string(),
        2 => (node + 1).to_string(),
        3 => format!("n{node}"),
        4 => (node * 7919 % 100_003).to_string(),
        5 => (node + 2000).to_string(),
        _ => (1_000_000_000 + node * 7919).to_string(),
    };
    let edges: Vec<_> = edges.into_iter().map(|ends| ends.map(id)).collect();
    let further = (0..random.pick(&[0, 1, 1, 1, 2, 3])).map(|_| match random.below(4) {
        0 => {
            let most = random.pick(&[1, 2, 100, 2000]);
            (0..rows).map(|_| (1 + random.below(most)).to_string()).collect()
        }
        _ => further_column(random, rows).1,
    });
    let further: Vec<Vec<String>> = further.collect();
    let separator = random.pick(&["\t", ",", " "]);
    let file = lines(rows, |row| {
        let cells = further.iter().map(|cells| &cells[row as usize]);
        edges[row as usize].iter().chain(cells).cloned().collect::<Vec<_>>().join(separator)
    });
    (file, edges)
}

/// Release 0.1.0 took the first two columns of a list without a header, and such files stay so.
#[test]
fn a_plain_list_keeps_its_first_two_columns() {
    const CASES: u64 = 900;
    let folder = temporary_folder();
    let paths = [folder.path().join("data")];
    let (mut doubted, mut displaced, mut faults) = (0, Vec::new(), Vec::new());
    for seed in 0..CASES {
        let (file, edges) = plain_list(seed);
        fs::write(&paths[0], &file).unwrap();
        let start = file.lines().take(4).collect::<Vec<_>>().join("\n");
        let shown =
            |outcome: String| format!("seed {seed}, {} rows: {outcome}\n{start}", edges.len());
        let names_them = |notes: &[String]| notes.iter().any(|line| line.contains("--columns 1,2"));
        match collect(&paths, &Options::default(), MEMORY, false) {
            Ok(read) if read.edges == edges => {
                doubted += u64::from(names_them(&read.notes.warnings))
            }
            // A record's number and two ends may look just the same.
            Ok(read) if names_them(&read.notes.warnings) => {
                displaced.push(shown(read.notes.understood))
            }
            Ok(read) => faults.push(shown(read.notes.understood)),
            Err(error) => faults.push(shown(error.to_string())),
        }
    }
    println!("{doubted} doubted, {} displaced\n{}", displaced.len(), displaced.join("\n"));
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(200 * displaced.len() as u64 <= CASES && 7 * doubted <= CASES);
}
