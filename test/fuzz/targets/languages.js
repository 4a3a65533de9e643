// Names files, C expressions, and PKCS#11's URIs and configuration.
import fs from "node:fs";
import { cllp64le, clp64le, c32be, c32le, Domain, memoryOf, names, pkcs11, toBundle } from "../../../dist/index.js";
import { useDomain, useValue } from "../exercise.js";
import { mutateText } from "../mutate.js";
import { fixture, sample, vectors, weatherImage } from "./fixtures.js";

const NAMES = fs.readFileSync(fixture("l1/sample.names"), "utf8");
const WEATHER = names(clp64le, NAMES);
const C_WORDS =
  String.raw`( ) [ ] { } * & - ~ ! ++ -> . , ; : ? = << >> / % + == && || @ @@ ... ' " \ /* // # [0] [1] []
  [1G] () (* (int) (char*) (void) (double) (_Bool) (station_t) (int[2]){ struct{ union{ 1? 1+ *& 0.0 1e308 0x1p-1074 4G
  '\777' "\x" L"a" sizeof typeof _Alignof offsetof containerof struct union enum typedef const void long unsigned float
  station_t handler_t home grid poll journal archive motto .next ->next /0 %0 <<64 <<-1 :0 :65`
    .split(/\s+/)
    .map((word) => (/\w$/.test(word) ? `${word} ` : word));
const EXPRESSIONS = [
  ...vectors.expressions.map(({ expr }) => expr),
  ...vectors.stores.map(({ statement }) => statement),
  "(struct place){ .lat = 1, 2 }",
  "(int[3]){ 1, [2] = 3 }[1]",
  "*(char (*)[16])16",
  'sizeof(int (*[4])(void)) + sizeof "text"',
  "s32 ? home.last.pressure * 1.5e3 : 'a' << 2",
];

const HEADER = fs.readFileSync(fixture("headers/radio.i"), "utf8");
const HEADER_WORDS = [
  ...C_WORDS,
  ...`__attribute__(( )) [[ ]] packed aligned aligned(64) mode(TI) vector_size(8) ms_struct _Atomic _Atomic( _Alignas(
    _Complex _Static_assert( __asm__( extern static inline __alignof__( __builtin_clz( __builtin_va_list :: \\U000000e9`
    .split(/\s+/)
    .map((word) => ` ${word} `),
  ...['# 1 "x.h" 3', "# 99999999999999999999", "#pragma pack(pop)", "#pragma pack(push, 2)", "#"].map(
    (line) => `\n${line}\n`,
  ),
];

export function namesFile(trial) {
  const { random, step } = trial;
  const [text, words] = random.chance(0.5) ? [NAMES, C_WORDS] : [HEADER, HEADER_WORDS];
  const namespace = step(() => names(random.pick([clp64le, c32be, c32le, cllp64le]), mutateText(random, text, words)));
  if (namespace) useDomain(trial, new Domain(namespace, memoryOf(weatherImage())));
}

export function expression(trial) {
  const { random } = trial;
  const parts = Array.from({ length: random.pick([1, 1, 2]) }, () => random.pick(EXPRESSIONS));
  const text = parts.join(random.pick([" + ", " - ", " * ", " / ", " % ", " << ", " = ", " < ", " & ", ", "]));
  const domain = new Domain(WEATHER, memoryOf(weatherImage()));
  useValue(trial, () => domain.eval(parts.length > 1 && random.chance(0.5) ? text : mutateText(random, text, C_WORDS)));
}

const CONF = fs.readFileSync(sample("pkcs11.conf"), "utf8");
const URIS = [
  "pkcs11:token=My%20Token;id=%01%ff;type=private;library-version=1.2;slot-id=7?pin-value=1234&module-name=soft",
  "pkcs11:object=caf%C3%A9;serial=42;vendor-x=1?pin-source=file:/pin&vendor-y=a&vendor-y=b",
];
const PKCS11_WORDS = [..."%;:=,?&#/ \n", "%00", "%c3", "%zz", "id=", "type=", "enabledlist=", "0x", "CKM_", "\r\n"];

export function pkcs11Uri({ random, step }) {
  const uri = step(() => pkcs11.parseUri(mutateText(random, random.pick(URIS), PKCS11_WORDS)));
  if (uri) step(() => [String(uri), uri.reveal(), toBundle(uri)]);
}

export function pkcs11Conf({ random, step }) {
  const entries = step(() => pkcs11.parseConf(mutateText(random, CONF, PKCS11_WORDS)));
  if (entries) step(() => [entries.toCSV(), toBundle(entries)]);
}
