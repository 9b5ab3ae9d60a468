/* Describes a closed product-form network to solvers, or says why this is none. */
#include "network.h"

#include <klein/queues.h>

static char *find_obstacle(const network *n) {
    for (size_t i = 0; i < n->nodes.count; i++) {
        const node *own = n->nodes.items[i];
        if (own->is_source) return kl_arena_format(n->arena, "the source `%s` makes the network open", own->name);
        if (can_refuse(own)) return kl_arena_format(n->arena, "`%s` can block jobs", own->name);
    }
    return NULL;
}

static bool add_stop(const network *n, const stop *s, kl_job_class *group) {
    kl_queue_stop made = {.station = s->node->number, .slot = s->jobs->slot};
    for (const route *r = s->service.routes.items; r != KL_END(s->service.routes); r++) {
        double rate = s->service.rate * r->probability;
        if (rate > 0 && !(KL_APPEND(n->arena, made.next, r->target->stops[s->group->number].number) &&
                          KL_APPEND(n->arena, made.rates, rate)))
            return false;
    }
    group->stops.items[s->number] = made;
    return true;
}

static bool describe(const network *n, kl_queues *facet) {
    for (size_t i = 0; i < n->nodes.count; i++)
        if (!KL_APPEND(n->arena, facet->servers, n->nodes.items[i]->servers)) return false;
    for (size_t k = 0; k < n->classes.count; k++) {
        const job_class *own = n->classes.items[k];
        kl_job_class made = {.name = own->name, .population = own->population};
        for (size_t i = 0; i < n->nodes.count; i++) {
            stop *s = &n->nodes.items[i]->stops[k];
            s->number = (uint32_t)made.stops.count;
            if (s->is_reached && !KL_APPEND(n->arena, made.stops, (kl_queue_stop){0})) return false;
        }
        if (!KL_APPEND(n->arena, facet->classes, made)) return false;
    }
    for (size_t i = 0; i < n->reached.count; i++)
        if (!add_stop(n, n->reached.items[i], &facet->classes.items[n->reached.items[i]->group->number])) return false;
    return true;
}

kl_status add_facet(const network *n) {
    char *obstacle = find_obstacle(n);
    KL_TRY(kl_fault_status(n->context));
    if (obstacle)
        return kl_map_put(n->arena, &n->model->lacking, KL_FACET_QUEUES, obstacle) ? KL_OK : kl_failure(n->context);
    kl_queues *facet = KL_NEW(n->arena, kl_queues);
    bool done = facet && describe(n, facet) && kl_map_put(n->arena, &n->model->facets, KL_FACET_QUEUES, facet);
    return done ? KL_OK : kl_failure(n->context);
}
