//! The chains of one run. One chain shares each sweep among all threads. Several take a thread
//! each, need no barrier within a round, and pool their best partitions after it.

use std::time::{Duration, Instant};

use super::allowance::{Allowance, Pace};
use super::chain::Chain;
use crate::context::{Context, for_each_item};
use crate::disk::{Reader, Writer};
use crate::error::{ErrorKind, Result};
use crate::refine::Label;
use crate::refine::communities::singletons;
use crate::refine::crossover::Best;
use crate::refine::random::Draw;
use crate::refine::workspace::Workspace;

/// The work of one chain in a round, in arcs: about a twentieth of a second.
const ROUND_WORK: f64 = (1 << 24) as f64;
/// In sweeps. A round must be long beside the pooling that ends it.
const ROUND_SWEEPS: std::ops::Range<f64> = 60.0..2000.0;
/// About what a thread takes for one arc.
pub const ARC_TIME: Duration = Duration::from_nanos(4);

pub struct Portfolio {
    chains: Vec<Chain>,
}

impl Portfolio {
    pub fn new(start: Vec<Label>, size: usize, seed: u64) -> Self {
        // Annealing keeps a start's large dense communities, right or wrong. So only the first chain
        // has the start, and pooling takes the better of the two beginnings in each region.
        let nodes = start.len() as u32;
        let starts = std::iter::once(start).chain((1..size).map(|_| singletons(nodes)));
        let chain = |(start, at)| Chain::new(start, Draw(seed).at(at));
        Self { chains: starts.zip(0u64..).map(chain).collect() }
    }

    /// The sweeps that the first chain has made.
    pub fn work(&self) -> f64 {
        self.chains[0].work()
    }

    pub fn is_done(&self) -> bool {
        self.chains.iter().all(Chain::is_done)
    }

    pub fn best(&self) -> &Best {
        &self.chains[0].best
    }

    pub fn into_best(mut self, context: &Context) -> Best {
        context.count("cycles", self.chains.iter().map(Chain::cycles).sum());
        context.count("sweeps", self.chains.iter().map(|chain| chain.work() as u64).sum());
        self.chains.swap_remove(0).best
    }

    /// Goes on until the best partition may have changed, or a checkpoint is due.
    pub fn advance(&mut self, workspaces: &mut [Workspace], allowance: Allowance) -> Result<()> {
        let problem = workspaces[0].problem;
        let context = problem.context;
        if let [only] = &mut self.chains[..] {
            let should_pause = &|work| {
                context.progress().set(allowance.used(context, work));
                context.checkpoint_due()
            };
            return only.advance(&mut workspaces[0], &Pace { allowance, context, should_pause });
        }
        context.progress().set(allowance.used(context, self.work()));
        let arcs = problem.input.work() as f64;
        let sweeps = (ROUND_WORK / arcs).clamp(ROUND_SWEEPS.start, ROUND_SWEEPS.end);
        let end = Instant::now() + ARC_TIME.mul_f64(sweeps * arcs);
        for_each_item(workspaces, &mut self.chains, |workspace, chain| {
            let enough = chain.work() + sweeps;
            let should_pause = &|work| match allowance {
                Allowance::Sweeps(_) => work >= enough,
                Allowance::Time { .. } => Instant::now() >= end || context.checkpoint_due(),
            };
            let pace = Pace { allowance, context, should_pause };
            loop {
                match chain.advance(workspace, &pace) {
                    Err(error) if error.kind() != ErrorKind::Stopped => error.raise(),
                    Ok(()) if !chain.is_done() && !should_pause(chain.work()) => {}
                    _ => break,
                }
            }
        });
        self.pool(&mut workspaces[0])
    }

    fn pool(&mut self, workspace: &mut Workspace) -> Result<()> {
        let (leader, others) = self.chains.split_first_mut().expect("a portfolio is never empty");
        let mut scan = workspace.scan_input()?;
        for other in &*others {
            leader.best.cross(&mut scan, &other.best.labels)?;
        }
        others.iter_mut().for_each(|other| other.best.clone_from(&leader.best));
        Ok(())
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put(self.chains.len() as u64)?;
        self.chains.iter().try_for_each(|chain| chain.write(writer))
    }

    /// Under a time limit the portfolio may have had another size. All its chains have one best.
    pub fn read(workspace: &mut Workspace, reader: &mut Reader, size: usize) -> Result<Self> {
        let saved = reader.get::<u64>()?.min(size as u64);
        let mut chains =
            (0..saved).map(|_| Chain::read(workspace, reader)).collect::<Result<Vec<_>>>()?;
        (saved..size as u64).for_each(|at| chains.push(chains[0].branch(at)));
        Ok(Self { chains })
    }

    pub fn read_best(reader: &mut Reader) -> Result<Vec<Label>> {
        reader.get::<u64>()?;
        Chain::read_best(reader)
    }
}
