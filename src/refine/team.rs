//! The searches of one run. A big graph has one, whose sweeps use all threads. A small graph has
//! several, each on one thread, which pool their best partitions after every round.

use std::sync::Mutex;

use super::Label;
use super::best::Best;
use super::budget::Budget;
use super::random::Draw;
use super::scanner::{Scanner, weight};
use super::search::Search;
use crate::context::{Context, for_each_task};
use crate::disk::{Reader, Writer};
use crate::error::Result;

/// The work of one search in a round: about a twentieth of a second.
const ROUND_WEIGHT: u64 = 1 << 24;
const MOST_STEPS_A_ROUND: u64 = 2000;

pub struct Team {
    searches: Vec<Search>,
}

impl Team {
    pub fn new(start: Vec<Label>, size: usize, seed: u64) -> Self {
        let starts = std::iter::repeat_n(start, size).zip(0u64..);
        Self { searches: starts.map(|(start, at)| Search::new(start, Draw(seed).at(at))).collect() }
    }

    pub fn leader(&self) -> &Search {
        &self.searches[0]
    }

    pub fn is_done(&self) -> bool {
        self.searches.iter().all(Search::is_done)
    }

    pub fn into_best(mut self, context: &Context) -> Best {
        context.count("cycles", self.searches.iter().map(Search::cycles).sum());
        context.count("sweeps", self.searches.iter().map(Search::sweeps).sum());
        self.searches.swap_remove(0).best
    }

    /// Goes on for a short while. Returns the edits of the best partition, if they are at hand.
    pub fn step(
        &mut self,
        scanners: &mut [Scanner],
        budget: Budget,
        context: &Context,
    ) -> Result<Option<u64>> {
        let step = |search: &mut Search, scanner: &mut Scanner| {
            search.step(scanner, budget.allowance(context, search.sweeps()))
        };
        if let [only] = &mut self.searches[..] {
            step(only, &mut scanners[0])?;
            return Ok(only.edits(&scanners[0]));
        }
        let steps = (ROUND_WEIGHT / weight(scanners[0].graph)).clamp(1, MOST_STEPS_A_ROUND);
        let tasks: Vec<_> = self.searches.iter_mut().map(Mutex::new).collect();
        for_each_task(scanners, tasks.len(), |scanner, task| {
            let mut search = tasks[task].lock().expect("each task has its own");
            (0..steps)
                .try_for_each(|_| step(&mut search, scanner))
                .unwrap_or_else(|error| error.raise());
        });
        self.pool(&mut scanners[0])?;
        Ok(Some(self.leader().best.edits(&scanners[0])))
    }

    fn pool(&mut self, scanner: &mut Scanner) -> Result<()> {
        let (leader, others) = self.searches.split_first_mut().expect("a team is never empty");
        others.iter().try_for_each(|other| leader.best.combine(scanner, &other.best.labels))?;
        others.iter_mut().for_each(|other| other.best.clone_from(&leader.best));
        Ok(())
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        writer.put(self.searches.len() as u64)?;
        self.searches.iter().try_for_each(|search| search.write(writer))
    }

    pub fn read(reader: &mut Reader) -> Result<Self> {
        let size: u64 = reader.get()?;
        Ok(Self { searches: (0..size).map(|_| Search::read(reader)).collect::<Result<_>>()? })
    }
}
