use inclusion::ErrorKind;

use super::{assert_refused, example, named};
use crate::{accepts, assert_equivalent, hoa, parse};

const LETTERS: [&str; 3] = ["a ~b", "~a b", "~a ~b"];

/// State i, and the transitions 3j + i into it, stand for the letter i. `[1 2]` in `sets` is short
/// for those members.
fn last_letter(family: &str, sets: &str) -> String {
    let transition = |number: usize| {
        let (source, target) = (number / 3, number % 3);
        let ends = format!("<From>{source}</From><To>{target}</To>");
        format!("<Transition tid='{number}'>{ends}<Label>{}</Label></Transition>", LETTERS[target])
    };
    let member = |digit: u32| match family.starts_with('T') {
        true => {
            [0, 3, 6].map(|row| format!("<TransitionID>{}</TransitionID>", row + digit)).concat()
        }
        false => format!("<StateID>{digit}</StateID>"),
    };
    let expanded = |c: char| match c {
        '[' => "<AccSet>".to_owned(),
        ']' => "</AccSet>".to_owned(),
        _ => c.to_digit(10).map_or(c.to_string(), member),
    };
    format!(
        "<Structure label-on='Transition' type='FiniteStateAutomaton'>
         <Alphabet type='Propositional'><Proposition>a</Proposition><prop>b</prop></Alphabet>
         <StateSet><State sid='2'/><State sid='0'/><State sid='1'/></StateSet>
         <InitialStateSet><StateID>0</StateID></InitialStateSet>
         <TransitionSet>{}</TransitionSet>
         <Acc type='{family}'>{}</Acc></Structure>",
        (0..9).map(transition).collect::<String>(),
        sets.chars().map(expanded).collect::<String>(),
    )
}

#[test]
fn each_acceptance_has_its_meaning() {
    let rabin = "<AccPair><F>0</F><E>1</E></AccPair><AccPair><E/><F>2</F></AccPair>";
    for (family, sets, condition) in [
        ("Buchi", "0 1", "Inf(0) | Inf(1)"),
        ("Büchi", "[1]", "Inf(1)"),
        ("Buchi", "", "f"),
        ("CoBuchi", "0 2", "Fin(0) & Fin(2)"),
        ("Generalized Buchi", "[0] [1 2]", "Inf(0) & (Inf(1) | Inf(2))"),
        ("GeneralizedBuchi", "", "t"),
        ("Muller", "[0 1] [] [1]", "Inf(1) & Fin(2)"),
        ("Muller", "[0 2]", "Inf(0) & Fin(1) & Inf(2)"),
        ("Parity", "[0] [1] [2]", "Inf(0) | Fin(1)"),
        ("Parity", "[] [0] [1] [2]", "Fin(0) & Inf(1)"),
        ("Rabin", rabin, "Inf(0) & Fin(1) | Inf(2)"),
        ("TBuchi", "1", "Inf(1)"),
        ("TransitionGeneralizedBuchi", "[0] [2]", "Inf(0) & Inf(2)"),
        ("TRabin", rabin, "Inf(0) & Fin(1) | Inf(2)"),
    ] {
        let body = "State: 0 [0&!1] 0 {0} [!0&1] 0 {1} [!0&!1] 0 {2}";
        let expected = parse(&hoa(&format!("3 {condition}"), body));
        assert_equivalent(&parse(&last_letter(family, sets)), &expected);
    }
}

#[test]
fn old_files_have_lower_case_and_letters_may_be_named() {
    let text = "<?xml version=\"1.0\"?>\n<!--a,p->q--><!DOCTYPE structure>
        <structure label-on=\"transition\" type=\"fa\">
        <alphabet type=\"classical\"><symbol>x&lt;&#49;</symbol><symbol> True </symbol></alphabet>
        <stateset><state sid=\"[p]\"><label>a note</label></state><state sid=\"q\"/></stateset>
        <acc type=\"buchi\"><stateID>q</stateID></acc>
        <initialStateSet><stateID>[p]</stateID></initialStateSet>
        <transitionset>
        <transition><from>[p]</from><to>q</to><read><![CDATA[x<1]]></read></transition>
        <transition><from>q</from><to>q</to><read>\nTr<!-- split -->ue\n</read></transition>
        </transitionset></structure>";
    assert_equivalent(&parse(text), &parse("x<1,p->q\nTrue,q->q"));
}

