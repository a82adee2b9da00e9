//! Truth tables for functions of few variables. Testing two tables for a common letter takes only a
//! few word operations.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Bdd, Diagram, Variable};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Rows, bits};

/// The truth tables of the variables that change within a word. Each later variable is a bit of the
/// word's index.
pub(crate) const WITHIN_A_WORD: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// The tables of one diagram's functions, each made when it is first needed.
pub(crate) struct TruthTables {
    words: usize,
    rows: FxHashMap<Bdd, usize>,
    tables: Rows<usize, u64>,
}

impl TruthTables {
    /// Returns `None` if the diagram has more than `max_variables`. While the tables are in use,
    /// the diagram must get no new variable and no garbage collection.
    pub(crate) fn for_diagram(diagram: &Diagram, max_variables: usize) -> Option<Self> {
        let variables = diagram.functions().map(|f| diagram.top(f).index() + 1).max().unwrap_or(0);
        (variables <= max_variables).then(|| Self {
            words: bits::words_for(1 << variables),
            rows: FxHashMap::default(),
            tables: Rows::default(),
        })
    }

    pub(crate) fn of(&mut self, f: Bdd, diagram: &Diagram, meter: &mut Meter) -> Metered<&[u64]> {
        let known = self.tables.len();
        let row = self.row_of(f, diagram);
        meter.tick(4 + (8 + self.words) * (self.tables.len() - known))?;
        Ok(&self.tables[row])
    }

    /// The row of `tables` for `f`. The recursion is only as deep as the few variables.
    fn row_of(&mut self, f: Bdd, diagram: &Diagram) -> usize {
        if let Some(&row) = self.rows.get(&f) {
            return row;
        }
        let table: SmallVec<[u64; 16]> = if f.is_constant() {
            SmallVec::from_elem(if f == Bdd::TRUE { u64::MAX } else { 0 }, self.words)
        } else {
            let variable = diagram.top(f);
            let [low, high] = diagram.cofactors(f, variable).map(|g| self.row_of(g, diagram));
            let word = |at| {
                let holds = word_of_variable(variable, at);
                self.tables[high][at] & holds | self.tables[low][at] & !holds
            };
            (0..self.words).map(word).collect()
        };
        self.rows.insert(f, self.tables.len());
        self.tables.push_row(table);
        self.tables.len() - 1
    }

    pub(crate) fn bytes(&self) -> usize {
        self.tables.bytes() + self.rows.capacity() * size_of::<(Bdd, usize)>()
    }
}

/// One word of a variable's own table.
fn word_of_variable(variable: Variable, at: usize) -> u64 {
    match variable.index().checked_sub(WITHIN_A_WORD.len()) {
        None => WITHIN_A_WORD[variable.index()],
        Some(bit) if at >> bit & 1 != 0 => u64::MAX,
        Some(_) => 0,
    }
}
