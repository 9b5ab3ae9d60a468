/* Adds up the workers' counts by the place in the source that each action and case comes from. */
#include "rarity.h"

#include <klein/store.h>

enum { OFTEN = 10 };

void rarity_note(run *r, double long_time) {
    const plan *p = r->plan;
    for (uint32_t i = 0; i < p->actions; i++) {
        const rule *u = &p->rules.items[i];
        const timer *t = u->role == CLOCK ? &r->timers[u->place] : NULL;
        r->possible[i] |=
            t ? r->agenda.place[u->place] && moment_gap(&t->since, &r->next) > long_time : run_rate(r, i) > 0;
    }
}

void rarity_forget(const crew *c) {
    if (c->happened) memset(c->happened, 0, c->plan->outcomes.count * sizeof(uint32_t));
    if (c->possible) memset(c->possible, 0, c->plan->outcomes.count * sizeof(bool));
    for (size_t i = 0; i < c->size && c->workers[i]; i++) {
        memset(c->workers[i]->run->happened, 0, c->plan->outcomes.count * sizeof(uint32_t));
        memset(c->workers[i]->run->possible, 0, c->plan->outcomes.count * sizeof(bool));
    }
}

typedef struct {
    uint64_t happened;
    bool possible;
} sighting;

static sighting sight(const crew *c, size_t index) {
    sighting sum = {c->happened ? c->happened[index] : 0, c->possible && c->possible[index]};
    for (size_t i = 0; i < c->size && c->workers[i]; i++) {
        sum.happened += c->workers[i]->run->happened[index];
        sum.possible |= c->workers[i]->run->possible[index];
    }
    return sum;
}

void rarity_put(const crew *c, kl_buffer *out) {
    for (size_t i = 0; i < c->plan->outcomes.count; i++) {
        sighting sum = sight(c, i);
        kl_parcel_put_count(out, 2 * sum.happened + sum.possible);
    }
}

void rarity_add(const crew *c, kl_parcel *in) {
    for (size_t i = 0; i < c->plan->outcomes.count; i++) {
        uint64_t both = kl_parcel_get_count(in);
        c->happened[i] += (uint32_t)(both / 2);
        c->possible[i] |= both % 2;
    }
}

typedef struct {
    const crew *crew;
    kl_store *places;
    KL_VECTOR(rarity) counts; /* `action` is set once it has been possible */
} census;

static kl_status count(census *all, size_t index, const kl_action *action, const kl_case *item) {
    kl_span span = item ? item->span : action->span;
    uint64_t key[2] = {(uintptr_t)span.source, 2 * (span.source ? span.offset : index) + (item != NULL)};
    uint32_t place;
    KL_TRY(kl_store_add(all->places, key, 1, &place));
    while (all->counts.count <= place)
        if (!KL_PUSH(all->crew->context, all->counts, (rarity){0})) return kl_failure(all->crew->context);
    rarity *sum = &all->counts.items[place];
    sighting seen = sight(all->crew, index);
    sum->count += (double)seen.happened;
    if (seen.possible && !sum->action) sum->action = action, sum->item = item;
    return KL_OK;
}

static kl_status count_all(census *all) {
    const plan *p = all->crew->plan;
    for (size_t a = 0; a < p->actions; a++) {
        const kl_action *action = p->model->actions.items[a];
        KL_TRY(count(all, a, action, NULL));
        for (size_t i = 0; p->outcomes.items[a].branches && i < action->cases.count; i++)
            KL_TRY(count(all, p->outcomes.items[a].first_step + i, action, action->cases.items[i]));
    }
    return KL_OK;
}

kl_status rarity_find(const crew *c, rarity *rarest) {
    census all = {.crew = c, .places = kl_store_create(c->context, 2)};
    kl_status status = all.places ? count_all(&all) : kl_failure(c->context);
    *rarest = (rarity){.count = OFTEN};
    for (size_t i = 0; i < all.counts.count; i++)
        if (all.counts.items[i].action && all.counts.items[i].count < rarest->count) *rarest = all.counts.items[i];
    kl_store_destroy(all.places);
    kl_free(all.counts.items);
    return status;
}
