/* Makes a life of a basic event's expression: a constant, a law, or else a curve that evaluates the expression. */
#include "mef.h"

#include <math.h>

enum { SIZE_LIMIT = 2000 }; /* of a curve, in steps and in the arguments of one, so that it runs on the stack */

typedef struct {
    const mef_operation *operation; /* NULL for `value`, or for the time */
    uint32_t *arguments, count;     /* earlier steps */
    double value;
    bool timed;
} step;

/* Each shared part of the expression is one step, and the last gives the result. */
typedef struct {
    kl_curve curve;
    KL_VECTOR(step) steps;
} program;

static double curve_at(const void *data, double time) {
    const program *p = data;
    double values[SIZE_LIMIT], x[SIZE_LIMIT], result = NAN;
    const char *fault;
    for (size_t i = 0; i < p->steps.count; i++) {
        const step *s = &p->steps.items[i];
        for (uint32_t k = 0; k < s->count; k++)
            x[k] =
                values[s->arguments[k]]; /* NOLINT(clang-analyzer-core.uninitialized.Assign): they are earlier steps */
        result = values[i] = s->operation ? mef_operation_apply(s->operation, x, s->count, &fault)
                             : s->timed   ? time
                                          : s->value;
    }
    return result >= 0 && result <= 1 ? result : NAN;
}

/* Corners are known where a step has the time itself and constants as its arguments. */
static double corner_of(const program *p, const step *s, double time) {
    double x[SIZE_LIMIT], next = INFINITY;
    uint32_t times = 0, where = 0;
    for (uint32_t k = 0; k < s->count; k++) {
        const step *argument = &p->steps.items[s->arguments[k]];
        if (argument->operation) return INFINITY;
        x[k] = argument->timed ? time : argument->value;
        if (argument->timed) times++, where = k;
        if (x[k] > time) next = fmin(next, x[k]);
    }
    if (times != 1) return INFINITY;
    if (s->operation->role == MEF_THRESHOLD) return next;
    if (s->operation->role == MEF_WEIBULL && where == 3 && x[2] > time) return x[2];
    if (s->operation->role != MEF_PERIODIC_TEST || where + 1 != s->count || mef_periodic_objection(x, s->count))
        return INFINITY;
    return mef_periodic_next_corner(x, s->count);
}

static double next_corner(const void *data, double time) {
    const program *p = data;
    double next = INFINITY;
    for (size_t i = 0; i < p->steps.count; i++) next = fmin(next, corner_of(p, &p->steps.items[i], time));
    return next;
}

/* `room` is how many more steps may be started. */
static bool add_steps(kl_arena *arena, program *p, const mef_expression *root, mef_expression *e, size_t *room) {
    if (e->met == root) return true;
    step s = {.value = e->value, .timed = e->timed};
    if (*room == 0 || (e->timed && e->count > SIZE_LIMIT)) return false;
    --*room;
    if (e->timed && e->operation) {
        s.operation = e->operation;
        s.arguments = KL_ARRAY(arena, uint32_t, e->count);
        for (; s.count < e->count; s.count++) {
            if (!s.arguments || !add_steps(arena, p, root, e->arguments[s.count], room)) return false;
            s.arguments[s.count] = e->arguments[s.count]->step;
        }
    }
    e->met = root;
    e->step = (uint32_t)p->steps.count;
    return KL_APPEND(arena, p->steps, s);
}

static const kl_curve *curve_of(const mef_reader *r, mef_expression *e, kl_span span) {
    if (e->curve) return e->curve;
    program *p = KL_NEW(r->tree->arena, program);
    size_t room = SIZE_LIMIT;
    if (!p || !add_steps(r->tree->arena, p, e, e, &room)) {
        kl_fail(r->context, span, "an expression of the mission time may have at most %d parts", SIZE_LIMIT);
        return NULL;
    }
    p->curve = (kl_curve){.data = p, .at = curve_at, .next_corner = next_corner};
    return e->curve = &p->curve;
}

/* The one argument that reads the time, or NULL. */
static const mef_expression *timed_argument(const mef_expression *e, size_t *position) {
    const mef_expression *found = NULL;
    for (size_t i = 0; i < e->count; i++) {
        if (!e->arguments[i]->timed) continue;
        if (found) return NULL;
        found = e->arguments[ *position = i];
    }
    return found;
}

static bool as_law(const mef_expression *e, kl_life *life) {
    double share = 1;
    size_t position = 0;
    const mef_expression *inner;
    while ((inner = timed_argument(e, &position)) && inner->operation) {
        mef_role role = e->operation->role;
        if (role != MEF_MUL && (role != MEF_DIV || position > 0)) return false;
        for (size_t i = 0; i < e->count; i++)
            if (i != position)
                share = role == MEF_MUL ? share * e->arguments[i]->value : share / e->arguments[i]->value;
        e = inner;
    }
    if (!inner || position + 1 != e->count || !(share >= 0 && share <= 1)) return false;
    mef_expression *const *x = e->arguments;
    kl_life law = {.share = share, .family = KL_EXPONENTIAL, .parameters = {x[0]->value}};
    if (e->operation->role == MEF_GLM) {
        law = (kl_life){share, x[0]->value, KL_EXPONENTIAL, {x[1]->value}, .repair = x[2]->value};
    } else if (e->operation->role == MEF_WEIBULL) {
        law = (kl_life){share, 0, KL_WEIBULL, {x[1]->value, x[0]->value}, .shift = x[2]->value};
    } else if (e->operation->role != MEF_EXPONENTIAL) {
        return false;
    }
    if (law.parameters[0] == 0) law.family = KL_PASSIVE;
    if (law.family == KL_PASSIVE && law.initial == 0) law.repair = 0;
    if (law.family == KL_PASSIVE && law.repair > 0) return false;
    *life = law;
    return true;
}

kl_status mef_life_read(mef_reader *r, const kl_xml_node *node, const char *scope, kl_life *life) {
    mef_expression *e = mef_expression_read(r, node, scope);
    if (!e) return kl_failure(r->context);
    if (!(e->value >= 0 && e->value <= 1))
        return kl_fail(r->context, kl_xml_span(node), "this is %s%s, but a probability is from 0 to 1",
                       kl_number_text(e->value).text, e->timed ? " at the mission time" : "");
    *life = (kl_life){.share = 1, .initial = e->timed ? 0 : e->value};
    if (!e->timed || as_law(e, life)) return KL_OK;
    life->curve = curve_of(r, e, kl_xml_span(node));
    return life->curve ? KL_OK : kl_failure(r->context);
}
