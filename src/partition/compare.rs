//! How close a partition is to known communities, which are taken one at a time.

use rayon::slice::ParallelSliceMut;
use serde::Serialize;

use super::labels::sizes;
use super::measure::pairs;
use crate::graph::Node;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Agreement {
    /// Of the truth.
    pub communities: u64,
    /// Nodes in at least one of them.
    pub covered_nodes: u64,
    pub overlapping: bool,
    /// Mutual information over the mean of the two entropies. Like `ari`, it is `None` unless the
    /// truth has every node exactly once.
    pub nmi: Option<f64>,
    pub ari: Option<f64>,
    /// The mean of the next two.
    pub f1: f64,
    /// The mean, over the truth's communities, of the F1 of each one's best match.
    pub f1_truth: f64,
    /// The same over the partition's communities, of those that the truth says anything about.
    pub f1_partition: f64,
    /// Of the pairs of covered nodes that the partition puts together, the share that the truth does
    /// too. Like the next two, it is `None` if the truth overlaps or if there are no such pairs.
    pub pair_precision: Option<f64>,
    /// Of the pairs that the truth puts together, the share that the partition does too.
    pub pair_recall: Option<f64>,
    pub pair_f1: Option<f64>,
}

/// How alike two partitions of the same nodes are. Both are 1 for equal ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Likeness {
    pub nmi: f64,
    pub ari: f64,
}

impl Likeness {
    /// It holds 8 bytes a node besides the labels.
    pub fn of(first: &[u32], second: &[u32]) -> Self {
        let [a, b] = [first, second].map(|labels| Sums::of(&sizes(labels)));
        let mut both: Vec<_> =
            first.iter().zip(second).map(|(&a, &b)| u64::from(a) << 32 | u64::from(b)).collect();
        both.par_sort_unstable();
        let mut shared = Sums::default();
        both.chunk_by(|a, b| a == b).for_each(|same| shared.add(same.len()));
        Self::from_sums(&a, &b, &shared)
    }

    fn from_sums(a: &Sums, b: &Sums, shared: &Sums) -> Self {
        // For equal partitions the formulas may give 0/0.
        if shared.sets == a.sets && shared.sets == b.sets {
            return Self { nmi: 1.0, ari: 1.0 };
        }
        Self {
            nmi: normalised_mutual_information(a, b, shared),
            ari: adjusted_rand_index(a, b, shared),
        }
    }
}

/// It holds 16 bytes a community of the partition.
pub struct Comparison<'a> {
    labels: &'a [u32],
    sizes: Vec<u32>,
    best_f1: Vec<f64>,
    /// Each one's members that the truth has, if it has none twice.
    covered: Vec<u32>,
    truth: Sums,
    /// Over the intersections of a community from each side.
    shared: Sums,
    truth_f1: f64,
}

/// Over some sets of nodes.
#[derive(Default)]
struct Sums {
    sets: u64,
    members: u64,
    pairs: u128,
    size_log_size: f64,
}

impl Sums {
    fn of(sizes: &[u32]) -> Self {
        let mut sums = Self::default();
        sizes.iter().filter(|&&size| size > 0).for_each(|&size| sums.add(size as usize));
        sums
    }

    fn add(&mut self, size: usize) {
        self.sets += 1;
        self.members += size as u64;
        self.pairs += u128::from(pairs(size as u64));
        self.size_log_size += size as f64 * (size as f64).ln();
    }

    fn entropy(&self) -> f64 {
        (self.members as f64).ln() - self.size_log_size / self.members as f64
    }
}

impl<'a> Comparison<'a> {
    pub fn new(labels: &'a [u32]) -> Self {
        let sizes = sizes(labels);
        let best_f1 = vec![0.0; sizes.len()];
        Self {
            labels,
            covered: vec![0; sizes.len()],
            sizes,
            best_f1,
            truth: Sums::default(),
            shared: Sums::default(),
            truth_f1: 0.0,
        }
    }

    /// Adds a true community, whose members are distinct. It overwrites them.
    pub fn add(&mut self, members: &mut [Node]) {
        members.iter_mut().for_each(|member| *member = self.labels[*member as usize]);
        members.sort_unstable();
        let mut best = 0f64;
        for shared in members.chunk_by(|a, b| a == b) {
            let label = shared[0] as usize;
            let f1 =
                2.0 * shared.len() as f64 / (members.len() + self.sizes[label] as usize) as f64;
            best = best.max(f1);
            self.best_f1[label] = self.best_f1[label].max(f1);
            self.covered[label] = self.covered[label].saturating_add(shared.len() as u32);
            self.shared.add(shared.len());
        }
        self.truth.add(members.len());
        self.truth_f1 += best;
    }

