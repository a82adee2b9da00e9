/* Model checks a lock for two processes on the fly, and prints the trace of a fault.
 *
 *     cargo build --release -p inclusion-c
 *     cc -Ibindings/c/include examples/lock.c target/release/libinclusion.a -lm -o lock
 *     ./lock 'G(waiting0 -> F inside0)'
 *
 * The lock is a test-and-set, so it keeps mutual exclusion, but a process can starve. The exit
 * status is that of the command. */

#include <stdio.h>
#include <string.h>

#include "inclusion.h"

enum { PROCESSES = 2, IDLE = 0, WAITING = 1, INSIDE = 2 };

typedef struct {
    unsigned char line[PROCESSES];
    unsigned char is_locked;
} State;

static const char *const NAMES[] = {"waiting0", "waiting1", "inside0", "inside1"};
static const char *const LINES[] = {"idle", "waiting", "inside"};

static int successors(void *context, const void *state, InclusionSteps *steps) {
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
        inclusion_steps_push(steps, values, &next);
        inclusion_steps_mark(steps, me); /* Each process is a weak fairness set. */
    }
    return 0;
}

static void print_trace(const InclusionOutcome *outcome) {
    for (size_t step = 0; step < inclusion_outcome_length(outcome); step++) {
        const State *state = (const State *)inclusion_outcome_state(outcome, step);
        if (step == inclusion_outcome_cycle_start(outcome)) {
            puts("then for ever:");
        }
        printf("  %-8s %-8s %s\n", LINES[state->line[0]], LINES[state->line[1]],
               state->is_locked ? "locked" : "free");
    }
}

int main(int argc, char **argv) {
    const State initial = {{IDLE, IDLE}, 0};
    InclusionSystem lock;
    memset(&lock, 0, sizeof lock);
    lock.state_size = sizeof(State);
    lock.initial_states = &initial;
    lock.initial_count = 1;
    lock.names = NAMES;
    lock.name_count = sizeof NAMES / sizeof *NAMES;
    lock.weak_count = PROCESSES;
    lock.successors = successors;

    InclusionOptions *options = inclusion_options_new();
    inclusion_options_set_timeout(options, 60);
    char *error = NULL;
    InclusionLanguage *formula =
        inclusion_ltl(argc > 1 ? argv[1] : "G(waiting0 -> F inside0)", &error);
    InclusionSpecification *property =
        formula ? inclusion_specification_new(formula, options, &error) : NULL;
    InclusionOutcome *outcome =
        property ? inclusion_specification_check_system(property, &lock, options, &error) : NULL;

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
    inclusion_string_free(error);
    return (int)verdict;
}
