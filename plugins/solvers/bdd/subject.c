/* Builds subjects, and evaluates them with their errors. */
#include "subject.h"

#include <fenv.h>
#include <math.h>

static const double TINY = 1e-280; /* below this, underflow may have cost digits */

static kl_status open_sources(subject *s) {
    const desk *d = s->desk;
    bool *used = KL_ARRAY(d->arena, bool, s->graph->nodes.count);
    if (!used) return kl_failure(d->context);
    used[node_of(s->root)] = true;
    for (size_t n = s->graph->nodes.count; n-- > 0;) {
        const node *gate = &s->graph->nodes.items[n];
        for (size_t i = 0; used[n] && i < gate->count; i++) used[node_of(gate->inputs[i])] = true;
        if (!used[n] || gate->kind != LEAF) continue;
        source *leaf = &s->sources.items[gate->number];
        leaf->used = true;
        if (leaf->life) continue;
        if (!(leaf->process = process_create(d->arena, d->model, leaf->condition, leaf->latches)))
            return kl_failure(d->context);
        s->processes++;
    }
    return KL_OK;
}

subject *subject_for(desk *d, const kl_code *condition, bool latches) {
    for (size_t i = 0; i < d->subjects.count; i++) {
        subject *known = d->subjects.items[i];
        if (known->latches == (latches && known->trend & FALLS) && kl_code_equal(known->condition, condition))
            return known;
    }
    subject *s = KL_NEW(d->arena, subject);
    labels notes = {0};
    if (!s) return NULL;
    *s = (subject){.desk = d, .condition = condition, .latches = latches};
    if (subject_import(s, &notes) != KL_OK || subject_detach(s, &notes) != KL_OK || open_sources(s) != KL_OK)
        return NULL;
    s->structure = structure_build(s->graph, s->root, s->sources.count, d->most_nodes);
    return s->structure && KL_APPEND(d->arena, d->subjects, s) ? s : NULL;
}

static kl_status fail_valueless(const subject *s, const source *leaf, double time) {
    kl_context *context = s->desk->context;
    if (leaf->life->unknown) return kl_decline(context, "the event `%s` has no probability", leaf->name);
    if (isinf(time))
        return kl_decline(context, "`%s` is given as a function of time, which has no long run", leaf->name);
    return kl_decline(context, "the event `%s` has no probability from 0 to 1 at time %s", leaf->name,
                      kl_number_rounded(time, 10).text);
}

/* The error of a product is the sum of its factors', so the modules share the tolerance. */
static double module_tolerance(const subject *s) { return s->desk->tolerance / 8 / (double)s->processes; }

kl_status subject_leaves(subject *s, double time, chance *leaves, double *error) {
    for (size_t i = 0; i < s->sources.count; i++) {
        const source *leaf = &s->sources.items[i];
        finding found;
        if (leaf->process) {
            KL_TRY(process_chances(leaf->process, &time, 1, module_tolerance(s), &found));
            leaves[i] = found.value;
            *error += fmax(found.error.yes / fmax(found.value.yes, TINY), found.error.no / fmax(found.value.no, TINY));
        } else if (leaf->used) {
            leaves[i] = life_chance(leaf->life, time, error);
            if (isnan(leaves[i].yes + leaves[i].no)) return fail_valueless(s, leaf, time);
        }
    }
    return KL_OK;
}

/* The function only adds and multiplies, so what the modules' errors add to it also bounds what they may take away. */
static kl_status evaluate(subject *s, double time, const finding *modules, size_t stride, chance *leaves,
                          finding *out) {
    double relative = structure_rounding(s->structure);
    const finding *module = modules;
    *out = (finding){0};
    (void)feclearexcept(FE_UNDERFLOW);
    for (size_t i = 0; i < s->sources.count; i++) {
        const source *leaf = &s->sources.items[i];
        if (!leaf->used) continue;
        leaves[i] = leaf->process ? module->value : life_chance(leaf->life, time, &relative);
        out->is_estimate |= leaf->process ? module->is_estimate : !life_is_elementary(leaf->life);
        if (leaf->process) module += stride;
        else if (isnan(leaves[i].yes + leaves[i].no)) return fail_valueless(s, leaf, time);
    }
    chance most = out->value = structure_evaluate(s->structure, leaves);
    for (size_t i = 0; s->processes && i < s->sources.count; i++) {
        if (!s->sources.items[i].process) continue;
        leaves[i] = (chance){leaves[i].yes + modules->error.yes, leaves[i].no + modules->error.no};
        modules += stride;
    }
    if (s->processes) most = structure_evaluate(s->structure, leaves);
    double lost = fetestexcept(FE_UNDERFLOW) ? TINY : 0;
    out->error = (chance){most.yes * (1 + 2 * relative) - out->value.yes + lost,
                          most.no * (1 + 2 * relative) - out->value.no + lost};
    return KL_OK;
}

kl_status subject_chances(subject *s, const double *at, size_t count, finding *each) {
    kl_context *context = s->desk->context;
    finding *modules = kl_alloc(context, s->processes * count + 1, sizeof *modules);
    chance *leaves = kl_alloc(context, s->sources.count + 1, sizeof *leaves);
    kl_status status = modules && leaves ? KL_OK : kl_failure(context);
    for (size_t i = 0, done = 0; status == KL_OK && i < s->sources.count; i++)
        if (s->sources.items[i].process)
            status =
                process_chances(s->sources.items[i].process, at, count, module_tolerance(s), modules + count * done++);
    for (size_t t = 0; status == KL_OK && t < count; t++) {
        status = evaluate(s, at[t], modules + t, count, leaves, &each[t]);
        if (status == KL_OK) status = kl_poll(context, "evaluating the diagram at %zu times", count);
    }
    kl_free(modules);
    kl_free(leaves);
    return status;
}
