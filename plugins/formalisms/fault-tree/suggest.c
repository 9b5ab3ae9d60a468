/* What a reliability engineer would ask first of a tree, as far as it can be answered without a long wait. */
#include "scheme.h"

enum { FEW_EVENTS = 14 }; /* whose states can all be explored at once */

typedef struct {
    size_t events;
    bool timed, curves, unknown, dynamic;
} survey;

static kl_status take_survey(const scheme *s, survey *found) {
    const tree *t = s->tree;
    const kl_logic *logic = kl_map_get(&t->reading->model->facets, KL_FACET_LOGIC);
    bool *used = KL_ARRAY(t->arena, bool, logic->terms.count);
    if (!used) return kl_failure(t->context);
    for (size_t i = logic->terms.count; i-- > 0;) {
        const kl_term *term = logic->terms.items[i];
        if (!used[i] && term->code != piece_of(s, t->top)->failed) continue;
        for (size_t k = 0; k < term->count; k++) used[term->inputs[k]] = true;
        found->dynamic |= term->kind == KL_TERM_PROCESS;
        if (!term->life) continue;
        found->events++;
        found->timed |= term->life->family != KL_PASSIVE || term->life->repair > 0;
        found->curves |= term->life->curve != NULL;
        found->unknown |= term->life->unknown;
    }
    for (size_t i = 0; found->dynamic && i < t->elements.count; i++)
        found->events += t->elements.items[i]->kind == EVENT;
    return KL_OK;
}

static void suggest(const tree *t, kl_model *model, const char *name, const char *text) {
    kl_span span = kl_source_span(kl_source_embed(t->context, t->top->span, text));
    kl_model_measure *measure =
        span.source ? kl_model_add_measure(model, name, t->top->span, span, model->scope) : NULL;
    if (measure) measure->is_suggestion = true;
}

kl_status add_suggestions(const scheme *s, kl_model *model) {
    const tree *t = s->tree;
    survey found = {0};
    KL_TRY(take_survey(s, &found));
    bool timed = found.timed || found.curves || found.dynamic, lasting = piece_of(s, t->top)->lasting;
    if (!found.unknown) {
        if (timed && !t->mission_time_is_set) suggest(t, model, "mission_time", "mission_time");
        if (!timed) suggest(t, model, "probability", "at(mission_time, failed)");
        if (timed && !lasting) suggest(t, model, "unavailability", "at(mission_time, failed)");
        if (found.curves && t->mission_time > 0)
            suggest(t, model, "mean_unavailability", "average(0, mission_time, failed)");
        if (!found.curves && !lasting && s->repaired) suggest(t, model, "long_run_unavailability", "steady(failed)");
        if (timed && !found.curves && (lasting || found.events <= FEW_EVENTS)) {
            suggest(t, model, "unreliability", "reached(mission_time, failed)");
            suggest(t, model, "mean_time_to_failure", "time_to(failed)");
        }
    }
    if (!found.dynamic) suggest(t, model, "minimal_cut_sets", "cut_sets(mission_time, failed)");
    return kl_fault_status(t->context);
}
