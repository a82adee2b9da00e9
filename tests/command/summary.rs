//! `--summary`, as a parser of CommonMark reads it.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::{Shell, matches};

/// The text of each heading of `s.md`, of each code span, and of each code block.
#[derive(Debug, Default)]
struct Parsed {
    headings: Vec<String>,
    spans: Vec<String>,
    blocks: Vec<String>,
}

/// Fails on any markup but headings, paragraphs, lists, code and the summary's own HTML.
fn parsed(shell: &Shell) -> Parsed {
    let markdown = shell.run("cat s.md").out;
    let mut parsed = Parsed::default();
    let mut text = String::new();
    for event in Parser::new_ext(&markdown, Options::all()) {
        match event {
            Event::Start(Tag::Heading { .. } | Tag::CodeBlock(_)) => text.clear(),
            Event::End(TagEnd::Heading(_)) => parsed.headings.push(text.clone()),
            Event::End(TagEnd::CodeBlock) => parsed.blocks.push(text.clone()),
            Event::Text(part) => text += &part,
            Event::Code(span) => {
                text += &span;
                parsed.spans.push(span.to_string());
            }
            Event::Html(html) => {
                let own = [
                    "<!-- inclusion summary -->\n",
                    "<details><summary>... remarks</summary>\n",
                    "</details>\n",
                ];
                assert!(own.iter().any(|own| matches(own, &html)), "{html} in {markdown}");
            }
            Event::Start(Tag::Paragraph | Tag::List(None) | Tag::Item | Tag::HtmlBlock)
            | Event::End(_) => {}
            other => panic!("{other:?} in {markdown}"),
        }
    }
    parsed
}

#[test]
fn failures_come_first_and_have_their_traces() {
    let shell = Shell::new();
    shell.write_hard();
    shell.write(
        "t.tsv",
        "arbiter.hoa\tresponse.hoa\nsettles.hoa\thard.hoa\ngone.hoa\tresponse.hoa\nlazy-arbiter.hoa\tresponse.hoa\n",
    );
    assert_eq!(
        shell.run("inclusion batch t.tsv --engine slice --memory 8M --summary s.md").code,
        1
    );
    let Parsed { headings, spans, blocks } = parsed(&shell);
    let expected = [
        "t.tsv: 1 failed, 1 with errors, 1 unknown, 1 passed",
        "Failed: lazy-arbiter.hoa in response.hoa",
        "Error: gone.hoa in response.hoa",
        "Unknown: settles.hoa in hard.hoa",
    ];
    assert_eq!(headings, expected);
    assert!(
        matches(
            "line 4 of the table\ncounterexample: ...step ...B rejects the word:...",
            &blocks[0]
        ),
        "{blocks:?}"
    );
    assert_eq!(spans.last().unwrap(), "arbiter.hoa in response.hoa");
}

#[test]
fn every_question_writes_a_summary() {
    let shell = Shell::new();
    for (words, heading, block) in [
        (
            "lazy-arbiter.hoa arbiter.ltl",
            "...: 2 failed, 2 passed",
            "...`grant` is false from step 1 on...",
        ),
        ("arbiter.hoa arbiter.ltl --vacuity", "...: 4 passed", "vacuous: ..."),
        ("equivalent arbiter.hoa response.hoa", "... equivalent to ...", "...accepted by: B..."),
        ("universal response.hoa", "response.hoa: 1 failed", "counterexample: ..."),
        ("empty response.hoa", "response.hoa: 1 failed", "counterexample: ..."),
        ("check mutex.smv", "mutex.smv: 1 failed, 1 passed", "...a.state = idle..."),
        ("hyper noninterference.hq password.smv", "...: 1 failed", "step  A..."),
        ("arbiter.hoa -f 'G grnat'", "...: 1 with errors", "hint: it has `grant`..."),
    ] {
        shell.run(&format!("inclusion {words} --summary s.md"));
        let Parsed { headings, blocks, .. } = parsed(&shell);
        assert!(
            matches(heading, &headings[0]) && matches(block, &blocks[0]),
            "{headings:?} {blocks:?}"
        );
    }
}

