/* What came with models, traces, builders, lists, circuits and certificates. A declaration that differs from the
 * header's does not compile. */
#include <assert.h>

#include "inclusion.h"

#ifdef __cplusplus
extern "C" {
#endif
InclusionBuilder *inclusion_builder_new(const char *const *names, size_t count, bool
    has_named_letters);
void inclusion_builder_set_acceptance(InclusionBuilder *builder, size_t sets, const char
    *condition);
void inclusion_builder_add_initial(InclusionBuilder *builder, size_t state);
void inclusion_builder_add_universal_initial(InclusionBuilder *builder, const size_t *states, size_t
    count);
void inclusion_builder_set_state_name(InclusionBuilder *builder, size_t state, const char *name);
void inclusion_builder_add_edge(InclusionBuilder *builder, size_t source, const char *label, size_t
    target, const size_t *sets, size_t set_count);
void inclusion_builder_add_universal_edge(InclusionBuilder *builder, size_t source, const char
    *label, const size_t *targets, size_t target_count, const size_t *sets, size_t set_count);
InclusionLanguage *inclusion_builder_finish(InclusionBuilder *builder, char **error);
void inclusion_builder_free(InclusionBuilder *builder);
InclusionOutcome *inclusion_certify(int claim, const InclusionLanguage *a, const InclusionLanguage
    *b, const InclusionOptions *options, char **error);
char *inclusion_outcome_certificate(const InclusionOutcome *outcome);
bool inclusion_verify(int claim, const InclusionLanguage *a, const InclusionLanguage *b, const char
    *certificate, size_t length, const InclusionOptions *options, char **error);
InclusionErrorKind inclusion_error_kind(void);
size_t inclusion_error_line(void);
InclusionLanguage *inclusion_tlsf(const char *text, size_t length, const char *const *names, const
    int64_t *values, size_t count, char **error);
size_t inclusion_language_name_count(const InclusionLanguage *language);
const char *inclusion_language_name(const InclusionLanguage *language, size_t index);
bool inclusion_language_has_named_letters(const InclusionLanguage *language);
char *inclusion_language_text(const InclusionLanguage *language);
InclusionModel *inclusion_model_new(int (*successors)(void *context, const void *state, size_t size,
    InclusionSteps *steps), void *context);
void inclusion_model_add_name(InclusionModel *model, const char *name);
void inclusion_model_set_named_letters(InclusionModel *model, bool has_named_letters);
void inclusion_model_add_initial(InclusionModel *model, const void *state, size_t size);
void inclusion_model_add_fairness(InclusionModel *model, int fairness);
void inclusion_model_set_accepting(InclusionModel *model, bool (*is_accepting)(void *context, const
    void *state, size_t size));
void inclusion_model_set_never_ends(InclusionModel *model, bool never_ends);
void inclusion_model_set_on_bad_prefix(InclusionModel *model, int (*on_bad_prefix)(void *context,
    const InclusionPrefix *prefix));
void inclusion_model_free(InclusionModel *model);
void inclusion_options_set_vacuity(InclusionOptions *options, bool vacuity);
void inclusion_options_set_progress(InclusionOptions *options, void (*progress)(void *context, const
    InclusionStats *stats), void *context);
bool inclusion_outcome_is_word_of_second(const InclusionOutcome *outcome);
const char *inclusion_outcome_conjunct(const InclusionOutcome *outcome);
const char *inclusion_outcome_guarantee(const InclusionOutcome *outcome);
size_t inclusion_outcome_guarantee_line(const InclusionOutcome *outcome);
int inclusion_outcome_value(const InclusionOutcome *outcome, size_t step, const char *name, char
    **error);
size_t inclusion_outcome_state_size(const InclusionOutcome *outcome, size_t step);
const InclusionPrefix *inclusion_outcome_bad_prefix(const InclusionOutcome *outcome);
size_t inclusion_outcome_deadlock_size(const InclusionOutcome *outcome);
const char *inclusion_outcome_vacuous(const InclusionOutcome *outcome, size_t index);
bool inclusion_outcome_is_vacuity_complete(const InclusionOutcome *outcome);
const InclusionStats *inclusion_outcome_stats(const InclusionOutcome *outcome);
size_t inclusion_prefix_length(const InclusionPrefix *prefix);
const void *inclusion_prefix_state(const InclusionPrefix *prefix, size_t step);
size_t inclusion_prefix_state_size(const InclusionPrefix *prefix, size_t step);
const char *inclusion_prefix_letter(const InclusionPrefix *prefix, size_t step);
int inclusion_prefix_value(const InclusionPrefix *prefix, size_t step, const char *name, char
    **error);
const char *inclusion_prefix_conjunct(const InclusionPrefix *prefix);
InclusionOutcome *inclusion_equivalent(const InclusionLanguage *a, const InclusionLanguage *b, const
    InclusionOptions *options, char **error);
InclusionOutcome *inclusion_universal(const InclusionLanguage *a, const InclusionOptions *options,
    char **error);
InclusionOutcome *inclusion_empty(const InclusionLanguage *a, const InclusionOptions *options, char
    **error);
InclusionRequirements *inclusion_requirements_parse(const char *text, size_t length, char **error);
const char *inclusion_requirements_name(const InclusionRequirements *requirements, size_t index);
const InclusionLanguage *inclusion_requirements_formula(const InclusionRequirements *requirements,
    size_t index);
InclusionReport *inclusion_requirements_check(const InclusionRequirements *requirements, const
    InclusionLanguage *a, const InclusionOptions *options, char **error);
InclusionReport *inclusion_requirements_check_model(const InclusionRequirements *requirements, const
    InclusionModel *model, const InclusionOptions *options, char **error);
void inclusion_requirements_free(InclusionRequirements *requirements);
const InclusionOutcome *inclusion_report_outcome(const InclusionReport *report, size_t index);
void inclusion_report_free(InclusionReport *report);
InclusionOutcome *inclusion_specification_check_model(const InclusionSpecification *specification,
    const InclusionModel *model, const InclusionOptions *limits, char **error);
void inclusion_steps_push_sized(InclusionSteps *steps, const bool *values, const void *target,
    size_t size);
void inclusion_steps_push_letter_sized(InclusionSteps *steps, size_t letter, const void *target,
    size_t size);
void inclusion_steps_fail(InclusionSteps *steps, const char *message);
InclusionTrace *inclusion_outcome_trace(const InclusionOutcome *outcome, const char
    *(*describe)(void *context, const void *state, size_t size), void *context, const
    InclusionOptions *options, char **error);
char *inclusion_trace_text(const InclusionTrace *trace, size_t width);
char *inclusion_trace_dot(const InclusionTrace *trace);
size_t inclusion_trace_length(const InclusionTrace *trace);
size_t inclusion_trace_cycle_start(const InclusionTrace *trace);
const char *inclusion_trace_letter(const InclusionTrace *trace, size_t step);
const char *inclusion_trace_state(const InclusionTrace *trace, size_t step);
const char *inclusion_trace_survivor(const InclusionTrace *trace, size_t step, size_t index);
const char *inclusion_trace_rejection(const InclusionTrace *trace);
void inclusion_trace_free(InclusionTrace *trace);
#ifdef __cplusplus
}
#endif

