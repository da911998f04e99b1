//! The memory that Linux still allows this process: `ulimit -v` and `-d`, and its control groups.
//!
//! sysinfo reads only the root group, but Slurm and systemd put a job's limit on a nested one.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// The bytes left under the tightest `ulimit`, and under the tightest group. `root` holds `proc` and the mounts.
pub(super) fn headroom(root: &Path) -> [Option<u64>; 2] {
    let read = |name: &str| read_to_string(root.join("proc/self").join(name)).unwrap_or_default();
    let (limits, status) = (read("limits"), read("status"));
    let under_ulimit = |(limit, used)| {
        Some(number_after(&limits, limit)?.saturating_sub(1024 * number_after(&status, used)?))
    };
    let ulimits = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
    let groups = groups(root, &read("cgroup"), &read("mountinfo"));
    let under_groups = groups.iter().filter_map(|folder| under_group(folder));
    [ulimits.into_iter().filter_map(under_ulimit).min(), under_groups.min()]
}

/// The folders of the process's groups and of all their ancestors, in versions 1 and 2.
fn groups(root: &Path, memberships: &str, mounts: &str) -> Vec<PathBuf> {
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let folders = |mount: &str| {
        let (place, kind) = mount.split_once(" - ")?;
        let is_second_version = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => true,
            ["cgroup", _, options] if has_memory(options) => false,
            _ => return None,
        };
        let group = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let is_match =
                if is_second_version { controllers.is_empty() } else { has_memory(controllers) };
            is_match.then_some(Path::new(group))
        })?;
        // A container sees only its own part of the hierarchy.
        let mut fields = place.split(' ').skip(3);
        let (visible, point) = (fields.next()?, root.join(fields.next()?.trim_start_matches('/')));
        let inside = group.strip_prefix(visible).unwrap_or(Path::new(""));
        Some(inside.ancestors().map(|part| point.join(part)).collect::<Vec<_>>())
    };
    mounts.lines().filter_map(folders).flatten().collect()
}

/// Cached files do not count as used, since the kernel drops them first.
fn under_group(folder: &Path) -> Option<u64> {
    let read = |name: &str| read_to_string(folder.join(name)).ok();
    let (limit, held) = match read("memory.max") {
        Some(limit) => (limit, ["anon ", "shmem "]),
        None => (read("memory.limit_in_bytes")?, ["total_rss ", "total_shmem "]),
    };
    let statistics = read("memory.stat").unwrap_or_default();
    let used = held.iter().filter_map(|name| number_after(&statistics, name)).sum();
    Some(number_after(&limit, "")?.saturating_sub(used))
}

/// `None` also for "unlimited" and "max".
fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headroom_with(name: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = std::env::temp_dir().join(format!("l0precision-{}-{name}", std::process::id()));
        for (path, text) in files {
            std::fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
            std::fs::write(root.join(path), text).unwrap();
        }
        let found = headroom(&root).into_iter().flatten().min();
        std::fs::remove_dir_all(root).unwrap();
        found
    }

    #[test]
    fn soft_ulimits_count_less_what_is_mapped() {
        let status = ("proc/self/status", "VmPeak:\t 9 kB\nVmSize:\t 4 kB\nVmData:\t 1 kB\n");
        for (data, space, left) in [
            ("unlimited", "unlimited", None),
            ("unlimited", "5000", Some(904)),
            ("1500", "5000", Some(476)),
            ("1", "1", Some(0)),
        ] {
            let limits = format!(
                "Max data size  {data}  unlimited  bytes\nMax address space  {space}  9999  bytes"
            );
            assert_eq!(headroom_with("ulimit", &[status, ("proc/self/limits", &limits)]), left);
        }
    }

    #[test]
    fn a_job_is_limited_by_an_ancestor_in_version_2() {
        let files = [
            ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("proc/self/mountinfo", "30 24 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"),
            ("cg/slurm/job_7/step_0/memory.max", "max\n"),
            ("cg/slurm/job_7/memory.max", "1000\n"),
            ("cg/slurm/job_7/memory.stat", "anon_thp 9\nanon 300\nfile 600\nshmem 50\n"),
            ("cg/slurm/job_8/memory.max", "10\n"),
        ];
        assert_eq!(headroom_with("second", &files), Some(650));
    }

    #[test]
    fn version_1_is_read_on_a_host_and_in_a_container() {
        for (visible, folder) in [("/", "cg/memory/job/7"), ("/job/7", "cg/memory")] {
            let mounts = format!(
                "1 0 0:1 / /cg/cpu rw - cgroup cgroup rw,cpu\n2 0 0:2 {visible} /cg/memory rw - cgroup cgroup rw,memory\n"
            );
            let files = [
                ("proc/self/cgroup", "5:cpu:/other\n4:memory:/job/7\n0::/\n"),
                ("proc/self/mountinfo", &mounts),
                (&format!("{folder}/memory.limit_in_bytes"), "2000\n"),
                (&format!("{folder}/memory.stat"), "rss 1\ntotal_cache 900\ntotal_rss 500\n"),
            ];
            assert_eq!(headroom_with("first", &files), Some(1500));
        }
    }
}
