/* Models, traces, builders, lists and certificates, on good input and on bad. */

#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "inclusion.h"

static char *error;

static void expect_error(bool has_failed, InclusionErrorKind kind, const char *cause) {
    assert(has_failed && inclusion_error_kind() == kind && strstr(error, cause) != NULL);
    inclusion_string_free(error);
}

static void expect_text(char *text, const char *part) {
    assert(strstr(text, part) != NULL);
    inclusion_string_free(text);
}

static InclusionOutcome *check(const InclusionModel *model, const char *formula, const InclusionOptions *options) {
    InclusionLanguage *b = inclusion_ltl(formula, &error);
    InclusionSpecification *specification = inclusion_specification_new(b, options, &error);
    assert(specification != NULL);
    inclusion_language_free(b);
    InclusionOutcome *outcome = inclusion_specification_check_model(specification, model, options, &error);
    inclusion_specification_free(specification);
    return outcome;
}

static InclusionVerdict verdict_of(InclusionOutcome *outcome) {
    const InclusionVerdict verdict = inclusion_outcome_verdict(outcome);
    inclusion_outcome_free(outcome);
    return verdict;
}

/* A stack of zero bytes, so states differ only in size. It is `full` at 40, and always may be emptied. */
static int stack_steps(void *calls, const void *state, size_t size, InclusionSteps *steps) {
    static const char ZEROS[41] = {0};
    const bool full = size == 40;
    assert((uintptr_t)state % 8 == 0 && memcmp(state, ZEROS, size) == 0);
    ++*(int *)calls;
    inclusion_steps_push_sized(steps, &full, ZEROS, 0);
    if (!full) {
        inclusion_steps_push_sized(steps, &full, ZEROS, size + 1);
    } else {
        inclusion_steps_push_sized(steps, &full, state, size);
        inclusion_steps_mark(steps, 0);
    }
    return 0;
}

static bool is_full(void *context, const void *state, size_t size) {
    (void)context, (void)state;
    return size == 40;
}

static InclusionModel *new_stack(int *calls, InclusionFairness fairness) {
    InclusionModel *model = inclusion_model_new(stack_steps, calls);
    inclusion_model_add_name(model, "full");
    inclusion_model_add_initial(model, NULL, 0);
    inclusion_model_add_fairness(model, fairness);
    return model;
}

static void states_of_any_size(void) {
    int calls = 0;
    InclusionModel *model = new_stack(&calls, INCLUSION_FAIRNESS_WEAK);
    InclusionOutcome *outcome = check(model, "F !full & G !full", NULL);
    assert(inclusion_outcome_length(outcome) == 41 && strcmp(inclusion_outcome_conjunct(outcome), "G !full") == 0);
    for (size_t step = 0; step < 41; step++) {
        assert(inclusion_outcome_state_size(outcome, step) == step && inclusion_outcome_state(outcome, step));
        assert(inclusion_outcome_value(outcome, step, "full", &error) == (step == 40) && error == NULL);
    }
    expect_error(inclusion_outcome_value(outcome, 0, "ful", &error) < 0, INCLUSION_ERROR_KIND_INVALID, "`ful`");
    expect_error(inclusion_outcome_value(outcome, 41, "full", &error) < 0, INCLUSION_ERROR_KIND_INVALID, "step 41");
    assert(inclusion_outcome_stats(outcome)->product_states > 40 && inclusion_outcome_deadlock_size(outcome) == 0);
    InclusionTrace *trace = inclusion_outcome_trace(outcome, NULL, NULL, NULL, &error);
    inclusion_outcome_free(outcome);
    assert(strcmp(inclusion_trace_state(trace, 2), "0000") == 0 && strcmp(inclusion_trace_letter(trace, 40), "full") == 0);
    expect_text(inclusion_trace_text(trace, (size_t)-1), "violates: G !full");
    expect_text(inclusion_trace_dot(trace), "digraph");
    inclusion_trace_free(trace);

    assert(verdict_of(check(model, "GF full", NULL)) == INCLUSION_VERDICT_NOT_INCLUDED);
    inclusion_model_set_accepting(model, is_full);
    assert(verdict_of(check(model, "GF full", NULL)) == INCLUSION_VERDICT_INCLUDED);
    inclusion_model_add_fairness(model, 7);
    expect_error(!check(model, "GF full", NULL), INCLUSION_ERROR_KIND_INVALID, "fairness 7");
    inclusion_model_free(model);
    model = new_stack(&calls, INCLUSION_FAIRNESS_UNCONDITIONAL);
    assert(verdict_of(check(model, "GF(full & X full)", NULL)) == INCLUSION_VERDICT_INCLUDED);
    inclusion_model_free(model);
}

