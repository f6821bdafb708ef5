//! What the machine has, and what this process has taken of it.

mod cgroup;

use std::ffi::CString;
use std::mem::MaybeUninit;
use std::num::NonZero;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use sysinfo::{MemoryRefreshKind, System};

use crate::memory::{KIB, MIB};

/// The memory that this process could take without being killed or pushing others out, and what
/// sets that limit.
pub fn available_memory() -> Option<(u64, &'static str)> {
    // A debug build can be shown mock files in place of the system's.
    let mock = std::env::var_os("FASTFP_SYSTEM_ROOT").filter(|_| cfg!(debug_assertions));
    let root = mock.map_or(PathBuf::from("/"), PathBuf::from);
    [
        (free_memory(), "free memory"),
        (cgroup::memory_left(&root), "the control group's limit"),
        (scheduler_limit(environment), "the scheduler's limit"),
        (process_limit(), "the process's limit"),
    ]
    .into_iter()
    .filter_map(|(bytes, source)| Some((bytes?, source)))
    .min()
}

/// The processors that this process may use. Slurm does not always bind it to its share.
pub fn processors() -> usize {
    let usable = std::thread::available_parallelism().map_or(1, NonZero::get);
    let given = environment("SLURM_CPUS_PER_TASK").and_then(|count| count.trim().parse().ok());
    given.map(NonZero::get).map_or(usable, |given: usize| given.min(usable))
}

fn environment(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

fn free_memory() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

/// Slurm can enforce its limit by polling, without a control group.
fn scheduler_limit(variable: impl Fn(&str) -> Option<String>) -> Option<u64> {
    let number = |name| variable(name)?.parse::<u64>().ok().filter(|&number| number > 0);
    let by_processor =
        || number("SLURM_MEM_PER_CPU")?.checked_mul(number("SLURM_CPUS_ON_NODE").unwrap_or(1));
    number("SLURM_MEM_PER_NODE").or_else(by_processor)?.checked_mul(MIB)
}

/// What `ulimit` and the schedulers that use it allow.
fn process_limit() -> Option<u64> {
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: `limit` is valid for the call to write.
        let known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        (known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
    };
    // Address space also holds the allocator's reserves, which are never touched.
    let by_address_space = limit(libc::RLIMIT_AS).map(|bytes| bytes / 2);
    [limit(libc::RLIMIT_DATA), limit(libc::RLIMIT_RSS), by_address_space]
        .into_iter()
        .flatten()
        .min()
}

/// The free bytes of the file system that holds `path`, or would hold it.
pub fn free_disk(path: &Path) -> Option<u64> {
    let absolute = std::path::absolute(path).ok()?;
    let existing = absolute.ancestors().find(|folder| folder.exists())?;
    let name = CString::new(existing.as_os_str().as_bytes()).ok()?;
    let mut status = MaybeUninit::uninit();
    // SAFETY: `name` ends in a zero byte, and `status` is read only after the call has filled it.
    let status = unsafe {
        (libc::statvfs(name.as_ptr(), status.as_mut_ptr()) == 0).then(|| status.assume_init())
    }?;
    u64::try_from(u128::from(status.f_bavail) * u128::from(status.f_frsize)).ok()
}

/// This process's resident set, in bytes.
#[derive(Clone, Copy, Default)]
pub struct Resident {
    pub now: u64,
    pub peak: u64,
}

impl Resident {
    pub fn measure() -> Self {
        Self::from_proc().unwrap_or_else(|| {
            // SAFETY: all zeros is a valid `rusage`, which the call then fills.
            let usage = unsafe {
                let mut usage: libc::rusage = std::mem::zeroed();
                libc::getrusage(libc::RUSAGE_SELF, &mut usage);
                usage
            };
            let peak = usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { KIB };
            Self { now: peak, peak }
        })
    }

    fn from_proc() -> Option<Self> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let field = |name| {
            let rest = status.lines().find_map(|line| line.strip_prefix(name))?;
            Some(rest.split_whitespace().next()?.parse::<u64>().ok()? * KIB)
        };
        Some(Self { now: field("VmRSS:")?, peak: field("VmHWM:")? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurm_gives_its_limit_by_node_or_by_processor() {
        let limit = |set: &[(&str, &str)]| {
            scheduler_limit(|name| set.iter().find(|(n, _)| *n == name).map(|(_, v)| v.to_string()))
        };
        assert_eq!(limit(&[("SLURM_MEM_PER_NODE", "4096")]), Some(4096 * MIB));
        assert_eq!(
            limit(&[("SLURM_MEM_PER_CPU", "500"), ("SLURM_CPUS_ON_NODE", "4")]),
            Some(2000 * MIB)
        );
        // Slurm's zero means all of the node's memory.
        assert_eq!(limit(&[("SLURM_MEM_PER_NODE", "0")]), None);
    }
}
