// Bad input gets an error that names its cause, writes nothing, and leaves the handles usable.
#include "support.h"

#include <float.h>

enum { N = 64, K = 24, UNTOUCHED = 0xa5 };

static coders pair, dci;
static uint8_t message[K], codeword[N], out[4 * N];
static float soft[2 * N];
static int8_t symbols[2 * N];
static polarfec_status each[2];

#define UNDONE(call, kind, cause)                                                                  \
    (memset(out, UNTOUCHED, sizeof out), FAILS_WITH(call, POLARFEC_ERROR_##kind, cause),           \
     CHECK(all_bytes_are(UNTOUCHED, out, sizeof out)))

static bool accept(void* context, const uint8_t* bits, size_t len) {
    (void)context, (void)bits, (void)len;
    return true;
}

// For options that are refused.
static polarfec_status try_code(polarfec_code_options options) {
    polarfec_code* code = (polarfec_code*)out;
    options.size = options.size != 0 ? options.size : sizeof options;
    const polarfec_status status = polarfec_code_new(&options, &code);
    CHECK(code == NULL);
    return status;
}

static polarfec_status try_decoder(polarfec_decoder_options options) {
    polarfec_code* code = new_code(N, K, NULL);
    polarfec_decoder* decoder = (polarfec_decoder*)out;
    options.size = options.size != 0 ? options.size : sizeof options;
    const polarfec_status status = polarfec_decoder_new(code, &options, &decoder);
    CHECK(decoder == NULL);
    polarfec_code_free(code);
    return status;
}

#define CODE(...) try_code((polarfec_code_options){__VA_ARGS__})
#define DECODER(...) try_decoder((polarfec_decoder_options){__VA_ARGS__})

static void descriptions(void) {
    REFUSED(CODE(.n = 1000, .k = 500, .bit_reversed = true), INVALID,
            "n is 1000, but must be a power of two for bit_reversed");
    REFUSED(CODE(.size = sizeof(polarfec_code_options), .n = 12, .rate_matching = 3), INVALID,
            "rate_matching is 3");
    REFUSED(CODE(.n = 0), INVALID, "n is 0");
    REFUSED(CODE(.n = 1), INVALID, "n is 1");
    REFUSED(CODE(.n = 1 << 25), LIMIT, "the limit is 16777216");
    REFUSED(CODE(.n = SIZE_MAX), LIMIT, "n is");
    REFUSED(CODE(.n = 8, .k = 9), INVALID, "k is 9");
    REFUSED(CODE(.n = 8, .k = 1, .crc = "crc8"), INVALID, "8 CRC bits");
    REFUSED(CODE(.n = 8, .k = SIZE_MAX, .crc = "crc8"), INVALID, "k is");
    REFUSED(CODE(.n = 64, .crc = "crc7"), INVALID, "crc is \"crc7\"");
    REFUSED(CODE(.n = 64, .crc = "0x1020"), INVALID, "0x1020");
    REFUSED(CODE(.n = 64, .crc = "\xff\xfe"), INVALID, "crc is");
    REFUSED(CODE(.n = 64, .design = 99), INVALID, "design is 99");
    REFUSED(CODE(.n = 64, .size = 3), INVALID, "options.size is 3");

    const uint32_t good[] = {0, 1}, repeated[] = {1, 1}, outside[] = {0, 4};
    const uint8_t values[] = {1, 2};
    REFUSED(CODE(.n = 4, .k = 2, .frozen = repeated, .frozen_len = 2), INVALID,
            "repeats position 1");
    REFUSED(CODE(.n = 4, .k = 2, .frozen = outside, .frozen_len = 2), INVALID, "position 4");
    REFUSED(CODE(.n = 4, .k = 1, .frozen = good, .frozen_len = 2), INVALID, "has 2 positions");
    REFUSED(CODE(.n = 4, .k = 2, .frozen_len = 2), NULL, "frozen is NULL");
    REFUSED(CODE(.n = 4, .k = 2, .frozen = good, .frozen_len = SIZE_MAX), LIMIT, "frozen");
    REFUSED(CODE(.n = 4, .k = 2, .frozen_values = values, .frozen_values_len = 2), VALUE,
            "frozen_values[1] is 2");
    REFUSED(CODE(.n = 4, .k = 2, .frozen_values = values, .frozen_values_len = 1), LENGTH,
            "frozen_values has 1");

    REFUSED(DECODER(.list_size = 1025), LIMIT, "list_size is 1025, but the limit is 1024");
    REFUSED(DECODER(.input = 3), INVALID, "input is 3");
    REFUSED(DECODER(.arithmetic = 2), INVALID, "arithmetic is 2");
    REFUSED(DECODER(.input = POLARFEC_INPUT_THETA, .arithmetic = POLARFEC_ARITHMETIC_MIN_SUM),
            INVALID, "min-sum");

    polarfec_code* code;
    REFUSED(polarfec_code_new_nr(3, 32, 864, &code), INVALID, "channel is 3");
    REFUSED(polarfec_code_new_nr(POLARFEC_NR_UCI, 11, 64, &code), INVALID, "not polar coded");
    REFUSED(polarfec_code_new_nr(POLARFEC_NR_DCI, 40, SIZE_MAX, &code), INVALID, "at most 8192");
}

static void options_of_a_later_release(void) {
    struct {
        polarfec_code_options known;
        uint64_t added;
    } options = {.known = {.size = sizeof options, .n = 8, .k = 4}};
    polarfec_code* code;
    REFUSED(polarfec_code_new(&options.known, &code), UNSUPPORTED, "later release");
}

// Without a size, the fields of the second release would be dropped.
static void options_that_would_be_ignored(void) {
    polarfec_code* code;
    polarfec_decoder* decoder;
    polarfec_code_options options = {.n = 128, .k = 64, .convolution = 0133};
    REFUSED(polarfec_code_new(&options, &code), INVALID, "set .size = sizeof options");
    options.size = sizeof options;
    options.design_point = 2;
    REFUSED(polarfec_code_new(&options, &code), INVALID, "design_point is given");
    options.design_point = 0;
    options.design_channel = POLARFEC_CHANNEL_BSC;
    REFUSED(polarfec_code_new(&options, &code), INVALID, "design_channel is given");
    code = new_code(128, 64, NULL);
    const polarfec_decoder_options sure = {.min_evidence = 20};
    REFUSED(polarfec_decoder_new(code, &sure, &decoder), INVALID, "set .size = sizeof options");
    polarfec_code_free(code);
}

static void hard_bits_and_names(void) {
    const coders pair = new_coders(new_code(64, 24, "crc16"), NULL);
    uint8_t message[24] = {1, 1, 0, 1}, codeword[64];
    float soft[64];
    OK(polarfec_encode(pair.encoder, message, 24, codeword, 64));
    for (int i = 0; i < 64; i++) {
        soft[i] = codeword[i];
    }
    FAILS_WITH(polarfec_decode(pair.decoder, soft, 64, message, 24), POLARFEC_CHECK_FAILED,
               "hard bits");
    CHECK(polarfec_decoder_failure(pair.decoder) == POLARFEC_FAILURE_HARD_BITS);
    CHECK(strstr(polarfec_failure_text(POLARFEC_FAILURE_UNSURE), "min_confidence"));
    CHECK(strstr(polarfec_failure_text(POLARFEC_FAILURE_INVERTED), "positive_is_one"));
    free_coders(pair);

    uint32_t value;
    OK(polarfec_parse("design", "Tal_Vardy", &value));
    CHECK(value == POLARFEC_DESIGN_TAL_VARDY);
    OK(polarfec_parse("item", "uint8", &value));
    CHECK(value == POLARFEC_SOFT_UINT8);
    REFUSED(polarfec_parse("input", "hard", &value), INVALID, "one of soft, llr, theta");
    REFUSED(polarfec_parse("colour", "red", &value), INVALID, "colour");
    REFUSED(polarfec_parse("input", NULL, &value), NULL, "name");
}

// Each call that takes a frame and writes bits, in one shape.
#define FRAME_CALL(name, call)                                                                     \
    static polarfec_status name(const coders* with, const void* in, size_t in_len, uint8_t* to,    \
                                size_t to_len) {                                                   \
        return call;                                                                               \
    }
FRAME_CALL(encode, polarfec_encode(with->encoder, in, in_len, to, to_len))
FRAME_CALL(encode_packed, polarfec_encode_packed(with->encoder, in, in_len, to, to_len))
FRAME_CALL(compress, polarfec_compress(with->encoder, in, in_len, to, to_len))
FRAME_CALL(decode, polarfec_decode(with->decoder, in, in_len, to, to_len))
FRAME_CALL(decode_packed, polarfec_decode_packed(with->decoder, in, in_len, to, to_len))
FRAME_CALL(checked, polarfec_decode_checked(with->decoder, in, in_len, to, to_len, accept, NULL))
FRAME_CALL(erasures, polarfec_decode_erasures(with->decoder, in, in_len, to, to_len))
FRAME_CALL(batch, polarfec_decode_batch(with->decoder, in, in_len, to, to_len, each, 2))
FRAME_CALL(batch_i8, polarfec_decode_batch_i8(with->decoder, in, in_len, to, to_len, each, 2))
FRAME_CALL(batch_u8, polarfec_decode_batch_u8(with->decoder, in, in_len, to, to_len, each, 2))
FRAME_CALL(decompress, polarfec_decompress(with->decoder, in, in_len, codeword, N - K, to, to_len))

static void buffers(void) {
    const struct {
        polarfec_status (*call)(const coders*, const void*, size_t, uint8_t*, size_t);
        const char *in_name, *out_name;
        const void* in;
        size_t in_len, out_len;
    } calls[] = {
        {encode, "message", "codeword", message, K, N},
        {encode_packed, "message", "codeword", message, K / 8, N / 8},
        {compress, "source", "syndrome", codeword, N, N - K},
        {decode, "soft", "message", soft, N, K},
        {decode_packed, "soft", "message", soft, N, K / 8},
        {checked, "soft", "message", soft, N, K},
        {erasures, "symbols", "message", symbols, N, K},
        {batch, "soft", "messages", soft, 2 * N, 2 * K},
        {batch_i8, "soft", "messages", symbols, 2 * N, 2 * K},
        {batch_u8, "soft", "messages", symbols, 2 * N, 2 * K},
        {decompress, "side", "source", soft, N, N},
    };
    const coders none = {0};
    for (size_t i = 0; i < COUNT(calls); i++) {
        const void* in = calls[i].in;
        const size_t in_len = calls[i].in_len, out_len = calls[i].out_len;
        UNDONE(calls[i].call(&none, in, in_len, out, out_len), NULL, "coder is NULL");
        UNDONE(calls[i].call(&pair, NULL, in_len, out, out_len), NULL, calls[i].in_name);
        UNDONE(calls[i].call(&pair, in, in_len, NULL, out_len), NULL, calls[i].out_name);
        UNDONE(calls[i].call(&pair, out, in_len, out + 1, out_len), INVALID, "overlap");
        const size_t changes[] = {1, SIZE_MAX, SIZE_MAX / 2};
        for (size_t j = 0; j < COUNT(changes); j++) {
            UNDONE(calls[i].call(&pair, in, in_len + changes[j], out, out_len), LENGTH,
                   calls[i].in_name);
            UNDONE(calls[i].call(&pair, in, in_len, out, out_len + changes[j]), LENGTH,
                   calls[i].out_name);
        }
        CHECK(calls[i].call(&pair, in, in_len, out, out_len) >= 0);
    }
    UNDONE(polarfec_decode(pair.decoder, soft, 63, out, K), LENGTH,
           "soft has 63 elements, but 64 are needed");
    UNDONE(polarfec_decompress(pair.decoder, soft, N, codeword, N, out, N), LENGTH, "syndrome");
    UNDONE(polarfec_disclose(pair.encoder, codeword, N, out, K + 17), LIMIT, "the limit is 40");
    UNDONE(polarfec_decode_batch(pair.decoder, soft, 0, out, 0, each, SIZE_MAX / 2 + 1), LENGTH,
           "soft");
}

static void null_pointers(void) {
    const polarfec_code_options options = {.size = sizeof options, .n = 8, .k = 4};
    polarfec_code* code;
    coders made;
    REFUSED(polarfec_code_new(NULL, &code), NULL, "options is NULL");
    REFUSED(polarfec_code_new(&options, NULL), NULL, "out is NULL");
    REFUSED(polarfec_code_new_nr(POLARFEC_NR_BCH, 32, 864, NULL), NULL, "out is NULL");
    REFUSED(polarfec_encoder_new(NULL, &made.encoder), NULL, "code is NULL");
    REFUSED(polarfec_decoder_new(NULL, NULL, &made.decoder), NULL, "code is NULL");
    REFUSED(polarfec_code_frozen(NULL, NULL, 0), NULL, "code is NULL");
    REFUSED(polarfec_encoder_set_rnti(NULL, 1), NULL, "encoder is NULL");
    REFUSED(polarfec_decoder_set_rnti(NULL, 1), NULL, "decoder is NULL");
    UNDONE(polarfec_decoder_path(NULL, 0, out, K, NULL, 0, NULL), NULL, "decoder is NULL");
    UNDONE(polarfec_decode_checked(pair.decoder, soft, N, out, K, NULL, NULL), NULL, "check");
    UNDONE(polarfec_decode_batch(pair.decoder, soft, N, out, K, NULL, 1), NULL, "each");
    UNDONE(polarfec_decode_blind(dci.decoder, soft, N, out, K, NULL, 0, NULL), NULL, "found");
    UNDONE(polarfec_nr_broadcast_to_payload(NULL, 0, 4, out, 32), NULL, "broadcast");
    REFUSED(polarfec_nr_broadcast_from_payload(codeword, 32, 0, 4, NULL), NULL, "broadcast");
    REFUSED(polarfec_belief_bsc(0.1, NULL, N, NULL, 0, soft, N), NULL, "bits is NULL");
    CHECK(polarfec_code_n(NULL) == 0 && polarfec_code_k(NULL) == 0);
    CHECK(polarfec_code_frozen_len(NULL) == 0 && polarfec_decoder_path_count(NULL) == 0);
    polarfec_code_free(NULL);
    free_coders(made);
}

static void values(void) {
    uint8_t bytes[N] = {[7] = '1'};
    UNDONE(polarfec_encode(pair.encoder, bytes, K, out, N), VALUE, "message[7] is 49");
    UNDONE(polarfec_compress(pair.encoder, bytes, N, out, N - K), VALUE, "source[7]");
    UNDONE(polarfec_disclose(pair.encoder, bytes, N, out, 8), VALUE, "source[7]");
    UNDONE(polarfec_decompress(pair.decoder, soft, N, bytes, N - K, out, N), VALUE, "syndrome[7]");
    UNDONE(polarfec_decompress_disclosed(pair.decoder, soft, N, codeword, N - K, bytes, 8, out, N),
           VALUE, "disclosed[7]");
    UNDONE(polarfec_decode_erasures(pair.decoder, (int8_t*)bytes, N, out, K), VALUE, "symbols[7]");
    symbols[0] = -symbols[0];
    UNDONE(polarfec_decode_erasures(pair.decoder, symbols, N, out, K), CONTRADICTION, "contradict");
    symbols[0] = -symbols[0];

    for (int at = 0; at < N; at++) {
        const float kept = soft[at];
        char cause[32];
        snprintf(cause, sizeof cause, "[%d] is NaN", at);
        soft[at] = at % 2 ? NAN : -NAN;
        UNDONE(polarfec_decode(pair.decoder, soft, N, out, K), NAN, cause);
        UNDONE(polarfec_decode(dci.decoder, soft, N, out, K), NAN, cause);
        UNDONE(decompress(&pair, soft, N, out, N), NAN, cause);
        CHECK(batch(&pair, soft, 2 * N, out, 2 * K) == POLARFEC_CHECK_FAILED);
        CHECK(each[0] == POLARFEC_ERROR_NAN && all_bytes_are(UNTOUCHED, out, K));
        CHECK(each[1] == POLARFEC_OK && !memcmp(out + K, message, K));
        soft[at] = kept;
    }
}

static void calls_that_do_not_apply(void) {
    uint16_t rnti = 1;
    REFUSED(polarfec_encoder_set_rnti(pair.encoder, 1), UNSUPPORTED, "DCI");
    REFUSED(polarfec_decoder_set_rnti(pair.decoder, 1), UNSUPPORTED, "DCI");
    UNDONE(polarfec_decode_blind(pair.decoder, soft, N, out, K, NULL, 0, &rnti), UNSUPPORTED,
           "DCI");
    UNDONE(compress(&dci, codeword, N, out, N - K), UNSUPPORTED, "5G");
    UNDONE(decompress(&dci, soft, N, out, N), UNSUPPORTED, "5G");
    UNDONE(polarfec_decoder_path(dci.decoder, 0, out, K, NULL, 0, NULL), UNSUPPORTED, "no list");
    OK(polarfec_decode(pair.decoder, soft, N, out, K));
    UNDONE(polarfec_decoder_path(pair.decoder, 8, out, K, NULL, 0, NULL), LIMIT, "rank is 8");
}

static void extreme_values_are_legal(void) {
    const float sizes[] = {INFINITY, FLT_MAX, 1e38f, 1e-30f, FLT_MIN, 1e-42f};
    float frame[N];
    for (size_t i = 0; i < COUNT(sizes); i++) {
        for (size_t at = 0; at < N; at++) {
            frame[at] = at % 9 == 0 ? 0 : codeword[at] ? -sizes[i] : sizes[i];
        }
        OK(polarfec_decode(pair.decoder, frame, N, out, K));
        CHECK(!memcmp(out, message, K));
    }
    // The word of zeros has a valid CRC, and yet silence must fail.
    for (size_t at = 0; at < N; at++) {
        frame[at] = at % 2 ? 0.0f : -0.0f;
    }
    CHECK(polarfec_decode(pair.decoder, frame, N, out, K) == POLARFEC_CHECK_FAILED);
}

int main(void) {
    CHECK(!strcmp(polarfec_last_error(), ""));
    pair = new_coders(new_code(N, K, "crc16"), NULL);
    dci = new_coders(new_nr_code(POLARFEC_NR_DCI, K, N), NULL);
    uint64_t seed = 1;
    random_bits(&seed, message, K);
    OK(polarfec_encode(pair.encoder, message, K, codeword, N));
    for (size_t at = 0; at < 2 * N; at++) {
        soft[at] = symbols[at] = codeword[at % N] ? -1 : 1;
    }

    descriptions();
    options_of_a_later_release();
    options_that_would_be_ignored();
    hard_bits_and_names();
    buffers();
    null_pointers();
    values();
    calls_that_do_not_apply();
    extreme_values_are_legal();
    free_coders(pair);
    free_coders(dci);
    return 0;
}
