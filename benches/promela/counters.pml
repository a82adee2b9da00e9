/* The counters of benches/systems.rs: six decimal digits, of which any one may step. */

byte digit[6];

#define step(i) digit[i] = (digit[i] + 1) % 10

#ifndef LIVENESS

active proctype counters() {
    do
    :: step(0) :: step(1) :: step(2) :: step(3) :: step(4) :: step(5)
    od
}

ltl never_bad { [] (digit[0] != 10) }

#else

/* `zero` speaks of a step. A variable for a claim to read would add states, so the product with
   "from some point on, no digit steps from zero" is written out. */
#define other(i) d_step { digit[i] != 0 -> step(i) }

active proctype counters() {
    do
    :: step(0) :: step(1) :: step(2) :: step(3) :: step(4) :: step(5)
    :: break
    od;
accept:
    do
    :: other(0) :: other(1) :: other(2) :: other(3) :: other(4) :: other(5)
    od
}

#endif
