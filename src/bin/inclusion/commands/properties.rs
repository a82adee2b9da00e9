//! `check`: a verdict for each property in the file of a model or a circuit.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::PathBuf;

use inclusion::{AsLanguage, Language, Outcome};

use super::delivery::{Delivery, continue_unless, prepare_outputs, report_unsaved};
use crate::arguments::{Question, ReportPaths};
use crate::input::Input;
use crate::operand::Operand;
use crate::output::answers::Answers;
use crate::output::console::{Exit, Failure};
use crate::output::reports::Reports;
use crate::session::Session;

pub fn run(
    session: &Session,
    operands: &[Operand],
    [dot, vcd, witness]: [Option<PathBuf>; 3],
    reports: &ReportPaths,
) -> Result<Exit, Failure> {
    let [dot, vcd, mut witness] = prepare_outputs(
        [("--dot", dot), ("--vcd", vcd), ("--witness", witness)],
        reports,
        operands,
    )?;
    let operand = &operands[0];
    Answers::collect(session, Reports::check(reports, || operand.to_string())?, |answers| {
        let Input::Circuit(circuit) = session.open(operand)? else {
            return Err(Failure::new(format!(
                "{operand}: only an SMV model or an AIGER circuit has properties of its own; Yosys converts Verilog to AIGER"
            )));
        };
        if witness.is_some() && circuit.is_model() {
            return Err(Failure::new("`--witness` goes with AIGER; for a model, use `--vcd`"));
        }
        let properties = circuit.properties()?;
        answers.expect_properties(&properties);
        let has_files = dot.is_some() || vcd.is_some() || witness.is_some();
        let options = session.options();
        let delivery = Delivery {
            session,
            question: Question::Included,
            options: options.clone(),
            dot: Cell::new(dot),
            vcd: Cell::new(vcd),
            certificate: None,
        };
        let mut deliver = |position: usize, outcome: &Outcome| {
            let sides =
                if outcome.counterexample().is_some() { properties.sides(position)? } else { None };
            let (a, b) = match &sides {
                Some((own, formula)) => (own.language(), Some(Language::from(*formula))),
                None => (circuit.language(), None),
            };
            delivery.deliver(a, b, outcome, None, position, answers)?;
            if let Some(word) = outcome.counterexample()
                && let Some(path) = witness.take()
            {
                let text = properties.witness(
                    position,
                    word,
                    &options.clone().budget(session.budget_after_verdict()),
                );
                report_unsaved(
                    "witness",
                    text.map_err(Failure::from).and_then(|text| path.save(&text)),
                    answers,
                );
            }
            Ok(())
        };
        answers.once([], || {
            let mut result = Ok(());
            // The files are for the first property that fails, so with files the answers are delivered in order.
            let mut waiting = BTreeMap::new();
            let mut delivered = 0;
            properties.check_each(&options, |position, outcome| {
                waiting.insert(position, outcome);
                while result.is_ok()
                    && let Some(first) = waiting
                        .first_entry()
                        .filter(|first| !has_files || *first.key() == delivered)
                {
                    let (position, outcome) = first.remove_entry();
                    result = deliver(position, &outcome);
                    delivered += 1;
                }
                continue_unless(result.is_err() || answers.abandon_if_unread())
            })?;
            result
        })
    })
}
