// Turns any bytes into a sequence of C API calls, with arbitrary options, lengths and floats, and
// checks what the header promises of each. tests/c/random_calls.c and the fuzzer supply the bytes.
#ifndef POLARFEC_TESTS_CALL_SEQUENCE_H
#define POLARFEC_TESTS_CALL_SEQUENCE_H

#include "arbitrary.h"
#include "symbol_sequence.h"

static polarfec_code_options pick_code_options(void) {
    const char* crcs[] = {NULL, "", NULL, "crc6", "CRC-11", "crc32", "0x3", "0x1ffffffff"};
    const unsigned widths[] = {0, 0, 0, 6, 11, 32, 1, 32}, crc = pick(COUNT(crcs));
    const size_t n = pick(3) ? (size_t)2 << pick(10) : 2 + pick_below(600), k = pick_below(n + 1);
    const size_t frozen_len = k + widths[crc] < n ? n - k - widths[crc] : 0;
    polarfec_code_options options = {.size = rarely() ? pick(8) : sizeof options};
    options.n = pick_size(n);
    options.k = pick_size(k);
    options.crc = crcs[crc];
    if (rarely()) {
        char* text = hold(12, false);
        for (int i = 0; i < 11; i++) {
            text[i] = (char)pick(256);
        }
        options.crc = text;
    }
    options.rate_matching = pick_choice(3);
    options.systematic = pick(2);
    options.bit_reversed = pick(2);
    options.convolution = pick(4) < 3 ? 0 : rarely() ? pick_size(pick(256)) : 0133;
    const unsigned source = pick(4);
    if (source == 2) {
        options.design = pick_choice(7);
        options.design_channel = pick_choice(3);
        options.design_point = pick_real();
    } else if (source == 3) {
        const bool is_order = pick(2);
        const buffer frozen = new_buffer(is_order ? n : frozen_len, sizeof(uint32_t), false);
        const size_t stride = 2 * pick(256) + !rarely(), range = n + rarely();
        for (size_t i = 0, at = pick_below(n); frozen.start && i < frozen.len; i++, at += stride) {
            ((uint32_t*)frozen.start)[i] = (uint32_t)(at % range);
        }
        if (is_order) {
            options.order = frozen.start, options.order_len = frozen.len;
        } else {
            options.frozen = frozen.start, options.frozen_len = frozen.len;
        }
    }
    if (pick(2)) {
        const buffer values = bits(frozen_len);
        options.frozen_values = values.start, options.frozen_values_len = values.len;
    }
    return options;
}

static void replace_code(void) {
    polarfec_code* code;
    polarfec_status status;
    if (pick(3) == 2) {
        const uint32_t channel = pick_choice(3);
        const size_t a =
            pick_size(channel == POLARFEC_NR_BCH ? 32 : pick_below(pick(4) ? 140 : 1710));
        const size_t e = pick_size(channel == POLARFEC_NR_BCH ? 864 : a + pick_below(1200));
        status = polarfec_code_new_nr(channel, a, e, &code);
    } else {
        const polarfec_code_options options = pick_code_options();
        status = polarfec_code_new(&options, &code);
    }
    CHECK((finish(status) == POLARFEC_OK) == (code != NULL));
    if (code || rarely()) {
        polarfec_code_free(run.code);
        run.code = code;
        const buffer positions = output(polarfec_code_frozen_len(code), sizeof(uint32_t));
        finish(polarfec_code_frozen(code, positions.start, positions.len));
        const size_t n = polarfec_code_n(code);
        CHECK(polarfec_code_crc_width(code) <= 32);
        CHECK(polarfec_code_rate_matching(code) <=
              (n & (n - 1) ? POLARFEC_RATE_MATCHING_PUNCTURE : 0));
    }
}

static bool is_probability(double value) { return value >= 0 && value <= 1; }

static void ask_design(void) {
    polarfec_code_options options = pick_code_options();
    options.design = pick_choice(6);
    options.design_channel = pick_choice(3);
    options.design_point = pick_real();
    const unsigned call = pick(4);
    const size_t sizes[] = {sizeof(uint32_t), sizeof(double), sizeof(double), sizeof(size_t)};
    const buffer out =
        call < 2 ? output(options.n, sizes[call]) : (buffer){hold(sizes[call], true), 1};
    const polarfec_status status =
        call == 0   ? polarfec_design_order(&options, out.start, out.len)
        : call == 1 ? polarfec_design_error_probabilities(&options, out.start, out.len)
        : call == 2 ? polarfec_design_union_bound(&options, out.start)
                    : polarfec_design_largest_k(&options, pick_real(), out.start);
    for (size_t i = 0; status == POLARFEC_OK && i < out.len; i++) {
        CHECK(call == 0   ? ((uint32_t*)out.start)[i] < options.n
              : call == 3 ? *(size_t*)out.start <= options.n
                          : is_probability(((double*)out.start)[i]));
    }
    finish(status);
}

