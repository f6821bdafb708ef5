//! An array of sizes or their sums, at 4 bytes each where the sum of them all allows it.

use crate::memory;

pub enum Amounts {
    Narrow(Vec<u32>),
    Wide(Vec<u64>),
}

impl Amounts {
    /// For amounts that add up to at most `total`.
    pub fn zeroed(len: usize, total: u64) -> Self {
        if Self::bytes_each(total) == 4 {
            Self::Narrow(memory::zeroed(len))
        } else {
            Self::Wide(memory::zeroed(len))
        }
    }

    pub fn bytes_each(total: u64) -> u64 {
        if u32::try_from(total).is_ok() { 4 } else { 8 }
    }

    #[inline(always)]
    pub fn get(&self, at: u32) -> u64 {
        match self {
            Self::Narrow(amounts) => amounts[at as usize].into(),
            Self::Wide(amounts) => amounts[at as usize],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, at: u32, amount: u64) {
        match self {
            Self::Narrow(amounts) => amounts[at as usize] = amount as u32,
            Self::Wide(amounts) => amounts[at as usize] = amount,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, at: u32, amount: u64) {
        self.set(at, self.get(at) + amount);
    }

    #[inline(always)]
    pub fn prefetch(&self, at: u32) {
        match self {
            Self::Narrow(amounts) => memory::prefetch(amounts, at as usize),
            Self::Wide(amounts) => memory::prefetch(amounts, at as usize),
        }
    }
}
