/* A cooperation: a Markov model taken apart into components, for the solvers that do without its joint state space.
 *
 * Each case of each timed action becomes a term: a constant rate, times one move in each component that it touches.
 * That is the Kronecker form of Buchholz and of Dei Rossi (2013, section 2.4). It is read off the model's code, so the
 * components may come from any formalism and composer. */
#ifndef KLEIN_COOPERATION_H
#define KLEIN_COOPERATION_H

#include <klein/reward.h>

KL_BEGIN_API

/* What one component does in a term. The code is that of the whole model. */
typedef struct kl_local_move {
    const kl_code *factor; /* of the rate; 0 where the component cannot take part */
    const kl_code *effect;
} kl_local_move;

typedef struct kl_component {
    const char *name;
    uint32_t number;
    KL_VECTOR(uint32_t) slots;
    KL_VECTOR(kl_local_move) moves; /* each different one once */

    /* Its own instants and initial choices, and actions that only test that case probabilities add up to 1. */
    KL_VECTOR(const kl_action *) instants, choices, checks;

    void *reserved[4];
} kl_component;

typedef struct kl_role {
    uint32_t component, move;
} kl_role;

/* A term. */
typedef struct kl_joint_move {
    const kl_action *action;
    const kl_case *item;
    double rate;
    KL_VECTOR(kl_role) roles; /* in the order of the action's code, in which an active party comes first */
    const kl_code *coupling;  /* a factor that reads several of those components; may be NULL */
    void *reserved[2];
} kl_joint_move;

typedef struct kl_cooperation {
    const kl_model *model;
    KL_VECTOR(kl_component *) components;
    KL_VECTOR(kl_joint_move *) terms;
    const uint32_t *component_of, *place_of; /* for each slot: its component, and its position there */
    const kl_action *weld;                   /* one that made two parts count as one component; may be NULL */
    void *reserved[4];
} kl_cooperation;

enum {
    KL_WHOLE_PARTS = 1, /* the components are the outermost composer's parts, and not the finest ones */
    KL_NO_COUPLING = 2  /* parts that one factor reads count as one component */
};

/* Parts that share a variable, an instant, a choice or a statement count as one component. */
const kl_cooperation *kl_cooperation_find(kl_arena *arena, const kl_model *model, unsigned flags);

/* The one component whose variables some code uses, or one of these. */
#define KL_NO_COMPONENT UINT32_MAX
#define KL_SEVERAL_COMPONENTS (UINT32_MAX - 1)
uint32_t kl_cooperation_owner(const kl_cooperation *cooperation, const kl_code *code);

/* Appends the largest pieces of some code, which may be NULL, that read this component and no other. The code cannot
 * tell two of its states apart in which they all agree. */
bool kl_cooperation_views(kl_arena *arena, const kl_cooperation *cooperation, uint32_t component, const kl_code *code,
                          kl_codes *views);

/* A product. Each factor is read only where those before it are not 0. Start one as `{.constant = 1}`. */
typedef struct kl_product {
    double constant;
    kl_codes factors;
} kl_product;

/* Multiplies by a value, or by whether a condition holds, taking it apart as far as it goes. NULL stands for 1. */
bool kl_product_times(kl_arena *arena, kl_product *product, const kl_code *value);
bool kl_product_guard(kl_arena *arena, kl_product *product, const kl_code *condition);
const kl_code *kl_product_code(kl_arena *arena, kl_span span, const kl_codes *factors);

/* The mean rate at which a reward is earned, impulses included, as code over the state. Declines impulses that an
 * instant earns. */
const kl_code *kl_reward_flow(kl_arena *arena, const kl_model *model, const kl_reward *reward);

KL_END_API

#endif
