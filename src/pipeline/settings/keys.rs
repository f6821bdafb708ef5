//! The table of settings. Flags, job files, `--help` and the recorded `job.toml` all come from it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use toml::Value;

use super::choices::{Choice, Word};
use super::objective::any_resolution;
use super::values::{Given, Parsed, anchored, duration_text, size_text};
use super::{Algorithm, Settings, Start};
use crate::fastfp::{CommonNeighbours, LOWEST_THRESHOLD, Spill};
use crate::input::Format;
use crate::partition::{FileLayout, Model};
use crate::report::Export;
use crate::store::Repeats;

/// A command takes the flags of some of these groups, which are bits.
pub mod group {
    pub const OUTPUT: u16 = 1;
    pub const READING: u16 = 2;
    pub const SEARCH: u16 = 4;
    pub const FASTFP: u16 = 8;
    pub const SWEEP: u16 = 16;
    pub const EXPORT: u16 = 32;
    pub const RESOURCES: u16 = 64;
    pub const CHECKPOINTS: u16 = 128;
    pub const REFINE: u16 = 256;
    pub const OBJECTIVE: u16 = 512;
}

pub enum Form {
    /// A flag without a value, and the name and help of its opposite if it has one.
    Switch(Option<(&'static str, &'static str)>),
    /// A value, with its name in the help.
    Text(&'static str),
    /// The same, with commas between items. Its flag may be repeated.
    List(&'static str),
    /// The same for paths, which may hold commas, and so come one a flag.
    Paths(&'static str),
    /// A value that is one of a few words.
    Words(&'static str, fn() -> Vec<Word>),
}

/// A setting as a job file gives it.
#[derive(PartialEq)]
pub enum Shown {
    Absent,
    Value(Value),
    Path(PathBuf),
    Paths(Vec<PathBuf>),
}

pub struct Key {
    pub name: &'static str,
    pub group: u16,
    pub form: Form,
    pub help: &'static str,
    set: fn(&mut Settings, &Given) -> Parsed<()>,
    pub(super) get: fn(&Settings) -> Shown,
}

impl Key {
    pub fn named(name: &str) -> Parsed<&'static Self> {
        KEYS.iter().find(|key| key.name == name).ok_or_else(|| {
            let names = KEYS.iter().map(|key| key.name).chain(["input"]);
            let nearest = names.map(|known| (strsim::jaro(name, known), known));
            match nearest.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|near| near.0 > 0.8) {
                Some((_, known)) => format!("unknown key `{name}`; did you mean `{known}`?"),
                None => format!("unknown key `{name}`; keys are the flags of `fastfp run --help`"),
            }
        })
    }

    /// Sets it to one value, or to the items of a list. A relative path is taken from `base`.
    pub fn apply(
        &self,
        settings: &mut Settings,
        items: &[impl AsRef<OsStr>],
        base: &Path,
    ) -> Parsed<()> {
        let items: Vec<_> = items.iter().map(AsRef::as_ref).collect();
        if !matches!(self.form, Form::Paths(_)) || items.is_empty() {
            return self.apply_one(settings, &items.join(",".as_ref()), base, false);
        }
        let mut items = items.iter().enumerate();
        items.try_for_each(|(at, item)| self.apply_one(settings, item, base, at > 0))
    }

    fn apply_one(
        &self,
        settings: &mut Settings,
        value: &OsStr,
        base: &Path,
        adds: bool,
    ) -> Parsed<()> {
        let text = value.to_string_lossy();
        (self.set)(settings, &Given { text: text.trim(), path: &anchored(base, value), adds })
            .map_err(|cause| format!("bad value `{text}` for {}: {cause}", self.name))
    }
}

/// TOML's integers are signed.
const LARGEST: u64 = i64::MAX as u64;

fn shown(value: impl Into<Value>) -> Shown {
    Shown::Value(value.into())
}

fn shown_if(value: Option<impl Into<Value>>) -> Shown {
    value.map_or(Shown::Absent, shown)
}

fn shown_list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Shown {
    shown_if(Some(Vec::from_iter(items)).filter(|items| !items.is_empty()))
}

pub static KEYS: &[Key] = &[
    Key {
        name: "out",
        group: group::OUTPUT,
        form: Form::Text("DIR"),
        help: "The folder for results and checkpoints [default: out/NAME, after the input]",
        set: |s, given| given.file().map(|folder| s.out = Some(folder)),
        get: |_| Shown::Absent,
    },
    Key {
        name: "resolutions",
        group: group::SWEEP,
        form: Form::List("R,..."),
        help: "The resolutions to compare, such as 0.5,0.1,0.01",
        set: |s, given| given.list(any_resolution).map(|all| s.resolutions = all),
        get: |s| shown_list(s.resolutions.iter().copied()),
    },
    Key {
        name: "truth",
        group: group::SWEEP,
        form: Form::Text("FILE"),
        help: "Known communities to compare each resolution's with; they may overlap",
        set: |s, given| given.file().map(|file| s.truth = Some(file)),
        get: |s| s.truth.clone().map_or(Shown::Absent, Shown::Path),
    },
    Key {
        name: "truth-layout",
        group: group::SWEEP,
        form: Form::Words("LAYOUT", FileLayout::words),
        help: "The truth file's layout [default: detected]",
        set: |s, given| given.choice().map(|layout| s.truth_layout = Some(layout)),
        get: |s| shown_if(s.truth_layout.map(FileLayout::word)),
    },
    Key {
        name: "thresholds",
        group: group::SWEEP,
        form: Form::List("T,..."),
        help: "The thresholds to run fastFp at, such as 3,5,8,16",
        set: |s, given| {
            given.list(|item| item.whole(LOWEST_THRESHOLD..=LARGEST)).map(|all| s.thresholds = all)
        },
        get: |s| shown_list(s.thresholds.iter().map(|&threshold| threshold as i64)),
    },
    Key {
        name: "export",
        group: group::EXPORT,
        form: Form::List("KIND,..."),
        help: "Further outputs: csv, parquet, snap, table, gexf, threshold-graph, edits, \
               disagreements, subgraph-N",
        set: |s, given| given.list(|item| item.text.parse()).map(|exports| s.exports = exports),
        get: |s| shown_list(s.exports.iter().map(Export::to_string)),
    },
    Key {
        name: "min-size",
        group: group::EXPORT,
        form: Form::Text("N"),
        help: "Leave smaller communities out of the exports [default: 1]",
        set: |s, given| given.whole(1..=u32::MAX).map(|size| s.min_size = size),
        get: |s| shown_if((s.min_size > 1).then_some(s.min_size)),
    },
    Key {
        name: "algorithm",
        group: group::SEARCH,
        form: Form::Words("NAME", Algorithm::words),
        help: "The algorithm [default: refined]",
        set: |s, given| given.choice().map(|algorithm| s.algorithm = algorithm),
        get: |s| shown(s.algorithm_name()),
    },
    Key {
        name: "threshold",
        group: group::SEARCH,
        form: Form::Text("T"),
        help: "The least weight of a pair that fastFp uses, from 3 [default: 3]",
        set: |s, given| {
            given.whole(LOWEST_THRESHOLD..=LARGEST).map(|threshold| s.fastfp.threshold = threshold)
        },
        get: |s| shown(s.fastfp.threshold as i64),
    },
    Key {
        name: "common-neighbours",
        group: group::FASTFP,
        form: Form::Words("GRAPH", CommonNeighbours::words),
        help: "The graph in which fastFp finds a pair's common neighbours [default: threshold]",
        set: |s, given| given.choice().map(|graph| s.fastfp.common_neighbours = graph),
        get: |s| shown(s.fastfp.common_neighbours.word()),
    },
    Key {
        name: "spill",
        group: group::FASTFP,
        form: Form::Words("MODE", Spill::words),
        help: "How much of the threshold graph fastFp writes to disk [default: pruned]",
        set: |s, given| given.choice().map(|spill| s.fastfp.spill = spill),
        get: |s| shown(s.fastfp.spill.word()),
    },
    Key {
        name: "start",
        group: group::REFINE,
        form: Form::Paths("fastfp|singletons|FILE"),
        help: "What refinement starts from. Several partition files or job folders are combined \
               [default: fastfp, or singletons with --weights or --objective modularity]",
        set: |s, given| {
            if !given.adds {
                s.listed_starts.clear();
            }
            s.start = Some(match () {
                () if given.is("fastfp") => Start::FastFp,
                () if given.is("singletons") => Start::Singletons,
                () => {
                    s.listed_starts.push(given.file()?);
                    Start::Paths(s.listed_starts.clone())
                }
            });
            Ok(())
        },
        get: |s| match &s.start {
            None => Shown::Absent,
            Some(Start::FastFp) => shown("fastfp"),
            Some(Start::Singletons) => shown("singletons"),
            Some(Start::Paths(all)) if all.len() == 1 => Shown::Path(all[0].clone()),
            Some(Start::Paths(all)) => Shown::Paths(all.clone()),
        },
    },
    Key {
        name: "effort",
        group: group::REFINE,
        form: Form::Text("N"),
        help: "Scales the work of refinement and of the bound, reproducibly. It overrides a job \
               file's time limit [default: 1]",
        set: |s, given| {
            if s.refine.limit_is_from_file {
                s.refine.time_limit = None;
            }
            let effort = given.number(|n| n > 0.0 && n <= 1e6, "above 0 and at most 1000000");
            effort.map(|effort| s.refine.effort = effort)
        },
        get: |s| shown(s.refine.effort),
    },
    Key {
        name: "time-limit",
        group: group::REFINE,
        form: Form::Text("TIME"),
        help: "Refine for this long in all instead, such as 10m or 8h. A longer limit goes on from \
               where the search was; `none` undoes a job file's limit",
        set: |s, given| {
            s.refine.limit_is_from_file = false;
            s.refine.time_limit = if given.is("none") { None } else { Some(given.duration()?) };
            Ok(())
        },
        get: |s| shown_if(s.refine.time_limit.map(duration_text)),
    },
    Key {
        name: "seed",
        group: group::REFINE,
        form: Form::Text("S"),
        help: "The seed of refinement's random choices [default: 0]",
        set: |s, given| given.whole(0..=u64::MAX).map(|seed| s.refine.seed = seed),
        get: |s| i64::try_from(s.refine.seed).map_or(shown(s.refine.seed.to_string()), shown),
    },
    Key {
        name: "objective",
        group: group::OBJECTIVE,
        form: Form::Words("NAME", Model::words),
        help: "What makes a partition good [default: potts]",
        set: |s, given| given.choice().map(|model| s.model = model),
        get: |s| shown_if((s.model != Model::Potts).then(|| s.model.word())),
    },
    Key {
        name: "resolution",
        group: group::OBJECTIVE,
        form: Form::Text("R"),
        help: "Lower gives larger communities. For potts it is the density, or mean weight, that \
               they must exceed [default: 0.5, which is fp; 0 for weights of both signs; 1 for \
               modularity]",
        set: |s, given| any_resolution(given).map(|resolution| s.resolution = Some(resolution)),
        get: |s| shown_if(s.resolution),
    },
    Key {
        name: "bound",
        group: group::SEARCH,
        form: Form::Switch(Some(("no-bound", "Prove no bound, whatever the job file says"))),
        help: "Also prove a lower bound on the edits of any partition",
        set: |s, given| given.switch().map(|bound| s.bound = bound),
        get: |s| shown(s.bound),
    },
    Key {
        name: "format",
        group: group::READING,
        form: Form::Words("FORMAT", Format::words),
        help: "The graph's format [default: detected]",
        set: |s, given| given.choice().map(|format| s.reading.format = Some(format)),
        get: |s| shown_if(s.reading.format.map(Format::word)),
    },
    Key {
        name: "columns",
        group: group::READING,
        form: Form::Text("A,B"),
        help: "The columns of an edge's two ends, by name or by number from 1 [default: detected]",
        set: |s, given| {
            let columns = given.list(|item| Ok(item.text.to_owned()))?.try_into();
            let expected = "expected two different columns, such as 1,2 or from,to";
            s.reading.columns = Some(columns.map_err(|_| expected)?);
            Ok(())
        },
        get: |s| shown_list(s.reading.columns.clone().into_iter().flatten()),
    },
    Key {
        name: "header",
        group: group::READING,
        form: Form::Switch(Some(("no-header", "The first row is an edge"))),
        help: "The first row names the columns [default: detected]",
        set: |s, given| given.switch().map(|header| s.reading.header = Some(header)),
        get: |s| shown_if(s.reading.header),
    },
    Key {
        name: "nodes",
        group: group::READING,
        form: Form::Text("FILE"),
        help: "A list of nodes to add, whether or not an edge touches them",
        set: |s, given| given.file().map(|file| s.reading.nodes_file = Some(file)),
        get: |s| s.reading.nodes_file.clone().map_or(Shown::Absent, Shown::Path),
    },
    Key {
        name: "weights",
        group: group::READING,
        form: Form::Text("COLUMN|auto"),
        help: "The edges' weights: a column by name or by number from 1, or `auto` to find them \
               [default: none]",
        set: |s, given| {
            let column = Some(given.text.to_owned()).filter(|column| !column.is_empty());
            s.reading.weights_column = Some(column.ok_or("expected a column, or auto")?);
            Ok(())
        },
        get: |s| shown_if(s.reading.weights_column.clone()),
    },
    Key {
        name: "repeats",
        group: group::READING,
        form: Form::Words("RULE", Repeats::words),
        help: "How the weights of rows for one pair are folded [default: they add up, but a list \
               with every edge in both directions counts each once]",
        set: |s, given| given.choice().map(|rule| s.repeats = Some(rule)),
        get: |s| shown_if(s.repeats.map(Repeats::word)),
    },
    Key {
        name: "memory",
        group: group::RESOURCES,
        form: Form::Text("SIZE"),
        help: "The most memory to hold, such as 2GiB [default: three quarters of what is available]",
        set: |s, given| given.size().map(|bytes| s.memory = Some(bytes)),
        get: |s| shown_if(s.memory.map(size_text)),
    },
    Key {
        name: "threads",
        group: group::RESOURCES,
        form: Form::Text("N"),
        help: "The most threads to work on [default: one a processor]",
        set: |s, given| given.whole(1..=4096).map(|threads| s.threads = Some(threads)),
        get: |s| shown_if(s.threads.map(|threads| threads as i64)),
    },
    Key {
        name: "checkpoint-every",
        group: group::CHECKPOINTS,
        form: Form::Text("TIME"),
        help: "About the most work that a kill may cost [default: 5m]",
        set: |s, given| given.duration().map(|every| s.checkpoint_every = every),
        get: |s| shown(duration_text(s.checkpoint_every)),
    },
    Key {
        name: "quiet",
        group: group::RESOURCES,
        form: Form::Switch(None),
        help: "Show warnings and errors, but no progress",
        set: |s, given| given.switch().map(|quiet| s.quiet = quiet),
        get: |_| Shown::Absent,
    },
];
