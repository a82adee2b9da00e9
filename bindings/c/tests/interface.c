/* Calls every function, on good input and on bad. Run from the repository's root. */

#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "inclusion.h"

static char *error;

static void expect_error(const void *result, const char *cause) {
    if (error == NULL || strstr(error, cause) == NULL) fprintf(stderr, "expected `%s`, got `%s`\n", cause, error ? error : "no error");
    assert(result == NULL && error != NULL && strstr(error, cause) != NULL);
    inclusion_string_free(error);
}

static void expect_verdict(InclusionOutcome *outcome, InclusionVerdict verdict) {
    assert(inclusion_outcome_verdict(outcome) == verdict && error == NULL);
    inclusion_outcome_free(outcome);
}

static void bad_input(void) {
    expect_error(inclusion_parse("HOA: v1 States: x", 17, &error), "line 1");
    expect_error(inclusion_parse(NULL, 5, &error), "`text` is NULL");
    expect_error(inclusion_parse("a", (size_t)-1, &error), "impossible");
    expect_error(inclusion_parse(NULL, 0, &error), "");
    expect_error(inclusion_parse("\xff\0\xfe\0\0", 5, &error), "");
    expect_error(inclusion_read("no/such/file", &error), "cannot open");
    expect_error(inclusion_ltl("G(", &error), "expected");
    expect_error(inclusion_ltl("\xff", &error), "UTF-8");
    expect_error(inclusion_check(NULL, NULL, NULL, &error), "`a` is NULL");
    expect_error(inclusion_specification_new(NULL, NULL, &error), "`b` is NULL");
    expect_error(inclusion_specification_check(NULL, NULL, NULL, &error), "NULL");
    assert(inclusion_ltl(NULL, NULL) == NULL && inclusion_specification_clone(NULL) == NULL);
    assert(inclusion_outcome_verdict(NULL) == INCLUSION_VERDICT_ERROR);
    assert(inclusion_outcome_word(NULL) == NULL && !inclusion_outcome_holds(NULL, 0, NULL));
    inclusion_options_cancel(NULL, true);
    inclusion_steps_push_sized(NULL, NULL, NULL, 0);
}

static void hiding(void) {
    InclusionLanguage *arbiter = inclusion_read("examples/round-robin.aag", &error);
    InclusionLanguage *any = inclusion_read("examples/any-arbiter.aag", &error);
    InclusionOptions *options = inclusion_options_new();
    expect_error(inclusion_check(arbiter, any, options, &error), "--hide");
    assert(!inclusion_options_hide(options, NULL, &error));
    expect_error(NULL, "`name` is NULL");
    assert(inclusion_options_hide(options, "pick*", &error));
    expect_verdict(inclusion_check(arbiter, any, options, &error), INCLUSION_VERDICT_INCLUDED);
    InclusionOutcome *outcome = inclusion_check(any, arbiter, options, &error);
    assert(strstr(inclusion_outcome_word(outcome), "pick") == NULL);
    expect_verdict(outcome, INCLUSION_VERDICT_NOT_INCLUDED);
    inclusion_options_free(options);
    inclusion_language_free(any);
    inclusion_language_free(arbiter);
}

