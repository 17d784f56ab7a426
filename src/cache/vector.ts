/** Vectors as they are stored: scaled to length one, as 32-bit floats in base64. */

export function packVector(vector: readonly number[]): string {
  const length = Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0)) || 1;
  const bytes = Buffer.alloc(vector.length * 4);
  for (const [index, value] of vector.entries()) bytes.writeFloatLE(value / length, index * 4);
  return bytes.toString("base64");
}

/** The cosine of two packed vectors. Those of different sizes are as unlike as can be. */
export function similarity(a: string, b: string): number {
  if (a.length !== b.length) return -1;
  const [left, right] = [Buffer.from(a, "base64"), Buffer.from(b, "base64")];
  let sum = 0;
  for (let at = 0; at < left.length; at += 4) sum += left.readFloatLE(at) * right.readFloatLE(at);
  return sum;
}
