//! The library's errors and warnings, as a person at a terminal sees them.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// What stands under the first line of an error or a warning.
pub struct Context<'a> {
    level: Level<'static>,
    line: Option<usize>,
    excerpt: Option<(&'a str, &'a str)>,
    help: Option<&'a str>,
}

impl<'a> Context<'a> {
    pub fn of_error(error: &'a inclusion::Error) -> Self {
        Self {
            level: Level::ERROR,
            line: error.line(),
            excerpt: error.excerpt(),
            help: error.help(),
        }
    }

    pub fn of_warning(warning: &'a inclusion::Warning) -> Self {
        let (line, excerpt, help) = (warning.line(), warning.excerpt(), warning.help());
        Self { level: Level::WARNING, line, excerpt, help }
    }

    /// The line of input with its caret, and the hint. Each line comes after a line break.
    pub fn render(self, has_colour: bool) -> String {
        let snippet = self.line.zip(self.excerpt).map(|(line, (before, after))| {
            let caret = AnnotationKind::Primary.span(before.len()..before.len());
            Snippet::source(format!("{before}{after}\n")).line_start(line).annotation(caret)
        });
        let hint = self.help.map(|help| Level::HELP.with_name("hint").message(help));
        let group = Group::with_level(self.level).elements(snippet).elements(hint);
        if group.is_empty() {
            return String::new();
        }
        let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
        format!("\n{}", renderer.render(&[group]))
    }
}