static void replace_coders(unsigned slot) {
    coders* pair = &run.pairs[slot];
    polarfec_decoder_options options = {.size = sizeof options};
    options.list_size = pick_size(rarely() ? pick_below(1030) : pick(2) ? pick(40) : pick(3));
    options.adaptive = pick(2);
    options.input = pick_choice(3);
    options.arithmetic = pick_choice(2);
    options.positive_is_one = pick(2);
    options.confidence = pick(3) == 2;
    options.extrinsic = rarely();
    options.min_confidence = rarely() ? pick_real() : 0;
    options.min_evidence = rarely() ? pick_real() : 0;
    free_coders(*pair);
    *pair = (coders){.n = polarfec_code_n(run.code), .k = polarfec_code_k(run.code)};
    finish(polarfec_encoder_new(run.code, &pair->encoder));
    finish(polarfec_decoder_new(run.code, &options, &pair->decoder));
    run.options[slot] = options;
}

static bool accepts_some(void* countdown, const uint8_t* word, size_t len) {
    CHECK(len > 0 && word[0] <= 1 && word[len - 1] <= 1);
    return (*(unsigned*)countdown)-- == 0;
}

static void encode_something(coders pair) {
    const unsigned call = pick(4);
    const size_t n = pair.n, k = pair.k;
    const buffer in = call == 1 ? bytes((k + 7) / 8, 0, 256) : bits(call == 0 ? k : n);
    const size_t out_lens[] = {n, (n + 7) / 8, n - k, pick_below(k + 40)};
    const buffer out = output(out_lens[call], 1);
    polarfec_status (*const calls[])(polarfec_encoder*, const uint8_t*, size_t, uint8_t*,
                                     size_t) = {polarfec_encode, polarfec_encode_packed,
                                                polarfec_compress, polarfec_disclose};
    finish_with_bits(calls[call](pair.encoder, in.start, in.len, out.start, out.len),
                     call == 1 ? (buffer){0} : out);
}

static void decode_one_frame(coders pair) {
    unsigned call = pick(5), countdown = pick(12);
    const buffer in = call == 4 ? bytes(pair.n, -1, 3) : floats(pair.n);
    const buffer out = output(call == 1 ? (pair.k + 7) / 8 : pair.k, 1);
    const buffer rntis = call == 3 ? new_buffer(pick(4), sizeof(uint16_t), false) : (buffer){0};
    polarfec_decoder* decoder = pair.decoder;
    finish_with_bits(
        call == 0   ? polarfec_decode(decoder, in.start, in.len, out.start, out.len)
        : call == 1 ? polarfec_decode_packed(decoder, in.start, in.len, out.start, out.len)
        : call == 2 ? polarfec_decode_checked(decoder, in.start, in.len, out.start, out.len,
                                              accepts_some, &countdown)
        : call == 3 ? polarfec_decode_blind(decoder, in.start, in.len, out.start, out.len,
                                            rntis.start, rntis.len, hold(2, true))
                    : polarfec_decode_erasures(decoder, in.start, in.len, out.start, out.len),
        call == 1 ? (buffer){0} : out);
}

