/* What a queueing analyst asks first: of each station, and of each class where several meet. */
#include "network.h"

#include <math.h>

static kl_status suggest(const network *n, const node *station, kl_symbol *scope, const char *prefix) {
    /* Little's law needs all visits. Where signals cut some short, they are counted as they start. */
    const char *response = station->is_signalled ? "steady(jobs) / steady(!full * fires(arrive) + fires(again))"
                                                 : "steady(jobs) / steady(fires(done))";
    const char *const measures[][2] = {
        {"jobs", "steady(jobs)"},
        {"utilisation", isfinite(station->servers) ? "steady(utilisation)" : NULL},
        {"throughput", "steady(fires(done))"},
        {"response_time", response},
        {"loss_rate", can_refuse(station) && !station->blocks ? "steady(full * fires(arrive))" : NULL}};
    for (size_t i = 0; prefix && i < KL_COUNT(measures); i++) {
        if (!measures[i][1]) continue;
        kl_span text = kl_source_span(kl_source_embed(n->context, station->span, measures[i][1]));
        const char *name = text.source ? kl_arena_format(n->arena, "%s.%s", prefix, measures[i][0]) : NULL;
        kl_model_measure *measure = kl_model_add_measure(n->model, name, station->span, text, scope);
        if (measure) measure->is_suggestion = true;
    }
    return kl_fault_status(n->context);
}

kl_status add_suggestions(const network *n) {
    for (size_t i = 0; i < n->nodes.count; i++) {
        const node *own = n->nodes.items[i];
        if (own->is_source || own->classes == 0) continue;
        KL_TRY(suggest(n, own, own->scope, own->name));
        for (const stop *s = own->stops; own->classes > 1 && s < own->stops + n->classes.count; s++)
            if (s->is_reached)
                KL_TRY(suggest(n, own, s->scope, kl_arena_format(n->arena, "%s.%s", own->name, s->group->name)));
    }
    return KL_OK;
}
