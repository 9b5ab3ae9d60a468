/* The rules of figures 5.2 to 5.5 in Deavours, "Formal Specification of the Möbius Modeling Framework". At an
 * interruption the effort made so far is measured by the old effort function, as in section 2.3.4 there. */
#include "progress.h"

#include <klein/execution.h>

static kl_status fail(const site *at) { return kl_execution_fail(at->context, at->model, at->action, at->machine); }

/* The event is committed before any action reacts to it, so a message shows the state after it. */
static kl_status read_law(const site *at, const kl_code *code, law *l) {
    *l = law_read(code, at->machine);
    const char *flaw = at->machine->fault ? NULL : law_flaw(l);
    if (flaw) {
        kl_fail(at->context, code->span, "%s(", kl_family_name(l->family));
        for (size_t i = 0; i < kl_family_parameters(l->family); i++)
            kl_fault_append(at->context, "%s%s", i ? ", " : "", kl_number_rounded(l->p[i], 12).text);
        kl_fault_append(at->context, ") needs %s", flaw);
    }
    return flaw || at->machine->fault ? fail(at) : KL_OK;
}

/* An exponential delay with no policy follows the state, and so does one that has not begun. */
static bool follows_state(const kl_action *action, const progress *p) {
    return p->delay.family <= KL_EXPONENTIAL && !action->policy && !action->effort;
}

kl_status progress_is_disturbed(const site *at, const progress *p, bool enabled, bool *disturbed) {
    *disturbed = enabled != p->running;
    if (*disturbed || !enabled) return KL_OK;
    if (at->action->interrupt) *disturbed = kl_code_run(at->action->interrupt, at->machine) != 0;
    if (at->machine->fault) return fail(at);
    if (*disturbed || !follows_state(at->action, p)) return KL_OK;
    law now;
    KL_TRY(read_law(at, at->action->delay, &now));
    *disturbed = !law_equal(&now, &p->delay);
    return KL_OK;
}

static void convert(moment *m, const law *from, const law *to) {
    double time = m->high > 0 ? law_convert(from, to, m->high) : 0;
    if (time != m->high) *m = (moment){time, 0, time, time == 0 || law_has_atoms(to) ? 0 : m->tag};
}

static void discard(progress *p, unsigned policy, bool has_effort) {
    if (moment_gap(&p->task, &p->work) > 0) p->task = p->work;
    double work = p->work.high, task = p->task.high;
    if (has_effort) { /* time in which no effort was made is lost */
        if (policy & KL_KEEP_WORK) convert(&p->work, &p->effort, &p->effort);
        if (policy & KL_KEEP_TASK) convert(&p->task, &p->effort, &p->effort);
    }
    if (!(policy & KL_KEEP_WORK)) p->work = (moment){0};
    if (!(policy & KL_KEEP_TASK)) p->task = p->work;
    if (!(policy & KL_KEEP_DELAY)) p->has_delay = false;

    /* A length that is kept has the distribution that a new one would, given that it is above the task. */
    p->drawn = p->drawn && p->has_delay && p->task.high == task && task > 0 && !p->idle;
    p->ripe = p->ripe && p->has_delay && p->work.high == work && p->task.high == task && task > 0;
}

static kl_status take_delay(const site *at, progress *p) {
    law effort;
    KL_TRY(read_law(at, at->action->delay, &p->delay));
    p->has_delay = true;
    if (!at->action->effort) return KL_OK;
    KL_TRY(read_law(at, at->action->effort, &effort));
    p->idle = law_never_ends(&effort);
    if (p->idle) return KL_OK;
    convert(&p->work, &p->effort, &effort);
    convert(&p->task, &p->effort, &effort);
    p->effort = effort;
    return KL_OK;
}

kl_status progress_renew(const site *at, progress *p, bool enabled) {
    double policy = at->action->policy ? kl_code_run(at->action->policy, at->machine) : 0;
    if (!at->machine->fault && policy != 0 && !kl_type_holds(kl_type_policy(), policy))
        kl_fail(at->context, at->action->span, "%s is no policy", kl_number_text(policy).text);
    if (at->machine->fault || (policy != 0 && kl_fault_status(at->context) != KL_OK)) return fail(at);
    discard(p, (unsigned)policy, at->action->effort != NULL);
    p->running = enabled;
    if (!enabled) return KL_OK;
    if (!p->has_delay) KL_TRY(take_delay(at, p));
    double done = p->idle ? 0 : p->work.high;
    if (!p->ripe && (p->idle || done == p->task.high) && (done > 0 || law_has_atoms(&p->delay)))
        p->ripe = p->delay.family != KL_EXPONENTIAL && law_above(&p->delay, done) == 0;
    return KL_OK;
}

kl_status progress_speed(const site *at, double *speed) {
    *speed = at->action->speed ? kl_code_run(at->action->speed, at->machine) : 1;
    if (!at->machine->fault && *speed >= 0 && *speed < INFINITY) return KL_OK;
    if (!at->machine->fault)
        kl_fail(at->context, at->action->span, "the speed is %s, but it must be %s", kl_number_text(*speed).text,
                *speed < 0 ? "0 or more" : "finite");
    return fail(at);
}
