//! Which kind of cycle comes next. None suits all graphs, or all moments of a search, so each gets a
//! share of the work that follows what it has lately gained for its work.

use serde::{Deserialize, Serialize};

use super::plan::Kind::{self, *};

const KINDS: [Kind; 8] = [Reheat, Melt, Dissolve, Found, Annex, Restart, Regroup, Split];
/// The share of the work that is spread evenly, so that no kind is given up for good.
const EVEN_SHARE: f32 = 0.3;
/// What is left of a kind's earlier figures after each further cycle of it.
const DECAY: f32 = 0.7;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Yields {
    gains: [f32; KINDS.len()],
    work: [f32; KINDS.len()],
    /// By how many sweeps each has had more than its share.
    ahead: [f32; KINDS.len()],
}

impl Yields {
    /// The kind that is furthest behind its share. The `favourite` wins a tie.
    pub fn next_kind(&self, favourite: Kind) -> Kind {
        let kinds = KINDS.into_iter().zip(self.ahead);
        let first = kinds.min_by(|(one, one_ahead), (other, other_ahead)| {
            one_ahead.total_cmp(other_ahead).then((*one != favourite).cmp(&(*other != favourite)))
        });
        first.map_or(favourite, |(kind, _)| kind)
    }

    pub fn note(&mut self, kind: Kind, gain: f64, work: f64) {
        let at = KINDS.iter().position(|&drawn| drawn == kind).expect("it was drawn from these");
        self.gains[at] = self.gains[at] * DECAY + gain as f32;
        self.work[at] = self.work[at] * DECAY + work as f32;
        self.ahead[at] += work as f32;
        let rates: [f32; KINDS.len()] =
            std::array::from_fn(|at| self.gains[at] / self.work[at].max(1.0));
        let all: f32 = rates.iter().sum();
        let even = if all.is_normal() { EVEN_SHARE } else { 1.0 };
        for (ahead, rate) in self.ahead.iter_mut().zip(rates) {
            let share =
                even / KINDS.len() as f32 + (1.0 - even) * rate / all.max(f32::MIN_POSITIVE);
            *ahead -= share * work as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kind_that_gains_gets_most_of_the_work_and_every_other_gets_some() {
        let (mut yields, mut turns) = (Yields::default(), [0; KINDS.len()]);
        assert_eq!(yields.next_kind(Regroup), Regroup);
        for _ in 0..1000 {
            let kind = yields.next_kind(Regroup);
            yields.note(kind, if kind == Annex { 5.0 } else { 0.0 }, 10.0);
            turns[kind as usize] += 1;
        }
        assert!(turns[Annex as usize] > 700 && turns.iter().all(|&count| count > 30), "{turns:?}");
    }
}