static void lists(void) {
    static const char LIST[] = "start: !full | F full\nG !full\n";
    int calls = 0;
    InclusionModel *model = new_stack(&calls, INCLUSION_FAIRNESS_WEAK);
    InclusionRequirements *list = inclusion_requirements_parse(LIST, strlen(LIST), &error);
    InclusionOptions *options = inclusion_options_new();
    inclusion_options_set_vacuity(options, true);
    InclusionReport *report = inclusion_requirements_check_model(list, model, options, &error);
    const InclusionOutcome *first = inclusion_report_outcome(report, 0);
    assert(calls == 41 && strcmp(inclusion_requirements_name(list, 0), "start") == 0);
    assert(strcmp(inclusion_outcome_vacuous(first, 0), "F full") == 0 && !inclusion_outcome_vacuous(first, 1));
    assert(inclusion_outcome_is_vacuity_complete(first) && !inclusion_report_outcome(report, 2));
    assert(inclusion_outcome_verdict(inclusion_report_outcome(report, 1)) == INCLUSION_VERDICT_NOT_INCLUDED);
    expect_error(!inclusion_outcome_trace(first, NULL, NULL, NULL, &error), INCLUSION_ERROR_KIND_INVALID, "no counter");
    inclusion_report_free(report);
    report = inclusion_requirements_check(list, inclusion_requirements_formula(list, 1), options, &error);
    assert(inclusion_outcome_verdict(inclusion_report_outcome(report, 0)) == INCLUSION_VERDICT_INCLUDED);
    inclusion_report_free(report);
    expect_error(!inclusion_requirements_parse("a\nb: G(", 7, &error), INCLUSION_ERROR_KIND_INVALID, "expected");
    assert(inclusion_error_line() == 2);
    inclusion_options_free(options);
    inclusion_requirements_free(list);
    inclusion_model_free(model);
}

typedef struct {
    InclusionOptions *options;
    int status;
    size_t reported;
    const char *failure;
} Watch;

static int count_on(void *context, const void *state, size_t size, InclusionSteps *steps) {
    const uint32_t count = *(const uint32_t *)state, next = count + 1;
    const bool bad = count == 3;
    if (((Watch *)context)->failure) {
        inclusion_steps_fail(steps, ((Watch *)context)->failure);
    }
    inclusion_steps_push_sized(steps, &bad, &next, size);
    return 0;
}

static int note_prefix(void *context, const InclusionPrefix *prefix) {
    assert(*(const uint32_t *)inclusion_prefix_state(prefix, 3) == 3 && inclusion_prefix_state_size(prefix, 3) == 4);
    assert(inclusion_prefix_value(prefix, 3, "bad", NULL) == 1 && strcmp(inclusion_prefix_letter(prefix, 0), "!bad") == 0);
    assert(strcmp(inclusion_prefix_conjunct(prefix), "G !bad") == 0 && !inclusion_prefix_state(prefix, 4));
    ((Watch *)context)->reported += inclusion_prefix_length(prefix);
    return ((Watch *)context)->status;
}

static void cancel_once_reported(void *context, const InclusionStats *stats) {
    assert(stats->seconds > 0);
    inclusion_options_cancel(((Watch *)context)->options, ((Watch *)context)->reported > 0);
}

static const char *describe(void *text, const void *state, size_t size) {
    snprintf((char *)text, 32, "count %u of %zu bytes", *(const unsigned *)state, size);
    return (const char *)text;
}

