/* Checks that every parameter that the user set is one that something has, and that something is asked. */
#include "session.h"

static kl_span first_unknown(const experiment *e, const instance **owner) {
    const kl_host *host = e->host;
    for (size_t i = 0; i < host->axes.count; i++)
        if (!e->known[i]) return host->axes.items[i]->values.key;
    for (const instance *built = e->instances; built < e->instances + host->blueprints.count; built++)
        for (size_t k = 0; built->model && built->blueprint->section && k < built->blueprint->section->entries.count;
             k++) {
            kl_span name = setting_target(built->blueprint->section->entries.items[k].key);
            const char *text = name.source ? kl_span_copy(e->arena, name) : NULL;
            if (!text || kl_map_get(&built->asked, text)) continue;
            *owner = built;
            return name;
        }
    return KL_NOWHERE;
}

/* A setting may be meant for a model or a measure that is not wanted this time. Their faults do not matter. */
static kl_status ask_everything(experiment *e) {
    for (size_t i = 0; i < e->host->blueprints.count; i++) {
        kl_problem *problem = questions_problem(e, i);
        for (size_t k = 0; k <= (problem ? problem->measures.count : 0); k++) {
            if (kl_fault_status(e->context) <= KL_DECLINED) kl_fault_clear(e->context);
            KL_TRY(kl_fault_status(e->context));
            if (problem && k < problem->measures.count) kl_problem_translate(problem, problem->measures.items[k].value);
        }
    }
    return KL_OK;
}

static kl_status fail_unknown(const experiment *e, kl_span name, const instance *owner) {
    kl_spelling spelling = {.wanted = kl_span_copy(e->arena, name)};
    if (owner)
        kl_fail(e->context, name, "the model `%s` has no parameter `%.*s`", owner->blueprint->name, KL_QUOTE(name));
    else kl_fail(e->context, name, "no model has a parameter `%.*s`, and no measure uses one", KL_QUOTE(name));
    for (const instance *built = e->instances; spelling.wanted && built < e->instances + e->host->blueprints.count;
         built++)
        for (size_t i = 0; (!owner || built == owner) && i < built->asked.count; i++) {
            const char *qualified =
                kl_arena_format(e->arena, "%s.%s", built->blueprint->name, built->asked.items[i].name);
            kl_spelling_offer(&spelling, built->asked.items[i].name);
            if (qualified && !owner && !spelling.best) kl_spelling_offer(&spelling, qualified);
        }
    return kl_spelling_suggest(e->context, &spelling);
}

kl_status unused_check(experiment *e) {
    const instance *owner = NULL;
    if (first_unknown(e, &owner).source) KL_TRY(ask_everything(e));
    owner = NULL;
    kl_span name = first_unknown(e, &owner);
    if (name.source) return fail_unknown(e, name, owner);
    for (size_t i = 0; i < e->host->axes.count; i++) {
        const axis *set = e->host->axes.items[i];
        bool used = e->measured[i];
        for (size_t k = 0; k < e->host->blueprints.count; k++) used |= e->instances[k].reads[i];
        if (!used)
            kl_say(e->context, KL_WARNING, set->values.key,
                   "this has no effect: each model that has `%s` takes its value from a stronger setting",
                   set->values.name);
    }
    return KL_OK;
}

kl_status request_check(const kl_questions *all) {
    experiment *e = ((const instance *)all->items[0].origin)->experiment;
    KL_TRY(unused_check(e));
    for (size_t i = 0; i < all->count; i++)
        if (all->items[i].wanted.count) return KL_OK;
    return kl_fail(
        e->context, KL_NOWHERE,
        "%s has no measure: ask for one, as in --measure 'm = steady(...)', or see what it has with `klein check`",
        e->host->request.file);
}
