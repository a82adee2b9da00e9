//! Runs the commands of the README and the docs, and follows their links. In their output, `...` stands for any text.

use std::path::{Path, PathBuf};

use crate::{ROOT, Shell, matches};

/// The programs that some blocks call, and that may not be installed.
const TOOLS: [&str; 4] = ["dot", "parallel", "yosys", "inclusion-verified"];

/// The path of each page from the root, and its text.
fn pages() -> Vec<(PathBuf, String)> {
    let mut paths = vec![PathBuf::from("README.md"), PathBuf::from("CHANGELOG.md")];
    for folder in ["docs", "docs/reference", "docs/internals"] {
        let entries = std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
        paths.extend(entries.map(|entry| Path::new(folder).join(entry.unwrap().file_name())));
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    let text = |path: &Path| std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
    paths.into_iter().map(|path| (path.clone(), text(&path))).collect()
}

/// The language and the content of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Each command of a `console` block, with the output that is shown.
fn commands(block: &str) -> impl Iterator<Item = (&str, &str)> {
    block.strip_prefix("$ ").unwrap().split("\n$ ").map(|entry| match entry.contains("<<END") {
        true => (entry, ""),
        false => entry.split_once('\n').unwrap_or((entry, "")),
    })
}

/// Whether `text` calls `tool`, or uses a binary circuit, which only Yosys makes.
fn needs(text: &str, tool: &str) -> bool {
    ["$", "|"].iter().any(|before| text.contains(&format!("{before} {tool} ")))
        || tool == "yosys" && text.contains(".aig")
}

/// Without a tool, runs the blocks that need none. With one, runs the pages that need it, including
/// its blocks. Returns the number of commands.
pub fn run_pages(tool: Option<&str>) -> usize {
    let mut count = 0;
    for (path, page) in pages() {
        let consoles = || blocks(&page).filter(|&(language, _)| language == "console");
        if tool.is_some_and(|tool| !consoles().any(|(_, block)| needs(block, tool))) {
            continue;
        }
        let shell = Shell::new();
        for (_, block) in consoles() {
            if TOOLS.iter().any(|&other| Some(other) != tool && needs(block, other)) {
                continue;
            }
            for (command, shown) in commands(block) {
                let command = command.replace("inclusion-verified", "\"$INCLUSION_VERIFIED\"");
                let out = shell.run(&format!("exec 2>&1; {command}")).out;
                assert!(matches(shown.trim_end(), out.trim_end()), "{path:?}: {command}\n{out}");
                count += 1;
            }
        }
    }
    count
}

#[test]
fn the_documented_commands_print_what_is_shown() {
    assert!(run_pages(None) > 50);
}

#[test]
#[ignore = "needs dot"]
fn the_documented_pictures_are_drawn() {
    Shell::new().needs("dot");
    assert!(run_pages(Some("dot")) > 0);
}

#[test]
#[ignore = "needs parallel"]
fn the_documented_shards_run_in_parallel() {
    Shell::new().needs("parallel");
    assert!(run_pages(Some("parallel")) > 0);
}

#[test]
#[ignore = "needs yosys"]
fn the_documented_designs_are_converted() {
    let shell = Shell::new();
    shell.needs("yosys");
    assert!(run_pages(Some("yosys")) > 0);
    // The guide says that its script also serves for refinement.
    let both = "for design in round-robin any-arbiter; do
        yosys -q -p \"read_verilog -sv -formal $design.v; script to-aiger.ys; write_aiger -symbols $design.aig\"
    done; inclusion round-robin.aig any-arbiter.aig --hide pick";
    shell.expect(both, 0, "included\n");
}

#[test]
fn the_documented_steps_of_a_workflow_pass() {
    let (shell, pages) = (Shell::new(), pages());
    let steps =
        pages.iter().flat_map(|(_, page)| blocks(page)).filter(|&(language, _)| language == "yaml");
    for (_, step) in steps {
        let command = step.strip_prefix("- run: ").unwrap().replace("${{ matrix.shard }}", "1");
        let ran = shell.run(&format!("export GITHUB_STEP_SUMMARY=step.md; {command}"));
        assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{command}");
    }
    assert!(shell.run("cat step.md").out.contains("passed"));
}

#[test]
fn each_block_is_of_a_kind_that_some_test_runs() {
    for (path, page) in pages() {
        for (language, _) in blocks(&page) {
            let tested_pages: &[&str] = match language {
                "console" | "yaml" | "text" => continue,
                // By rustdoc, through `src/lib.rs`.
                "rust" => &["README.md", "docs/reference/rust.md"],
                // By `bindings/python/tests/test_package.py`.
                "python" => &["README.md", "docs/guide.md", "docs/reference/python.md"],
                // By `tests/soak/install` and `bindings/c/tests/run`.
                "sh" => &["README.md", "docs/reference/c.md"],
                _ => &[],
            };
            assert!(
                tested_pages.iter().any(|tested| path == Path::new(tested)),
                "{path:?}: {language}"
            );
        }
    }
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        String::from_iter(kept.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)))
    };
    for (path, page) in pages() {
        let prose = String::from_iter(page.split('`').step_by(2));
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            if link.starts_with("https://") {
                continue;
            }
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let own = Path::new(ROOT).join(&path);
            let target = if file.is_empty() { own } else { own.with_file_name(file) };
            let text =
                std::fs::read_to_string(target).unwrap_or_else(|_| panic!("{path:?}: {link}"));
            if file.ends_with(".svg") {
                let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
                roxmltree::Document::parse_with_options(&text, options).unwrap();
            }
            let mut headings = text.lines().filter(|line| line.starts_with('#'));
            assert!(
                fragment.is_empty() || headings.any(|line| anchor(line) == fragment),
                "{path:?}: {link}"
            );
        }
    }
}
