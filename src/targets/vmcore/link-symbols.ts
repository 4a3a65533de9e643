import { openElfSource } from "../../elf/open-source.js";
import { ElfReader } from "../../elf/reader.js";
import { addressOf } from "../../elf/symbol-index.js";

/** The symbols of a vmlinux that has not yet been matched to a kernel. The file is opened when it is first needed. */
export class LinkSymbols {
  #elf: ElfReader | null = null;

  constructor(private readonly path: string) {}

  /** Whether the file is that of a Linux kernel. */
  get isKernel(): boolean {
    return this.#open().section(".init.text") !== undefined && this.addressOf("init_task") !== undefined;
  }

  /** The address that a symbol has before KASLR. */
  readonly addressOf = (name: string): bigint | undefined => {
    const [symbol] = this.#open().symbolIndex.named(name);
    return symbol && (addressOf(symbol.table, symbol.index) ?? undefined);
  };

  close(): void {
    this.#elf?.source.close();
  }

  #open(): ElfReader {
    return (this.#elf ??= new ElfReader(openElfSource(this.path)));
  }
}
