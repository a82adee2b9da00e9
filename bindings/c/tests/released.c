/* A program that knows only the released declarations, and must run with today's library. */

#undef NDEBUG
#include <assert.h>
#include <string.h>

#include "released.h"

static void constants_and_layout(void) {
    assert(INCLUSION_VERDICT_INCLUDED == 0 && INCLUSION_VERDICT_NOT_INCLUDED == 1);
    assert(INCLUSION_VERDICT_ERROR == 2 && INCLUSION_VERDICT_UNKNOWN == 3);
    assert(INCLUSION_ERROR_KIND_NONE == 0 && INCLUSION_ERROR_KIND_IO == 1 && INCLUSION_ERROR_KIND_INVALID == 2);
    assert(INCLUSION_ERROR_KIND_UNSUPPORTED == 3 && INCLUSION_ERROR_KIND_LIMIT == 4);
    assert(INCLUSION_ERROR_KIND_STOPPED == 5 && INCLUSION_ERROR_KIND_SYSTEM == 6);
    assert(INCLUSION_ERROR_KIND_INTERNAL == 7 && INCLUSION_ERROR_KIND_FLAWED == 8 && INCLUSION_ERROR_KIND_REFUSED == 9);
    assert(INCLUSION_CLAIM_INCLUDED == 0 && INCLUSION_CLAIM_EQUIVALENT == 1);
    assert(INCLUSION_CLAIM_UNIVERSAL == 2 && INCLUSION_CLAIM_EMPTY == 3);
    assert(INCLUSION_FAIRNESS_WEAK == 0 && INCLUSION_FAIRNESS_STRONG == 1 && INCLUSION_FAIRNESS_UNCONDITIONAL == 2);
    assert(offsetof(InclusionStats, seconds) == 0 && offsetof(InclusionStats, product_states) == 8);
    assert(offsetof(InclusionStats, macrostates) == 16 && offsetof(InclusionStats, peak_memory) == 24);
}

static int blink(void *context, const void *state, size_t size, InclusionSteps *steps) {
    const bool now = *(const bool *)state, next = !now;
    (void)context;
    inclusion_steps_push_sized(steps, &now, &next, size);
    return 0;
}

static InclusionOutcome *blinker_against(const char *text) {
    const bool start = false;
    InclusionModel *model = inclusion_model_new(blink, NULL);
    inclusion_model_add_name(model, "a");
    inclusion_model_add_initial(model, &start, sizeof start);
    InclusionLanguage *formula = inclusion_ltl(text, NULL);
    InclusionSpecification *specification = inclusion_specification_new(formula, NULL, NULL);
    InclusionOutcome *outcome = inclusion_specification_check_model(specification, model, NULL, NULL);
    inclusion_specification_free(specification);
    inclusion_language_free(formula);
    inclusion_model_free(model);
    return outcome;
}

int main(void) {
    constants_and_layout();

    InclusionOutcome *holds = blinker_against("G F a"), *fails = blinker_against("F G a");
    assert(inclusion_outcome_verdict(holds) == INCLUSION_VERDICT_INCLUDED);
    assert(inclusion_outcome_verdict(fails) == INCLUSION_VERDICT_NOT_INCLUDED);
    assert(strcmp(inclusion_outcome_word(fails), "cycle{!a; a}") == 0);
    assert(inclusion_outcome_length(fails) == 2 && inclusion_outcome_cycle_start(fails) == 0);
    assert(inclusion_outcome_holds(fails, 1, "a") && *(const bool *)inclusion_outcome_state(fails, 1));
    inclusion_outcome_free(holds);
    inclusion_outcome_free(fails);

    char *error = NULL;
    assert(inclusion_ltl("G((", &error) == NULL && inclusion_error_kind() == INCLUSION_ERROR_KIND_INVALID);
    inclusion_string_free(error);
    return 0;
}
