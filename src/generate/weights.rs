//! Random weights. Each depends on its edge's two ends alone, so the edges are those of the graph
//! without weights, and an edge that comes twice has one weight.

use std::io::{self, Write};

use clap::{Args, value_parser};

use super::between;
use crate::split_mix;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Weights")]
pub struct Weights {
    /// Adds a third column of random weights, spread evenly over this range
    #[arg(long, global = true, value_name = "LEAST,MOST", value_parser = range)]
    #[arg(allow_hyphen_values = true)]
    weights: Option<(f64, f64)>,
    /// The weights' digits after the point
    #[arg(long, global = true, default_value_t = 6, value_parser = value_parser!(u32).range(..=9))]
    decimals: u32,
}

fn range(text: &str) -> Result<(f64, f64), String> {
    let (least, most) = text.split_once(',').ok_or("give two numbers, such as 0.5,1.5")?;
    let least = between(-1e9, 1e9)(least)?;
    Ok((least, between(least, 1e9)(most)?))
}

impl Weights {
    /// Writes the tab and the weight, if there are weights.
    pub fn write(&self, u: u64, v: u64, out: &mut impl Write) -> io::Result<()> {
        let Some((least, most)) = self.weights else { return Ok(()) };
        let one = 10u64.pow(self.decimals);
        let [least, most] = [least, most].map(|end| (end * one as f64).round() as i64);
        let draw = split_mix::output(split_mix::output(0, u.min(v)), u.max(v));
        let units = least + (draw % (most.abs_diff(least) + 1)) as i64;
        out.write_all(if units < 0 { b"\t-" } else { b"\t" })?;
        let (units, mut digits) = (units.unsigned_abs(), itoa::Buffer::new());
        out.write_all(digits.format(units / one).as_bytes())?;
        if self.decimals > 0 {
            // The leading 1 keeps the fraction's zeros.
            out.write_all(b".")?;
            out.write_all(&digits.format(one + units % one).as_bytes()[1..])?;
        }
        Ok(())
    }
}
