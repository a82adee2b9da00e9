//! `--certificate`, `verify` and `batch --certify`.

use crate::{Shell, json_lines};

#[test]
fn each_question_writes_what_verify_accepts() {
    let shell = Shell::new();
    shell.write("all.hoa", "HOA: v1 Start: 0 Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--");
    shell.write("none.hoa", "HOA: v1 Start: 0 Acceptance: 0 f --BODY-- State: 0 [t] 0 --END--");
    for (command, files, claim) in [
        ("", "arbiter.hoa response.hoa", "included"),
        ("equivalent", "response.never response.hoa", "equivalent"),
        ("universal", "all.hoa", "universal"),
        ("empty", "none.hoa", "empty"),
    ] {
        let script = format!(
            "inclusion {command} {files} --certificate c.gz && gzip -dc c.gz | inclusion verify {files} - && inclusion verify {files} c.gz --claim {claim}"
        );
        shell.expect(
            &script,
            0,
            &format!("{claim}\n{}", format!("valid\nclaim: {claim}\n").repeat(2)),
        );
    }
    shell.expect(
        "inclusion verify none.hoa c.gz --claim universal",
        1,
        "invalid\nreason: the certificate claims `empty`, not `universal`\n",
    );
    shell.refuses("inclusion verify none.hoa c.gz --claim included", "number of files");
}

#[test]
fn only_a_yes_leaves_a_file_and_a_file_that_cannot_be_written_leaves_no_yes() {
    let shell = Shell::new();
    shell.write_hard();
    assert_eq!(shell.run("inclusion lazy-arbiter.hoa response.hoa --certificate c").code, 1);
    assert_eq!(
        shell.run("inclusion universal hard.hoa --engine slice --timeout 0.1 --certificate c").code,
        3
    );
    shell.refuses("inclusion arbiter.hoa response.hoa --certificate missing/c", "cannot write");
    shell.refuses("inclusion arbiter.hoa response.hoa --certificate -", "needs a file");
    shell.refuses(
        "cat arbiter.hoa arbiter.hoa | inclusion - response.hoa --certificate c",
        "holds several",
    );
    shell.refuses("inclusion --certificate c empty arbiter.hoa", "after the command");
    shell.expect("ls -d c c.* 2>/dev/null | wc -l | tr -d ' '", 0, "0\n");
}

#[test]
fn verify_tells_invalid_from_unreadable() {
    let shell = Shell::new();
    shell.expect("inclusion arbiter.hoa response.hoa --certificate c", 0, "included\n");
    let ran = shell.run("inclusion verify lazy-arbiter.hoa response.hoa c --json");
    let line = &json_lines(&ran.out)[0];
    assert!(
        ran.code == 1
            && line["verdict"] == "invalid"
            && line["reason"].as_str().unwrap().contains("rule")
    );
    shell.refuses("head -n 5 c > cut; inclusion verify arbiter.hoa response.hoa cut", "cut:5:");
    shell.refuses("inclusion verify arbiter.hoa response.hoa /dev/zero", "not a certificate");
    shell.refuses(
        "truncate -s 300M huge; inclusion verify arbiter.hoa response.hoa huge",
        "the limit on a certificate's text",
    );
    shell.refuses("inclusion verify arbiter.hoa response.hoa missing", "cannot open");
}

#[test]
fn a_batch_certifies_keeps_and_resumes() {
    let shell = Shell::new();
    shell.write(
        "pairs.tsv",
        "arbiter.hoa\tresponse.hoa\tincluded\nlazy-arbiter.hoa\tresponse.hoa\tnot-included\n",
    );
    let lines_after = |flags: &str| {
        let ran = shell.run(&format!(
            "inclusion batch pairs.tsv --resume journal {flags} >/dev/null 2>&1 && wc -l < journal"
        ));
        ran.out.trim().parse::<usize>().unwrap()
    };
    // A result that was not certified, or whose file is gone, is checked again.
    assert_eq!([lines_after(""), lines_after("--certify"), lines_after("--certify")], [2, 4, 4]);
    assert_eq!([lines_after("--certificates kept"), lines_after("--certificates kept")], [5, 5]);
    shell.expect(
        "ls kept; inclusion verify arbiter.hoa response.hoa kept/*",
        0,
        "1.cert.gz\nvalid\nclaim: included\n",
    );
}
