/* Suggests the nearest name, by the edits (insert, delete, replace, swap) between two texts, whatever their case. */
#include <klein/text.h>

#include <string.h>

enum { LONGEST = 64 };

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

static size_t edits(const char *a, size_t n, const char *b, size_t m) {
    size_t rows[3][LONGEST + 1] = {{0}};
    for (size_t j = 0; j <= m; j++) rows[0][j] = j;
    for (size_t i = 1; i <= n; i++) {
        size_t *row = rows[i % 3];
        const size_t *last = rows[(i + 2) % 3], *older = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= m; j++) {
            row[j] = smaller(smaller(row[j - 1], last[j]) + 1, last[j - 1] + !kl_text_alike(a + i - 1, b + j - 1, 1));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = smaller(row[j], older[j - 2] + 1);
        }
    }
    return rows[n % 3][m];
}

void kl_spelling_offer(kl_spelling *spelling, const char *candidate) {
    size_t n = strlen(spelling->wanted), m = strlen(candidate), allowed = n < 3 ? 0 : n < 5 ? 1 : n < 12 ? 2 : 3;
    if (strcmp(spelling->wanted, candidate) == 0) return;

    /* `queue` may well mean `front.queue`. */
    const char *dot = strrchr(candidate, '.');
    size_t distance = SIZE_MAX;
    if (dot && strcmp(dot + 1, spelling->wanted) == 0) distance = 0;
    else if (n <= LONGEST && m <= LONGEST && n <= m + allowed && m <= n + allowed)
        distance = edits(spelling->wanted, n, candidate, m);
    if (distance <= allowed && (!spelling->best || distance < spelling->distance)) {
        spelling->best = candidate;
        spelling->distance = distance;
    }
}

kl_status kl_spelling_suggest(kl_context *context, const kl_spelling *spelling) {
    return spelling->best ? kl_fault_append(context, "; did you mean `%s`?", spelling->best) : kl_failure(context);
}
