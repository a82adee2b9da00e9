//! No output costs an input or a verdict.

use crate::Shell;

#[test]
fn an_output_that_is_an_input_is_refused() {
    let shell = Shell::new();
    shell.expect(
        "ln -s arbiter.hoa link; ln response.hoa hard; cksum *.hoa pairs.tsv > before",
        0,
        "",
    );
    for words in [
        "arbiter.hoa response.hoa --certificate arbiter.hoa",
        "arbiter.hoa response.hoa --certificate link",
        "lazy-arbiter.hoa response.hoa --dot hard",
        "empty - --dot examples/../arbiter.hoa < arbiter.hoa",
        "batch pairs.tsv --junit pairs.tsv",
        "batch pairs.tsv --junit reader.ba --shard 1/5",
        "batch pairs.tsv --junit new --resume ./new",
        "convert --to ba arbiter.hoa response.hoa -o new -o new",
    ] {
        shell.refuses(&format!("inclusion {words}"), "would overwrite");
    }
    shell.write("kept.tsv", "1.cert.gz\tresponse.hoa\n");
    shell.refuses(
        "gzip < link > 1.cert.gz; inclusion batch kept.tsv --certificates .",
        "would overwrite",
    );
    shell.expect("cksum *.hoa pairs.tsv | cmp - before; test ! -e new", 0, "");
    shell.expect(
        "inclusion reduce link -o link; inclusion equivalent arbiter.hoa examples/arbiter.hoa",
        0,
        "equivalent\n",
    );
}

#[test]
fn a_path_that_cannot_be_written_is_found_before_any_input_is_read() {
    let shell = Shell::new();
    shell.write("waits.tsv", "never-comes\tresponse.hoa\n");
    shell.expect("mkfifo never-comes; ln -s missing/x dangling", 0, "");
    for path in ["missing/x", "examples", "new/", "dangling", "arbiter.hoa/x"] {
        for words in [
            "never-comes response.hoa --dot",
            "empty never-comes --certificate",
            "complement never-comes -o",
            "reduce never-comes -o",
            "difference never-comes response.hoa -o",
            "convert --to ba never-comes response.hoa -o a.ba -o",
            "batch waits.tsv --junit",
        ] {
            shell.refuses(&format!("inclusion {words} {path}"), "cannot write");
        }
    }
}

#[test]
fn a_full_disk_costs_neither_the_verdict_nor_the_old_file() {
    let shell = Shell::new();
    shell.expect("echo old > target; chmod 640 target; ln -s target link; ls -A > before", 0, "");
    for (words, out) in [
        ("arbiter.hoa response.hoa --certificate new", "included\n"),
        ("lazy-arbiter.hoa response.hoa --dot new", "not included\n"),
        ("batch pairs.tsv --junit link", "5 pairs: 5 as expected"),
        ("reduce arbiter.hoa -o link", ""),
    ] {
        let ran = shell.run(&format!("ulimit -f 0; inclusion {words}"));
        assert!(
            ran.code == 2 && ran.out.starts_with(out) && ran.err.contains(": cannot write"),
            "{ran:?}"
        );
        shell.expect("cat target; ls -A | diff - before", 0, "old\n");
    }
    let stream =
        "cat lazy-arbiter.hoa arbiter.hoa | (ulimit -f 0; inclusion - response.hoa --dot new)";
    assert!(shell.run(stream).out.ends_with("2: included\n"));
    let written = "inclusion reduce arbiter.hoa -o link; test -L link && ls -l target | cut -c1-10; head -1 target";
    shell.expect(written, 0, "-rw-r-----\nHOA: v1\n");
}

#[test]
fn a_name_that_ends_in_gz_is_gzipped_and_a_descriptor_is_written_through() {
    let shell = Shell::new();
    shell.expect(
        "inclusion reduce arbiter.hoa -o x.hoa.gz; gzip -dc x.hoa.gz | head -1",
        0,
        "HOA: v1\n",
    );
    let stream = "cat arbiter.hoa arbiter.hoa | inclusion reduce - -o x.hoa.gz; gzip -dc x.hoa.gz | grep -c END";
    shell.expect(stream, 0, "2\n");
    shell.expect(
        "umask 027; inclusion reduce arbiter.hoa -o new; ls -l new | cut -c1-10",
        0,
        "-rw-r-----\n",
    );
    shell.expect(
        "inclusion reduce arbiter.hoa -o /dev/fd/3 3> three; head -1 three",
        0,
        "HOA: v1\n",
    );
    let both = "inclusion empty arbiter.hoa --dot /dev/stdout > both; grep -c -e ^digraph -e '^not empty' both";
    shell.expect(both, 0, "2\n");
}

