// Lists the 5G synchronisation blocks in samples, which are pairs of floats on standard input:
//
//     cells SAMPLE_RATE [FREQUENCY] < air.cf32
#include <polarfec.h>

#include <stdio.h>
#include <stdlib.h>

static void check(polarfec_status status) {
    if (status < 0) {
        fprintf(stderr, "cells: %s\n", polarfec_last_error());
        exit(2);
    }
}

static double number(const char* text) {
    char* end;
    const double value = strtod(text, &end);
    if (end == text || *end) {
        fprintf(stderr, "cells: %s is not a number such as 7.68e6\n", text);
        exit(2);
    }
    return value;
}

static int print_blocks(polarfec_cell_scanner* scanner) {
    int count = 0;
    for (polarfec_cell_block block; polarfec_cell_next_block(scanner, &block) == POLARFEC_OK;) {
        printf("cell %u, offset %.0f kHz, GSCN %u, MIB 0x%06x, frame %u\n", block.cell,
               block.offset / 1e3, block.gscn, block.mib, block.frame);
        count++;
    }
    return count;
}

int main(int argc, char** argv) {
    if (argc < 2 || argc > 3) {
        puts("usage: cells SAMPLE_RATE [FREQUENCY] < air.cf32");
        return argc == 1 ? 0 : 2;
    }
    const polarfec_cell_scanner_options options = {
        .size = sizeof options,
        .sample_rate = number(argv[1]),
        .frequency = argc == 3 ? number(argv[2]) : 0,
    };
    polarfec_cell_scanner* scanner;
    check(polarfec_cell_scanner_new(&options, &scanner));

    static float samples[2 * 16384];
    int blocks = 0;
    for (size_t count; (count = fread(samples, 2 * sizeof *samples, 16384, stdin)) > 0;) {
        check(polarfec_cell_receive(scanner, samples, 2 * count));
        blocks += print_blocks(scanner);
    }
    check(polarfec_cell_flush(scanner));
    blocks += print_blocks(scanner);
    polarfec_cell_scanner_free(scanner);
    return ferror(stdin) ? 2 : blocks == 0;
}
