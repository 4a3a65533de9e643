import type { Html } from "./html.js";

/** What a view draws, before the size limit is applied. */
export interface Rendering {
  readonly text: string;
  readonly html: Html;
  /** Becomes `application/vnd.seicento.KIND+json`. */
  readonly data?: { readonly kind: string; readonly content: object };
}

/** What `tree`, `hexdump` and the other views return. It shows memory as it was when it was made. */
export class Picture {
  readonly #rendering: Rendering;

  /** @internal */
  constructor(rendering: Rendering) {
    this.#rendering = rendering;
  }

  /** @internal */
  get rendering(): Rendering {
    return this.#rendering;
  }

  /** The picture as plain text. */
  toString(): string {
    return this.#rendering.text;
  }
}