static void automata(void) {
    InclusionLanguage *lazy = inclusion_read("examples/lazy-arbiter.hoa", &error);
    InclusionLanguage *response = inclusion_read("examples/response.hoa", &error);
    InclusionLanguage *formula = inclusion_ltl("G grant", &error);
    InclusionOptions *options = inclusion_options_new();
    inclusion_options_set_threads(options, 1);
    inclusion_options_set_shortest(options, true);
    assert(inclusion_language_warning(lazy, 0) == NULL && inclusion_version()[0] != 0);

    InclusionLanguage *absurd = inclusion_ltl("req & !req & (a U a U a)", &error);
    expect_error(inclusion_check(absurd, response, options, &error), "joined-operators");
    assert(inclusion_error_kind() == INCLUSION_ERROR_KIND_REFUSED);
    assert(!inclusion_options_allow(options, "everything", &error));
    expect_error(NULL, "none of");
    assert(inclusion_options_allow(options, "empty,joined-operators", &error));
    InclusionOutcome *vacuous = inclusion_check(absurd, response, options, &error);
    assert(inclusion_outcome_warning(vacuous, 0) == NULL && inclusion_outcome_finite_run(vacuous) == 0);
    expect_verdict(vacuous, INCLUSION_VERDICT_INCLUDED);
    inclusion_language_free(absurd);

    InclusionOutcome *outcome = inclusion_check(lazy, response, options, &error);
    assert(strcmp(inclusion_outcome_word(outcome), "req & !grant; cycle{!req & !grant}") == 0);
    assert(inclusion_outcome_length(outcome) == 2 && inclusion_outcome_cycle_start(outcome) == 1);
    assert(inclusion_outcome_holds(outcome, 0, "req") && !inclusion_outcome_holds(outcome, 1, "req"));
    assert(inclusion_outcome_letter(outcome, 2) == NULL && inclusion_outcome_state(outcome, 0) == NULL);
    expect_verdict(outcome, INCLUSION_VERDICT_NOT_INCLUDED);

    InclusionSpecification *original = inclusion_specification_new(response, NULL, &error);
    InclusionSpecification *clone = inclusion_specification_clone(original);
    inclusion_specification_free(original);
    inclusion_language_free(response);
    expect_verdict(inclusion_specification_check(clone, formula, NULL, &error), INCLUSION_VERDICT_INCLUDED);
    inclusion_options_set_timeout(options, 0);
    outcome = inclusion_specification_check(clone, lazy, options, &error);
    assert(strncmp(inclusion_outcome_reason(outcome), "timeout", 7) == 0);
    expect_verdict(outcome, INCLUSION_VERDICT_UNKNOWN);

    inclusion_specification_free(clone);
    inclusion_options_free(options);
    inclusion_language_free(formula);
    inclusion_language_free(lazy);
}

typedef enum { STOPS, STUTTERS, FAILS, CANCELS, PUSHES_NULL, GOES_ON, NAMES_LETTERS } Ending;

/* Large enough to be kept on the heap, and of an odd size. */
typedef struct {
    unsigned char count[41];
} Counter;

typedef struct {
    Ending ending;
    InclusionOptions *options;
} Script;

/* Counts up, and at 3 does as the script says. */
static int count(void *context, const void *state, size_t size, InclusionSteps *steps) {
    const Script *script = (const Script *)context;
    const bool good = false, bad = true;
    Counter next = *(const Counter *)state;
    if (script->ending == NAMES_LETTERS) {
        inclusion_steps_stutter_letter(steps, 1);
        if (next.count[0]++ == 0) inclusion_steps_push_letter_sized(steps, 0, &next, size);
    } else if (next.count[0] < 3 || script->ending == GOES_ON) {
        for (size_t digit = 0; ++next.count[digit] == 0; digit++) {}
        inclusion_steps_push_sized(steps, &good, &next, size);
    } else if (script->ending == STUTTERS) {
        inclusion_steps_stutter(steps, &bad);
    } else if (script->ending == CANCELS) {
        inclusion_options_cancel(script->options, true);
    } else if (script->ending == PUSHES_NULL) {
        inclusion_steps_push_sized(steps, &good, NULL, size);
    }
    return script->ending == FAILS ? 7 : 0;
}

static InclusionModel *new_counter(Script *script, const char *name) {
    const Counter start = {{0}};
    InclusionModel *model = inclusion_model_new(count, script);
    inclusion_model_add_name(model, name);
    inclusion_model_add_initial(model, &start, sizeof start);
    return model;
}

