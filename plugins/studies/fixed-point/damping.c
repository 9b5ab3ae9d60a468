/* Chooses how much of each step to take. The share stays in (0, 1], so a value never leaves the range of its start and
 * its measure, and the iteration is not drawn to a fixed point from which the models themselves drift away. */
#include "orbit.h"

#include <math.h>

enum { PATIENCE = 8 }; /* rounds, at a share of 1 */
static const double LEAST_SHARE = 1e-6;

/* Aitken's relaxation: the share that would have left the shortest step, were g linear. Values that circle the fixed
 * point can defeat that, so a ceiling is halved whenever they turn back and come no nearer. */
static void adapt(orbit *o) {
    double along = 0, change = 0, turn = 0, length = 0;
    for (size_t i = 0; i < o->size; i++) {
        if (o->largest[i] == 0) continue;
        double now = o->step[i] / o->largest[i], before = o->last_step[i] / o->largest[i];
        along += before * (before - now);
        change += (before - now) * (before - now);
        turn = fmin(turn, before * now);
        length += now * now;
    }
    o->has_turned |= turn < 0;
    bool is_stuck = length >= o->best && o->has_turned && (double)++o->stalled > PATIENCE / sqrt(o->ceiling);
    if (is_stuck) o->ceiling = fmax(o->ceiling / 2, LEAST_SHARE);
    if (length < o->best || is_stuck) {
        o->best = length;
        o->stalled = 0;
        o->has_turned = false;
    }
    double share = along > 0 ? o->share * along / change : 2 * o->share;
    o->share = fmax(fmin(share, o->ceiling), LEAST_SHARE);
}

void orbit_advance(orbit *o, double damping) {
    if (!isnan(damping)) o->share = 1 - damping;
    else if (o->share > 0) adapt(o);
    else o->share = o->ceiling = 1, o->best = INFINITY;
    for (size_t i = 0; i < o->size; i++) {
        o->x[i] = o->share == 1 ? o->image[i] : o->x[i] + o->share * o->step[i];
        o->last_step[i] = o->step[i];
    }
}
