// The calls for packets refuse bad pointers and lengths, and write nothing then.
#include "support.h"

int main(void) {
    polarfec_code* code = new_code(128, 40, "crc8");
    uint8_t payload[5] = "polar", messages[160] = {0}, got[20];
    size_t len = 99;
    REFUSED(polarfec_packet_frames(NULL, 5, &len), NULL, "code");
    REFUSED(polarfec_packet_frames(code, 5, NULL), NULL, "frames");
    REFUSED(polarfec_packet_frames(code, SIZE_MAX, &len), LIMIT, "65535");
    REFUSED(polarfec_packet_wrap(code, NULL, 5, messages, 120), NULL, "payload");
    REFUSED(polarfec_packet_wrap(code, payload, 5, messages, SIZE_MAX), LENGTH, "120 are needed");
    REFUSED(polarfec_packet_wrap(code, messages, 5, messages, 120), INVALID, "overlap");
    REFUSED(polarfec_packet_mark_idle(NULL, 40), NULL, "message");
    CHECK(len == 99 && all_bytes_are(0, messages, sizeof messages));

    OK(polarfec_packet_wrap(code, NULL, 0, messages, 80));
    OK(polarfec_packet_unwrap(code, messages, 80, got, sizeof got, &len));
    CHECK(len == 0);
    OK(polarfec_packet_wrap(code, payload, 5, messages, 120));
    memset(got, 7, sizeof got);
    REFUSED(polarfec_packet_unwrap(code, messages, 120, got, 4, &len), LENGTH, "payload");
    REFUSED(polarfec_packet_unwrap(code, messages, 120, got, sizeof got, NULL), NULL, "len");
    REFUSED(polarfec_packet_unwrap(code, messages, 119, got, sizeof got, &len), LENGTH, "119");
    CHECK(all_bytes_are(7, got, sizeof got));
    REFUSED(polarfec_packet_unwrap(code, messages, 160, got, sizeof got, &len), LENGTH, "120");
    CHECK(polarfec_packet_unwrap(code, messages, 80, got, 20, &len) == POLARFEC_CHECK_FAILED);

    polarfec_packet_assembler* assembler;
    const uint8_t* found;
    REFUSED(polarfec_packet_assembler_new(NULL, &assembler), NULL, "code");
    OK(polarfec_packet_assembler_new(code, &assembler));
    polarfec_code_free(code);
    CHECK(polarfec_packet_assembler_add(assembler, messages, 40, &found, &len) ==
          POLARFEC_NO_FRAME);
    REFUSED(polarfec_packet_assembler_add(assembler, messages, 41, &found, &len), LENGTH, "41");
    REFUSED(polarfec_packet_assembler_add(assembler, messages, 40, NULL, &len), NULL, "payload");
    CHECK(polarfec_packet_assembler_add(assembler, messages + 40, 40, &found, &len) ==
          POLARFEC_NO_FRAME);
    OK(polarfec_packet_assembler_add(assembler, messages + 80, 40, &found, &len));
    CHECK(len == 5 && memcmp(found, payload, 5) == 0);
    polarfec_packet_assembler_free(assembler);
    polarfec_packet_assembler_free(NULL);
}
