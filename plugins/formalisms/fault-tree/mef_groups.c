/* Expands a common-cause group. Each set of members that can fail together gets an independent event, with a share of
 * the group's probability, and a member fails with any set that it is in. */
#include "mef.h"

#include <math.h>

enum { COMBINATION_LIMIT = 100000 };

typedef enum { BETA, MGL, ALPHA, PHI } group_model;

typedef struct {
    mef_reader *reader;
    const mef_definition *definition;
    group_model model;
    size_t size, lowest, highest; /* the members, and the levels that have a factor */
    double *factors;              /* by level; NaN where there is none */
    kl_life life;
} group;

/* One without a level follows the one before it. */
static kl_status read_factor(group *g, const kl_xml_node *node, uint32_t *level) {
    mef_reader *r = g->reader;
    kl_span span = kl_xml_span(node);
    const kl_xml_node *body;
    if (!kl_xml_is(node, "factor")) return mef_fail_element(r, node, "factor");
    KL_TRY(mef_check(r, node, "level"));
    ++*level;
    if (kl_xml_attribute(r->context, node, "level").source)
        KL_TRY(mef_whole(r, node, "level", g->lowest, g->size, level));
    if (*level > g->size)
        return kl_fail(r->context, span, "this is one factor too many for a group of %zu members", g->size);
    if (!isnan(g->factors[*level])) return kl_fail(r->context, span, "the level %u has two factors", *level);
    KL_TRY(mef_body(r, node, "expression", &body));
    const mef_expression *e = mef_expression_read(r, body, g->definition->scope);
    if (!e) return kl_failure(r->context);
    if (e->timed) return kl_fail(r->context, span, "a factor that depends on the mission time is not supported");
    if (e->value < 0 || e->value > 1)
        return kl_fail(r->context, span, "this factor is %s, but must be from 0 to 1", kl_number_text(e->value).text);
    g->factors[*level] = e->value;
    if (*level > g->highest) g->highest = *level;
    return KL_OK;
}

static kl_status read_factors(group *g, const kl_xml_node *node) {
    const mef_reader *r = g->reader;
    uint32_t level = (uint32_t)g->lowest - 1;
    for (size_t i = 0; i <= g->size; i++) g->factors[i] = NAN;
    if (kl_xml_is(node, "factor")) {
        KL_TRY(read_factor(g, node, &level));
    } else {
        KL_TRY(mef_check(r, node, ""));
        MEF_CHILDREN(child, node) KL_TRY(read_factor(g, child, &level));
    }
    double sum = 0;
    for (size_t i = g->lowest; i == g->lowest || i <= g->highest; i++) {
        if (isnan(g->factors[i])) return kl_fail(r->context, kl_xml_span(node), "the level %zu has no factor", i);
        sum += g->factors[i];
    }
    if (g->model == PHI && fabs(sum - 1) > 1e-4)
        return kl_fail(r->context, kl_xml_span(node), "phi factors must sum to 1, not to %s",
                       kl_number_rounded(sum, 10).text);
    if (g->model == ALPHA && sum == 0) return kl_fail(r->context, kl_xml_span(node), "the alpha factors are all 0");
    return KL_OK;
}

static double choose(size_t n, size_t k) {
    double ways = 1;
    for (size_t i = 1; i <= k && i <= n - k; i++) ways = ways * (double)(n + 1 - i) / (double)i;
    return ways;
}

/* The part of a member's probability that one set of this many members has. Alpha factors are for tests that are not
 * staggered. */
static double share_of(const group *g, size_t level) {
    const double *f = g->factors;
    double sets = choose(g->size - 1, level - 1), total = g->model == MGL;
    if (g->model == BETA) return level == 1 ? 1 - f[g->size] : f[g->size];
    if (g->model == PHI) return f[level];
    if (g->model == ALPHA) {
        for (size_t i = 1; i <= g->highest; i++) total += (double)i * f[i];
        return (double)level * f[level] / total / sets;
    }
    for (size_t i = 2; i <= level; i++) total *= f[i];
    return total * (level < g->highest ? 1 - f[level + 1] : 1) / sets;
}

