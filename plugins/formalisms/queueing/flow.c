/* Follows each class from its sources and populations, completes the routing on its way, and checks the whole. */
#include "network.h"

#include <math.h>

static const double ROUNDING = 1e-12; /* in a sum of probabilities */

/* Names a stop in a message. */
static const char *title(const network *n, const stop *s) {
    const char *text = s->group->name ? kl_arena_format(n->arena, "`%s` at `%s`", s->group->name, s->node->name)
                                      : kl_arena_format(n->arena, "`%s`", s->node->name);
    return text ? text : s->node->name;
}

/* Gives the rest of the probability to the route that takes it, or else to the way out. Drops what is never taken. */
static kl_status complete_routes(const network *n, stop *s) {
    service *own = &s->service;
    route *taker = NULL;
    long double sum = 0;
    for (size_t i = 0; i < own->routes.count; i++) {
        route *r = &own->routes.items[i];
        if (r->takes_rest && taker)
            return kl_fail(n->context, r->span, "only one route of %s can take the rest: give this one a probability",
                           title(n, s));
        if (r->takes_rest) taker = r;
        if ((sum += r->probability) > 1 + ROUNDING)
            return kl_fail(n->context, r->span, "with this one the routes of %s add up to %s, which is more than 1",
                           title(n, s), kl_number_rounded((double)sum, 14).text);
    }
    double rest = 1 - sum > ROUNDING ? (double)(1 - sum) : 0;
    if (taker) taker->probability = rest;
    else if (rest > 0 && s->node->is_source)
        return kl_fail(n->context, s->node->span, "the routes of %s add up to %s, and a source's must add up to 1",
                       title(n, s), kl_number_rounded((double)sum, 14).text);
    else if (!KL_APPEND(n->arena, own->routes, (route){QN_TO, s->node->span, NULL, rest, false}))
        return kl_failure(n->context);
    size_t kept = 0;
    for (size_t i = 0; i < own->routes.count; i++)
        if (own->routes.items[i].probability > 0) own->routes.items[kept++] = own->routes.items[i];
    own->routes.count = kept;
    return KL_OK;
}

static kl_status reach(network *n, stop *s) {
    if (s->is_reached) return KL_OK;
    s->is_reached = true;
    s->node->classes++;
    service *own = &s->service;
    const service *common = &s->node->common;
    if (!own->rate_span.source) own->rate = common->rate, own->rate_span = common->rate_span;
    if (!own->rate_span.source) return kl_fail(n->context, s->node->span, "%s has no `rate`", title(n, s));
    for (size_t i = 0; i < common->routes.count; i++)
        if (!kl_translator_expand(n->translator, s->node->span) ||
            !KL_APPEND(n->arena, own->routes, common->routes.items[i]))
            return kl_failure(n->context);
    KL_TRY(complete_routes(n, s));
    return KL_APPEND(n->arena, n->reached, s) ? KL_OK : kl_failure(n->context);
}

/* A source with no `class` block sends the only class, or else only signals, which have none. */
static kl_status start_source(network *n, node *source) {
    for (stop *s = source->stops; s < source->stops + n->classes.count; s++)
        if (s->service.rate_span.source || s->service.routes.count) KL_TRY(reach(n, s));
    if (source->classes) return KL_OK;
    for (size_t i = 0; n->classes.count > 1 && i < source->common.routes.count; i++)
        if (source->common.routes.items[i].kind == QN_TO)
            return kl_fail(n->context, source->common.routes.items[i].span,
                           "say which class `%s` sends, as in `class %s { rate ...; }`", source->name,
                           n->classes.items[0]->name);
    return reach(n, source->stops);
}

