//! Never claims mean what they mean in Promela.

use inclusion::{Automaton, Error, ErrorKind, Options, Reader};

use crate::{accepts, assert_equivalent, hoa, parse};

/// A claim's body, words that match it, and words that do not, all confirmed by Spin's verifier.
/// A letter lists which of `a`, `b` and `c` hold, and the last letter repeats for ever.
const VERDICTS: &[(&str, &[&str], &[&str])] = &[
    ("a; b", &["a b -"], &["ab -", "b a -"]),
    ("skip; accept: do :: a od", &["- a"], &["a -"]),
    ("skip; skip; a", &["- - a -"], &["- a -"]),
    ("accept_all: skip; a", &["- a -"], &["a -"]),
    ("a\n(b)\n!c", &["a b -"], &["ab -", "a b c"]),
    ("goto L; a; L: b", &["b -"], &["a b"]),
    ("a; goto L; L: b", &["a b -"], &["a - b"]),
    ("if :: goto L fi; L: a", &["- a -"], &["a -"]),
    ("a; { goto L }; L: b", &["a - b -"], &["a b -"]),
    ("a; progress: goto L; L: b", &["a - b -"], &["a b -"]),
    ("L: a; accept: goto L", &["a - a"], &["a a - a"]),
    ("do :: a -> break :: else od; b", &["- a b -"], &["a - b"]),
    ("do :: break od; a", &["- a -"], &["a -"]),
    ("do :: a; accept: od", &["a - a"], &["a a -"]),
    ("a; accept:", &["a -"], &["-"]),
    ("a; end: b; false", &["a -"], &["-"]),
    ("if :: a -> b :: a -> c fi", &["a b", "a c"], &["a -"]),
    ("if :: a -> false :: else fi", &["-"], &["a"]),
    ("if :: else :: a -> false fi", &["-"], &["a"]),
    ("if :: c -> false :: if :: a -> false :: else fi fi", &["-"], &["a", "c"]),
    ("if :: if :: a -> false :: else fi :: c -> false fi", &["c"], &["a"]),
    ("do :: do :: a :: b -> break od; false :: c -> break od", &["c"], &["a c"]),
    ("if :: L: a; b :: c -> goto L fi", &["c a b"], &["c c a b"]),
    ("a; assert(b); false", &["a -"], &["a b -"]),
    ("a; printf(\"}%d\", b); c", &["a - c -"], &["a c -"]),
    ("atomic { a; b }; c", &["ab c -"], &["a b c", "abc -"]),
    ("do :: atomic { a -> assert(!b) } od", &["a ab -"], &["a b", "a"]),
    ("do :: atomic { a -> goto L } od; L: c", &["a c -"], &["ac -"]),
    ("atomic { a; if :: b -> goto L :: c fi; false }; L: c", &["ab c"], &["abc -", "ac c"]),
    ("atomic { a; goto L }; atomic { false; L: b; c }", &["abc -"], &["a bc"]),
    ("a; goto L; atomic { false; L: b; c }", &["a bc"], &["abc -"]),
    ("accept: atomic { a; b }; goto accept", &["ab"], &["a b"]),
    ("do :: atomic { a; accept: a } od", &[], &["a"]),
    ("do :: d_step { if :: a -> skip :: b -> assert(0) fi } od", &["b"], &["ab"]),
    ("do :: a :: d_step { if :: b :: else -> assert(0) fi } od", &["a"], &["b"]),
    ("2 && 'x' && 1 < 2 && !(3 % 3)", &["-"], &[]),
    ("a || b && !c", &["ac", "b"], &["bc"]),
];

fn claim(body: &str) -> Automaton {
    parse(&format!("never {{ {body} }}"))
}

fn word(letters: &str) -> String {
    let step = |letter: &str| {
        let literal = |name| format!("{}{name}", if letter.contains(name) { "" } else { "!" });
        ['a', 'b', 'c'].map(literal).join(" & ")
    };
    let mut steps: Vec<String> = letters.split(' ').map(step).collect();
    let last = steps.pop().unwrap();
    steps.push(format!("cycle{{{last}}}"));
    steps.join("; ")
}

#[track_caller]
fn refusal(text: &str) -> Error {
    text.parse::<Automaton>().expect_err(text)
}

#[test]
fn statements_take_the_steps_that_spin_takes() {
    for &(body, matching, others) in VERDICTS {
        let automaton = claim(body);
        for letters in matching {
            assert!(accepts(&automaton, &word(letters)), "{body} on {letters}");
        }
        for letters in others {
            assert!(!accepts(&automaton, &word(letters)), "{body} on {letters}");
        }
    }
}

