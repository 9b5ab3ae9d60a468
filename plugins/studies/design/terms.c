/* The terms of the response surface, lowest degree first: where two cannot be told apart, the fit keeps the earlier. */
#include "design.h"

typedef enum { LINEAR, INTERACTIONS, QUADRATIC, FULL } surface;

typedef struct {
    const design *d;
    terms *out;
    uint16_t powers[MOST_FACTORS];
    size_t highest[MOST_FACTORS], room[MOST_FACTORS + 1]; /* `room` adds up `highest`, from each factor on */
} listing;

static kl_status add_term(const listing *l) {
    const design *d = l->d;
    term t = {"", kl_arena_copy(d->arena, l->powers, d->factors.count, sizeof *l->powers), true};
    for (size_t i = 0; i < d->factors.count; i++) {
        if (l->powers[i]) t.name = extend(d, t.name, "*", d->factors.items[i].name);
        if (l->powers[i] > 1) t.name = extend(d, t.name, "^", kl_number_text(l->powers[i]).text), t.is_effect = false;
    }
    if (!t.name[0]) t.name = "constant", t.is_effect = false;
    if (l->out->count == MOST_TERMS) {
        const kl_setting *given = kl_options_given(d->laboratory->options, "surface", 0);
        return kl_fail(d->context, given ? given->text : KL_NOWHERE, "this surface has more than %d terms", MOST_TERMS);
    }
    (void)KL_APPEND(d->arena, *l->out, t);
    return kl_fault_status(d->context);
}

/* Shares `degree` among the factors from `which` on, in every way. */
static kl_status add_terms(listing *l, size_t which, size_t degree) {
    if (degree > l->room[which]) return KL_OK;
    if (which == l->d->factors.count) return add_term(l);
    for (size_t power = (degree < l->highest[which] ? degree : l->highest[which]) + 1; power-- > 0;) {
        l->powers[which] = (uint16_t)power;
        KL_TRY(add_terms(l, which + 1, degree - power));
    }
    return KL_OK;
}

static surface usual_surface(const design *d) {
    if (d->kind == PLACKETT_BURMAN) return LINEAR;
    for (size_t i = 0; d->kind == FACTORIAL && i < d->factors.count; i++)
        if (d->factors.items[i].level_count > 2) return QUADRATIC;
    return d->kind >= CENTRAL_COMPOSITE ? QUADRATIC : INTERACTIONS;
}

/* A factor with n values has no power above n - 1. */
kl_status terms_choose(design *d, terms *out) {
    static const char *const names[] = {"linear", "interactions", "quadratic", "full"};
    const kl_setting *given = kl_options_given(d->laboratory->options, "surface", 0);
    surface s = given ? (surface)kl_options_number(d->laboratory->options, "surface") : usual_surface(d);
    listing l = {.d = d, .out = out};
    for (size_t i = d->factors.count; i-- > 0;) {
        const factor *f = &d->factors.items[i];
        l.highest[i] = f->used_count <= 2 || s < QUADRATIC ? 1 : s == QUADRATIC ? 2 : f->used_count - 1;
        l.room[i] = l.room[i + 1] + l.highest[i];
    }
    for (size_t i = 0; given && s == QUADRATIC && i < d->factors.count; i++)
        if (l.highest[i] < 2)
            kl_say(d->context, KL_WARNING, given->text, "the surface has no `%s^2`, which needs three levels",
                   d->factors.items[i].name);
    for (size_t degree = 0; degree <= (s == FULL ? l.room[0] : s == LINEAR ? 1 : 2); degree++)
        KL_TRY(add_terms(&l, 0, degree));
    summary_text(d, "surface", names[s]);
    return kl_fault_status(d->context);
}
