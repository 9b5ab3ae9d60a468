/* Symbols: what names stand for. A model's scope is how measures and composers see it, whatever its formalism. */
#ifndef KLEIN_SYMBOL_H
#define KLEIN_SYMBOL_H

#include <klein/code.h>
#include <klein/map.h>

KL_BEGIN_API

typedef enum kl_symbol_kind {
    KL_SYMBOL_VALUE,  /* `code` */
    KL_SYMBOL_ARRAY,  /* `items`, of which the first has the index `first`; a gap is NULL */
    KL_SYMBOL_SCOPE,  /* `members`: a record, a submodel or a block */
    KL_SYMBOL_EVENT,  /* `code` tests for an action, and `members` has its named cases */
    KL_SYMBOL_TYPE,   /* `type` */
    KL_SYMBOL_OTHER,  /* `data`, which only its formalism understands */
    KL_SYMBOL_PENDING /* worked out when it is first needed */
} kl_symbol_kind;

/* A place, an action and a type may share a name. */
typedef enum kl_space { KL_VALUES, KL_ACTIONS, KL_TYPES, KL_SPACES } kl_space;

typedef struct kl_symbol kl_symbol;
struct kl_symbol {
    kl_symbol_kind kind;
    kl_span span;
    const kl_code *code; /* an array may keep the list of its items here */
    const kl_type *type; /* also of an array or a record of state variables */
    kl_symbol **items;
    size_t count, capacity;
    int64_t first;
    kl_map *members[KL_SPACES];
    kl_symbol *parent; /* the scope in which a name that this one lacks is sought */
    void *data;
    kl_symbol *(*resolve)(void *data);
    uint32_t room_before; /* free places in front of `items`, as `capacity` counts those from it on */
    uint32_t depth;       /* of the arrays and records that an expression has put in one another */
    void *reserved[1];
};

kl_symbol *kl_symbol_create(kl_arena *arena, kl_symbol_kind kind, kl_span span);
kl_symbol *kl_symbol_value(kl_arena *arena, const kl_code *code);
kl_symbol *kl_symbol_event(kl_arena *arena, kl_span span, uint32_t label);
kl_symbol *kl_symbol_scope(kl_arena *arena, kl_symbol *parent); /* the parent may be NULL */

/* A symbol that becomes what `resolve` returns, so that names can be used before they are declared. Force each one
 * before its model is sealed. Forcing fails on a symbol that needs itself, and passes other kinds through. */
kl_symbol *kl_symbol_pending(kl_arena *arena, kl_span span, kl_symbol *(*resolve)(void *data), void *data);
kl_symbol *kl_symbol_force(kl_context *context, kl_symbol *symbol);

/* Fails where the name is taken in this scope. The name is not copied. */
bool kl_symbol_define(kl_arena *arena, kl_symbol *scope, kl_space space, const char *name, kl_symbol *symbol);

/* Sets an item of an array, which grows at either end. Fails where the item is taken. */
bool kl_symbol_put(kl_arena *arena, kl_symbol *array, int64_t index, kl_symbol *item);

/* These return NULL, with no fault, where there is none. kl_symbol_find goes on to the parents. */
kl_symbol *kl_symbol_member(const kl_symbol *scope, kl_space space, const char *name);
kl_symbol *kl_symbol_find(const kl_symbol *scope, kl_space space, const char *name);
kl_symbol *kl_symbol_item(const kl_symbol *array, int64_t index);

/* Offers the names in one scope. */
void kl_symbol_offer(const kl_symbol *scope, kl_space space, kl_spelling *spelling);

KL_END_API

#endif