#[test]
fn the_forms_of_the_translators_agree() {
    let until = parse(&hoa("1 Inf(0)", "State: 0 [0] 0 [1] 1 State: 1 [t] 1 {0}"));
    for body in [
        "T0_init: do :: atomic { ((b)) -> assert(!((b))) } :: ((a)) -> goto T0_init od; accept_all: skip",
        "T0_init: do :: atomic { (b) -> assert(!(b)) } :: (a) -> goto T0_init od;",
        "T0_init: if :: ((b)) -> goto accept_all :: ((a)) -> goto T0_init fi; accept_all: skip",
        "T0_init : if :: (a) -> goto T0_init :: (b) -> goto accept_all fi; accept_all : skip;",
        "T0: if :: \"a\" -> goto T0 :: \"b\" -> goto accept fi; accept: if :: (true) -> goto accept fi;",
    ] {
        assert_equivalent(&claim(body), &until);
    }
    for body in ["T0_init: false;", "accept_init: T0_init: do :: false od;", "T0: 0 /* false */;"] {
        assert_equivalent(&claim(body), &parse(&hoa("0 f", "")));
    }
}

#[test]
fn each_largest_part_that_is_no_connective_is_one_proposition() {
    let cases: &[(&str, &[&str])] = &[
        ("(!a == b)", &["!a == b"]),
        ("!(a == b)", &["a == b"]),
        ("a && b | c", &["a", "b | c"]),
        ("(a && b) == c || -x < ~y", &["(a && b) == c", "-x < ~y"]),
        ("(a -> b : c) && (a -> p:x : q[1]:y)", &["(a -> b : c)", "(a -> p:x : q[1]:y)"]),
        ("(((used+spare)<4))", &["(used+spare)<4"]),
        ("!p@cs && p[1]@cs && p[1]:x", &["p@cs", "p[1]@cs", "p[1]:x"]),
        ("if :: p:x > 1 fi", &["p:x > 1"]),
        ("c?[m,-1] || c??[m(eval(x))]", &["c?[m,-1]", "c??[m(eval(x))]"]),
        ("len(c) > 0 && !np_ && s[i || j].f[0]", &["len(c) > 0", "np_", "s[i || j].f[0]"]),
        ("x == '}' && (x--(1)) && c_expr { now.x }", &["x == '}'", "x--(1)", "c_expr { now.x }"]),
        ("n > 2 && (n>2) && n /* c */ > 02 && \"n >2\"", &["n > 2"]),
        ("(x == true || x==1 || x >\n 1)", &["x == true", "x > 1"]),
        ("\"a b\" && \"a  b\" && \"a//b\" && \"a//c\"", &["a b", "a  b", "a//b", "a//c"]),
        ("c_expr { (T){ 1 }.f }; b", &["c_expr { (T){ 1 }.f }", "b"]),
        ("(x = 1) && p.1 && y > 2.5 && y > 2.05", &["x = 1", "p.1", "y > 2.5", "y > 2.05"]),
        ("run && select -> timeout; printf(\"%d\", x)", &["run", "select", "timeout"]),
    ];
    for &(body, names) in cases {
        assert_eq!(claim(body).alphabet(), names, "{body}");
    }
}

#[test]
fn a_macro_stays_a_proposition_and_must_be_defined_alike() {
    let check = |left: &str, right: &str| {
        let [left, right] = [left, right].map(|lines| parse(&format!("{lines}\nnever {{ p }}")));
        assert_eq!(left.alphabet(), ["p"]);
        inclusion::check(&left, &right, &Options::new()).map(|outcome| outcome.is_included())
    };
    for (left, right) in [
        ("#define p (x > 2)", "# define p \\\n (x>2) // the same"),
        ("#define p (x > 2)", ""),
        ("#define p x\n#undef p", "#define p y"),
        ("#define p x\n#define p y", "#define p y"),
        ("#define unused 1\n#define true 1", "#define unused 2"),
        ("#define f(i) s[i]\n#define p f(1)", "#define f(j) s[j]\n#define p f(1)"),
    ] {
        assert!(check(left, right).unwrap(), "{left} and {right}");
    }
    for (left, right, name) in [
        ("#define p (x > 2)", "#define p (x > 3)", "`p`"),
        ("#define p (x > N)\n#define N 2", "#define p (x > N)\n#define N 3", "`N`"),
        ("#define f(i,j) i-j\n#define p f(x,y)", "#define f(j,i) i-j\n#define p f(x,y)", "`f`"),
    ] {
        let message = check(left, right).unwrap_err().to_string();
        assert!(message.contains(name) && message.contains("#define"), "{message}");
    }
}

#[test]
fn a_macro_holds_for_the_later_claims_of_its_file() {
    let claims = Reader::new(&b"#define p (x)\nnever a { p }\nnever b { p }"[..]).all().unwrap();
    let other = parse("#define p (y)\nnever { p }");
    let error = inclusion::check(&claims[1], &other, &Options::new()).unwrap_err();
    assert!(error.to_string().contains("#define `p`"), "{error}");
}

