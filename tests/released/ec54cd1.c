/* The C interface of the release ec54cd1. A declaration that differs from the header's does not compile. */
#include <assert.h>
#include <string.h>

#include "inclusion.h"

#ifdef __cplusplus
extern "C" {
#endif
void inclusion_string_free(char *);
const char *inclusion_version(void);
InclusionLanguage *inclusion_parse(const char *, size_t, char **);
InclusionLanguage *inclusion_read(const char *, char **);
InclusionLanguage *inclusion_ltl(const char *, char **);
const char *inclusion_language_warning(const InclusionLanguage *, size_t);
void inclusion_language_free(InclusionLanguage *);
InclusionOptions *inclusion_options_new(void);
void inclusion_options_set_timeout(InclusionOptions *, double);
void inclusion_options_set_memory(InclusionOptions *, size_t);
void inclusion_options_set_threads(InclusionOptions *, size_t);
void inclusion_options_set_shortest(InclusionOptions *, bool);
void inclusion_options_cancel(const InclusionOptions *, bool);
void inclusion_options_free(InclusionOptions *);
InclusionVerdict inclusion_outcome_verdict(const InclusionOutcome *);
const char *inclusion_outcome_reason(const InclusionOutcome *);
const char *inclusion_outcome_word(const InclusionOutcome *);
size_t inclusion_outcome_length(const InclusionOutcome *);
size_t inclusion_outcome_cycle_start(const InclusionOutcome *);
const char *inclusion_outcome_letter(const InclusionOutcome *, size_t);
bool inclusion_outcome_holds(const InclusionOutcome *, size_t, const char *);
const void *inclusion_outcome_state(const InclusionOutcome *, size_t);
size_t inclusion_outcome_deadlock_count(const InclusionOutcome *);
const void *inclusion_outcome_deadlock(const InclusionOutcome *);
uint64_t inclusion_outcome_product_states(const InclusionOutcome *);
const char *inclusion_outcome_warning(const InclusionOutcome *, size_t);
void inclusion_outcome_free(InclusionOutcome *);
InclusionOutcome *inclusion_check(const InclusionLanguage *, const InclusionLanguage *, const InclusionOptions *, char **);
InclusionSpecification *inclusion_specification_new(const InclusionLanguage *, const InclusionOptions *, char **);
InclusionSpecification *inclusion_specification_clone(const InclusionSpecification *);
InclusionOutcome *inclusion_specification_check(InclusionSpecification *, const InclusionLanguage *, const InclusionOptions *, char **);
void inclusion_specification_free(InclusionSpecification *);
void inclusion_steps_push(InclusionSteps *, const bool *, const void *);
void inclusion_steps_push_letter(InclusionSteps *, size_t, const void *);
void inclusion_steps_mark(InclusionSteps *, size_t);
void inclusion_steps_stutter(InclusionSteps *, const bool *);
void inclusion_steps_stutter_letter(InclusionSteps *, size_t);
InclusionOutcome *inclusion_specification_check_system(const InclusionSpecification *, const InclusionSystem *, const InclusionOptions *, char **);
#ifdef __cplusplus
}
#endif

/* A program that was compiled against the release has this layout. */
struct Released {
  size_t state_size;
  const void *initial_states;
  size_t initial_count;
  const char *const *names;
  size_t name_count;
  bool has_named_letters;
  size_t weak_count;
  size_t strong_count;
  int (*successors)(void *, const void *, InclusionSteps *);
  void *context;
};
#define KEPT(field) (offsetof(struct Released, field) == offsetof(InclusionSystem, field))

static int blink(void *context, const void *state, InclusionSteps *steps) {
  const bool now = *(const bool *)state, next = !now;
  inclusion_steps_push(steps, &now, &next);
  return context != NULL;
}

static InclusionOutcome *blinker_against(const char *text) {
  const bool start = false;
  const char *const names[] = {"a"};
  const InclusionSystem system = {sizeof start, &start, 1, names, 1, false, 0, 0, blink, NULL};
  InclusionLanguage *formula = inclusion_ltl(text, NULL);
  InclusionSpecification *specification = inclusion_specification_new(formula, NULL, NULL);
  InclusionOutcome *outcome = inclusion_specification_check_system(specification, &system, NULL, NULL);
  inclusion_specification_free(specification);
  inclusion_language_free(formula);
  return outcome;
}

int main(void) {
  assert(sizeof(struct Released) == sizeof(InclusionSystem));
  assert(KEPT(state_size) && KEPT(initial_states) && KEPT(initial_count) && KEPT(names));
  assert(KEPT(name_count) && KEPT(has_named_letters) && KEPT(weak_count) && KEPT(strong_count));
  assert(KEPT(successors) && KEPT(context));
  assert(INCLUSION_VERDICT_INCLUDED == 0 && INCLUSION_VERDICT_NOT_INCLUDED == 1);
  assert(INCLUSION_VERDICT_ERROR == 2 && INCLUSION_VERDICT_UNKNOWN == 3);

  InclusionOutcome *holds = blinker_against("G F a"), *fails = blinker_against("F G a");
  assert(inclusion_outcome_verdict(holds) == INCLUSION_VERDICT_INCLUDED);
  assert(inclusion_outcome_verdict(fails) == INCLUSION_VERDICT_NOT_INCLUDED);
  assert(strcmp(inclusion_outcome_word(fails), "cycle{!a; a}") == 0);
  assert(inclusion_outcome_length(fails) == 2 && inclusion_outcome_cycle_start(fails) == 0);
  assert(inclusion_outcome_holds(fails, 1, "a") && *(const bool *)inclusion_outcome_state(fails, 1));
  inclusion_outcome_free(holds);
  inclusion_outcome_free(fails);

  char *error = NULL;
  assert(inclusion_ltl("G((", &error) == NULL && error != NULL);
  assert(inclusion_outcome_verdict(NULL) == INCLUSION_VERDICT_ERROR);
  inclusion_string_free(error);
  return 0;
}