static void systems(void) {
    Script script = {STOPS, inclusion_options_new()};
    InclusionModel *model = new_counter(&script, "bad");
    InclusionLanguage *language = inclusion_ltl("G !bad", &error);
    InclusionSpecification *strict = inclusion_specification_new(language, NULL, &error);
    expect_error(inclusion_specification_check_model(strict, model, NULL, &error), "--allow");
    inclusion_specification_free(strict);
    assert(inclusion_options_allow(script.options, "all", &error));
    InclusionSpecification *safe = inclusion_specification_new(language, script.options, &error);
    inclusion_language_free(language);
#define CHECK(how) (script.ending = how, inclusion_specification_check_model(safe, model, script.options, &error))

    InclusionOutcome *outcome = CHECK(STOPS);
    assert(inclusion_outcome_deadlock_count(outcome) == 1 && inclusion_outcome_product_states(outcome) > 0);
    assert(((const Counter *)inclusion_outcome_deadlock(outcome))->count[0] == 3);
    expect_verdict(outcome, INCLUSION_VERDICT_INCLUDED);
    expect_verdict(CHECK(STUTTERS), INCLUSION_VERDICT_NOT_INCLUDED);
    expect_error(CHECK(FAILS), "returned 7");
    expect_error(CHECK(PUSHES_NULL), "`target` is NULL");
    expect_verdict(CHECK(CANCELS), INCLUSION_VERDICT_UNKNOWN);
    inclusion_options_cancel(script.options, false);
    inclusion_options_set_memory(script.options, 1 << 19);
    expect_verdict(CHECK(GOES_ON), INCLUSION_VERDICT_UNKNOWN);
    expect_error(CHECK(NAMES_LETTERS), "named letter");
    inclusion_model_add_initial(model, NULL, 1);
    expect_error(CHECK(STOPS), "`state` is NULL");
    inclusion_model_free(model);

    inclusion_specification_free(safe);
    language = inclusion_read("examples/closes.ba", &error);
    safe = inclusion_specification_new(language, NULL, &error);
    model = new_counter(&script, "open");
    inclusion_model_add_name(model, "read");
    inclusion_model_set_named_letters(model, true);
    outcome = CHECK(NAMES_LETTERS);
    assert(strcmp(inclusion_outcome_word(outcome), "open; cycle{read}") == 0);
    expect_verdict(outcome, INCLUSION_VERDICT_NOT_INCLUDED);

    inclusion_model_free(model);
    inclusion_language_free(language);
    inclusion_specification_free(safe);
    inclusion_options_free(script.options);
}

static void circuits(void) {
    const char *text = "INFO { SEMANTICS: Mealy TARGET: Mealy } GLOBAL { PARAMETERS { n = 1; } }\n"
                       "MAIN { INPUTS { req[n]; } OUTPUTS { grant[n]; }\n GUARANTEE { G F grant[n - 1]; } }";
    const char *name = "n";
    const int64_t two = 2;
    InclusionLanguage *fair = inclusion_read("examples/arbiter.aag", &error);
    InclusionLanguage *unfair = inclusion_read("examples/unfair-arbiter.aag", &error);
    InclusionLanguage *narrow = inclusion_parse(text, strlen(text), &error);
    InclusionLanguage *wide = inclusion_tlsf(text, strlen(text), &name, &two, 1, &error);
    expect_error(inclusion_tlsf_for_target(text, strlen(text), NULL, &two, 1, &error), "`names` is NULL");
    expect_error(inclusion_check(fair, narrow, NULL, &error), "grant_1");
    expect_verdict(inclusion_check(fair, wide, NULL, &error), INCLUSION_VERDICT_INCLUDED);

    InclusionOutcome *outcome = inclusion_check(unfair, wide, NULL, &error);
    assert(strcmp(inclusion_outcome_guarantee(outcome), "G F grant[n - 1]") == 0);
    assert(inclusion_outcome_guarantee_line(outcome) == 3 && inclusion_outcome_guarantee_line(NULL) == 0);
    expect_verdict(outcome, INCLUSION_VERDICT_NOT_INCLUDED);

    InclusionSpecification *like_fair = inclusion_specification_new(fair, NULL, &error);
    expect_verdict(inclusion_specification_check(like_fair, unfair, NULL, &error), INCLUSION_VERDICT_NOT_INCLUDED);
    inclusion_specification_free(like_fair);
    inclusion_language_free(fair);
    inclusion_language_free(unfair);
    inclusion_language_free(narrow);
    inclusion_language_free(wide);
}

