import { openElf, SeicentoError } from "seicento";

try {
  const type = openElf(process.argv[2]).domain.type(process.argv[3]);
  console.log(`${type.size} bytes, ${type.fields.length} members`);
} catch (error) {
  if (!(error instanceof SeicentoError)) throw error;
  console.log(error.message.startsWith("There is no type") ? "not found" : error.message);
}
