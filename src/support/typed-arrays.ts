/** A copy of `array` with twice the room. */
export function doubled<A extends Uint8Array | Int32Array | Uint32Array | Float64Array>(array: A): A {
  const larger = new (array.constructor as new (length: number) => A)(2 * array.length);
  larger.set(array);
  return larger;
}
