// Replaces the C library's allocator, to count allocations and to make each one fail in turn.
#include "every_call.h"
#include "symbol_link.h"

#include <errno.h>

#ifdef __GLIBC__

void* __libc_memalign(size_t alignment, size_t size);
void* __libc_realloc(void* block, size_t size);
void __libc_free(void* block);

static volatile long requests, live, first_to_fail = -1;

static bool may_allocate(void) { return requests++ < first_to_fail || first_to_fail < 0; }

int posix_memalign(void** block, size_t alignment, size_t size) {
    *block = may_allocate() ? __libc_memalign(alignment, size) : NULL;
    live += *block != NULL;
    return *block ? 0 : ENOMEM;
}

void* malloc(size_t size) {
    void* block;
    return posix_memalign(&block, 16, size) ? NULL : block;
}

void* calloc(size_t count, size_t size) {
    void* block;
    return posix_memalign(&block, 16, count * size) ? NULL : memset(block, 0, count * size);
}

void* realloc(void* block, size_t size) {
    return !block ? malloc(size) : may_allocate() ? __libc_realloc(block, size) : NULL;
}

void free(void* block) {
    live -= block != NULL;
    __libc_free(block);
}

static void coding_allocates_nothing(workbench* bench) {
    const long before = requests;
    make_every_call(bench);
    CHECK(requests == before);
}

static polarfec_status build_and_free(int kind) {
    polarfec_code* code;
    coders pair = {0};
    polarfec_status status = new_code_of_kind(kind / DECODER_KINDS, &code);
    if (status == POLARFEC_OK) {
        status = polarfec_encoder_new(code, &pair.encoder);
    }
    if (status == POLARFEC_OK) {
        polarfec_decoder_options options = decoder_kinds[kind % DECODER_KINDS];
        options.size = sizeof options;
        status = polarfec_decoder_new(code, &options, &pair.decoder);
    }
    polarfec_code_free(code);
    free_coders(pair);
    return status;
}

static void symbols_allocate_nothing(void) {
    for (int kind = 0; kind < LINK_KINDS; kind++) {
        symbol_link link;
        OK(new_link(kind, &link));
        const long before = requests;
        make_every_symbol_call(&link);
        CHECK(requests == before);
        free_link(link);
    }
}

static polarfec_status build_and_free_link(int kind) {
    symbol_link link;
    const polarfec_status status = new_link(kind, &link);
    free_link(link);
    return status;
}

static void each_allocation_may_fail(polarfec_status (*build_and_free)(int), int kind) {
    const long live_before = live;
    requests = 0;
    OK(build_and_free(kind));
    const long needed = requests;
    CHECK(needed > 0);
    for (first_to_fail = 0; first_to_fail < needed; first_to_fail++) {
        requests = 0;
        REFUSED(build_and_free(kind), MEMORY, "out of memory");
        CHECK(live == live_before);
    }
    first_to_fail = -1;
}

int main(void) {
    if (under_valgrind()) {
        return LEFT_OUT; // it has an allocator of its own
    }
    with_every_kind(coding_allocates_nothing);
    for (int kind = 0; kind < CODE_KINDS * DECODER_KINDS; kind++) {
        each_allocation_may_fail(build_and_free, kind);
    }
    symbols_allocate_nothing();
    for (int kind = 0; kind < LINK_KINDS; kind++) {
        each_allocation_may_fail(build_and_free_link, kind);
    }
    return 0;
}

#else
int main(void) { return LEFT_OUT; }
#endif
