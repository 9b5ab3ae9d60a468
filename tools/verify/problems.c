/* The models that solvers are tried on. Rates are exact in binary, and each truth is a closed form. */
#include "verify.h"

#include <math.h>
#include <string.h>

#define QUEUE(size, arrival, service)                                        \
    "place n: 0.." size " = 0;\n"                                            \
    "timed arrive: exponential(" arrival ") { when n < " size "; put n; }\n" \
    "timed serve: " service " { take n; }\n"

/* In an M/M/1/K queue the chance of k jobs is in proportion to load^k. */
static double queue_chance(long double load, int size, int jobs) {
    return (double)(powl(load, jobs) * (1 - load) / (1 - powl(load, size + 1)));
}

static double queue_mean(long double load, int size) {
    return (double)(load / (1 - load) - (size + 1) * powl(load, size + 1) / (1 - powl(load, size + 1)));
}

/* A unit that starts up, fails at rate 1 and is repaired at rate 3 is down at t with the chance (1 - e^(-4t)) / 4. */
static double unit_down(double time) { return -expm1(-4 * time) / 4; }

/* Three machines and one repairer: the chances that 0 to 3 are down are as 4 : 6 : 6 : 3. */
static problem closed_network(void) {
    return (problem){"closed network",
                     "shop.qn",
                     "station up { population 3; servers inf; rate 1; to down; }\nstation down { rate 2; to up; }\n",
                     {{"steady(down.jobs)", 27.0 / 19},
                      {"steady(down.jobs == 0)", 4.0 / 19},
                      {"steady(fires(up.done))", 30.0 / 19}}};
}

const problem *known_problems(void) {
    const double down = -expm1(-0.5), worn = -expm1(-1);
    const problem all[] = {
        {"long run",
         "queue.san",
         QUEUE("10", "2", "exponential(3)"),
         {{"steady(n)", queue_mean(2.0L / 3, 10)},
          {"steady(n == 0)", queue_chance(2.0L / 3, 10, 0)},
          {"steady(fires(serve))", 2 * (1 - queue_chance(2.0L / 3, 10, 10))},
          {"steady(1 - 2 * n)", 1 - 2 * queue_mean(2.0L / 3, 10)}}},
        {"transient",
         "unit.san",
         QUEUE("1", "1", "exponential(3)"),
         {{"at(0.5, n)", unit_down(0.5)},
          {"total(0, 2, n)", (2 - unit_down(2)) / 4},
          {"average(1, 3, n)", (2 - unit_down(3) + unit_down(1)) / 8},
          {"total(0, 2, fires(arrive))", 2 - (2 - unit_down(2)) / 4},
          {"reached(1, n == 1)", worn},
          {"variance(at(0.5, n))", unit_down(0.5) * (1 - unit_down(0.5))}}},

        /* Three exponential stages of the rates 3, 2 and 1: the longest of three lives. */
        {"absorbing",
         "decay.san",
         "place n: 0..3 = 3;\ntimed die: exponential(n) { take n; }\n",
         {{"time_to(n == 0)", 11.0 / 6},
          {"total(0, first(n == 0), n)", 3},
          {"variance(time_to(n == 0))", 49.0 / 36},
          {"reached(1, n == 0)", worn * worn * worn},
          {"steady(n + 1)", 1}}},

        /* It enters a cycle of two states with the chance 1/4, and spends 4/5 of its time there in the first. */
        {"several classes",
         "fates.san",
         "place n: 0..3 = 0;\n"
         "timed choose: exponential(2) { when n == 0; case 0.25 { n = 1; } case else { n = 3; } }\n"
         "timed turn: exponential(n == 1 ? 1 : 4) { when n == 1 || n == 2; n = 3 - n; }\n",
         {{"steady(n == 1)", 0.2}, {"steady(n)", 2.55}, {"at(1, n == 3)", -0.75 * expm1(-2)}}},

        /* A cycle spends time in each state in proportion to its mean stay: 1, 1, 1/2 and 1/2. */
        {"periodic",
         "cycle.san",
         "place n: 0..3 = 0;\ntimed step: exponential(n < 2 ? 1 : 2) { n = (n + 1) % 4; }\n",
         {{"steady(n)", 3.5 / 3}, {"steady(n == 0)", 1.0 / 3}, {"time_to(n == 3)", 2.5}}},

        /* Two independent units, one 65,536 times as quick as the other. */
        {"stiff",
         "stiff.san",
         "place fast: 0..1 = 0;\nplace slow: 0..1 = 0;\n"
         "timed flicker: exponential(fast == 1 ? 768 : 256) { fast = 1 - fast; }\n"
         "timed drift: exponential((slow == 1 ? 3 : 1) / 256) { slow = 1 - slow; }\n",
         {{"steady(fast * slow)", 1.0 / 16},
          {"at(64, fast * slow)", unit_down(0.25) / 4},
          {"time_to(slow == 1)", 256}}},
        {"tiny values",
         "rare.san",
         QUEUE("8", "1", "exponential(1024)"),
         {{"steady(n == 8)", queue_chance(1.0L / 1024, 8, 8)},
          {"reached(1 / 1099511627776, n > 0)", -expm1(-0x1p-40)}}},
        {"one state", "still.san", "place n: 0..3 = 2;\n", {{"steady(n)", 2}, {"at(1, n)", 2}, {"total(0, 4, n)", 8}}},

        /* By renewal: each cycle is idle for a mean of 2, and busy for 1. */
        {"fixed delays",
         "timer.san",
         QUEUE("1", "0.5", "deterministic(1)"),
         {{"steady(n)", 1.0 / 3}, {"at(1, n)", down}}},

        /* Independent events: a, or two of three. */
        {"fault tree",
         "tree.dft",
         "toplevel top;\ntop or a most;\nmost 2of3 b c d;\na lambda=0.5;\nb lambda=1;\nc lambda=1;\nd lambda=1;\n",
         {{"at(1, top)", down + (1 - down) * worn * worn * (3 - 2 * worn)}, {"time_to(top)", 3 / 2.5 - 2 / 3.5}}},
        closed_network(),
        {0},
    };
    return need(kl_arena_copy(arena, all, KL_COUNT(all), sizeof *all));
}

const problem *long_problems(void) {
    static const problem all[] = {
        {"a wide grid",
         "grid.san",
         QUEUE("200", "1", "exponential(1.01)") "place m: 0..200 = 0;\n"
                                                "timed up: exponential(1 + n / 1000) { when m < 200; put m; }\n"
                                                "timed down: exponential(1.1) { take m; }\n",
         {{"steady(n * m)", 0},
          {"at(1e5, n * m)", 0},
          {"variance(total(0, 1e5, n * m))", 0},
          {"time_to(n + m == 400)", 0}}},
        {"a long queue", "long.san", QUEUE("3000", "500", "deterministic(1)"), {{"steady(n)", 0}}},
        {0},
    };
    return all;
}
