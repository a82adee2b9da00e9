//! How much memory is available and in use. Everything but the rlimits needs Linux's `/proc`.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

/// The memory that the cgroup and physical memory leave for this process and its children.
pub fn of_machine() -> Option<usize> {
    least([of_cgroup(), physical()])
}

/// The lowest of the limits that are set.
pub fn least(limits: impl IntoIterator<Item = Option<usize>>) -> Option<usize> {
    limits.into_iter().flatten().min()
}

/// The limits of `ulimit -v` and `ulimit -d`, past which an allocation fails.
#[derive(Clone, Copy, Default)]
pub struct Rlimits {
    pub address_space: Option<usize>,
    pub data: Option<usize>,
}

impl Rlimits {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    pub fn get() -> Self {
        use rustix::process::{Resource, getrlimit};
        let bytes = |resource| getrlimit(resource).current.and_then(|bytes| bytes.try_into().ok());
        Self { address_space: bytes(Resource::As), data: bytes(Resource::Data) }
    }

    #[cfg(not(all(unix, not(target_os = "openbsd"))))]
    pub fn get() -> Self {
        Self::default()
    }
}

/// A process's memory in bytes, by each measure that can be limited.
pub struct Footprint {
    pub resident: usize,
    pub address_space: usize,
    pub data: usize,
}

impl Footprint {
    pub fn exceeds(&self, max: &Self) -> bool {
        self.resident > max.resident
            || self.address_space > max.address_space
            || self.data > max.data
    }
}

/// Measures this process without allocating.
pub struct Gauge(File);

impl Gauge {
    pub fn open() -> Option<Self> {
        File::open("/proc/self/statm").ok().map(Self)
    }

    pub fn read(&self) -> Option<Footprint> {
        let mut file = &self.0;
        let mut line = [0; 160];
        let length = file.rewind().and_then(|()| file.read(&mut line)).ok()?;
        let line = str::from_utf8(&line[..length]).ok()?;
        let field = |n| line.split(' ').nth(n)?.parse::<usize>().ok()?.checked_mul(page_size()?);
        Some(Footprint { address_space: field(0)?, resident: field(1)?, data: field(5)? })
    }
}

fn page_size() -> Option<usize> {
    #[cfg(unix)]
    return Some(rustix::param::page_size());
    #[cfg(not(unix))]
    None
}

/// The physical memory that is available without swapping, less a margin.
fn physical() -> Option<usize> {
    let kibibytes = number_after("MemAvailable:", &read("/proc/meminfo")?)?;
    Some(less_margin(kibibytes.saturating_mul(1024)))
}

/// The memory that is available in this process's cgroup and its ancestors, less a margin.
pub fn of_cgroup() -> Option<usize> {
    room_in_cgroups(&read("/proc/self/cgroup")?, &read("/proc/self/mountinfo")?).map(less_margin)
}

/// Leaves an eighth for the kernel's page tables, and for growth between two measurements.
fn less_margin(bytes: usize) -> usize {
    bytes - bytes / 8
}

/// The file names and keys of one version of cgroups.
struct CgroupVersion {
    file_system: &'static str,
    /// As listed in `/proc/self/cgroup` and in the mount options. It is empty for version 2.
    controller: &'static str,
    limit_files: &'static [&'static str],
    /// The keys in `memory.stat` for memory that cannot be reclaimed: anonymous memory and tmpfs.
    used_keys: [&'static str; 2],
}

const CGROUP_VERSIONS: [CgroupVersion; 2] = [
    CgroupVersion {
        file_system: "cgroup",
        controller: "memory",
        limit_files: &["memory.limit_in_bytes"],
        used_keys: ["total_rss", "total_shmem"],
    },
    CgroupVersion {
        file_system: "cgroup2",
        controller: "",
        limit_files: &["memory.max", "memory.high"],
        used_keys: ["anon", "shmem"],
    },
];

impl CgroupVersion {
    /// The mount point, and the folder of the process's own cgroup under it.
    fn locate<'a>(&self, memberships: &str, mounts: &'a str) -> Option<(&'a Path, PathBuf)> {
        let has_controller = |list: &str| list.split(',').any(|name| name == self.controller);
        let own = memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            has_controller(controllers).then_some(Path::new(path))
        })?;
        mounts.lines().find_map(|line| {
            let fields: Vec<&str> = line.split(' ').collect();
            let [_, _, _, root, point, .., "-", file_system, _, options] = fields[..] else {
                return None;
            };
            // In a container, the mount's root may be a cgroup far down the hierarchy.
            let below = own.strip_prefix(root).ok()?;
            let fits = file_system == self.file_system
                && (self.controller.is_empty() || has_controller(options));
            fits.then(|| (Path::new(point), Path::new(point).join(below)))
        })
    }

    fn room_in(&self, folder: &Path) -> Option<usize> {
        // The absence of a limit is written as `max`, or as a huge number.
        let limit_in = |file| read(folder.join(file))?.trim().parse().ok();
        let limit = least(self.limit_files.iter().map(limit_in))?;
        let statistics = read(folder.join("memory.stat")).unwrap_or_default();
        let used = self.used_keys.iter().filter_map(|key| number_after(key, &statistics));
        Some(used.fold(limit, usize::saturating_sub))
    }
}

/// `memberships` and `mounts` are the texts of `/proc/self/cgroup` and `/proc/self/mountinfo`.
fn room_in_cgroups(memberships: &str, mounts: &str) -> Option<usize> {
    least(CGROUP_VERSIONS.iter().map(|version| {
        let (top, own) = version.locate(memberships, mounts)?;
        let folders = own.ancestors().take_while(|folder| folder.starts_with(top));
        least(folders.map(|folder| version.room_in(folder)))
    }))
}

fn read(path: impl AsRef<Path>) -> Option<String> {
    std::fs::read(path).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
}

/// The second word of the line whose first word is `key`.
fn number_after(key: &str, text: &str) -> Option<usize> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next()? == key).then(|| words.next()?.parse().ok())?)
}

#[cfg(test)]
mod tests {
    use super::room_in_cgroups;

    /// The room under a mount that holds `files`. `MOUNT` in `mount` stands for its folder.
    fn room(memberships: &str, mount: &str, files: &[(&str, &str)]) -> Option<usize> {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        room_in_cgroups(memberships, &mount.replace("MOUNT", folder.path().to_str().unwrap()))
    }

    #[test]
    fn the_tightest_ancestor_counts_less_what_is_in_use() {
        let mount = "35 24 0:30 / MOUNT rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate";
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon_thp 7\nanon 200\nfile 600\nshmem 100\n"),
            ("memory.max", "5000\n"),
            ("other/memory.max", "10\n"),
        ];
        assert_eq!(room("0::/job/step\n", mount, &files), Some(700));
        assert_eq!(room("0::/job/step\n", mount, &files[..1]), None);
    }

    #[test]
    fn version_one_is_found_in_a_container() {
        let mounts = "1 0 0:1 /docker/c /cpu ro - cgroup cgroup rw,cpu\n\
                      2 0 0:2 /docker/c MOUNT ro - cgroup cgroup rw,memory";
        let files = [
            ("memory.limit_in_bytes", "4096\n"),
            ("memory.stat", "shmem 1\ntotal_rss 90\ntotal_shmem 6\n"),
        ];
        assert_eq!(room("5:cpu:/docker/c\n4:memory:/docker/c\n0::/\n", mounts, &files), Some(4000));
    }
}
