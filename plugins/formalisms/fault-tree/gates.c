/* The words for gates in the Galileo format, and the elements that they stand for. */
#include "gates.h"

#include <stdlib.h>
#include <string.h>

static const gate_type TYPES[] = {
    {"and", COUNT, AND},
    {"or", COUNT, OR},
    {"not", COUNT, NOT},
    {"nand", COUNT, NAND},
    {"nor", COUNT, NOR},
    {"iff", COUNT, IFF},
    {"imply", COUNT, IMPLY},
    {"cardinality", COUNT, CARDINALITY},
    {"xor", PARITY, PLAIN},
    {"pand", PAND, PLAIN},
    {"pand-incl", PAND, PLAIN},
    {"pand<=", PAND, PLAIN},
    {"pand-excl", PAND, EXCLUSIVE},
    {"pand<", PAND, EXCLUSIVE},
    {"por", POR, PLAIN},
    {"por-incl", POR, PLAIN},
    {"por<=", POR, PLAIN},
    {"por-excl", POR, EXCLUSIVE},
    {"por<", POR, EXCLUSIVE},
    {"csp", SPARE, COLD},
    {"wsp", SPARE, PLAIN},
    {"hsp", SPARE, HOT},
    {"spare", SPARE, PLAIN},
    {"fdep", DEPENDENCY, PLAIN},
    {"pdep", DEPENDENCY, CHANCE},
    {"seq", SEQUENCE, PLAIN},
    {"mutex", MUTEX, PLAIN},
};
static const gate_type VOTING = {"vot", COUNT, VOTE};

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static const gate_type *find_type(const char *word) {
    for (size_t i = 0; i < KL_COUNT(TYPES); i++)
        if (kl_text_is(word, TYPES[i].word)) return &TYPES[i];
    return NULL;
}

/* KofN, or votK. */
static bool read_vote(gate *g) {
    const char *word = g->word->name;
    char *end;
    bool is_short = kl_text_starts(word, "vot");
    if (!is_digit(word[is_short ? 3 : 0])) return false;
    g->needed = strtoul(word + (is_short ? 3 : 0), &end, 10);
    if (is_short) return *end == '\0';
    if (!kl_text_starts(end, "of") || !is_digit(end[2])) return false;
    g->among = strtoul(end + 2, &end, 10);
    return *end == '\0';
}

bool gate_identify(gate *g) {
    g->type = read_vote(g) ? &VOTING : find_type(g->word->name);
    return g->type != NULL;
}

kl_status gate_fail_unknown(notation *n, const kl_syntax *word) {
    if (kl_text_holds(word->name, "insp")) return kl_fail(n->context, word->span, "inspections are not supported");
    kl_spelling spelling = {.wanted = word->name};
    for (size_t i = 0; i < KL_COUNT(TYPES); i++) kl_spelling_offer(&spelling, TYPES[i].word);
    kl_fail(n->context, word->span, "`%s` is no gate, such as `and` or `2of3`, and no attribute, such as `lambda=0.1`",
            word->name);
    return kl_spelling_suggest(n->context, &spelling);
}

static kl_status complete_vote(notation *n, const gate *g) {
    element *e = g->element;
    if (is_digit(g->word->name[0]) && g->among != e->inputs.count)
        return kl_fail(n->context, g->word->span, "`%s` is `%s`, but has %zu input%s", e->name, g->word->name,
                       e->inputs.count, e->inputs.count == 1 ? "" : "s");
    if (g->needed < 1 || g->needed > e->inputs.count)
        return kl_fail(n->context, g->word->span, "in `%s`, the number of inputs that must fail is not from 1 to %zu",
                       g->word->name, e->inputs.count);
    e->least = (uint32_t)g->needed;
    return KL_OK;
}

/* Puts a hidden gate in the place of the first `count` inputs. As a COUNT it is a negation. */
static kl_status interpose(notation *n, element *e, element_kind kind, size_t count) {
    element *inner = tree_add(n->tree, e->name, e->span, kind);
    if (!inner) return kl_failure(n->context);
    inner->hidden = true;
    for (size_t i = 0; i < count; i++)
        if (!tree_link(n->tree, inner, e->inputs.items[i].to, e->inputs.items[i].span)) return kl_failure(n->context);
    e->inputs.items[0].to = inner;
    e->inputs.count -= count - 1;
    return KL_OK;
}

/* These gates count the inputs that have not failed too, so what is no input must go first. */
static kl_status complete_negating(notation *n, const gate *g) {
    static const char *const demands[] = {"one input or more", "one input", "two inputs"};
    element *e = g->element;
    variety v = g->type->variety;
    uint32_t count = 0;
    for (size_t i = 0; i < e->inputs.count; i++)
        if (e->inputs.items[i].to->kind < DEPENDENCY) e->inputs.items[count++] = e->inputs.items[i];
    uint32_t wanted = v == NOT ? 1 : v == IFF || v == IMPLY ? 2 : 0;
    if (wanted ? count != wanted : count == 0)
        return kl_fail(n->context, g->word->span, "`%s` takes %s, but `%s` has %u%s", g->type->word, demands[wanted],
                       e->name, count, count < e->inputs.count ? ": a dependency or a restriction is none" : "");
    e->inputs.count = count;
    e->least = e->most = 0;
    switch (v) {
    case NAND: e->most = count - 1; return KL_OK;
    case IFF: return interpose(n, e, PARITY, 2);
    case IMPLY: e->least = 1, e->most = 2; return interpose(n, e, COUNT, 1);
    case CARDINALITY:
        KL_TRY(notation_whole(n, g->arguments[0], "the least number", 0, count, &e->least));
        return notation_whole(n, g->arguments[1], "the greatest number", e->least, count, &e->most);
    default: return KL_OK;
    }
}

static void compare_dormancy(notation *n, const gate *g, double expected) {
    bool is_primary = true;
    for (size_t i = 0; i < g->element->inputs.count; i++) {
        link input = g->element->inputs.items[i];
        if (!is_primary && input.to->kind == EVENT && input.to->life.family != KL_PASSIVE &&
            input.to->dormancy != expected)
            kl_say(n->context, KL_WARNING, input.span,
                   "`%s` waits with dorm=%s, since `dorm` decides and `%s` does not; for a %s spare, give it dorm=%g",
                   input.to->name, kl_number_text(input.to->dormancy).text, g->word->name,
                   expected == 0 ? "cold" : "hot", expected);
        if (input.to->kind < DEPENDENCY) is_primary = false;
    }
}

kl_status gate_complete(notation *n, const gate *g) {
    element *e = g->element;
    if (e->kind == COUNT) e->most = (uint32_t)e->inputs.count;
    switch (g->type->variety) {
    case PLAIN: break;
    case AND: e->least = e->most; break;
    case OR: e->least = 1; break;
    case EXCLUSIVE: e->exclusive = true; break;
    case COLD: compare_dormancy(n, g, 0); break;
    case HOT: compare_dormancy(n, g, 1); break;
    case CHANCE: return notation_number(n, g->arguments[0], "pdep", PROBABILITY, &e->probability);
    case VOTE: return complete_vote(n, g);
    default: return complete_negating(n, g);
    }
    return KL_OK;
}
