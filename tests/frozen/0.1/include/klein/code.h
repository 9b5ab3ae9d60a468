/* Code: the small typed representation of a model's functions. A node is immutable, lives in an arena and may be
 * shared. Builders fold constants, and leave a constant fault such as 1 / 0 to be reported if it is ever run. */
#ifndef KLEIN_CODE_H
#define KLEIN_CODE_H

#include <klein/map.h>
#include <klein/type.h>

KL_BEGIN_API

enum {
    KL_CODE_DEPTH_LIMIT = 2000,  /* of nested code */
    KL_CODE_SIZE_LIMIT = 1 << 26 /* nodes in one piece of code, a shared one counted at each use */
};

/* Later releases add operations. Treat one that you do not know as opaque: kl_code_uses still describes it. */
typedef enum kl_op {
    KL_OP_NUMBER,   /* `number` */
    KL_OP_VARIABLE, /* `variable` */
    KL_OP_RESULT,   /* the result of reward variable `slot`; only in a measure's formula */
    KL_OP_FIRES,    /* whether the present event has one of `labels` */
    KL_OP_CALLBACK, /* `callback`; the operands are the variables that it reads, then those that it writes */
    KL_OP_LIST,     /* the choices of a KL_OP_PICK */
    KL_OP_PICK,     /* (index, list): the list's entry, where the first has the index `number` */
    KL_OP_BEFORE,   /* (value): as it was before the present completion changed the state */
    KL_OP_IF,       /* (condition, then, else): of values, delays or statements */

    KL_OP_NEGATE,
    KL_OP_NOT,
    KL_OP_ABS,
    KL_OP_FLOOR,
    KL_OP_CEIL,
    KL_OP_ROUND,
    KL_OP_EXP,
    KL_OP_LOG,
    KL_OP_SQRT,

    KL_OP_MULTIPLY,
    KL_OP_DIVIDE, /* never truncates */
    KL_OP_MODULO, /* floored */
    KL_OP_POWER,
    KL_OP_EQUAL,
    KL_OP_UNEQUAL,
    KL_OP_LESS,
    KL_OP_LESS_EQUAL,
    KL_OP_GREATER,
    KL_OP_GREATER_EQUAL,

    KL_OP_SUM, /* these five take any number of operands, from left to right */
    KL_OP_MIN,
    KL_OP_MAX,
    KL_OP_AND, /* stops at the first false one */
    KL_OP_OR,

    KL_OP_DELAY, /* a distribution of the family `slot`, with its parameters */

    KL_OP_BLOCK,    /* statements in order */
    KL_OP_ASSIGN,   /* (target, value): a target is a variable, or a pick among targets */
    KL_OP_INCREASE, /* (target, amount) */
    KL_OP_TOGETHER  /* assignments that all read before any writes */
} kl_op;

typedef enum kl_sort { KL_SORT_WHOLE, KL_SORT_REAL, KL_SORT_DELAY, KL_SORT_STATEMENT } kl_sort;

/* What a node or anything below it depends on. */
enum { KL_READS_STATE = 1, KL_READS_EVENT = 2, KL_READS_RESULT = 4, KL_CALLS_BACK = 8 };

typedef struct kl_code kl_code;
typedef struct kl_machine kl_machine;

/* A function written in C. It is called from any thread, and must depend on nothing but `data` and `reads`, the
 * values of the variables that it declared. As a statement it finds the old values of the variables that it writes
 * in `writes`, and leaves the new ones there. It returns NaN for a fault. */
typedef double kl_function(void *data, const double *reads, double *writes);

enum { KL_CALLBACK_LIMIT = 1024 }; /* variables that one callback reads and writes */

typedef struct kl_callback {
    kl_function *function;
    void *data;
    uint32_t reads, writes;
} kl_callback;

/* Labels name events. Each case of an action carries some, in rising order. */
typedef struct kl_labels {
    const uint32_t *items;
    size_t count;
} kl_labels;

