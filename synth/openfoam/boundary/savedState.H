// Saves a structure's bytes as words, which come back exactly whatever the case's format and precision.
#pragma once

#include "export.H"
#include "wordList.H"

#include <cstdio>
#include <type_traits>

namespace Foam
{
namespace
{

constexpr std::size_t bytesInWord = 32;

// The first word names the export. The rest begin with a letter, so that they are not read as numbers.
template<class State>
wordList wordsOf(const State& state)
{
    static_assert(std::is_trivially_copyable_v<State>);
    const auto* bytes = reinterpret_cast<const unsigned char*>(&state);
    wordList words(1 + (sizeof(State) + bytesInWord - 1)/bytesInWord, word("x"));
    words[0] = FINGERPRINT;
    for (std::size_t index = 0; index < sizeof(State); ++index)
    {
        char digits[3];
        std::snprintf(digits, sizeof(digits), "%02x", bytes[index]);
        words[1 + index/bytesInWord] += digits;
    }
    return words;
}

// Return whether the words were written whole by this export, and so have been read.
template<class State>
bool restore(State& state, const wordList& words)
{
    std::string digits;
    for (label index = 1; index < words.size(); ++index) digits += words[index].substr(1);
    if (digits.size() != 2*sizeof(State) || words[0] != FINGERPRINT) return false;
    auto* bytes = reinterpret_cast<unsigned char*>(&state);
    for (std::size_t index = 0; index < sizeof(State); ++index)
    {
        if (std::sscanf(digits.c_str() + 2*index, "%2hhx", bytes + index) != 1) return false;
    }
    return true;
}

}
}
