/* Finds the recurrent classes of a chain: the strongly connected components that nothing leaves (Tarjan, 1972). */
#include <klein/chain.h>

#include <string.h>

/* Whether a few passes over the rows show that every state but the first leads to an earlier one, and so all lead back
 * to the only start. They read memory in order, which a search does not, and they settle most chains that are one
 * class. `lowest` has, for each state, the first one that it is known to lead to. */
static bool is_plainly_one_class(const kl_chain *chain, uint32_t *lowest) {
    enum { PASSES = 20 };
    const kl_matrix matrix = *chain->matrix;
    if (chain->starts.count != 1 || chain->starts.items[0].state != 0) return false;
    for (uint32_t i = 0; i < matrix.states; i++) lowest[i] = i;
    size_t stuck = matrix.states, before = SIZE_MAX;
    for (int pass = 0; pass < PASSES && stuck > 1 && stuck < before; pass++) {
        before = stuck, stuck = 0;
        for (size_t i = matrix.states; i-- > 0;) {
            uint32_t least = lowest[i];
            for (size_t k = matrix.first[i], end = matrix.first[i + 1]; k < end; k++)
                least = lowest[matrix.column[k]] < least ? lowest[matrix.column[k]] : least;
            if (matrix.first[i] == matrix.first[i + 1]) return matrix.states == 1;
            stuck += (lowest[i] = least) == i;
        }
    }
    return stuck == 1;
}

typedef struct {
    uint32_t state, edge, low;
    bool leaks; /* its component has a way out */
} frame;

typedef struct {
    kl_context *context;
    const kl_matrix *matrix;
    const bool *stop;
    kl_classes *classes;
    uint32_t *order; /* 0 before a state is met, and DONE once its component is known */
    uint32_t met;
    KL_VECTOR(frame) path;
    KL_VECTOR(uint32_t) open;
} search;

static const uint32_t DONE = UINT32_MAX;

static kl_status meet(search *s, uint32_t state) {
    if (s->stop && s->stop[state]) {
        s->order[state] = DONE;
        s->classes->of[state] = KL_CLASS_STOPPED;
        s->classes->stopped++;
        return KL_OK;
    }
    s->order[state] = ++s->met;
    if (s->met % 65536 == 0)
        KL_TRY(kl_poll(s->context, "finding recurrent classes: %u of %zu states", s->met, s->matrix->states));
    bool pushed = KL_PUSH(s->context, s->path, (frame){state, 0, s->met, false}) && KL_PUSH(s->context, s->open, state);
    return pushed ? KL_OK : kl_failure(s->context);
}

static void finish(search *s) {
    frame done = s->path.items[--s->path.count];
    if (done.low < s->order[done.state]) {
        frame *parent = &s->path.items[s->path.count - 1];
        if (done.low < parent->low) parent->low = done.low;
        parent->leaks |= done.leaks;
        return;
    }
    for (uint32_t member = DONE; member != done.state;) {
        member = s->open.items[--s->open.count];
        s->order[member] = DONE;
        s->classes->of[member] = done.leaks ? KL_CLASS_TRANSIENT : (int32_t)s->classes->count;
        s->classes->transient += done.leaks;
    }
    s->classes->count += !done.leaks;
}

static kl_status search_from(search *s, uint32_t start) {
    if (!s->order[start]) KL_TRY(meet(s, start));
    while (s->path.count) {
        frame *top = &s->path.items[s->path.count - 1];
        size_t k = s->matrix->first[top->state] + top->edge;
        if (k == s->matrix->first[top->state + 1]) {
            finish(s);
        } else if (!s->order[s->matrix->column[k]]) {
            KL_TRY(meet(s, s->matrix->column[k])); /* the edge is looked at again afterwards */
        } else {
            uint32_t order = s->order[s->matrix->column[k]];
            top->leaks |= order == DONE;
            if (order < top->low) top->low = order;
            top->edge++;
        }
    }
    return KL_OK;
}

static kl_status classify(kl_context *context, const kl_chain *chain, const bool *stop, kl_classes *classes) {
    size_t states = chain->matrix->states;
    if (!stop || !memchr(stop, true, states)) {
        uint32_t *lowest = kl_alloc(context, states, sizeof *lowest);
        if (!lowest) return kl_failure(context);
        classes->count = is_plainly_one_class(chain, lowest);
        kl_free(lowest);
        if (classes->count) return KL_OK;
    }
    classes->of = kl_alloc(context, states, sizeof *classes->of);
    search s = {.context = context,
                .matrix = chain->matrix,
                .stop = stop,
                .classes = classes,
                .order = kl_alloc(context, states, sizeof(uint32_t))};
    kl_status status = classes->of && s.order ? KL_OK : kl_failure(context);
    for (size_t i = 0; status == KL_OK && i < states; i++) classes->of[i] = KL_CLASS_UNREACHED;
    for (size_t i = 0; status == KL_OK && i < chain->starts.count; i++)
        status = search_from(&s, chain->starts.items[i].state);
    kl_free(s.order);
    kl_free(s.path.items);
    kl_free(s.open.items);
    if (classes->count == 1 && classes->transient + classes->stopped == 0 && s.met == states) {
        kl_free(classes->of);
        classes->of = NULL;
    }
    return status;
}

kl_classes *kl_classes_find(kl_context *context, const kl_chain *chain, const bool *stop) {
    kl_classes *classes = kl_alloc(context, 1, sizeof *classes);
    if (classes && classify(context, chain, stop, classes) == KL_OK) return classes;
    kl_classes_destroy(classes);
    return NULL;
}

void kl_classes_destroy(kl_classes *classes) {
    if (classes) kl_free(classes->of);
    kl_free(classes);
}
