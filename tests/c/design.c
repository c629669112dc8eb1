/* The design calls, on a code small enough to work out by hand. */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <polarfec.h>
#include <string.h>

/* On this channel the four positions are erased with probability 15/16, 9/16, 7/16 and 1/16. */
static const polarfec_code_options HALF_ERASED = {
    .size = sizeof(polarfec_code_options),
    .n = 4,
    .k = 2,
    .design = POLARFEC_DESIGN_TAL_VARDY,
    .design_channel = POLARFEC_CHANNEL_BEC,
    .design_point = 0.5,
};

static bool is_32nds(double value, int count) { return fabs(value - count / 32.0) < 1e-12; }

static void results(void) {
    polarfec_code_options options = HALF_ERASED;
    uint32_t order[4];
    double p[4], bound;
    size_t k;
    assert(polarfec_design_order(&options, order, 4) == POLARFEC_OK);
    assert(order[0] == 0 && order[1] == 1 && order[2] == 2 && order[3] == 3);
    assert(polarfec_design_error_probabilities(&options, p, 4) == POLARFEC_OK);
    assert(is_32nds(p[0], 15) && is_32nds(p[1], 9) && is_32nds(p[2], 7) && is_32nds(p[3], 1));
    assert(polarfec_design_union_bound(&options, &bound) == POLARFEC_OK && is_32nds(bound, 8));
    assert(polarfec_design_largest_k(&options, 0.26, &k) == POLARFEC_OK && k == 2);

    options.crc = "0x3"; /* one parity bit */
    assert(polarfec_design_union_bound(&options, &bound) == POLARFEC_OK && is_32nds(bound, 17));
    assert(polarfec_design_largest_k(&options, 0.26, &k) == POLARFEC_OK && k == 1);

    const uint32_t frozen[] = {2, 0};
    options = HALF_ERASED;
    options.frozen = frozen;
    options.frozen_len = 2;
    assert(polarfec_design_union_bound(&options, &bound) == POLARFEC_OK && is_32nds(bound, 10));

    const uint32_t ranked[] = {0, 2, 1, 3};
    options = HALF_ERASED;
    options.order = ranked;
    options.order_len = 4;
    assert(polarfec_design_union_bound(&options, &bound) == POLARFEC_OK && is_32nds(bound, 10));
}

static void a_code_from_an_order(void) {
    const uint32_t ranked[] = {0, 3, 1, 2};
    polarfec_code_options options = {.size = sizeof options, .n = 4, .k = 3, .order_len = 4};
    polarfec_code* code;
    polarfec_encoder* encoder;
    assert(polarfec_code_new(&options, &code) == POLARFEC_ERROR_NULL);
    options.order = ranked;
    assert(polarfec_code_new(&options, &code) == POLARFEC_OK);
    assert(polarfec_encoder_new(code, &encoder) == POLARFEC_OK);
    const uint8_t source[] = {1, 1, 1, 1}; /* its u is 0, 0, 0, 1 */
    uint8_t disclosed[3];
    assert(polarfec_disclose(encoder, source, 4, disclosed, 3) == POLARFEC_OK);
    assert(disclosed[0] == 1 && disclosed[1] == 0 && disclosed[2] == 0);
    polarfec_encoder_free(encoder);
    polarfec_code_free(code);
    options.order_len = UINT64_MAX;
    assert(polarfec_code_new(&options, &code) == POLARFEC_ERROR_LIMIT);
}

static void refusals(void) {
    polarfec_code_options options = HALF_ERASED;
    uint32_t order[4] = {9};
    double bound = -1;
    assert(polarfec_design_order(NULL, order, 4) == POLARFEC_ERROR_NULL);
    assert(polarfec_design_order(&options, NULL, 4) == POLARFEC_ERROR_NULL);
    assert(polarfec_design_order(&options, order, 3) == POLARFEC_ERROR_LENGTH);
    assert(polarfec_design_union_bound(&options, NULL) == POLARFEC_ERROR_NULL);
    assert(polarfec_design_largest_k(&options, 0.1, NULL) == POLARFEC_ERROR_NULL);
    assert(polarfec_design_largest_k(&options, NAN, &options.k) == POLARFEC_ERROR_INVALID);

    options.design_point = 1;
    assert(polarfec_design_order(&options, order, 4) == POLARFEC_ERROR_INVALID);
    assert(strstr(polarfec_last_error(), "design_point is 1"));
    options = HALF_ERASED;
    options.design = POLARFEC_DESIGN_GAUSSIAN;
    assert(polarfec_design_order(&options, order, 4) == POLARFEC_ERROR_INVALID);
    assert(strstr(polarfec_last_error(), "design_channel"));
    options = (polarfec_code_options){.size = sizeof options, .n = 4, .k = 2};
    assert(polarfec_design_union_bound(&options, &bound) == POLARFEC_ERROR_UNSUPPORTED);
    options.k = (size_t)-1;
    assert(polarfec_design_union_bound(&options, &bound) == POLARFEC_ERROR_INVALID);
    assert(order[0] == 9 && bound == -1);
}

int main(void) {
    results();
    a_code_from_an_order();
    refusals();
    return 0;
}
