// polarfec for C++11 and later: the C API with ownership, spans and exceptions. Header only.
//
// polarfec.h documents each call and option. Here an error is thrown as polarfec::Error, while
// a frame that fails its check is an ordinary result. Calls that take an output span allocate
// nothing; the ones that return a vector are for convenience.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_HPP
#define POLARFEC_HPP

#include <polarfec/burst.hpp>
#include <polarfec/cells.hpp>
#include <polarfec/cleaner.hpp>
#include <polarfec/code.hpp>
#include <polarfec/decoder.hpp>
#include <polarfec/packet.hpp>
#include <polarfec/symbols.hpp>

#endif // POLARFEC_HPP
