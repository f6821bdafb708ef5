//! What kinds of id the input has. That settles node order, and whether `7.0` means `7`.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::input::{Id, whole_number};
use crate::store::{IdLookup, Names};

/// Floating point holds every whole number of this many digits, but not all longer ones.
const EXACT_DIGITS: usize = 15;

/// Node order. Each kind takes in the ids of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Order {
    /// Plain numbers of 64 bits.
    Numbers,
    /// Plain numbers of any length.
    LongNumbers,
    Bytes,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Census {
    /// With self-loops and repeats.
    pub edges: u64,
    /// Those of them that came with a weight.
    #[serde(default)]
    pub weighted_edges: u64,
    pub order: Order,
    /// The bounds of the ids that are numbers.
    pub least: u64,
    pub greatest: u64,
    /// Ranges of declared nodes, in order and apart.
    pub declared: Vec<RangeInclusive<u64>>,
    pub whole_numbers: bool,
    pub labels: bool,
    /// Some id has a needless leading zero.
    pub padded: bool,
    /// Some id is a whole number in another spelling, such as `7.0`.
    respelled: bool,
    /// One of those is too long to have passed through floating point safely.
    inexact: bool,
}

impl Default for Census {
    fn default() -> Self {
        Self {
            edges: 0,
            weighted_edges: 0,
            order: Order::Numbers,
            least: u64::MAX,
            greatest: 0,
            declared: Vec::new(),
            whole_numbers: true,
            labels: false,
            padded: false,
            respelled: false,
            inexact: false,
        }
    }
}

impl Census {
    /// Returns the number that the id is or spells, if that fits in 64 bits and may still matter.
    #[inline]
    pub fn note(&mut self, id: Id) -> Option<u64> {
        match id {
            Id::Number(number) => {
                self.least = self.least.min(number);
                self.greatest = self.greatest.max(number);
                Some(number)
            }
            Id::Text(text) => self.note_text(text),
        }
    }

    fn note_text(&mut self, text: &str) -> Option<u64> {
        if without_padding(text).is_some() {
            (self.padded, self.order) = (true, Order::Bytes);
        } else if let Some(plain) = self.whole_numbers.then(|| whole_number(text)).flatten() {
            self.respelled |= plain != text;
            self.inexact |= plain.len() > EXACT_DIGITS && text.contains(['e', 'E', '.']);
            match Id::new(&plain) {
                Id::Text(_) if plain.starts_with('-') => self.order = Order::Bytes,
                Id::Text(_) => self.order = self.order.max(Order::LongNumbers),
                number => return self.note(number),
            }
        } else {
            (self.whole_numbers, self.order) = (false, Order::Bytes);
        }
        None
    }

    pub fn declare(&mut self, ids: RangeInclusive<u64>) {
        self.note(Id::Number(*ids.start()));
        self.note(Id::Number(*ids.end()));
        self.declared.push(ids);
        self.declared.sort_by_key(|ids| *ids.start());
        self.declared.dedup_by(|next, kept| {
            let overlaps = next.start() <= kept.end();
            if overlaps {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            overlaps
        });
    }

    pub fn declared_nodes(&self) -> u64 {
        self.declared.iter().map(|ids| ids.end() - ids.start() + 1).sum()
    }

    pub fn absorb(&mut self, other: Self) {
        self.edges += other.edges;
        self.weighted_edges += other.weighted_edges;
        self.order = self.order.max(other.order);
        self.least = self.least.min(other.least);
        self.greatest = self.greatest.max(other.greatest);
        other.declared.into_iter().for_each(|ids| self.declare(ids));
        self.whole_numbers &= other.whole_numbers;
        self.labels |= other.labels;
        self.padded |= other.padded;
        self.respelled |= other.respelled;
        self.inexact |= other.inexact;
    }

    pub fn notice(&self) -> Option<String> {
        (self.whole_numbers && self.respelled)
            .then(|| "every id is a whole number, so an id such as 7.0 is read as 7".to_owned())
    }

    pub fn warning(&self) -> Option<String> {
        (self.whole_numbers && self.inexact).then(|| {
            format!(
                "some ids of over {EXACT_DIGITS} digits are written as decimals, so the program \
                 that wrote them may have rounded different nodes to one; export them as integers"
            )
        })
    }
}

/// `7` for `007` and `-7` for `-07`; `None` for all but whole numbers with a leading zero.
fn without_padding(text: &str) -> Option<(&str, &str)> {
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let padded = matches!(digits.as_bytes(), [b'0', _, ..])
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    padded.then(|| (sign, &digits[digits.len() - digits.trim_start_matches('0').len().max(1)..]))
}

/// A warning if two nodes' ids differ only by leading zeros, as `007` and `7` do.
pub fn look_alikes(mut ids: Names, nodes: u32, lookup: &IdLookup) -> Result<Option<String>> {
    for _ in 0..nodes {
        let id = ids.next_name()?;
        let Some((sign, digits)) = without_padding(id) else { continue };
        // Any longer twin finds this id in its own turn. The bound keeps the search linear.
        let twin = (0..(id.len() - sign.len() - digits.len()).min(24))
            .map(|zeros| [sign, &"0".repeat(zeros), digits].concat())
            .find(|twin| lookup.node(twin).is_some());
        if let Some(twin) = twin {
            return Ok(Some(format!(
                "the ids {id} and {twin} differ only by leading zeros, and are taken as two nodes"
            )));
        }
    }
    Ok(None)
}
