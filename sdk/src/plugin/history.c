/* Thins convergence histories, and puts them in the report. */
#include <klein/history.h>

#include <math.h>

void kl_history_note(kl_history *history, double work, double error) {
    if (!isfinite(error)) return;

    /* The latest note keeps its row only if it fell on the stride. */
    if (history->notes && (history->notes - 1) % ((size_t)1 << history->halvings)) history->count--;
    if (history->count == KL_HISTORY_ROWS) {
        history->count /= 2;
        history->halvings++;
        for (size_t i = 0; i < history->count; i++) {
            history->work[i] = history->work[2 * i];
            history->error[i] = history->error[2 * i];
        }
    }
    history->work[history->count] = work;
    history->error[history->count++] = error;
    history->notes++;
}

bool kl_history_table(const kl_history *history, kl_arena *arena, kl_tables *tables, const char *name,
                      const char *unit) {
    if (history->count == 0) return true;
    kl_table *table = kl_tables_add(arena, tables, name, (const char *[]){unit, "relative error", NULL});
    if (!table) return false;
    table->is_history = true;
    for (size_t i = 0; i < history->count; i++)
        if (!kl_table_number(arena, table, history->work[i]) || !kl_table_number(arena, table, history->error[i]))
            return false;
    return true;
}

bool kl_history_report(const kl_history *history, kl_stage *stage, const char *unit) {
    return !stage->name || kl_history_table(history, stage->arena, stage->tables, stage->name, unit);
}