static kl_status start_station(network *n, node *station) {
    service *first = &station->stops->service;
    if (station->common.population_span.source) {
        if (first->population_span.source)
            return kl_fail(n->context, first->population_span, "`%s` has `population` twice", station->name);
        first->population = station->common.population;
        first->population_span = station->common.population_span;
    }
    double jobs = 0;
    for (stop *s = station->stops; s < station->stops + n->classes.count; s++) {
        if (!s->service.population_span.source) continue;
        if ((jobs += s->service.population) > station->capacity)
            return kl_fail(n->context, s->service.population_span, "`%s` starts with %.0f jobs, but has room for %.0f",
                           station->name, jobs, station->capacity);
        s->group->population += s->service.population;
        KL_TRY(reach(n, s));
    }
    return KL_OK;
}

static kl_status check_station(const network *n, node *station) {
    for (const stop *s = station->stops; s < station->stops + n->classes.count; s++)
        if (s->is_reached) station->most += s->group->is_open ? INFINITY : s->group->population;
    if (station->classes > 1 && !station->sharing_span.source && isfinite(station->servers))
        return kl_fail(n->context, station->span,
                       "several classes visit `%s`, and their order in a queue is not modelled: write `sharing;` for "
                       "processor sharing, or `servers inf;`",
                       station->name);
    if (station->classes == 0 && !station->is_named)
        kl_say(n->context, KL_WARNING, station->span, "no route leads to `%s`, and it has no population",
               station->name);
    return KL_OK;
}

static kl_status fail_leak(const network *n, const stop *s, kl_span where, const char *how) {
    return kl_fail(n->context, where, "the jobs of %s have no source, so none may be lost, but %s", title(n, s), how);
}

static kl_status check_route(const network *n, const stop *s, const route *r) {
    node *target = r->target;
    bool is_closed = !s->group->is_open && !s->node->is_source;
    if (is_closed && !target) {
        kl_word sum = kl_number_rounded(1 - r->probability, 14);
        const char *how = kl_arena_format(n->arena, "their routes add up to %s", sum.text);
        return how ? fail_leak(n, s, r->span, how) : kl_failure(n->context);
    }
    if (!target) return KL_OK;
    if (is_closed && r->kind != QN_TO) return fail_leak(n, s, r->span, "this turns them into signals");
    if (is_closed && target != s->node && can_refuse(target) && !target->blocks)
        return fail_leak(n, s, r->span, "this leads to a capacity with `loss`; write `blocking` there");
    if (r->kind == QN_TO) return KL_OK;
    target->is_signalled = true;
    for (const stop *hit = target->stops; hit < target->stops + n->classes.count; hit++)
        if (hit->is_reached && !hit->group->is_open) return fail_leak(n, hit, r->span, "this removes them");
    if (r->kind == QN_KILL && target->classes > 1)
        return kl_fail(n->context, r->span, "several classes visit `%s`, so nothing says which job this would remove",
                       target->name);
    return KL_OK;
}

kl_status trace_flow(network *n) {
    for (size_t i = 0; i < n->nodes.count; i++)
        KL_TRY((n->nodes.items[i]->is_source ? start_source : start_station)(n, n->nodes.items[i]));
    if (n->reached.count == 0)
        return kl_fail(n->context, n->nodes.items[0]->span,
                       "this network has no jobs: declare a `source`, or give a station a `population`");
    for (size_t i = 0; i < n->reached.count; i++) {
        const stop *s = n->reached.items[i];
        for (const route *r = s->service.routes.items; r != KL_END(s->service.routes); r++) {
            if (r->kind != QN_TO || !r->target) continue;
            s->group->is_open |= s->node->is_source;
            KL_TRY(reach(n, &r->target->stops[s->group->number]));
        }
    }
    for (size_t i = 0; i < n->nodes.count; i++)
        if (!n->nodes.items[i]->is_source) KL_TRY(check_station(n, n->nodes.items[i]));
    for (size_t i = 0; i < n->reached.count; i++) {
        const stop *s = n->reached.items[i];
        for (size_t k = 0; k < s->service.routes.count; k++) KL_TRY(check_route(n, s, &s->service.routes.items[k]));
    }
    return KL_OK;
}
