//! The public entry points for reading files, streams and text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::input::detect;
use super::input::detect::Content;
use super::input::source::{Decoder, Source, Window};
use super::input::stream::Stream;
use super::{aiger, smv, tlsf};
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, ErrorKind};
use crate::base::limit::Limit;
use crate::circuit::Circuit;
use crate::formula::{Ltl, Requirements};
use crate::language::OwnedLanguage;
use crate::model::{HyperLtl, begins_model};

/// Reads HOA, `.ba`, never claims, LBTT and the formats of ltl2dstar and GOAL, gzipped or not,
/// telling the format from the content. It also reads formulas and circuits.
///
/// [`Automaton::read`] and [`str::parse`] do the same for one automaton, without a budget.
#[derive(Debug)]
#[must_use]
pub struct Reader<R> {
    source: Source<R>,
    pub(super) tlsf: tlsf::Settings,

    pub(super) name: Option<String>,
    budget: Budget,
    /// Whether the reader comes from [`Reader::open`].
    pub(super) is_file: bool,
}

impl Reader<File> {
    /// Opens a file, whose path then appears in errors and warnings.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let failure = |message: String| Error::new(ErrorKind::Io, message).in_file(Some(&name));
        match opened {
            Ok((metadata, _)) if metadata.is_dir() => {
                Err(failure("this is a directory".into()).hint("name a file inside it"))
            }
            Ok((metadata, file)) => {
                let mut reader = Self { is_file: true, ..Self::new(file).name(name) };
                reader.source.size_hint = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
                Ok(reader)
            }
            Err(cause) if !name.contains(['.', '/']) => {
                Err(failure(format!("cannot open: {cause}")).hint("an LTL formula goes after `-f`"))
            }
            Err(cause) => Err(failure(format!("cannot open: {cause}"))),
        }
    }
}

impl<R: Read> Reader<R> {
    /// Reads from any source, such as a byte slice or standard input.
    pub fn new(source: R) -> Self {
        Self {
            source: Source::new(source),
            tlsf: tlsf::Settings::default(),

            name: None,
            budget: Budget::new(),
            is_file: false,
        }
    }

    /// Sets the name of the source in errors and warnings. Under a name that ends in `.ba` or `.ba.gz`, a list of
    /// states without transitions is an automaton too.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Limits the time and the memory of reading. A source that blocks is not interrupted.
    pub fn budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// Sets a parameter of TLSF. It is an error if the specification has no such parameter. Other formats ignore this.
    pub fn parameter(mut self, name: impl Into<String>, value: i64) -> Self {
        self.tlsf.parameters.push((name.into(), value));
        self
    }

    /// Converts TLSF from its `SEMANTICS` to its `TARGET`, where the two differ. Other formats ignore this.
    pub fn convert_to_target(mut self, converts: bool) -> Self {
        self.tlsf.converts_to_target = converts;
        self
    }

    /// Tells what the source holds by looking at its beginning, without consuming it. LTL has no recognisable
    /// beginning, so it is recognised by a name that ends in `.ltl`, `.csv` or `.tsv`, perhaps with `.gz` after it. A
    /// `.txt` file holds formulas if they have names.
    pub fn content(&mut self) -> Result<Content, Error> {
        let file = self.name.as_deref();
        let content = detect::content(&mut self.source, file, &mut Meter::new(&self.budget));
        content.map_err(|error| error.in_file(file))
    }

    /// Reads the one automaton, formula or circuit of the source, by its [content](Self::content).
    pub fn read(mut self) -> Result<OwnedLanguage, Error> {
        Ok(match self.content()? {
            Content::Automata => self.one()?.into(),
            Content::Formulas => self.ltl()?.into(),
            Content::Circuit => self.circuit()?.into(),
        })
    }

