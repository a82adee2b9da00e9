//! The command, as a shell and a harness use it.
#![cfg(unix)]

mod autfilt;
mod batch;
mod certificates;
mod controllers;
mod counterexamples;
mod documents;
mod formulas;
mod help;
mod hiding;
mod hyper;
mod interface;
mod json;
mod memory;
mod messages;
mod misreading;
mod models;
mod outputs;
mod questions;
mod requirements;
mod safeguards;
mod streams;
mod summary;
mod verdicts;
mod verified;

use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Gives the lines of a journal the current revision, so that they count.
const AS_CURRENT: &str = r#"sed 's/"revision":[0-9]*/"revision":3/'"#;

/// A scratch folder with a copy of the samples, and the command on the path.
struct Shell(TempDir);

#[derive(Debug, PartialEq, Eq)]
struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Shell {
    fn new() -> Self {
        let shell = Self(TempDir::new().unwrap());
        assert_eq!(shell.run(&format!("cp -R '{ROOT}/examples' . && cp examples/* . && cp '{ROOT}'/tests/cases/trap-* .")).code, 0);
        shell
    }

    /// With inputs that are easy to misread, or that pass for no good reason.
    fn with_faults() -> Self {
        let shell = Self::new();
        shell.expect(&format!("cp '{ROOT}'/tests/faults/* ."), 0, "");
        shell
    }

    /// With small automata over the proposition `a`, or the letters `x` and `y`, and tables of them.
    fn with_small_inputs() -> Self {
        let shell = Self::new();
        for (name, states, body) in [
            ("always.hoa", 1, "State: 0 {0} [0] 0"),
            ("never.hoa", 1, "State: 0 {0} [!0] 0"),
            ("often.hoa", 1, "State: 0 [0] 0 {0} [!0] 0"),
            ("eventually.hoa", 2, "State: 0 [t] 0 [0] 1 State: 1 {0} [0] 1"),
        ] {
            let header = format!("States: {states} Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0)");
            shell.write(name, format!("HOA: v1 {header}\n--BODY-- {body} --END--\n"));
        }
        shell.write("x.ba", "x,p->p\n");
        shell.write("xy.ba", "x,p->p\ny,p->p\n");
        shell.write("two.ltl", "safe: G a\nF !a\n");
        shell.write(
            "good.tsv",
            "always.hoa\toften.hoa\tincluded\nnever.hoa\toften.hoa\tnot-included\n",
        );
        shell.write("bad.tsv", "never.hoa\toften.hoa\tincluded\ngone.hoa\toften.hoa\terror\n");
        shell
    }

    fn run(&self, script: &str) -> Ran {
        let folder = Path::new(env!("CARGO_BIN_EXE_inclusion")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        let output = Command::new("bash")
            .args(["-c", script])
            .current_dir(&self.0)
            .env("PATH", path)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    fn expect(&self, script: &str, code: i32, out: &str) {
        assert_eq!(
            self.run(script),
            Ran { code, out: out.to_owned(), err: String::new() },
            "{script}"
        );
    }

    #[track_caller]
    fn refuses(&self, script: &str, cause: &str) {
        let ran = self.run(script);
        assert!(
            ran.code == 2 && ran.out.is_empty() && ran.err.contains(cause),
            "{script}: {ran:?}"
        );
    }

    #[track_caller]
    fn warns(&self, script: &str, first_line: &str, warning: &str) {
        let ran = self.run(script);
        let is_warned =
            ran.err.lines().any(|line| line.starts_with("warning:") && line.contains(warning));
        assert!(ran.out.lines().next() == Some(first_line) && is_warned, "{script}: {ran:?}");
    }

    /// Expects a refusal that `--allow kind` turns into this verdict, with no warning.
    #[track_caller]
    fn refuses_unless(&self, script: &str, cause: &str, kind: &str, first_line: &str) {
        self.refuses(script, cause);
        self.refuses(script, &format!("`--allow {kind}`"));
        self.answers(&format!("{script} --allow {kind}"), first_line);
    }

    /// Expects each exit code and output, and no warning. In the output, `...` stands for any text.
    #[track_caller]
    fn expect_each(&self, cases: &[(&str, i32, &str)]) {
        for &(script, code, pattern) in cases {
            let ran = self.run(script);
            let is_right = ran.code == code && matches(pattern, &ran.out) && ran.err.is_empty();
            assert!(is_right, "{script}: {ran:?}");
        }
    }

    /// Expects this first line, and no warning.
    #[track_caller]
    fn answers(&self, script: &str, first_line: &str) {
        let ran = self.run(script);
        assert!(
            ran.out.lines().next() == Some(first_line) && ran.err.is_empty(),
            "{script}: {ran:?}"
        );
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Fails unless `program` is installed. A test that calls this is `#[ignore = "needs PROGRAM"]`.
    #[track_caller]
    fn needs(&self, program: &str) {
        assert_eq!(
            self.run(&format!("command -v {program}")).code,
            0,
            "{program} is not installed"
        );
    }

    /// Writes `hard.hoa`: universal, but with 10^14 subsets, so that `slice` does not end.
    fn write_hard(&self) {
        let (mut starts, mut body, mut first) = (String::new(), String::new(), 0);
        for length in [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41] {
            starts += &format!("Start: {first} ");
            body.extend(
                (0..length)
                    .map(|at| format!("State: {} [t] {} ", first + at, first + (at + 1) % length)),
            );
            first += length;
        }
        self.write("hard.hoa", format!("HOA: v1 {starts} Acceptance: 0 t --BODY-- {body} --END--"));
    }
}

/// An automaton that gets a warning, as a synthesis tool's counter-strategy.
const WARNED: &str =
    "UNREALIZABLE\nHOA: v1 Start: 0 AP: 1 \"é\" Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--\n";

/// Whether `text` matches `pattern`, in which `...` stands for any text.
fn matches(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once("...") else { return pattern == text };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| matches(tail, rest))
    })
}

fn json_lines(text: &str) -> Vec<serde_json::Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
