//! Random numbers that never change, since the stand-ins are known by their checksums.

pub struct SplitMix(pub u64);

impl SplitMix {
    /// A draw from [0, 1).
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// The density x^-exponent on [low, high).
pub struct PowerLaw {
    start: f64,
    width: f64,
    root: f64,
}

impl PowerLaw {
    pub fn new(low: f64, high: f64, exponent: f64) -> Self {
        let power = 1.0 - exponent;
        let start = low.powf(power);
        Self { start, width: high.powf(power) - start, root: 1.0 / power }
    }

    pub fn draw(&self, random: &mut SplitMix) -> f64 {
        (self.start + random.unit() * self.width).powf(self.root)
    }
}