    /// Reads the source as AIGER, ASCII or binary, or as an SMV model.
    pub fn circuit(mut self) -> Result<Circuit, Error> {
        let meter = &mut Meter::new(&self.budget);
        let mut read = || {
            Limit::InputBytes.admit(self.source.size_hint)?;
            let mut bytes = Vec::new();
            let mut memory = meter.lease();
            while let Some(piece) = self.source.piece(meter)? {
                meter.tick(piece.len() / 8)?;
                memory.resize(2 * (bytes.len() + piece.len()))?;
                bytes.extend_from_slice(&piece);
            }
            let beginning = Decoder::decode_all(&bytes[..bytes.len().min(detect::MAX_PREAMBLE)]);
            let is_model = begins_model(&beginning) == Some(true)
                || detect::has_extension(self.name.as_deref(), ".smv")
                    && !aiger::begins(&beginning);
            if is_model {
                smv::read(&bytes, self.name.clone(), meter)
            } else {
                aiger::read(&bytes, meter)
            }
        };
        let circuit = read().map_err(|error| error.in_file(self.name.as_deref()))?;
        Ok(Circuit { file: self.name, ..circuit })
    }

    /// Reads the source as a property of HyperLTL.
    pub fn hyper_ltl(self) -> Result<HyperLtl, Error> {
        let file = self.name.clone();
        self.whole("a property", Limit::FormulaBytes, |text, meter| {
            HyperLtl::parse(text, file, meter)
        })
    }

    /// Reads the only automaton of the source. It is an error if there are several.
    pub fn one(self) -> Result<Automaton, Error> {
        self.stream().into_only()
    }

    /// Reads every automaton of the source. It is an error if there is none.
    pub fn all(self) -> Result<Vec<Automaton>, Error> {
        self.stream().into_all()
    }

    /// The automata of the source, each as soon as it has arrived. The size limits and the budget
    /// then apply to each automaton, not to the whole source.
    pub fn stream(self) -> Stream<R> {
        Stream::new(self.source, self.name, self.budget)
    }

    /// Reads the whole text and passes it to `parse`. `what` describes the text for an error message.
    pub(crate) fn whole<T>(
        self,
        what: &'static str,
        limit: Limit,
        parse: impl FnOnce(&str, &mut Meter) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let meter = &mut Meter::new(&self.budget);
        let mut window = Window::new(self.source, what, meter);
        let result = window.fill(limit, meter).and_then(|()| parse(window.text(), meter));
        result.map_err(|error| error.in_file(self.name.as_deref()))
    }
}

/// Reads the automaton, the formula or the circuit in a file, whichever the file holds. See [`Reader`] for other
/// sources, for budgets, and for files with several automata or formulas.
///
/// ```
/// use inclusion::{Options, check, read};
///
/// let controller = read("examples/arbiter.aag")?;
/// let specification = read("examples/arbiter.tlsf")?;
/// assert!(check(&controller, &specification, &Options::new())?.is_included());
/// # Ok::<(), inclusion::Error>(())
/// ```
pub fn read(path: impl AsRef<Path>) -> Result<OwnedLanguage, Error> {
    Reader::open(path)?.read()
}

impl Circuit {
    /// Reads the circuit in a file. See [`Reader`] for other sources and for budgets.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::open(path)?.circuit()
    }
}

/// Gives a type the function `read` and the trait `FromStr`, which call one method of [`Reader`].
macro_rules! readable {
    ($type:ty, $method:ident, $what:literal) => {
        impl $type {
            #[doc = concat!("Reads ", $what, " in a file. See [`Reader`] for other sources and for budgets.")]
            pub fn read(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
                Reader::open(path)?.$method()
            }
        }

        impl std::str::FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                Reader::new(text.as_bytes()).$method()
            }
        }
    };
}
pub(crate) use readable;

readable!(Automaton, one, "the one automaton");
readable!(Ltl, ltl, "the formula");
readable!(Requirements, requirements, "the list, or the one formula,");
readable!(HyperLtl, hyper_ltl, "the property");
