/* Model checks a lock for two processes on the fly, and prints the trace of a fault.
 *
 *     make -C bindings/c install PREFIX=/usr/local
 *     cc examples/lock.c $(pkg-config --cflags --libs inclusion) -o lock
 *     ./lock 'G(waiting0 -> F inside0)'
 *
 * The lock is a test-and-set, so it keeps mutual exclusion, but a process can starve. The exit
 * status is that of the command. */

#include <stdio.h>

#include <inclusion.h>

enum { PROCESSES = 2, IDLE = 0, WAITING = 1, INSIDE = 2, MAX_TEXT = 32, WIDTH = 80 };

typedef struct {
    unsigned char line[PROCESSES];
    unsigned char is_locked;
} State;

static const char *const NAMES[] = {"waiting0", "waiting1", "inside0", "inside1"};
static const char *const LINES[] = {"idle", "waiting", "inside"};

static int successors(void *context, const void *state, size_t size, InclusionSteps *steps) {
    const State *now = (const State *)state;
    const bool values[] = {now->line[0] == WAITING, now->line[1] == WAITING,
                           now->line[0] == INSIDE, now->line[1] == INSIDE};
    (void)context;
    for (size_t me = 0; me < PROCESSES; me++) {
        State next = *now;
        if (now->line[me] == IDLE) {
            next.line[me] = WAITING;
        } else if (now->line[me] == INSIDE) {
            next.line[me] = IDLE;
            next.is_locked = 0;
        } else if (!now->is_locked) {
            next.line[me] = INSIDE;
            next.is_locked = 1;
        } else {
            continue;
        }
        inclusion_steps_push_sized(steps, values, &next, size);
        inclusion_steps_mark(steps, me); /* Each process is a weak fairness set. */
    }
    return 0;
}

static InclusionModel *new_lock(void) {
    const State initial = {{IDLE, IDLE}, 0};
    InclusionModel *lock = inclusion_model_new(successors, NULL);
    for (size_t at = 0; at < sizeof NAMES / sizeof *NAMES; at++) {
        inclusion_model_add_name(lock, NAMES[at]);
    }
    for (size_t me = 0; me < PROCESSES; me++) {
        inclusion_model_add_fairness(lock, INCLUSION_FAIRNESS_WEAK);
    }
    inclusion_model_add_initial(lock, &initial, sizeof initial);
    return lock;
}

static const char *describe(void *text, const void *state, size_t size) {
    const State *now = (const State *)state;
    (void)size;
    snprintf((char *)text, MAX_TEXT, "%s, %s, %s", LINES[now->line[0]], LINES[now->line[1]],
             now->is_locked ? "locked" : "free");
    return (const char *)text;
}

static void print_trace(const InclusionOutcome *outcome) {
    char text[MAX_TEXT];
    InclusionTrace *trace = inclusion_outcome_trace(outcome, describe, text, NULL, NULL);
    char *table = inclusion_trace_text(trace, WIDTH);
    puts(table ? table : inclusion_outcome_word(outcome));
    inclusion_string_free(table);
    inclusion_trace_free(trace);
}

int main(int argc, char **argv) {
    InclusionModel *lock = new_lock();
    InclusionOptions *options = inclusion_options_new();
    inclusion_options_set_timeout(options, 60);
    char *error = NULL;
    InclusionLanguage *formula =
        inclusion_ltl(argc > 1 ? argv[1] : "G(waiting0 -> F inside0)", &error);
    InclusionSpecification *property =
        formula ? inclusion_specification_new(formula, options, &error) : NULL;
    InclusionOutcome *outcome =
        property ? inclusion_specification_check_model(property, lock, options, &error) : NULL;

    const InclusionVerdict verdict = inclusion_outcome_verdict(outcome);
    switch (verdict) {
    case INCLUSION_VERDICT_INCLUDED:
        puts("the property holds");
        break;
    case INCLUSION_VERDICT_NOT_INCLUDED:
        puts("the property fails:");
        print_trace(outcome);
        break;
    case INCLUSION_VERDICT_UNKNOWN:
        printf("unknown: %s\n", inclusion_outcome_reason(outcome));
        break;
    case INCLUSION_VERDICT_ERROR:
        fprintf(stderr, "error: %s\n", error);
        break;
    }

    inclusion_outcome_free(outcome);
    inclusion_specification_free(property);
    inclusion_language_free(formula);
    inclusion_options_free(options);
    inclusion_model_free(lock);
    inclusion_string_free(error);
    return (int)verdict;
}
