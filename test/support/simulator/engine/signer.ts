import { createHmac, randomBytes, randomUUID } from "node:crypto";

/** Issues the opaque blocks of one simulator, and knows them again without storing any. */
export interface Signer {
  seal(content: string): string;
  /** The content, unless another issuer made the token or it was changed. */
  open(token: string): string | undefined;
}

const MAC_BYTES = 32;

export function createSigner(): Signer {
  const secret = randomBytes(16);
  const seal = (content: string) =>
    Buffer.concat([createHmac("sha256", secret).update(content).digest(), Buffer.from(content)]).toString("base64");
  return {
    seal,
    open(token) {
      const content = Buffer.from(token, "base64").subarray(MAC_BYTES).toString();
      return seal(content) === token ? content : undefined;
    },
  };
}

/** A random id of up to 32 letters and digits after the prefix. */
export function newId(prefix: string, length = 24): string {
  return prefix + randomUUID().replaceAll("-", "").slice(-length);
}
