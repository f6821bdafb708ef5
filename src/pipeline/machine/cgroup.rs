//! What the control groups of Linux leave this process, in either of their two versions.
//!
//! A limit on an ancestor holds for all below it together, so each group from the process's own up
//! to the top has its say: its limit, less what it uses. The page cache does not count as used, as
//! the kernel gives it up first.

use std::fs;
use std::path::{Path, PathBuf};

/// The names that one version gives to things.
struct Version {
    file_system: &'static str,
    /// In `/proc/self/cgroup` and among the mount's options. Version 2 names none.
    controller: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    page_cache: [&'static str; 2],
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: "memory",
        limits: &["memory.limit_in_bytes"],
        usage: "memory.usage_in_bytes",
        page_cache: ["total_active_file", "total_inactive_file"],
    },
    Version {
        file_system: "cgroup2",
        controller: "",
        // Above `memory.high` a process is not killed, but slowed to a crawl.
        limits: &["memory.max", "memory.high"],
        usage: "memory.current",
        page_cache: ["active_file", "inactive_file"],
    },
];

/// `root` is the folder that holds `proc` and `sys`.
pub fn memory_left(root: &Path) -> Option<u64> {
    let left_in = |version: &Version| {
        let (top, own) = version.folders(root)?;
        let groups = own.ancestors().take_while(|group| group.starts_with(&top));
        groups.filter_map(|group| version.memory_left(group)).min()
    };
    VERSIONS.iter().filter_map(left_in).min()
}

impl Version {
    /// Where the groups are mounted, and the process's own group there.
    fn folders(&self, root: &Path) -> Option<(PathBuf, PathBuf)> {
        let read = |name| fs::read_to_string(root.join("proc/self").join(name)).ok();
        let (groups, mounts) = (read("cgroup")?, read("mountinfo")?);
        let names_controller = |list: &str| list.split(',').any(|name| name == self.controller);
        let own = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            names_controller(controllers).then_some(Path::new(path))
        })?;
        mounts.lines().find_map(|line| {
            let (mount, source) = line.split_once(" - ")?;
            let (mut mount, mut source) = (mount.split(' '), source.split(' '));
            let (shown, point) = (mount.nth(3)?, mount.next()?);
            let is_ours = source.next()? == self.file_system
                && (self.controller.is_empty() || names_controller(source.nth(1)?));
            // A container is shown only its own part of the tree.
            let below = own.strip_prefix(shown).ok().filter(|_| is_ours)?;
            let top = root.join(point.trim_start_matches('/'));
            Some((top.clone(), top.join(below)))
        })
    }

    fn memory_left(&self, group: &Path) -> Option<u64> {
        let read = |name: &str| fs::read_to_string(group.join(name)).unwrap_or_default();
        // A limit that is not set reads `max`.
        let number = |name: &str| read(name).trim().parse::<u64>().ok();
        let limit = self.limits.iter().filter_map(|name| number(name)).min()?;
        let statistics = read("memory.stat");
        let figures = statistics.lines().filter_map(|line| line.split_once(' '));
        let cached = figures.filter(|(name, _)| self.page_cache.contains(name));
        let cached: u64 = cached.filter_map(|(_, bytes)| bytes.parse::<u64>().ok()).sum();
        Some(limit.saturating_sub(number(self.usage).unwrap_or(0).saturating_sub(cached)))
    }
}