static void bad_prefixes(void) {
    const uint32_t zero = 0;
    Watch watch = {inclusion_options_new(), 0, 0, NULL};
    InclusionModel *model = inclusion_model_new(count_on, &watch);
    inclusion_model_add_name(model, "bad");
    inclusion_model_add_initial(model, &zero, sizeof zero);
    inclusion_model_set_on_bad_prefix(model, note_prefix);
    inclusion_options_set_progress(watch.options, cancel_once_reported, &watch);
    InclusionOutcome *outcome = check(model, "G !bad", watch.options);
    assert(inclusion_outcome_verdict(outcome) == INCLUSION_VERDICT_UNKNOWN && watch.reported == 4);
    assert(inclusion_prefix_length(inclusion_outcome_bad_prefix(outcome)) == 4 && inclusion_outcome_length(outcome) == 0);
    char text[32];
    InclusionTrace *trace = inclusion_outcome_trace(outcome, describe, text, NULL, &error);
    assert(inclusion_trace_length(trace) == 4 && inclusion_trace_cycle_start(trace) == 4);
    expect_text(inclusion_trace_text(trace, 80), "count 3 of 4 bytes");
    inclusion_trace_free(trace);
    inclusion_outcome_free(outcome);

    /* The options are still cancelled, and so is the preparation. */
    assert(verdict_of(check(model, "G !bad", watch.options)) == INCLUSION_VERDICT_UNKNOWN);
    watch.status = 1;
    assert(verdict_of(check(model, "G !bad", NULL)) == INCLUSION_VERDICT_UNKNOWN);
    inclusion_model_set_never_ends(model, true);
    outcome = check(model, "G !bad", NULL);
    assert(inclusion_outcome_length(outcome) == 4 && inclusion_outcome_cycle_start(outcome) == 4);
    assert(*(const uint32_t *)inclusion_outcome_state(outcome, 3) == 3);
    assert(verdict_of(outcome) == INCLUSION_VERDICT_NOT_INCLUDED);
    watch.failure = "the disk is full";
    expect_error(!check(model, "G !bad", NULL), INCLUSION_ERROR_KIND_SYSTEM, "the disk is full");
    inclusion_model_free(model);
    inclusion_options_free(watch.options);
}

/* Its second byte is padding that was not cleared. */
static int padded_steps(void *noise, const void *state, size_t size, InclusionSteps *steps) {
    const unsigned char next[2] = {0, (unsigned char)(++*(unsigned *)noise % 251)};
    (void)state;
    inclusion_steps_push_letter_sized(steps, 1, next, size);
    return 0;
}

static void built_automata(void) {
    static const char *const NAMES[] = {"tick", "reset"};
    const size_t set = 0, both[] = {0, 1};
    InclusionBuilder *builder = inclusion_builder_new(NAMES, 2, true);
    inclusion_builder_set_acceptance(builder, 1, "Fin(0)");
    inclusion_builder_add_initial(builder, 0);
    inclusion_builder_set_state_name(builder, 0, "running");
    inclusion_builder_add_edge(builder, 0, "tick", 0, NULL, 0);
    inclusion_builder_add_edge(builder, 0, "reset", 0, &set, 1);
    InclusionLanguage *settles = inclusion_builder_finish(builder, &error);
    expect_error(!inclusion_builder_finish(builder, &error), INCLUSION_ERROR_KIND_INVALID, "finished");
    inclusion_builder_free(builder);
    assert(inclusion_language_has_named_letters(settles) && inclusion_language_name_count(settles) == 2);
    expect_text(inclusion_language_text(settles), "Fin(0)");
    InclusionOutcome *outcome = inclusion_universal(settles, NULL, &error);
    InclusionTrace *trace = inclusion_outcome_trace(outcome, NULL, NULL, NULL, &error);
    assert(strcmp(inclusion_trace_survivor(trace, 0, 0), "running") == 0 && !inclusion_trace_survivor(trace, 0, 1));
    assert(strstr(inclusion_trace_rejection(trace), "Fin(0)") && !inclusion_trace_state(trace, 0));
    inclusion_trace_free(trace);
    inclusion_outcome_free(outcome);

    unsigned noise = 0;
    InclusionModel *model = inclusion_model_new(padded_steps, &noise);
    inclusion_model_set_named_letters(model, true);
    inclusion_model_add_name(model, NAMES[0]);
    inclusion_model_add_name(model, NAMES[1]);
    inclusion_model_add_initial(model, "\0", 2);
    InclusionOptions *options = inclusion_options_new();
    inclusion_options_set_timeout(options, 0);
    InclusionSpecification *specification = inclusion_specification_new(settles, options, &error);
    outcome = inclusion_specification_check_model(specification, model, options, &error);
    assert(strstr(inclusion_outcome_reason(outcome), "timeout") && verdict_of(outcome) == INCLUSION_VERDICT_UNKNOWN);
    outcome = inclusion_specification_check_model(specification, model, NULL, &error);
    expect_error(!outcome, INCLUSION_ERROR_KIND_INVALID, "padding bytes");
    inclusion_specification_free(specification);
    inclusion_options_free(options);
    inclusion_model_free(model);
    inclusion_language_free(settles);

    builder = inclusion_builder_new(NAMES, 2, false);
    inclusion_builder_add_universal_initial(builder, both, 2);
    inclusion_builder_add_universal_edge(builder, 0, "tick", both, 2, &set, 1);
    inclusion_builder_add_edge(builder, 1, "!tick | reset", 1, &set, 1);
    InclusionLanguage *all = inclusion_builder_finish(builder, &error), *same = inclusion_ltl("G(reset & tick)", &error);
    assert(verdict_of(inclusion_equivalent(all, same, NULL, &error)) == INCLUSION_VERDICT_INCLUDED);
    assert(strcmp(inclusion_language_name(same, 1), "tick") == 0 && !inclusion_language_name(same, 2));
    inclusion_language_free(all);
    inclusion_language_free(same);
    inclusion_builder_free(builder);
    builder = inclusion_builder_new(NAMES, 2, false);
    inclusion_builder_add_edge(builder, 0, "tock", 0, NULL, 0);
    expect_error(!inclusion_builder_finish(builder, &error), INCLUSION_ERROR_KIND_INVALID, "`tock`");
    inclusion_builder_free(builder);
}

