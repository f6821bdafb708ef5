//! `fastfp score`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::flags::Flags;
use super::{print, signals};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::partition::{self, FileLayout};
use crate::pipeline::{self, Settings, group};
use crate::report;
use crate::store::Store;

/// Score any partition of a graph: quality, edits, fp, modularity and coverage
///
/// A partition file has a node and its community on each row, or one community a line. Nodes that
/// it leaves out are scored as alone, with a warning.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fastfp score edges.txt out/first/communities.tsv
  fastfp score out/first/graph leiden.csv --truth departments.txt --json
  fastfp score edges.txt louvain.csv --objective modularity --resolution 2
  fastfp score calls.csv teams.csv --weights minutes")]
pub struct Score {
    /// A graph file, a folder of parts, a prepared store, a job's folder, or `-` for standard input
    graph: PathBuf,
    /// The partition to score
    partition: PathBuf,
    /// The partition file's layout, where it cannot be detected
    #[arg(long)]
    layout: Option<FileLayout>,
    /// Known communities to compare with, by NMI, ARI, pair F1 and best-match F1; they may overlap
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// The truth file's layout, where it cannot be detected
    #[arg(long, value_name = "LAYOUT", requires = "truth")]
    truth_layout: Option<FileLayout>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<{ group::OBJECTIVE | group::READING | group::RESOURCES }>,
}

impl Score {
    pub fn execute(mut self) -> Result<()> {
        self.graph = pipeline::graph_at(&self.graph)?;
        let settings = self.flags.settings(std::slice::from_ref(&self.graph))?;
        self.check_files()?;
        let score = signals::stoppable(|stop| {
            pipeline::with_graph(&settings, stop, "score", |store, graph, context| {
                self.score(&settings, store, graph, context)
            })
        })?;
        let mut warnings = score.mismatch.warnings(&self.partition);
        if let (Some(truth), Some(path)) = (&score.truth, &self.truth) {
            warnings.extend(truth.mismatch.unknown_warning(path));
        }
        for warning in warnings {
            let _ = writeln!(io::stderr(), "warning: {warning}");
        }
        print(if self.json { score.json() } else { score.text() })
    }

    /// Finds what it can before the graph is read, which may take minutes.
    fn check_files(&self) -> Result<()> {
        let is_stream = |path: &Path| {
            path == Path::new("-") || path.metadata().is_ok_and(|is| !is.is_file() && !is.is_dir())
        };
        for path in [&self.partition].into_iter().chain(&self.truth).filter(|path| !is_stream(path))
        {
            let fault = |cause| Error::input(format!("cannot read {}: {cause}", path.display()));
            path.metadata().map_err(fault)?;
        }
        let all = [&self.graph, &self.partition].into_iter().chain(&self.truth);
        if all.filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::input("only one file can come from standard input"));
        }
        Ok(())
    }

    fn score(
        &self,
        settings: &Settings,
        store: &Store,
        graph: &Graph,
        context: &Context,
    ) -> Result<report::Scorecard> {
        let objective = settings.objective(graph.weights())?;
        let (labels, mismatch) = partition::read(&self.partition, self.layout, store, context)?;
        let (measures, quality) = partition::evaluate(graph, &labels, objective, context)?;
        let truth = self.truth.as_ref().map(|path| {
            partition::compare_with(path, self.truth_layout, &labels, store, context)
                .map(|(agreement, mismatch)| report::Truth { agreement, mismatch })
        });
        let truth = truth.transpose()?;
        let weights = store.info().weights.as_ref();
        let weighted = weights.and_then(|info| partition::weigh(info, &measures));
        Ok(report::Scorecard { quality, measures, mismatch, truth, weighted })
    }
}
