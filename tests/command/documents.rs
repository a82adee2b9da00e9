//! Runs the `console` blocks of the README and the docs. In their output, `...` stands for any text.

use crate::{ROOT, Shell};

fn matches(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once("...") else { return pattern == text };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| matches(tail, rest))
    })
}

#[test]
fn the_documented_commands_print_what_is_shown() {
    let pages =
        std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in pages
        .filter(|page| page.extension().is_some_and(|ending| ending == "md"))
        .chain([format!("{ROOT}/README.md").into()])
    {
        let (shell, text) = (Shell::new(), std::fs::read_to_string(&page).unwrap());
        for block in text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap())
        {
            let needs = |program: &str| {
                block.contains(&format!("$ {program} ")) || block.contains(&format!("| {program} "))
            };
            if ["dot", "parallel"].iter().any(|program| needs(program) && !shell.has(program)) {
                continue;
            }
            for entry in block.split("\n$ ").skip(1) {
                let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
                let ran = shell
                    .run(&format!("exec 2>&1; {}", command.replace("cargo run --", "inclusion")));
                assert!(
                    matches(shown.trim_end(), ran.out.trim_end()),
                    "{}: {command}\n{}",
                    page.display(),
                    ran.out
                );
                count += 1;
            }
        }
    }
    assert!(count > 20);
}
