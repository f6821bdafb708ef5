use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::graph::Weight;
use crate::testing::seeded;

fn folding_of(weights: &[f64], repeats: Option<Repeats>) -> Result<Folding> {
    let mut census = WeightCensus::default();
    (1..).zip(weights).for_each(|(node, &weight)| census.note(0, node, weight));
    census.folding(repeats)
}

fn in_units(weights: &[f64]) -> (f64, Vec<Weight>) {
    let folding = folding_of(weights, None).unwrap();
    assert!(!folding.rounded, "{weights:?}");
    (folding.unit, weights.iter().map(|&weight| folding.fixed(weight)).collect())
}

#[test]
fn integers_and_short_decimals_are_exact_in_the_largest_unit() {
    assert_eq!(in_units(&[1.0, -1.0, 0.0]), (1.0, vec![1, -1, 0]));
    assert_eq!(in_units(&[0.25, 3.0]), (0.01, vec![25, 300]));
    assert_eq!(in_units(&[2e9, -7e10]), (1e9, vec![2, -70]));
    assert_eq!(in_units(&[0.1 + 0.2, 5.0 * 1e-6]), (1e-6, vec![300_000, 5]));
    assert_eq!(in_units(&[1e-6, 1e9]), (1e-6, vec![1, 1_000_000_000_000_000]));
    assert_eq!(in_units(&[1e14, 1e15 + 1.0]).1[1], 1_000_000_000_000_001);
    assert_eq!(in_units(&[3e-200, 1.5e-199]), (1e-200, vec![3, 15]));
    assert_eq!(in_units(&[0.0, -0.0]), (1.0, vec![0, 0]));
}

#[test]
fn long_decimals_keep_four_bytes_of_a_typical_weight_beside_an_outlier() {
    let mut weights: Vec<f64> = (1..3000).map(|at| f64::from(at) / 3001.0).collect();
    weights.push(1e5);
    let folding = folding_of(&weights, None).unwrap();
    assert_eq!((folding.unit, folding.rounded, folding.coarse), (1e-9, true, false));
}

#[test]
fn extreme_weights_get_a_warning_or_a_refusal() {
    assert!(folding_of(&[0.5, 0.25, 0.75, 1e18], None).unwrap().coarse);
    assert_eq!(folding_of(&[5e-324, 1e-310], None).unwrap().fixed(1e-310), 0);
    for huge in [f64::MAX, -1e305] {
        assert!(folding_of(&[huge], None).unwrap_err().to_string().contains("scale them down"));
    }
}

#[test]
fn each_rule_folds_a_pairs_rows_in_either_direction() {
    let total = |rows: &[(Node, Node, f64)], repeats| {
        let (_, info) = weighted_graph(3, rows.iter().copied(), repeats).unwrap();
        (info.range.value(info.range.total), info.folding.mirrored)
    };
    let rows = [(0, 1, -1.0), (1, 0, -2.0), (2, 2, 1e300)];
    assert_eq!(total(&rows, None), (-3.0, false));
    assert_eq!(total(&rows, Some(Repeats::Max)), (-1.0, false));
    assert_eq!(total(&rows, Some(Repeats::Mean)), (-1.5, false));
    let both_ways = [(0, 1, 3.0), (1, 0, 3.0), (1, 2, 0.0), (2, 1, -0.0), (1, 1, 7.0)];
    assert_eq!(total(&both_ways, None), (3.0, true));
    assert_eq!(total(&both_ways, Some(Repeats::Sum)), (6.0, false));
    assert_eq!(total(&both_ways[..3], None), (6.0, false));
}

fn any_weight() -> impl Strategy<Value = f64> {
    let scaled =
        (-999..999i32, -12..16i32).prop_map(|(digits, at)| f64::from(digits) * 10f64.powi(at));
    prop_oneof![scaled, -1.0..1.0f64, (0..1u64 << 53).prop_map(|whole| whole as f64)]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_unit_ignores_order_and_batches_and_the_sum_fits(
        mut weights in vec(any_weight(), 1..6),
        cut in 0..6usize,
    ) {
        let folding = folding_of(&weights, None).unwrap();
        let magnitude: Weight = weights.iter().map(|&weight| folding.fixed(weight).abs()).sum();
        prop_assert!(magnitude < WeightRange::MAGNITUDE_LIMIT);
        for &weight in weights.iter().filter(|_| !folding.rounded) {
            let stored = folding.fixed(weight) as f64 * folding.unit;
            prop_assert!((stored - weight).abs() <= 1e-13 * weight.abs());
        }
        weights.reverse();
        let mut halves = [WeightCensus::default(), WeightCensus::default()];
        for (at, &weight) in weights.iter().enumerate() {
            halves[usize::from(at < cut)].note(0, 1, weight);
        }
        let [mut all, other] = halves;
        all.absorb(&other);
        prop_assert_eq!(all.folding(None).unwrap(), folding);
    }

    #[test]
    fn a_power_of_ten_changes_the_unit_alone(digits in vec(-9999..9999i32, 1..20), power in -6..10i32) {
        let scaled = |scale: f64| Vec::from_iter(digits.iter().map(|&at| f64::from(at) / 100.0 * scale));
        prop_assert_eq!(in_units(&scaled(10f64.powi(power))).1, in_units(&scaled(1.0)).1);
    }
}
