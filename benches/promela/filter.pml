/* The filter lock of benches/systems.rs, step for step. */

#define N 4
#define IDLE 0
#define ANNOUNCE 1
#define YIELD 2
#define SCAN 3
#define CRITICAL 4

byte line[N], level[N], other[N], flag[N], victim[N];

#define process(me) \
    :: d_step { line[me] == IDLE -> level[me] = 1; line[me] = ANNOUNCE } \
    :: d_step { line[me] == ANNOUNCE -> \
        if \
        :: level[me] < N -> flag[me] = level[me]; line[me] = YIELD \
        :: else -> line[me] = CRITICAL \
        fi } \
    :: d_step { line[me] == YIELD -> victim[level[me]] = me; other[me] = 0; line[me] = SCAN } \
    :: d_step { line[me] == SCAN && other[me] == N -> level[me]++; line[me] = ANNOUNCE } \
    :: d_step { line[me] == SCAN && other[me] < N && \
        (other[me] == me || flag[other[me]] < level[me] || victim[level[me]] != me) -> other[me]++ } \
    :: d_step { line[me] == CRITICAL -> flag[me] = 0; line[me] = IDLE }

active proctype processes() {
    do
    process(0)
    process(1)
    process(2)
    process(3)
    od
}

#define inside(me) (line[me] == CRITICAL)
#define crowd (inside(0) + inside(1) + inside(2) + inside(3))

#ifndef LIVENESS
ltl exclusion { [] (crowd < 2) }
#else
ltl progress { [] <> (crowd > 0) }
#endif
