import { createHash, createHmac, randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { OzoneError } from "../../errors.js";
import type { Verifier } from "../catalog/index.js";

/**
 * Logging in, by the construction of SCRAM (RFC 5802) with scrypt as its slow hash. The password never leaves the
 * client, and the client does the slow work, so guesses cost the server nothing.
 */

/** With r = 8 and p = 3 this takes 32 MiB. */
const PASSWORD_COST: number = 2 ** 15;
const MAX_COST = 2 ** 20;
const SALT_BYTES = 16;

export function clientKeyOf(password: string, salt: Buffer, cost: number): Promise<Buffer> {
  // A server that asked for a cheap hash would get a proof from which the password is easier to guess.
  if (!(cost >= PASSWORD_COST && cost <= MAX_COST))
    throw new OzoneError("OZONE_AUTH", "The server asked for an unsafe way of logging in.");
  return new Promise((resolve, reject) => {
    scrypt(password.normalize("NFKC"), salt, 32, { N: cost, r: 8, p: 3, maxmem: 2048 * cost }, (error, salted) =>
      error ? reject(error) : resolve(hmac(salted, "Client Key")),
    );
  });
}

export async function verifierOf(password: string): Promise<Verifier> {
  const salt = randomBytes(SALT_BYTES);
  return { salt, cost: PASSWORD_COST, storedKey: sha256(await clientKeyOf(password, salt, PASSWORD_COST)) };
}

export function proofOf(clientKey: Buffer, nonce: Buffer): Buffer {
  return xor(clientKey, hmac(sha256(clientKey), nonce));
}

export function proves(proof: unknown, { storedKey }: Verifier, nonce: Buffer): boolean {
  if (!Buffer.isBuffer(proof) || proof.length !== storedKey.length) return false;
  return timingSafeEqual(sha256(xor(proof, hmac(storedKey, nonce))), storedKey);
}

/** For a name that is no user's, so that the answer does not tell. No password fits it. */
export function decoyVerifier(name: string, secret: string): Verifier {
  return {
    salt: hmac(Buffer.from(secret), name).subarray(0, SALT_BYTES),
    cost: PASSWORD_COST,
    storedKey: randomBytes(32),
  };
}

function hmac(key: Buffer, message: Buffer | string): Buffer {
  return createHmac("sha256", key).update(message).digest();
}

function sha256(bytes: Buffer): Buffer {
  return createHash("sha256").update(bytes).digest();
}

function xor(first: Buffer, second: Buffer): Buffer {
  return Buffer.from(first.map((byte, index) => byte ^ (second[index] as number)));
}
