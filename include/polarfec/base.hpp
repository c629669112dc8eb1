// Errors, spans and handles. Include <polarfec.hpp>.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef POLARFEC_BASE_HPP
#define POLARFEC_BASE_HPP

#include <polarfec.h>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace polarfec {

/// A refused call. what() names the cause. Nothing was written, and the object is still usable.
class Error : public std::runtime_error {
public:
    Error(polarfec_status status, const std::string& message)
        : std::runtime_error(message), status_(status) {}

    /// One of the POLARFEC_ERROR_* numbers.
    polarfec_status status() const noexcept { return status_; }

private:
    polarfec_status status_;
};

/// A borrowed buffer: {pointer, length}, an array, or anything with data() and size().
template <class T>
class Span {
public:
    Span() noexcept : Span(nullptr, 0) {}

    Span(T* data, std::size_t size) noexcept : data_(data), size_(size) {}

    template <std::size_t N>
    Span(T (&array)[N]) noexcept : Span(array, N) {}

    template <
        class Container,
        class Element =
            typename std::remove_pointer<decltype(std::declval<Container&>().data())>::type,
        class = typename std::enable_if<std::is_convertible<Element (*)[], T (*)[]>::value>::type>
    Span(Container&& container) noexcept : Span(container.data(), container.size()) {}

    T* data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }

private:
    T* data_;
    std::size_t size_;
};

namespace detail {

/// Throws an error; otherwise tells whether the check passed.
inline bool passed(polarfec_status status) {
    if (status < 0) {
        throw Error(status, polarfec_last_error());
    }
    return status == POLARFEC_OK;
}

template <class T, void (*free)(T*)>
struct Free {
    void operator()(T* handle) const noexcept { free(handle); }
};

/// Owns a handle of the C API.
template <class T, void (*free)(T*)>
using Handle = std::unique_ptr<T, Free<T, free>>;

} // namespace detail

inline std::string version() { return polarfec_version(); }

/// The name of the vector back end in use.
inline std::string simd() { return polarfec_simd(); }

/// The constant that a name stands for, such as parse("arithmetic", "min-sum").
inline std::uint32_t parse(const std::string& option, const std::string& name) {
    std::uint32_t value = 0;
    detail::passed(polarfec_parse(option.c_str(), name.c_str(), &value));
    return value;
}

/// The I and Q of a container of std::complex<float>, as the calls for symbols take them.
template <
    class Container,
    class Complex = typename std::remove_pointer<decltype(std::declval<Container&>().data())>::type,
    class Float =
        typename std::conditional<std::is_const<Complex>::value, const float, float>::type>
Span<Float> as_floats(Container&& symbols) noexcept {
    static_assert(std::is_same<typename Complex::value_type, float>::value &&
                      sizeof(Complex) == 2 * sizeof(float),
                  "a symbol is two floats");
    return {reinterpret_cast<Float*>(symbols.data()), 2 * symbols.size()};
}

} // namespace polarfec

#endif // POLARFEC_BASE_HPP