static void certificates(void) {
    InclusionLanguage *a = inclusion_ltl("G a", &error), *b = inclusion_ltl("GF a", &error);
    InclusionOutcome *outcome = inclusion_certify(INCLUSION_CLAIM_INCLUDED, a, b, NULL, &error);
    char *proof = inclusion_outcome_certificate(outcome);
    const size_t length = strlen(proof);
    inclusion_outcome_free(outcome);
    assert(inclusion_verify(INCLUSION_CLAIM_INCLUDED, a, b, proof, length, NULL, &error) && error == NULL);
    assert(inclusion_error_kind() == INCLUSION_ERROR_KIND_NONE);
    expect_error(!inclusion_verify(INCLUSION_CLAIM_INCLUDED, b, a, proof, length, NULL, &error), INCLUSION_ERROR_KIND_FLAWED, "");
    expect_error(!inclusion_verify(INCLUSION_CLAIM_INCLUDED, a, b, proof, 9, NULL, &error), INCLUSION_ERROR_KIND_INVALID, "");
    expect_error(!inclusion_certify(INCLUSION_CLAIM_EMPTY, a, b, NULL, &error), INCLUSION_ERROR_KIND_INVALID, "must be NULL");
    expect_error(!inclusion_certify(9, a, b, NULL, &error), INCLUSION_ERROR_KIND_INVALID, "no claim 9");
    inclusion_string_free(proof);
    outcome = inclusion_certify(INCLUSION_CLAIM_EQUIVALENT, a, b, NULL, &error);
    assert(inclusion_outcome_is_word_of_second(outcome) && !inclusion_outcome_certificate(outcome));
    inclusion_outcome_free(outcome);
    assert(verdict_of(inclusion_empty(a, NULL, &error)) == INCLUSION_VERDICT_NOT_INCLUDED);
    inclusion_language_free(a);
    inclusion_language_free(b);
}

int main(void) {
    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", INCLUSION_VERSION_MAJOR, INCLUSION_VERSION_MINOR, INCLUSION_VERSION_PATCH);
    assert(strcmp(version, inclusion_version()) == 0 && strcmp(version, INCLUSION_VERSION) == 0);
    expect_error(!inclusion_read("no/such/file", &error), INCLUSION_ERROR_KIND_IO, "cannot open");
    states_of_any_size();
    lists();
    bad_prefixes();
    built_automata();
    certificates();
    return 0;
}
