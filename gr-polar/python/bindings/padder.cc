// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/polar/padder.h>

#include "bindings.h"

namespace gr::polar::bindings {
namespace {

void bind_padder(py::module& module) {
    py::class_<padder, gr::block, gr::basic_block, padder::sptr>(
        module, "padder", "Puts zeros before and after a stream, and waits until a radio sent it.")
        .def(py::init(&padder::make), "before"_a, "after"_a, "sample_rate"_a = 0.0)
        .def("sent_all", &padder::sent_all, "Whether it came to its end, and was not stopped.");
}

const topic padder_topic(bind_padder);

} // namespace
} // namespace gr::polar::bindings
