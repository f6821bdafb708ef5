//! Chooses the unit of the weights, from figures that do not depend on the order of the rows.
//!
//! The unit is the largest power of ten that divides every weight, provided that the weights' sum
//! then fits. So integers and short decimals are exact and take few bytes, and scaling all weights
//! by a power of ten changes the unit alone. Otherwise it leaves the median weight about nine
//! digits, which is four bytes, or as many as the sum allows.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::folding::{Folding, Repeats};
use crate::error::{Error, Result};
use crate::graph::{Node, WeightRange};

/// Later digits are taken for the noise of floating point, as in 0.30000000000000004.
const DIGITS: usize = 14;
const ALL_DIGITS: f64 = 1e14;
/// The exponents of ten that a unit may have.
const FINEST: i32 = -300;
const COARSEST: i32 = 300;
const BINADES: usize = 1 << 11;

/// What the rows' weights are like. Self-loops are not to be noted.
#[derive(Clone, Serialize, Deserialize)]
pub struct WeightCensus {
    /// How many weights other than zero have each binary exponent.
    binades: Vec<u64>,
    /// Every weight is a multiple of ten to this power.
    exponent: i32,
    /// Ten to that power.
    divisor: f64,
    rows: u64,
    /// The hashes of the rows, less those of their reverses.
    imbalance: u64,
}

impl Default for WeightCensus {
    fn default() -> Self {
        let (binades, divisor) = (vec![0; BINADES], power_of_ten(COARSEST));
        Self { binades, exponent: COARSEST, divisor, rows: 0, imbalance: 0 }
    }
}

impl WeightCensus {
    #[inline]
    pub fn note(&mut self, from: Node, to: Node, weight: f64) {
        // Adding zero makes -0 into 0.
        let row =
            [u64::from(from.min(to)) << 32 | u64::from(from.max(to)), (weight + 0.0).to_bits()];
        let hash = xxh3_64(bytemuck::bytes_of(&row));
        let signed = if from < to { hash } else { hash.wrapping_neg() };
        self.imbalance = self.imbalance.wrapping_add(signed);
        self.rows += 1;
        if weight != 0.0 {
            let size = weight.abs();
            self.binades[(size.to_bits() >> 52) as usize] += 1;
            if !self.surely_divides(size) {
                self.lower_exponent(last_digit(size));
            }
        }
    }

    /// A quick test that holds only where [`last_digit`] would change nothing.
    #[inline]
    fn surely_divides(&self, size: f64) -> bool {
        let units = size / self.divisor;
        let whole = || units >= 0.5 && (units - units.round()).abs() <= units * 1e-15;
        self.exponent == FINEST
            || (size < ALL_DIGITS || self.exponent <= 0) && (units >= ALL_DIGITS || whole())
    }

    fn lower_exponent(&mut self, exponent: i32) {
        if exponent < self.exponent {
            self.exponent = exponent.max(FINEST);
            self.divisor = power_of_ten(self.exponent);
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.binades.iter_mut().zip(&other.binades).for_each(|(own, other)| *own += other);
        self.lower_exponent(other.exponent);
        self.rows += other.rows;
        self.imbalance = self.imbalance.wrapping_add(other.imbalance);
    }

    /// With no rule for `repeats` they add up, except that a list with every edge in both
    /// directions counts each once.
    pub fn folding(&self, repeats: Option<Repeats>) -> Result<Folding> {
        let mirrored = repeats.is_none() && self.rows > 0 && self.imbalance == 0;
        let repeats = repeats.unwrap_or(Repeats::Sum);
        let Some(median) = self.median() else {
            return Ok(Folding { unit: 1.0, rounded: false, coarse: false, repeats, mirrored });
        };
        let counted = self.binades.iter().enumerate().filter(|&(_, &count)| count > 0);
        let sum: f64 = counted.map(|(binade, &count)| count as f64 * ceiling(binade)).sum();
        if sum > power_of_ten(COARSEST) {
            return Err(Error::input("the weights are too large to add up; scale them down"));
        }
        // Half of the limit is left for what rounding adds.
        let fitting = least_exponent(sum / (WeightRange::MAGNITUDE_LIMIT / 2) as f64);
        let precise = least_exponent(median / 2e9).max(fitting);
        let exponent = match repeats {
            _ if self.exponent < fitting => precise,
            // A mean of multiples is seldom one.
            Repeats::Mean => self.exponent.min(precise),
            _ => self.exponent,
        };
        let (unit, rounded) = (power_of_ten(exponent), exponent > self.exponent);
        Ok(Folding { unit, rounded, coarse: rounded && unit > median * 1e-4, repeats, mirrored })
    }

    /// Of the sizes other than zero, and up to twice too high.
    fn median(&self) -> Option<f64> {
        let (all, mut seen) = (self.binades.iter().sum::<u64>(), 0);
        let reaches_half = |count: &u64| {
            seen += count;
            2 * seen > all
        };
        self.binades.iter().position(reaches_half).map(ceiling)
    }
}

/// The power of two just above the numbers with this binary exponent.
fn ceiling(binade: usize) -> f64 {
    f64::from_bits((binade as u64 + 1) << 52)
}

/// Correctly rounded on every platform, as `powi` is not.
fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().expect("it is a number")
}

/// Of the least unit that is at least `size`.
fn least_exponent(size: f64) -> i32 {
    (FINEST..COARSEST).find(|&exponent| power_of_ten(exponent) >= size).unwrap_or(COARSEST)
}

/// The power of ten of the last digit that is not zero.
#[cold]
fn last_digit(size: f64) -> i32 {
    let is_exact_integer = size.fract() == 0.0 && size < WeightRange::MAGNITUDE_LIMIT as f64;
    let text = format!("{size:.*e}", if is_exact_integer { 15 } else { DIGITS - 1 });
    let (mantissa, exponent) = text.split_once('e').expect("the size is finite");
    let decimals = mantissa.trim_end_matches('0').len() - "1.".len();
    exponent.parse::<i32>().expect("it is a number") - decimals as i32
}
