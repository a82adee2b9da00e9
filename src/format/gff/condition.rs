//! The `<Acc>` element, which holds the acceptance condition.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::element::Element;
use crate::automaton::label::Formula;
use crate::automaton::{Acceptance, EdgeSet, Mark, Term};
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::Id;

pub(super) struct GffCondition<'d> {
    pub(super) is_parity: bool,
    /// Whether the sets hold transitions, and not states.
    pub(super) is_on_transitions: bool,
    pub(super) acceptance: Acceptance,
    /// Each element that names a member of a set, with the mark of that set.
    pub(super) mentions: Vec<(Element<'d>, Mark)>,
}

impl<'d> GffCondition<'d> {
    pub(super) fn read(element: Element<'d>) -> Result<Self, Error> {
        if let Some(other) =
            element.0.attributes().find(|own| !own.name().eq_ignore_ascii_case("type"))
        {
            let message =
                format!("the attribute {} may change the acceptance", quoted(other.name()));
            return Err(element.location().unsupported(message));
        }
        let written = element.required_attribute("type")?;
        let mut plain = written.to_lowercase().replace('ü', "u");
        plain.retain(|c| c.is_ascii_alphabetic());
        let on_transitions = plain.strip_prefix("transition").or(plain.strip_prefix('t'));
        let family = on_transitions.unwrap_or(&plain);
        let mut condition = Self {
            is_parity: family == "parity",
            is_on_transitions: on_transitions.is_some(),
            acceptance: Acceptance::generalized_buchi(0),
            mentions: Vec::new(),
        };
        let refusal = |hint: &str| {
            let message = format!("GOAL's acceptance {} is not read", quoted(written));
            Err(element.location().unsupported(message).hint(hint))
        };
        condition.acceptance.root = match family {
            "buchi" => Term::Inf(condition.only_set(element)?).formula(),
            "cobuchi" => Term::Fin(condition.only_set(element)?).formula(),
            "generalizedbuchi" => {
                let sets = condition.sets(element)?.into_iter();
                let terms: Vec<Formula> = sets.map(|set| Term::Inf(set).formula()).collect();
                condition.acceptance.formulas.and(&terms)
            }
            "muller" => condition.muller(element)?,
            "parity" => condition.parity(element)?,
            "rabin" => condition.rabin(element)?,
            "classic" => return refusal("this automaton accepts finite words, not infinite ones"),
            // This includes Streett: GOAL's documentation does not say which of E and F is the premise of a pair.
            _ => return refusal("have GOAL convert it to a Büchi, Rabin or parity automaton"),
        };
        Ok(condition)
    }

    /// The least index of a set that is visited infinitely often must be even.
    fn parity(&mut self, element: Element<'d>) -> Result<Formula, Error> {
        let sets = self.sets(element)?;
        let formulas = &mut self.acceptance.formulas;
        Ok(sets.into_iter().rfold(Formula::FALSE, |higher, set| match set.mark.index() % 2 {
            0 => formulas.or(&[Term::Inf(set).formula(), higher]),
            _ => formulas.and(&[Term::Fin(set).formula(), higher]),
        }))
    }

    /// For some pair, F must be visited infinitely often and E must not.
    fn rabin(&mut self, element: Element<'d>) -> Result<Formula, Error> {
        let mut pairs = Vec::new();
        for pair in element.items(&["AccPair"])? {
            let finite = Term::Fin(self.set(pair.required_child(&["E"])?)?).formula();
            let infinite = Term::Inf(self.set(pair.required_child(&["F"])?)?).formula();
            pairs.push(self.acceptance.formulas.and(&[finite, infinite]));
        }
        Ok(self.acceptance.formulas.or(&pairs))
    }

    /// For some set, the run must eventually stay inside it, and visit each of its members infinitely often.
    fn muller(&mut self, element: Element<'d>) -> Result<Formula, Error> {
        let mut singletons = IndexMap::<Cow<str>, EdgeSet>::new();
        let mut choices = Vec::new();
        for list in element.items(&["AccSet"])? {
            let mut terms = vec![Term::Fin(EdgeSet { absent: true, ..self.set(list)? }).formula()];
            for member in list.children() {
                let id = member.text()?;
                if !singletons.contains_key(&id) {
                    let singleton = self.new_set(member)?;
                    self.mentions.push((member, singleton.mark));
                    singletons.insert(id.clone(), singleton);
                }
                terms.push(Term::Inf(singletons[&id]).formula());
            }
            choices.push(self.acceptance.formulas.and(&terms));
        }
        Ok(self.acceptance.formulas.or(&choices))
    }

    /// The members are children of the element itself, or of its only `<AccSet>`.
    fn only_set(&mut self, element: Element<'d>) -> Result<EdgeSet, Error> {
        let wrapped = element.child(&["AccSet"])?.filter(|_| element.children().count() == 1);
        self.set(wrapped.unwrap_or(element))
    }

    fn sets(&mut self, element: Element<'d>) -> Result<Vec<EdgeSet>, Error> {
        element.items(&["AccSet"])?.into_iter().map(|list| self.set(list)).collect()
    }

    fn set(&mut self, list: Element<'d>) -> Result<EdgeSet, Error> {
        let set = self.new_set(list)?;
        let name = if self.is_on_transitions { "TransitionID" } else { "StateID" };
        self.mentions.extend(list.items(&[name])?.into_iter().map(|member| (member, set.mark)));
        Ok(set)
    }

    fn new_set(&mut self, element: Element) -> Result<EdgeSet, Error> {
        self.acceptance.sets += 1;
        element.location().check_limit(Limit::AcceptanceSets, self.acceptance.sets)?;
        Ok(EdgeSet::marked(self.acceptance.sets - 1))
    }
}