struct kl_code {
    double (*run)(const kl_code *code, kl_machine *machine); /* call it through kl_code_run */
    const kl_code *const *operands;
    double number;
    uint32_t count; /* of operands */
    uint32_t slot;
    const kl_type *type; /* of a variable, a target or an enumerator; otherwise it may be NULL */
    const kl_variable *variable;
    const kl_callback *callback;
    const kl_labels *labels;
    kl_span span;
    kl_op op;
    kl_sort sort;
    uint32_t size;
    uint16_t depth, reads;
    void *reserved[1];
};

typedef KL_VECTOR(const kl_code *) kl_codes;

/* A number is whole if its value is; kl_code_real makes one that whole-number overflow does not apply to. */
const kl_code *kl_code_number(kl_arena *arena, kl_span span, double value);
const kl_code *kl_code_real(kl_arena *arena, kl_span span, double value);
const kl_code *kl_code_enumerator(kl_arena *arena, kl_span span, const kl_type *type, size_t index);
const kl_code *kl_code_variable(kl_arena *arena, const kl_variable *variable);
const kl_code *kl_code_result(kl_arena *arena, kl_span span, size_t reward);
const kl_code *kl_code_fires(kl_arena *arena, kl_span span, const uint32_t *labels, size_t count); /* in any order */
const kl_code *kl_code_pick(kl_arena *arena, kl_span span, const kl_code *index, const kl_code *list, double first);

/* `variables` lists what the callback reads and then what it writes. Only a statement may write. */
const kl_code *kl_code_callback(kl_arena *arena, kl_span span, kl_sort sort, kl_callback callback,
                                const kl_code *const *variables);

/* Any operation that is described by its operands alone. The array is copied. */
const kl_code *kl_code_apply(kl_arena *arena, kl_span span, kl_op op, size_t count, const kl_code *const *operands);
const kl_code *kl_code_unary(kl_arena *arena, kl_span span, kl_op op, const kl_code *a);
const kl_code *kl_code_binary(kl_arena *arena, kl_span span, kl_op op, const kl_code *a, const kl_code *b);
const kl_code *kl_code_if(kl_arena *arena, kl_span span, const kl_code *condition, const kl_code *then,
                          const kl_code *otherwise);

/* The same operation as `code` on other operands. */
const kl_code *kl_code_rebuild(kl_arena *arena, const kl_code *code, const kl_code *const *operands);

/* The same code with each node that has no operands replaced by what `leaf` returns for it. */
const kl_code *kl_code_replace(kl_arena *arena, const kl_code *code,
                               const kl_code *(*leaf)(void *data, const kl_code *code), void *data);

/* One of several assignments to different variables that all read the state from before the completion. */
const kl_code *kl_code_update(kl_arena *arena, kl_span span, const kl_code *variable, const kl_code *value);

static inline bool kl_code_is(const kl_code *code, double value) {
    return code->op == KL_OP_NUMBER && code->number == value;
}

/* Whether two pieces of code are written alike, wherever they stand. NULL equals only NULL. */
bool kl_code_equal(const kl_code *a, const kl_code *b);

/* Numbers the different pieces of code that it is given, from 0, in a map that starts zeroed. The map's values are
 * these records. Returns SIZE_MAX after a fault. */
typedef struct kl_interned {
    const kl_code *code;
    size_t number;
    void *data; /* the caller's */
} kl_interned;
size_t kl_code_intern(kl_arena *arena, kl_map *known, const kl_code *code);

bool kl_labels_meet(const kl_labels *a, const kl_labels *b);

/* Calls `use` for each variable that the code may read or write, and each label that it tests, perhaps more than once.
 * The code may be NULL. */
typedef enum kl_use { KL_USE_READ, KL_USE_WRITE, KL_USE_LABEL } kl_use;
void kl_code_uses(const kl_code *code, void (*use)(void *data, kl_use how, uint32_t index), void *data);

/* Encloses the values of some code, rounding outwards, when each result lies in its interval and each variable in its
 * type. The ends are NaN where it has no value, or has an operation that this cannot follow. */
typedef struct kl_interval {
    double lower, upper;
} kl_interval;
kl_interval kl_code_enclose(const kl_code *formula, const kl_interval *results);

KL_END_API

#endif
