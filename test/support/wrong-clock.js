// Loaded with --import. It shifts Date.now by the seconds in the file that CLOCK_SHIFT_FILE names, also as that changes.
import { readFileSync } from 'node:fs';

const realNow = Date.now;
const readShift = () => Number(readFileSync(process.env.CLOCK_SHIFT_FILE, 'utf8')) * 1000;

let shift = readShift();
setInterval(() => {
  shift = readShift();
}, 50).unref();
Date.now = () => realNow() + shift;
