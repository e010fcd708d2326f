//! What the machine or the container allows this process, and what it uses.

use std::fs::read_to_string;
use std::num::NonZeroUsize;
use std::path::Path;

/// Assumed where there is no `/proc` to ask.
const ASSUMED_MEMORY: u64 = 8 << 30;

/// The standard library honours the affinity mask and the cgroup's CPU quota.
pub fn cores() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// The tightest of the machine's memory, the cgroups' limits and the process's own.
pub fn memory() -> usize {
    let installed = number_after("/proc/meminfo", "MemTotal:").map_or(ASSUMED_MEMORY, |kib| kib << 10);
    let membership = read_to_string("/proc/self/cgroup").unwrap_or_default();
    // These two count address space, of which stacks and spare capacity take about as much again as is touched.
    let mapped = ["Max address space", "Max data size"].map(|name| Some(number_after("/proc/self/limits", name)? / 2));
    let limits = mapped.into_iter().chain([cgroup_limit(Path::new("/sys/fs/cgroup"), &membership)]);
    usize::try_from(limits.flatten().fold(installed, u64::min)).unwrap_or(usize::MAX)
}

/// The bytes of this process that are in memory, where the system tells.
pub fn resident_memory() -> Option<usize> {
    usize::try_from(number_after("/proc/self/status", "VmRSS:")? << 10).ok()
}

/// The lowest limit on the process's group or on any above it, under either version of cgroups.
fn cgroup_limit(mount: &Path, membership: &str) -> Option<u64> {
    let of_hierarchy = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        Path::new(group).ancestors().filter_map(|group| number_after(root.join(group).join(file), "")).min()
    };
    membership.lines().filter_map(of_hierarchy).min()
}

fn number_after(file: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn the_lowest_limit_of_the_enclosing_cgroups_counts() {
        let mount = std::env::temp_dir().join(format!("larchain-cgroups-{}", std::process::id()));
        fs::create_dir_all(mount.join("pod/container")).unwrap();
        fs::create_dir_all(mount.join("memory")).unwrap();
        fs::write(mount.join("pod/container/memory.max"), "max\n").unwrap();
        fs::write(mount.join("pod/memory.max"), "1000\n").unwrap();
        fs::write(mount.join("memory/memory.limit_in_bytes"), "500\n").unwrap();
        assert_eq!(cgroup_limit(&mount, "0::/pod/container\n"), Some(1000));
        assert_eq!(cgroup_limit(&mount, "5:cpu:/\n4:memory:/seen/only/by/the/host\n"), Some(500));
        assert_eq!(cgroup_limit(&mount, "0::/\n"), None);
        fs::remove_dir_all(mount).unwrap();
    }
}
