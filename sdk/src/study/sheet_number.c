/* Reads a sheet's numbers. A point or a comma may be a decimal mark or may group thousands: the file's other numbers
 * decide, and where they do not the cell is refused. */
#include "sheet.h"

#include <klein/text.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    double value;
    char mark;       /* the decimal mark that it was read with, if it has one */
    bool may_group;  /* as in 1,234 */
    bool is_grouped; /* as in 1,234.5 or 1 234 */
} numeral;

static bool parse(kl_span cell, numeral *n) {
    static const char DIGITS[] = "0123456789", MINUS[] = "\xE2\x88\x92";
    char text[400];
    bool typeset = cell.length > 3 && memcmp(kl_span_text(cell), MINUS, 3) == 0;
    bool percent = cell.length > 1 && kl_span_text(cell)[cell.length - 1] == '%';
    cell = kl_span_trim(kl_span_part(cell, typeset ? 3 : 0, cell.length - (typeset ? 3U : 0U) - percent));
    *n = (numeral){0};
    if (cell.length > sizeof text - 8) return false;
    (void)snprintf(text, sizeof text, "%s%.*s", typeset ? "-" : "", (int)cell.length, kl_span_text(cell));
    const char *digits = text + (*text == '-' || *text == '+');
    size_t lead = strspn(digits, DIGITS), gap = strspn(digits + lead, " '\xC2\xA0\xE2\x80\xAF");
    n->is_grouped = lead && gap && strspn(digits + lead + gap, DIGITS) == 3;
    for (char *at = text; (at = strpbrk(at, ".,")); *at++ = '.') {
        n->is_grouped |= n->mark != 0;
        n->mark = *at;
        n->may_group = *digits != '0' && at > digits && at - digits <= 3 && strspn(at + 1, DIGITS) == 3 && !at[4];
    }
    size_t length = strlen(text);
    if (percent) memcpy(text + length, "e-2", 4);
    return kl_number_read(text, strlen(text), &n->value);
}

void sheet_observe(sheet *s, kl_span cell) {
    numeral n;
    if (s->mark || !parse(cell, &n) || !n.mark || n.may_group) return;
    s->witness = cell;
    s->mark = n.mark;
}

static const char *mark_name(char mark) { return mark == ',' ? "comma" : "point"; }

kl_status sheet_number(kl_context *context, const sheet *s, kl_span cell, double *value) {
    *value = kl_span_is(cell, "true") ? 1 : kl_span_is(cell, "false") ? 0 : kl_span_is(cell, "inf") ? INFINITY : NAN;
    if (!cell.length || !isnan(*value)) return KL_OK;
    numeral n;
    if (!parse(cell, &n)) {
        kl_fail(context, cell, "`%.*s` is not a number", KL_QUOTE(cell));
        if (n.is_grouped) return kl_fault_append(context, "; write it with nothing between the thousands");
        if (n.mark != ',') kl_fault_explain(context, cell);
        return kl_fault_append(context, "; a column of notes has its name in brackets, as in `(note)`");
    }
    if (n.mark && s->mark && n.mark != s->mark)
        return kl_fail(context, cell,
                       "`%.*s` has a %s, but `%.*s` in line %zu has a decimal %s; use one decimal mark, and nothing "
                       "between the thousands",
                       KL_QUOTE(cell), mark_name(n.mark), KL_QUOTE(s->witness), kl_span_locate(s->witness).line,
                       mark_name(s->mark));
    if (n.may_group && !s->mark && !(n.mark == '.' && s->separator == ','))
        return kl_fail(context, cell,
                       "the %s in `%.*s` may be a decimal mark or may group thousands; add a 0 at the end for the "
                       "first, or leave it out for the second",
                       mark_name(n.mark), KL_QUOTE(cell));
    *value = n.value;
    return KL_OK;
}
