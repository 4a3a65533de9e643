// Compilers write out every default and inline namespace. This spells C++ and Rust types as people do.

const INLINE_NAMESPACE = /\b(std(?:::filesystem|::chrono)?)::(?:__cxx11|__\d|__ndk1|__Cr|__debug|_V2)(?=::)/g;
const RUST_PATH =
  /(?<![\w:])(?:alloc|core|std)::(?!sys)(?:[a-z_]+::)+(?=(?:String|Vec|VecDeque|LinkedList|BinaryHeap|HashMap|HashSet|BTreeMap|BTreeSet|Box|Cow|Rc|Arc|Option|Result|Cell|RefCell|UnsafeCell|OnceCell|Mutex|MutexGuard|RwLock|Path|PathBuf|OsStr|OsString|CStr|CString|Atomic\w*)(?![\w:]))/g;
const RUST_DEFAULT = /^(alloc::alloc::Global|std::(hash::random|collections::hash::map)::RandomState)$/;
const HAS_DEFAULTS =
  /^std::(basic_\w+|vector|deque|(forward_)?list|(unordered_)?(multi)?(map|set)|stack|(priority_)?queue|unique_ptr|span)$/;
const CHARACTER_PREFIXES = new Map([
  ["char", ""],
  ["wchar_t", "w"],
  ["char8_t", "u8"],
  ["char16_t", "u16"],
  ["char32_t", "u32"],
]);
const LONGEST_NAME = 64 * 1024;

/** Whether the last of a standard template's arguments is the one that it would have had anyway. */
function endsInDefault(template: string, given: readonly string[]): boolean {
  const [first, last] = [given[0], given[given.length - 1]];
  if (given.length < 2) return false;
  if (RUST_DEFAULT.test(last)) return true;
  if (!HAS_DEFAULTS.test(template) || (template.endsWith("map") && given.length === 2)) return false;
  if (template === "std::span") return last === "18446744073709551615" || last === "4294967295";
  const usual = ["less", "hash", "equal_to", "char_traits", "default_delete"];
  usual.push(template === "std::priority_queue" ? "vector" : "deque");
  return last.startsWith("std::allocator<") || usual.some((name) => last === `std::${name}<${first}>`);
}

function instance(template: string, written: readonly string[]): string {
  const given = written.map((argument) => argument.trim());
  while (endsInDefault(template, given)) given.pop();
  const basic = /^std::basic_(string|string_view|(?:i|o|io)?(?:f|string)?stream)$/.exec(template);
  const prefix = given.length === 1 ? CHARACTER_PREFIXES.get(given[0]) : undefined;
  return basic && prefix !== undefined ? `std::${prefix}${basic[1]}` : `${template}<${given.join(", ")}>`;
}

/** Rewrites each template's arguments, innermost first. Gives null if the brackets do not match. */
function withoutDefaults(name: string): string | null {
  // The arguments so far of each template that is open, and how many round or square brackets are open in it.
  const open = [{ given: [""], brackets: 0 }];
  for (const piece of name.split(/(->|[<>,()[\]])/)) {
    const inner = open[open.length - 1];
    if (piece === "<") open.push({ given: [""], brackets: 0 });
    else if (piece === ">") {
      open.pop();
      const outer = open.at(-1)?.given;
      if (!outer) return null;
      const before = outer.pop()!;
      let start = before.length;
      while (start > 0 && /[\w:]/.test(before[start - 1])) start--;
      outer.push(before.slice(0, start) + instance(before.slice(start), inner.given));
    } else if (piece === "," && inner.brackets === 0 && open.length > 1) inner.given.push("");
    else {
      inner.brackets += piece === "(" || piece === "[" ? 1 : piece === ")" || piece === "]" ? -1 : 0;
      inner.given[inner.given.length - 1] += piece;
    }
  }
  return open.length === 1 ? open[0].given[0] : null;
}

function withUsualNumbers(name: string): string {
  return name
    .replace(/\b(long long|long|short) unsigned int\b/g, "unsigned $1")
    .replace(/\b(long|short) int\b/g, "$1")
    .replace(/\b(\d+)[uUlL]+\b/g, "$1");
}

/** A type's name as people write it, such as `std::vector<std::string>` or `Vec<String>`. Other names are unchanged. */
export function shortName(name: string): string {
  if (name.length > LONGEST_NAME || !/\b(std|alloc|core)::/.test(name)) return name;
  const plain = withUsualNumbers(name.replace(INLINE_NAMESPACE, "$1").replace(RUST_PATH, ""));
  return withoutDefaults(plain) ?? plain;
}

/** Equal for all the ways in which compilers, demanglers and people spell one type. */
export function comparableName(name: string): string {
  return withUsualNumbers(shortName(name))
    .replace(/(^|[<,(] ?)([\w:]+(?: [\w:]+){0,3}?) const\b/g, "$1const $2")
    .replace(/\(anonymous namespace\)::|\s+/g, "");
}

/** The template that a standard alias stands for, as `basic_string` for `std::wstring`; null for any other name. */
export function aliasedTemplate(name: string): string | null {
  const alias = /^std::(?:w|u8|u16|u32)?(string|string_view|(?:i|o|io)?(?:f|string)?stream)$/.exec(name);
  return alias && `basic_${alias[1]}`;
}
