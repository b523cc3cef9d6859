//! A logarithm for sampling: without division or branch, and the same on every platform.

const BITS: u32 = 8;

/// For the middle c of each of 256 stretches from 1 to 2: 1/c and ln c.
static TABLE: [(f64, f64); 1 << BITS] = {
    let mut table = [(0.0, 0.0); 1 << BITS];
    let mut i = 0;
    while i < table.len() {
        let c = 1.0 + (i as f64 + 0.5) / table.len() as f64;
        // ln c = 2·artanh z.
        let (z, mut sum, mut k) = ((c - 1.0) / (c + 1.0), 0.0, 41.0);
        while k > 0.0 {
            (sum, k) = (1.0 / k + z * z * sum, k - 2.0);
        }
        table[i] = (1.0 / c, 2.0 * z * sum);
        i += 1;
    }
    table
};

/// ln `x` for a normal positive `x`, to 5e-16 plus rounding.
#[inline(always)]
pub(super) fn ln(x: f64) -> f64 {
    let bits = x.to_bits();
    let exponent = ((bits >> 52) as i64 - 1023) as f64;
    let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | 1f64.to_bits());
    let (inverse, log) = TABLE[(bits >> (52 - BITS)) as usize % TABLE.len()];
    let r = mantissa * inverse - 1.0;
    let square = r * r;
    (exponent * std::f64::consts::LN_2 + log)
        + (r + square * ((r * (1.0 / 3.0) - 0.5) + square * (0.2 * r - 0.25)))
}

#[cfg(test)]
mod tests {
    use crate::simulation::Stream;

    #[test]
    fn it_agrees_with_libm() {
        let mut stream = Stream::new(1);
        for x in (0..100_000).map(|n| stream.uniform().powi(n % 7 + 1)).chain([1.0, 0.5]) {
            assert!((super::ln(x) - libm::log(x)).abs() <= 5e-16 * (1.0 - libm::log(x)), "{x}");
        }
    }
}
