/* The declarations of the released header that programs may rely on. Add to them at a release, and change none. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* `run` also includes this file after today's header, where a changed signature does not compile. */
#ifndef INCLUSION_H
typedef enum InclusionErrorKind {
  INCLUSION_ERROR_KIND_NONE = 0,
  INCLUSION_ERROR_KIND_IO = 1,
  INCLUSION_ERROR_KIND_INVALID = 2,
  INCLUSION_ERROR_KIND_UNSUPPORTED = 3,
  INCLUSION_ERROR_KIND_LIMIT = 4,
  INCLUSION_ERROR_KIND_STOPPED = 5,
  INCLUSION_ERROR_KIND_SYSTEM = 6,
  INCLUSION_ERROR_KIND_INTERNAL = 7,
  INCLUSION_ERROR_KIND_FLAWED = 8,
  INCLUSION_ERROR_KIND_REFUSED = 9,
} InclusionErrorKind;
typedef enum InclusionVerdict {
  INCLUSION_VERDICT_INCLUDED = 0,
  INCLUSION_VERDICT_NOT_INCLUDED = 1,
  INCLUSION_VERDICT_ERROR = 2,
  INCLUSION_VERDICT_UNKNOWN = 3,
} InclusionVerdict;
typedef enum InclusionClaim {
  INCLUSION_CLAIM_INCLUDED = 0,
  INCLUSION_CLAIM_EQUIVALENT = 1,
  INCLUSION_CLAIM_UNIVERSAL = 2,
  INCLUSION_CLAIM_EMPTY = 3,
} InclusionClaim;
typedef enum InclusionFairness {
  INCLUSION_FAIRNESS_WEAK = 0,
  INCLUSION_FAIRNESS_STRONG = 1,
  INCLUSION_FAIRNESS_UNCONDITIONAL = 2,
} InclusionFairness;
typedef struct InclusionBuilder InclusionBuilder;
typedef struct InclusionLanguage InclusionLanguage;
typedef struct InclusionModel InclusionModel;
typedef struct InclusionOptions InclusionOptions;
typedef struct InclusionOutcome InclusionOutcome;
typedef struct InclusionPrefix InclusionPrefix;
typedef struct InclusionReport InclusionReport;
typedef struct InclusionRequirements InclusionRequirements;
typedef struct InclusionSpecification InclusionSpecification;
typedef struct InclusionSteps InclusionSteps;
typedef struct InclusionTrace InclusionTrace;
typedef struct InclusionStats {
  double seconds;
  uint64_t product_states;
  uint64_t macrostates;
  size_t peak_memory;
} InclusionStats;
#endif

