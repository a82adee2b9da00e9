//! Runs the `console` blocks of the README and the docs. In their output, `...` stands for any text.

use crate::{ROOT, Shell, matches};

/// The programs that some blocks call, and that may not be installed.
const TOOLS: [&str; 2] = ["dot", "parallel"];

fn calls(text: &str, tool: &str) -> bool {
    text.contains(&format!("$ {tool} ")) || text.contains(&format!("| {tool} "))
}

/// Without a tool, runs the blocks that need none. With one, runs the pages that call it, including
/// its blocks. Returns the number of commands.
fn run_pages(tool: Option<&str>) -> usize {
    let docs =
        std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let mut count = 0;
    for page in pages.chain([format!("{ROOT}/README.md").into()]) {
        let text = std::fs::read_to_string(&page).unwrap();
        if tool.is_some_and(|tool| !calls(&text, tool)) {
            continue;
        }
        let shell = Shell::new();
        for block in text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap())
        {
            if TOOLS.iter().any(|&other| Some(other) != tool && calls(block, other)) {
                continue;
            }
            for entry in block.split("\n$ ").skip(1) {
                let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
                let script = format!("exec 2>&1; {}", command.replace("cargo run --", "inclusion"));
                let out = shell.run(&script).out;
                assert!(matches(shown.trim_end(), out.trim_end()), "{page:?}: {command}\n{out}");
                count += 1;
            }
        }
    }
    count
}

#[test]
fn the_documented_commands_print_what_is_shown() {
    assert!(run_pages(None) > 20);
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
