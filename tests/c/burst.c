// The calls for bursts work, and refuse bad input by its cause without writing anything.
#include "support.h"

enum { FLOATS = 4000, UNTOUCHED = 0xa5 };

static float air[FLOATS];

static polarfec_status try_encoder(polarfec_burst_encoder_options options) {
    polarfec_burst_encoder* encoder = (polarfec_burst_encoder*)air;
    const polarfec_status status = polarfec_burst_encoder_new(&options, &encoder);
    CHECK(encoder == NULL);
    return status;
}

static polarfec_status try_receiver(polarfec_burst_receiver_options options) {
    polarfec_burst_receiver* receiver = (polarfec_burst_receiver*)air;
    const polarfec_status status = polarfec_burst_receiver_new(&options, &receiver);
    CHECK(receiver == NULL);
    return status;
}

#define SIZED(type, ...) ((type){.size = sizeof(type), __VA_ARGS__})
#define ENCODER(...) try_encoder(SIZED(polarfec_burst_encoder_options, __VA_ARGS__))
#define RECEIVER(...) try_receiver(SIZED(polarfec_burst_receiver_options, __VA_ARGS__))

static void descriptions(void) {
    REFUSED(ENCODER(.modulation = "qam256"), INVALID,
            "modulation is \"qam256\", but must be one of");
    REFUSED(ENCODER(.rate = 0.4), INVALID, "rate is 0.4, but must be one of 1/8, 1/4");
    REFUSED(ENCODER(.rate = NAN), INVALID, "rate is NaN");
    REFUSED(ENCODER(.samples_per_symbol = 1.9), INVALID, "samples_per_symbol is 1.9");
    REFUSED(ENCODER(.codeword_bits = 7), INVALID, "an even number");
    REFUSED(ENCODER(.codeword_bits = 8, .rate = 0.5), INVALID, "bare bursts have neither");
    REFUSED(RECEIVER(.samples_per_symbol = INFINITY), INVALID, "samples_per_symbol is inf");
    REFUSED(RECEIVER(.max_offset = -1), INVALID, "max_offset is -1");
    REFUSED(RECEIVER(.codeword_bits = SIZE_MAX), LIMIT, "codeword_bits");
    REFUSED(try_receiver((polarfec_burst_receiver_options){.max_offset = 2}), INVALID, "size");
}

// Returns the floats that it wrote.
static size_t send(const uint8_t* payload, size_t len) {
    polarfec_burst_encoder* encoder;
    size_t samples;
    OK(polarfec_burst_encoder_new(NULL, &encoder));
    OK(polarfec_burst_encoder_samples(encoder, len, &samples));
    memset(air, UNTOUCHED, sizeof air);
    REFUSED(polarfec_burst_encoder_samples(encoder, POLARFEC_MAX_BURST_PAYLOAD + 1, &samples),
            INVALID, "65536 bytes");
    REFUSED(polarfec_burst_encode(encoder, payload, 0, air, 0), INVALID, "has 0 bytes");
    REFUSED(polarfec_burst_encode(encoder, payload, len, air, samples), LENGTH, "samples");
    REFUSED(polarfec_burst_encode(encoder, NULL, len, air, 2 * samples), NULL, "payload");
    REFUSED(polarfec_burst_encode(encoder, (uint8_t*)air, len, air, 2 * samples), INVALID,
            "overlap");
    CHECK(all_bytes_are(UNTOUCHED, air, sizeof air));
    OK(polarfec_burst_encode(encoder, payload, len, air, 2 * samples));
    polarfec_burst_encoder_free(encoder);
    return 2 * samples;
}

static void two_streams(void) {
    const size_t floats = send((const uint8_t*)"polar", 5);
    polarfec_burst_receiver* receiver;
    polarfec_burst_packet packet;
    polarfec_burst_counts counts;
    OK(polarfec_burst_receiver_new(&SIZED(polarfec_burst_receiver_options, .keep_symbols = true),
                                   &receiver));
    REFUSED(polarfec_burst_receive(receiver, air, 3), INVALID, "an I without a Q");
    REFUSED(polarfec_burst_receive(receiver, NULL, 2), NULL, "samples");
    OK(polarfec_burst_receive(receiver, NULL, 0));
    OK(polarfec_burst_receiver_counts(receiver, &counts));
    CHECK(counts.samples == 0 && isnan(counts.snr_db));
    for (int stream = 0; stream < 2; stream++) {
        OK(polarfec_burst_receive(receiver, air, floats));
        OK(polarfec_burst_flush(receiver));
    }
    REFUSED(polarfec_burst_next_packet(receiver, NULL), NULL, "packet");
    for (size_t stream = 0; stream < 2; stream++) {
        OK(polarfec_burst_next_packet(receiver, &packet));
        CHECK(packet.payload_len == 5 && !memcmp(packet.payload, "polar", 5));
        CHECK(packet.start == stream * floats / 2 && packet.samples == floats / 2);
        CHECK(!strcmp(packet.modulation, "qpsk") && packet.rate == 0.5 && packet.soft_len == 0);
    }
    CHECK(polarfec_burst_next_packet(receiver, &packet) == POLARFEC_NO_FRAME);
    OK(polarfec_burst_receiver_counts(receiver, &counts));
    CHECK(counts.samples == floats && counts.bursts == 2 && counts.packets == 2);

    size_t written;
    OK(polarfec_burst_receiver_symbols(receiver, air, 21, &written));
    CHECK(written == 10 && fabs(fabs(air[19]) - sqrt(0.5)) < 0.1);
    OK(polarfec_burst_receiver_symbols(receiver, air, FLOATS, &written));
    CHECK(written == packet.code_bits - 10);
    polarfec_burst_receiver_free(receiver);
}

int main(void) {
    descriptions();
    two_streams();
    polarfec_burst_encoder_free(NULL);
    polarfec_burst_receiver_free(NULL);
    return 0;
}
