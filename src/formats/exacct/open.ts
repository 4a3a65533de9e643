import fs from "node:fs";
import { inspect } from "node:util";
import { builtin } from "../../support/builtins.js";
import { noteLoaded } from "../../domain/inventory.js";
import { closeOnError, SeicentoError } from "../../support/errors.js";
import { withFileErrors, writeAtomically } from "../../support/files.js";
import { noteOutput } from "../../support/open-inputs.js";
import { checkOptions } from "../../support/options.js";
import { expandHome } from "../../support/paths.js";
import { quote } from "../../support/text.js";
import { IDS, OPENING, TYPES } from "./constants.js";
import { ExacctFile } from "./file.js";
import { GROUP_HEAD, HEADER_TAG, isExacct, WORD } from "./framing.js";
import { Group, Item, pack } from "./objects.js";
import { Store } from "./store.js";

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, EO_POSN_MSK, EO_VALIDATE_MSK } = OPENING;
const VERSION = 1;
const FILE_TYPE = "exacct";

/** How to open an exacct file. */
export interface ExacctOptions {
  /** Who writes a new file; by default the user's id. An existing file must have this creator, if it is given. */
  readonly creator?: string;
  /** With `O_RDONLY`: `EO_HEAD` or `EO_TAIL`, plus `EO_NO_VALID_HDR` for a file with no header. */
  readonly position?: number;
  /** libexacct's name for `position`. */
  readonly aflags?: number;
  /** The permissions of a new file, before the umask; 0o666 by default. */
  readonly mode?: number;
  /** The host that a new file names; by default this one, and none if null. */
  readonly hostname?: string | null;
}

function create(path: string, options: ExacctOptions): void {
  const { creator = String(process.getuid?.() ?? 0), hostname = builtin("os").hostname(), mode = 0o666 } = options;
  if (!Number.isInteger(mode) || mode < 0 || mode > 0o7777)
    throw new SeicentoError(`The mode of a file is a number such as 0o644, not ${inspect(mode)}`);
  const text = (id: number, value: string): Item => new Item(TYPES.EXT_STRING + id, value);
  const header = new Group(
    HEADER_TAG,
    new Item(TYPES.EXT_UINT32 + IDS.EXD_VERSION, VERSION),
    text(IDS.EXD_CREATOR, creator),
    text(IDS.EXD_FILETYPE, FILE_TYPE),
    hostname === null ? [] : text(IDS.EXD_HOSTNAME, hostname),
  );
  // A back-skip of 0 is what ends a walk backwards.
  const bytes = pack(header).fill(0, -WORD);
  withFileErrors("create", path, () => {
    const file = expandHome(path);
    if (fs.existsSync(file)) {
      fs.accessSync(file, fs.constants.W_OK);
      writeAtomically(path, bytes);
    } else {
      fs.writeFileSync(file, bytes, { flag: "wx", mode });
      noteOutput(fs.statSync(file));
    }
  });
}

function readHeader(store: Store, creator: string | undefined): Group {
  const advice = "to read it without one, pass { position: exacct.EO_NO_VALID_HDR }";
  if (!isExacct(store.read(0, Math.min(store.size, GROUP_HEAD))))
    throw new SeicentoError(`${store.name} does not start with an exacct header; ${advice}`);
  if (!store.has(0)) throw new SeicentoError(`${store.name} has no whole exacct header: ${store.damage()}`);
  const header = store.object(0) as Group;
  const [version, type, actual] = [IDS.EXD_VERSION, IDS.EXD_FILETYPE, IDS.EXD_CREATOR].map(
    (id) => header.find(id)?.value,
  );
  if (type !== FILE_TYPE) throw new SeicentoError(`The header of ${store.name} does not say "exacct"; ${advice}`);
  if (version !== VERSION)
    throw new SeicentoError(`${store.name} is exacct version ${inspect(version)}, and only ${VERSION} is known`);
  if (creator === undefined || creator === actual) return header;
  const who = typeof actual === "string" ? quote(actual) : "nobody it names";
  throw new SeicentoError(`${store.name} was created by ${who}, not ${inspect(creator)}; leave out { creator }`);
}

/** Opens an exacct file, by default for reading. `O_WRONLY` and `O_RDWR` append; with `O_CREAT` they start afresh. */
export function open(path: string, flags: number = O_RDONLY, options: ExacctOptions = {}): ExacctFile {
  if (typeof path !== "string") throw new SeicentoError("exacct.open() needs the path of a file");
  if (![O_RDONLY, O_WRONLY, O_RDWR, O_WRONLY | O_CREAT, O_RDWR | O_CREAT].includes(flags))
    throw new SeicentoError(
      `The flags of exacct.open() are O_RDONLY, or O_WRONLY or O_RDWR with or without O_CREAT, not ${inspect(flags)}`,
    );
  checkOptions("exacct.open", options, ["creator", "position", "aflags", "mode", "hostname"]);
  const writes = flags !== O_RDONLY;
  const position = writes ? EO_POSN_MSK : (options.position ?? options.aflags ?? 0);
  if (typeof position !== "number" || position !== (position & (EO_POSN_MSK | EO_VALIDATE_MSK)))
    throw new SeicentoError(
      `The position in an exacct file is exacct.EO_HEAD or exacct.EO_TAIL, not ${inspect(position)}`,
    );
  if (flags & O_CREAT) create(path, options);
  const store = new Store(path, writes);
  return closeOnError(store, () => {
    const header = position & EO_VALIDATE_MSK ? null : readHeader(store, options.creator);
    if (writes) store.checkAppendable();
    if (!(flags & O_CREAT))
      noteLoaded({ name: path, kind: "exacct file", machine: null, size: BigInt(store.size), buildId: null });
    return new ExacctFile(path, store, header, {
      reads: !(flags & O_WRONLY),
      writes,
      atEnd: !!(position & EO_POSN_MSK),
    });
  });
}