static InclusionReport *check_own_properties(const char *text, const char *first_name) {
    InclusionLanguage *language = inclusion_parse(text, strlen(text), &error);
    InclusionProperties *properties = inclusion_properties_new(language, &error);
    assert(strcmp(inclusion_properties_name(properties, 0), first_name) == 0);
    assert(inclusion_properties_name(properties, 1) == NULL);
    InclusionReport *report = inclusion_properties_check(properties, NULL, &error);
    inclusion_properties_free(properties);
    inclusion_language_free(language);
    return report;
}

static void expect_part(char *text, const char *part) {
    assert(text != NULL && strstr(text, part) != NULL);
    inclusion_string_free(text);
}

static void properties(void) {
    InclusionReport *report = check_own_properties("MODULE main VAR n : 0..5; INVARSPEC NAME low := n < 5", "low");
    const InclusionOutcome *outcome = inclusion_report_outcome(report, 0);
    expect_part(inclusion_outcome_variable(outcome, 0, "n"), "5");
    assert(inclusion_outcome_variable(outcome, 0, "m") == NULL);
    InclusionTrace *trace = inclusion_outcome_trace(outcome, NULL, NULL, NULL, &error);
    expect_part(inclusion_trace_vcd(trace), "b101 ");
    expect_error(inclusion_outcome_witness(outcome, NULL, &error), "only AIGER");
    inclusion_trace_free(trace);
    inclusion_report_free(report);

    report = check_own_properties("aag 2 1 1 0 0 1\n2\n4 2\n4\n", "b0");
    expect_part(inclusion_outcome_witness(inclusion_report_outcome(report, 0), NULL, &error), "1\nb0\n0\n1\n");
    inclusion_report_free(report);
}

static void hyper(void) {
    const char *text = "MODULE main VAR n : 0..2; odd : boolean; INVAR odd = (n = 1)";
    InclusionLanguage *model = inclusion_parse(text, strlen(text), &error);
    const InclusionLanguage *models[] = {model, NULL};
    InclusionHyperOutcome *outcome = inclusion_hyper("forall A. exists B. G(n[A] < n[B])", models, 1, NULL, &error);
    assert(inclusion_hyper_verdict(outcome) == INCLUSION_VERDICT_NOT_INCLUDED && inclusion_hyper_reason(outcome) == NULL);
    assert(strcmp(inclusion_hyper_trace_name(outcome, 0), "A") == 0 && inclusion_hyper_trace_name(outcome, 1) == NULL);
    assert(inclusion_hyper_cycle_start(outcome) < inclusion_hyper_length(outcome));
    expect_part(inclusion_hyper_text(outcome, 80), "n = 2");
    expect_part(inclusion_hyper_vcd(outcome), "$scope module A");
    inclusion_hyper_free(outcome);

    outcome = inclusion_hyper("exists A. G(n[A] = 1)", models, 1, NULL, &error);
    assert(inclusion_hyper_verdict(outcome) == INCLUSION_VERDICT_INCLUDED && inclusion_hyper_warning(outcome, 0) == NULL);
    expect_part(inclusion_hyper_value(outcome, 0, 0, "n"), "1");
    expect_part(inclusion_hyper_value(outcome, 0, 0, "odd"), "TRUE");
    assert(inclusion_hyper_value(outcome, 1, 0, "n") == NULL && inclusion_hyper_stats(outcome) != NULL);
    inclusion_hyper_free(outcome);

    expect_error(inclusion_hyper("exists A. G(n[B] = 1)", models, 1, NULL, &error), "no quantifier binds");
    expect_error(inclusion_hyper("exists A. exists B. TRUE", models, 2, NULL, &error), "NULL");
    inclusion_language_free(model);
}

int main(void) {
    bad_input();
    automata();
    hiding();
    circuits();
    properties();
    hyper();
    systems();
    return 0;
}
