//! Draws a counterexample: as a run on the whole automaton if the automaton is small, and otherwise as the run alone.

use super::abbreviation::{Abbreviations, filled};
use super::letters::Letters;
use super::trace::survivor_text;
use super::{Rejection, Trace, TraceStep, trace};
use crate::automaton::{Automaton, Word, membership};
use crate::base::error::{Error, ErrorKind};
use crate::decide::options::Options;
use crate::format::dot;
use crate::format::dot::{CYCLE_STYLE, PREFIX_STYLE, Picture, string};
use crate::language::{Aligned, Alignment, Conventions, Language, Overlay, Pair, Side};
use crate::transform::existential;

/// An automaton is drawn whole up to this size.
const MAX_STATES: usize = 25;
const MAX_EDGES: usize = 100;
/// The greatest width of an automaton that is drawn whole, in Graphviz's points.
const SCREEN_WIDTH: usize = 1400;
/// Work limit for translating a formula. An automaton that needs more would be too large to draw anyway.
const TRANSLATION_WORK: u64 = 10_000_000;
/// A longer trace is drawn only within [`STEPS_AROUND`] steps of its landmarks.
const MAX_STEPS: usize = 12;
const STEPS_AROUND: usize = 1;
const LABEL_WIDTH: usize = 36;
const CAPTION_WIDTH: usize = 72;
/// A longer word is left out of the caption.
const MAX_CAPTION_WORD: usize = 120;

impl Trace {
    /// A Graphviz picture of the accepting run, with the other side's surviving states beside it.
    pub fn draw(&self) -> String {
        let mut letters = Letters::new(self);
        letters.fit(LABEL_WIDTH);
        let mut picture = Picture::new("TB", &self.caption(&letters));
        let layout =
            "ranksep=0.25; nodesep=0.5; node [shape=box, style=rounded, height=0.3, fontsize=12]";
        picture.add(layout.to_owned());
        // The nodes `a` and `b` head the two columns, and `aN` and `bN` are the states at position N.
        let [accepting, rejecting] = self.state_headings();
        let accepting = if self.run.is_some() { accepting } else { "" };
        picture.add(format!("a [shape=plaintext, label={}]", string(accepting)));
        if self.survivors.is_some() {
            picture.add(format!(
                "{{ rank=same; a; b [shape=plaintext, label=\"{rejecting}\"]; a -> b [style=invis] }}"
            ));
        }
        let colour = |position: usize| {
            if position < self.cycle_start() { PREFIX_STYLE } else { CYCLE_STYLE }
        };
        let letter = |position: usize| {
            let words = letters.groups().map(|group| letters.words(position, group));
            let words = Vec::from_iter(words).join(&"/".to_owned());
            string(&format!(" {}: {}", position + 1, filled(&words, LABEL_WIDTH).join("\n")))
        };
        let names = self.abbreviations([LABEL_WIDTH; 2]);
        let last = self.shown_steps().len() - 1;
        let landmarks = self.landmarks();
        let is_near =
            |position: usize| landmarks.iter().any(|mark| mark.abs_diff(position) <= STEPS_AROUND);
        let mut before: Option<usize> = None;
        let mut is_alive = true;
        for step in self.shown_steps().filter(|step| last < MAX_STEPS || is_near(step.position)) {
            let here = step.position;
            let from = before.map_or(String::new(), |before| before.to_string());
            let arrow = match before {
                None => String::new(),
                Some(before) if before + 1 == here => {
                    format!("label={}{}", letter(before), colour(before))
                }
                Some(before) => format!("style=dotted, label=\" steps {} to {here}\"", before + 1),
            };
            let state = step.state().map_or(" ", |state| names[0].of(state));
            picture.add(format!("a{here} [label={}{}]", string(state), colour(here)));
            picture.add(format!("a{from} -> a{here} [{arrow}] [weight=100]"));
            if is_alive && let Some(node) = self.survivor_node(&step, &names[1]) {
                picture.add(format!(
                    "{{ rank=same; a{here}; b{here} [{node}]; a{here} -> b{here} [style=invis] }}"
                ));
                picture.add(format!("b{from} -> b{here} [weight=100, color=gray45]"));
                is_alive = step.surviving_states().is_some_and(|states| states.len() > 0);
            }
            before = Some(here);
        }
        // A note replaces the edge back to the cycle's start, which Graphviz would route across the other column.
        let back = || format!("back to step {}", self.cycle_start() + 1);
        let back = self.steps_left_out().unwrap_or_else(back);
        picture.add(format!("back [shape=plaintext, label=\"{back}\"{}]", colour(last)));
        picture.add(format!(
            "a{last} -> back [label={}, weight=100{}]",
            letter(last),
            colour(last)
        ));
        picture.finish()
    }

