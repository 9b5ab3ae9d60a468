/* Reward variables: what a solver is asked for, and what it answers. */
#ifndef KLEIN_REWARD_H
#define KLEIN_REWARD_H

#include <klein/model.h>

KL_BEGIN_API

/* `offset` after the first time that `condition` holds in a stable state, or after 0 where that is NULL.
 * With no condition the offset may be infinite. */
typedef struct kl_time {
    const kl_code *condition;
    double offset;
} kl_time;

typedef enum kl_reward_kind {
    KL_REWARD_STEADY,  /* in the long run */
    KL_REWARD_INSTANT, /* at `to`, after all that happens then; 0 if that never comes */
    KL_REWARD_TOTAL,   /* accumulated from `from` to `to` */
    KL_REWARD_AVERAGE, /* the total, divided by the interval's length */
    KL_REWARD_REACHED, /* 1 if `goal` holds at some time from `from`, which is fixed, to `to`, and `stay` until then */
    KL_REWARD_UNION,   /* accumulated over `pieces`, the first of which starts at `from` and the last ends at `to` */
    KL_REWARD_CUT_SETS /* the number of minimal cut sets of `goal`; tables rank them, and the events, at the time `to`
                        */
} kl_reward_kind;

typedef enum kl_statistic {
    KL_MEAN,
    KL_VARIANCE,
    KL_MOMENT, /* of the power `order` */
    KL_WITHIN  /* the probability of a value from `lower` to `upper`, both included */
} kl_statistic;

/* `amount`, read in the state before the completion, is earned at each `event`, which is a KL_OP_FIRES. */
typedef struct kl_impulse {
    const kl_code *event, *amount;
} kl_impulse;

typedef KL_VECTOR(kl_impulse) kl_impulses;

/* Later releases add kinds and statistics, so a solver declines those that it does not know. */
typedef struct kl_reward {
    kl_span span;
    kl_reward_kind kind;
    const kl_code *rate;        /* never NULL */
    kl_impulses impulses;       /* they count at an interval's end, and at its start only if that is 0 */
    const kl_code *goal, *stay; /* `stay` may be NULL */
    kl_time from, to;
    kl_statistic statistic;
    double order, lower, upper;
    kl_properties properties;
    KL_VECTOR(kl_interval) pieces; /* fixed intervals, in rising order and apart */
    void *reserved[8];
} kl_reward;

/* A mean with a rate of 0, from 0 to 0. */
kl_reward *kl_reward_create(kl_arena *arena, kl_span span, kl_reward_kind kind);

/* Sets the rate and the impulses from code that is a sum of a rate and of multiples of KL_OP_FIRES nodes. */
bool kl_reward_earn(kl_arena *arena, kl_reward *reward, const kl_code *code);

/* Calls kl_code_uses on all of a reward's code. */
void kl_reward_uses(const kl_reward *reward, void (*use)(void *data, kl_use how, uint32_t index), void *data);

/* The impulses of some rewards, arranged by event. Rewards with equal impulses share a column. */
typedef struct kl_ledger kl_ledger;

const kl_ledger *kl_ledger_create(kl_arena *arena, const kl_model *model, const kl_reward *const *rewards,
                                  size_t count);
size_t kl_ledger_columns(const kl_ledger *ledger);

/* The column that has the reward's impulses, or SIZE_MAX. */
size_t kl_ledger_find(const kl_ledger *ledger, const kl_reward *reward);

/* Adds to each column what case `item` of action `action` earns in the machine's state. Returns whether any impulse
 * applies. Check the machine for a fault. */
bool kl_ledger_earn(const kl_ledger *ledger, size_t action, size_t item, kl_machine *machine, double *columns);

typedef enum kl_error_kind {
    KL_UNANSWERED, /* `reason` may say why */
    KL_BOUND,      /* proved */
    KL_ESTIMATE,
    KL_CONFIDENCE,   /* at the level `confidence` */
    KL_APPROXIMATION /* no claim */
} kl_error_kind;

typedef struct kl_answer {
    kl_error_kind kind;
    double value;
    double below, above; /* the absolute error on each side */
    double confidence;
    const char *reason;    /* why there is no value */
    const char *shortfall; /* set where a limit came before the precision: the error is still true */
    double samples;        /* behind a confidence interval, so that it can be taken to another level; 0 if unknown */
    void *reserved[4];
} kl_answer;

/* Sets a value with the same error on both sides, and clears the rest. */
void kl_answer_set(kl_answer *answer, double value, double error, kl_error_kind kind);
double kl_answer_error(const kl_answer *answer);     /* the longer side */
bool kl_answer_is_lopsided(const kl_answer *answer); /* whether the sides differ by enough to be worth showing */
const char *kl_error_kind_name(kl_error_kind kind);

KL_END_API

#endif
