/* The ledger: for each case of each action, the impulses that it earns. */
#include <internal/reward.h>
#include <klein/execution.h>
#include <klein/reward.h>

typedef struct {
    const kl_code *amount;
    size_t column;
} entry;

struct kl_ledger {
    KL_VECTOR(const kl_impulses *) columns;
    size_t *first_case;  /* for each action, the number of its first case among all */
    size_t *first_entry; /* for each of all the cases */
    KL_VECTOR(entry) entries;
};

size_t kl_ledger_columns(const kl_ledger *ledger) { return ledger->columns.count; }

size_t kl_ledger_find(const kl_ledger *ledger, const kl_reward *reward) {
    for (size_t i = 0; i < ledger->columns.count; i++)
        if (kl_impulses_equal(ledger->columns.items[i], &reward->impulses)) return i;
    return SIZE_MAX;
}

static bool fill(kl_arena *arena, kl_ledger *ledger, const kl_model *model) {
    kl_codes events = {0};
    KL_VECTOR(entry) all = {0};
    for (size_t column = 0; column < ledger->columns.count; column++)
        for (size_t i = 0; i < ledger->columns.items[column]->count; i++) {
            kl_impulse impulse = ledger->columns.items[column]->items[i];
            if (!KL_APPEND(arena, events, impulse.event) || !KL_APPEND(arena, all, (entry){impulse.amount, column}))
                return false;
        }
    const kl_index *by_label = kl_index_uses(arena, KL_USE_LABEL, model->label_count, events.items, events.count, 1);
    size_t *last_case = KL_ARRAY(arena, size_t, all.count), number = 0;
    if (!by_label || !last_case) return false;
    for (size_t a = 0; a < model->actions.count; a++)
        for (size_t c = 0; c < model->actions.items[a]->cases.count; c++) {
            const kl_labels *labels = &model->actions.items[a]->cases.items[c]->labels;
            number++;
            for (size_t l = 0; l < labels->count && all.items; l++)
                for (size_t k = by_label->first[labels->items[l]]; k < by_label->first[labels->items[l] + 1]; k++) {
                    uint32_t impulse = by_label->items[k];
                    if (last_case[impulse] != number && !KL_APPEND(arena, ledger->entries, all.items[impulse]))
                        return false;
                    last_case[impulse] = number;
                }
            ledger->first_entry[number] = ledger->entries.count;
        }
    return true;
}

const kl_ledger *kl_ledger_create(kl_arena *arena, const kl_model *model, const kl_reward *const *rewards,
                                  size_t count) {
    kl_ledger *ledger = KL_NEW(arena, kl_ledger);
    size_t *first_case = KL_ARRAY(arena, size_t, model->actions.count + 1);
    if (!ledger || !first_case) return NULL;
    for (size_t i = 0; i < count; i++)
        if (rewards[i]->impulses.count && kl_ledger_find(ledger, rewards[i]) == SIZE_MAX &&
            !KL_APPEND(arena, ledger->columns, &rewards[i]->impulses))
            return NULL;
    for (size_t a = 0; a < model->actions.count; a++)
        first_case[a + 1] = first_case[a] + model->actions.items[a]->cases.count;
    ledger->first_case = first_case;
    ledger->first_entry = KL_ARRAY(arena, size_t, first_case[model->actions.count] + 1);
    return ledger->first_entry && fill(arena, ledger, model) ? ledger : NULL;
}

bool kl_ledger_earn(const kl_ledger *ledger, size_t action, size_t item, kl_machine *machine, double *columns) {
    const size_t *first = &ledger->first_entry[ledger->first_case[action] + item];
    for (size_t i = first[0]; i < first[1]; i++)
        columns[ledger->entries.items[i].column] += kl_code_run(ledger->entries.items[i].amount, machine);
    return first[1] > first[0];
}

void kl_ledger_uses(const kl_ledger *ledger, size_t action, void (*use)(void *data, kl_use how, uint32_t index),
                    void *data) {
    size_t end = ledger->first_entry[ledger->first_case[action + 1]];
    for (size_t i = ledger->first_entry[ledger->first_case[action]]; i < end; i++)
        kl_code_uses(ledger->entries.items[i].amount, use, data);
}
