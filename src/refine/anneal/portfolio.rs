//! The searches of one run. A big graph has one, whose sweeps use all threads. A small graph has
//! several, each on one thread, which pool their best partitions after every round.

use std::sync::Mutex;

use super::allowance::Allowance;
use super::search::Search;
use crate::context::{Context, for_each_task};
use crate::disk::{Reader, Writer};
use crate::error::Result;
use crate::refine::Label;
use crate::refine::communities::singletons;
use crate::refine::crossover::Best;
use crate::refine::moves::workspace::{Workspace, weight};
use crate::refine::random::Draw;

/// The work of one search in a round: about a twentieth of a second.
const ROUND_WEIGHT: u64 = 1 << 24;
const MOST_STEPS_A_ROUND: u64 = 2000;

pub struct Portfolio {
    searches: Vec<Search>,
}

impl Portfolio {
    pub fn new(start: Vec<Label>, size: usize, seed: u64) -> Self {
        // Annealing keeps a start's large dense communities, right or wrong. So only the first search
        // has the start, and pooling takes the better of the two beginnings in each region.
        let nodes = start.len() as u32;
        let starts = std::iter::once(start).chain((1..size).map(|_| singletons(nodes)));
        let search = |(start, at)| Search::new(start, Draw(seed).at(at));
        Self { searches: starts.zip(0u64..).map(search).collect() }
    }

    /// The sweeps that each search has made.
    pub fn sweeps(&self) -> u64 {
        self.searches[0].sweeps()
    }

    pub fn is_done(&self) -> bool {
        self.searches.iter().all(Search::is_done)
    }

    pub fn into_best(self, context: &Context) -> Best {
        context.count("cycles", self.searches.iter().map(Search::cycles).sum());
        context.count("sweeps", self.searches.iter().map(Search::sweeps).sum());
        self.best()
    }

    pub fn best(mut self) -> Best {
        self.searches.swap_remove(0).best
    }

    /// Goes on for a short while.
    pub fn step(
        &mut self,
        workspaces: &mut [Workspace],
        budget: Allowance,
        context: &Context,
    ) -> Result<()> {
        context.progress().set(budget.used(context, self.sweeps()));
        let step = |search: &mut Search, workspace: &mut Workspace| {
            search.step(workspace, budget.allowance(context, search.sweeps()))
        };
        if let [only] = &mut self.searches[..] {
            step(only, &mut workspaces[0])?;
            only.edits(&workspaces[0]).inspect(|&edits| context.report_edits(edits));
            return Ok(());
        }
        let steps = (ROUND_WEIGHT / weight(workspaces[0].graph)).clamp(1, MOST_STEPS_A_ROUND);
        let tasks: Vec<_> = self.searches.iter_mut().map(Mutex::new).collect();
        for_each_task(workspaces, tasks.len(), |workspace, task| {
            let mut search = tasks[task].lock().expect("each task has its own");
            (0..steps)
                .try_for_each(|_| step(&mut search, workspace))
                .unwrap_or_else(|error| error.raise());
        });
        self.pool(&mut workspaces[0])?;
        context.report_edits(self.searches[0].best.edits(&workspaces[0]));
        Ok(())
    }

    fn pool(&mut self, workspace: &mut Workspace) -> Result<()> {
        let (leader, others) = self.searches.split_first_mut().expect("a portfolio is never empty");
        others.iter().try_for_each(|other| leader.best.cross(workspace, &other.best.labels))?;
        others.iter_mut().for_each(|other| other.best.clone_from(&leader.best));
        Ok(())
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put(self.searches.len() as u64)?;
        self.searches.iter().try_for_each(|search| search.write(writer))
    }

    /// Under a time limit the portfolio may have had more room than now. All have the same best.
    pub fn read(reader: &mut Reader, largest: usize) -> Result<Self> {
        let size = reader.get::<u64>()?.min(largest as u64);
        Ok(Self { searches: (0..size).map(|_| Search::read(reader)).collect::<Result<_>>()? })
    }
}
