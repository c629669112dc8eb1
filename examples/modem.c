// A whole modem between stdin and stdout. Samples are pairs of floats, four to a symbol.
//
//     modem send [MODULATION RATE] <file >samples.cf32
//     modem receive <samples.cf32 >file
//
// With no arguments, it sends itself a line.
#include "common.h"

enum { PAYLOAD = 1000, PIECE = 4096 };

// Returns whether all was written.
static bool send_bytes(FILE* in, FILE* out, const char* modulation, double rate) {
    const polarfec_burst_encoder_options options = {
        .size = sizeof options, .modulation = modulation, .rate = rate};
    polarfec_burst_encoder* encoder;
    size_t samples;
    must(polarfec_burst_encoder_new(&options, &encoder));
    must(polarfec_burst_encoder_samples(encoder, PAYLOAD, &samples));
    float* burst = malloc(2 * samples * sizeof *burst); // no shorter payload takes more

    uint8_t payload[PAYLOAD];
    for (size_t len; !ferror(out) && (len = fread(payload, 1, PAYLOAD, in)) > 0;) {
        must(polarfec_burst_encoder_samples(encoder, len, &samples));
        must(polarfec_burst_encode(encoder, payload, len, burst, 2 * samples));
        fwrite(burst, 2 * sizeof *burst, samples, out);
        fflush(out);
    }
    free(burst);
    polarfec_burst_encoder_free(encoder);
    return !ferror(in) && !ferror(out);
}

// Returns whether there were bursts, and each that it saw was written.
static bool receive_bytes(FILE* in, FILE* out) {
    polarfec_burst_receiver* receiver;
    must(polarfec_burst_receiver_new(NULL, &receiver));

    static float piece[2 * PIECE];
    for (size_t samples = 1; samples > 0 && !ferror(out);) {
        samples = fread(piece, 2 * sizeof *piece, PIECE, in);
        must(samples > 0 ? polarfec_burst_receive(receiver, piece, 2 * samples)
                         : polarfec_burst_flush(receiver));
        polarfec_burst_packet packet;
        while (must(polarfec_burst_next_packet(receiver, &packet)) == POLARFEC_OK) {
            fprintf(stderr, "%zu bytes in %s at %.1f dB, %+.3f symbol rates off\n",
                    packet.payload_len, packet.modulation, packet.snr_db, packet.frequency_offset);
            fwrite(packet.payload, 1, packet.payload_len, out);
            fflush(out);
        }
    }
    polarfec_burst_counts counts;
    must(polarfec_burst_receiver_counts(receiver, &counts));
    fprintf(stderr, "received %lu of %lu bursts\n", (unsigned long)counts.packets,
            (unsigned long)counts.bursts);
    polarfec_burst_receiver_free(receiver);
    return counts.packets > 0 && counts.packets == counts.bursts && !ferror(in) && !ferror(out);
}

static bool send_to_itself(void) {
    FILE *text = tmpfile(), *air = tmpfile();
    if (!text || !air) {
        return perror("tmpfile"), false;
    }
    fputs("Hello over the air\n", text);
    rewind(text);
    const bool was_sent = send_bytes(text, air, NULL, 0);
    rewind(air);
    const bool arrived = was_sent && receive_bytes(air, stdout);
    fclose(text);
    fclose(air);
    return arrived;
}

int main(int count, char** words) {
    if (count == 1) {
        return !send_to_itself();
    }
    if (count == 2 && !strcmp(words[1], "receive")) {
        return !receive_bytes(stdin, stdout);
    }
    if (count == 2 && !strcmp(words[1], "send")) {
        return !send_bytes(stdin, stdout, NULL, 0);
    }
    double share, of = 1;
    if (count == 4 && !strcmp(words[1], "send") && sscanf(words[3], "%lf/%lf", &share, &of) > 0) {
        return !send_bytes(stdin, stdout, words[2], share / of);
    }
    fputs("usage: modem send [MODULATION RATE] | modem receive\n", stderr);
    return 2;
}
