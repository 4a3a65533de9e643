import type { Constants } from "../../arch/constants.js";
import { checkNamespace } from "../../ctypes/combined-namespaces.js";
import type { Namespace } from "../../ctypes/namespace.js";
import { clp64le } from "../../ctypes/roots.js";
import type { CType } from "../../ctypes/types.js";
import { names } from "../../domain/names/names.js";
import { asValue, Value } from "../../domain/value.js";
import { SeicentoError } from "../../support/errors.js";
import { cached, lazy } from "../../support/lazy.js";
import { visible } from "../../support/text.js";
import { ALIASES, FLAG_BITS, NAMED_TYPES } from "./constants.js";
import { structMembers } from "./structs.js";

const PLAIN_TYPES: Readonly<Record<string, string>> = {
  CK_BYTE: "unsigned char",
  CK_CHAR: "unsigned char",
  CK_UTF8CHAR: "unsigned char",
  CK_BBOOL: "unsigned char",
  CK_ULONG: "unsigned long",
  CK_LONG: "long",
  CK_FLAGS: "CK_ULONG",
  CK_SLOT_ID: "CK_ULONG",
  CK_SESSION_HANDLE: "CK_ULONG",
  CK_OBJECT_HANDLE: "CK_ULONG",
  CK_OTP_PARAM_TYPE: "CK_PARAM_TYPE",
};

const OTHER_DECLARATIONS = `
  typedef void *CK_VOID_PTR, **CK_VOID_PTR_PTR;
  typedef CK_FUNCTION_LIST **CK_FUNCTION_LIST_PTR_PTR;
  typedef CK_RV (*CK_NOTIFY)(CK_SESSION_HANDLE, CK_NOTIFICATION, void *);
  typedef CK_RV (*CK_CREATEMUTEX)(void **), (*CK_DESTROYMUTEX)(void *);
  typedef CK_RV (*CK_LOCKMUTEX)(void *), (*CK_UNLOCKMUTEX)(void *);
  enum ck_other : unsigned long {
    CK_FALSE = 0, CK_TRUE = 1, CK_INVALID_HANDLE = 0, CK_EFFECTIVELY_INFINITE = 0, CK_UNAVAILABLE_INFORMATION = ~0UL,
    CKF_DONT_BLOCK = 1, CKF_ARRAY_ATTRIBUTE = 0x40000000, CKF_EC_OID = 0x800000,
    CKF_END_OF_MESSAGE = 1, CKF_INTERFACE_FORK_SAFE = 1,
    CK_OTP_FORMAT_DECIMAL = 0, CK_OTP_FORMAT_HEXADECIMAL, CK_OTP_FORMAT_ALPHANUMERIC, CK_OTP_FORMAT_BINARY,
    CK_OTP_PARAM_IGNORED = 0, CK_OTP_PARAM_OPTIONAL, CK_OTP_PARAM_MANDATORY
  };`;

/** How libcryptoutil holds pkcs11.conf in memory. */
const CONFIGURATION_LISTS = `
  typedef struct umechlist { char name[11]; struct umechlist *next; } umechlist_t;
  typedef struct uentry { char name[1024]; int flag_enabledlist; umechlist_t *policylist; int count; } uentry_t;
  typedef struct uentrylist { uentry_t *pent; struct uentrylist *next; } uentrylist_t;`;

const typeNames = lazy(() => [
  ...Object.keys({ ...PLAIN_TYPES, ...NAMED_TYPES }),
  ...Object.keys(structMembers()).map((name) => `CK_${name}`),
]);

function enumerators({ prefix, names }: Constants, valueOf = (listed: number): number => listed): string {
  const current = [...names()].map(([value, name]) => [prefix + name, valueOf(value)]);
  // The first name for a value is the one shown.
  const aliases = Object.entries(ALIASES).filter(([name]) => name.startsWith(prefix));
  return [...current, ...aliases].map(([name, value]) => `${name} = ${value}UL`).join(", ");
}

function declare(parent: Namespace): Namespace {
  // The standard packs its structs on Windows, the one system whose pointers are wider than long.
  const packing = parent.abi.pointerSize > parent.type("unsigned long").size ? "__attribute__((packed))" : "";
  const lines = [
    ...Object.entries(PLAIN_TYPES).map(([name, type]) => `typedef ${type} ${name};`),
    ...Object.entries(NAMED_TYPES).map(
      ([name, family]) => `typedef enum ${name} : unsigned long { ${enumerators(family)} } ${name};`,
    ),
    ...Object.entries(FLAG_BITS).map(
      ([place, bits]) => `enum ck_${place}_flags : unsigned long { ${enumerators(bits, (bit) => 2 ** bit)} };`,
    ),
    ...Object.entries(structMembers()).map(
      ([name, members]) => `typedef struct CK_${name} { ${members} } ${packing} CK_${name};`,
    ),
    ...typeNames().map((name) => `typedef ${name} *${name}_PTR;`),
    OTHER_DECLARATIONS,
    // These are private and vary between releases, so a target's own are better.
    parent.findType("uentry_t") ? "" : CONFIGURATION_LISTS,
  ];
  return names(parent, lines.join("\n"));
}

const built = new WeakMap<Namespace, Namespace>();

/** Everything in `parent`, with the standard's types and constants laid out for its ABI. */
export function namespace(parent: Namespace = clp64le): Namespace {
  return cached(built, checkNamespace(parent), () => declare(parent));
}

/** The standard's name for a type, which headers also spell as in `struct _CK_INFO`, `struct ck_info` and `ck_rv_t`. */
function standardName(type: CType): string | undefined {
  const name = type.name.replace(/^struct _?|_t$/g, "").toUpperCase();
  return typeNames().find((known) => known === name);
}

/** The C spelling of `type` in the standard's terms, or null if it is not built on one of them. */
function respell(type: CType, declarator = ""): string | null {
  const name = standardName(type);
  if (name) return `${name} ${declarator}`;
  if (type.kind === "typedef" || type.kind === "qualified") return respell(type.target, declarator);
  if (type.kind === "pointer") return respell(type.target, `*${declarator}`);
  if (type.kind !== "array") return null;
  return respell(type.target, `${declarator.startsWith("*") ? `(${declarator})` : declarator}[${type.length ?? ""}]`);
}

/** A target's value as the standard's type of the same name, or as `type`, so that its constants show by name. */
export function cast(subject: Value, type?: string): Value {
  const value = asValue(subject);
  if (!value) throw new SeicentoError('pkcs11.cast needs a value, such as domain.variable("mechanism")');
  const spelling = type ?? respell(value.type);
  const own = visible(value.type.name);
  if (spelling === null)
    throw new SeicentoError(`${own} is not a PKCS#11 type; cast a member, or name one: pkcs11.cast(value, "CK_RV")`);
  const target = value.domain.type(namespace(value.domain.namespace).type(spelling));
  const size = value.type.knownSize;
  // An ordinary cast of a scalar would lose its address.
  if (size === target.knownSize && !value.bits && (!type || value.type.resolved.kind === "int"))
    return new Value(value.domain, target, value.place);
  if (type === undefined && size !== null && !value.bits)
    throw new SeicentoError(
      `${own} is ${size} bytes in the target but ${target.size} in PKCS#11; cast its members one at a time`,
    );
  return value.cast(target);
}
