//! The rules written out on an adjacency matrix, for the tests to compare against.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::Label;
use crate::testing::SmallGraph;

pub struct Model {
    adjacent: Vec<Vec<bool>>,
    /// The resolution.
    thousandths: i64,
}

impl Model {
    pub fn new(graph: &SmallGraph, thousandths: i64) -> Self {
        Self { adjacent: graph.matrix(), thousandths }
    }

    /// What it saves to have each of `these` in a community with each of `those`.
    fn between(&self, these: &[usize], those: &[usize]) -> i64 {
        let pairs = these.iter().flat_map(|&u| those.iter().map(move |&v| (u, v)));
        let worth =
            |(u, v): (usize, usize)| 1000 * i64::from(self.adjacent[u][v]) - self.thousandths;
        pairs.filter(|(u, v)| u != v).map(worth).sum()
    }

    fn touch(&self, these: &[usize], those: &[usize]) -> bool {
        these.iter().any(|&u| those.iter().any(|&v| self.adjacent[u][v]))
    }

    pub fn saving(&self, labels: &[Label]) -> i64 {
        groups(labels).iter().map(|(_, group)| self.between(group, group) / 2).sum()
    }

    /// The greatest saving of all partitions.
    pub fn optimum(&self) -> i64 {
        self.best_completion(&mut Vec::new())
    }

    fn best_completion(&self, labels: &mut Vec<Label>) -> i64 {
        if labels.len() == self.adjacent.len() {
            return self.saving(labels);
        }
        let mut best = 0;
        for label in 0..=labels.iter().max().map_or(0, |highest| highest + 1) {
            labels.push(label);
            best = best.max(self.best_completion(labels));
            labels.pop();
        }
        best
    }

    /// A community that is not connected, or a move or merge that gains.
    pub fn flaw(&self, labels: &[Label]) -> Option<String> {
        let groups = groups(labels);
        for (label, group) in &groups {
            let mut reached = vec![group[0]];
            while let Some(&next) =
                group.iter().find(|&&u| !reached.contains(&u) && self.touch(&[u], &reached))
            {
                reached.push(next);
            }
            if reached.len() < group.len() {
                return Some(format!("{group:?} is not connected"));
            }
            let others = groups.iter().filter(|(other, _)| other != label);
            for other in others.map(|(_, other)| &other[..]).chain([&[][..]]) {
                if self.between(group, other) > 0 {
                    return Some(format!("{group:?} gains by merging with {other:?}"));
                }
                if let Some(u) =
                    group.iter().find(|&&u| self.between(&[u], other) > self.between(&[u], group))
                {
                    return Some(format!("{u} gains by moving to {other:?}"));
                }
            }
        }
        None
    }

    /// The neighbouring community, other than `own`, in which `movers` save most, and that saving.
    fn best_target(&self, labels: &[Label], movers: &[usize], own: Label) -> Option<(i64, Label)> {
        let others = groups(labels)
            .into_iter()
            .filter(|(label, group)| *label != own && self.touch(movers, group));
        others
            .map(|(label, group)| (self.between(movers, &group), label))
            .max_by_key(|&(saving, label)| (saving, Reverse(label)))
    }
}

fn members(labels: &[Label], label: Label) -> Vec<usize> {
    (0..labels.len()).filter(|&node| labels[node] == label).collect()
}

fn groups(labels: &[Label]) -> Vec<(Label, Vec<usize>)> {
    BTreeSet::from_iter(labels).into_iter().map(|&label| (label, members(labels, label))).collect()
}

pub fn fpgreed(graph: &SmallGraph) -> Vec<Label> {
    let (model, mut labels) = (Model::new(graph, 500), Vec::from_iter(0..graph.nodes));
    loop {
        let before = labels.clone();
        for node in 0..labels.len() {
            let staying = model.between(&[node], &members(&labels, labels[node]));
            if let Some((saving, target)) = model.best_target(&labels, &[node], labels[node])
                && saving > staying
            {
                labels[node] = target;
            }
        }
        for label in 0..graph.nodes {
            let movers = members(&labels, label);
            if let Some((1.., target)) = model.best_target(&labels, &movers, label) {
                movers.into_iter().for_each(|node| labels[node] = target);
            }
        }
        if labels == before {
            return labels;
        }
    }
}