#[test]
fn a_macro_that_an_operator_would_tear_apart_is_refused() {
    let lines = "#define p a || b\n#define q x > 1\n#define r q\n#define id(e) e\n#define s (p)\n";
    for guard in ["!p", "p && c", "c && p == 1", "!q", "!r", "!id(x > 1)", "id(a || b) && c"] {
        let error = refusal(&format!("{lines}never {{ {guard} }}"));
        assert!(error.to_string().contains("only a part of the macro"), "{error}");
    }
    parse(&format!("{lines}never {{ !(p) || p || q && r && !s && !id(a) }}"));
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (text, name) in [
        ("never { x = 1 }", "assignment"),
        ("never { x[0]++ }", "assignment"),
        ("never { x--\n(y) }", "assignment"),
        ("never { byte x; x }", "declaration"),
        ("never { c!1 }", "send"),
        ("never { c?m }", "receive"),
        ("never { { a } unless { b } }", "`unless`"),
        ("never { a\nunless { b } }", "`unless`"),
        ("never { c_code { f(); } }", "`c_code`"),
        ("never { (run P()) }", "`run`"),
        ("never { select (i : 1 .. 2) }", "`select`"),
        ("never { atomic { do :: a od } }", "loop inside `atomic`"),
        ("never { d_step { a; b } }", "block in the middle of `d_step`"),
        ("never { d_step { a; goto L }; L: b }", "`goto` inside `d_step`"),
        ("never { a; L: accept: goto L }", "another label"),
        ("#include \"defs.h\"\nnever { a }", "`#include`"),
        ("#ifdef A\nnever { a }\n#endif", "`#ifdef`"),
        ("#define p assert(a)\nnever { p }", "not an expression"),
        ("#define p (p + 1)\nnever { p }", "defined by itself"),
        ("#define p a\nnever { p\n#define p b\np }", "after its use"),
        ("#define skip 0\nnever { skip }", "macro called `skip`"),
        ("bool a;\nnever { a }", "`bool`"),
        ("never { a }\ninit { skip }", "`init`"),
        ("ltl p { [] a }", "`ltl`"),
    ] {
        let error = refusal(text);
        assert!(
            error.kind() == ErrorKind::Unsupported && error.to_string().contains(name),
            "{error}"
        );
    }
}

#[test]
fn what_spin_refuses_is_an_error_on_its_line() {
    for (body, cause) in [
        ("break", "in no `do`"),
        ("if :: else :: else fi", "second `else`"),
        ("do :: accept: a od", "cannot begin an option"),
        ("atomic { L: a }", "cannot begin an option or a block"),
        ("L: goto M; M: goto L", "form a loop"),
        ("L: a; L: b", "defined twice"),
        ("a; p:x", "a label or a process"),
        ("if :: p: x fi", "a label or a process"),
        ("a b", "expected `;`"),
        ("(a -> b)", "expected `:`"),
        ("do :: a fi", "`od`"),
        ("if :: :: a fi", "expected a statement"),
    ] {
        let error = refusal(&format!("never {{\n{body}\n}}"));
        assert!(error.line() == Some(2) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn what_may_surprise_gets_a_warning() {
    for (body, warning) in [
        ("a; end: b", "`end`"),
        ("atomic { a; accept: b }", "inside `atomic`"),
        ("skip; printf(\"x\"); a", "spin -o3"),
    ] {
        let warnings: Vec<String> =
            claim(body).warnings().iter().map(|it| it.to_string()).collect();
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{body}: {warnings:?}");
    }
}

#[test]
fn a_file_may_hold_several_claims_and_comments_that_do_not_nest() {
    let text = "// one\n/* /* two */\nnever p { a /* /* */ }; // three\n#define q (x)\nnever { q }\n#undef q";
    for text in [text.to_owned(), text.replace('\n', "\r\n")] {
        let claims = Reader::new(text.as_bytes()).all().unwrap();
        assert_eq!(claims.iter().map(Automaton::alphabet).collect::<Vec<_>>(), [["a"], ["q"]]);
    }
}

#[test]
fn a_ba_file_is_not_taken_for_a_claim() {
    for (state, letter) in [("never", "{a}"), ("#define", "a"), ("#0", "never"), ("int x", "a")] {
        assert!(parse(&format!("{state}\n{letter},{state}->{state}\n")).has_named_letters());
    }
}

#[test]
fn a_claim_that_is_cut_short_says_so() {
    let text = "never { /* é */ L: if :: x == 'a' -> printf(\"é\"); goto M :: else fi; M: (p@q) }";
    for (length, _) in text.char_indices().skip("never {".len()) {
        let error = refusal(&text[..length]);
        assert!(error.to_string().contains("the input ends"), "{error}");
    }
}

#[test]
fn depth_and_growth_are_bounded() {
    for opening in ["if :: ", "atomic { ", "a[", "f("] {
        let error = refusal(&format!("never {{ {}", opening.repeat(10_001)));
        assert!(
            error.kind() == ErrorKind::Limit && error.to_string().contains("nesting"),
            "{error}"
        );
    }
    let deep =
        claim(&format!("{}{}a{}", "if :: ".repeat(9_000), "!".repeat(50_000), " fi".repeat(9_000)));
    assert!(accepts(&deep, "cycle{a}") && !accepts(&deep, "cycle{!a}"));
    // There are 2^200 ways through this block.
    let diamonds = claim(&format!("atomic {{ {} }}", "if :: a :: b fi; ".repeat(200)));
    assert_equivalent(&diamonds, &claim("a || b"));
}
