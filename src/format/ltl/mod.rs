//! LTL in Spot's, Spin's and NuSMV's syntax, as one formula or as a list. A list is never mistaken for one formula.
//!
//! `lexer`, `expressions` and `comments` find the tokens, and `parser` reads one formula. `lines` and `table` are
//! the two forms of a list, and `declarations` finds the variables that a file declares.

mod comments;
mod declarations;
mod expressions;
mod lexer;
pub(super) mod lines;
mod list;
mod parser;
mod prose;
pub(super) mod table;
mod words;

use std::io::Read;

use self::comments::Comments;
use self::lexer::JOIN_HINT;
use self::lines::Lines;
use self::list::List;
use self::parser::one_formula;
use self::prose::as_typed;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::format::input::detect::is_named_table;
use crate::format::{Cursor, Reader, tlsf};
use crate::formula::{Ltl, Requirements};

impl<R: Read> Reader<R> {
    /// Reads the source as one LTL formula, or as TLSF. A list of several is refused.
    pub fn ltl(self) -> Result<Ltl, Error> {
        self.formulas(
            |formula| formula,
            |List { requirements, second }, text| {
                let Some(second) = second else { return requirements.conjunction() };
                let message = format!(
                    "this is a list of {} formulas, where one is expected",
                    requirements.len()
                );
                let error = Error::new(ErrorKind::Unsupported, message).at(text, second);
                Err(error.hint(format!("read it as requirements; or {JOIN_HINT}")))
            },
        )
    }

    /// Reads a list with a formula on each line, or else one formula. Under a name that ends in `.csv` or `.tsv`, it
    /// reads a table.
    pub fn requirements(self) -> Result<Requirements, Error> {
        self.formulas(|formula| Requirements::from_iter([formula]), |list, _| Ok(list.requirements))
    }

    fn formulas<T>(
        mut self,
        of_formula: impl FnOnce(Ltl) -> T,
        of_list: impl FnOnce(List, &str) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let file = self.name.clone();
        let is_file = self.is_file;
        let settings = std::mem::take(&mut self.tlsf);
        self.whole("a formula", Limit::FormulaBytes, |text, meter| {
            let of_list = |mut list: List, text| {
                list.requirements.file.clone_from(&file);
                of_list(list, text)
            };
            if tlsf::begins(text) == Some(true) {
                return tlsf::read(text, file.clone(), &settings, meter).map(of_formula);
            } else if is_named_table(file.as_deref()) || table::begins_with_headings(text, meter) {
                return of_list(table::read(text, file.clone(), meter)?, text);
            }
            let typed = as_typed(text);
            let (text, declarations) = declarations::extracted(&typed, meter)?;
            let text = &*text;
            // Text that ends in a line break is taken to be the content of a file, and not an argument.
            let comments = || Comments::new(!is_file && !text.ends_with('\n'));
            let lines = match Lines::read(text, comments(), meter)? {
                Some(lines) if lines.are_a_list() => {
                    if let Some(operator) = lines.possible_operator()
                        && one_formula(text, comments(), None, meter).is_ok()
                    {
                        return Err(two_readings(operator));
                    }
                    return of_list(lines.into_list(file.clone(), &declarations, meter)?, text);
                }
                lines => lines,
            };
            match one_formula(text, comments(), file.clone(), meter) {
                Ok(formula) => Ok(of_formula(Ltl { declarations, ..formula })),
                Err(error) if matches!(error.kind(), ErrorKind::Stopped(_)) => Err(error),
                Err(error) => {
                    let lacks_operator = error.help().is_some_and(|hint| hint.ends_with(JOIN_HINT));
                    Err(lines.and_then(|lines| lines.into_error(lacks_operator)).unwrap_or(error))
                }
            }
        })
    }
}

fn two_readings(operator: Cursor) -> Error {
    let word = quoted(operator.bare_word());
    operator
        .error(format!(
            "{word} could be a name that ends this formula, or an operator on the next line"
        ))
        .hint("put a name in double quotes, or begin the operand on this line")
}
