/* Memory, sources, packed states and matrices. */
#include "support.h"

#include <klein/chain.h>
#include <klein/source.h>

SUITE(storage);

Test(storage, the_budget_is_kept_and_given_back) {
    kl_context *context = kl_context_create(NULL);
    kl_context_set_budget(context, 32 << 20);
    KL_VECTOR(uint32_t) numbers = {0};
    while (KL_PUSH(context, numbers, (uint32_t)numbers.count)) continue;
    cr_expect(kl_fault_status(context) == KL_EXHAUSTED && kl_context_used(context) <= 32 << 20 &&
              numbers.count > 6 << 20);
    for (size_t i = 0; i < numbers.count; i += 4099) cr_assert(numbers.items[i] == i);
    cr_expect(!kl_alloc(context, SIZE_MAX / 2, 4));
    kl_free(numbers.items);
    cr_expect(kl_context_used(context) == 0);
    kl_context_destroy(context);
}

Test(storage, every_encoding_gives_the_same_text) {
    const struct {
        const char *bytes;
        size_t length;
    } files[] = {{"\xC3\xA9\n=", 4},
                 {"\xEF\xBB\xBF\xC3\xA9\r\n=", 8},
                 {"\xE9\r=", 3},
                 {"\xFF\xFE\xE9\0\r\0\n\0=\0", 10},
                 {"\xFE\xFF\0\xE9\0\n\0=", 8},
                 {"\xE9\0\n\0=\0", 6}};
    kl_context *context = kl_arena_context(test_arena());
    for (size_t i = 0; i < KL_COUNT(files); i++) {
        const kl_source *source =
            kl_source_read(context, write_bytes(TEXT("%zu.txt", i), files[i].bytes, files[i].length), KL_NOWHERE);
        cr_expect_str_eq(kl_span_text(kl_source_span(source)), "\u00E9\n=", "file %zu: %s", i,
                         kl_fault_reason(context));
    }
    cr_expect(!kl_source_read(context, write_bytes("binary", "ab\0\0cd", 6), KL_NOWHERE));
    expect_phrases(kl_fault_reason(context), "not a text file");
}

/* States that were packed before a variable gained bits, or the state a word, must still unpack and be found. */
Test(storage, packed_states_survive_widening) {
    enum { VARIABLES = 24, STATES = 300 };
    kl_arena *arena = test_arena();
    const kl_type *types[] = {kl_type_natural(), kl_type_integer(), kl_type_real(), kl_type_range(arena, -5, 1 << 20)};
    kl_model *model = kl_model_create(arena, "m");
    kl_action *action = kl_model_add_action(model, "a", KL_NOWHERE);
    for (size_t i = 0; i < VARIABLES; i++) {
        const kl_code *variable =
            kl_code_variable(arena, kl_model_add_variable(model, "v", KL_NOWHERE, types[i % 4], 0));
        kl_action_add_case(arena, action, KL_NOWHERE)->effect =
            kl_code_binary(arena, KL_NOWHERE, KL_OP_ASSIGN, variable, variable);
    }
    kl_packing *packing = kl_packing_create(arena, model);
    kl_store *store = kl_store_create(kl_arena_context(arena), kl_packing_words(packing));
    static double states[STATES][VARIABLES];
    uint64_t seed = 7, key[VARIABLES];
    for (uint32_t s = 0, number; s < STATES; s++) {
        for (size_t i = 0; i < VARIABLES; i++)
            states[s][i] = random_below(&seed, 1U << s / 16) * (i % 4 == 1 && s % 2 ? -1 : i % 4 == 2 ? 0.1 : 1) + 0.0;
        states[s][0] = s;
        for (uint32_t slot; (slot = kl_state_pack(packing, states[s], key)) != KL_FITS;)
            cr_assert(kl_packing_widen(packing, slot, states[s][slot], 1e6) == KL_OK);
        cr_assert(kl_store_widen(store, kl_packing_words(packing)) == KL_OK &&
                  kl_store_add(store, key, 1, &number) == KL_OK && number == s);
    }
    double state[VARIABLES];
    kl_state_unpack(packing, store->keys, state);
    for (uint32_t s = 1; s < STATES; s++) {
        kl_state_unpack_changes(packing, store->keys + (s - 1) * store->words, store->keys + s * store->words, state);
        for (size_t i = 0; i < VARIABLES; i++) cr_assert(state[i] == states[s][i]);
        cr_assert(kl_state_pack(packing, state, key) == KL_FITS && kl_store_find(store, key) == s);
    }
    cr_expect(store->words > 4);
    kl_store_destroy(store);
}

Test(storage, a_matrix_merges_entries_and_outgrows_its_index) {
    kl_context *context = kl_arena_context(test_arena());
    kl_matrix *matrix = kl_matrix_create(context);
    for (uint32_t i = 0; i < 70000; i++)
        cr_assert(kl_matrix_add_row(context, matrix, 4, (uint32_t[]){i + 1, i, i + 2, i + 1},
                                    (double[]){i, 9, 0.5, 1}) == KL_OK);
    uint32_t columns[200];
    double rates[200];
    for (uint32_t i = 0; i < 200; i++) columns[i] = i % 2, rates[i] = 1;
    cr_assert(kl_matrix_add_row(context, matrix, 200, columns, rates) == KL_OK);
    cr_expect(!matrix->rate_index && matrix->entries == 140002 && kl_matrix_rate(matrix, 140001) == 100);
    for (size_t i = 0; i < 70000; i++)
        cr_assert(matrix->column[2 * i] == i + 1 && kl_matrix_rate(matrix, 2 * i) == (double)i + 1 &&
                  kl_matrix_rate(matrix, 2 * i + 1) == 0.5);
    kl_matrix_destroy(matrix);
}
