//! `--verbose`: a line on standard error for each event, and for each span when it closes.

use std::fmt::{Debug, Write};
use std::time::{Duration, Instant};

use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use crate::output::console;

/// Begins to report, with times counted from `start`.
pub fn install(start: Instant) {
    let subscriber = tracing_subscriber::registry().with(LevelFilter::INFO).with(Log { start });
    let _ = tracing::subscriber::set_global_default(subscriber);
}

struct Log {
    start: Instant,
}

impl Log {
    fn print(&self, text: &str) {
        let seconds = self.start.elapsed().as_secs_f64();
        console::note(&format!("[{seconds:.3} s] {}", console::printable(text)));
    }
}

/// The fields of a span or an event, as text.
#[derive(Default)]
struct Fields {
    message: String,
    /// Each as ` name=value`.
    others: String,
}

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.record_debug(field, &format_args!("{value}"));
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        let _ = match field.name() {
            "message" => write!(self.message, "{value:?}"),
            name => write!(self.others, " {name}={value:?}"),
        };
    }
}

/// What is kept with an open span. It is busy while any thread is inside it.
struct OpenSpan {
    fields: Fields,
    inside: usize,
    busy_since: Instant,
    busy: Duration,
}

fn with_span<S>(id: &Id, context: &Context<S>, action: impl FnOnce(&str, &mut OpenSpan))
where
    S: Subscriber + for<'a> LookupSpan<'a>,
{
    if let Some(span) = context.span(id)
        && let Some(open) = span.extensions_mut().get_mut()
    {
        action(span.name(), open);
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Log {
    fn on_new_span(&self, attributes: &Attributes, id: &Id, context: Context<S>) {
        let mut fields = Fields::default();
        attributes.record(&mut fields);
        let open = OpenSpan { fields, inside: 0, busy_since: self.start, busy: Duration::ZERO };
        if let Some(span) = context.span(id) {
            span.extensions_mut().insert(open);
        }
    }

    fn on_record(&self, id: &Id, values: &Record, context: Context<S>) {
        with_span(id, &context, |_, open| values.record(&mut open.fields));
    }

    fn on_enter(&self, id: &Id, context: Context<S>) {
        with_span(id, &context, |_, open| {
            if open.inside == 0 {
                open.busy_since = Instant::now();
            }
            open.inside += 1;
        });
    }

    fn on_exit(&self, id: &Id, context: Context<S>) {
        with_span(id, &context, |_, open| {
            open.inside -= 1;
            if open.inside == 0 {
                open.busy += open.busy_since.elapsed();
            }
        });
    }

    fn on_close(&self, id: Id, context: Context<S>) {
        with_span(&id, &context, |name, OpenSpan { fields, busy, .. }| {
            self.print(&format!("{name}{} took {:.3} s", fields.others, busy.as_secs_f64()));
        });
    }

    fn on_event(&self, event: &Event, context: Context<S>) {
        // Methods run side by side, so an event says whose it is.
        let mut text = String::new();
        if let Some(span) = context.event_span(event) {
            with_span(&span.id(), &context, |name, open| {
                text = format!("{name}{}: ", open.fields.others);
            });
        }
        let mut fields = Fields::default();
        event.record(&mut fields);
        self.print(&(text + (fields.message + &fields.others).trim_start()));
    }
}
