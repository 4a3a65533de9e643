const UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/** A number of bytes, rounded for the eye, as in `1.5 KiB`. */
export function roughSize(bytes: bigint): string {
  let [amount, unit] = [Number(bytes), 0];
  for (; amount >= 1024 && unit < UNITS.length - 1; unit++) amount /= 1024;
  return `${Number(amount.toFixed(amount < 100 ? 1 : 0))} ${UNITS[unit]}`;
}