    fn caption(&self, letters: &Letters) -> String {
        let ending = self.ending(CAPTION_WIDTH);
        let legend = letters.legend();
        let mut lines = Vec::from_iter(ending.iter().chain(&legend).map(|line| line.trim_start()));
        lines.extend(self.outputs.is_some().then_some("each step has inputs / outputs"));
        lines.extend((!self.is_finite).then_some("prefix in blue, cycle in red"));
        lines.join("\n")
    }

    /// The positions that matter: the two ends, the start of the cycle, and the failure.
    fn landmarks(&self) -> Vec<usize> {
        let mut landmarks = vec![0, self.cycle_start(), self.shown_steps().len() - 1];
        landmarks.extend(self.rejection.iter().filter_map(Rejection::position));
        landmarks.extend(self.rejection.iter().filter_map(Rejection::extent).map(|(last, _)| last));
        landmarks
    }

    fn survivor_node(&self, step: &TraceStep, names: &Abbreviations) -> Option<String> {
        let is_last = matches!(self.rejection, Some(Rejection::RunsDie { position, .. }) if position == step.position);
        let (note, fill) = if is_last { ("\ndies here", "#ffd9d2") } else { ("", "#f0f0f0") };
        let label = string(&(survivor_text(step, names, LABEL_WIDTH)? + note));
        Some(format!("label={label}, style=\"rounded,filled\", fillcolor=\"{fill}\""))
    }
}

/// A Graphviz picture of whichever of `a` and `b` accepts `word`, with an accepting run marked. Pass the sides, the
/// options and the counterexample of a check.
///
/// A formula is translated, if that is quick. If the automaton is too large to read, the result is the picture of
/// [`Trace::draw`].
pub fn draw_counterexample<'a>(
    a: impl Into<Language<'a>>,
    b: impl Into<Language<'a>>,
    word: &Word,
    options: &Options,
) -> Result<String, Error> {
    let sides = [a.into(), b.into()];
    let options = &options.started();
    let trace = match trace(sides[0], sides[1], word, options) {
        Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => return Err(error),
        // The word does not separate the sides, but `a` may still accept it.
        Err(_) => {
            let options = &Options { hiding: options.hiding.leniently(), ..options.clone() };
            trace(sides[0], None, word, options).ok().filter(|trace| trace.rejection.is_none())
        }
        Ok(trace) => Some(trace),
    };
    let meter = &mut options.meter();
    let Some(trace) = trace else {
        let [a, b] = sides.map(|side| side.to_automaton(meter));
        return draw_on_automaton([&*a?, &*b?].map(Language::from), word, options);
    };
    let accepting = usize::from(trace.accepted_by == Some(Side::Right));
    // A circuit's latches are more informative than the states of its automaton.
    // Only the trace shows hidden propositions.
    if sides[accepting].as_circuit().is_some() || !options.hiding.is_empty() {
        return Ok(trace.draw());
    }
    let drawn =
        meter.after_verdict(TRANSLATION_WORK, |meter| sides[accepting].to_automaton(meter))?;
    let Some(drawn) = drawn.filter(|drawn| is_legible(drawn)) else { return Ok(trace.draw()) };
    let mut sides: [Language; 2] = sides;
    sides[accepting] = Language::Automaton(&drawn);
    draw_on_automaton(sides, word, options)
}

fn is_legible(automaton: &Automaton) -> bool {
    automaton.state_count() <= MAX_STATES
        && automaton.edge_count() <= MAX_EDGES
        && dot::width(automaton) <= SCREEN_WIDTH
}

/// Draws the first automaton among the sides that accepts `word`, with an accepting run marked.
fn draw_on_automaton(
    [a, b]: [Language; 2],
    word: &Word,
    options: &Options,
) -> Result<String, Error> {
    let meter = &mut options.meter();
    let alignment = Alignment::new(a, b, options.conventions)?;
    let Pair { alphabet, left, right } = alignment.pair();
    for side in [left, right].iter().filter_map(Aligned::as_automaton) {
        let whole = side.over(alphabet);
        let overlay = Overlay::new(word, (&whole).into(), Conventions::LITERAL, meter)?;
        let Aligned { language, atoms } = overlay.aligned();
        let word = &overlay.word;
        let automaton = existential(language.as_automaton().unwrap_or(&whole), meter)?;
        if let Some(run) = membership::accepting_run(&automaton, &atoms, &word.letters, meter)? {
            let text = word.to_string();
            let shown = if text.len() > MAX_CAPTION_WORD { "the counterexample" } else { &text };
            let caption = format!("run on {shown}\nprefix in blue, cycle in red");
            return Ok(dot::write(&automaton, Some(&run), Some(caption))?);
        }
    }
    Err(Error::invalid("neither automaton accepts the word"))
}
