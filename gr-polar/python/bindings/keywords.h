// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLAR_KEYWORDS_H
#define INCLUDED_POLAR_KEYWORDS_H

#include <gnuradio/polar/code.h>

#include "arguments.h"

#include <optional>

// Turns Python's keywords, whose choices are strings, into the library's options.
namespace gr::polar::keywords {

using polarfec::parse;
using integers = std::optional<std::vector<long long>>;

inline code make_code(long long n, long long k, const std::optional<std::string>& crc,
                      const std::string& design, const std::string& design_channel,
                      double design_point, const integers& frozen, const integers& order,
                      const integers& frozen_values, bool systematic, bool bit_reversed,
                      const std::string& rate_matching, long long convolution) {
    polarfec::CodeOptions options(to_unsigned("n", n), to_unsigned("k", k));
    options.crc = crc && !crc->empty() ? crc->c_str() : nullptr;
    options.design = parse("design", design);
    options.design_channel = parse("design_channel", design_channel);
    options.design_point = design_point;
    options.systematic = systematic;
    options.bit_reversed = bit_reversed;
    options.rate_matching = parse("rate_matching", rate_matching);
    options.convolution = to_unsigned<std::uint32_t>("convolution", convolution);

    std::vector<std::uint32_t> positions;
    if (frozen) {
        positions = to_unsigned<std::uint32_t>("a frozen position", *frozen);
        options.frozen = never_null(positions);
        options.frozen_len = positions.size();
    }
    std::vector<std::uint32_t> ranked;
    if (order) {
        ranked = to_unsigned<std::uint32_t>("a position of order", *order);
        options.order = never_null(ranked);
        options.order_len = ranked.size();
    }
    std::vector<std::uint8_t> values;
    if (frozen_values) {
        values = to_unsigned<std::uint8_t>("a frozen value", *frozen_values);
        options.frozen_values = never_null(values);
        options.frozen_values_len = values.size();
    }
    return polarfec::Code(options);
}

inline code make_nr_code(const std::string& channel, long long a, long long e, long long rnti) {
    const std::uint32_t chosen = parse("channel", channel);
    return {polarfec::Code::nr(chosen, to_unsigned("a", a), to_unsigned("e", e)),
            to_unsigned<std::uint16_t>("rnti", rnti)};
}

inline decoder_options options(long long list_size, bool adaptive, const std::string& input,
                               const std::string& arithmetic, bool positive_is_one, bool confidence,
                               double min_confidence, double min_evidence) {
    decoder_options options;
    options.list_size = to_unsigned("list_size", list_size);
    options.adaptive = adaptive;
    options.input = parse("input", input);
    options.arithmetic = parse("arithmetic", arithmetic);
    options.positive_is_one = positive_is_one;
    options.confidence = confidence;
    options.min_confidence = min_confidence;
    options.min_evidence = min_evidence;
    return options;
}

} // namespace gr::polar::keywords

#endif
