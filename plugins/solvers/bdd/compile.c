/* Compiles a module by a race between orders of its variables, since no one heuristic suits all trees.
 *
 * The runners take turns on one thread, and are judged by steps and not by time, so the winner is always the same. The
 * turn goes to the one that has had least, after a handicap for having needed more than another for the same gates. */
#include "attempt.h"

#include <math.h>
#include <string.h>

enum { TURN = 1 << 14, HEAD_START = 1 << 14, FAVOUR = 4, WORST_HANDICAP = 2 };

typedef struct {
    attempt attempt;
    enum { WAITING, STARTED, OUT } state;
} runner;

typedef struct {
    kl_context *context;
    const circuit *circuit;
    size_t most_nodes;
    runner runners[ORDERS];
} race;

/* The lowest claim gets the turn. The first order is favoured, and most modules are done within its head start. */
static double claim_of(const race *r, unsigned number) {
    const attempt *a = &r->runners[number].attempt;
    double work = (double)a->table.work + TURN, least = work;
    for (unsigned i = 0; i < ORDERS && a->at; i++) {
        const attempt *other = &r->runners[i].attempt;
        if (other->at > a->at) least = fmin(least, (double)other->work_until[a->at] + TURN);
    }
    double lag = work / least;
    if (!number) return work * fmin(lag, WORST_HANDICAP);
    return HEAD_START + 8 * (double)r->circuit->edges + FAVOUR * work * fmin(lag, WORST_HANDICAP);
}

/* ORDERS where all are out. */
static unsigned next_runner(const race *r) {
    unsigned next = ORDERS;
    double least = INFINITY;
    for (unsigned i = 0; i < ORDERS; i++) {
        double claim = r->runners[i].state == OUT ? INFINITY : claim_of(r, i);
        if (claim < least) next = i;
        least = fmin(least, claim);
    }
    return next;
}

static unsigned runners_left(const race *r) {
    unsigned left = 0;
    for (unsigned i = 0; i < ORDERS; i++) left += r->runners[i].state != OUT;
    return left;
}

/* Gives KL_OK and NO_EDGE where the runner has only paused. */
static kl_status take_turn(race *r, unsigned number, edge *root) {
    runner *one = &r->runners[number];
    if (one->state == WAITING) KL_TRY(attempt_open(&one->attempt, r->context, r->circuit, number, r->most_nodes));
    one->state = STARTED;
    *root = attempt_run(&one->attempt, TURN + one->attempt.table.work / 8);
    return *root != NO_EDGE || one->attempt.table.halt == PAUSED ? KL_OK : diagram_fault(&one->attempt.table);
}

static kl_status run(race *r, uint32_t *levels, compiled *out) {
    for (;;) {
        unsigned number = next_runner(r);
        attempt *a = &r->runners[number].attempt;
        kl_status status = take_turn(r, number, &out->root);
        if (status == KL_OK && out->root != NO_EDGE) {
            memcpy(levels, a->levels, r->circuit->variables * sizeof *levels);
            out->table = a->table;
            a->table = (diagram){0};
            return KL_OK;
        }
        if (status == KL_OK) continue;
        if (status != KL_EXHAUSTED || runners_left(r) == 1) return status;
        kl_fault_clear(r->context);
        attempt_close(a);
        r->runners[number].state = OUT;
    }
}

kl_status circuit_compile(kl_context *context, const circuit *c, size_t most_nodes, uint32_t *levels, compiled *out) {
    race r = {.context = context, .circuit = c, .most_nodes = most_nodes};
    kl_status status = run(&r, levels, out);
    for (unsigned i = 0; i < ORDERS; i++) attempt_close(&r.runners[i].attempt);
    return status;
}