static void decode_frames(coders pair) {
    const size_t count = pair.n > 256 ? pick(3) : pick(40), values = count * pair.n;
    polarfec_frames frames = {.size = sizeof frames, .soft_type = pick_choice(4)};
    frames.packed = pick(2), frames.count_corrections = pick(2), frames.watch_sign = pick(2);
    const bool is_short = frames.soft_type == POLARFEC_SOFT_INT16;
    const buffer in = frames.soft_type == POLARFEC_SOFT_FLOAT
                          ? floats(values)
                          : bytes(values << is_short, -128, 256);
    const buffer out = output(count * (frames.packed ? (pair.k + 7) / 8 : pair.k), 1);
    const buffer llrs = rarely() ? output(values, sizeof(float)) : (buffer){0};
    const buffer rntis = rarely() ? new_buffer(pick(4), sizeof(uint16_t), false) : (buffer){0};
    frames.soft = in.start, frames.soft_len = in.len >> is_short;
    frames.messages = out.start, frames.messages_len = out.len;
    frames.soft_output = llrs.start, frames.soft_output_len = llrs.len;
    frames.rntis = rntis.start, frames.rntis_len = rntis.len;
    polarfec_report reports[40];
    const polarfec_status status = polarfec_decode_frames(pair.decoder, &frames, reports, count);
    for (size_t at = 0; status >= 0 && at < count; at++) {
        CHECK((reports[at].status == POLARFEC_OK) ==
              (reports[at].failure == POLARFEC_FAILURE_NONE));
        CHECK(reports[at].corrected_bits <= pair.n && isfinite(reports[at].evidence));
    }
    finish_with_bits(status, frames.packed ? (buffer){0} : out);
}

static void decode_batch(coders pair) {
    const unsigned frames = pick(4) == 3 && pair.n <= 256 ? pick(70) : pick(4);
    const bool is_bytes = pick(2), is_unsigned = pick(2), is_packed = pick(2);
    const size_t len = frames * pair.n;
    const buffer in = is_bytes ? bytes(len, -128, 1 + pick(256)) : floats(len);
    const buffer out = output(frames * (is_packed ? (pair.k + 7) / 8 : pair.k), 1);
    const buffer each = output(frames, sizeof(polarfec_status));
#define BATCH(call)                                                                                \
    (is_packed ? call##_packed : call)(pair.decoder, in.start, in.len, out.start, out.len,         \
                                       each.start, each.len)
    finish(!is_bytes     ? BATCH(polarfec_decode_batch)
           : is_unsigned ? BATCH(polarfec_decode_batch_u8)
                         : BATCH(polarfec_decode_batch_i8));
#undef BATCH
}

static void decompress(coders pair) {
    const buffer side = floats(pair.n), syndrome = bits(pair.n - pair.k);
    const buffer disclosed = bits(pick(2) * pick_below(pair.k + 40)), out = output(pair.n, 1);
    unsigned countdown = pick(12);
    finish_with_bits(polarfec_decompress_checked(pair.decoder, side.start, side.len, syndrome.start,
                                                 syndrome.len, disclosed.start, disclosed.len,
                                                 out.start, out.len,
                                                 countdown % 2 ? accepts_some : NULL, &countdown),
                     out);
}

static void read_list(coders pair) {
    const size_t paths = polarfec_decoder_path_count(pair.decoder),
                 rank = pick_size(pick_below(paths + 1));
    const buffer message = output(pair.k, 1), codeword = output(pair.n, 1);
    double probability, previous = 1, sum = 0;
    finish_with_bits(polarfec_decoder_path(pair.decoder, rank, message.start, message.len,
                                           codeword.start, codeword.len, NULL),
                     message);
    finish(polarfec_decoder_path_rnti(pair.decoder, rank, hold(2, true)));
    for (size_t at = 0; at < paths; at++, sum += previous = probability) {
        CHECK(polarfec_decoder_path(pair.decoder, at, NULL, 0, NULL, 0, &probability) >= 0);
        CHECK(probability >= 0 && probability <= previous);
    }
    CHECK(paths == 0 || fabs(sum - 1) < 1e-6);

    double confidence, evidence;
    const buffer llrs = output(pair.n, sizeof(float));
    if (polarfec_decoder_confidence(pair.decoder, &confidence) == POLARFEC_OK) {
        OK(polarfec_decoder_evidence(pair.decoder, &evidence));
        CHECK(confidence >= 0 && confidence <= 1 && isfinite(evidence));
    }
    const polarfec_status status = polarfec_decoder_soft_output(pair.decoder, llrs.start, llrs.len);
    for (size_t at = 0; status == POLARFEC_OK && at < llrs.len; at++) {
        CHECK(fabs(((float*)llrs.start)[at]) < 61);
    }
    finish(status);
}

