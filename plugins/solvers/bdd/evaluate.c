/* The probability of a structure, by Shannon's decomposition at each vertex. */
#include "layout.h"

#include <float.h>

chance module_evaluate(structure *s, const module *m, const chance *leaves) {
    s->values[0] = (chance){1, 0};
    for (uint32_t at = 1; at < m->count; at++) {
        const vertex *v = &m->vertices[at];
        chance x = chance_of_variable(s, m->variables[v->level], leaves);
        chance low = s->values[node_of(v->low)], high = chance_of_edge(s, v->high);
        s->values[at] = (chance){x.yes * high.yes + x.no * low.yes, x.yes * high.no + x.no * low.no};
    }
    return chance_of_edge(s, m->root);
}

chance structure_evaluate(structure *s, const chance *leaves) {
    for (size_t i = 0; i < s->modules.count; i++) {
        module *m = &s->modules.items[i];
        if (m->matters) m->value = module_evaluate(s, m, leaves);
    }
    return opposite_if(s->idle, s->top ? s->top->value : (chance){0, 1});
}

/* No term is negative, so n roundings change the sum by at most n u / (1 - n u) of itself, unless a term underflows. */
double structure_rounding(const structure *s) {
    double first_order = s->top ? s->top->roundings * (DBL_EPSILON / 2) : 0;
    return first_order / (1 - first_order);
}
