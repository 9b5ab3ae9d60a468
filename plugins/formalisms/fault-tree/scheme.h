/* The scheme of a tree's model: its state variables, and the rules by which the gates follow the events.
 *
 * Every gate is a variable, so the model is as large as the tree however much of it is shared. The full model lets one
 * instant apply the rules wherever one does not hold, so another model may write the events too. */
#ifndef FAULT_TREE_SCHEME_H
#define FAULT_TREE_SCHEME_H

#include "tree.h"

/* A spare module: what hangs together with an input of a spare gate, through any gate but a spare gate. */
typedef struct bay bay;
struct bay {
    const element *root;
    KL_VECTOR(const element *) members;
    const kl_code *active;
    size_t rule; /* that of `active` */
};

enum { UNTOSSED, HIT, MISSED }; /* a probabilistic dependency's `memory` */
enum { IDLE, ARMED, EARLY };    /* two neighbouring inputs of a pand: the second is up, and then the first too or not */

/* What the model has for one element. A variable that it does not need is NULL. */
typedef struct {
    const kl_code *failed;

    /* The stages that an event has passed; the input that a spare gate uses, or their number for none; whether a por
     * can no longer fail. */
    const kl_code *memory;
    const kl_code **pairs;  /* of a pand */
    const kl_code *liable;  /* of an event with a `share` */
    const kl_code *struck;  /* of a restricted or contested event: it fails from the start, as if by a dependency */
    const kl_code *allowed; /* of a restricted event: whether it may fail now */
    uint32_t label;         /* of an event's failure; that of its repair follows */
    size_t first_rule, end_rule;
    bay *bay;        /* NULL where it is always active, or nothing in its module cares */
    bool restricted; /* it is an input of a restriction, or below one */
    bool contested;  /* it is below a gate that shares a spare */
    bool lasting;    /* once it has failed, nothing in the tree undoes that */
    bool racing;     /* it fails with others, in an order that may matter */
} piece;

typedef struct {
    const kl_code *variable, *value;
} rule;

typedef enum { AS_WRITTEN, REVERSED, UNORDERED } failure_order;

typedef struct {
    const tree *tree;
    piece *pieces;         /* by the element's index */
    KL_VECTOR(bay *) bays; /* the outer ones first */
    KL_VECTOR(rule) rules; /* in the order in which they apply */
    failure_order order;   /* of dependent failures */
    bool dynamic, repaired;
} scheme;

static inline piece *piece_of(const scheme *s, const element *e) { return &s->pieces[e->index]; }
static inline bool is_gate(const element *e) { return e->kind != EVENT && e->kind < DEPENDENCY; }
static inline bool is_restriction(const element *e) { return e->kind > DEPENDENCY; }
static inline element *trigger_of(const element *dependency) { return dependency->inputs.items[0].to; }

static inline bool is_monotone(const element *e) {
    return e->kind != PARITY && (e->kind != COUNT || e->most == e->inputs.count);
}

/* Whether a dependency fails this element, which is among its inputs. */
static inline bool fails_with(const element *e, const element *user) {
    return user->kind == DEPENDENCY && trigger_of(user) != e;
}

/* Shorthand for code that belongs to one element. */
typedef struct {
    kl_arena *arena;
    kl_span span;
} pen;

static inline const kl_code *number(pen p, double value) { return kl_code_number(p.arena, p.span, value); }
static inline const kl_code *denied(pen p, const kl_code *a) { return kl_code_unary(p.arena, p.span, KL_OP_NOT, a); }

static inline const kl_code *both(pen p, kl_op op, const kl_code *a, const kl_code *b) {
    return kl_code_binary(p.arena, p.span, op, a, b);
}

static inline const kl_code *against(pen p, kl_op op, const kl_code *a, double value) {
    return both(p, op, a, number(p, value));
}

static inline const kl_code *over(pen p, kl_op op, kl_codes all) {
    return kl_code_apply(p.arena, p.span, op, all.count, all.items);
}

static inline const kl_code *when(pen p, const kl_code *condition, const kl_code *statement) {
    return kl_code_if(p.arena, p.span, condition, statement, over(p, KL_OP_BLOCK, (kl_codes){0}));
}

/* A failed allocation is left in the context, to be found by one check at the end. */
static inline void add(pen p, kl_codes *list, const kl_code *code) { (void)KL_APPEND(p.arena, *list, code); }

/* sets.c: sets of elements that can be united, by their indices. */
uint32_t *sets_create(kl_arena *arena, size_t count);
uint32_t sets_find(uint32_t *sets, uint32_t member);
void sets_unite(uint32_t *sets, const element *a, const element *b);

/* spares.c: finds the spare modules; and later adds the rules by which they become active. */
kl_status find_bays(scheme *s, kl_model *model);
kl_status add_activation(scheme *s);
bool shares_spare(const element *e);

/* Holds where a spare gate other than `gate`, which may be NULL, uses an input; with `actively`, an active one. */
const kl_code *in_use(const scheme *s, pen p, const element *input, const element *gate, bool actively);

/* rules.c: adds the gates' rules, and works out when restricted events may fail. */
kl_status add_rules(scheme *s);
const kl_code *rule_statement(const scheme *s, pen p, size_t index);

/* actions.c: adds the actions and choices of the elements that `needed` marks, or of all where it is NULL.
 * With `aftermath`, which goes by event, each failure goes on to run that, and no instant applies the rules. */
typedef struct {
    const bool *needed;
    const kl_code *const *aftermath;
    const kl_code *opening; /* with `aftermath`: what runs after the initial choices */
} extent;

kl_status add_actions(const scheme *s, const extent *part, kl_model *model);

/* focus.c: the model's lens, whose data is the scheme. */
kl_status focus_tree(const void *data, const bool *variables, const bool *labels, kl_model *model);

/* drop.c: fills in the aftermaths of a part in which nothing is undone. They apply the rules, and mark as failed what
 * can no longer matter to the `relevant` elements. */
kl_status add_dropping(const scheme *s, const bool *relevant, extent *part, kl_model *model);

/* races.c: sets the order of dependent failures; and later warns where it matters. */
kl_status find_races(scheme *s);
kl_status check_races(const scheme *s, const kl_model *model);

/* logic.c: adds the Boolean facet. */
kl_status add_logic(const scheme *s, kl_model *model);

/* suggest.c: adds the measures that are reported where the user asks for none. */
kl_status add_suggestions(const scheme *s, kl_model *model);

#endif
