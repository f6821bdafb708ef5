//! Which graphs do benchmarks and examples need? `fastfp-gen` writes them as edge lists.

mod overlapping;
mod planted;
mod random;
mod shapes;
mod standin;
mod weights;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};

use crate::input::MOST_NODES;
use overlapping::Overlapping;
use planted::Planted;
use weights::Weights;

const EXAMPLES: &str = "\
Examples:
  fastfp-gen youtube > youtube.txt
  fastfp-gen livejournal --scale 10 | fastfp-prep - --out big-store
  fastfp-gen ring --cliques 30 --size 5
  fastfp-gen planted --communities 100 --size 50 --inside 0.8 --between 0.001
  fastfp-gen bipartite --left 2 --right 200000
  fastfp-gen overlapping --nodes 4000 --cliques 360 --weights 0.5,1.5";

/// Writes a benchmark or example graph to standard output, as a SNAP-style edge list
#[derive(Parser)]
#[command(name = "fastfp-gen", version, after_help = EXAMPLES)]
#[command(subcommand_value_name = "GRAPH", subcommand_help_heading = "Graphs")]
pub struct Arguments {
    #[command(subcommand)]
    graph: Kind,
    #[command(flatten)]
    weights: Weights,
}

#[derive(Subcommand)]
enum Kind {
    /// A synthetic stand-in for SNAP's YouTube graph: 1.1M nodes, 2.9M edges
    Youtube(StandIn),
    /// A synthetic stand-in for SNAP's LiveJournal graph: 4.0M nodes, 34M edges
    Livejournal(StandIn),
    /// Cliques in a ring, each joined to the next by one edge
    Ring {
        /// The number of cliques
        #[arg(long, default_value_t = 30, value_parser = at_least(2))]
        cliques: u32,
        /// The nodes in each clique
        #[arg(long, default_value_t = 5, value_parser = at_least(2))]
        size: u32,
    },
    /// Random edges, likelier inside planted communities; node i is in community i / SIZE
    Planted(Planted),
    /// Large cliques that share nodes, as the casts of films do
    Overlapping(Overlapping),
    /// Node 0 joined to every other node
    Star {
        /// The number of other nodes
        #[arg(long, value_parser = at_least(1))]
        leaves: u32,
    },
    /// Every node on the left joined to every node on the right
    Bipartite {
        /// The nodes on the left
        #[arg(long, value_parser = at_least(1))]
        left: u32,
        /// The nodes on the right
        #[arg(long, value_parser = at_least(1))]
        right: u32,
    },
    /// Every node joined to every other
    Clique {
        /// The number of nodes
        #[arg(long, value_parser = at_least(2))]
        nodes: u32,
    },
    /// Each node joined to the next
    Path {
        /// The number of nodes
        #[arg(long, value_parser = at_least(2))]
        nodes: u32,
    },
}

#[derive(Args)]
struct StandIn {
    /// Multiplies the numbers of nodes and edges
    #[arg(long, default_value_t = 1.0, value_parser = between(0.00001, 1000.0))]
    scale: f64,
    /// The same seed gives the same graph
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

fn at_least(least: i64) -> clap::builder::RangedI64ValueParser<u32> {
    value_parser!(u32).range(least..)
}

fn between(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("give a number from {least} to {most}"))
    }
}

/// An edge list on its way out.
struct EdgeList<W: Write> {
    out: BufWriter<W>,
    weights: Weights,
}

impl<W: Write> EdgeList<W> {
    fn title(&mut self, title: std::fmt::Arguments) -> io::Result<()> {
        writeln!(self.out, "# {title}")
    }

    /// Leaves out a self-loop.
    fn edge(&mut self, u: u64, v: u64) -> io::Result<()> {
        if u != v {
            let mut digits = itoa::Buffer::new();
            self.out.write_all(digits.format(u).as_bytes())?;
            self.out.write_all(b"\t")?;
            self.out.write_all(digits.format(v).as_bytes())?;
            self.weights.write(u, v, &mut self.out)?;
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }
}

impl Arguments {
    fn write(&self, out: impl Write) -> io::Result<()> {
        let mut list =
            EdgeList { out: BufWriter::with_capacity(64 << 10, out), weights: self.weights };
        self.graph.write(&mut list)?;
        list.out.flush()
    }
}

impl Kind {
    /// What is wrong with the options together.
    fn fault(&self) -> Option<&'static str> {
        match self {
            Self::Planted(planted) => (planted.nodes() > MOST_NODES)
                .then_some("--communities times --size is more nodes than fastfp can number"),
            Self::Overlapping(overlapping) => overlapping.fault(),
            _ => None,
        }
    }

    fn write(&self, list: &mut EdgeList<impl Write>) -> io::Result<()> {
        match *self {
            Self::Youtube(StandIn { scale, seed }) => standin::YOUTUBE.write(scale, seed, list),
            Self::Livejournal(StandIn { scale, seed }) => {
                standin::LIVEJOURNAL.write(scale, seed, list)
            }
            Self::Ring { cliques, size } => shapes::ring(cliques.into(), size.into(), list),
            Self::Planted(ref planted) => planted.write(list),
            Self::Overlapping(ref overlapping) => overlapping.write(list),
            Self::Star { leaves } => shapes::bipartite(1, leaves.into(), list),
            Self::Bipartite { left, right } => shapes::bipartite(left.into(), right.into(), list),
            Self::Clique { nodes } => shapes::clique(nodes.into(), list),
            Self::Path { nodes } => shapes::path(nodes.into(), list),
        }
    }
}

/// The whole of `fastfp-gen`.
pub fn main(arguments: Vec<OsString>) -> ExitCode {
    let arguments = Arguments::parse_from(arguments);
    if let Some(fault) = arguments.graph.fault() {
        Arguments::command().error(ErrorKind::ValueValidation, fault).exit();
    }
    match arguments.write(io::stdout().lock()) {
        // A reader that has seen enough, such as `head`, is no failure.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "error: cannot write to standard output: {cause}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

#[cfg(test)]
mod tests;