#[test]
fn a_label_on_a_state_is_read_first() {
    let automaton = parse(
        "<Structure label-on='State' type='FiniteStateAutomaton'>
         <Alphabet type='Propositional'><Proposition>a</Proposition></Alphabet>
         <StateSet><State sid='0'><Label>a</Label></State><State sid='1'><Label>~a</Label></State>
         </StateSet><InitialStateSet><StateID>0</StateID></InitialStateSet>
         <TransitionSet><Transition><From>0</From><To>1</To><Label/></Transition>
         <Transition><From>1</From><To>1</To></Transition></TransitionSet>
         <Acc type='Buchi'><StateID>1</StateID></Acc></Structure>",
    );
    assert!(accepts(&automaton, "a; cycle{!a}") && !accepts(&automaton, "cycle{!a}"));
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    let text = example("response.gff");
    for (right, wrong, line, cause) in [
        ("FiniteStateAutomaton", "AlternatingAutomaton", 2, "`AlternatingAutomaton`"),
        ("Structure", "Logic", 2, "`Logic`"),
        ("\"Buchi\"", "\"Classic\"", 23, "finite words"),
        ("\"Buchi\"", "\"Streett\"", 23, "`Streett`"),
        ("\"Buchi\"", "\"Generalized co-Buchi\"", 23, "`Generalized co-Buchi`"),
        ("\"Buchi\"", "\"Parity\" order=\"max\"", 23, "`order`"),
        ("\"false\"", "\"true\"", 16, "`complete`"),
        ("True", "", 20, "ε-transitions"),
        ("?>", "?><!DOCTYPE s [<!ENTITY a 'b'>]>", 1, "entities"),
    ] {
        let kind = assert_refused(&text.replace(right, wrong), line, cause);
        assert_eq!(kind, ErrorKind::Unsupported);
    }
}

#[test]
fn faults_are_named() {
    let text = example("response.gff");
    for (right, wrong, line, cause) in [
        ("~grant req", "~grant&amp;req", 19, "`~grant&req` is not in the alphabet"),
        ("~grant req", "&secret;", 19, "unknown entity reference 'secret'"),
        ("<To>1</To>", "<To>7</To>", 19, "there is no state `7`"),
        ("<To>1</To>", "<To>1</To><To>0</To>", 19, "`<To>` is given twice"),
        ("<To>1</To>", "", 19, "has no `<To>`"),
        ("<To>1</To>", "<To>1</From>", 19, "malformed"),
        ("sid=\"1\"", "sid=\"0\"", 11, "declared twice"),
        ("<StateID>0</StateID>", "0", 13, "found text"),
        ("<StateID>0</StateID>", "<State>0</State>", 14, "`State` is not expected"),
        ("\"Transition\"", "\"State\"", 10, "has no `<Label>`"),
        ("\"Buchi\"", "\"TBuchi\"", 24, "`StateID` is not expected"),
        ("</Structure>", "</Structure><Structure/>", 26, "malformed"),
        ("</Structure>", "", 25, "truncated"),
        ("<Name>", &("<a>".repeat(100_000) + &"</a>".repeat(100_000) + "<Name>"), 3, "nesting"),
        ("<Name>", &"<a>".repeat(100_000), 3, "malformed"),
    ] {
        assert_refused(&text.replacen(right, wrong, 1), line, cause);
    }
    assert_refused(&last_letter("Parity", "[0] [1]"), 3, "exactly one parity set");
    assert!((0..text.trim_end().len()).all(|length| named("in", &text[..length]).is_err()));
}
