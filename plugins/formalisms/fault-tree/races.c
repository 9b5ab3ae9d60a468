/* Finds out whether the order of dependent failures matters to the top event, and says so.
 *
 * Two events race if one failure can bring down both, and both are below gates that mind the order. The tree is then
 * explored with those in every order, and the well-specified check tells whether all orders end alike. */
#include "scheme.h"

#include <klein/explore.h>
#include <klein/transient.h>

#include <math.h>

enum { MOST_RACING = 14, MOST_STATES = 20000 }; /* past these the question is left open */
static const char REVERSE[] = "reverse_dependencies";

static bool minds_order(const scheme *s, const element *e) {
    bool minds = e->kind == PAND || e->kind == POR || is_restriction(e) || shares_spare(e);
    for (size_t i = 0; e->kind == SPARE && i < e->inputs.count; i++) minds |= e->inputs.items[i].to->kind != EVENT;
    for (size_t i = 0; i < e->users.count && is_gate(e) && !piece_of(s, e)->lasting; i++)
        minds |= e->users.items[i]->kind == DEPENDENCY;
    return minds;
}

static bool is_dependent(const scheme *s, const element *e) {
    for (size_t i = 0; i < e->users.count; i++)
        if (fails_with(e, e->users.items[i])) return true;
    return piece_of(s, e)->struck != NULL;
}

/* Unites each element that is marked with all that is below it, which it marks too. */
static void unite_below(const tree *t, bool *marked, uint32_t *sets) {
    for (size_t i = t->elements.count; i-- > 0;)
        for (size_t k = 0; marked[i] && k < t->elements.items[i]->inputs.count; k++) {
            const element *input = t->elements.items[i]->inputs.items[k].to;
            marked[input->index] = true;
            sets_unite(sets, t->elements.items[i], input);
        }
}

kl_status find_races(scheme *s) {
    const tree *t = s->tree;
    size_t count = t->elements.count;
    if (!s->dynamic) return KL_OK;
    bool *feeds = KL_ARRAY(t->arena, bool, count), *minded = KL_ARRAY(t->arena, bool, count), any = false;
    uint32_t *cascades = sets_create(t->arena, count), *audiences = sets_create(t->arena, count);
    if (!feeds || !minded || !cascades || !audiences) return kl_failure(t->context);
    for (size_t i = 0; i < count; i++) {
        feeds[i] = t->elements.items[i]->kind >= DEPENDENCY; /* a restriction can hold back several failures */
        minded[i] = minds_order(s, t->elements.items[i]);
    }
    for (size_t i = 0, last = count; i < count; i++) {
        if (s->pieces[i].struck && last < count) sets_unite(cascades, t->elements.items[i], t->elements.items[last]);
        if (s->pieces[i].struck) last = i;
    }
    unite_below(t, feeds, cascades);
    unite_below(t, minded, audiences);
    kl_map first = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (!minded[i] || !is_dependent(s, t->elements.items[i])) continue;
        const char *key = kl_arena_format(t->arena, "%u %u", sets_find(cascades, i), sets_find(audiences, i));
        piece *other = key ? kl_map_get(&first, key) : NULL;
        if (other) any = other->racing = s->pieces[i].racing = true;
        else if (!kl_map_put(t->arena, &first, key, &s->pieces[i])) return kl_failure(t->context);
    }
    double reverse = 0;
    if (any && t->reading->parameters->find(t->reading->parameters, REVERSE, &reverse) && reverse != 0)
        s->order = REVERSED;
    return KL_OK;
}

typedef struct {
    kl_arena *arena;
    const scheme *scheme;
    const kl_model *model;
    size_t seen;
} trial;

static kl_status admit(void *data, kl_machine *machine) {
    (void)machine;
    trial *x = data;
    return ++x->seen <= MOST_STATES ? KL_OK : kl_decline(kl_arena_context(x->arena), "too many states");
}

static void release(void *chain) { kl_chain_destroy(chain); }