#[test]
fn the_trace_of_a_long_word_has_every_step() {
    const LENGTH: usize = 30_000;
    let shell = Shell::with_faults();
    let state = |at| {
        format!(
            "State: {at} [{}0] {}\n",
            if at == LENGTH - 1 { "!" } else { "" },
            (at + 1) % LENGTH
        )
    };
    let body: String = (0..LENGTH).map(state).collect();
    shell.write(
        "ring.hoa",
        format!("HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 0 t --BODY--\n{body}--END--"),
    );
    let ran = shell.run("inclusion ring.hoa always-a.hoa --trace --dot ring.dot");
    assert!(
        ran.out.contains("dies at step 30000")
            && ran.out.lines().count() > LENGTH
            && ran.err.is_empty()
    );
}

#[test]
fn an_open_word_is_blamed_where_its_last_completion_dies() {
    let shell = Shell::with_faults();
    for (language, blame) in
        [("never-x.hoa", "dies at step 3"), ("-f 'G on & G !x'", "`!x` is false at step 3")]
    {
        let ran = shell.run(&format!("inclusion accepts {language} '!x; !x; cycle{{x}}' --trace"));
        assert!(ran.code == 1 && ran.out.contains(blame), "{ran:?}");
    }
}

#[test]
fn the_empty_language_is_reduced_without_a_warning() {
    Shell::with_faults().expect("inclusion reduce no-marks.hoa | inclusion empty -", 0, "empty\n");
}

#[test]
fn no_earlier_report_outlives_the_start_of_a_run() {
    let shell = Shell::new();
    let is_green = || shell.run("cat r.xml").out.contains("failures=\"0\" errors=\"0\"");
    for script in [
        "inclusion batch gone.tsv --junit r.xml",
        "inclusion arbiter.hoa response.hoa --junit r.xml --dot gone/x.dot",
        "inclusion slow response.hoa --junit r.xml & exec 3> slow; kill -TERM $!; wait",
        "inclusion slow response.hoa --junit r.xml & exec 3> slow; kill -KILL $!; wait",
        "inclusion batch slow --junit r.xml & exec 3> slow; kill -KILL $!; wait",
    ] {
        shell.run("rm -f slow; mkfifo slow; inclusion arbiter.hoa response.hoa --junit r.xml");
        assert!(is_green());
        shell.run(script);
        assert!(shell.run("cat r.xml").out.contains("<error"), "{script}");
    }
}

#[test]
fn a_report_has_totals_and_a_class_without_a_package() {
    let xml =
        Shell::new().run("inclusion batch pairs.tsv --junit r.xml > /dev/null; cat r.xml").out;
    let report = roxmltree::Document::parse(&xml).unwrap();
    let totals = ["tests", "failures", "errors"].map(|key| report.root_element().attribute(key));
    assert_eq!(totals, [Some("5"), Some("0"), Some("0")]);
    assert_eq!(xml.matches("classname=\"pairs_tsv\"").count(), 5);
}

#[test]
fn a_verdict_leaves_no_certificate_or_picture_of_an_earlier_one() {
    let shell = Shell::new();
    shell.expect("inclusion arbiter.hoa response.hoa --certificate p", 0, "included\n");
    shell
        .answers("inclusion equivalent arbiter.hoa response.hoa --certificate p", "not equivalent");
    shell.refuses("inclusion verify arbiter.hoa response.hoa p", "p: cannot open");
    let failing = "inclusion lazy-arbiter.hoa response.hoa --dot d > /dev/null";
    shell.expect(
        &format!("{failing}; chmod 600 d; {failing}; ls -l d | cut -c1-10"),
        0,
        "-rw-------\n",
    );
    shell.expect("inclusion arbiter.hoa response.hoa --dot d; test -e d", 1, "included\n");
}
