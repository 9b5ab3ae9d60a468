/* Conducts a campaign. */
#include "campaign.h"

#include <klein/history.h>

static const double USUAL_SECONDS = 30, USUAL_LONGEST = 2e7;

kl_status campaign_begin(campaign *c) {
    c->estimates = c->arena ? KL_ARRAY(c->arena, estimate, c->stage->count) : NULL;
    for (size_t i = 0; c->estimates && i < c->stage->count; i++)
        c->estimates[i] = (estimate){.reward = c->stage->rewards[i], .open = true};
    return c->estimates ? KL_OK : kl_failure(c->context);
}

kl_status series_begin(campaign *c, bool is_steady, series *s) {
    *s = (series){.campaign = c};
    for (size_t i = 0; i < c->stage->count; i++)
        if ((c->stage->rewards[i]->kind == KL_REWARD_STEADY) == is_steady &&
            (!KL_APPEND(c->arena, s->estimates, &c->estimates[i]) ||
             !KL_APPEND(c->arena, s->rewards, c->stage->rewards[i])))
            return kl_failure(c->context);
    if (s->estimates.count == 0) return KL_OK;
    s->plan = plan_create(c->arena, c->stage->problem->model, s->rewards.items, s->rewards.count);
    s->crew = s->plan ? crew_create(s->plan, &c->budget, is_steady) : NULL;
    if (!s->crew) return kl_failure(c->context);
    s->crew->helpers = c->stage->helpers;
    s->crew->address = c->address;
    return KL_OK;
}

double series_need(const series *s) {
    double need = 0;
    for (size_t i = 0; i < s->estimates.count; i++)
        if (s->estimates.items[i]->open) need = fmax(need, fmax(s->estimates.items[i]->need, 1));
    return need;
}

static void read_options(campaign *c) {
    const kl_options *options = c->stage->options;
    double events = kl_options_number(options, "max-events"), seconds = kl_options_number(options, "max-seconds");
    c->precision = kl_options_number(options, "precision");
    c->risk = 1 - kl_options_number(options, "confidence");
    c->replications = kl_options_number(options, "replications");
    bool chosen = !isnan(events) || !isnan(seconds);
    c->budget = (budget){.most_events = isnan(events) ? INFINITY : events,
                         .most_seconds = !isnan(seconds) ? seconds
                                         : chosen        ? INFINITY
                                                         : USUAL_SECONDS,
                         .longest = !isnan(events) ? ceil(events / 2)
                                    : chosen       ? INFINITY
                                                   : USUAL_LONGEST,
                         .chosen = chosen,
                         .began = kl_seconds()};
}

static const char *name_limit(const campaign *c, const series *s) {
    const budget *b = &c->budget;
    if (s->limit) return s->limit;
    bool by_events =
        isinf(b->most_seconds) || b->events / b->most_events >= (kl_seconds() - b->began) / b->most_seconds;
    if (by_events) return kl_arena_format(c->arena, "max-events = %s", kl_number_text(b->most_events).text);
    return kl_arena_format(c->arena, "max-seconds = %s", kl_number_text(b->most_seconds).text);
}

static bool is_wanted(const series *s) {
    return !s->over && series_need(s) > 0 && !budget_is_spent(&s->campaign->budget);
}

static kl_status conduct(campaign *c) {
    series short_runs, long_runs;
    KL_TRY(campaign_begin(c));
    if (c->stage->helpers) KL_TRY(assistant_address(c));
    KL_TRY(series_begin(c, false, &short_runs));
    KL_TRY(series_begin(c, true, &long_runs));
    transient *t = short_runs.plan ? transient_create(&short_runs) : NULL;
    steady *s = long_runs.plan ? steady_create(&long_runs) : NULL;
    judge *j = judge_create(c);
    kl_history history = {0};
    KL_TRY(kl_fault_status(c->context));
    while (is_wanted(&short_runs) || is_wanted(&long_runs)) {
        if (is_wanted(&short_runs)) KL_TRY(transient_round(t, &short_runs));
        if (is_wanted(&long_runs)) KL_TRY(steady_round(s, &long_runs));
        KL_TRY(judge_review(j));
        kl_history_note(&history, c->budget.events, judge_widest(j));
    }
    KL_TRY(judge_conclude(j, (const char *[]){name_limit(c, &short_runs), name_limit(c, &long_runs)}));

    const kl_action *unchecked = crew_unchecked(short_runs.crew);
    if (!unchecked) unchecked = crew_unchecked(long_runs.crew);
    if (unchecked)
        kl_say(c->context, KL_WARNING, unchecked->span,
               "`%s` is ready together with others in too many orders to check them all, so the results are for one "
               "order; give them different ranks, or weights in one group",
               unchecked->name);
    bool noted = kl_facts_number(c->stage->arena, c->stage->facts, "events", c->budget.events) &&
                 (c->budget.elsewhere == 0 ||
                  kl_facts_number(c->stage->arena, c->stage->facts, "events_elsewhere", c->budget.elsewhere)) &&
                 (!t || transient_facts(t, c->stage)) && (!s || steady_facts(s, c->stage)) &&
                 kl_history_report(&history, c->stage, "events");
    return noted ? KL_OK : kl_failure(c->context);
}

kl_status simulate(kl_context *context, kl_stage *stage) {
    campaign c = {.context = context, .arena = kl_arena_create(context), .stage = stage};
    read_options(&c);
    kl_status status = conduct(&c);
    kl_arena_destroy(c.arena);
    return status;
}
