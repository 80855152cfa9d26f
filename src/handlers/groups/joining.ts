import { Composer, type Context } from 'grammy';
import type { ChatMember } from 'grammy/types';
import { chatKey } from '../../chat/stores/chat-state.ts';
import { reply, type Services } from '../context.ts';

const KEPT_GROUPS = 200;
const JOINED_GROUPS = chatKey<number[]>('joined groups');

/** Says once what the bot can hear in a group that it is added to. Telegram reports one joining in two updates. */
export function joiningGroups(services: Services): Composer<Context> {
  const { chatState } = services;
  const composer = new Composer<Context>();
  const groups = composer.chatType(['group', 'supergroup']);

  const join = async (ctx: Context, chatId: number, isAdmin: boolean): Promise<void> => {
    const joined = chatState.get(JOINED_GROUPS) ?? [];
    if (joined.includes(chatId)) return;
    chatState.set(JOINED_GROUPS, [...joined, chatId].slice(-KEPT_GROUPS));
    if (isAdmin) return;
    // Privacy mode may have been changed since the start.
    const me = await ctx.api.getMe().catch(() => ctx.me);
    if (!me.can_read_all_group_messages) reply(services, ctx, describePrivacyMode(me.username));
  };
  const leave = (chatId: number): void => {
    const others = chatState.get(JOINED_GROUPS)?.filter((id) => id !== chatId);
    chatState.set(JOINED_GROUPS, others);
  };

  groups.on('my_chat_member', async (ctx) => {
    const { old_chat_member: before, new_chat_member: now } = ctx.myChatMember;
    if (!isInGroup(now)) leave(ctx.chat.id);
    else if (!isInGroup(before)) await join(ctx, ctx.chat.id, now.status === 'administrator');
  });
  groups.on('message', async (ctx, next) => {
    const { new_chat_members: members = [], group_chat_created: isNewGroup } = ctx.msg;
    const isAdded = isNewGroup || members.some(({ id }) => id === ctx.me.id);
    await (isAdded ? join(ctx, ctx.chat.id, false) : next());
  });
  return composer;
}

function isInGroup(member: ChatMember): boolean {
  return member.status === 'restricted' ? member.is_member : member.status !== 'left' && member.status !== 'kicked';
}

const describePrivacyMode = (botName: string): string =>
  [
    'Hello! I download links for my admins.',
    '',
    `Privacy mode is on, so here I hear only my commands and replies to my messages. Send /dl@${botName} with a link, or as a reply to one.`,
    '',
    'To let me hear plain links and mentions too, make me an admin of this group.',
  ].join('\n');
