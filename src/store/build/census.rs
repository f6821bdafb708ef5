//! What kinds of id the input has. That settles node order, and whether `7.0` means `7`.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::look_alikes::{is_decomposed, without_padding};
use crate::input::{Id, whole_number};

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
    /// Whether those above 2^24 are all values of 32-bit floating point, if there are any.
    #[serde(default)]
    single_precision: Option<bool>,
    /// Some id is not in Unicode's standard form.
    #[serde(default)]
    pub decomposed: bool,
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
            single_precision: None,
            decomposed: false,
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
        self.decomposed = self.decomposed || is_decomposed(text);
        self.note_float(text);
        if without_padding(text).is_some() {
            (self.padded, self.order) = (true, Order::Bytes);
        } else if let Some(plain) = self.whole_numbers.then(|| whole_number(text)).flatten() {
            self.respelled |= plain != text;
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

    /// Notes a whole number that is written as floating point, and may have been rounded.
    #[inline]
    fn note_float(&mut self, text: &str) {
        const SHORTEST: usize = "1e+16".len();
        let may_be_float = text.len() >= SHORTEST
            && text.starts_with(|first: char| first.is_ascii_digit() || first == '-')
            && (text.ends_with(".0") || text.contains(['e', 'E']));
        let Some(plain) = may_be_float.then(|| whole_number(text)).flatten() else { return };
        let (digits, value) = (plain.trim_start_matches('-'), plain.parse().unwrap_or(f64::MAX));
        // A spreadsheet shows a long number as 1.23457E+11, and saves what it shows.
        let is_cut = digits.len() >= 12 && text.find("E+").is_some_and(|at| at < digits.len());
        self.inexact |= digits.len() > EXACT_DIGITS || is_cut;
        if value.abs() > f64::from(1 << f32::MANTISSA_DIGITS) && text.contains('.') {
            let single = value as f32;
            let is_single = f64::from(single) == value || single.to_string() == plain;
            self.single_precision = Some(self.single_precision.unwrap_or(true) && is_single);
        }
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
        self.decomposed |= other.decomposed;
        self.single_precision =
            self.single_precision.into_iter().chain(other.single_precision).min();
    }

    pub fn notice(&self) -> Option<String> {
        (self.whole_numbers && self.respelled)
            .then(|| "every id is a whole number, so an id such as 7.0 is read as 7".to_owned())
    }

    pub fn warning(&self) -> Option<String> {
        let seen = if self.inexact {
            "some ids are written as decimals, and have more digits than floating point keeps"
        } else if self.single_precision == Some(true) {
            "the ids above 2^24 are written as decimals, and all fit 32-bit floating point"
        } else {
            return None;
        };
        Some(format!(
            "{seen}, so the program that wrote them may have rounded different nodes to one; \
             export them as integers"
        ))
    }
}
