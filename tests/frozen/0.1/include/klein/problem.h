/* The reward model: a model, the measures declared on it, and the reward variables that the wanted ones need. */
#ifndef KLEIN_PROBLEM_H
#define KLEIN_PROBLEM_H

#include <klein/parameters.h>
#include <klein/reward.h>

KL_BEGIN_API

typedef struct kl_measures kl_measures;

typedef struct kl_measure {
    const char *name;
    kl_span name_span, text;
    kl_symbol *scope;
    const kl_measures *language; /* NULL until one is chosen by the text */
    const kl_code *formula;      /* arithmetic on KL_OP_RESULT nodes; NULL until it is translated */
    bool translating;

    /* A solver may set this where it can do better than to carry its rewards' errors through the formula. */
    const kl_answer *answer;
    kl_span declined_at; /* where its language found the reason, if that declined it */
    bool is_suggestion;

    void *reserved[4];
} kl_measure;

typedef struct kl_problem kl_problem;
struct kl_problem {
    kl_arena *arena;
    kl_model *model; /* derived from the one given, so that observers can be added until the problem is sealed */
    kl_parameters *parameters;
    kl_map measures; /* of kl_measure, by name */
    KL_VECTOR(const kl_reward *) rewards;

    /* Set by the host: picks the language that a measure is written in. */
    const kl_measures *(*choose)(void *data, kl_span text);
    void *choose_data;
    unsigned depth;

    /* Where a stage made this problem from another: the relative error that this adds to each answer. INFINITY makes
     * them approximations. */
    double error;

    /* The SDK's own index of the first `indexed` rewards. */
    kl_map reward_index, reward_codes;
    size_t indexed;

    void *reserved[8];
};

/* The model's own measures are declared at once. */
kl_problem *kl_problem_create(kl_arena *arena, const kl_model *model, kl_parameters *parameters);

/* Fails where the name is taken, unless by a suggestion. */
kl_measure *kl_problem_declare(kl_problem *problem, const char *name, kl_span name_span, kl_span text,
                               kl_symbol *scope);

/* Translates a measure, once. Its reward variables join the problem. */
const kl_code *kl_problem_translate(kl_problem *problem, kl_measure *measure);

/* Adds a reward variable unless an equal one is there, and returns the KL_OP_RESULT that stands for it. */
const kl_code *kl_problem_add_reward(kl_problem *problem, const kl_reward *reward);

/* Attaches the observers that the rewards read, and seals the model. */
kl_status kl_problem_seal(kl_problem *problem);

/* Widens an answer for one of the problem's rewards by the problem's own `error`. */
void kl_problem_widen(const kl_problem *problem, kl_answer *answer);

/* Works out a measure from the answers for the problem's rewards, with their errors carried through. Confidence
 * intervals are combined by Bonferroni's inequality, which needs no independence. */
kl_status kl_problem_evaluate(const kl_problem *problem, const kl_measure *measure, kl_answer *const *answers,
                              kl_answer *result);

KL_END_API

#endif
