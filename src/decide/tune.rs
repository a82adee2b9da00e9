//! Sets tunables and selects methods by name, as `--tune` does.

use super::options::Options;
use super::schedule::task_names;
use crate::base::error::{Error, quoted};

impl Options {
    /// Changes a threshold or the choice of methods, for an experiment. The keys and the names of methods may change in
    /// any release.
    ///
    /// | `setting` | Effect |
    /// |---|---|
    /// | `KEY=VALUE` | Sets one of the [tunables](Self::tunables). |
    /// | `without=NAME,...` | Switches methods or stages off. |
    /// | `only=NAME,...` | Runs only these methods, and the stages before them. |
    ///
    /// No setting makes a verdict wrong. If the chosen methods have no answer, the verdict is `Unknown`, with
    /// [`Reason::Undecided`](crate::Reason::Undecided).
    ///
    /// ```
    /// use inclusion::{Ltl, Options, universal};
    ///
    /// let options = Options::new().tune("only=rlive")?.tune("opening-work=0")?;
    /// assert_eq!(universal(&"G a -> F a".parse::<Ltl>()?, &options)?.engine(), "rlive");
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn tune(mut self, setting: &str) -> Result<Self, Error> {
        let Some((key, value)) = setting.split_once('=') else {
            return Err(Error::invalid(format!(
                "{} is not of the form KEY=VALUE",
                quoted(setting)
            )));
        };
        match (key.trim(), value.trim()) {
            ("only", names) => self.selection.only.extend(parse_names(names)?),
            ("without", names) => self.selection.without.extend(parse_names(names)?),
            (key, value) => match self.tuning.set(&key.replace('-', "_"), value) {
                Some(Ok(())) => {}
                Some(Err(expected)) => {
                    let message =
                        format!("{} takes {expected}, not {}", quoted(key), quoted(value));
                    return Err(Error::invalid(message));
                }
                None => {
                    let keys = Vec::from_iter(self.tunables().into_iter().map(|(key, _)| key));
                    let error = Error::invalid(format!("there is no tunable {}", quoted(key)));
                    return Err(
                        error.hint(format!("the keys are only, without, {}", keys.join(", ")))
                    );
                }
            },
        }
        Ok(self)
    }

    /// The key and the current value of each tunable. `src/base/tuning.rs` describes them.
    pub fn tunables(&self) -> Vec<(String, String)> {
        let entries = self.tuning.entries().into_iter();
        entries.map(|(name, value)| (name.replace('_', "-"), value)).collect()
    }
}

fn parse_names(list: &str) -> Result<Vec<&'static str>, Error> {
    let known = task_names();
    let parse = |name: &str| {
        known.iter().copied().find(|&known| known == name.trim()).ok_or_else(|| {
            Error::invalid(format!("there is no method {}", quoted(name)))
                .hint(format!("the methods and stages are {}", known.join(", ")))
        })
    };
    list.split(',').map(parse).collect()
}
