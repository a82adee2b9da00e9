//! Parses the values of options.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use inclusion::{Allow, Engine, Format, Options};

#[derive(Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

pub type AllowedKinds = Vec<Allow>;
pub type Parameter = (String, i64);

pub fn parameter(text: &str) -> Result<Parameter, &'static str> {
    let parts = text
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parts.ok_or("expected a name and a whole number, such as n=4")
}

pub fn allowed_kinds(text: &str) -> Result<AllowedKinds, String> {
    Allow::parse_list(text).map_err(|error| error.to_string())
}

pub fn tuning(text: &str) -> Result<String, String> {
    Options::new().tune(text).map(|_| text.to_owned()).map_err(|error| format!("{error:#}"))
}

pub fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name()))
        .try_map(|name| name.parse::<Engine>())
}

pub fn format_named(name: &str) -> Option<Format> {
    match name {
        "hoa" => Some(Format::Hoa),
        "ba" => Some(Format::Ba),
        "dot" => Some(Format::Dot),
        _ => None,
    }
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["hoa", "ba", "dot"])
        .try_map(|name| format_named(&name).ok_or("unknown format"))
}

pub fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("expected a whole number from 1 up")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected seconds, such as 10 or 0.5")
}

pub fn size(text: &str) -> Result<usize, &'static str> {
    let expected = "expected a size such as 512M or 1.5G";
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let power = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(expected),
    };
    number
        .parse::<f64>()
        .map(|number| (number * 1024f64.powi(power)) as usize)
        .map_err(|_| expected)
}

pub fn shard(text: &str) -> Result<Shard, &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, count)| Some((positive(index).ok()?, positive(count).ok()?)));
    let shard =
        parts.filter(|(index, count)| index <= count).map(|(index, count)| Shard { index, count });
    shard.ok_or("expected I/N with I from 1 to N, such as 2/4")
}