    /// At least one community was added, and together they have `covered_nodes` distinct members.
    pub fn finish(self, covered_nodes: u64) -> Agreement {
        let Self { truth, shared, .. } = &self;
        let found = Sums::of(&self.sizes);
        let overlapping = truth.members > covered_nodes;
        let is_partition = !overlapping && covered_nodes == found.members;
        let likeness = is_partition.then(|| Likeness::from_sums(&found, truth, shared));
        let found_pairs = Sums::of(&self.covered).pairs;
        let share = |part: u128, whole: u128| {
            (!overlapping && whole > 0).then(|| part as f64 / whole as f64)
        };
        let matched = self.best_f1.iter().filter(|&&f1| f1 > 0.0).count();
        let f1_partition = self.best_f1.iter().sum::<f64>() / matched as f64;
        let f1_truth = self.truth_f1 / truth.sets as f64;
        Agreement {
            communities: truth.sets,
            covered_nodes,
            overlapping,
            nmi: likeness.map(|both| both.nmi),
            ari: likeness.map(|both| both.ari),
            f1: (f1_truth + f1_partition) / 2.0,
            f1_truth,
            f1_partition,
            pair_precision: share(shared.pairs, found_pairs),
            pair_recall: share(shared.pairs, truth.pairs),
            pair_f1: share(2 * shared.pairs, found_pairs + truth.pairs),
        }
    }
}

fn normalised_mutual_information(a: &Sums, b: &Sums, shared: &Sums) -> f64 {
    (2.0 - 2.0 * shared.entropy() / (a.entropy() + b.entropy())).clamp(0.0, 1.0)
}

/// Scaled by the number of pairs, so that it is exact until the division.
fn adjusted_rand_index(a: &Sums, b: &Sums, shared: &Sums) -> f64 {
    let all = i128::from(pairs(a.members));
    let [a, b, shared] = [a, b, shared].map(|sums| sums.pairs as i128);
    2.0 * (shared * all - a * b) as f64 / (a * (all - b) + b * (all - a)) as f64
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn compare(labels: &[u32], truth: &[&[Node]]) -> Agreement {
        let mut comparison = Comparison::new(labels);
        truth.iter().for_each(|members| comparison.add(&mut members.to_vec()));
        comparison.finish(BTreeSet::from_iter(truth.concat()).len() as u64)
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn nmi_ari_and_pair_f1_match_their_definitions(both in prop::collection::vec((0..4u32, 0..5u32), 20..60)) {
            let n = both.len() as f64;
            let share = |test: &dyn Fn(&(u32, u32)) -> bool| both.iter().filter(|x| test(x)).count() as f64 / n;
            let (mut information, mut entropies) = (0.0, 0.0);
            let mut agree = [[0.0; 2]; 2];
            for (at, one) in both.iter().enumerate() {
                let (p, q) = (share(&|x| x.0 == one.0), share(&|x| x.1 == one.1));
                information += (share(&|x| x == one) / (p * q)).ln() / n;
                entropies -= (p.ln() + q.ln()) / n;
                for other in &both[..at] {
                    agree[usize::from(one.0 == other.0)][usize::from(one.1 == other.1)] += 1.0;
                }
            }
            let [[neither, second], [first, each]] = agree;
            let ari = 2.0 * (each * neither - first * second)
                / ((each + first) * (first + neither) + (each + second) * (second + neither));

            let (labels, truth): (Vec<_>, Vec<_>) = both.iter().copied().unzip();
            let groups: Vec<Vec<_>> = BTreeSet::from_iter(&truth).into_iter()
                .map(|group| (0..).zip(&truth).filter(|x| x.1 == group).map(|x| x.0).collect())
                .collect();
            let found = compare(&labels, &Vec::from_iter(groups.iter().map(Vec::as_slice)));
            prop_assert!((found.nmi.unwrap() - 2.0 * information / entropies).abs() < 1e-9);
            prop_assert!((found.ari.unwrap() - ari).abs() < 1e-9);
            prop_assert_eq!(found.pair_precision, Some(each / (each + first)));
            prop_assert_eq!(found.pair_recall, Some(each / (each + second)));
            prop_assert_eq!(found.pair_f1, Some(2.0 * each / (2.0 * each + first + second)));
            let direct = Likeness::of(&labels, &truth);
            prop_assert!((direct.nmi - found.nmi.unwrap()).abs() < 1e-9 && (direct.ari - ari).abs() < 1e-9);
        }
    }

    #[test]
    fn equal_partitions_score_one_even_without_entropy() {
        for found in
            [compare(&[0, 0], &[&[0, 1]]), compare(&[0, 1], &[&[1], &[0]]), compare(&[0], &[&[0]])]
        {
            assert_eq!((found.nmi, found.ari, found.f1), (Some(1.0), Some(1.0), 1.0));
        }
    }

    #[test]
    fn overlapping_or_partial_truth_gets_f1_alone() {
        let found = compare(&[0, 0, 0, 1, 1, 2], &[&[0, 1], &[1, 2, 3]]);
        assert_eq!((found.nmi, found.ari, found.overlapping), (None, None, true));
        assert_eq!(found.f1_truth, (4.0 / 5.0 + 4.0 / 6.0) / 2.0);
        assert_eq!(found.f1_partition, (4.0 / 5.0 + 2.0 / 5.0) / 2.0);
        assert_eq!(compare(&[0, 0, 1], &[&[0, 1]]).nmi, None);
        assert_eq!(found.pair_f1, None);
    }

    #[test]
    fn pairs_are_counted_among_the_nodes_that_the_truth_covers() {
        let pairs = |found: Agreement| [found.pair_precision, found.pair_recall, found.pair_f1];
        let partial = compare(&[0, 0, 0, 0, 1], &[&[0, 1], &[2, 4]]);
        assert_eq!(pairs(partial), [1.0 / 3.0, 0.5, 0.4].map(Some));
        assert_eq!(pairs(compare(&[0, 1], &[&[0, 1]])), [None, Some(0.0), Some(0.0)]);
    }
}
