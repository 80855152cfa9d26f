import type { Api } from 'grammy';
import type { Service } from '../../service/management.ts';
import type { ChatData } from '../chat-data.ts';
import type { Outbox } from '../messaging/outbox.ts';

export interface FileSenderOptions extends ChatData, Pick<Service, 'writes' | 'scratch' | 'remoteSend'> {
  outbox: Outbox;
  /** With a timeout long enough for an upload. */
  api: Api;
  signal: AbortSignal;
}