static const kl_chain *explore(trial *x, failure_order order) {
    kl_context *context = kl_arena_context(x->arena);
    scheme ordered = *x->scheme;
    kl_model *model = kl_model_derive(x->arena, x->model);
    bool *unmarked = KL_ARRAY(x->arena, bool, x->model->variables.count + x->model->label_count);
    ordered.order = order;
    x->seen = 0;
    if (!model || !unmarked || focus_tree(&ordered, unmarked, unmarked, model) != KL_OK ||
        kl_model_seal(model) != KL_OK || !kl_properties_have(&model->properties, "markov"))
        return NULL;
    kl_chain *chain = kl_chain_create(context, model, NULL, 0);
    kl_exploration asked = {.size = sizeof asked, .solver = "explore", .cap = 1, .admit = admit, .data = x};
    return chain && kl_arena_defer(x->arena, release, chain) && kl_explore(context, chain, &asked) == KL_OK ? chain
                                                                                                            : NULL;
}

/* The unreliability at the mission time, and at the mean time of the slowest step. */
static bool measure(trial *x, failure_order order, kl_window windows[2]) {
    kl_context *context = kl_arena_context(x->arena);
    const kl_chain *chain = explore(x, order);
    bool *failed = chain ? kl_chain_mark(context, chain, piece_of(x->scheme, x->scheme->tree->top)->failed) : NULL;
    double *values =
        failed && kl_arena_defer(x->arena, kl_free, failed) ? KL_ARRAY(x->arena, double, chain->matrix->states) : NULL;
    if (!values) return false;
    for (size_t i = 0; i < chain->matrix->states; i++) values[i] = failed[i];
    for (size_t i = 0; order == AS_WRITTEN && i < chain->matrix->entries; i++)
        windows[1].to = fmax(windows[1].to, 1 / kl_matrix_rate(chain->matrix, i));
    windows[0].reward = windows[1].reward = values;
    kl_transient transient = {
        .size = sizeof transient, .chain = chain, .stop = failed, .tolerance = 1e-10, .steps = 1e4};
    return kl_transient_means(context, &transient, windows, 1) == KL_OK &&
           (kl_transient_means(context, &transient, windows + 1, 1) == KL_OK || (windows[1].error = INFINITY, true));
}

/* A trial that fails leaves the question open, unless the user has stopped it. */
static kl_status shrug(kl_context *context) {
    if (kl_fault_status(context) != KL_CANCELLED) kl_fault_clear(context);
    return kl_fault_status(context);
}

static kl_status judge(trial *x, const element *first, const element *second, size_t racing) {
    kl_context *context = kl_arena_context(x->arena);
    if (racing <= MOST_RACING && explore(x, UNORDERED)) return KL_OK;
    KL_TRY(shrug(context));
    kl_window written[2] = {{.to = x->scheme->tree->mission_time}}, reversed[2];
    bool measured = measure(x, AS_WRITTEN, written);
    KL_TRY(shrug(context));
    for (size_t i = 0; i < 2; i++) reversed[i] = (kl_window){.to = written[i].to};
    measured = measured && measure(x, REVERSED, reversed);
    KL_TRY(shrug(context));
    const char *verdict = "may change the answer";
    for (size_t i = 2; measured && i-- > 0;)
        if (fabs(written[i].value - reversed[i].value) > written[i].error + reversed[i].error + 1e-9 * written[i].value)
            verdict = kl_arena_format(
                x->arena, "changes the answer: the unreliability at time %s is %s as written, and %s in reverse",
                kl_number_rounded(written[i].to, 6).text, kl_number_rounded(written[i].value, 7).text,
                kl_number_rounded(reversed[i].value, 7).text);
    if (!verdict) return kl_failure(context);
    bool is_reversed = x->scheme->order == REVERSED;
    kl_say(context, KL_WARNING, first->span,
           "the order of dependent failures such as `%s` and `%s` %s. They are taken in the %s; --set %s=%d takes the "
           "other",
           first->name, second->name, verdict, is_reversed ? "reverse order" : "order in which they are written",
           REVERSE, !is_reversed);
    return KL_OK;
}

kl_status check_races(const scheme *s, const kl_model *model) {
    const element *named[2] = {0};
    size_t racing = 0;
    for (size_t i = 0; i < s->tree->elements.count; i++)
        if (s->pieces[i].racing && racing++ < 2) named[racing - 1] = s->tree->elements.items[i];
    if (!named[0] || !named[1]) return KL_OK;
    trial x = {kl_arena_create(s->tree->context), s, model, 0};
    kl_status status = x.arena ? judge(&x, named[0], named[1], racing) : kl_failure(s->tree->context);
    kl_arena_destroy(x.arena);
    return status;
}