int main(void) {
  assert(INCLUSION_ERROR_KIND_NONE == 0);
  assert(INCLUSION_ERROR_KIND_IO == 1);
  assert(INCLUSION_ERROR_KIND_INVALID == 2);
  assert(INCLUSION_ERROR_KIND_UNSUPPORTED == 3);
  assert(INCLUSION_ERROR_KIND_LIMIT == 4);
  assert(INCLUSION_ERROR_KIND_STOPPED == 5);
  assert(INCLUSION_ERROR_KIND_SYSTEM == 6);
  assert(INCLUSION_ERROR_KIND_INTERNAL == 7);
  assert(INCLUSION_ERROR_KIND_FLAWED == 8);
  assert(INCLUSION_CLAIM_INCLUDED == 0);
  assert(INCLUSION_CLAIM_EQUIVALENT == 1);
  assert(INCLUSION_CLAIM_UNIVERSAL == 2);
  assert(INCLUSION_CLAIM_EMPTY == 3);
  assert(INCLUSION_FAIRNESS_WEAK == 0);
  assert(INCLUSION_FAIRNESS_STRONG == 1);
  assert(INCLUSION_FAIRNESS_UNCONDITIONAL == 2);
  assert(offsetof(InclusionStats, seconds) == 0 && offsetof(InclusionStats, product_states) == 8);
  assert(offsetof(InclusionStats, macrostates) == 16 && offsetof(InclusionStats, peak_memory) == 24);
  assert(INCLUSION_VERSION[0] && INCLUSION_VERSION_MAJOR + INCLUSION_VERSION_MINOR + INCLUSION_VERSION_PATCH > 0);
  return 0;
}
