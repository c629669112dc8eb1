// SPDX-License-Identifier: GPL-3.0-or-later
#include "coders.h"

#include <boost/asio/post.hpp>

#include <cstring>
#include <future>

namespace gr::polar {
namespace {

template <class Item, class Void>
polarfec::Span<Item> span(Void* items, std::size_t length) {
    return {static_cast<Item*>(items), length};
}

/// A std::function must be able to copy what it holds.
template <class Coder>
std::shared_ptr<Coder> shared(Coder coder) {
    return std::make_shared<Coder>(std::move(coder));
}

/// Wraps a call that takes one frame. If the library refuses the frame, its output is zeros.
template <class Call>
coder frame_by_frame(const std::vector<frame_shape>& inputs, frame_shape output, Call call,
                     bool is_sure = false) {
    const auto run = [=](gr_vector_const_void_star from, const auto& outputs, reports& each) {
        auto* to = static_cast<std::uint8_t*>(outputs[0]);
        for (polarfec_report& report : each) {
            try {
                report = call(from, to);
            } catch (const polarfec::Error& error) {
                report = report_of(error.status());
                std::memset(to, 0, output.bytes());
            }
            for (std::size_t port = 0; port < inputs.size(); ++port) {
                from[port] = static_cast<const std::uint8_t*>(from[port]) + inputs[port].bytes();
            }
            to += output.bytes();
        }
    };
    return {inputs, {output}, run, is_sure};
}

/// Refuses a code without a syndrome now, rather than at the first frame.
std::size_t syndrome_length(const code& code) {
    if (code.k() >= code.n()) {
        throw std::invalid_argument("k equals n, which leaves no bits for a syndrome");
    }
    std::vector<std::uint8_t> syndrome(code.n() - code.k());
    polarfec::Encoder(code).compress(std::vector<std::uint8_t>(code.n()), syndrome);
    return syndrome.size();
}

std::size_t thread_count(std::size_t asked) {
    if (asked > max_threads) {
        throw std::invalid_argument("threads is " + std::to_string(asked) +
                                    ", but must be at most " + std::to_string(max_threads));
    }
    const std::size_t cores = std::thread::hardware_concurrency();
    return asked != 0 ? asked : std::clamp<std::size_t>(cores, 1, max_threads);
}

/// Tens of microseconds of work: enough to fill SC's batches and to be worth a lock, and so little
/// that the threads finish together.
std::size_t part_frames(const code& code, const decoder_options& options) {
    const std::size_t paths = options.adaptive ? 1 : std::max<std::size_t>(options.list_size, 1);
    return std::max<std::size_t>((1 << 15) / code.n() / paths, 1);
}

} // namespace

io_signature::sptr signature(const std::vector<frame_shape>& frames, int optional) {
    std::vector<int> sizes;
    for (const frame_shape& frame : frames) {
        sizes.push_back(static_cast<int>(frame.item_bytes));
    }
    const auto ports = static_cast<int>(sizes.size());
    return ports == 0 ? io_signature::make(0, 0, 0)
                      : io_signature::makev(ports - optional, ports, sizes);
}

coder bit_encoding(const code& code) {
    const auto encoder = shared(with_rnti<polarfec::Encoder>(code));
    const std::size_t n = code.n(), k = code.k();
    const auto run = [=, each = std::vector<polarfec_status>()](const auto& in, const auto& out,
                                                                reports& frames) mutable {
        each.resize(frames.size());
        encoder->encode_frames(span<const std::uint8_t>(in[0], each.size() * k),
                               span<std::uint8_t>(out[0], each.size() * n), each);
        std::transform(each.begin(), each.end(), frames.begin(), report_of);
    };
    return {{{1, k}}, {{1, n}}, run};
}

coder symbol_encoding(const code& code, const symbol_format& format) {
    const auto encoder = shared(with_rnti<polarfec::SymbolEncoder>(code, library_options(format)));
    const frame_shape symbols = symbol_shape(code, format);
    return frame_by_frame({{1, code.k()}}, symbols, [=](const auto& in, void* out) {
        encoder->encode(span<const std::uint8_t>(in[0], code.k()),
                        span<float>(out, symbols.bytes() / sizeof(float)));
        return report_of(POLARFEC_OK);
    });
}

coder compression(const code& code) {
    const auto encoder = shared(polarfec::Encoder(code));
    const std::size_t n = code.n(), length = syndrome_length(code);
    return frame_by_frame({{1, n}}, {1, length}, [=](const auto& in, std::uint8_t* out) {
        encoder->compress(span<const std::uint8_t>(in[0], n), {out, length});
        return report_of(POLARFEC_OK);
    });
}

coder decompression(const code& code, const decoder_options& options) {
    const auto decoder = shared(polarfec::Decoder(code, options));
    const std::size_t n = code.n(), length = syndrome_length(code);
    const auto call = [=](const auto& in, std::uint8_t* source) {
        const auto* side = static_cast<const float*>(in[0]);
        const bool passed =
            decoder->decompress({side, n}, span<const std::uint8_t>(in[1], length), {source, n});
        polarfec_report report = report_of(passed ? POLARFEC_OK : POLARFEC_CHECK_FAILED);
        report.failure = decoder->failure();
        for (std::size_t at = 0; passed && at < n; ++at) {
            const bool is_positive = source[at] == options.positive_is_one;
            report.corrected_bits +=
                (is_positive & (side[at] < 0)) | (!is_positive & (side[at] > 0));
        }
        if (wants_certainty(options)) {
            report.confidence = decoder->confidence();
            report.evidence = decoder->evidence();
        }
        return report;
    };
    return frame_by_frame({{sizeof(float), n}, {1, length}}, {1, n}, call,
                          wants_certainty(options));
}

bool wants_certainty(const decoder_options& options) {
    return options.confidence || options.min_confidence != 0 || options.min_evidence != 0;
}

std::size_t bytes_of(soft_item item) {
    return item == soft_item::float32 ? sizeof(float) : item == soft_item::int16 ? 2 : 1;
}

frame_decoder::frame_decoder(const code& code, const decoder_options& options, std::size_t threads)
    : d_n(code.n()), d_k(code.k()), d_part_frames(part_frames(code, options)),
      d_helpers(thread_count(threads) - 1) {
    while (d_decoders.size() < thread_count(threads)) {
        d_decoders.push_back(with_rnti<polarfec::Decoder>(code, options));
    }
}

void frame_decoder::decode(const void* soft, soft_item item, void* messages, reports& each,
                           void* soft_output) {
    const std::size_t share = std::max<std::size_t>((each.size() + threads() - 1) / threads(), 1);
    const std::size_t step = threads() == 1 ? share : std::min(share, d_part_frames);
    const auto decode_part = [&](polarfec::Decoder& decoder, std::size_t first) {
        const std::size_t count = std::min(step, each.size() - first);
        const void* values = static_cast<const std::uint8_t*>(soft) + first * d_n * bytes_of(item);
        polarfec::Frames frames(static_cast<std::uint32_t>(item), values, count * d_n,
                                {static_cast<std::uint8_t*>(messages) + first * d_k, count * d_k});
        if (soft_output != nullptr) {
            frames.soft_output = static_cast<float*>(soft_output) + first * d_n;
            frames.soft_output_len = count * d_n;
        }
        frames.count_corrections = frames.watch_sign = true;
        decoder.decode_frames(frames, {&each[first], count});
    };
    std::atomic<std::size_t> next{0};
    const auto take_parts = [&](polarfec::Decoder& decoder) {
        for (std::size_t first = 0; (first = next.fetch_add(step)) < each.size();) {
            decode_part(decoder, first);
        }
    };
    // Every task ends before any may throw, since they all use this call's variables.
    std::vector<std::future<void>> tasks;
    for (std::size_t helper = 1; helper < threads() && helper * step < each.size(); ++helper) {
        std::packaged_task<void()> task([&, helper] { take_parts(d_decoders[helper]); });
        tasks.push_back(task.get_future());
        boost::asio::post(d_helpers, [task = std::move(task)]() mutable { task(); });
    }
    if (tasks.empty()) {
        return take_parts(d_decoders[0]);
    }
    tasks.push_back(std::async(std::launch::deferred, take_parts, std::ref(d_decoders[0])));
    std::for_each(tasks.rbegin(), tasks.rend(), std::mem_fn(&std::future<void>::wait));
    std::for_each(tasks.begin(), tasks.end(), std::mem_fn(&std::future<void>::get));
}

const code& with_payload(const code& code) {
    if (code.k() == 0) {
        throw std::invalid_argument("k is 0, but a frame must carry at least 1 bit");
    }
    return code;
}

polarfec::SymbolOptions library_options(const symbol_format& format) {
    const auto* name = std::get_if<std::string>(&format.modulation);
    auto options =
        name ? polarfec::SymbolOptions(name->c_str())
             : polarfec::SymbolOptions(polarfec::as_floats(std::get<1>(format.modulation)));
    options.no_whitening = !format.whitening;
    options.no_interleaver = !format.interleaver;
    options.real = format.real;
    return options;
}

frame_shape symbol_shape(const code& code, const symbol_format& format) {
    return {format.real ? sizeof(float) : sizeof(gr_complex), symbols_per_frame(code, format)};
}

std::size_t symbols_per_frame(const code& code, const symbol_format& format) {
    return polarfec::symbols_per_frame(code, library_options(format));
}

} // namespace gr::polar
