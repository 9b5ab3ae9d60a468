/* Translates steady(), at(), total() and their kin into reward variables. */
#include "site.h"

#include <math.h>

const kl_code *inner_value(const site *at, const kl_syntax *syntax, bool events) {
    language *own = at->translator->data;
    own->rewards_open++;
    at->translator->events = events;
    const kl_code *code = kl_translate_value(at->translator, at->scope, syntax, NULL);
    at->translator->events = false;
    own->rewards_open--;
    return code;
}

bool inner_constant(const site *at, const kl_syntax *syntax, double *value) {
    return kl_code_constant(at->translator->context, inner_value(at, syntax, false), syntax->span, value);
}

static bool read_time(const site *at, const kl_syntax *syntax, kl_time *time) {
    bool is_sum = syntax->kind == KL_SYNTAX_OPERATION && syntax->op == KL_OP_SUM;
    for (size_t i = 0; i < (is_sum ? syntax->count : 1); i++) {
        const kl_syntax *term = is_sum ? syntax->items[i] : syntax;
        double offset = 0;
        if (is_call(term, "first") && !time->condition) {
            if (term->count != 1) return fail(at, term, "first() takes one condition");
            time->condition = inner_value(at, term->items[0], false);
            if (!time->condition) return false;
        } else if (!inner_constant(at, term, &offset)) {
            return false;
        }
        time->offset += offset;
    }
    if (!(time->offset >= 0))
        return fail(at, syntax, time->condition ? "a time cannot lie before its event" : "a time cannot be negative");
    return !time->condition || isfinite(time->offset) || fail(at, syntax, "the time after an event must be finite");
}

static bool is_never(kl_time time) { return isinf(time.offset); }

static bool read_earnings(const site *at, const kl_syntax *syntax, kl_reward *reward) {
    return kl_reward_earn(at->translator->arena, reward, inner_value(at, syntax, true));
}

static bool read_steady(const site *at, kl_reward *reward) { return read_earnings(at, at->call->items[0], reward); }

static bool read_at(const site *at, kl_reward *reward) {
    if (!read_time(at, at->call->items[0], &reward->to) || !read_earnings(at, at->call->items[1], reward)) return false;
    if (reward->impulses.count)
        return fail(at, at->call->items[1],
                    "fires() has no value at an instant: use it in steady(), total() or average()");
    if (is_never(reward->to)) reward->kind = KL_REWARD_STEADY, reward->to.offset = 0;
    return true;
}

static bool read_interval(const site *at, kl_reward *reward) {
    if (at->call->count == 2) return read_union(at, reward);
    if (!read_time(at, at->call->items[0], &reward->from) || !read_time(at, at->call->items[1], &reward->to) ||
        !read_earnings(at, at->call->items[2], reward))
        return false;
    if (is_never(reward->from)) return fail(at, at->call->items[0], "an interval cannot start at inf");
    if (kl_code_equal(reward->from.condition, reward->to.condition)) {
        if (reward->to.offset < reward->from.offset) return fail(at, at->call, "this interval ends before it starts");
        if (reward->to.offset == reward->from.offset && reward->kind == KL_REWARD_AVERAGE)
            return fail(at, at->call, "an average needs an interval longer than 0");
    }
    if (reward->kind == KL_REWARD_AVERAGE && is_never(reward->to) && !reward->from.condition)
        reward->kind = KL_REWARD_STEADY, reward->from.offset = reward->to.offset = 0;
    return true;
}

static bool read_reached(const site *at, kl_reward *reward) {
    if (!read_time(at, at->call->items[0], &reward->to)) return false;
    reward->goal = inner_value(at, at->call->items[1], false);
    return reward->goal != NULL;
}

static bool read_cut_sets(const site *at, kl_reward *reward) {
    if (!read_reached(at, reward)) return false;
    return !reward->to.condition || fail(at, at->call->items[0], "cut sets are ranked at a fixed time");
}

static bool read_time_to(const site *at, kl_reward *reward) {
    reward->to.condition = inner_value(at, at->call->items[0], false);
    reward->rate = kl_code_number(at->translator->arena, at->call->span, 1);
    return reward->to.condition && reward->rate;
}

/* A named measure is read again, since its formula may hold its reward variable only in a restated form. */
static const kl_reward *find_subject(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    if (syntax->kind != KL_SYNTAX_NAME) return translate_reward(translator, scope, syntax);
    kl_problem *problem = ((language *)translator->data)->problem;
    kl_measure *named = kl_map_get(&problem->measures, syntax->name);
    const kl_code *formula = kl_problem_translate(problem, named);
    if (!formula) return NULL;
    if (named->language && named->language->translate == translate_measure) {
        kl_parser *parser = kl_parser_create(problem->arena, named->text, NULL);
        const kl_syntax *text = parser ? kl_parse_expression(parser) : NULL;
        if (!text) return NULL;
        if (text->kind == KL_SYNTAX_CALL) return translate_reward(translator, named->scope, text);
    }
    return formula->op == KL_OP_RESULT ? problem->rewards.items[formula->slot] : NULL;
}

