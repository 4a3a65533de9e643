// Sums a list through `Value`, in one of the ways that people write it: list-values.js CORE WAY
import { openCore, walkList } from "seicento";

const core = openCore(process.argv[2]);
const head = core.variable("head");
let total = 0;

const ways = {
  field() {
    for (let node = head; node.read() !== 0n; node = node.field("next")) total += node.field("weight").read();
  },
  deref() {
    for (let node = head.deref(); node.address; node = node.field("next").deref()) total += node.field("weight").read();
  },
  index() {
    for (let node = head; node.read(); node = node.index(0).field("next"))
      total += node.index(0).field("weight").read() + node.field("label").index(3).read();
  },
  at() {
    for (let address = head.read(); address;) {
      const node = core.at(address, "struct node");
      total += node.field("weight").read();
      address = node.field("next").read();
    }
  },
  cast() {
    for (let node = head; node.read(); node = node.field("next").cast("struct node *"))
      total += node.field("weight").read();
  },
  walkList() {
    for (const node of walkList(head)) total += node.weight;
  },
  c() {
    for (let node = head; node.read(); node = core.c`${node}->next`) total += core.c`${node}->weight`.read();
  },
};

ways[process.argv[3]]();
console.log(`total ${total}`);