static void make_beliefs(void) {
    const unsigned len = pick(20), model = pick(3);
    const double point = pick_real();
    const buffer in = model == 0 ? bits(len) : model == 1 ? bytes(len, -1, 3) : floats(len);
    const buffer prior = floats(pick(2) * len), out = output(len, sizeof(float));
    const polarfec_status status =
        model == 0 ? polarfec_belief_bsc(point, in.start, in.len, prior.start, prior.len, out.start,
                                         out.len)
        : model == 1
            ? polarfec_belief_bec(in.start, in.len, prior.start, prior.len, out.start, out.len)
            : polarfec_belief_awgn(point, in.start, in.len, prior.start, prior.len, out.start,
                                   out.len);
    for (size_t i = 0; status == POLARFEC_OK && i < out.len; i++) {
        CHECK(!isnan(((float*)out.start)[i]));
    }
    finish(status);
}

static void convert_broadcast(void) {
    const uint32_t l_maxes[] = {4, 8, 10, 20, 64}, l_max = (uint32_t)pick_size(l_maxes[pick(5)]);
    const uint32_t cell = (uint32_t)pick_size(pick_below(1010));
    polarfec_nr_broadcast fields = {.mib = (uint32_t)pick_size(0xffffff), .half_frame = 1};
    const buffer in = bits(32);
    finish(polarfec_nr_broadcast_from_payload(in.start, in.len, cell, l_max, &fields));
    const buffer out = output(32, 1);
    finish_with_bits(polarfec_nr_broadcast_to_payload(&fields, cell, l_max, out.start, out.len),
                     out);
}

// Whatever came before, a frame that arrives with certainty decodes.
static void round_trip(coders pair, polarfec_decoder_options options) {
    if (!pair.decoder) {
        return;
    }
    const uint16_t rnti = (uint16_t)pick_below(65536);
    CHECK(polarfec_encoder_set_rnti(pair.encoder, rnti) ==
          polarfec_decoder_set_rnti(pair.decoder, rnti));
    const size_t n = pair.n, k = pair.k;
    uint8_t *message = hold(k, false), *decoded = hold(k, false), *codeword = hold(n, false);
    int8_t* symbols = hold(n, false);
    float* soft = hold(n * sizeof *soft, false);
    random_bits(&run.seed, message, k);
    OK(polarfec_encode(pair.encoder, message, k, codeword, n));
    for (size_t i = 0; i < n; i++) {
        symbols[i] = codeword[i] == options.positive_is_one ? 1 : -1;
        soft[i] = symbols[i] * INFINITY;
    }
    polarfec_status status = POLARFEC_ERROR_UNSUPPORTED; // as erasures are with a convolution
    if (pick(2)) {
        status = polarfec_decode_erasures(pair.decoder, symbols, n, decoded, k);
    }
    if (status == POLARFEC_ERROR_UNSUPPORTED) {
        status = polarfec_decode(pair.decoder, soft, n, decoded, k);
    }
    const bool is_demanding = options.min_confidence != 0 || options.min_evidence != 0;
    CHECK(status == POLARFEC_OK || (is_demanding && status == POLARFEC_CHECK_FAILED));
    CHECK(!memcmp(decoded, message, k));
    finish(POLARFEC_OK);
}

void run_call_sequence(const uint8_t* data, size_t len) {
    memset(&run, 0, sizeof run);
    run.bytes = data, run.len = len;
    run.seed = pick(256);
    for (int call = 0; call < MAX_CALLS && run.len > 0; call++) {
        const unsigned slot = pick(4) == 3, kind = call < 2 ? (unsigned)call : pick(16);
        const coders pair = run.pairs[slot];
        switch (kind) {
        case 0:
            replace_code();
            break;
        case 1:
            replace_coders(slot);
            break;
        case 2:
            encode_something(pair);
            break;
        case 3:
            decode_batch(pair);
            break;
        case 4:
        case 5:
            decompress(pair);
            break;
        case 6:
        case 7:
            read_list(pair);
            break;
        case 8:
            make_beliefs();
            break;
        case 9:
            convert_broadcast();
            break;
        case 10:
            round_trip(pair, run.options[slot]);
            break;
        case 11:
            ask_design();
            break;
        case 12:
            if (pick(4) == 3) { // its handles are slow to build
                use_symbols(&run.options[slot]);
            }
            break;
        case 13:
            decode_frames(pair);
            break;
        default:
            decode_one_frame(pair);
        }
    }
    polarfec_code_free(run.code);
    for (int slot = 0; slot < SLOTS; slot++) {
        round_trip(run.pairs[slot], run.options[slot]);
        free_coders(run.pairs[slot]);
    }
}

#endif
