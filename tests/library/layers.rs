//! Imports run one way, in the order of the table in `docs/architecture.md`.

use std::path::PathBuf;

use crate::path;

#[test]
fn each_module_imports_only_from_those_above_it() {
    let page = std::fs::read_to_string(path("docs/architecture.md")).unwrap();
    let cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" |").next());
    let layers: Vec<&str> =
        cells.flat_map(|cell| cell.split(", ")).map(|name| name.trim_matches('`')).collect();
    assert_eq!(
        layers.len(),
        std::fs::read_dir(path("src")).unwrap().count() - ["bin", "lib.rs"].len()
    );
    for (rank, layer) in layers.iter().enumerate() {
        let mut open: Vec<PathBuf> =
            vec![path(&format!("src/{layer}")), path(&format!("src/{layer}.rs"))];
        while let Some(file) = open.pop() {
            open.extend(
                std::fs::read_dir(&file).into_iter().flatten().map(|entry| entry.unwrap().path()),
            );
            let text = std::fs::read_to_string(&file).unwrap_or_default();
            for later in &layers[rank + 1..] {
                assert!(
                    !text.contains(&format!("crate::{later}::")),
                    "{} imports from {later}",
                    file.display()
                );
            }
        }
    }
}