void inclusion_string_free(char *);
const char *inclusion_version(void);
InclusionBuilder *inclusion_builder_new(const char *const *, size_t, bool);
void inclusion_builder_set_acceptance(InclusionBuilder *, size_t, const char *);
void inclusion_builder_add_initial(InclusionBuilder *, size_t);
void inclusion_builder_add_universal_initial(InclusionBuilder *, const size_t *, size_t);
void inclusion_builder_set_state_name(InclusionBuilder *, size_t, const char *);
void inclusion_builder_add_edge(InclusionBuilder *, size_t, const char *, size_t, const size_t *, size_t);
void inclusion_builder_add_universal_edge(InclusionBuilder *, size_t, const char *, const size_t *, size_t, const size_t *, size_t);
InclusionLanguage *inclusion_builder_finish(InclusionBuilder *, char **);
void inclusion_builder_free(InclusionBuilder *);
InclusionOutcome *inclusion_certify(int, const InclusionLanguage *, const InclusionLanguage *, const InclusionOptions *, char **);
char *inclusion_outcome_certificate(const InclusionOutcome *);
bool inclusion_verify(int, const InclusionLanguage *, const InclusionLanguage *, const char *, size_t, const InclusionOptions *, char **);
InclusionErrorKind inclusion_error_kind(void);
size_t inclusion_error_line(void);
InclusionLanguage *inclusion_parse(const char *, size_t, char **);
InclusionLanguage *inclusion_read(const char *, char **);
InclusionLanguage *inclusion_tlsf(const char *, size_t, const char *const *, const int64_t *, size_t, char **);
InclusionLanguage *inclusion_tlsf_for_target(const char *, size_t, const char *const *, const int64_t *, size_t, char **);
InclusionLanguage *inclusion_ltl(const char *, char **);
size_t inclusion_language_name_count(const InclusionLanguage *);
const char *inclusion_language_name(const InclusionLanguage *, size_t);
bool inclusion_language_has_named_letters(const InclusionLanguage *);
char *inclusion_language_text(const InclusionLanguage *);
const char *inclusion_language_warning(const InclusionLanguage *, size_t);
void inclusion_language_free(InclusionLanguage *);
InclusionModel *inclusion_model_new(int (*)(void *, const void *, size_t, InclusionSteps *), void *);
void inclusion_model_add_name(InclusionModel *, const char *);
void inclusion_model_set_named_letters(InclusionModel *, bool);
void inclusion_model_add_initial(InclusionModel *, const void *, size_t);
void inclusion_model_add_fairness(InclusionModel *, int);
void inclusion_model_set_accepting(InclusionModel *, bool (*)(void *, const void *, size_t));
void inclusion_model_set_never_ends(InclusionModel *, bool);
void inclusion_model_set_on_bad_prefix(InclusionModel *, int (*)(void *, const InclusionPrefix *));
void inclusion_model_free(InclusionModel *);
InclusionOptions *inclusion_options_new(void);
void inclusion_options_set_timeout(InclusionOptions *, double);
void inclusion_options_set_memory(InclusionOptions *, size_t);
void inclusion_options_set_threads(InclusionOptions *, size_t);
void inclusion_options_set_shortest(InclusionOptions *, bool);
void inclusion_options_set_vacuity(InclusionOptions *, bool);
bool inclusion_options_allow(InclusionOptions *, const char *, char **);
void inclusion_options_set_progress(InclusionOptions *, void (*)(void *, const InclusionStats *), void *);
void inclusion_options_cancel(const InclusionOptions *, bool);
void inclusion_options_free(InclusionOptions *);
InclusionVerdict inclusion_outcome_verdict(const InclusionOutcome *);
const char *inclusion_outcome_reason(const InclusionOutcome *);
const char *inclusion_outcome_word(const InclusionOutcome *);
size_t inclusion_outcome_finite_run(const InclusionOutcome *);
bool inclusion_outcome_is_word_of_second(const InclusionOutcome *);
const char *inclusion_outcome_conjunct(const InclusionOutcome *);
const char *inclusion_outcome_guarantee(const InclusionOutcome *);
size_t inclusion_outcome_guarantee_line(const InclusionOutcome *);
size_t inclusion_outcome_length(const InclusionOutcome *);
size_t inclusion_outcome_cycle_start(const InclusionOutcome *);
const char *inclusion_outcome_letter(const InclusionOutcome *, size_t);
int inclusion_outcome_value(const InclusionOutcome *, size_t, const char *, char **);
bool inclusion_outcome_holds(const InclusionOutcome *, size_t, const char *);
const void *inclusion_outcome_state(const InclusionOutcome *, size_t);
size_t inclusion_outcome_state_size(const InclusionOutcome *, size_t);
const InclusionPrefix *inclusion_outcome_bad_prefix(const InclusionOutcome *);
size_t inclusion_outcome_deadlock_count(const InclusionOutcome *);
const void *inclusion_outcome_deadlock(const InclusionOutcome *);
size_t inclusion_outcome_deadlock_size(const InclusionOutcome *);
const char *inclusion_outcome_vacuous(const InclusionOutcome *, size_t);
bool inclusion_outcome_is_vacuity_complete(const InclusionOutcome *);
const InclusionStats *inclusion_outcome_stats(const InclusionOutcome *);
uint64_t inclusion_outcome_product_states(const InclusionOutcome *);
const char *inclusion_outcome_warning(const InclusionOutcome *, size_t);
void inclusion_outcome_free(InclusionOutcome *);
size_t inclusion_prefix_length(const InclusionPrefix *);
const void *inclusion_prefix_state(const InclusionPrefix *, size_t);
size_t inclusion_prefix_state_size(const InclusionPrefix *, size_t);
const char *inclusion_prefix_letter(const InclusionPrefix *, size_t);
int inclusion_prefix_value(const InclusionPrefix *, size_t, const char *, char **);
const char *inclusion_prefix_conjunct(const InclusionPrefix *);
InclusionOutcome *inclusion_check(const InclusionLanguage *, const InclusionLanguage *, const InclusionOptions *, char **);
InclusionOutcome *inclusion_equivalent(const InclusionLanguage *, const InclusionLanguage *, const InclusionOptions *, char **);
InclusionOutcome *inclusion_universal(const InclusionLanguage *, const InclusionOptions *, char **);
InclusionOutcome *inclusion_empty(const InclusionLanguage *, const InclusionOptions *, char **);
InclusionRequirements *inclusion_requirements_parse(const char *, size_t, char **);
const char *inclusion_requirements_name(const InclusionRequirements *, size_t);
const InclusionLanguage *inclusion_requirements_formula(const InclusionRequirements *, size_t);
InclusionReport *inclusion_requirements_check(const InclusionRequirements *, const InclusionLanguage *, const InclusionOptions *, char **);
InclusionReport *inclusion_requirements_check_model(const InclusionRequirements *, const InclusionModel *, const InclusionOptions *, char **);
void inclusion_requirements_free(InclusionRequirements *);
const InclusionOutcome *inclusion_report_outcome(const InclusionReport *, size_t);
void inclusion_report_free(InclusionReport *);
InclusionSpecification *inclusion_specification_new(const InclusionLanguage *, const InclusionOptions *, char **);
InclusionSpecification *inclusion_specification_clone(const InclusionSpecification *);
InclusionOutcome *inclusion_specification_check(InclusionSpecification *, const InclusionLanguage *, const InclusionOptions *, char **);
InclusionOutcome *inclusion_specification_check_model(const InclusionSpecification *, const InclusionModel *, const InclusionOptions *, char **);
void inclusion_specification_free(InclusionSpecification *);
void inclusion_steps_push_sized(InclusionSteps *, const bool *, const void *, size_t);
void inclusion_steps_push_letter_sized(InclusionSteps *, size_t, const void *, size_t);
void inclusion_steps_mark(InclusionSteps *, size_t);
void inclusion_steps_stutter(InclusionSteps *, const bool *);
void inclusion_steps_stutter_letter(InclusionSteps *, size_t);
void inclusion_steps_fail(InclusionSteps *, const char *);
InclusionTrace *inclusion_outcome_trace(const InclusionOutcome *, const char *(*)(void *, const void *, size_t), void *, const InclusionOptions *, char **);
char *inclusion_trace_text(const InclusionTrace *, size_t);
char *inclusion_trace_dot(const InclusionTrace *);
size_t inclusion_trace_length(const InclusionTrace *);
size_t inclusion_trace_cycle_start(const InclusionTrace *);
const char *inclusion_trace_letter(const InclusionTrace *, size_t);
const char *inclusion_trace_state(const InclusionTrace *, size_t);
const char *inclusion_trace_survivor(const InclusionTrace *, size_t, size_t);
const char *inclusion_trace_rejection(const InclusionTrace *);
void inclusion_trace_free(InclusionTrace *);
