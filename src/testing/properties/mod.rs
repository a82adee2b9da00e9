//! Seeded property tests.

mod analysis;
mod certificates;
mod complements;
mod formats;
mod formulas;
mod labels;
mod paper;
mod pruning;
mod roads;
mod schedule;
mod verdicts;
