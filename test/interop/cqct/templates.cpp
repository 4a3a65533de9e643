// The standard library's templates have the longest names and parameter lists, and `auto` results.
#include <map>
#include <string>
#include <variant>

std::map<std::string, std::variant<int, std::string, std::nullptr_t>> settings;

auto count(const std::string& key) { return settings[key].index(); }
