/* Reads a fraction from generators such as `d = a * b * c` and `e = -a * b`. */
#include "design.h"

#include <string.h>

static kl_status find_factor(const design *d, kl_span text, size_t *index) {
    const char *bytes = kl_span_text(text);
    bool is_quoted = text.length > 1 && bytes[0] == '"' && bytes[text.length - 1] == '"';
    kl_spelling spelling = {.wanted =
                                kl_span_copy(d->arena, is_quoted ? kl_span_part(text, 1, text.length - 2) : text)};
    if (!spelling.wanted) return kl_failure(d->context);
    for (*index = 0; *index < d->factors.count; ++*index) {
        if (strcmp(d->factors.items[*index].name, spelling.wanted) == 0) return KL_OK;
        kl_spelling_offer(&spelling, d->factors.items[*index].name);
    }
    if (text.length == 0) return kl_fail(d->context, text, "expected the name of a factor");
    kl_fail(d->context, text, "`%s` is no factor", spelling.wanted);
    kl_spelling_suggest(d->context, &spelling);
    return kl_failure(d->context);
}

/* Sets the product of each factor that has a generator. */
static kl_status split_generators(const design *d, kl_span rest, kl_span *products) {
    for (bool has_more = true; has_more;) {
        kl_span one, name, product;
        size_t index;
        has_more = kl_span_split(rest, ",", &one, &rest);
        if (!kl_span_split(one, "=", &name, &product) || !product.length)
            return kl_fail(d->context, one, "expected a generator, such as `d = a * b * c`");
        KL_TRY(find_factor(d, name, &index));
        if (products[index].length) return kl_fail(d->context, name, "`%.*s` has two generators", KL_QUOTE(name));
        products[index] = product;
    }
    return KL_OK;
}

static kl_status read_product(const design *d, const kl_span *products, size_t own, fraction *f) {
    kl_span rest = products[own], name;
    if (kl_span_text(rest)[0] == '-') f->signs[own] = -1, rest = kl_span_part(rest, 1, rest.length - 1);
    unsigned mask = 0;
    for (bool has_more = true; has_more;) {
        size_t index;
        has_more = kl_span_split(rest, "*", &name, &rest);
        KL_TRY(find_factor(d, name, &index));
        if (products[index].length)
            return kl_fail(d->context, name, "`%.*s` has a generator itself: use only factors that have none",
                           KL_QUOTE(name));
        if (mask & f->masks[index]) return kl_fail(d->context, name, "`%.*s` is here twice", KL_QUOTE(name));
        mask |= f->masks[index];
    }
    for (size_t i = 0; i < d->factors.count; i++)
        if (f->masks[i] == mask)
            return kl_fail(d->context, products[own], "with this, the effects of `%s` and `%s` cannot be told apart",
                           d->factors.items[i].name, d->factors.items[own].name);
    f->masks[own] = mask;
    return KL_OK;
}

kl_status generators_read(design *d, fraction *out) {
    kl_span products[MOST_FACTORS] = {0};
    const kl_setting *given;
    for (size_t i = 0; (given = kl_options_given(d->laboratory->options, "generator", i)); i++)
        KL_TRY(split_generators(d, given->text, products));
    for (size_t i = 0; i < d->factors.count; i++) {
        out->signs[i] = 1;
        if (products[i].length) continue;
        if (out->bases == MOST_BASES)
            return kl_fail(d->context, d->factors.items[i].where, "at most %d factors may be without a generator",
                           MOST_BASES);
        out->masks[i] = 1U << out->bases++;
    }
    for (size_t i = 0; i < d->factors.count; i++)
        if (products[i].length) KL_TRY(read_product(d, products, i, out));
    return KL_OK;
}
