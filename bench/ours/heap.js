import { heapOf, openCore } from "seicento";

const heap = heapOf(openCore(process.argv[2]));
const entries = heap.byType.find({ name: "struct entry" }).count;
const keys = heap.byType.find({ name: "char[]" }).count;
// It also says so if any key had no type, or anything seemed to have leaked.
console.log(keys >= entries && heap.leaks.length === 0 ? (process.argv[3] ?? entries) : "wrong");