static kl_status add_event(const group *g, const size_t *chosen, size_t level, double share) {
    tree *t = g->reader->tree;
    element *const *members = g->definition->members.items;
    kl_buffer name = {.context = t->context};
    for (size_t i = 0; i < level; i++) kl_buffer_print(&name, "%c%s", i ? ' ' : '[', members[chosen[i]]->name);
    element *e = name.failed
                     ? NULL
                     : tree_add(t, kl_arena_format(t->arena, "%s]", kl_buffer_text(&name)), g->definition->span, EVENT);
    kl_buffer_free(&name);
    if (!e) return kl_failure(t->context);
    e->life = g->life;
    e->life.share *= share;
    for (size_t i = 0; i < level; i++) {
        element *member = members[chosen[i]];
        if (!tree_link(t, member, e, member->span)) return kl_failure(t->context);
        member->least = 1;
        member->most++;
    }
    return KL_OK;
}

/* Goes through the sets in lexicographic order. */
static kl_status add_level(const group *g, size_t level) {
    size_t *chosen = KL_ARRAY(g->reader->arena, size_t, level);
    double share = share_of(g, level);
    if (!chosen) return kl_failure(g->reader->context);
    for (size_t kept = 1; kept > 0;) {
        for (size_t i = kept; i < level; i++) chosen[i] = chosen[i - 1] + 1;
        KL_TRY(add_event(g, chosen, level, share));
        for (kept = level; kept > 0 && chosen[kept - 1] == g->size - level + kept - 1;) kept--;
        if (kept) chosen[kept - 1]++;
    }
    return KL_OK;
}

static kl_status expand(const group *g) {
    size_t stride = g->model == BETA ? g->size - 1 : 1;
    double sets = 0;
    for (size_t level = 1; level <= g->highest && sets <= COMBINATION_LIMIT; level += stride)
        sets += choose(g->size, level);
    if (sets > COMBINATION_LIMIT)
        return kl_fail(g->reader->context, g->definition->span,
                       "`%s` has more than the limit of %d combinations of members: give factors for fewer levels",
                       g->definition->name, COMBINATION_LIMIT);
    for (size_t level = 1; level <= g->highest; level += stride) KL_TRY(add_level(g, level));
    return KL_OK;
}

kl_status mef_define_group(mef_reader *r, const mef_definition *d) {
    enum { MEMBERS, DISTRIBUTION, FACTORS, FACTOR };
    static const char *const names[] = {"members", "distribution", "factors"};
    const kl_xml_node *parts[KL_COUNT(names)] = {0}, *body;
    MEF_CHILDREN(child, d->node) {
        if (mef_is_remark(r, child)) continue;
        int part = mef_position(kl_xml_name(child), "members distribution factors factor");
        if (part == FACTOR) part = FACTORS;
        if (part < 0) return mef_fail_element(r, child, "members distribution factors factor label attributes");
        if (parts[part])
            return kl_fail(r->context, kl_xml_span(child), "a group has its %s in one <%s>", names[part], names[part]);
        parts[part] = child;
    }
    for (size_t i = 0; i < KL_COUNT(parts); i++)
        if (!parts[i]) return kl_fail(r->context, d->span, "the group `%s` has no <%s>", d->name, names[i]);
    int model = 0;
    KL_TRY(mef_choice(r, d->node, "model", "beta-factor MGL alpha-factor phi-factor", &model));
    group g = {r, d, (group_model)model, d->members.count, .factors = KL_ARRAY(r->arena, double, d->members.count + 1)};
    if (!g.factors) return kl_failure(r->context);
    if (g.size < 2) return kl_fail(r->context, kl_xml_span(parts[MEMBERS]), "a group needs two members or more");
    g.lowest = model == BETA ? g.size : model == MGL ? 2 : 1;
    KL_TRY(mef_check(r, parts[MEMBERS], ""));
    KL_TRY(mef_check(r, parts[DISTRIBUTION], ""));
    KL_TRY(mef_body(r, parts[DISTRIBUTION], "expression", &body));
    KL_TRY(mef_life_read(r, body, d->scope, &g.life));
    KL_TRY(read_factors(&g, parts[FACTORS]));
    return expand(&g);
}
