//! Seeded property tests.

mod analysis;
mod certificates;
mod circuits;
mod complements;
mod entry_points;
mod fairness;
mod formats;
mod formula_certificates;
mod formulas;
mod hiding;
mod hyper;
mod labels;
mod models;
mod paper;
mod parts;
mod past;
mod pruning;
mod requirements;
mod safeguards;
mod schedule;
mod simulations;
mod symbolic;
mod systems;
mod verdicts;
mod words;
