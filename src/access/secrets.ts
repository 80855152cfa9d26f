import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 192 random bits. Hexadecimal digits survive every address, shell and chat app. */
export const newSecret = (): string => randomBytes(24).toString('hex');

/** A fast hash is enough, because a random secret cannot be guessed from it. */
export const hashOf = (secret: string): string => createHash('sha256').update(secret).digest('hex');

/** Takes the same time wherever the two differ. */
export const isSameSecret = (given: string, expected: string): boolean =>
  timingSafeEqual(Buffer.from(hashOf(given)), Buffer.from(hashOf(expected)));
