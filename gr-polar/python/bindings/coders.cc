// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/polar/drop_in.h>
#include <gnuradio/polar/packet.h>
#include <gnuradio/polar/stream.h>
#include <gnuradio/polar/syndrome.h>

#include "bindings.h"

// The coders between bits and soft values: on streams, on PDUs and in the FEC API.
namespace gr::polar::bindings {
namespace {

decoder::sptr make_decoder(const code& code, const decoder_options& given, const std::string& item,
                           bool drop_failed, const std::string& frame_tag,
                           const std::string& length_tag, long long threads, bool soft_output,
                           bool extrinsic) {
    decoder_options options = given;
    options.extrinsic = extrinsic;
    return decoder::make(code, options,
                         {soft_item(polarfec::parse("item", item)), drop_failed, frame_tag,
                          length_tag, to_unsigned("threads", threads), soft_output});
}

void bind_streams(py::module& module) {
    block_class<encoder>(module, "encoder", "Turns each k message bits into n code bits.")
        .def(py::init(&encoder::make), "code"_a, py::kw_only(), "frame_tag"_a = "",
             "length_tag"_a = "");

    block_class<decoder>(module, "decoder",
                         "Turns each n soft values into k message bits, tagged 'polar_ok'.")
        .def(py::init(with_options_spelled_out(&make_decoder)), DECODER_ARGUMENTS,
             "item"_a = "float", "drop_failed"_a = false, "frame_tag"_a = "", "length_tag"_a = "",
             "threads"_a = 1, "soft_output"_a = false, "extrinsic"_a = false);

    block_class<syndrome_encoder>(module, "syndrome_encoder",
                                  "Compresses each n source bits to n - k syndrome bits.")
        .def(py::init(&syndrome_encoder::make), "code"_a);

    block_class<syndrome_decoder>(
        module, "syndrome_decoder",
        "Recovers n source bits from side information (input 0) and a syndrome (input 1).")
        .def(py::init(with_options_spelled_out(&syndrome_decoder::make)), DECODER_ARGUMENTS,
             "drop_failed"_a = false);
}

void bind_packets(py::module& module) {
    module.attr("MAX_PACKET_BYTES") = max_packet_bytes;
    module.def(
        "packet_length",
        [](const code& code, long long payload_bytes) {
            return packet_length(code, to_unsigned("payload_bytes", payload_bytes));
        },
        "code"_a, "payload_bytes"_a,
        "The number of code bits, and so of soft values, that carry a payload.");

    block_class<packet_block>(module, "packet_block", "What the packet blocks share.")
        .def("packets", &packet_block::packets, "Messages taken in, failed ones included.")
        .def("failed_packets", &packet_block::failed_packets, "Messages sent to the port 'fail'.");

    block_class<packet_encoder, packet_block>(module, "packet_encoder",
                                              "Turns a PDU of bytes into a PDU of code bits.")
        .def(py::init(&packet_encoder::make), "code"_a);

    block_class<packet_decoder, packet_block>(
        module, "packet_decoder", "Turns a PDU of soft values into a PDU of its payload.")
        .def(py::init(with_options_spelled_out(&packet_decoder::make)), DECODER_ARGUMENTS);
}

template <class Coder, class... Arguments>
void bind_drop_in(py::module& module, const char* name, const Arguments&... arguments) {
    py::class_<Coder>(module, name, "Stands in for the coder of this name in gnuradio.fec.")
        .def_static("make", &Coder::make, arguments...);
}

void bind_drop_ins(py::module& module) {
    const py::arg n("block_size"), k("num_info_bits");
    const py::arg positions("frozen_bit_positions"), values("frozen_bit_values");
    bind_drop_in<polar_encoder>(module, "polar_encoder", n, k, positions, values,
                                "is_packed"_a = false);
    bind_drop_in<polar_decoder_sc>(module, "polar_decoder_sc", n, k, positions, values);
    bind_drop_in<polar_decoder_sc_list>(module, "polar_decoder_sc_list", "max_list_size"_a, n, k,
                                        positions, values);
    bind_drop_in<polar_encoder_systematic>(module, "polar_encoder_systematic", n, k, positions);
    bind_drop_in<polar_decoder_sc_systematic>(module, "polar_decoder_sc_systematic", n, k,
                                              positions);
}

void bind_fec(py::module& module) {
    py::class_<fec_encoder, fec::generic_encoder, counters, fec_encoder::sptr>(
        module, "fec_encoder", "An encoder of any code for the FEC API's wrappers.")
        .def_static("make", &fec_encoder::make, "code"_a, py::kw_only(), "is_packed"_a = false);

    py::class_<fec_decoder, fec::generic_decoder, counters, fec_decoder::sptr>(
        module, "fec_decoder", "A decoder of any code for the FEC API's wrappers.")
        .def_static("make", with_options_spelled_out(&fec_decoder::make), DECODER_ARGUMENTS);

    bind_drop_ins(module);
}

const topic stream_topic(bind_streams), packet_topic(bind_packets), fec_topic(bind_fec);

} // namespace
} // namespace gr::polar::bindings