/* The last argument is the reward variable of which another statistic is wanted. */
static bool read_subject(const site *at, kl_reward *reward, kl_statistic statistic) {
    const kl_syntax *syntax = at->call->items[at->call->count - 1];
    const kl_reward *subject = find_subject(at->translator, at->scope, syntax);
    if (!subject || subject->statistic != KL_MEAN || subject->kind == KL_REWARD_CUT_SETS)
        return fail(at, syntax, "expected one of steady(), at(), total(), average(), reached() and time_to()");
    if (subject->kind == KL_REWARD_STEADY && subject->impulses.count)
        return fail(at, syntax, "in the long run, fires() has a mean but no distribution");
    *reward = *subject;
    reward->span = at->call->span;
    reward->statistic = statistic;
    return true;
}

static bool read_variance(const site *at, kl_reward *reward) { return read_subject(at, reward, KL_VARIANCE); }

static bool read_moment(const site *at, kl_reward *reward) {
    if (!read_subject(at, reward, KL_MOMENT) || !inner_constant(at, at->call->items[0], &reward->order)) return false;
    if (!kl_number_is_whole(reward->order) || reward->order < 1 || reward->order > 100)
        return fail(at, at->call->items[0], "the order of a moment is a whole number from 1 to 100");
    if (reward->order == 1) reward->statistic = KL_MEAN, reward->order = 0;
    return true;
}

static bool read_within(const site *at, kl_reward *reward) {
    bool has_lower = at->call->count == 3;
    if (!read_subject(at, reward, KL_WITHIN)) return false;
    reward->lower = -INFINITY;
    if ((has_lower && !inner_constant(at, at->call->items[0], &reward->lower)) ||
        !inner_constant(at, at->call->items[has_lower], &reward->upper))
        return false;
    return reward->lower <= reward->upper || fail(at, at->call, "the lower end comes first");
}

static const struct {
    const char *name, *usage;
    size_t arguments;
    kl_reward_kind kind;
    bool (*read)(const site *at, kl_reward *reward);
} FORMS[] = {
    {"steady", "REWARD", 1, KL_REWARD_STEADY, read_steady},
    {"at", "TIME, REWARD", 2, KL_REWARD_INSTANT, read_at},
    {"total", "FROM, TO, REWARD", 3, KL_REWARD_TOTAL, read_interval},
    {"average", "FROM, TO, REWARD", 3, KL_REWARD_AVERAGE, read_interval},
    {"reached", "TIME, CONDITION", 2, KL_REWARD_REACHED, read_reached},
    {"time_to", "CONDITION", 1, KL_REWARD_TOTAL, read_time_to},
    {"cut_sets", "TIME, CONDITION", 2, KL_REWARD_CUT_SETS, read_cut_sets},
    {"variance", "MEASURE", 1, KL_REWARD_STEADY, read_variance},
    {"moment", "ORDER, MEASURE", 2, KL_REWARD_STEADY, read_moment},
    {"cdf", "VALUE, MEASURE", 2, KL_REWARD_STEADY, read_within},
    {"within", "LOWER, UPPER, MEASURE", 3, KL_REWARD_STEADY, read_within},
};

static bool has_windows(const kl_syntax *call) {
    return call->count == 2 && (call->items[0]->kind == KL_SYNTAX_ARRAY || is_call(call->items[0], "every"));
}

void offer_reward_words(kl_spelling *spelling) {
    for (size_t i = 0; i < KL_COUNT(FORMS); i++) kl_spelling_offer(spelling, FORMS[i].name);
}

kl_reward *translate_reward(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    if (is_call(syntax, "first"))
        kl_fail(translator->context, syntax->span,
                "first() is a time: write first(C) or first(C) + d where a time is needed, or time_to(C) for its mean");
    if (is_call(syntax, "every"))
        kl_fail(translator->context, syntax->span, "every() is a union of intervals: write total(every(...), REWARD)");
    for (size_t i = 0; i < KL_COUNT(FORMS); i++) {
        if (!is_call(syntax, FORMS[i].name)) continue;
        if (((language *)translator->data)->rewards_open)
            kl_fail(translator->context, syntax->span, "%s() cannot stand inside a reward, a condition or a time",
                    syntax->name);
        else if (syntax->count != FORMS[i].arguments && !(FORMS[i].read == read_interval && has_windows(syntax))) {
            kl_fail(translator->context, syntax->span, "write %s(%s)", syntax->name, FORMS[i].usage);
            kl_fault_explain(translator->context, syntax->span);
        }
        kl_reward *reward = kl_fault_status(translator->context) == KL_OK
                                ? kl_reward_create(translator->arena, syntax->span, FORMS[i].kind)
                                : NULL;
        return reward && FORMS[i].read(&(site){translator, scope, syntax}, reward) ? reward : NULL;
    }
    return NULL;
}
