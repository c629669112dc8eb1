// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/polar/drop_in.h>

#include "arguments.h"

namespace gr::polar {
namespace {

enum class layout { plain, systematic };

code stock_code(int block_size, int num_info_bits, const std::vector<int>& frozen_bit_positions,
                std::vector<std::uint8_t> frozen_bit_values, layout layout) {
    polarfec::CodeOptions options(to_unsigned("block_size", block_size),
                                  to_unsigned("num_info_bits", num_info_bits, 1));
    if ((block_size & (block_size - 1)) != 0) {
        throw std::invalid_argument("block_size is " + std::to_string(block_size) +
                                    ", but must be a power of two: polar.code takes any length");
    }
    const auto positions = to_unsigned<std::uint32_t>("a frozen position", frozen_bit_positions);
    if (frozen_bit_values.size() < positions.size()) {
        frozen_bit_values.resize(positions.size());
    }
    options.frozen = never_null(positions);
    options.frozen_len = positions.size();
    options.frozen_values = never_null(frozen_bit_values);
    options.frozen_values_len = frozen_bit_values.size();
    options.systematic = layout == layout::systematic;
    options.bit_reversed = true;
    return polarfec::Code(options);
}

decoder_options list_of(int max_list_size) {
    decoder_options options;
    options.list_size = to_unsigned("max_list_size", max_list_size, 1);
    return options;
}

} // namespace

fec_encoder::sptr polar_encoder::make(int block_size, int num_info_bits,
                                      const std::vector<int>& frozen_bit_positions,
                                      const std::vector<std::uint8_t>& frozen_bit_values,
                                      bool is_packed) {
    return fec_encoder::make(stock_code(block_size, num_info_bits, frozen_bit_positions,
                                        frozen_bit_values, layout::plain),
                             is_packed);
}

fec_decoder::sptr polar_decoder_sc::make(int block_size, int num_info_bits,
                                         const std::vector<int>& frozen_bit_positions,
                                         const std::vector<std::uint8_t>& frozen_bit_values) {
    return polar_decoder_sc_list::make(1, block_size, num_info_bits, frozen_bit_positions,
                                       frozen_bit_values);
}

fec_decoder::sptr polar_decoder_sc_list::make(int max_list_size, int block_size, int num_info_bits,
                                              const std::vector<int>& frozen_bit_positions,
                                              const std::vector<std::uint8_t>& frozen_bit_values) {
    return fec_decoder::make(stock_code(block_size, num_info_bits, frozen_bit_positions,
                                        frozen_bit_values, layout::plain),
                             list_of(max_list_size));
}

fec_encoder::sptr polar_encoder_systematic::make(int block_size, int num_info_bits,
                                                 const std::vector<int>& frozen_bit_positions) {
    return fec_encoder::make(
        stock_code(block_size, num_info_bits, frozen_bit_positions, {}, layout::systematic));
}

fec_decoder::sptr polar_decoder_sc_systematic::make(int block_size, int num_info_bits,
                                                    const std::vector<int>& frozen_bit_positions) {
    return fec_decoder::make(
        stock_code(block_size, num_info_bits, frozen_bit_positions, {}, layout::systematic),
        list_of(1));
}

} // namespace gr::polar
