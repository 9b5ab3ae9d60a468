/* The model: state variables, actions, an initial distribution, and what else is known of them.
 *
 * A formalism or a composer creates one, adds to it, fills in the records that it is handed, and seals it. From then
 * on it is immutable and safe on any thread. It lives in an arena, and the names and code that it is given must too.
 */
#ifndef KLEIN_MODEL_H
#define KLEIN_MODEL_H

#include <klein/machine.h>
#include <klein/symbol.h>

KL_BEGIN_API

enum { KL_MODEL_SIZE_LIMIT = 10000000 }; /* state variables in a model, and actions */

/* One way in which an action completes. */
typedef struct kl_case {
    const char *name; /* may be NULL */
    kl_span span;
    const kl_code *probability; /* reads the state before the completion; NULL takes what the others leave */
    const kl_code *effect;      /* all that the completion does; may be NULL */
    kl_labels labels;
    void *reserved[2];
} kl_case;

/* Any code may be NULL, which means what the comment says. */
typedef struct kl_action {
    const char *name;
    kl_span span;
    const kl_code *enabled;     /* always */
    const kl_code *delay;       /* an instant: it takes no time and goes before every timed action */
    const kl_code *effort;      /* work is time */
    const kl_code *speed;       /* 1 */
    const kl_code *policy;      /* an exponential delay follows the state, and any other has DDD */
    const kl_code *interrupt;   /* never; it reads the event and the state after it */
    const kl_code *rank;        /* 0 */
    const kl_code *weight;      /* 1 */
    const kl_code *group;       /* a group of its own */
    KL_VECTOR(kl_case *) cases; /* at least one */
    kl_properties properties;

    /* Set by sealing, where the action has the property "exponential": its rate, with the speed in it. */
    const kl_code *rate;

    void *reserved[4];
} kl_action;

/* A reward automaton: state variables that no action reads, and rules that write them after a completion. */
typedef struct kl_rule {
    const kl_code *event; /* a KL_OP_FIRES */
    const kl_code *effect;
} kl_rule;

typedef struct kl_observer {
    const char *name;
    kl_span span;
    uint32_t first_slot, slots;
    KL_VECTOR(kl_rule) rules;
    void *reserved[2];
} kl_observer;

/* A measure that came with the model, as text for a measures plugin, with the scope that it was written in. */
typedef struct kl_model_measure {
    const char *name;
    kl_span name_span, text;
    kl_symbol *scope;
    bool is_suggestion; /* the formalism's idea: reported only where the user asks for nothing, and never composed */
    void *reserved[2];
} kl_model_measure;

typedef struct kl_model {
    const char *name;
    const char *maker; /* the formalism or composer, which the host sets; may be NULL */
    kl_arena *arena;
    kl_symbol *scope;
    KL_VECTOR(kl_variable *) variables;
    KL_VECTOR(kl_action *) actions;

    /* Independent random choices, made in order on the initial values. Only their cases count. */
    KL_VECTOR(kl_action *) choices;
    KL_VECTOR(kl_observer *) observers;
    KL_VECTOR(kl_model_measure *) measures;
    uint32_t label_count;

    /* What holds of the model. Sealing adds "markov" where every timed action is "exponential", "fixed-delays"
     * where a delay is deterministic and all others are that or exponential, and "components" where it has parts that
     * share no variable, or variables that differ in their `component`. */
    kl_properties properties;

    /* What the model uses beyond this header. A solver that does not list each of these as known is declined. */
    kl_properties features;

    kl_map facets;  /* optional structure, by a versioned id such as "klein.parts/1" */
    kl_map lacking; /* for a property that does not hold, the text that says why */
    size_t most_cases;
    bool sealed;

    void *reserved[8];
} kl_model;

kl_model *kl_model_create(kl_arena *arena, const char *name);

/* An unsealed model that starts with the parts of a sealed one. It shares their records: replace, never change them.
 * Its scope is a new one inside the original's. */
kl_model *kl_model_derive(kl_arena *arena, const kl_model *model);

/* The type must be scalar and hold the initial value. */
kl_variable *kl_model_add_variable(kl_model *model, const char *name, kl_span span, const kl_type *type,
                                   double initial);
kl_action *kl_model_add_action(kl_model *model, const char *name, kl_span span);
kl_action *kl_model_add_choice(kl_model *model, kl_span span);
kl_observer *kl_model_add_observer(kl_model *model, const char *name, kl_span span);
kl_model_measure *kl_model_add_measure(kl_model *model, const char *name, kl_span name_span, kl_span text,
                                       kl_symbol *scope);
uint32_t kl_model_add_label(kl_model *model);
kl_case *kl_action_add_case(kl_arena *arena, kl_action *action, kl_span span);
bool kl_case_add_label(kl_arena *arena, kl_case *item, uint32_t label);

/* Checks what can be checked without a state, and works out the properties. */
kl_status kl_model_seal(kl_model *model);

/* Whether two models have the same state variables, actions and observers, written alike. Their scopes, measures and
 * facets are not compared. */
bool kl_model_equal(const kl_model *a, const kl_model *b);

/* Code that holds where no action can complete. */
const kl_code *kl_model_deadlock(kl_arena *arena, const kl_model *model);

/* The number that stands for a named group in any model. It is below 0; a formalism's common group is 0. */
double kl_action_group_number(const char *name);

KL_END_API

#endif
