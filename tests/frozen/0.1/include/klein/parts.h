/* The facet that says what a composed model is made of. */
#ifndef KLEIN_PARTS_H
#define KLEIN_PARTS_H

#include <klein/process.h>

KL_BEGIN_API

#define KL_FACET_PARTS "klein.parts/1"

/* One copy of a model in a composition. */
typedef struct kl_part {
    const char *name, *array; /* such as "p[3]" and "p"; a part that stands alone has no array */
    const kl_model *model;
    uint32_t *slots;      /* in the composition, for each of the model's variables; a shared one is in several parts */
    uint32_t first_label; /* the model's labels follow from here */
    kl_symbol *scope;     /* the model's names, as they are in the composition */
    bool reports;         /* whether the model's measures carry over from this copy */
    void *reserved[2];
} kl_part;

/* Actions that complete together. With no rule it is a route, from the first event to the second. */
typedef struct kl_link {
    kl_span span;
    kl_codes events; /* each a KL_OP_FIRES in the composition */
    const kl_rate_rule *rule;
    double probability;
    void *reserved[2];
} kl_link;

typedef struct kl_parts {
    KL_VECTOR(kl_part *) parts;
    KL_VECTOR(kl_link *) links;
    size_t total; /* of the parts at any depth that have none themselves */
    void *reserved[2];
} kl_parts;

KL_END_API

#endif
