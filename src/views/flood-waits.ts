import { formatSpan } from '../utils/format.ts';

export const describeFloodWait = (until: number, now: number): string =>
  `Telegram's flood limit holds back a chat's messages for another ${formatSpan(until - now)}. Downloads go on.`;
