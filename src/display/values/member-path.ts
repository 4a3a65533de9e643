import type { Field } from "../../ctypes/members.js";

/** The way from a value to one of its parts, as in `queue->items[2].price`. */
export class MemberPath {
  private constructor(
    /** The path as it is drawn. */
    readonly text: string,
    /** The same without the name of the value that it starts from. */
    readonly within: string,
    /** The names of the members on the way. */
    readonly members: readonly string[],
    /** What goes between the text and a member's name. */
    private readonly joint: "." | "",
  ) {}

  /** The path of a value itself, which need not have a name. */
  static from(name = ""): MemberPath {
    return new MemberPath(name, "", [], name ? "." : "");
  }

  /** The path of a member. An anonymous member adds nothing. */
  member({ name }: Field): MemberPath {
    if (name === null) return this;
    const within = this.within ? `${this.within}.${name}` : name;
    return new MemberPath(this.text + this.joint + name, within, [...this.members, name], ".");
  }

  /** The path of an element with a label such as `[2]` or `["key"]`. */
  element(label: string): MemberPath {
    return new MemberPath(this.text + label, this.within + label, this.members, ".");
  }

  /** What the pointer here points to, as `(*path)`. Paths within it start afresh. */
  target(): MemberPath {
    return MemberPath.from(`(*${this.text})`);
  }

  /** The same for a struct whose members come next, as `path->`. */
  arrow(): MemberPath {
    return new MemberPath(this.text && `${this.text}->`, "", [], "");
  }
}