#[test]
fn names_stay_text() {
    let shell = Shell::new();
    let names = [
        "<img src=x onerror=alert(1)>",
        "[link](https://example.com) ![picture](x.png)",
        "*a* _b_ ~~c~~ $d$ a|b &amp; #",
        "`a`` ``` b`",
        "</details> @someone www.example.com",
    ];
    for formula in ["false", "true"] {
        let list =
            String::from_iter(names.map(|name| format!("\"{name}\": {formula} | G \"```\"\n")));
        shell.write("odd.ltl", list);
        shell.run("inclusion -f 'G !\"```\"' odd.ltl --summary s.md");
        let Parsed { spans, blocks, .. } = parsed(&shell);
        assert_eq!(spans[1..], names);
        assert_eq!(blocks.len(), if formula == "false" { names.len() } else { 0 });
    }
    let long = "`".repeat(100);
    shell.write("t.tsv", format!("\"a\n```\n# \u{1b}b.hoa\"\t{long}*c*\n"));
    shell.run("inclusion batch t.tsv --summary s.md");
    let Parsed { headings, .. } = parsed(&shell);
    assert!(
        matches("Error: a\\n```\\n# \\u{1b}b.hoa in \\u{60}...*c*", &headings[1]),
        "{headings:?}"
    );
}

#[test]
fn the_summary_of_a_step_is_added_to_and_any_other_is_replaced() {
    let shell = Shell::new();
    let twice = "echo '# Mine' > s.md
        inclusion lazy-arbiter.hoa response.hoa --summary s.md; inclusion arbiter.hoa response.hoa --summary s.md";
    shell.run(&format!("export GITHUB_STEP_SUMMARY=$PWD/s.md; {twice}"));
    assert!(matches(
        "Mine|...: 1 failed|Failed: ...|...: 1 passed",
        &parsed(&shell).headings.join("|")
    ));
    shell.run(&format!("unset GITHUB_STEP_SUMMARY; {twice}"));
    assert_eq!(parsed(&shell).headings, ["arbiter.hoa in response.hoa: 1 passed"]);
    shell.run("mkfifo slow; inclusion slow response.hoa --summary s.md & exec 3> slow; kill -KILL $!; wait");
    assert_eq!(parsed(&shell).headings[0], "inclusion: 1 with errors");
    shell.refuses("inclusion arbiter.hoa response.hoa --summary arbiter.hoa", "would overwrite");
    shell.refuses("inclusion batch pairs.tsv --summary r --junit r", "would overwrite");
}

#[test]
fn a_summary_fits_what_github_takes_and_names_the_failures_first() {
    let shell = Shell::new();
    let ring = (0..400).map(|state| {
        format!(
            "State: {state} \"state {state}\" [{}0] {} ",
            if state == 0 { "!" } else { "" },
            (state + 1) % 400
        )
    });
    shell.write(
        "ring.hoa",
        format!(
            "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 0 t --BODY-- {} --END--",
            String::from_iter(ring)
        ),
    );
    shell.write("many.ltl", String::from_iter((0..20).map(|number| format!("r{number}: F G a\n"))));
    for (earlier, sections) in [(0, 20), (990_000, 20), (999_900, 0)] {
        shell.write("s.md", "\n".repeat(earlier));
        shell.run("GITHUB_STEP_SUMMARY=s.md inclusion ring.hoa many.ltl --summary s.md");
        let Parsed { headings, blocks, .. } = parsed(&shell);
        assert_eq!(
            (headings[0].as_str(), headings.len()),
            ("ring.hoa in many.ltl: 20 failed", 1 + sections)
        );
        assert!(blocks.iter().all(|block| block.contains("is false")), "{blocks:?}");
        let text = shell.run("cat s.md").out;
        assert!(text.len() < 1 << 20 && text.contains("20 more are left out") == (sections == 0));
    }
}
